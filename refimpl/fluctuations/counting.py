"""How many eigenvalues H has below a gap: docs/proofs/vibrations.md, section 2.

Cut the modes at |k|² < K, and let P project on those kept. The others can lower an eigenvalue
below the `ceiling` μ̄ only as far as the matrix

    S = P(−Δ + ρ)P − (Pρ²P − (PρP)²)/(K − μ̄)

allows. LAPACK proposes the eigenvectors of S, and exact products of whole numbers check them.
The basis is Hartley's, cas(k·x) = cos + sin, in which every matrix is real.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from flint import arb

from refimpl.errors import AccuracyError
from refimpl.limits import require_memory
from refimpl.precision import working_precision
from refimpl.spectral import ExactSpectrum, Function, Lattice
from refimpl.spectral.blas import whole_product
from refimpl.spectral.spectrum import Array, Reach, on_modes

_BITS = 26  # of a factor, so that a product is exact in a double
_ROUNDING = 2.0**-45  # covers a few operations on doubles, relative to their largest operand
_SPARE_LEVELS = 12
_LEAST_GAP = 0.2  # of the mean spacing of the levels
_ATTEMPTS = 4
_BYTES_PER_ENTRY = 56


@dataclass(frozen=True)
class Census:
    """H has at most as many eigenvalues below `floor` as there are `vectors`.

    Those are spectra of doubles, near the lowest eigenfunctions. `size` counts the modes kept.
    """

    floor: arb
    vectors: Array
    size: int


class Cut:
    """The modes m with |k|² below about `level`. All others have |k|² ≥ `beyond`."""

    def __init__(self, lattice: Lattice, level: float) -> None:
        with working_precision(128):
            a, b, c = form = lattice.laplacian_form()
            rates = a - b * b / (4 * c), c - b * b / (4 * a)  # |k|² ≥ rate_i m_i²
            first, second = (int(math.sqrt(level / float(rate))) for rate in rates)
            m1, m2 = np.mgrid[-first : first + 1, -second : second + 1]
            balls = on_modes(form, m1, m2)
            kept = balls.astype(float) < level
            edges = rates[0] * (first + 1) ** 2, rates[1] * (second + 1) ** 2
            self.beyond = min(ball.lower() for ball in (*balls[~kept], *edges))
        self.reach: Reach = first, second
        self.m1, self.m2, self.symbol = m1[kept], m2[kept], balls[kept].astype(float)

    def multiplication(self, spectrum: ExactSpectrum) -> Array:
        """Formula (2): return the matrix of a polynomial, in units of 2^-26, to within one unit."""
        m1, m2 = np.mgrid[tuple(slice(-2 * m, 2 * m + 1) for m in self.reach)]
        here = spectrum.hartley(m1.ravel(), m2.ravel()).reshape(m1.shape)  # Re − Im
        cosines, sines = (
            (((doubled << _BITS) // spectrum.scale + 1) >> 1).astype(float).ravel()
            for doubled in (here + here[::-1, ::-1], here - here[::-1, ::-1])
        )
        places, middle = self.m1 * m1.shape[1] + self.m2, m1.size // 2
        return np.asarray(
            cosines[middle + places[:, None] - places] + sines[middle + places[:, None] + places]
        )

    def spectra(self, columns: Array) -> Array:
        """Return the spectra of the functions whose Hartley coefficients are these columns."""
        first, second = self.reach
        hartley = np.zeros((columns.shape[1], 2 * first + 1, 2 * second + 1))
        hartley[:, self.m1 + first, self.m2 + second] = columns.T
        here, opposite = hartley[:, first:], hartley[:, first::-1, ::-1]
        return np.asarray((opposite + here) / 2 + 0.5j * (opposite - here))


def ceiling_for(lattice: Lattice, count: int) -> float:
    """Return a level that is likely to lie above a gap after the lowest `count` eigenvalues.

    The j-th eigenvalue of H is at most 1 above the j-th of −Δ.
    """
    with working_precision(64):
        a, b, c = map(float, lattice.laplacian_form())
    wanted = count + _SPARE_LEVELS
    m1, m2 = np.mgrid[-wanted : wanted + 1, -wanted : wanted + 1]
    return float(np.sort(on_modes((a, b, c), m1, m2), axis=None)[wanted]) + 1


def level_for(ceiling: float) -> float:
    """Return the K to cut at, for eigenvalues up to `ceiling`."""
    return ceiling + max(1, ceiling / 2)


def require_room(lattice: Lattice, level: float) -> None:
    """Refuse a cut whose matrices do not fit in memory. Weyl's law gives their size."""
    with working_precision(64):
        size = min(float(lattice.area() * level / (4 * arb.pi())), 1e100)
    require_memory(
        _BYTES_PER_ENTRY * size * size,
        f"counting the eigenvalues among {size:.3g} modes",
        "choose a smaller area. On so large a torus the bound states are those of --plane",
    )


def census(density: Function, distance: arb, count: int) -> Census:
    """Find the first clear gap after `count` eigenvalues, and prove how many lie below it.

    The true ρ is within `distance`, at every point, of a function that `density` encloses.
    """
    lattice, polynomial = density.grid.lattice, density.midpoint()
    first, second = polynomial.exact(), (polynomial * polynomial).exact()
    error = distance + density.error
    # 0 ≤ ρ ≤ 1, so the squares differ by at most error · (2 + error).
    errors = error + first.distance(), error * (2 + error) + second.distance()
    ceiling = ceiling_for(lattice, count)
    for _ in range(_ATTEMPTS):
        require_room(lattice, level_for(ceiling))
        found = _census(Cut(lattice, level_for(ceiling)), (first, second), errors, ceiling, count)
        if found is not None:
            return found
        ceiling *= 1.5
    raise AccuracyError(f"no gap was found after {count} eigenvalues: try another count")


def _census(
    cut: Cut,
    powers: tuple[ExactSpectrum, ExactSpectrum],
    errors: tuple[arb, arb],
    ceiling: float,
    count: int,
) -> Census | None:
    size, unit = len(cut.symbol), 2.0**-_BITS
    weight = math.nextafter(float((1 / (cut.beyond - ceiling)).upper()), math.inf)
    density = cut.multiplication(powers[0])
    leak = cut.multiplication(powers[1]) * unit - whole_product(density, density) * unit**2
    lowered = np.diag(cut.symbol) + density * unit - weight * leak
    del density
    first, second = (error + size * unit for error in errors)
    slip = first + weight * (second + first * (2 + first))  # formula (3)
    slip += size * _ROUNDING * (cut.beyond + 2 + 4 * weight)

    levels, vectors = np.linalg.eigh(lowered)
    low = vectors[:, : np.count_nonzero(levels[:-1] < ceiling)]
    quotients = levels[: low.shape[1]] + weight * (low * (leak @ low)).sum(axis=0)
    del leak
    gaps = np.minimum(levels[1:], ceiling)[: len(quotients)] - np.maximum.accumulate(quotients)
    clear = np.flatnonzero(gaps > _LEAST_GAP * (levels[-1] - levels[0]) / size + 4 * float(slip))
    if not (clear := clear[clear >= count - 1]).size:
        return None
    number = int(clear[0]) + 1
    floor = lower_bound(lowered, levels, vectors, number) - slip
    return Census(floor.min(arb(ceiling)).lower(), cut.spectra(vectors[:, :number]), size)


def lower_bound(matrix: Array, levels: Array, vectors: Array, number: int) -> arb:
    """Formula (4): bound from below all but `number` eigenvalues of a symmetric matrix.

    The `levels` and `vectors` may be anything. The bound is sharp if they are the matrix's own.
    """
    level, size = float(levels[number]), len(matrix)
    spread = float(abs(levels - level).max())
    scale = 2.0 ** math.floor(_BITS - math.log2(spread) / 2)
    factor = np.rint(vectors * (scale * np.sqrt(abs(levels - level))))
    signs = np.where(np.arange(size) < number, -1, 1)
    left = matrix - whole_product(factor * signs, factor.T) / scale**2
    left[np.diag_indices(size)] -= level
    frobenius = math.sqrt(np.einsum("ij,ij->", left, left)) * (1 + size * size * _ROUNDING)
    largest = float(abs(matrix).max() + abs(left).max()) + abs(level)
    return level - arb(frobenius) - size * _ROUNDING * arb(largest)
