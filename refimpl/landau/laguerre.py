"""The real radial part R_{m,n}(ξ) = ⟨m|D(√ξ)|n⟩ of the elements, computed with mpmath.

For m = n + gap it is √(n!/m!) ξ^(gap/2) exp(−ξ/2) L_n^gap(ξ), and R_{n,m} = (−1)^gap R_{m,n}.
A table takes millions of steps, so the inner loops call mpmath's functions on its raw numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb
from mpmath.libmp.libmpf import fzero, mpf_mul, mpf_mul_int, mpf_sub, mpf_sum

from refimpl.errors import InputError
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.precision import bits_for, mpmath_context, to_mpmath

FORMULAS = ("recurrence", "sum")
DEFAULT_DIGITS = 300
MAX_LEVELS = 10**6

Raw = Any  # mpmath's (sign, mantissa, exponent, bit count)
#: Given the gap and rising values of n, yields n! ξ^(gap/2) exp(−ξ/2) L_n^gap(ξ) for each.
Laguerre = Callable[[int, Sequence[int]], Iterator[Raw]]


@dataclass(frozen=True)
class RadialArithmetic:
    """The formula for the elements, and the digits that its every operation is rounded to."""

    formula: str
    digits: int

    def __post_init__(self) -> None:
        if self.formula not in FORMULAS:
            raise InputError(
                f"there is no element formula {self.formula!r}: choose {' or '.join(FORMULAS)}"
            )
        digits = whole_number("the elements' digits", self.digits, 1, 2 * MAX_DIGITS)
        object.__setattr__(self, "digits", digits)

    @property
    def bits(self) -> int:
        """The bits of a mantissa. 16 digits are the 53 bits of a double."""
        return 53 if self.digits == 16 else bits_for(self.digits)


class RadialPart:
    """The radial parts among `levels` levels, diagonal by diagonal."""

    def __init__(self, levels: int, arithmetic: RadialArithmetic) -> None:
        self.levels = levels
        self.arithmetic = arithmetic
        self.context = mpmath_context(arithmetic.bits)
        self._factorials = [self.context.factorial(n) for n in range(levels)]
        self._weights = [1 / self.context.sqrt(factorial) for factorial in self._factorials]
        self._norms: dict[tuple[int, int], tuple[list[int], list[Raw]]] = {}

    def diagonals(self, xi: arb, stride: int = 1) -> Iterator[tuple[int, list[int], list[Raw]]]:
        """Yield a gap, some values of n, and R_{n+gap,n}(ξ) for each.

        The gaps are the multiples of `stride`, and n or n + 1 is one too.
        """
        rounded = +self.context.convert(to_mpmath(xi))
        formula = self._finite_sum if self.arithmetic.formula == "sum" else self._recurrence
        laguerre, bits = formula(rounded), self.arithmetic.bits
        for gap in range(0, self.levels, stride):
            wanted, norms = self._norms_along(gap, stride)
            pairs = zip(laguerre(gap, wanted), norms, strict=True)
            yield gap, wanted, [mpf_mul(value, norm, bits, "n") for value, norm in pairs]

    def _norms_along(self, gap: int, stride: int) -> tuple[list[int], list[Raw]]:
        """Return the wanted n with 1/√(n! m!), which every ξ shares."""
        if (gap, stride) not in self._norms:
            wanted = [n for n in range(self.levels - gap) if (n + 1) % stride < 2]
            norms = [(self._weights[n] * self._weights[n + gap])._mpf_ for n in wanted]
            self._norms[gap, stride] = wanted, norms
        return self._norms[gap, stride]

    def _seed(self, xi: Any) -> Callable[[int], Any]:
        root, gaussian = self.context.sqrt(xi), self.context.exp(-xi / 2)
        return lambda gap: root**gap * gaussian

    def _recurrence(self, xi: Any) -> Laguerre:
        """P_{n+1} = (2n + 1 + gap − ξ) P_n − n (n + gap) P_{n−1}, for P_n = n! L_n^gap.

        Rising n leads from the classically forbidden region into the allowed one and never out
        again, so the wanted solution is never the decaying one, and the recurrence is stable.
        """
        seed, bits = self._seed(xi), self.arithmetic.bits
        shifted = [(j - xi)._mpf_ for j in range(2 * self.levels)]

        def along(gap: int, wanted: Sequence[int]) -> Iterator[Raw]:
            before, value, n = fzero, seed(gap)._mpf_, 0
            for target in wanted:
                while n < target:
                    rise = mpf_mul(shifted[2 * n + 1 + gap], value, bits, "n")
                    fall = mpf_mul_int(before, n * (n + gap), bits, "n")
                    before, value, n = value, mpf_sub(rise, fall, bits, "n"), n + 1
                yield value

        return along

    def _finite_sum(self, xi: Any) -> Laguerre:
        """The paper's n! m! Σ_j (−ξ)^j / (j! (n − j)! (j + gap)!), whose terms cancel."""
        seed, bits, factorials = self._seed(xi), self.arithmetic.bits, self._factorials
        powers = [(-xi) ** j / factorial for j, factorial in enumerate(factorials)]
        inverses = [(1 / factorial)._mpf_ for factorial in factorials]

        def along(gap: int, wanted: Sequence[int]) -> Iterator[Raw]:
            start = seed(gap)
            heads = [(powers[j] / factorials[j + gap])._mpf_ for j in range(self.levels - gap)]
            for n in wanted:
                terms = [mpf_mul(heads[j], inverses[n - j], bits, "n") for j in range(n + 1)]
                scale = start * factorials[n] * factorials[n + gap]
                yield mpf_mul(mpf_sum(terms, bits, "n"), scale._mpf_, bits, "n")

        return along
