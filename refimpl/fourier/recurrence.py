"""The paper's recurrence, with products on the grid.

Write ρ = |φ|² = ε |χ|² exp(w) with w_j = a_j − 2 h^(j). Differentiating in ε gives

    ρ_1 = |χ|²
    k ρ_{k+1} = Σ_{j=1..k} j w_j ρ_{k+1−j},     where a_k makes the mean vanish
    h^(k)_n = h^(k−1)_n + ρ_{k,n} / (2 ξ_n)

The paper's F^(k) is order k of the right-hand side of its eq. (2.17b), which is (ε − ρ)/2. So
F^(k) = −ρ_k/2 for k > 1, and F^(1) = (1 − ρ_1)/2. The second line above replaces its sum over
partitions (2.23), and the vanishing mean is its F^(k)_00 = 0. The third is its recurrence (2.24).

The code calls j w_j a slope. Nothing here tracks errors: bounds.py judges the outcome.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from refimpl.spectral import History, Modes, Values


@dataclass(frozen=True)
class Step:
    """The modes of ρ_k and h^(k), and k a_k, which is left 0 at the last order.

    With moving zeros, `exponential` holds the modes of exp(w) at order k − 1.
    """

    rho: Modes
    h: Modes
    slope_mean: Fraction = Fraction(0)
    exponential: Modes | None = None


def fixed_zeros(density: Iterator[Modes], order: int) -> Iterator[Step]:
    """Yield the orders 1 … `order` when |χ|², the one item of `density`, does not depend on ε."""
    rho_modes = next(density)
    h, grid = rho_modes.over_two_xi(), rho_modes.grid
    slopes, rhos = History(grid, order), History(grid, order, newest_first=True)
    for k in range(1, order):
        if k == 1:
            rho = chi2 = rho_modes.values()
        slope = -2 * k * h.values()
        slopes.append(slope)
        rhos.append(rho)
        total = slopes.convolve(rhos)  # eq. (2.23), but for the term in a_k
        slope_mean = -total.mean()
        yield Step(rho_modes, h, slope_mean)
        slopes.replace_newest(slope + slope_mean)
        rho = (total + slope_mean * chi2) / k
        rho_modes = rho.modes()
        h += rho_modes.over_two_xi()  # eq. (2.24)
    yield Step(rho_modes, h)


def moving_zeros(density: Iterator[Modes], order: int) -> Iterator[Step]:
    """Yield the orders when |χ|² is a series: run the recurrence on exp(w), then multiply."""
    rho_modes = next(density)
    h, chi2, grid = rho_modes.over_two_xi(), rho_modes.values(), rho_modes.grid
    slopes, chi2s = History(grid, order), History(grid, order)
    exponentials, exponential = History(grid, order, newest_first=True), Values.zero(grid) + 1
    chi2s.append(chi2)
    exponentials.append(exponential)
    for k in range(1, order):
        exponential_modes, slope = exponential.modes(), -2 * k * h.values()
        slopes.append(slope)
        exponential = slopes.convolve(exponentials) / k
        exponentials.append(exponential)
        chi2s.append(next(density).values())
        rho = chi2s.convolve(exponentials)
        a = -rho.mean()
        yield Step(rho_modes, h, k * a, exponential_modes)
        slopes.replace_newest(slope + k * a)
        exponential += a
        exponentials.replace_newest(exponential)
        rho_modes = (rho + a * chi2).modes()
        h += rho_modes.over_two_xi()  # eq. (2.24)
    yield Step(rho_modes, h, exponential=exponential.modes())
