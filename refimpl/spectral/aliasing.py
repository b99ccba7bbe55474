"""What a grid misses of a product and of an exponential: docs/proofs/spectral.md, section 6.

A function differs from its interpolant on the grid by at most twice its tail, the norm of its modes
outside the box (Lemma 6). Here are the tails. All balls are upper bounds, at FLINT's current
precision, and lists of them run over the powers of ε.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, product
from operator import mul

import numpy as np
from flint import arb, arb_mat

from refimpl.spectral.limbs import Floats
from refimpl.spectral.sketch import Sketch

# FLINT cannot be interrupted, so a large matrix product is cut into tiles of this side.
_TILE = 64


def interpolation_error(tail: arb) -> arb:
    """Bound the norm of a function less its interpolant, from the norm of its tail (Lemma 6)."""
    return 2 * tail


def cauchy_term(left: Sequence[arb], right: Sequence[arb], k: int) -> arb:
    """Return Σ_j left[j] · right[k − j], over the terms that both lists have."""
    low, high = max(0, k - len(right) + 1), min(k, len(left) - 1)
    pairs = map(mul, left[low : high + 1], right[k - high : k - low + 1][::-1])
    return sum(pairs, arb(0)).upper()


def product_tails(left: Sequence[Sketch], right: Sequence[Sketch], count: int) -> list[arb]:
    """Bound the tail of each order of the product of two series of polynomials (Lemma 7).

    A mode outside the box has |m_i| > M_i on some axis, so its factors lie on lines m and m' with
    m + m' > M_i.
    """
    tails, near, far = [arb(0)] * count, [], []
    for start in range(0, count, _TILE):
        near.append(arb_mat([[*s.lines[0], *s.lines[1]] for s in left[start : start + _TILE]]))
        # Beside line m stands the sum over the lines m' ≥ M + 1 − m.
        sums = [
            [total for line in s.lines for total in accumulate(line[::-1])]
            for s in right[start : start + _TILE]
        ]
        far.append(arb_mat(sums).transpose())
    for a, b in product(range(len(near)), repeat=2):
        if (lowest := _TILE * (a + b)) < count:
            for j, row in enumerate((near[a] * far[b]).tolist(), lowest):
                for k, term in zip(range(j, count), row, strict=False):
                    tails[k] += term
    return [tail.upper() for tail in tails]


def product_errors(left: Sequence[Sketch], right: Sequence[Sketch], count: int) -> list[arb]:
    """Bound the distance from the product of two series to that of their grid values (Lemma 7)."""
    left_norm, left_slack = [s.norm for s in left], [s.slack for s in left]
    right_reach, right_slack = [s.norm + s.slack for s in right], [s.slack for s in right]
    return [
        interpolation_error(tail)
        + cauchy_term(left_slack, right_reach, k)
        + cauchy_term(left_norm, right_slack, k)
        for k, tail in enumerate(product_tails(left, right, count))
    ]


class ExponentialTail:
    """Bounds on the modes of p exp(w) with |m_i| > M, along one axis i (Lemma 8).

    `factor[m]` bounds Σ |p_n| over the lines |n_i| = m, and `exponent[m]` does so for w, but with
    the mean of w counted by its sign. The norm Σ |f_n| exp(σ n_i) of a product is at most the
    product of the norms, so that of an exponential is at most the exponential of the norm. Floats
    only choose σ.
    """

    def __init__(self, factor: Sequence[arb], exponent: Sequence[arb]) -> None:
        self.factor, self.exponent = factor, exponent
        self._logs = [
            np.array([float(x.upper().log()) if x.upper() > 0 else -math.inf for x in lines])
            for lines in (factor, [arb(0), *exponent[1:]])
        ]

    def bound(self, reach: int, rate: float | None = None) -> arb:
        """Return the bound that the weight exp(rate · n_i) gives, by default for the best rate."""
        if rate is None:
            rate = _least(lambda rates: self._log_norm(rates) - rates * (reach + 1))[0]
        sigma = arb(rate)
        factor, exponent = (
            sum((line * (sigma * m).cosh() for m, line in enumerate(lines)), arb(0))
            for lines in (self.factor, self.exponent)
        )
        return (2 * factor * (exponent - sigma * (reach + 1)).exp()).upper()

    def reach_for(self, digits: float) -> int:
        """Return the least reach at which the bound is about 10^-digits."""
        needed = digits * math.log(10) + max(math.log(2) + float(self.exponent[0]), 0)
        return max(math.ceil(_least(lambda x: (needed + self._log_norm(x)) / x)[1]) - 1, 1)

    def _log_norm(self, rates: Floats) -> Floats:
        """Estimate the logarithm of the weighted norm, but for the constant term of w."""
        factor, exponent = (
            logs + np.logaddexp(phases, -phases) - math.log(2)
            for logs in self._logs
            for phases in [np.outer(rates, np.arange(len(logs)))]
        )
        size = np.logaddexp.reduce(factor, axis=1)
        return np.asarray(size + np.exp(np.minimum(exponent, 300)).sum(axis=1))


def _least(function: Callable[[Floats], Floats]) -> tuple[float, float]:
    """Return where a function of the rate is least, and its value, by closing in on the place."""
    low, high = 1e-7, 1e5
    for _ in range(3):
        rates = np.geomspace(low, high, 25)
        values = function(rates)
        best = int(values.argmin())
        low, high = rates[max(best - 1, 0)], rates[min(best + 1, len(rates) - 1)]
    return float(rates[best]), float(values[best])
