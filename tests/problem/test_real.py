from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from refimpl import BogomolnyError, InputError, LimitError, Real
from refimpl.precision import working_precision
from refimpl.problem.algebra import normal_form
from refimpl.problem.expression import render


@pytest.mark.parametrize(
    ("given_as", "fraction"),
    [
        ("0.35", "7/20"),
        (" 1 / 3 ", "1/3"),
        ("1E-6", "1/1000000"),
        ("−.5", "-1/2"),
        ("sqrt(9/4)", "3/2"),
        ("-2^2", "-4"),
        ("2**-1 + 2*3", "13/2"),
        ("8/2/2", "2"),
        ("pi/pi", "1"),
        (0.35, "7/20"),
        (np.float32(0.1), "1/10"),
        (np.int64(3), "3"),
        (Decimal("0.10"), "1/10"),
        (mpmath.mpf(0.375), "3/8"),
        (sympy.Rational(2, 7), "2/7"),
    ],
)
def test_numbers_are_exact_as_typed(given_as, fraction):
    assert Real(given_as).fraction == Fraction(fraction)


def test_irrational_numbers_are_enclosed_narrowly_despite_cancellation():
    with working_precision(300):
        for text, wanted in [
            ("(1e200 + sqrt(3)) - 1e200", arb(3).sqrt()),
            ("1e-300*(sqrt(1+2e-300)-1)^-1", arb(1)),
            ("sin(pi)^0 + sin(pi)^2", arb(1)),
            ("2^(1/3)", arb(2).root(3)),
            ("cos(pi/5)", (1 + arb(5).sqrt()) / 4),
            (sympy.sqrt(3) / 2, arb(3).sqrt() / 2),
        ]:
            assert abs(Real(text).ball() - wanted) < 1e-88


@pytest.mark.parametrize(
    "text",
    ["", "abc", "1,5", "1 2", "nan", "inf", "1/0", "0^-1", "sqrt(-1)", "(1", "2^pi", "(-8)^(1/3)",
     "__import__('os')", "1/(sqrt(2)*sqrt(2)-2)", "٣", None, True, 1j, float("nan"), mpmath.inf,
     arb(1, 0.5)],
)  # fmt: skip
def test_unreadable_numbers_are_refused(text):
    with pytest.raises(InputError):
        Real(text)


@pytest.mark.parametrize(
    "text",
    ["1e999999999", "9^9^9", "(pi^1000)^1000", "1e1000*1e1000", "1" * 5000, "(" * 900 + "1",
     "-" * 900 + "1", "+".join(["pi"] * 900), 10**5000, mpmath.mpf("1e-99999999")],
    ids=range(10),
)  # fmt: skip
def test_oversized_numbers_are_refused(text):
    with pytest.raises(LimitError):
        Real(text)


expressions = st.recursive(
    st.sampled_from(["0", "1", "2", "0.35", "1/3", "1e-30", "pi"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from("+-*/^"), inner).map("".join),
        st.tuples(st.sampled_from(["", "-", "sqrt", "sin"]), inner).map(
            lambda p: "{}({})".format(*p)
        ),
    ),
    max_leaves=8,
)


@settings(max_examples=400)
@given(st.one_of(expressions, st.text("0123456789.e+-*/^() pisqrt", max_size=12)))
def test_any_text_is_refused_or_survives_being_stored(text):
    try:
        number = Real(text)
    except BogomolnyError as error:
        assert "number" in str(error)
    else:
        assert Real(str(number)) == number


@settings(max_examples=200)
@given(expressions)
def test_the_normal_form_is_the_same_number_and_can_be_stored(text):
    try:
        number = Real(text)
    except BogomolnyError:
        return
    gathered = Real(render(normal_form(number.tree)))
    with working_precision(200):
        assert gathered.ball().overlaps(number.ball()) and gathered.ball().is_finite()
    assert gathered == number and hash(gathered) == hash(number)


@pytest.mark.parametrize(
    ("typed", "simple"),
    [
        ("1-pi*8/60", "1-2*pi/15"),
        ("pi*8/(1-(1-pi*8/60))", "60"),
        ("(1+sqrt(2))*(1-sqrt(2))", "-1"),
        ("0-1/sqrt(12)", "-sqrt(3)/6"),
        ("sqrt(pi*8)", "2*sqrt(2*pi)"),
        ("cos(pi*120/180)", "-0.5"),
        ("cos(pi-atan(1/2))", "-2*sqrt(5)/5"),
        ("sin(atan(3/4)+pi/2)", "0.8"),
        ("sin(0-atan(3/4))", "-0.6"),
        ("atan(-sqrt(3))", "-pi/3"),
        ("sqrt(1+pi)*sqrt(1+pi)", "1+pi"),
        ("sqrt((1-pi)^2)", "sqrt(1+pi^2-2*pi)"),
        ("sqrt(cos(2)^2)", "sqrt(cos(2)^2)"),
    ],
)
def test_arithmetic_prints_simply_and_typed_text_stays(typed, simple):
    assert str(Real(typed) * 1) == simple and Real(typed) == Real(simple)
    assert float(Real(typed)) == pytest.approx(float(Real(simple)), rel=1e-15)
    assert str(Real("1-pi*8/60")) == "1-pi*8/60"


def test_arithmetic_and_comparisons_with_plain_numbers():
    tenth = Real("0.1")
    assert 1 - tenth == 0.9 == Fraction(9) * tenth and 2 / tenth == 20 and tenth**-2 == 100
    assert mpmath.mpf(2) * tenth == Fraction(1, 5) and isinstance(mpmath.mpf(2) / tenth, Real)
    assert 0 < tenth < Real("pi") <= mpmath.pi < float("inf") and abs(-tenth) == tenth
    assert tenth != "0.1" and tenth != float("nan") and {Real(0.5): 1}[0.5] == 1
    assert f"{Real('pi'):.20f} {tenth:>5}" == "3.14159265358979323846   0.1"
    assert round(Real("pi"), 2) == 3.14 and round(Real("5/2")) == 2
    assert sympy.sympify(Real("sqrt(3)/2")) == sympy.sqrt(3) / 2
    with pytest.raises(InputError, match="cannot be told from zero"):
        _ = Real("sin(1)^2+cos(1)^2") == 1
    with pytest.raises(InputError, match="divides by zero"):
        1 / (tenth - 0.1)
    with pytest.raises(TypeError):
        tenth + None


def test_lazy_constants_are_exact_or_refused():
    assert Real(mpmath.pi) == Real("pi") and Real(mpmath.degree) == Real("pi/180")
    assert Real(mpmath.phi) ** 2 == Real(mpmath.phi) + 1
    for constant in (mpmath.e, mpmath.euler, mpmath.eps):
        with pytest.raises(InputError, match="rounded"):
            Real(constant)
    with mpmath.workdps(50):
        assert mpmath.mpf(Real("pi")) == +mpmath.pi


@pytest.mark.parametrize(
    "wrap", ["(sin(1)+sin(2)+1)*(sqrt({})+1)", "(2*cos(pi/3+1e-40*{}))^64"], ids=["long", "huge"]
)
def test_a_form_that_would_blow_up_is_left_as_it_is(wrap):
    text = "pi"
    for _ in range(10):
        text = wrap.format(text)
    assert float(Real(text) * 2) == pytest.approx(2 * float(Real(text))) and Real(text) != 0
