"""Rounding to decimals and comparing them, done exactly in whole numbers."""

from __future__ import annotations

import math
from decimal import Decimal
from functools import lru_cache

from flint import arb

from refimpl.precision import bits_for
from refimpl.problem.discs import ZERO


def ratio_up(top: int, bottom: int, shift: int = 0) -> Decimal:
    """Round top/bottom · 10^-shift up to two significant digits."""
    if not top:
        return ZERO
    decimals = 2 - math.floor(math.log10(top) - math.log10(bottom))
    units = -(-top * 10**decimals // bottom if decimals >= 0 else -top // (bottom * 10**-decimals))
    while units >= 100:
        units, decimals = -(-units // 10), decimals - 1
    return Decimal(f"{units}e{-decimals - shift}")


def scientific(number: Decimal | int, factor: int) -> tuple[int, int]:
    """Return whole numbers (a, i) with factor · number = a · 10^i."""
    sign, figures, exponent = Decimal(number).as_tuple()
    return factor * int(Decimal((sign, figures, 0))), int(exponent)


def sum_is_not_negative(terms: list[tuple[int, int]]) -> bool:
    """Decide Σ a · 10^i ≥ 0 exactly, adding from the top until the rest cannot change the sign."""
    places = sum(abs(a) for a, _ in terms).bit_length() // 3 + 1  # 10^places > Σ |a|
    total = last = 0
    for a, i in sorted(terms, key=lambda term: -term[1]):
        if total and last - i >= places:
            break
        total, last = (total * 10 ** (last - i) if total else 0) + a, i
    return total >= 0


def nearest_units(ball: arb, decimals: int) -> tuple[int, int, int]:
    """Return (n, a, b): the ball lies within a/b units of n, the nearest number of 10^-decimals.

    A midpoint or a radius too small to be worth writing out counts as a millionth of a unit.
    """
    floor, up, down = _units_of(decimals)
    (m, e), (r, f), tiny = map(int, ball.mid().man_exp()), map(int, ball.rad().man_exp()), 0
    if m and m.bit_length() + e < floor:
        m, e, tiny = 0, 0, 1
    if r and r.bit_length() + f < floor:
        r, f, tiny = 0, 0, tiny + 1
    shift = 64 - min(e, f, 0)
    scale, middle, radius = down << shift, m * up << (shift + e), r * up << (shift + f)
    units, rest = divmod(middle, scale)
    if 2 * rest + units % 2 > scale:  # a tie goes to the even number
        units, rest = units + 1, scale - rest
    return units, rest + radius + (tiny and tiny * (scale // 10**6 + 1)), scale


@lru_cache(maxsize=16)
def _units_of(decimals: int) -> tuple[int, int, int]:
    """Return the binary exponent below which a number is tiny, and 10^decimals as a ratio."""
    return -bits_for(decimals + 7) - 4096, 10 ** max(decimals, 0), 10 ** max(-decimals, 0)
