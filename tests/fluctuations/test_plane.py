"""Bound states in the plane: the radial vortex's, proved, and separate vortices', estimated."""

import math
from fractions import Fraction

import pytest

from refimpl import InputError, LimitError, Problem, vibrations
from refimpl.fluctuations import threshold_separation
from refimpl.golden.second.vibrations import bound_states


def plane(*offsets, digits=8):
    return vibrations(Problem(offsets=offsets), plane=True, digits=digits)


@pytest.mark.parametrize("flux", [1, 2])
def test_a_separate_program_agrees(reference, flux):
    known, found = reference(f"modes-plane-{flux}"), plane(*[(0, 0)] * flux, digits=24)
    assert (found.bound, found.undecided) == ("proved", 0)
    assert list(found.k) == [mode["k"] for mode in known["modes"]]
    assert [str(value.re) for value in found.omega2] == [mode["omega2"] for mode in known["modes"]]
    assert max(value.radius for value in found.omega2) < 1e-24


def test_one_vortex_has_one_state_in_the_published_interval():
    (value,) = vibrations(Problem(), plane=True).omega2
    assert Fraction("0.777471875") < value < Fraction("0.77747375")


@pytest.mark.parametrize(("flux", "digits"), [(3, 1), (11, 12)])
def test_collocation_finds_the_same_states_however_weakly_bound(flux, digits):
    found, others = vibrations(Problem(flux), plane=True, digits=digits), bound_states(flux, 20)
    assert list(found.k) == [k for k, _ in others]
    assert 1 - others[-1][1] < 1e-5
    for value, (_, other) in zip(found.omega2, others, strict=True):
        assert value.contains(other) and value < 1 and value.radius < 10.0**-digits


def test_a_closing_pair_tends_to_the_double_vortex(reference):
    """The levels move as the square of the distance, and k = 1 splits in two."""
    lowest, upper = (float(mode["omega2"]) for mode in reference("modes-plane-2")["modes"])
    found = plane((3, 1), ("3+1e-5", 1))
    assert (found.bound, found.k, found.undecided) == ("estimated", None, 0)
    for value, truth in zip(found.omega2, (lowest, upper, upper), strict=True):
        assert abs(float(value) - truth) <= float(value.radius) + 1e-10 and value.radius < 1e-8


def test_separate_vortices_agree_with_a_torus_that_holds_their_states():
    offsets = [(0, 0), (5, 3)]
    found, torus = (
        plane(*offsets),
        vibrations(Problem(offsets=offsets), None, 8, area=2500, count=3),
    )
    assert len(found) == 2 and torus.omega2[2] > 0.999
    assert [float(x) for x in found.omega2] == pytest.approx(
        [*map(float, torus.omega2[:2])], abs=3e-8
    )


def test_the_upper_mode_leaves_at_the_threshold():
    distance = threshold_separation(7)
    assert distance.bound == "estimated" and distance.radius < 1e-7
    half = float(distance) / 2
    closer, farther = (plane((-x, 0), (x, 0)) for x in (half - 0.001, half + 0.001))
    assert (len(closer), len(farther)) == (3, 2) and 0 < 1 - closer.omega2[2] < 1e-4
    turned = half * math.sqrt(0.5)
    with pytest.warns(UserWarning, match="1 more state may be bound"):
        assert plane((-turned, -turned), (turned, turned)).undecided == 1


def test_refusals():
    with pytest.raises(InputError, match="belong to a torus"):
        vibrations(Problem(zeros=[(0.1, 0.2)]), plane=True)
    with pytest.raises(LimitError, match="compute each group alone"):
        plane((0, 0), (9000, 0))
    with pytest.raises(LimitError, match="at most 10"):
        threshold_separation(11)
