"""Arithmetic on discs with decimal centres. Each result contains every possible true result.

FLINT's complex balls are boxes, and a disc that went into a box and back would grow by √2 at each
step of a long sum. Decimals also keep what is exact exact. docs/proofs/values.md has the bounds.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
    Inexact,
    InvalidOperation,
    Overflow,
    Underflow,
)
from fractions import Fraction
from functools import reduce

from flint import acb, arb

from refimpl.errors import InputError
from refimpl.precision import bits_for, working_precision

ZERO = Decimal(0)

#: The figures of a radius, and those of a centre below its radius. With so many, the roundings of
#: a million operations do not show in the two figures that are printed.
GUARD = 12


def context(figures: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    """Return a private decimal context with the widest range of exponents."""
    traps = [InvalidOperation, Overflow, Underflow]
    return Context(figures, rounding, MIN_EMIN, MAX_EMAX, clamp=0, flags=[], traps=traps)


UP, DOWN = context(GUARD, ROUND_CEILING), context(GUARD, ROUND_FLOOR)


class MayBeZeroError(InputError, ZeroDivisionError):
    """A divisor's error leaves it possible that it is zero."""


@dataclass(frozen=True, eq=False, repr=False)
class Disc:
    """The numbers within `radius` of re + i·im. If `im` is None, only the real ones."""

    re: Decimal
    im: Decimal | None
    radius: Decimal


def negated(a: Disc) -> Disc:
    """Return −a, exactly."""
    return Disc(_minus(a.re), None if a.im is None else _minus(a.im), a.radius)


def conjugated(a: Disc) -> Disc:
    """Return the complex conjugate, exactly."""
    return Disc(a.re, None if a.im is None else _minus(a.im), a.radius)


def _minus(number: Decimal) -> Decimal:
    return number.copy_negate() if number else number


def _total(*bounds: Decimal) -> Decimal:
    return reduce(UP.add, bounds)


def modulus_bound(a: Disc, side: Context) -> Decimal:
    """Bound the modulus of the centre, from above or from below."""
    if not a.im:
        return side.abs(a.re)
    root = side.add(side.multiply(a.re, a.re), side.multiply(a.im, a.im)).sqrt(side)
    return side.next_plus(root) if side is UP else side.next_minus(root)  # sqrt rounds to nearest


def rounded(a: Disc, exponent: int) -> Disc:
    """Round the centre to a multiple of 10^exponent, and widen the disc by the distance moved."""
    parts, radius = [], a.radius
    for part in (a.re,) if a.im is None else (a.re, a.im):
        if int(part.as_tuple().exponent) < exponent:
            figures = max(part.adjusted() - exponent, 0) + 2
            kept = part.quantize(Decimal((0, (1,), exponent)), context=context(figures))
            radius = UP.add(radius, UP.subtract(max(part, kept), min(part, kept)))
            part = kept
        parts.append(part if part else part.copy_abs())
    return Disc(parts[0], None if a.im is None else parts[1], radius)


class DiscArithmetic:
    """Operations whose centres are computed to `figures` significant digits."""

    def __init__(self, figures: int) -> None:
        self.figures, self._context = figures, context(figures)

    def _step(self, operation: str, *operands: Decimal | int) -> tuple[Decimal, Decimal]:
        """Return a result, and a bound on its rounding."""
        self._context.clear_flags()
        result: Decimal = getattr(self._context, operation)(*operands)
        if not self._context.flags[Inexact]:
            return result, ZERO
        return result, Decimal((0, (1,), result.adjusted() - self.figures + 1))

    def of_fraction(self, number: Fraction) -> Disc:
        """Enclose a rational number."""
        centre, lost = self._step("divide", number.numerator, number.denominator)
        return Disc(centre, None, lost)

    def of_ball(self, ball: arb | acb) -> Disc:
        """Enclose one of FLINT's balls."""
        if not ball.is_finite():
            raise InputError("the result is not finite, or its error cannot be bounded")
        parts, radii = [], []
        for part in (ball.real, ball.imag) if isinstance(ball, acb) else (ball,):
            middle, radius, exponent = part.mid_rad_10exp(self.figures)
            parts.append(Decimal(f"{middle}e{exponent}"))
            radii.append(Decimal(f"{radius}e{exponent}"))
        return Disc(parts[0], parts[1] if len(parts) > 1 else None, _total(*radii))

    def add(self, a: Disc, b: Disc) -> Disc:
        """Radii add."""
        re, lost = self._step("add", a.re, b.re)
        if a.im is None and b.im is None:
            return Disc(re, None, _total(a.radius, b.radius, lost))
        im, also_lost = self._step("add", a.im or ZERO, b.im or ZERO)
        return Disc(re, im, _total(a.radius, b.radius, lost, also_lost))

    def subtract(self, a: Disc, b: Disc) -> Disc:
        """Return a − b."""
        return self.add(a, negated(b))

    def _times(self, x: Decimal | None, y: Decimal | None) -> Disc:
        product, lost = self._step("multiply", x or ZERO, y or ZERO)
        return Disc(product, None, lost)

    def multiply(self, a: Disc, b: Disc) -> Disc:
        """|xy − ab| ≤ |a| s + |b| r + r s, for |x − a| ≤ r and |y − b| ≤ s."""
        spread = _total(
            UP.multiply(modulus_bound(a, UP), b.radius),
            UP.multiply(modulus_bound(b, UP), a.radius),
            UP.multiply(a.radius, b.radius),
        )
        re = self._times(a.re, b.re)
        if a.im is None and b.im is None:
            return Disc(re.re, None, _total(spread, re.radius))
        re = self.subtract(re, self._times(a.im, b.im))
        im = self.add(self._times(a.re, b.im), self._times(a.im, b.re))
        return Disc(re.re, im.re, _total(spread, re.radius, im.radius))

    def divide(self, a: Disc, b: Disc) -> Disc:
        """|x/y − c| = |x − c y| / |y| for any c, so the remainder a − c b bounds the error."""
        least = DOWN.subtract(modulus_bound(b, DOWN), b.radius)
        if least <= 0 and not b.radius:
            raise MayBeZeroError("cannot divide by zero")
        if least <= 0:
            raise MayBeZeroError(
                f"cannot divide by a value that may be zero, since its error of {b.radius:.1e} "
                "reaches that far: compute it to more digits"
            )
        top, bottom = a, b.re
        if b.im is not None:
            top, bottom = self.multiply(a, conjugated(b)), self.multiply(b, conjugated(b)).re
        re = self._context.divide(top.re, bottom)
        centre = Disc(re, None if top.im is None else self._context.divide(top.im, bottom), ZERO)
        rest = self.subtract(a, self.multiply(centre, b))
        return Disc(re, centre.im, UP.divide(_total(modulus_bound(rest, UP), rest.radius), least))

    def absolute(self, a: Disc) -> Disc:
        """||x| − |a|| ≤ |x − a|."""
        if not a.im:
            return Disc(a.re.copy_abs(), None, a.radius)
        squared = self.add(self._times(a.re, a.re), self._times(a.im, a.im))
        root, lost = self._step("sqrt", squared.re)
        moved = UP.divide(squared.radius, DOWN.next_minus(root))  # |√s − √t| ≤ |s − t|/√t
        return Disc(root, None, _total(a.radius, lost, moved))

    def whole_power(self, a: Disc, exponent: int) -> Disc:
        """Square and multiply."""
        result = one = Disc(Decimal(1), None if a.im is None else ZERO, ZERO)
        if exponent < 0:
            a = self.divide(one, a)
        for bit in bin(abs(exponent))[2:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, a)
        return result

    def through_balls(self, function: Callable[..., arb | acb], *discs: Disc) -> Disc:
        """Apply one of FLINT's functions."""
        with working_precision(bits_for(self.figures) + 32):
            return self.of_ball(function(*map(ball_of, discs)))


def ball_of(a: Disc) -> arb | acb:
    """Enclose a disc at FLINT's current precision."""
    spread = arb(0, arb(format(a.radius, "e")).upper())
    re = arb(format(a.re, "e")) + spread
    return re if a.im is None else acb(re, arb(format(a.im, "e")) + spread)
