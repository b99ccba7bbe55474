"""Making and writing plain decimals exactly, whatever the caller's decimal context."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction

from flint import fmpz

from refimpl.problem.whole_units import ratio_up


def decimal_of(units: int, decimals: int) -> Decimal:
    """Return units · 10^-decimals exactly, whatever the decimal context and the length."""
    # Python is quicker with a short integer, and refuses to write a long one.
    return Decimal(f"{units if units.bit_length() < 1000 else fmpz(units)}e{-decimals}")


def round_up(error: Fraction) -> Decimal:
    """Return the least decimal with two significant digits that is at least `error`."""
    return ratio_up(error.numerator, error.denominator)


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
    text = str(number)
    if "e" not in text.lower():
        return text
    return format(number, "e" if number.adjusted() < -20 or "+" in text else "f")


def error_text(error: Decimal) -> str:
    """Write an error bound, such as 5.1e-31."""
    return format(error, "e") if error else "0"
