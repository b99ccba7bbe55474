"""Taylor series of u = ln |φ|², which solves (r u')' = r (eᵘ − 1). Nothing here is trusted.

`proof` bounds the distance from the resulting pieces to the true solution. Everything runs at
FLINT's current precision.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, repeat
from operator import mul

from flint import arb, arb_poly

_DIRECT_TERMS = 16


@dataclass(frozen=True)
class Stretch:
    """The radii r = start + step · x, for 0 ≤ x ≤ 1. `step` may be negative."""

    start: arb
    step: arb

    @property
    def ends(self) -> tuple[arb, arb]:
        """The inner and the outer radius."""
        end = self.start + self.step
        return (self.start, end) if self.step > 0 else (end, self.start)

    @property
    def radius(self) -> arb_poly:
        """r as a polynomial in x."""
        return arb_poly([self.start, self.step])

    def coordinate(self, r: arb) -> arb:
        """Return the x of a radius."""
        return (r - self.start) / self.step

    def moment_of(self, polynomial: arb_poly) -> arb_poly:
        """Return r d/dr of a polynomial in x."""
        return self.radius * polynomial.derivative() * (1 / self.step)


@dataclass(frozen=True)
class Piece(Stretch):
    """An approximation ũ = power · ln x + exponent(x) on a stretch.

    `power` is 2q on the piece that starts at the origin, and 0 on the others. `growth` approximates
    exp(exponent) − 1. Every number is exact.
    """

    power: int
    exponent: arb_poly
    growth: arb_poly

    @property
    def source(self) -> arb_poly:
        """A polynomial near exp(ũ) − 1 = −2B."""
        return (self.growth + 1).left_shift(self.power) - 1 if self.power else self.growth

    def moment(self) -> arb_poly:
        """Return r ũ' as a polynomial in x."""
        return self.moment_of(self.exponent) + self.power

    def state(self, r: arb) -> tuple[arb, arb]:
        """Return ũ and r ũ' at a positive radius."""
        x = self.coordinate(r)
        return self.exponent(x) + (self.power * x.log() if self.power else 0), self.moment()(x)


class OnlineProduct:
    """The product of two series whose coefficients arrive one at a time.

    Finished blocks go through FLINT's fast multiplication, so n terms cost O(n log² n) operations.
    """

    def __init__(self) -> None:
        self._left: list[arb] = []
        self._right: list[arb] = []
        self._ahead: defaultdict[int, arb] = defaultdict(arb)

    def push(self, left: arb, right: arb) -> arb:
        """Take the factors' next coefficients, and return the product's next coefficient."""
        a, b = self._left, self._right
        a.append(left)
        b.append(right)
        count = len(a)
        total = self._ahead.pop(count - 1, arb(0))
        total = sum(map(mul, a[:_DIRECT_TERMS], reversed(b)), total)
        total = sum(map(mul, b[:_DIRECT_TERMS], a[: _DIRECT_TERMS - 1 : -1]), total)
        size = _DIRECT_TERMS  # a block holds the pairs whose smaller index is in [size, 2 size)
        while count % size == 0 and count >= 2 * size:
            block = arb_poly(a[size : 2 * size]) * arb_poly(b[-size:])
            if count > 2 * size:
                block += arb_poly(b[size : 2 * size]) * arb_poly(a[-size:])
            for index, coefficient in enumerate(block.coeffs(), count):
                self._ahead[index] += coefficient
            size *= 2
        return total


def next_coefficient(centre: arb, known: Sequence[arb], source: Sequence[arb]) -> arb:
    """Return the next Taylor coefficient of v at `centre`, where (r v')' = r · source."""
    k = len(known) - 2
    if centre == 0:
        return source[k] / (k + 2) ** 2
    forcing = centre * source[k] + (source[k - 1] if k else 0)
    return (forcing - (k + 1) ** 2 * known[k + 1]) / (centre * ((k + 1) * (k + 2)))


def expand(
    centre: arb, value: arb, slope: arb, power: int, terms: int
) -> tuple[list[arb], list[arb]]:
    """Enclose the Taylor coefficients of v = u − power · ln r and of eᵛ − 1, given v and v'."""
    exponent, exponential, product = [value, slope], [value.exp()], OnlineProduct()
    source = [arb(-1), *repeat(arb(0), power - 1), exponential[0]] if power else [value.expm1()]
    for k in range(1, terms):
        exponential.append(product.push(k * exponent[k], exponential[-1]) / k)
        source.append(exponential[-1])
        exponent.append(next_coefficient(centre, exponent, source))
    return exponent[:terms], [value.expm1(), *exponential[1:]]


def scaled(coefficients: Sequence[arb], step: arb) -> list[arb]:
    """Return the coefficients of f(step · x)."""
    return list(map(mul, coefficients, accumulate(repeat(step), mul, initial=arb(1))))


def exact_polynomial(coefficients: Sequence[arb], step: arb) -> arb_poly:
    """Return a polynomial with exact coefficients near f(step · x)."""
    return arb_poly([coefficient.mid() for coefficient in scaled(coefficients, step)])
