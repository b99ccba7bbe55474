"""H = −Δ + ρ in many digits, against what the vortex equation says of it."""

import numpy as np
import pytest
from flint import arb

from refimpl import Problem, solve
from refimpl.fields.solution import readout_of
from refimpl.linearised.operator import Operator, grid_of
from refimpl.spectral import Function
from refimpl.spectral.spectrum import dot, made_real

PAIR = Problem(zeros=[(0.21, 0.33), (0.61, 0.52)], aspect=1.25, angle=70)


def true_operator(epsilon, digits):
    readout = readout_of(solve(PAIR, epsilon, digits))
    grid = grid_of(readout)
    with grid.precision():
        return Operator.of_candidate(readout, grid).made_true(readout)


@pytest.fixture(scope="module")
def operator():
    return true_operator("0.6", 18)


def test_the_inverse_takes_the_density_to_one(operator):
    with operator.grid.precision():
        one = operator.solve(operator.density)
        assert (one.midpoint() - 1).norm() <= one.error < 1e-16
        ((mean,),) = operator.pairings([operator.density], arb("1e-22"), lambda _: None)
        assert mean.contains(arb("0.6")) and mean.rad() < 1e-18


def test_a_poor_trial_gives_a_wide_bound_that_still_holds(operator):
    with operator.grid.precision():
        source = operator.density * operator.density
        (wide,), (narrow,) = (
            operator.pairings([source], arb(error), lambda _: None)[0] for error in (1e-3, 1e-22)
        )
        assert wide.contains(narrow) and abs(wide.mid() - narrow) > 1e-10 and wide.rad() < 1e-2


def test_the_stiffness_lies_below_the_least_eigenvalue(operator):
    assert 0.1 < operator.stiffness < 0.50927619201310684360  # from a separate program


def test_the_true_density_holds_that_of_a_better_solution(operator):
    rough = true_operator("0.6", 4)
    with operator.grid.precision():
        gap = (rough.density.midpoint().on(operator.grid) - operator.density).norm()
    assert gap < rough.density.error < 1e-3


def test_a_shifted_and_deflated_solve_in_doubles(operator):
    rough, constant = operator.rough, np.zeros((9, 21), complex)
    constant[0, 10] = 1
    right = made_real(np.random.default_rng(0).normal(size=(9, 21)) + 0j)
    x = rough.solve(right, 1e-13, shift=0.7, deflate=[constant])
    left = rough(x) - 0.7 * x - right
    assert abs(x[0, 10]) < 1e-15 and abs(left - dot(constant, left) * constant).max() < 1e-11
    with operator.grid.precision():
        exact = operator(Function.from_doubles(operator.grid, x)).doubles()
    middle = exact.shape[1] // 2
    assert abs(exact[:9, middle - 10 : middle + 11] - rough(x)).max() < 1e-13
