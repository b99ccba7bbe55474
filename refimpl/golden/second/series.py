"""The series in ε, by the plainest route: whole numbers on a grid, with no symmetry and no bounds.

Write |φ|² = Σ ρ_k ε^k = ε |χ|² exp(w), where w = Σ w_j ε^j and w_j = a_j − 2h^(j). Then

    ρ_1 = |χ|²
    (k−1) ρ_k = Σ_{j<k} j w_j ρ_{k−j}      with the constant a_{k−1} fixed by mean(ρ_k) = 0
    h^(k)_n = h^(k−1)_n + ρ_{k,n}/(2ξ_n)    for n ≠ 0
    (k−1) A_k = Σ_{j<k} j a_j A_{k−j}      with A_1 = 1

Every number is held as a whole multiple of 2^−bits. Products are taken point by point, and a
transform is two products of matrices of big integers, so nothing passes through a float or BLAS.
The lattice is used as it is given, unreduced.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpz, fmpz_mat

from refimpl.golden.second.chi import Array, Shape, chi_squared
from refimpl.limits import require_memory
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Mode, Problem
from refimpl.progress import meter

#: For each (k, n1, n2), the real and imaginary parts of h^(k)_n, or of A_k if n = 0.
Coefficients = dict[tuple[int, int, int], tuple[Fraction, Fraction]]

#: Bits that rounding may spoil: so many for the sums over the grid, and more with each order.
_SPARE_BITS, _SPARE_BITS_PER_ORDER = 24, 1
_BYTES_PER_NUMBER = 100  # beside its digits


def grid_for(problem: Problem, order: int, digits: int, window: int) -> Shape:
    """Return a grid on which aliasing should leave `digits` decimals for |n1|, |n2| ≤ `window`.

    The modes of |χ|² fall as exp(−ξ/2), so those of a product of k factors fall as exp(−ξ/2k).
    A grid of N points confuses the mode n with n − N, which must lie beyond that reach. This is
    an estimate: too coarse a grid would fail to confirm a right table.
    """
    xi = 2 * order * digits * math.log(10)
    aspect, sine = float(problem.aspect), math.sin(math.radians(float(problem.angle)))
    # Along the line of a given n1, the least ξ is π aspect sine n1²/flux; likewise for n2.
    reaches = (math.sqrt(xi * problem.flux / (math.pi * sine * x)) for x in (aspect, 1 / aspect))
    first, second = (window + max(math.ceil(reach), window + 1) for reach in reaches)
    return first | 1, second | 1  # odd, so that every mode's opposite is on the grid too


def coefficients(
    problem: Problem,
    order: int,
    digits: int,
    modes: Sequence[Mode],
    shape: Shape,
    progress: bool = False,
) -> Coefficients:
    """Return these modes of every order, from a grid of that shape, for zeros fixed in (u, v)."""
    bits = bits_for(digits) + _SPARE_BITS + _SPARE_BITS_PER_ORDER * order
    size = (2 * order + 10) * math.prod(shape) * (bits // 4 + _BYTES_PER_NUMBER)
    require_memory(size, "the second method", "use a larger machine")
    grid, found = _Grid(problem, shape, bits), Coefficients()
    with meter(progress, order, "Second method") as advance:
        for k, (A, h) in enumerate(_orders(grid, order), 1):
            for n1, n2 in modes:
                twice = (2 * A, 0) if n1 == n2 == 0 else _twice_mode(h, n1, n2)
                re, im = (Fraction(int(part), 2 << bits) for part in twice)
                found[k, n1, n2] = re, im
            advance(1)
    return found


def _orders(grid: _Grid, order: int) -> Iterator[tuple[fmpz, Array]]:
    """Yield A_k and the spectrum of h^(k), for k = 1 … `order`. A product is shifted by `bits`."""
    bits, chi2 = grid.bits, grid.chi2
    rho, A = {1: chi2}, {1: fmpz(1) << bits}
    a: dict[int, fmpz] = {}
    jw: dict[int, Array] = {}  # j w_j
    h = grid.spectrum(chi2) * grid.inverse_of_2xi >> bits
    yield A[1], h
    for k in range(2, order + 1):
        jw[k - 1] = -2 * (k - 1) * grid.values(h)  # as yet without its constant
        total: Any = sum(jw[j] * rho[k - j] for j in range(1, k))
        rho[k] = (total >> bits) // (k - 1)
        a[k - 1] = -rho[k].sum() // chi2.size
        rho[k] += chi2 * a[k - 1] >> bits
        jw[k - 1] += (k - 1) * a[k - 1]
        h = h + (grid.spectrum(rho[k]) * grid.inverse_of_2xi >> bits)
        A[k] = (sum((j * a[j] * A[k - j] for j in range(1, k)), fmpz(0)) >> bits) // (k - 1)
        yield A[k], h


def _twice_mode(spectrum: Array, n1: int, n2: int) -> tuple[fmpz, fmpz]:
    """Return 2 Re f_n and 2 Im f_n, since the spectrum holds Re f_n − Im f_n."""
    here, opposite = spectrum[n1, n2], spectrum[-n1, -n2]
    return here + opposite, opposite - here


class _Grid:
    """Real periodic functions at (u, v) = (i/N1, j/N2), in units of 2^−bits.

    The transform is Hartley's, whose wave is cas x = cos x + sin x. It keeps every number real,
    and is its own inverse. A spectrum holds Re f_n − Im f_n at [n1 mod N1, n2 mod N2].
    """

    def __init__(self, problem: Problem, shape: Shape, bits: int) -> None:
        self.shape, self.bits = shape, bits
        with working_precision(bits + _SPARE_BITS):
            self.chi2 = self._whole(chi_squared(problem, shape))
            self.inverse_of_2xi = self._whole(_inverse_of_2xi(problem, shape))
            self._cas_u, self._cas_v = map(self._cas_matrix, shape)

    def values(self, spectrum: Array) -> Array:
        """Return the sum over n of spectrum[n] cas 2π(n1 u + n2 v), at each point."""
        product = self._cas_u * fmpz_mat(spectrum.tolist()) * self._cas_v
        t = np.array(product.entries(), dtype=object).reshape(self.shape) >> 2 * self.bits
        # 2 cas(x + y) = cas x cas y + cas(−x) cas y + cas x cas(−y) − cas(−x) cas(−y)
        minus_u, minus_v = (-np.arange(count) for count in self.shape)
        return np.asarray((t + t[minus_u] + t[:, minus_v] - t[minus_u][:, minus_v]) >> 1)

    def spectrum(self, values: Array) -> Array:
        """Return the mean over the points of values × cas 2π(n1 u + n2 v), for each n."""
        return self.values(values) // values.size

    def _cas_matrix(self, count: int) -> fmpz_mat:
        turns = ((arb(2 * j) / count).sin_cos_pi() for j in range(count))
        cas = self._whole(np.array([sine + cosine for sine, cosine in turns]))
        return fmpz_mat(cas[np.outer(range(count), range(count)) % count].tolist())

    def _whole(self, balls: Array) -> Array:
        scaled = balls * (fmpz(1) << self.bits)
        return np.asarray(np.frompyfunc(lambda x: x.mid().floor().unique_fmpz(), 1, 1)(scaled))


def _inverse_of_2xi(problem: Problem, shape: Shape) -> Array:
    """Return 1/(2ξ_n) in the layout of a spectrum, and 0 for n = 0."""
    sine, cosine = (problem.angle.ball() / 180).sin_cos_pi()
    aspect, scale = problem.aspect.ball(), arb.pi() / (problem.flux * sine)

    def inverse(n1: int, n2: int) -> arb:
        xi = scale * (aspect * n1**2 + n2**2 / aspect - 2 * n1 * n2 * cosine)
        return 1 / (2 * xi) if n1 or n2 else arb(0)

    first, second = ([*range(count // 2 + 1), *range(-(count // 2), 0)] for count in shape)
    return np.array([[inverse(n1, n2) for n2 in second] for n1 in first])
