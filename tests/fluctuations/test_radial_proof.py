"""The radial bounds, given waves and wells that are spoiled on purpose."""

from dataclasses import replace

import numpy as np
import pytest
from flint import arb, arb_poly
from scipy.special import jn_zeros

from refimpl import AccuracyError, plane
from refimpl.fluctuations import radial_proof, radial_states
from refimpl.fluctuations.radial_waves import Arc, Wave, Well
from refimpl.plane_vortex.vortex import proof_of
from refimpl.precision import working_precision


@pytest.fixture(autouse=True)
def precision():
    with working_precision(100):
        yield


@pytest.fixture(scope="module")
def vortex():
    return proof_of(plane(2, 16))


@pytest.fixture
def truths(reference):
    return [arb(mode["omega2"]) for mode in reference("modes-plane-2")["modes"]]


def shot(well, k, omega2):
    return Wave.decaying(well, k, (1 - omega2).sqrt().mid()).matched()


@pytest.mark.parametrize("k", [0, 1])
@pytest.mark.parametrize("offset", [1e-8, -1e-15])
def test_a_wrong_frequency_widens_the_ball(vortex, truths, k, offset):
    ball = radial_proof.eigenvalue(shot(Well.of(vortex, 70), k, truths[k] + offset))
    assert ball.contains(truths[k]) and ball.rad() < 1e4 * abs(offset)


@pytest.mark.parametrize("bits", [8, 20, 40])
def test_a_shortened_well_widens_the_ball(vortex, truths, bits):
    """The wave solves the shortened well's equation, so only the well's error covers this."""
    wave = radial_states.refined({70: Well.of(vortex, bits)}, 0, 0.6793)
    ball = radial_proof.eigenvalue(wave)
    assert abs(1 - wave.kappa**2 - truths[0]) > 2.0 ** -(bits + 14)
    assert ball.contains(truths[0]) and ball.rad() < 4 * 2.0**-bits


def test_the_norm_beyond_the_rim_does_not_depend_on_the_rim(vortex, truths):
    waves = [shot(Well.of(vortex, bits), 1, truths[1]) for bits in (24, 70)]
    near, far = (wave.squared_norm() / wave.inner[0].values[1] ** 2 for wave in waves)
    assert abs(near / far - 1) < 1e-5


def square_well(radius, error=1e-25):
    """S = −1 within a radius, and 0 beyond."""
    inner = [Arc(arb(0), arb(0.5), arb_poly([-1]))]
    start = 0.5
    while start < radius:
        step = min(np.ceil(start * 16) / 64, radius - start)
        inner.append(Arc(arb(start), arb(step), arb_poly([-1])))
        start += step
    outer = Arc(arb(radius) + 0.5, arb(-0.5), arb_poly([0]))
    return Well(tuple(inner), (outer,), arb(error), arb(0))


@pytest.mark.parametrize("radius", [2.375, 2.4375, 3.8125, 3.84375, 20])
def test_the_count_of_a_square_well(radius):
    """A state with the number k appears at each zero of J_(k−1), and k = 0 starts with one."""
    for k in (0, 1, 2, 7):
        expected = (k == 0) + int((jn_zeros(abs(k - 1), 9) < radius).sum())
        assert radial_proof.most_bound_states(square_well(radius), k) == expected


def test_a_state_within_the_errors_of_the_continuum_is_undecided():
    """The radius is 0.011 past the first zero of J1, which a change of 0.006 in S would undo."""
    assert radial_proof.most_bound_states(square_well(3.84375, error=1e-6), 0) == 2
    with pytest.raises(radial_proof.SignUndecided):
        radial_proof.most_bound_states(square_well(3.84375, error=6e-3), 0)


def test_a_deep_tail_may_hold_one_more_state():
    well = square_well(3.8125)
    assert radial_proof.most_bound_states(well, 0) == 1
    assert radial_proof.most_bound_states(replace(well, rim=arb(0.02)), 0) == 2


def test_errors_grow_as_the_solutions_do():
    """With S = 0 the solutions are r^±k, and a residual ρ0 adds at most ρ0 ∫ r dr to the moment."""
    arc = Arc(arb(2), arb(2), arb_poly([1]))
    value, moment = radial_proof.carried_errors(3, arb(0), arc, arb(0), (arb(1), arb(3)))
    assert abs(value - 8) + abs(moment - 24) < 1e-20
    value, moment = radial_proof.carried_errors(0, arb(1e-40), arc, arb(1), (arb(0), arb(0)))
    assert abs(moment - 6) + abs(value - 6 * arb(2).log()) < 1e-9


@pytest.mark.parametrize("spoil", ["removed", "repeated", "touching"])
def test_an_incomplete_list_is_refused(spoil):
    first, second = (
        radial_states.BoundState(0, 0, arb(0.4, 1e-9)),
        radial_states.BoundState(0, 1, arb(0.9, 1e-9)),
    )
    radial_states.require_complete([first, second], [2])
    others = {
        "removed": [],
        "repeated": [first],
        "touching": [replace(second, omega2=arb(1, 1e-9))],
    }
    with pytest.raises(AccuracyError, match="k = 0 is too near the continuum"):
        radial_states.require_complete([first, *others[spoil]], [2])
