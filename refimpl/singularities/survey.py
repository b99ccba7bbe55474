"""The recurrence in double precision, for when only the coefficients' trend is wanted.

A proved series needs hundreds of guard digits just where the radius is small. The radius is an
estimate anyway, so this runs on plain doubles, twice, on different grids. The runs share neither
their aliasing nor their rounding, and their difference estimates the error.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from flint import arb
from numpy.typing import NDArray

from refimpl.fourier.density import density_of
from refimpl.limits import require_memory
from refimpl.precision import working_precision
from refimpl.problem import Mode, Problem
from refimpl.progress import Advance, meter
from refimpl.singularities.sequences import Floats, Sequences, leading_parts
from refimpl.spectral import Lattice
from refimpl.theta.lowest_level import LowestLevel

Shape = tuple[int, ...]
Density = dict[Mode, NDArray[np.complex128]]

_XI_PER_ORDER = 20  # modes fall as exp(−ξ/order), and alias to the lowest ones only in pairs
_XI_OF_DENSITY = 110  # beyond this, the modes of |χ|² are below a double's precision
_LARGEST = 1e100
_ENOUGH = 60  # reliable orders; with fewer, a long torus is worth a slower second try


def survey(problem: Problem, order: int, progress: bool) -> Sequences:
    """Return the leading sequences, as far toward `order` as they stay reliable."""
    lattice = Lattice.reduced(problem)
    found = _two_runs(lattice, order, progress, pointwise=False)
    if found.order < min(order, _ENOUGH) and problem.offsets is None and _elongation(lattice) > 2:
        return _two_runs(lattice, order, progress, pointwise=True)
    return found


def _two_runs(lattice: Lattice, order: int, progress: bool, *, pointwise: bool) -> Sequences:
    from scipy.fft import next_fast_len

    problem, box = lattice.problem, lattice.box_for(_XI_OF_DENSITY + _XI_PER_ORDER * order)
    coarse = tuple(next_fast_len(2 * reach + 1, real=True) for reach in box)
    fine = tuple(next_fast_len(side + 1, real=True) for side in coarse)
    histories = 2 if problem.offsets is None else 5
    needed = 8 * math.prod(fine) * (histories * order + 12)
    require_memory(needed, f"order {order} for flux {problem.flux}", "lower the order")
    density = _density(lattice, order)
    parts = leading_parts({n: (c[0].real, c[0].imag) for n, c in density.items() if any(n)})
    runs = []
    with meter(progress, order * (order + 1), "coefficients") as advance:
        for shape in (coarse, fine):
            chi2 = _evaluated(lattice, shape) if pointwise else _synthesised(density, shape)
            runs.append(_recurrence(chi2, _xi(lattice, shape), order, parts, advance))
    (rough, rough_scale), (values, scale) = runs
    rough *= (scale / rough_scale) ** np.arange(1, order + 1)
    return Sequences(values, np.abs(values - rough), scale).reliable()


def _recurrence(
    chi2: Floats, xi: Floats, order: int, parts: list[tuple[Mode, int]], advance: Advance
) -> tuple[Floats, float]:
    """Return A and the chosen parts of h as series in ε/scale, and the scale.

    It follows the slopes k w_k and exp(w), then multiplies by |χ|², which may be a series too.
    """
    shape, scale = chi2.shape[1:], 1.0
    slopes, exponentials = np.zeros((2, order + 1, *shape))
    values, means = np.zeros((1 + len(parts), order)), np.zeros(order + 1)
    h, rho, exponentials[0], values[0, 0] = np.zeros(xi.shape, complex), chi2[0], 1, 1
    for k in range(1, order + 1):
        h = scale * (h + np.fft.rfft2(rho, norm="forward") / (2 * xi))
        values[1:, k - 1] = [(h[mode].real, h[mode].imag)[part] for mode, part in parts]
        slopes[k] = -2 * k * np.fft.irfft2(h, shape, norm="forward")
        exponentials[k] = _convolve(slopes[1 : k + 1], exponentials[:k]) / k
        rho = _convolve(chi2[: k + 1], exponentials[: k + 1][-len(chi2) :])
        a = -rho.mean()
        means[k], rho = k * a, rho + a * chi2[0]
        slopes[k] += k * a
        exponentials[k] += a
        if k < order:
            values[0, k] = means[1 : k + 1] @ values[0, k - 1 :: -1] / k
        if (size := np.abs(exponentials[k]).max()) > _LARGEST:
            factor = size ** (-1 / k)
            for history in (slopes, exponentials, chi2, means, values.T):
                history.T[...] *= factor ** np.arange(len(history))
            values[1:] *= factor
            h, rho, scale = h / size, rho / size, scale * factor
        advance(k)
    values[0] *= scale
    return values, scale


def _convolve(left: Floats, right: Floats) -> Floats:
    """Return Σ_j left[j] · right[−1 − j], pointwise."""
    return np.asarray(np.einsum("kij,kij->ij", left, right[::-1]))


def _xi(lattice: Lattice, shape: Shape) -> Floats:
    """Return ξ on a real transform's modes, infinite on those that h lacks: 0 and Nyquist's."""
    with working_precision(64):
        a, b, c = map(float, lattice.xi_form())
    m1 = np.fft.ifftshift(np.arange(shape[0]) - shape[0] // 2)[:, None]
    m2 = np.arange(shape[1] // 2 + 1)
    lacking = (2 * abs(m1) == shape[0]) | (2 * m2 == shape[1]) | ((m1 == 0) & (m2 == 0))
    return np.where(lacking, np.inf, a * m1 * m1 + b * m1 * m2 + c * m2 * m2)


def _density(lattice: Lattice, order: int) -> Density:
    """Return the orders of |χ|² on the modes with m2 ≥ 0, which a real transform stores."""
    first, second = lattice.box_for(_XI_OF_DENSITY)
    with working_precision(96):
        density = density_of(lattice.problem, order)
        modes = product(range(-first, first + 1), range(second + 1))
        return {
            m: np.array(list(map(complex, density.mode(lattice.given_mode(*m))))) for m in modes
        }


def _elongation(lattice: Lattice) -> float:
    with working_precision(64):
        a, _, c = map(float, lattice.xi_form())
    return math.sqrt(max(a / c, c / a))


def _synthesised(density: Density, shape: Shape) -> Floats:
    """Return each order of |χ|² on the grid."""
    modes = np.zeros((len(density[0, 0]), shape[0], shape[1] // 2 + 1), complex)
    for (m1, m2), orders in density.items():
        modes[:, m1, m2] = orders
    return np.fft.irfft2(modes, shape, norm="forward")


def _evaluated(lattice: Lattice, shape: Shape) -> Floats:
    """Return |χ|² point by point, which is slow but keeps its tiny values.

    On a long torus they fall below a transform's rounding, just where exp(w) is huge.
    """
    (a, b), (c, d), values = (
        lattice.given_mode(1, 0),
        lattice.given_mode(0, 1),
        np.empty((1, *shape)),
    )
    cancelled = math.ceil(1.2 * (lattice.problem.flux - 1) * _elongation(lattice))
    with working_precision(96 + 2 * cancelled):
        level = LowestLevel.of(lattice.problem)
        for i, j in np.ndindex(shape):
            x, y = arb(i) / shape[0], arb(j) / shape[1]
            values[0, i, j] = float(abs(level.chi(d * x - b * y, a * y - c * x))) ** 2
    return values
