from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st

from refimpl import AccuracyError, InputError, Problem, Value, series
from refimpl.precision import to_ball, to_fraction, working_precision
from refimpl.problem.decimal_forms import round_up

fractions = st.fractions(-1000, 1000, max_denominator=10**12)


@settings(max_examples=100)
@given(fractions, fractions, st.integers(0, 30))
def test_the_radius_covers_the_rounding_and_little_more(re, im, decimals):
    with working_precision(300):
        real = Value.from_ball(to_ball(re), decimals)
        both = Value.from_ball(acb(to_ball(re), to_ball(im)), decimals)
    assert abs(Fraction(real.re) - re) <= real.radius <= Decimal(f"0.51e-{decimals}")
    assert abs(to_fraction(real.value) - re) <= to_fraction(real.error)
    assert (Fraction(both.re) - re) ** 2 + (Fraction(both.im) - im) ** 2 <= Fraction(
        both.radius
    ) ** 2
    assert both.radius <= Decimal(f"0.71e-{decimals}")


@given(st.fractions("1/1000", 1000), st.integers(-500, 500))
def test_errors_round_up_to_two_digits(mantissa, exponent):
    error = mantissa * Fraction(10) ** exponent
    assert error <= Fraction(round_up(error)) <= error * Fraction(11, 10)


def test_unsupported_digits_are_not_shown():
    wide = Value(Decimal("0.123456789"), None, Decimal("2.0e-4"), "estimated")
    assert str(wide) == "0.1235 ± 2.8e-4 (estimated)"
    with pytest.raises(AccuracyError):
        Value.from_ball(arb.nan(), 5)


def test_containment_can_fail():
    value = Value(Decimal("1.00"), Decimal("0.00"), Decimal("0.01"))
    assert value.contains("1.01") and not value.contains("1.011")
    assert not value.contains(Value(Decimal("1.008"), Decimal("0.008"), Decimal(0)))


def test_more_digits_than_python_converts_by_default():
    with working_precision(20000):
        value = Value.from_ball(arb(1) / 3, 5000)
    assert value.to_dict()["value"] == "0." + "3" * 5000
    assert value.contains(Fraction(1, 3))


def test_a_series_hands_out_arrays_and_guards_its_window():
    result = series(Problem(zeros=[(0.1, 0.3)]), 3, 20, modes=2)
    assert result.h_array().shape == (3, 5, 5)
    assert result.h_array()[1, 2 - 1, 2 + 2] == complex(result.h(2, -1, 2))
    assert complex(result.h(2, -1, 2)) == complex(result.h(2, 1, -2)).conjugate()
    np.testing.assert_allclose(result.A_array(), [1, 0.0562117073924811246, 0.0404483182401612710])
    assert "0.0562117" in result._repr_html_()
    for call in (lambda: result.h(1, 3, 0), lambda: result.A(4), lambda: result.A(0)):
        with pytest.raises(InputError):
            call()


@pytest.mark.parametrize("exponent", [10**17, -(10**17)])
def test_containment_is_exact_at_astronomical_exponents(exponent):
    value = Value(*(Decimal(f"{part}e{exponent}") for part in (3, 4, 5)))
    assert value.contains(0) and value.contains(f"6e{exponent}") and value.contains(value)
    assert not value.contains(f"6.001e{exponent}")
    assert not value.contains(f"-1e{exponent - 10**16}")
    assert value.contains(Fraction(1, 3)) == (exponent > 0)
    assert not value.contains(Fraction(-1, 3))


decimals = st.builds("{}e{}".format, st.integers(-12, 12), st.integers(-6, 6)).map(Decimal)
values = st.builds(Value, decimals, st.none() | decimals, decimals.map(abs))


@given(values, values, st.fractions(-10, 10))
@settings(max_examples=300)
def test_containment_is_that_of_rational_arithmetic(ours, theirs, point):
    re, im, radius = (Fraction(part or 0) for part in (ours.re, ours.im, ours.radius))
    squared = (re - Fraction(theirs.re)) ** 2 + (im - Fraction(theirs.im or 0)) ** 2
    assert ours.contains(theirs) == (squared <= (radius + Fraction(theirs.radius)) ** 2)
    assert ours.contains(point) == ((re - point) ** 2 + im**2 <= radius**2)


@pytest.mark.parametrize("other", ["one", "nan", "inf", 1j, None])
def test_containment_needs_a_finite_real_number(other):
    with pytest.raises(InputError, match="not a finite decimal"):
        Value(Decimal(1), None, Decimal(1)).contains(other)
