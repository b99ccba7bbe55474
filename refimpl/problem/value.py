"""A number together with the distance that it can be from the truth."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal

from flint import acb, arb

from refimpl.errors import AccuracyError, InputError
from refimpl.precision import bits_for, to_mpmath, working_precision
from refimpl.problem import discs, interop
from refimpl.problem.decimal_forms import decimal_of, decimal_text, error_text
from refimpl.problem.discs import DOWN, ZERO, Disc, DiscArithmetic
from refimpl.problem.formatting import formatted
from refimpl.problem.operands import evaluate, is_operand
from refimpl.problem.real import is_exact_real
from refimpl.problem.whole_units import nearest_units, ratio_up, scientific, sum_is_not_negative

Bound = Literal["proved", "estimated"]

_TWO_FIGURES_UP = discs.context(2, ROUND_CEILING)


class UndecidedError(AccuracyError, InputError):
    """The errors leave the answer to a comparison open."""


def _computed(operation: Callable[..., Disc], *operands: Any) -> Value:
    disc = evaluate(operation, operands)
    is_estimated = any(isinstance(x, Value) and x.bound != "proved" for x in operands)
    return Value(disc.re, disc.im, disc.radius, "estimated" if is_estimated else "proved")


def _arithmetic(
    operation: Callable[..., Disc], symbolic: Callable[[Any, Any], Any], *, reflected: bool = False
) -> Callable[[Value, Any], Value]:
    def method(self: Value, other: Any) -> Any:
        order = -1 if reflected else 1
        if is_operand(other):
            return _computed(operation, *(self, interop.unrounded_base(other))[::order])
        if hasattr(other, "free_symbols"):  # an expression has no room for the error
            return symbolic(*(self._sympy_(), other)[::order])
        return NotImplemented

    return method


def _power(arithmetic: DiscArithmetic, base: Disc, exponent: Disc) -> Disc:
    whole = exponent.re.to_integral_value()
    if not (exponent.radius or exponent.im) and whole == exponent.re and whole.adjusted() < 20:
        return arithmetic.whole_power(base, int(whole))
    if not (base.re or base.im or base.radius or exponent.im) and exponent.re > exponent.radius:
        return base
    _require_logarithm(base, "a fractional power")
    return arithmetic.through_balls(operator.pow, base, exponent)


def _require_logarithm(number: Disc, what: str) -> None:
    if number.re <= number.radius and (number.im or ZERO).copy_abs() <= number.radius:
        raise InputError(
            f"cannot take {what} of a value that may be zero or negative: take abs() first, or "
            "compute it to more digits"
        )


def _order(holds: Callable[[Any, Any], bool], sign: str) -> Callable[[Value, Any], bool]:
    def method(self: Value, other: Any) -> bool:
        if not is_operand(other):
            return NotImplemented  # type: ignore[no-any-return]
        if isinstance(other, float) and not math.isfinite(other):
            return holds(0, other)
        gap = self - other
        if self.im or gap.im:
            raise TypeError("complex values have no order: compare abs(), .real or .imag")
        answer = holds(gap.re, gap.radius)
        if answer != holds(gap.re, gap.radius.copy_negate()):
            raise _undecided(self, sign, other)
        return answer

    return method


def _undecided(value: Value, sign: str, other: Any) -> UndecidedError:
    return UndecidedError(
        f"the error leaves it open whether {value} {sign} {other}: compute more digits, or ask "
        "whether they agree with .contains()"
    )


@dataclass(frozen=True, repr=False, eq=False)
class Value(Disc):
    """A real or complex decimal that lies within `radius` of the true value.

    It does arithmetic with values, integers, fractions, floats, and the numbers of mpmath and
    FLINT. The result's error encloses the true result, and is estimated if any operand's is. A
    comparison that the errors leave open raises `AccuracyError`, and dividing by a value that may
    be zero raises `InputError`. Between two values, `==` asks whether they are the same record;
    `contains` asks whether they agree.

    Attributes
    ----------
    re, im, radius : Decimal
        The exact decimals that get printed and stored. `im` is None for a real quantity.
    bound : {"proved", "estimated"}
        What is known of the radius.

    Examples
    --------
    >>> third = Value.from_ball(arb("0.3333333333 +/- 1e-9"), 6)
    >>> print(third)
    0.333333 ± 3.4e-7
    >>> print(1 - 3 * third**2)
    0.6666673 ± 7.6e-7
    >>> third < 0.34, third.contains(Fraction(1, 3)), f"{third:.3f}"
    (True, True, '0.333')
    """

    bound: Bound = "proved"

    @classmethod
    def from_ball(cls, ball: arb | acb, decimals: int, bound: Bound = "proved") -> Value:
        """Round a python-flint ball to `decimals` places.

        Parameters
        ----------
        ball : arb or acb
        decimals : int
        bound : {"proved", "estimated"}

        Returns
        -------
        Value
            Its radius covers the ball and the rounding.

        Raises
        ------
        AccuracyError
            If the ball is not finite.
        """
        if not ball.is_finite():
            raise AccuracyError("the error bound is not finite; ask for less, or a finer cutoff")
        if not isinstance(ball, acb):
            units, error, scale = nearest_units(ball, decimals)
            return cls(decimal_of(units, decimals), None, ratio_up(error, scale, decimals), bound)
        (re, a, b), (im, c, d) = (nearest_units(x, decimals) for x in (ball.real, ball.imag))
        scale = max(b, d)  # one divides the other
        squared = (a * (scale // b)) ** 2 + (c * (scale // d)) ** 2
        radius = ratio_up(math.isqrt(squared - 1) + 1 if squared else 0, scale, decimals)
        return cls(decimal_of(re, decimals), decimal_of(im, decimals), radius, bound)

    def _bits(self) -> int:
        return 64 + bits_for(
            max(len(part.as_tuple().digits) for part in (self.re, self.im or self.re))
        )

    def _centre(self) -> arb | acb:
        with working_precision(self._bits()):
            real = arb(format(self.re, "e"))
            return real if self.im is None else acb(real, arb(format(self.im, "e")))

    @property
    def value(self) -> Any:
        """The value as an `mpmath.mpf` or `mpc` that holds every digit, whatever `mp.dps` is."""
        return to_mpmath(self._centre())

    @property
    def error(self) -> Any:
        """An `mpmath.mpf` that bounds the distance from `value` to the true value."""
        with working_precision(53):
            return to_mpmath((arb(error_text(self.radius)) + self._centre().rad()).upper())

    def ball(self) -> Any:
        """Return a python-flint `arb` or `acb` that encloses the true value."""
        with working_precision(self._bits()):
            spread = arb(0, arb(error_text(self.radius)).upper())
            return self._centre() + (spread if self.im is None else acb(spread, spread))

    def contains(self, other: Any) -> bool:
        """Say whether a number agrees with this value.

        Parameters
        ----------
        other : Value, or an exact real number

        Returns
        -------
        bool
            Whether the number, or any point of the other value, is within the radius.
        """
        if is_exact_real(other) and not isinstance(other, Fraction | Decimal | Integral | float):
            return bool((self - other).contains(0))
        theirs: tuple[Decimal | int, ...]
        if isinstance(other, Value):
            theirs, scale = (other.re, other.im or 0, other.radius), 1
        elif isinstance(other, Fraction):
            theirs, scale = (other.numerator, 0, 0), other.denominator
        else:
            theirs, scale = (_finite_decimal(other), 0, 0), 1
        # (radius + slack)² − |difference|², multiplied out so that no power of ten is formed.
        terms = []
        ours = (self.re, self.im or 0, self.radius)
        for sign, first, second in zip((-1, -1, 1), ours, theirs, strict=True):
            (a, i), (b, j) = scientific(first, scale), scientific(second, sign)
            terms += [(sign * a * a, 2 * i), (sign * 2 * a * b, i + j), (sign * b * b, 2 * j)]
        return sum_is_not_negative(terms)

    def to_dict(self) -> dict[str, str]:
        """Return {value, error}, or {re, im, error}, as decimal strings."""
        # Arithmetic keeps guard digits in the radius and in the centre, which are not for reading.
        shown = self if _TWO_FIGURES_UP.plus(self.radius) == self.radius else self._supported()
        error = error_text(_TWO_FIGURES_UP.plus(shown.radius))
        if shown.im is None:
            return {"value": decimal_text(shown.re), "error": error}
        return {"re": decimal_text(shown.re), "im": decimal_text(shown.im), "error": error}

    @property
    def real(self) -> Value:
        """The real part."""
        return Value(self.re, None, self.radius, self.bound)

    @property
    def imag(self) -> Value:
        """The imaginary part. That of a real quantity is exactly zero."""
        part, radius = (ZERO, ZERO) if self.im is None else (self.im, self.radius)
        return Value(part, None, radius, self.bound)

    def conjugate(self) -> Value:
        """Return the complex conjugate."""
        return self._with(discs.conjugated(self))

    def sqrt(self) -> Value:
        """Return the principal square root. The value must be clear of the negative axis."""
        return self ** Fraction(1, 2)

    def exp(self) -> Value:
        """Return the exponential."""
        return _computed(lambda way, x: way.through_balls(lambda ball: ball.exp(), x), self)

    def log(self) -> Value:
        """Return the principal logarithm. The value must be clear of the negative axis."""
        _require_logarithm(self, "the logarithm")
        return _computed(lambda way, x: way.through_balls(lambda ball: ball.log(), x), self)

    def _with(self, disc: Disc) -> Value:
        return Value(disc.re, disc.im, disc.radius, self.bound)

    _op_priority = 100.0  # SymPy's operators then give way to these

    __add__ = __radd__ = _arithmetic(DiscArithmetic.add, operator.add)
    __mul__ = __rmul__ = _arithmetic(DiscArithmetic.multiply, operator.mul)
    __sub__ = _arithmetic(DiscArithmetic.subtract, operator.sub)
    __rsub__ = _arithmetic(DiscArithmetic.subtract, operator.sub, reflected=True)
    __truediv__ = _arithmetic(DiscArithmetic.divide, operator.truediv)
    __rtruediv__ = _arithmetic(DiscArithmetic.divide, operator.truediv, reflected=True)
    __pow__ = _arithmetic(_power, operator.pow)
    __rpow__ = _arithmetic(_power, operator.pow, reflected=True)
    __lt__, __le__ = _order(operator.lt, "<"), _order(operator.le, "≤")
    __gt__, __ge__ = _order(operator.gt, ">"), _order(operator.ge, "≥")

    def __neg__(self) -> Value:
        return self._with(discs.negated(self))

    def __pos__(self) -> Value:
        return self

    def __abs__(self) -> Value:
        return _computed(DiscArithmetic.absolute, self)

    def __round__(self, ndigits: int | None = None) -> Any:
        """Return a value with fewer decimals and a wider error, or else the nearest integer."""
        if ndigits is not None:
            disc = discs.rounded(self, -operator.index(ndigits))
            return self._with(Disc(disc.re, disc.im, _TWO_FIGURES_UP.plus(disc.radius)))
        if self.im:
            raise TypeError("a complex value has no nearest integer: round its .real or .imag")
        nearest = discs.rounded(self.real, 0)
        if self.radius and nearest.radius >= Decimal("0.5"):
            raise _undecided(self, "rounds to", nearest.re)
        return int(nearest.re)

    def _record(self) -> tuple[Any, ...]:
        return self.re, self.im, self.radius, self.bound

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Value):
            return self._record() == other._record()
        if not is_operand(other):
            return NotImplemented
        if isinstance(other, float) and not math.isfinite(other):
            return False
        gap = self - other
        if discs.modulus_bound(gap, DOWN) > gap.radius:
            return False
        if gap.radius:
            raise _undecided(self, "equals", other)
        return True

    def __hash__(self) -> int:
        # An exact real value equals a plain number, so it hashes as that number does.
        return hash(self._record() if self.radius or self.im else self.re)

    @property
    def _mpmath_(self) -> Callable[[int, str], Any]:
        interop.refuse_mpmath_operators()
        return lambda bits, rounding: (self if self.im else self.real).value

    @property
    def _mpc_(self) -> Any:
        interop.refuse_mpmath_operators()
        if not self.im:
            raise AttributeError("_mpc_")
        return self.value._mpc_

    def _sympy_(self) -> Any:
        import sympy

        interop.refuse_sympy_comparisons()
        re, im = (sympy.Float(x.value, precision=self._bits()) for x in (self.real, self.imag))
        return re + sympy.I * im if self.im else re

    def __float__(self) -> float:
        if self.im:
            raise TypeError("this value is complex: use complex(), or its .real")
        return float(self.re)

    def __complex__(self) -> complex:
        return complex(float(self.re), float(self.im or 0))

    def __str__(self) -> str:
        shown = self._supported()
        text = decimal_text(shown.re)
        if shown.im:
            text = f"({text} {'-' if shown.im < 0 else '+'} {decimal_text(shown.im.copy_abs())}i)"
        label = "" if self.bound == "proved" else " (estimated)"
        return f"{text} ± {error_text(_TWO_FIGURES_UP.plus(shown.radius))}{label}"

    def __repr__(self) -> str:
        return f"<Value {self}>"

    def __format__(self, specification: str) -> str:
        parts = [self.re, self.im] if self.im else [self.re]
        return formatted(specification, str(self), parts, self.radius)

    def _supported(self) -> Disc:
        """Drop the decimals that lie below the radius's leading digit."""
        place = self.radius.adjusted()
        last = min(int(part.as_tuple().exponent) for part in (self.re, self.im or self.re))
        if not self.radius or last >= place:
            return self
        # Rounding both parts moves the value by at most √2/2 < 3/4 of the last place shown.
        shown = discs.rounded(self, place)
        return Disc(shown.re, shown.im, discs.UP.add(self.radius, Decimal(f"0.75e{place}")))


def _finite_decimal(number: Decimal | int | str) -> Decimal:
    with suppress(ArithmeticError, TypeError, ValueError):
        decimal = Decimal(int(number) if isinstance(number, Integral) else number)
        if decimal.is_finite():
            return decimal
    raise InputError(f"{number!r:.60} is not a finite decimal, a whole number or a Fraction")


def log_size(value: Value) -> float:
    """Return log10 |value| at any magnitude, or nan unless it stands well clear of its error."""
    square = Fraction(value.re) ** 2 + Fraction(value.im or 0) ** 2
    if square <= 9 * Fraction(value.radius) ** 2:
        return math.nan
    return (math.log10(square.numerator) - math.log10(square.denominator)) / 2
