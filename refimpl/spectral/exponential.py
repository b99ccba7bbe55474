"""The exponential of an array of limbs: docs/proofs/spectral.md, Lemma 3.

Split x = (N − k)/B + y, where N/B is the largest x to one limb after the point, k ≥ 0 is whole and
|y| < 0.51/B. Then exp(x) = exp(N/B) · exp(−k/B) · exp(y). The second factor is a product of entries
of small tables, one for each digit of k, and the third is a short Taylor series. Both are at most
about 1, so however large the exponential is, it needs no limbs before the point.
"""

from __future__ import annotations

import math

import numpy as np
from flint import arb

from refimpl.precision import working_precision
from refimpl.spectral.limbs import Format, Limbs, nearest_integer, significant

#: `times_exp` is within this many ulps, times (1 + |factor|) exp(N/B), plus two ulps.
EXPONENTIAL_ULPS = 50

_SHORT_BITS = 7
_SHORT_TABLE = 1 << _SHORT_BITS


def times_exp(numbers: Format, factor: Limbs, exponent: Limbs) -> Limbs:
    """Return factor · exp(exponent), elementwise."""
    width, split = numbers.width, numbers.fraction - 1
    leading = significant(exponent[split:])
    if abs(numbers.to_doubles(exponent)).max() >= 2.0 ** (50 - width):
        raise OverflowError("an exponent is too large")
    steps = sum(limb.astype(np.int64) << width * i for i, limb in enumerate(leading))
    most = int(np.max(steps))
    below = np.asarray(most - steps)
    del steps
    digit_bits = min(max(len(below).bit_length() - 3, 4), 2 * _SHORT_BITS)
    shifts = range(0, int(below.max()).bit_length(), digit_bits)
    with working_precision(numbers.constant_bits + 2 * max(most >> width, 0) + 64):
        largest = numbers.constants([arb((most, -width)).exp()])
        tables = [
            _table(numbers, shift, min(1 << digit_bits, (int(below.max()) >> shift) + 1))
            for shift in shifts
        ]
    coefficients, result = _taylor_coefficients(numbers), np.empty_like(exponent)
    for part in numbers.chunks(len(below)):
        value = coefficients[-1]
        for coefficient in coefficients[-2::-1]:  # Horner's rule, one limb longer at each step
            value = numbers.product(value, exponent[:split, part], split, len(coefficient))
            value = numbers.carry(value + coefficient, length=len(coefficient))
        for shift, table in zip(shifts, tables, strict=True):
            digits = (below[part] >> shift) & ((1 << digit_bits) - 1)
            value = numbers.multiply(value, table.take(digits, axis=1))
        result[:, part] = numbers.scale(largest, numbers.multiply(value, factor[:, part]))
    return result


def _table(numbers: Format, shift: int, count: int) -> Limbs:
    """Return exp(−d 2^shift/B) for d < count, within an ulp, or 3.01 if the table is long."""
    if count > _SHORT_TABLE:
        high, low = np.divmod(np.arange(count), _SHORT_TABLE)
        fine = _table(numbers, shift, _SHORT_TABLE)
        coarse = _table(numbers, shift + _SHORT_BITS, int(high[-1]) + 1)
        return numbers.multiply(fine.take(low, axis=1), coarse.take(high, axis=1))
    ratio, entries = arb((-1, shift - numbers.width)).exp(), [arb(1)]
    while len(entries) < count:
        entries.append(entries[-1] * ratio)
    return numbers.from_integers(nearest_integer(x, numbers.fraction_bits) for x in entries)


def _taylor_coefficients(numbers: Format) -> list[Limbs]:
    """Return each 1/k! that matters, with k limbs fewer: y^k makes up for them."""
    places = range(numbers.fraction, 0, -1)
    return [
        numbers.from_integers([(1 << numbers.width * count) // math.factorial(k)], count + 1)
        for k, count in enumerate(places)
    ]
