import math

import mpmath
import numpy as np
import pytest
import sympy
from flint import acb

from refimpl import InputError, LimitError, Problem, Real, series
from refimpl.precision import working_precision


def test_defaults_and_spellings_agree():
    assert Problem(2) == Problem(zeros=["1/2,0.5", (0.5, Real("2/4"))])
    assert Problem(coefficients=[1, 0.5j]) == Problem(coefficients=["1", "0,1/2"])


@pytest.mark.parametrize("kind", ["zeros", "coefficients", "offsets"])
def test_a_problem_survives_storage(kind):
    problem = Problem(aspect="sqrt(3)/2", angle="200/3", **{kind: ["1/3,-pi", "1e-40,2"]})
    assert Problem(**problem.to_dict()) == problem


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"aspect": 0}, InputError, "degenerate"),
        ({"aspect": -1}, InputError, "degenerate"),
        ({"angle": 180}, InputError, "degenerate"),
        ({"angle": "sqrt(2)*sqrt(2)-2"}, InputError, "degenerate"),
        ({"aspect": 1001}, LimitError, "limit"),
        ({"aspect": "1e-9"}, LimitError, "limit"),
        ({"angle": 179.99}, LimitError, "limit"),
        ({"modulus": 2}, InputError, "imaginary part"),
        ({"modulus": "2+i*i"}, InputError, "cannot read"),
        ({"modulus": "sqrt(i)"}, InputError, "only a real"),
        ({"modulus": 1j, "angle": 90}, InputError, "only one"),
        ({"periods": [6, 5]}, InputError, "parallel"),
        ({"periods": [6, -5j]}, InputError, "swap"),
        ({"periods": [6]}, InputError, "two periods"),
        ({"flux": 0}, InputError, "at least 1"),
        ({"flux": 1.5}, InputError, "whole number"),
        ({"flux": 10**9}, LimitError, "at most"),
        ({"flux": 2, "zeros": [(0, 0)]}, InputError, "exactly 2 zeros"),
        ({"coefficients": {2, 1}}, InputError, "list of pairs"),
        ({"zeros": np.array(1.0)}, InputError, "list of pairs"),
        ({"aspect": sum(Real(f"sin({k})^2") for k in range(100))}, LimitError, "operations"),
        ({"zeros": []}, InputError, "at least 1"),
        ({"zeros": (0.5, 0.5)}, InputError, "two numbers"),
        ({"zeros": ["0,3,0,5"]}, InputError, "two numbers"),
        ({"zeros": [(1e9, 0)]}, LimitError, "nearer the cell"),
        ({"coefficients": [0, "0,0"]}, InputError, "all the coefficients"),
        ({"zeros": [(0, 0)], "offsets": [(0, 0)]}, InputError, "only one kind"),
    ],
)
def test_bad_problems_are_refused(arguments, error, words):
    with pytest.raises(error, match=words):
        Problem(**arguments)


@pytest.mark.parametrize("angle", ["pi/3", np.pi / 3, np.pi / 2, 1.047, 1.57, np.arctan(2)])
def test_an_angle_that_looks_like_radians_gets_a_warning(angle):
    with pytest.warns(UserWarning, match="degrees"):
        Problem(angle=angle)


@pytest.mark.filterwarnings("error")
def test_a_small_angle_in_degrees_gets_no_warning():
    assert Problem(angle=1).angle == 1 and Problem(modulus=50 + 1j).at(0.5).angle < 2


@pytest.mark.parametrize(
    ("modulus", "aspect", "angle"),
    [(1j, 1, 90), ("-1+i", "sqrt(2)", 135), ("(1+sqrt(3)i)/2", 1, 60), ("0,3", 3, 90)],
)
def test_a_familiar_modulus_is_the_familiar_torus(modulus, aspect, angle):
    assert Problem(modulus=modulus).to_dict() == Problem(aspect=aspect, angle=angle).to_dict()


@pytest.mark.parametrize(
    "modulus", [2 + 1j, "2+i", "2 + 1j", (2, 1), sympy.I + 2, mpmath.mpc(2, 1)]
)
def test_a_modulus_is_held_exactly(modulus):
    problem = Problem(**Problem(modulus=modulus).to_dict())
    with working_precision(300):
        assert abs(problem.modulus() - acb(2, 1)) < 1e-85


@pytest.mark.parametrize("method", ["fourier", "landau"])
def test_the_modulus_two_plus_i_is_the_square_lattice(method):
    skewed = series(Problem(modulus="2+i"), 2, 15, modes=0, method=method)
    assert abs(skewed.A(2) - Real("0.05621170739248112464")) < 1e-15


def test_periods_come_back_exactly_and_give_the_area():
    problem = Problem(periods=[6, "-2+5i"])
    assert problem.periods() == ((6, 0), (-2, 5)) and problem.epsilon() == Real("1-2*pi/15")
    with pytest.warns(UserWarning, match="rescaled"):
        assert problem.epsilon(0.5) == 0.5
    with pytest.warns(UserWarning, match="turned"):
        assert Problem(periods=[3 + 4j, -4 + 3j]).periods() == ((5, 0), (0, 5))


def test_offsets_may_be_complex():
    pairs = Problem(offsets=[(1, 0.5), (-1, 0), (0, "sqrt(2)")])
    assert Problem(offsets=[1 + 0.5j, -1, "sqrt(2)*i"]) == pairs


def test_the_area_and_epsilon_determine_each_other():
    problem = Problem(3, aspect=2, angle=70)
    assert float(problem.epsilon(area=100)) == pytest.approx(1 - 12 * math.pi / 100, rel=1e-15)
    (x1, y1), (x2, y2) = ([float(x) for x in period] for period in problem.periods("0.75"))
    assert (x1 * y2, y1) == pytest.approx((48 * math.pi, 0))
    assert (math.hypot(x2, y2) / x1, math.degrees(math.atan2(y2, x2))) == pytest.approx((2, 70))


@pytest.mark.parametrize(
    "arguments", [{"epsilon": 0}, {"epsilon": 1}, {"epsilon": -2}, {"area": "4*pi"}, {"area": 0}]
)
def test_the_bradlow_bound_is_explained(arguments):
    with pytest.raises(InputError, match="Bradlow"):
        Problem().epsilon(**arguments)


def test_offsets_keep_their_physical_place():
    problem = Problem(offsets=[(1.5, -0.25)], aspect=2, angle=70)
    for epsilon in (0.1, 0.9):
        u, v = (float(x) - 0.5 for x in problem.at(epsilon).zeros[0])
        (x1, _), (x2, y2) = ([float(x) for x in period] for period in problem.periods(epsilon))
        assert (u * x1 + v * x2, v * y2) == pytest.approx((1.5, -0.25))
