"""The few norms of a polynomial that the error bounds are built from.

Norms are Wiener's, ‖f‖ = Σ |f_m|. All balls here are upper bounds, at FLINT's current precision.
See docs/proofs/spectral.md, section 5.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from flint import arb
from numpy.typing import NDArray

from refimpl.precision import to_ball
from refimpl.spectral.arrays import Modes
from refimpl.spectral.limbs import FLOAT_SLACK, Floats


@dataclass(frozen=True)
class Sketch:
    """Bounds on a trigonometric polynomial p that stands for a function f and for grid values g.

    `mean` bounds |p_0|; `wiggle` and `peak` bound the sum and the largest of the other |p_m|;
    `lines[i][m − 1]` bounds their sum over |m_i| = m ≥ 1; and `slack` ≥ ‖f − p‖ + ‖p − g‖.
    """

    mean: arb
    wiggle: arb
    peak: arb
    lines: tuple[list[arb], list[arb]]
    slack: arb

    @property
    def norm(self) -> arb:
        """A bound on ‖p‖."""
        return self.mean + self.wiggle

    @classmethod
    def of(cls, modes: Modes) -> Sketch:
        """Sketch a polynomial that is one transform away from its grid values."""
        grid, (sizes, tops) = modes.grid, moduli(modes)
        width, length, bits = grid.numbers.width, grid.numbers.length, grid.numbers.fraction_bits
        sizes[0] = 0
        weighted = sizes * grid.orbits.sizes
        units = [arb((1, width * t - bits)) for t in range(length)]

        def by_line(axis: int) -> Floats:
            """Sum at [line, t] the moduli that are counted in units of B^t."""
            bins = abs(grid.orbits.members[axis]).astype(np.intp) * length + tops
            sums = np.bincount(bins, weighted, (grid.box[axis] + 1) * length)
            return np.asarray(sums, float).reshape(-1, length)

        def totals(sums: Floats) -> list[arb]:
            """Add up each row in units of its highest term, beside which underflow is nothing."""
            highest = ((sums > 0) * np.arange(length)).max(axis=1)
            shifts = width * (np.arange(length) - highest[:, None])
            rows = np.ldexp(sums, shifts).sum(axis=1) * FLOAT_SLACK
            return [units[t] * row for t, row in zip(highest.tolist(), rows.tolist(), strict=True)]

        first, second = by_line(0), by_line(1)
        if grid.symmetry.swaps:  # half of an orbit's members have their indices exchanged
            first = second = (first + second) / 2
        top = tops[sizes > 0].max(initial=0)
        largest = np.zeros(length)
        largest[top] = np.ldexp(sizes, width * np.minimum(tops - top, 0)).max()
        wiggle, peak, *lines = totals(np.vstack([first.sum(axis=0), largest, first[1:]]))
        others = lines if second is first else totals(second[1:])
        mean = abs(to_ball(modes.mean())).upper()
        return cls(mean, wiggle, peak, (lines, others), grid.transform_error())

    def times(self, factor: int) -> Sketch:
        """Sketch a multiple."""
        first, second = ([factor * total for total in line] for line in self.lines)
        mean, wiggle, peak = factor * self.mean, factor * self.wiggle, factor * self.peak
        return Sketch(mean, wiggle, peak, (first, second), factor * self.slack)

    def loosened(self, distance: arb) -> Sketch:
        """Let the polynomial stand for a function that is `distance` further from it."""
        return replace(self, slack=self.slack + distance)


def moduli(modes: Modes) -> tuple[Floats, NDArray[np.int32]]:
    """Return (s, t) with |f_m| ≤ s B^t ulps, but for rounding, from |f_m|² = (H_m² + H_{−m}²)/2."""
    numbers, opposites = modes.grid.numbers, modes.grid.orbits.opposites
    sizes, tops = numbers.magnitudes(modes.limbs)
    if (-1, -1) in modes.grid.symmetry.sign_changes:
        return sizes, tops
    common = np.maximum(tops, tops[opposites])
    squares = np.ldexp(sizes, numbers.width * (tops - common)) ** 2
    return np.sqrt((squares + squares[opposites]) / 2), common


def root_mean_square(modes: Modes) -> arb:
    """Bound the root mean square of a polynomial, by Parseval's formula, however small it is."""
    numbers = modes.grid.numbers
    sizes, tops = numbers.magnitudes(modes.limbs)
    top = int(tops.max())
    squares = np.ldexp(sizes, numbers.width * (tops - top)) ** 2
    mean_square = float((squares * modes.grid.orbits.sizes).sum()) * FLOAT_SLACK
    return (arb(mean_square).sqrt() * arb((1, numbers.width * top)) * modes.grid.ulp()).upper()
