"""Expressions in values enclose what exact arithmetic gives, and with little to spare."""

import operator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from refimpl import AccuracyError, InputError, LimitError, Problem, Real, Value, series
from refimpl.precision import mpmath_context

MP = mpmath_context(1500)
RADIUS = Decimal("1e-30")


def value(re, im=None, radius=RADIUS, bound="proved"):
    return Value(Decimal(re), im and Decimal(im), Decimal(radius), bound)


def precisely(number):
    return MP.mpf(str(number or 0))


@dataclass
class Case:
    """A number, one of the truths that it may stand for, and the first-order bound on its error."""

    number: object
    truth: object
    error: object


@st.composite
def measured(draw):
    parts = st.decimals(-9, 9, places=30)
    re, im = draw(parts), draw(st.none() | parts)
    edge = draw(st.sampled_from([1, -1] if im is None else [1, -1, 1j, MP.mpc(-3, 4) / 5]))
    truth = MP.mpc(precisely(re), precisely(im)) + edge * precisely(RADIUS)
    return Case(Value(re, im, RADIUS), truth, precisely(RADIUS))


PLAIN = [
    Case(number, MP.convert(truth), 0)
    for number, truth in [
        (3, 3),
        (np.int64(-7), -7),
        (10**40, 10**40),
        (Fraction(1, 3), MP.mpf(1) / 3),
        (0.1, "0.1"),
        (0.5**70, MP.mpf(2) ** -70),
        (np.float64(2.5), 2.5),
        (Decimal("1e-9"), "1e-9"),
        (1 - 2j, 1 - 2j),
        (mpmath.mpf(1) / 3, mpmath.mpf(1) / 3),
        (mpmath.mpc(1, 0.1), mpmath.mpc(1, 0.1)),
        (mpmath.pi, +MP.pi),
        (Real("sqrt(2)"), MP.sqrt(2)),
    ]
]


@st.composite
def combined(draw, cases):
    a, b = draw(st.permutations([draw(cases), draw(cases | st.sampled_from(PLAIN))]))
    operation = draw(st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv]))
    x, y = abs(a.truth), abs(b.truth)
    if operation is operator.truediv:
        assume(y > 100 * b.error)
        error = (a.error + x / y * b.error) / (y - 2 * b.error)
    elif operation is operator.mul:
        error = x * b.error + y * a.error + 3 * a.error * b.error
    else:
        error = a.error + b.error
    return Case(operation(a.number, b.number), operation(a.truth, b.truth), error)


@st.composite
def transformed(draw, cases):
    a, power = draw(cases), draw(st.sampled_from([0, -2, 3, 0.5]))
    if not power:
        function = draw(st.sampled_from([abs, operator.neg, lambda x: x.real, lambda x: x.imag]))
        return Case(function(a.number), function(a.truth), a.error)
    assume(abs(a.truth) > 1e6 * a.error)
    number, truth = (abs(a.number), abs(a.truth)) if power == 0.5 else (a.number, a.truth)
    return Case(number**power, truth**power, abs(power * truth ** (power - 1)) * a.error)


@settings(max_examples=250, derandomize=True, deadline=None)
@given(st.recursive(measured(), lambda inner: combined(inner) | transformed(inner), max_leaves=6))
def test_random_expressions_enclose_the_exact_result_narrowly(case):
    result = case.number
    distance = abs(MP.mpc(precisely(result.re), precisely(result.im)) - case.truth)
    assert distance <= precisely(result.radius) + MP.mpf("1e-300")
    assert precisely(result.radius) <= 1.1 * case.error and result.bound == "proved"


def test_a_long_complex_sum_does_not_inflate_the_error():
    total = sum(value("0.1", "0.3") * 1j ** (k % 4) for k in range(1000))
    assert total.contains(0) and total.radius < Decimal("1.0001e-27")


def test_a_computed_float_is_enclosed_in_both_its_readings():
    product = value(1, radius=0) * (1 / 3)
    assert product.contains(Fraction(1 / 3)) and product.contains(str(1 / 3))
    assert product.radius < 1e-16


def test_the_callers_contexts_do_not_matter():
    with localcontext(prec=3), mpmath.workdps(5):
        assert (mpmath.mpf(1) / value(3)).contains(Fraction(1, 3))
        assert f"{1 / value(3):.25f}" == "0." + "3" * 25


def test_estimated_stays_estimated():
    guess = value(2, bound="estimated")
    results = [value(1) + guess, 1 / guess, abs(guess), 2**guess, -guess, round(guess, 1)]
    assert {result.bound for result in [*results, guess.imag, guess.log()]} == {"estimated"}


def test_comparisons_are_true_or_raise():
    half = value("0.5")
    assert 0 < half < value("0.6") and mpmath.mpf(1) > half >= Real("1/3") and half != 0.6
    assert value("0.1", radius=0) == 0.1 and value("0.1", radius=0) <= Fraction(1, 10)
    assert half == value("0.5") != value("0.5", radius="2e-30") and half != "0.5"
    assert len({half, value("0.50")}) == 1 and {1: "one"}[value("1.00", radius=0)] == "one"
    for question in (operator.lt, operator.ge, operator.eq, operator.ne):
        for pair in [(half, 0.5), (mpmath.mpf(0.5), half), (Real(0.5), half)]:
            with pytest.raises(AccuracyError, match="open"):
                question(*pair)
    with pytest.raises(AccuracyError, match="open"):
        round(half)
    with pytest.raises(TypeError, match="no order"):
        _ = value(1, 1) < 2


@pytest.mark.parametrize(
    ("attempt", "error", "words"),
    [
        (lambda x: 1 / (x - x), InputError, "may be zero"),
        (lambda x: (x - x) ** -1, ZeroDivisionError, "may be zero"),
        (lambda x: x / 0, InputError, "by zero"),
        (lambda x: (-x) ** 0.5, InputError, "negative"),
        (lambda x: x + float("nan"), InputError, "finite"),
        (lambda x: x * mpmath.inf, InputError, "finite"),
        (lambda x: x * mpmath.e, InputError, "rounded"),
        (lambda x: x**10**30, LimitError, "exponent"),
        (lambda x: x + "1", TypeError, "str"),
        (lambda x: None * x, TypeError, "NoneType"),
        (lambda x: f"{x:d}", InputError, "format"),
    ],
)
def test_bad_operands_are_refused(attempt, error, words):
    with pytest.raises(error, match=words):
        attempt(value(2))


def test_rounding_and_formats_show_only_supported_digits():
    number = value("0.12345678", radius="4e-9")
    assert f"{number:.3f}|{number:+.2e}|{number:8.1%}" == "0.123|+1.23e-01|   12.3%"
    assert f"{number:.12f}" == f"{number}" == "0.12345678 ± 4e-9"
    assert f"{value('1.25', '-0.5'):.2f}" == "1.25-0.50j"
    assert (number / 7).to_dict() == {"value": "0.0176366829", "error": "6.5e-10"}
    assert str(round(number, 3)) == "0.123 ± 4.6e-4" and round(number * 100) == 12


def test_other_libraries_get_every_digit():
    text = "0.1234567890123456789012345678901234567891"
    assert str(sympy.N(value(text), 40)) == text
    assert str(sympy.im(sympy.N(value(1, text), 40))) == text
    with mpmath.workdps(40):
        assert str(mpmath.mpf(value(text))) == str(mpmath.mpc(value(1, text)).imag) == text
    assert Real(value(text)) == Fraction(text)


def test_a_series_sums_by_hand_or_as_a_labelled_partial_sum():
    table = series(Problem(), 40, 30, modes=1)
    by_hand, partial = sum(table.A(k) * 0.5**k for k in range(1, 41)), table.partial_sum(0.5)
    exact = sum(Fraction(table.A(k).re) / 2**k for k in range(1, 41))
    assert by_hand.contains(exact) and partial.N2.contains(exact) and by_hand.radius < 1e-30
    assert 1e-20 < abs(partial.N2 - Real("0.522049908876309465895693036118")) < 1e-12
    assert "Partial sum to order 40" in repr(partial)
    assert table.partial_sum(1, order=1).h(1, 0).contains(table.h(1, 1, 0))


def test_a_series_gives_a_frame_whose_errors_cover_the_doubles():
    table = series(Problem(), 2, 30, modes=1)
    frame = table.to_pandas()
    row = frame.iloc[1]
    assert (row.quantity, row.order, row.bound) == ("A", 2, "proved")
    assert abs(Fraction(row.re) - Fraction(table.A(2).re)) < row.error < 1e-17
    assert len(frame) == 20 and table.to_pandas(exact=True).value[1] == table.A(2)


@pytest.mark.parametrize(
    "operation", [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
)
@pytest.mark.parametrize(
    "left", [Fraction(1, 3), sympy.Rational(1, 3), sympy.Integer(2), sympy.pi, sympy.sqrt(2)]
)
def test_an_exact_number_on_the_left_keeps_the_error_and_every_digit(left, operation):
    result = operation(left, value("0.7"))
    truth = operation(MP.mpf(str(sympy.N(left, 60))), MP.mpf("0.7") + MP.mpf("9e-31"))
    assert result.contains(truth) and result.radius < 1e-28


def test_sympy_decides_no_open_comparison_and_still_builds_polynomials():
    rough, x = value(1, radius="0.1"), sympy.Symbol("x")
    for number in (sympy.Integer(1), sympy.Float(1.05), sympy.pi / 3):
        for compare in (operator.lt, operator.ge):
            with pytest.raises(AccuracyError):
                compare(number, rough)
    assert sympy.Integer(2) > rough
    assert float((x * rough - rough / x).subs(x, 2)) == 1.5


def test_a_rounded_float_holds_the_number_that_was_meant():
    one = value(1, radius=0)
    assert (one * (1 / 3)).contains(Fraction(1, 3)) and (one * (1 / 3)).radius < 1e-16
    assert (one * 3**0.5).contains(Real("sqrt(3)"))
    assert Fraction(1, 3) ** Real(2) == Fraction(1, 9)
