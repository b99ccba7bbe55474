"""Bound states in the plane: the radial vortex's, proved, and separate vortices', estimated."""

import math
from fractions import Fraction

import pytest

from refimpl import InputError, LimitError, Problem, solve_plane, vibrations
from refimpl.fluctuations import threshold_separation
from refimpl.golden.second.vibrations import bound_states
from validation.vibrations import strength_by_differences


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


def test_collocation_finds_the_same_states_however_weakly_bound():
    flux, digits = 3, 1
    found, others = vibrations(Problem(flux), plane=True, digits=digits), bound_states(flux, 12)
    assert list(found.k) == [k for k, _ in others]
    assert 0 < 1 - others[-1][1] < 1e-31
    for value, (_, other) in zip(found.omega2, others, strict=True):
        assert value.contains(other) and value < 1 and value.radius < 10.0**-digits


def test_separate_vortices_agree_with_a_torus_that_holds_their_states():
    """The images of the weaker state, with κ = 0.43, are 35 or more away: exp(−15) is 3e-7."""
    offsets = [(0, 0), (5, 3)]
    found, torus = (
        plane(*offsets),
        vibrations(Problem(offsets=offsets), None, 8, area=1600, count=2),
    )
    assert [*map(float, found.omega2)] == pytest.approx([*map(float, torus.omega2)], abs=3e-7)


def test_the_upper_mode_is_undecided_at_the_threshold():
    """Finite volumes give the strength of the well that just binds it, which must be 1."""
    distance = threshold_separation(7)
    assert distance.bound == "estimated" and distance.radius < 1e-7
    half = float(distance) / 2
    solution = solve_plane(Problem(offsets=[(-half, 0), (half, 0)]), 6)
    coarse, fine = (strength_by_differences(solution, points) for points in (50, 100))
    assert (4 * fine - coarse) / 3 == pytest.approx(1, abs=5e-5)
    turned = half * math.sqrt(0.5)
    with pytest.warns(UserWarning, match="1 more state may be bound"):
        found = plane((-turned, -turned), (turned, turned))
    assert (len(found), found.undecided) == (2, 1)


def test_refusals():
    with pytest.raises(InputError, match="belong to a torus"):
        vibrations(Problem(zeros=[(0.1, 0.2)]), plane=True)
    with pytest.raises(LimitError, match="compute each group alone"):
        plane((0, 0), (9000, 0))
    with pytest.raises(LimitError, match="at most 10"):
        threshold_separation(11)
