"""Turning exact errors into the figures of a report, whatever their size."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.problem.decimal_forms import decimal_of, decimals_within

_MOST_DIGITS = 10
_MOST_DIGITS_PAST_TOLERANCE = 100


def log10(number: Fraction) -> float:
    """Return the logarithm of a positive number, even past the range of a double."""
    return math.log10(number.numerator) - math.log10(number.denominator)


def rounded(number: Fraction, digits: int) -> Decimal:
    """Round to significant digits."""
    if not number:
        return Decimal(0)
    decimals = digits - 1 - math.floor(log10(abs(number)))
    units = round(number * Fraction(10) ** decimals)
    while units % 10 == 0 and units:
        units, decimals = units // 10, decimals - 1
    return decimal_of(units, decimals)


def to_decimals(number: Fraction, decimals: int) -> Decimal:
    """Round to decimal places, or to ten digits if the number is huge."""
    if abs(number) > 10**_MOST_DIGITS:
        return rounded(number, _MOST_DIGITS)
    return decimal_of(round(number * 10**decimals), decimals)


def supported(error: Fraction, uncertainty: Fraction) -> Decimal:
    """Round a measured error to the digits that its uncertainty supports, or to two."""
    known = decimals_within(uncertainty / error) if error and uncertainty else _MOST_DIGITS
    return rounded(error, min(max(known, 2), _MOST_DIGITS))


def root_mean_square(sizes: NDArray[Any] | Sequence[Fraction]) -> Fraction:
    """Return the RMS of floats or fractions, none negative, without underflow."""
    array = np.asarray(sizes)
    if not (largest := array.max()):
        return Fraction(0)
    return Fraction(largest) * Fraction(math.sqrt(np.mean((array / largest).astype(float) ** 2)))


def short(number: Decimal | Fraction | float) -> str:
    """Write two significant digits.

    >>> short(0.000412), short(Fraction(1, 10**400)), short(0.0)
    ('4.1e-4', '1.0e-400', '0')
    """
    return format(rounded(Fraction(number), 2), ".1e").replace("e+", "e") if number else "0"


def reference_digits(tolerance: Fraction, given_digits: int) -> int:
    """Return the decimals that resolve both the tolerance and the digits that the data was given.

    Digits far past the tolerance are not followed, since their cost would buy no verdict.
    """
    asked = decimals_within(tolerance) + 1
    return max(asked, min(max(given_digits, 17), asked + _MOST_DIGITS_PAST_TOLERANCE))
