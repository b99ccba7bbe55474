"""What a `Value` may be combined with, and the precision at which that is done."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation, Overflow, Underflow
from fractions import Fraction
from typing import Any

from flint import acb, arb

from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_DIGITS
from refimpl.precision import bits_for, working_precision
from refimpl.problem import interop
from refimpl.problem.discs import GUARD, UP, ZERO, Disc, DiscArithmetic, rounded
from refimpl.problem.real import Real, is_exact_real

_FEWEST_FIGURES = 40
_WIDEST_SPAN = 2 * MAX_DIGITS
_TYPED_FIGURES = 15  # every decimal this short survives a trip through a double
_SHORT_BITS = 32


def is_operand(number: object) -> bool:
    """Say whether a value can do arithmetic with `number`."""
    if hasattr(number, "free_symbols"):
        return bool(getattr(number, "is_number", False))
    kinds = Disc | arb | acb | numbers.Complex
    return is_exact_real(number) or isinstance(number, kinds) or hasattr(number, "_mpc_")


def evaluate(operation: Callable[..., Disc], operands: Sequence[Any]) -> Disc:
    """Return `operation(arithmetic, *discs)`, with no rounding that matters beside the errors."""
    try:
        rough = DiscArithmetic(_FEWEST_FIGURES)
        arithmetic = DiscArithmetic(_FEWEST_FIGURES + sum(_span(_disc(x, rough)) for x in operands))
        result = operation(arithmetic, *(_disc(x, arithmetic) for x in operands))
        return rounded(result, result.radius.adjusted() - GUARD) if result.radius else result
    except (InvalidOperation, Overflow, Underflow):
        raise LimitError("the result's exponent is past ±10^18: rescale the numbers") from None


def _span(disc: Disc) -> int:
    """Count the places from the first digit to the last, the decimal point included."""
    parts = [part for part in (disc.re, disc.im, disc.radius) if part is not None]
    last = min(int(part.as_tuple().exponent) for part in parts)
    return min(max(0, *(part.adjusted() for part in parts)) - min(0, last), _WIDEST_SPAN)


def _disc(number: Any, arithmetic: DiscArithmetic) -> Disc:
    if isinstance(number, Disc):
        return number
    if isinstance(number, numbers.Rational):
        ratio = Fraction(int(number.numerator), int(number.denominator))
        is_whole = ratio.denominator == 1
        return _exactly(Decimal(ratio.numerator)) if is_whole else arithmetic.of_fraction(ratio)
    if isinstance(number, Decimal):
        return _exactly(number)
    if isinstance(number, arb | acb):
        return arithmetic.of_ball(number)
    if not is_exact_real(number):
        is_sympy = hasattr(number, "as_real_imag")
        parts = number.as_real_imag() if is_sympy else (number.real, number.imag)
        if not all(map(is_exact_real, parts)):
            raise InputError(f"{number} is not a finite number")
        re, im = (_disc(part, arithmetic) for part in parts)
        return Disc(re.re, im.re, UP.add(re.radius, im.radius))
    if isinstance(number, numbers.Real) and not hasattr(number, "_mpf_"):
        return _of_float(number)
    is_symbolic = hasattr(number, "free_symbols") and not number.is_Float
    if not is_symbolic and hasattr(number, "_mpf_") and not interop.lazy_constant(number):
        return _of_binary(number, arithmetic)
    exact = Real(number)
    if exact.fraction is not None:
        return _disc(exact.fraction, arithmetic)
    with working_precision(bits_for(arithmetic.figures)):
        return arithmetic.of_ball(exact.ball())


def _exactly(number: Decimal) -> Disc:
    if not number.is_finite():
        raise InputError(f"{number} is not a finite number, so no error bounds the result")
    return Disc(number, None, ZERO)


def _of_float(number: Any) -> Disc:
    """Read 0.1 as the decimal typed, and 0.5**30 as the power of two that it is.

    A float that is short in neither base, such as 1/3, is the rounding of some other number. Its
    disc holds every number that rounds to it.
    """
    printed = _exactly(Decimal(str(number)))
    numerator, denominator = number.as_integer_ratio()
    places = denominator.bit_length() - 1
    binary = Decimal(f"{Decimal(numerator * 5**places)}e{-places}")
    odd_part = numerator // math.gcd(numerator, 1 << 1100)
    if isinstance(number, float) and odd_part.bit_length() <= _SHORT_BITS:  # not single precision
        return _exactly(binary)
    if len(printed.re.as_tuple().digits) <= _TYPED_FIGURES:
        return printed
    gap = UP.subtract(max(binary, printed.re), min(binary, printed.re))
    return Disc(printed.re, None, UP.add(gap, UP.divide(Decimal(math.ulp(number)), 2)))


def _of_binary(number: Any, arithmetic: DiscArithmetic) -> Disc:
    negative, mantissa, exponent, _ = map(int, number._mpf_)
    if not mantissa and exponent:
        return _exactly(Decimal("nan"))
    mantissa = -mantissa if negative else mantissa
    if abs(exponent) <= _WIDEST_SPAN:
        return _disc(mantissa * Fraction(2) ** exponent, arithmetic)
    with working_precision(mantissa.bit_length() + 2):
        return arithmetic.of_ball(arb((mantissa, exponent)))
