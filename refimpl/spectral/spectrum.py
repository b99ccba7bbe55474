"""The layout of a real function's modes, and the work that is done on them in double precision.

A spectrum of reach (M1, M2) is an array whose entry [m1, M2 + m2] is the mode m, for 0 ≤ m1 ≤ M1
and |m2| ≤ M2. The modes with m1 < 0 are the conjugates of these. A grid of shape (N1, N2) has the
points (j1/N1, j2/N2). Doubles only ever propose a result: no bound rests on them.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from refimpl.precision import working_precision
from refimpl.spectral.lattice import Lattice

Array = NDArray[Any]
Reach = tuple[int, int]
Shape = tuple[int, int]

_MAX_GRADIENT_STEPS = 2000


def reach_of(spectrum: Array) -> Reach:
    """Return (M1, M2)."""
    return spectrum.shape[0] - 1, spectrum.shape[1] // 2


def indices(reach: Reach) -> tuple[Array, Array]:
    """Return m1 as a column and m2 as a row."""
    return np.arange(reach[0] + 1)[:, None], np.arange(-reach[1], reach[1] + 1)[None, :]


def on_modes(form: tuple[Any, Any, Any], m1: Array, m2: Array) -> Array:
    """Evaluate a quadratic form, of floats or of balls, on a column m1 and a row m2 of indices."""
    if isinstance(form[0], arb):
        m1, m2 = m1.astype(object), m2.astype(object)
    return np.asarray(m1 * m1 * form[0] + (m1 * form[1]) * m2 + m2 * m2 * form[2])


def symbol(lattice: Lattice, reach: Reach) -> Array:
    """Return |k|², the symbol of −Δ, on a spectrum's modes, in double precision."""
    with working_precision(128):
        a, b, c = map(float, lattice.laplacian_form())
    return on_modes((a, b, c), *indices(reach))


def grid_for(reach: tuple[float, float]) -> Shape:
    """Return the least even grid that resolves these modes and is fast in balls and in doubles."""
    first, second = (
        min(2 * factor << (max(math.floor(m), 0) // factor).bit_length() for factor in (2, 3, 5))
        for m in reach
    )
    return first, second


def odd_grid_for(reach: tuple[float, float]) -> Shape:
    """Return the least odd grid, as limbs need, that resolves these modes and has a fast FFT."""

    def side(least: int) -> int:
        if least > 1 << 16:  # such a size is wanted only to refuse it
            return least
        return next(n for n in itertools.count(least, 2) if pow(3 * 5 * 7 * 11 * 13, 11, n) == 0)

    first, second = (side(2 * max(math.floor(m), 1) + 1) for m in reach)
    return first, second


def resolved_by(shape: Shape) -> Reach:
    """Return the reach of a grid. Nyquist lines are left out, since they mix m with −m."""
    return (shape[0] - 1) // 2, (shape[1] - 1) // 2


def resized(spectrum: Array, reach: Reach, zero: Any = None) -> Array:
    """Cut a spectrum down, or pad it with zeros, which for objects are balls unless given."""
    old = reach_of(spectrum)
    rows, columns = min(old[0], reach[0]) + 1, min(old[1], reach[1])
    result = np.zeros((reach[0] + 1, 2 * reach[1] + 1), spectrum.dtype)
    if spectrum.dtype == object:
        result[...] = acb(0) if zero is None else zero
    kept = spectrum[:rows, old[1] - columns : old[1] + columns + 1]
    result[:rows, reach[1] - columns : reach[1] + columns + 1] = kept
    return result


def total(values: Array) -> Any:
    """Sum, over all modes, an array of a quantity that is the same at m and −m."""
    return 2 * values.sum() - values[0].sum()


def dot(first: Array, second: Array) -> float:
    """Return the mean of the product of two functions, from their spectra of doubles."""
    rows = np.einsum("ij,ij->i", *(np.ascontiguousarray(x).view(float) for x in (first, second)))
    return float(2 * rows.sum() - rows[0])


def synthesise_doubles(spectrum: Array, shape: Shape) -> Array:
    """Return the values, in double precision, of a spectrum that the grid resolves."""
    columns, padded = reach_of(spectrum)[1], np.zeros((len(spectrum), shape[1]), complex)
    padded[:, : columns + 1] = spectrum[:, columns:]
    padded[:, shape[1] - columns :] = spectrum[:, :columns]
    lines = np.fft.ifft(padded, axis=1, norm="forward", out=padded)
    return np.fft.irfft(lines, shape[0], axis=0, norm="forward")


def analyse_doubles(values: Array) -> Array:
    """Return the discrete Fourier coefficients of a grid of doubles."""
    rows, columns = resolved_by((values.shape[0], values.shape[1]))
    lines = np.fft.rfft(values, axis=0, norm="forward")[: rows + 1]
    modes = np.fft.fft(lines, axis=1, norm="forward", out=lines)
    halves = modes[:, values.shape[1] - columns :], modes[:, : columns + 1]
    return made_real(np.concatenate(halves, axis=1))


def made_real(spectrum: Array) -> Array:
    """Make the modes m and −m of the line m1 = 0 exact conjugates again, in place."""
    spectrum[0] = (spectrum[0] + spectrum[0, ::-1].conj()) / 2
    return spectrum


def conjugate_gradients(
    operator: Callable[[Array], Array], right: Array, diagonal: Array, tolerance: float
) -> Array:
    """Solve operator(x) = right for a spectrum x, preconditioned by a diagonal.

    The operator must be symmetric and positive. A mode whose diagonal is infinite stays zero.
    SciPy's routine takes the same steps, but importing it takes longer than most solves.
    """
    solution, remainder, inverse = np.zeros_like(right), made_real(right.copy()), 1 / diagonal
    direction = remainder * inverse
    size = first_size = dot(remainder, direction)
    for _ in range(_MAX_GRADIENT_STEPS):
        if size <= first_size * tolerance**2:
            break
        image = operator(direction)
        length = size / dot(direction, image)
        solution += length * direction
        remainder -= length * image
        smoothed = remainder * inverse
        previous, size = size, dot(remainder, smoothed)
        direction *= size / previous
        direction += smoothed
    return solution
