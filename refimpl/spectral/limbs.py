"""Arrays of long fixed-point numbers, and their exact arithmetic point by point.

An array's first axis runs over limbs, least significant first. Each limb is a whole number in
[−B/2, B/2). Limbs are narrow enough that every partial sum of their products is a whole number of
at most 2^53, so they can be multiplied as doubles with no rounding. Nothing here calls BLAS.
See docs/proofs/spectral.md, section 2.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

Limbs = NDArray[np.int32]
Floats = NDArray[np.float64]

#: Covers the rounding of fewer than 2^36 double-precision operations on non-negative numbers.
FLOAT_SLACK = 1 + 2.0**-16

_EXACT_BITS = 53
_CHUNK_LIMBS = 1 << 16
_DOUBLE_BITS = 80  # a double's 53, and room for a leading limb that is nearly empty


def nearest_integer(ball: arb, shift: int) -> int:
    """Return an integer within 1 of every point of ball · 2^shift."""
    if not ball.rad() < arb((1, -shift - 1)):
        raise ArithmeticError("a constant was not computed accurately enough for its limbs")
    mantissa, exponent = map(int, ball.mid().man_exp())
    exponent += shift
    return mantissa << exponent if exponent >= 0 else ((mantissa >> (-exponent - 1)) + 1) >> 1


def significant(limbs: Limbs) -> Limbs:
    """Leave out the leading limbs that are zero everywhere, but keep one."""
    length = len(limbs)
    while length > 1 and not np.count_nonzero(limbs[length - 1]):
        length -= 1
    return limbs[:length]


@dataclass(frozen=True)
class Format:
    """Numbers of `length` limbs of `width` bits, of which `fraction` limbs follow the point.

    The last place is called an ulp. A result that does not fit raises `OverflowError`.
    """

    width: int
    length: int
    fraction: int

    @classmethod
    def choose(cls, integer_bits: int, fraction_bits: int, terms: int) -> Format:
        """Return the format with the widest limbs in which sums of `terms` products are exact."""
        for width in range(26, 7, -1):
            candidate = cls.of_width(width, integer_bits, fraction_bits)
            if candidate.is_exact(terms):
                return candidate
        raise ArithmeticError(f"no limb width makes sums of {terms} products exact")

    @classmethod
    def of_width(cls, width: int, integer_bits: int, fraction_bits: int) -> Format:
        """Return the shortest format of these limbs that has the bits."""
        fraction = math.ceil(fraction_bits / width)
        return cls(width, fraction + math.ceil((integer_bits + 1) / width), fraction)

    def is_exact(self, terms: int) -> bool:
        """The size condition: terms · length · (B/2)² ≤ 2^53."""
        return terms * self.length << (2 * self.width - 2) <= 1 << _EXACT_BITS

    def require_exact(self, terms: int) -> None:
        """Refuse sums of products that are too long for the size condition."""
        if not self.is_exact(terms):
            raise ArithmeticError(f"sums of {terms} products would round in {self}")

    @property
    def fraction_bits(self) -> int:
        """An ulp is 2^-fraction_bits."""
        return self.width * self.fraction

    @property
    def constant_bits(self) -> int:
        """Constants carry this many bits after the point, so their error never shows in data."""
        return self.width * (self.length + 1)

    def chunks(self, count: int) -> Iterator[slice]:
        """Split a run of numbers into pieces that stay in the processor's cache."""
        step = max(_CHUNK_LIMBS // self.length, 1024)
        return (slice(start, min(start + step, count)) for start in range(0, count, step))

    def _bias(self, length: int) -> int:
        """The number whose limbs are all B/2. Adding it makes every limb non-negative."""
        return ((1 << self.width * length) - 1) // ((1 << self.width) - 1) << (self.width - 1)

    def from_integers(self, numbers: Iterable[int], length: int | None = None) -> Limbs:
        """Return the limbs, shape (length, count), of whole numbers of ulps."""
        length = length or self.length
        bits, bias = length * self.width, self._bias(length)
        biased = [number + bias for number in numbers]
        if not biased:
            return np.zeros((length, 0), np.int32)
        if min(biased) < 0 or max(biased) >> bits:
            raise OverflowError("a number does not fit its limbs")
        size = bits // 8 + 8
        raw = b"".join([number.to_bytes(size, "little") for number in biased])
        # Eight bytes read from the one in which a limb starts hold all of that limb.
        words: NDArray[np.int64] = np.ndarray((size - 7, len(biased)), "<i8", raw, 0, (1, size))
        starts = self.width * np.arange(length)
        limbs = (words[starts // 8] >> (starts % 8)[:, None]) & ((1 << self.width) - 1)
        return (limbs - (1 << (self.width - 1))).astype(np.int32, order="C")

    def to_integers(self, limbs: Limbs) -> list[int]:
        """Return the whole numbers of ulps in an array, flattened."""
        length, bias, half = len(limbs), self._bias(len(limbs)), 1 << (self.width - 1)
        word, offset = np.divmod(self.width * np.arange(length), 64)
        firsts, shift = np.flatnonzero(offset < self.width), offset.astype(np.uint64)
        flat, size, numbers = limbs.reshape(length, limbs[0].size), 8 * (int(word[-1]) + 2), []
        for part in self.chunks(flat.shape[1]):
            digits = (flat[:, part].T + half).astype(np.uint64, order="C")
            words = np.zeros((len(digits), size // 8), "<u8")
            words[:, :-1] = np.add.reduceat(digits << shift, firsts, axis=1)
            words[:, 1:] += np.add.reduceat(digits >> 1 >> (63 - shift), firsts, axis=1)
            rows = words.view(f"V{size}").ravel().tolist()
            numbers += [int.from_bytes(row, "little") - bias for row in rows]
        return numbers

    def from_doubles(self, doubles: Floats, exponent: int = 0) -> Limbs:
        """Return doubles · 2^exponent, within an ulp or a double's rounding of the largest."""
        if not np.isfinite(doubles).all():
            raise OverflowError("a number is not finite")
        limbs = np.zeros((self.length, len(doubles)), np.int32)
        size = math.frexp(abs(doubles).max())[1] + exponent + self.fraction_bits
        top = max(0, size + 1) // self.width if doubles.any() else 0
        if top >= self.length:
            raise OverflowError("a number does not fit its limbs")
        rest = np.ldexp(doubles, exponent + self.fraction_bits - self.width * top)
        for limb in limbs[top::-1][: _DOUBLE_BITS // self.width + 2]:
            limb[:] = np.rint(rest)
            rest = (rest - limb) * 2.0**self.width
        return self.carry(limbs)

    def to_doubles(self, limbs: Limbs, exponent: int = 0) -> Floats:
        """Return the numbers over 2^exponent, within a double's rounding of the largest."""
        limbs = significant(limbs)
        leading = np.zeros(limbs.shape[1:])
        for limb in limbs[-(_DOUBLE_BITS // self.width + 2) :]:
            leading *= 2.0**-self.width
            leading += limb
        return np.ldexp(leading, self.width * (len(limbs) - 1) - self.fraction_bits - exponent)

    def converted(self, old: Format, limbs: Limbs) -> Limbs:
        """Return the numbers of another format in this one, within an ulp."""
        shift = self.fraction_bits - old.fraction_bits
        drop = max(0, -(shift // self.width))
        places = [
            divmod(old.width * i + shift + drop * self.width, self.width) for i in range(len(limbs))
        ]
        sums = np.zeros((max(places[-1][0] + 5, drop + self.length), limbs.shape[1]), np.int64)
        for limb, (position, offset) in zip(limbs, places, strict=True):
            sums[position] += limb.astype(np.int64) << offset
        return self.carry(sums, drop)

    def magnitudes(self, limbs: Limbs) -> tuple[Floats, NDArray[np.int32]]:
        """Return (s, t) such that each |number| is at most s B^t ulps, and within 4/B² of that.

        s is 0 for the number 0, and otherwise above 0.49. Forming it rounds twice.
        """
        sizes, tops = np.empty(limbs.shape[1]), np.empty(limbs.shape[1], np.int32)
        step, positions = 2.0**-self.width, np.arange(len(limbs), dtype=np.int32)[:, None]
        for part in self.chunks(limbs.shape[1]):
            piece, count = limbs[:, part], part.stop - part.start
            tops[part] = top = ((piece != 0) * positions).max(axis=0)
            places = (top - np.arange(3)[:, None]) * count + np.arange(count)
            first, second, third = piece.take(places, mode="clip") * (places >= 0)
            # The limbs left out add up to less than one unit of the third.
            sizes[part] = abs(first + step * (second + step * third)) + step**2 * (first != 0)
        return sizes, tops

    def constants(self, balls: Sequence[arb]) -> Limbs:
        """Return limbs for real constants, each within 2^-constant_bits."""
        return self.long_integers([nearest_integer(ball, self.constant_bits) for ball in balls])

    def long_integers(self, numbers: Sequence[int]) -> Limbs:
        """Return whole numbers in as many limbs as they need."""
        size = max(abs(number).bit_length() for number in numbers) + 2
        return self.from_integers(numbers, math.ceil(size / self.width))

    def carry(self, sums: NDArray[Any], drop: int = 0, length: int | None = None) -> Limbs:
        """Turn columns of integers into proper limbs, in place, and drop the lowest."""
        length, half, mask = length or self.length, 1 << (self.width - 1), (1 << self.width) - 1
        sums += half
        for lower, upper in pairwise(sums):
            upper += lower >> self.width
        beyond = np.count_nonzero(sums[-1] >> self.width)
        kept = sums[drop:]
        kept &= mask
        kept -= half
        if beyond or np.count_nonzero(kept[length:]):
            raise OverflowError("a result does not fit its limbs")
        return kept[:length].astype(np.int32, copy=False)

    def total(self, limbs: Limbs, weights: NDArray[Any]) -> int:
        """Return the exact sum of the numbers, times small whole weights, in ulps."""
        return self.value(np.einsum("ip,p->i", limbs, weights, dtype=np.int64).tolist())

    def value(self, columns: Iterable[int]) -> int:
        """Return the one whole number that has these limbs, carried or not."""
        return sum(column << self.width * position for position, column in enumerate(columns))

    def columns(self, point: int, count: int, length: int | None = None) -> range:
        """Of `count` columns of a long multiplication, those that matter above the lowest `point`.

        Those below add up to under 2^54 B^(start − 1), which is at most a quarter of an ulp.
        """
        guard = math.ceil((_EXACT_BITS + 3) / self.width) - 1
        return range(max(0, point - guard), max(count, point + (length or self.length)))

    def product(self, left: Limbs, right: Limbs, point: int, length: int | None = None) -> Limbs:
        """Return left · right / B^point within one unit. Either may be a single number."""
        length, count = length or self.length, max(left.shape[1], right.shape[1])
        self.require_exact(-(-min(len(left), len(right)) // self.length))
        result = np.empty((length, count), np.int32)
        for part in self.chunks(count):
            a, b = (significant(x if x.shape[1] == 1 else x[:, part]) for x in (left, right))
            columns = self.columns(point, len(a) + len(b) - 1, length)
            rising, falling = a.astype(float), b[::-1].astype(float)
            sums = np.zeros((len(columns), part.stop - part.start))
            for column, out in zip(range(columns.start, len(a) + len(b) - 1), sums, strict=False):
                low, high, skew = max(0, column - len(b) + 1), column + 1, len(b) - 1 - column
                factors = rising[low:high], falling[skew + low : skew + min(high, len(a))]
                np.einsum("ip,ip->p", *factors, out=out)
            result[:, part] = self.carry(sums.astype(np.int64), point - columns.start, length)
        return result

    def multiply(self, left: Limbs, right: Limbs) -> Limbs:
        """Return the elementwise product, within one ulp."""
        return self.product(left, right, self.fraction)

    def scale(self, constants: Limbs, data: Limbs) -> Limbs:
        """Return the elementwise product with the true constants, within two ulps."""
        return self.product(constants, data, self.length + 1)

    def divide(self, data: Limbs, divisor: int) -> Limbs:
        """Return the quotient by a positive whole number below 2^31, within one ulp."""
        quotient, remainder = np.empty_like(data), np.zeros(data.shape[1:], np.int64)
        for position in reversed(range(self.length)):
            remainder = (remainder << self.width) + data[position]
            quotient[position] = digit = remainder // divisor
            remainder -= divisor * digit
        return self.carry(quotient)
