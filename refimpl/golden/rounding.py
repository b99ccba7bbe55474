"""Correct rounding, which makes a table's digits a property of the mathematics alone.

A value is written only once every number in its enclosure rounds to the same decimal. So no change
of machine, library or algorithm can change a digit.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from refimpl.problem.decimal_forms import decimal_of


class RoundingUndecided(Exception):
    """An enclosure holds a point halfway between two decimals: it needs more guard digits."""


def rounded(centre: Decimal, radius: Decimal, decimals: int) -> Decimal:
    """Return the nearest multiple of 10^-decimals to every number within `radius` of `centre`.

    >>> rounded(Decimal("0.12349"), Decimal("0.000009"), 3)
    Decimal('0.123')
    """
    scale = Fraction(10) ** decimals
    middle, spread = Fraction(centre) * scale, Fraction(radius) * scale
    units = round(middle)
    if 2 * (abs(middle - units) + spread) >= 1:
        raise RoundingUndecided
    return decimal_of(units, decimals)


def decimals_agreed(differences: Iterable[Fraction], most: int) -> int:
    """Return the largest d ≤ `most` such that every difference is at most 10^-d in size.

    >>> decimals_agreed([Fraction(1, 10**9), Fraction(-3, 10**5)], 50)
    4
    """
    worst = max(map(abs, differences))
    if not worst:
        return most
    decimals = math.floor(math.log10(worst.denominator) - math.log10(worst.numerator)) + 1
    while worst * Fraction(10) ** decimals > 1:
        decimals -= 1
    return min(decimals, most)
