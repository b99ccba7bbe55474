"""A number together with the distance that it can be from the truth."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal

from flint import acb, arb, fmpz

from refimpl.errors import AccuracyError, InputError
from refimpl.precision import bits_for, to_ball, to_fraction, to_mpmath, working_precision

Bound = Literal["proved", "estimated"]


def decimal_of(units: int, decimals: int) -> Decimal:
    """Return units · 10^-decimals exactly, whatever the decimal context and the length."""
    return Decimal(f"{fmpz(units)}e{-decimals}")


def round_up(error: Fraction) -> Decimal:
    """Return the least decimal with two significant digits that is at least `error`."""
    if not error:
        return Decimal(0)
    decimals = 2 - math.floor(math.log10(error.numerator) - math.log10(error.denominator))
    while (units := math.ceil(error * Fraction(10) ** decimals)) >= 100:
        decimals -= 1
    return decimal_of(units, decimals)


def decimals_within(error: Fraction) -> int:
    """Return the greatest D, or 0, for which a positive error is at most 10^-D."""
    decimals = math.floor(math.log10(error.denominator) - math.log10(error.numerator)) + 1
    while decimals > 0 and error * 10**decimals > 1:
        decimals -= 1
    return max(decimals, 0)


def decimal_text(number: Decimal) -> str:
    """Write a decimal in full: plainly, or with an exponent if that saves many zeros."""
    if not number:
        return "0"
    exponent = int(number.as_tuple().exponent)
    return format(number, "e" if number.adjusted() < -20 or exponent > 0 else "f")


def error_text(error: Decimal) -> str:
    """Write an error bound, such as 5.1e-31."""
    return format(error, "e") if error else "0"


@dataclass(frozen=True, repr=False)
class Value:
    """A real or complex decimal that lies within `radius` of the true value.

    `re`, `im` and `radius` are the exact decimals that get printed and stored; `im` is None for a
    real quantity. `value` and `error` give them as mpmath numbers. `bound` says whether the radius
    is "proved" or "estimated".

    >>> third = Value.from_ball(arb("0.3333333333 +/- 1e-9"), 6)
    >>> print(third)
    0.333333 ± 3.4e-7
    >>> third.contains(Fraction(1, 3))
    True
    """

    re: Decimal
    im: Decimal | None
    radius: Decimal
    bound: Bound = "proved"

    @classmethod
    def from_ball(cls, ball: arb | acb, decimals: int, bound: Bound = "proved") -> Value:
        """Round a ball to `decimals` places. The radius covers the ball and the rounding."""
        if not ball.is_finite():
            raise AccuracyError("the error bound is not finite; ask for less, or a finer cutoff")
        scale = Fraction(10) ** decimals
        negligible = Fraction(1, 10**6) / scale
        parts, squared = [], Fraction(0)
        for part in (ball.real, ball.imag) if isinstance(ball, acb) else (ball,):
            middle, radius = (_exact_or_tiny(x, decimals + 7) for x in (part.mid(), part.rad()))
            units = round((middle or 0) * scale)
            parts.append(decimal_of(units, decimals))
            distance = negligible if middle is None else abs(middle - units / scale)
            squared += (distance + (negligible if radius is None else radius)) ** 2
        with working_precision(64):
            error = round_up(to_fraction(to_ball(squared).sqrt().upper()))
        return cls(parts[0], parts[1] if len(parts) > 1 else None, error, bound)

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

    def contains(self, other: Value | Fraction | Decimal | int | str) -> bool:
        """Say whether an exact real number, or any point of another value, is within the radius."""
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
            (a, i), (b, j) = _scientific(first, scale), _scientific(second, sign)
            terms += [(sign * a * a, 2 * i), (sign * 2 * a * b, i + j), (sign * b * b, 2 * j)]
        return _sum_is_not_negative(terms)

    def to_dict(self) -> dict[str, str]:
        """Return {value, error}, or {re, im, error}, as decimal strings."""
        error = error_text(self.radius)
        if self.im is None:
            return {"value": decimal_text(self.re), "error": error}
        return {"re": decimal_text(self.re), "im": decimal_text(self.im), "error": error}

    def __float__(self) -> float:
        if self.im:
            raise TypeError("this value is complex: use complex(), or its .re")
        return float(self.re)

    def __complex__(self) -> complex:
        return complex(float(self.re), float(self.im or 0))

    def __str__(self) -> str:
        text = self._supported(self.re)
        if self.im:
            imaginary = self._supported(self.im.copy_abs())
            text = f"({text} {'-' if self.im < 0 else '+'} {imaginary}i)"
        label = "" if self.bound == "proved" else " (estimated)"
        return f"{text} ± {error_text(self._shown_radius())}{label}"

    def __repr__(self) -> str:
        return f"<Value {self}>"

    def _excess_decimals(self) -> int:
        """Count the stored decimals that lie below the radius's leading digit."""
        stored = -int(self.re.as_tuple().exponent)
        return max(0, stored + self.radius.adjusted()) if self.radius else 0

    def _supported(self, part: Decimal) -> str:
        if not self._excess_decimals():
            return decimal_text(part)
        decimals = -self.radius.adjusted()
        return decimal_text(decimal_of(round(Fraction(part) * Fraction(10) ** decimals), decimals))

    def _shown_radius(self) -> Decimal:
        if not self._excess_decimals():
            return self.radius
        # Rounding both parts moves the value by at most √2/2 < 3/4 of the last place shown.
        return round_up(Fraction(self.radius) + Fraction(10) ** self.radius.adjusted() * 3 / 4)


def _finite_decimal(number: Decimal | int | str) -> Decimal:
    with suppress(ArithmeticError, TypeError, ValueError):
        decimal = Decimal(int(number) if isinstance(number, Integral) else number)
        if decimal.is_finite():
            return decimal
    raise InputError(f"{number!r:.60} is not a finite decimal, a whole number or a Fraction")


def _scientific(number: Decimal | int, factor: int) -> tuple[int, int]:
    """Return whole numbers (a, i) with factor · number = a · 10^i."""
    sign, figures, exponent = Decimal(number).as_tuple()
    return factor * int(Decimal((sign, figures, 0))), int(exponent)


def _sum_is_not_negative(terms: list[tuple[int, int]]) -> bool:
    """Decide Σ a · 10^i ≥ 0 exactly, adding from the top until the rest cannot change the sign."""
    places = sum(abs(a) for a, _ in terms).bit_length() // 3 + 1  # 10^places > Σ |a|
    total = last = 0
    for a, i in sorted(terms, key=lambda term: -term[1]):
        if total and last - i >= places:
            break
        total, last = (total * 10 ** (last - i) if total else 0) + a, i
    return total >= 0


def _exact_or_tiny(number: arb, decimals: int) -> Fraction | None:
    """Return an exact `arb` as a fraction, or None if it is non-zero but far below 10^-decimals."""
    mantissa, exponent = number.man_exp()
    if mantissa and mantissa.bit_length() + exponent < -bits_for(decimals) - 4096:
        return None
    return to_fraction(number)


def log_size(value: Value) -> float:
    """Return log10 |value| at any magnitude, or nan unless it stands well clear of its error."""
    square = Fraction(value.re) ** 2 + Fraction(value.im or 0) ** 2
    if square <= 9 * Fraction(value.radius) ** 2:
        return math.nan
    return (math.log10(square.numerator) - math.log10(square.denominator)) / 2
