"""The eigenvalues on a torus, against a separate program and against what is known exactly."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import k0

from refimpl import InputError, LimitError, Problem, Real, vibrations


def assert_within(value, truth, slack, digits):
    assert abs(Fraction(value.re) - Fraction(truth)) <= Fraction(value.radius) + slack
    assert value.radius <= Fraction(1, 10**digits)


@pytest.mark.parametrize("name", ["pair-0.6", "triple-0.6", "double-and-single-0.7"])
def test_a_separate_program_agrees(reference, name):
    known = reference(f"moduli-{name}")
    problem = Problem(zeros=known["zeros"], aspect=known["aspect"], angle=known["angle"])
    found = vibrations(problem, known["epsilon"], 21, count=5)
    assert found.bound == "proved"
    for value, omega, truth in zip(found.omega2, found.omega, known["omega2"], strict=True):
        assert_within(value, truth, Fraction(1, 2 * 10 ** known["omega2_decimals"]), 21)
        assert_within(omega * omega, truth, Fraction(1, 2 * 10**20), 20)


def test_small_tori_follow_perturbation_theory():
    """The lowest is ε − ε² Σ |χ²_n|²/ξ_n, with |χ²_n| = exp(−ξ/2). The next four are about ξ."""
    epsilon = Fraction(1, 10**12)
    lowest, *others = vibrations(Problem(), epsilon, 36, count=5).omega2
    xis = [math.pi * (m * m + n * n) for m in range(-5, 6) for n in range(-5, 6) if m or n]
    second_order = float((Fraction(lowest.re) - epsilon) / epsilon**2)
    assert second_order == pytest.approx(-sum(math.exp(-xi) / xi for xi in xis), abs=1e-11)
    # Their splittings are ε times the eigenvalues of the modes exp(−π) and exp(−2π) of |χ|².
    a, b = math.exp(-math.pi), math.exp(-2 * math.pi)
    shifts = [float((value - Real("pi") * (1 - epsilon)) / epsilon) - 1 for value in others]
    assert shifts == pytest.approx([b - 2 * a, -b, -b, b + 2 * a], abs=1e-10)


def test_the_lowest_tends_to_the_planes(reference):
    """The state's images lower it, each in proportion to K0(κ · distance)."""
    plane, sides = float(reference("modes-plane-1")["modes"][0]["omega2"]), (22, 30)
    found = (vibrations(Problem(), None, 12, area=side**2, count=1) for side in sides)
    near, far = (plane - float(each.omega2[0]) for each in found)
    first, second = (sum(k0(math.sqrt(n * (1 - plane)) * side) for n in (1, 2)) for side in sides)
    assert 0 < far < 1e-5 and near / far == pytest.approx(first / second, rel=0.01)


def test_a_count_may_end_inside_a_cluster():
    """The square's third and fourth values are equal, and a slight stretch parts them slightly."""
    square = vibrations(Problem(), "0.5", 40, count=4).omega2
    assert square[2].re == square[3].re
    assert vibrations(Problem(), "0.5", 20, count=3).omega2[2].contains(square[2])
    stretched = vibrations(Problem(aspect="1+1e-25"), "0.5", 40, count=4).omega2
    assert 1e-25 < stretched[3] - stretched[2] < 1e-24


def test_a_cover_has_the_same_modes():
    """Two zeros half a period apart are one zero on half the torus."""
    half = vibrations(Problem(), "0.4", 30, count=1).omega2[0]
    whole = vibrations(Problem(aspect=2, zeros=["1/2,1/4", "1/2,3/4"]), "0.4", 24, count=1)
    assert whole.omega2[0].contains(half)


fractions = st.fractions(0, 1, max_denominator=50)


@settings(max_examples=3)
@given(st.lists(st.tuples(fractions, fractions), min_size=1, max_size=3), st.integers(1, 7))
def test_the_choice_of_periods_does_not_matter(zeros, count):
    """With e2 + e1 as the second period, the point (u, v) is at (u − v, v)."""
    first = vibrations(Problem(zeros=zeros, modulus="0.2+1.1i"), "0.3", 10, count=count)
    sheared = Problem(zeros=[(u - v, v) for u, v in zeros], modulus="1.2+1.1i")
    for ours, theirs in zip(first.omega2, vibrations(sheared, "0.3", 14).omega2, strict=False):
        assert_within(ours, theirs.re, Fraction(theirs.radius), 10)


def test_the_frequency_keeps_its_digits_at_a_tiny_epsilon():
    found = vibrations(Problem(), "1e-30", 20, count=1)
    assert_within(found.omega[0], Fraction(1, 10**15), Fraction(1, 10**45), 20)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"epsilon": "0.5", "count": 0}, InputError, "count 0 is too small"),
        ({"epsilon": "0.5", "count": 101}, LimitError, "at most 100"),
        ({"epsilon": "0.5", "digits": 0}, InputError, "digits 0 is too small"),
        ({"epsilon": "1.5"}, InputError, "outside"),
        ({}, InputError, "give epsilon"),
        ({"epsilon": "0.9999999"}, LimitError, "counting the eigenvalues"),
        ({"epsilon": "0.99", "count": 100, "digits": 5000}, LimitError, "100 modes"),
        ({"epsilon": "0.5", "plane": True}, InputError, "no ε or area"),
        ({"count": 3, "plane": True}, InputError, "leave out the count"),
    ],
)
def test_refusals(arguments, error, cause):
    with pytest.raises(error, match=cause):
        vibrations(Problem(), **arguments)
