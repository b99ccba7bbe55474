"""The plain transforms: FLINT's, on arrays of balls, with no limbs, no symmetry and no BLAS.

Both sides of the grid are even. Its values pass through one line of constant j2 at a time, so a
whole grid of balls is never held. Everything works at FLINT's current precision.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from flint import acb, arb

from refimpl.progress import Advance
from refimpl.spectral.spectrum import Array, Shape, indices, resolved_by


def synthesise(spectrum: Array, shape: Shape) -> Iterator[Array]:
    """Yield a function's values on each line of the grid, as real balls."""
    rows = np.array([_evaluate(row, shape[1]) for row in spectrum], dtype=object)
    for j2 in range(0, shape[1], 2):
        # Two real lines travel as the two parts of one complex line.
        first, second = rows[:, j2], rows[:, j2 + 1] * acb(0, 1)
        packed = np.concatenate([np.conjugate((first - second)[:0:-1]), first + second])
        values = _evaluate(packed, shape[0])
        yield np.array([value.real for value in values], dtype=object)
        yield np.array([value.imag for value in values], dtype=object)


def _evaluate(modes: Array, side: int) -> list[acb]:
    """Return Σ_m modes[M + m] exp(2πi m j/side) for each j."""
    folded = np.full(side, acb(0), dtype=object)
    places = (len(modes) // 2 - np.arange(len(modes))) % side
    if len(modes) <= side:
        folded[places] = modes
    else:
        np.add.at(folded, places, modes)
    return list(acb.dft(folded.tolist()))


def analyse(lines: Iterable[Array], shape: Shape, advance: Advance) -> Array:
    """Return the discrete Fourier coefficients of a grid's lines, reporting each fraction done."""
    reach, stream = resolved_by(shape), iter(lines)
    m1, m2 = (index.ravel() for index in indices(reach))
    rows = np.empty((len(m1), shape[1]), dtype=object)
    for j2, (first, second) in enumerate(zip(stream, stream, strict=True)):
        packed: Array = np.array(acb.dft(list(map(acb, first, second))), dtype=object)
        forward, mirrored = packed[m1], np.conjugate(packed[-m1])
        rows[:, 2 * j2] = forward + mirrored
        rows[:, 2 * j2 + 1] = (mirrored - forward) * acb(0, 1)
        advance(2 / shape[1])
    scale = 1 / arb(2 * shape[0] * shape[1])
    for row in rows:
        row[:-1] = np.array(acb.dft(row.tolist()), dtype=object)[m2] * scale
    return rows[:, :-1]
