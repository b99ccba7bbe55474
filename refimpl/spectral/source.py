"""Functions whose modes fall as a Gaussian, such as |χ|², and the symmetry that they show.

The symmetry is read off the modes, and no proof relies on the reading: whatever symmetrising
changes is counted in the error, with the rounding and the modes left out.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from flint import acb, arb

from refimpl.precision import working_precision
from refimpl.problem import Mode
from refimpl.spectral.exact_spectrum import ExactSpectrum, whole_units
from refimpl.spectral.grid import CONSTANT_GUARD_BITS
from refimpl.spectral.lattice import Lattice
from refimpl.spectral.limbs import nearest_integer
from refimpl.spectral.symmetry import Motion, Symmetry

#: Spectra are this much finer than is asked, so that their own rounding does not count.
SOURCE_GUARD_BITS = 16


@dataclass(frozen=True)
class Gaussians:
    """Real functions f_0, f_1, … with |f_k,n| ≤ envelope[k] · exp(−rate · ξ_n).

    `mode(n)` lists their modes n, in the problem's own labels, at FLINT's current precision.
    """

    mode: Callable[[Mode], list[acb]]
    envelope: list[arb]
    rate: arb

    def spectra(self, lattice: Lattice, bits: int, box: Mode | None = None) -> list[ExactSpectrum]:
        """Round the modes that matter at 2^-bits, or those of them that lie in `box`."""
        bits += SOURCE_GUARD_BITS
        with working_precision(128):
            # Beyond this ξ a mode is below one unit, so it is left at zero.
            height = max(arb(1), *(size.upper() for size in self.envelope)).log()
            cutoff = ((bits * arb(2).log() + height) / self.rate).upper()
            (a, b, c), reach = lattice.xi_form(), lattice.box_for(float(cutoff))
            if box is not None:
                reach = min(box[0], reach[0]), min(box[1], reach[1])
            tail = lattice.gaussian_tail(reach, self.rate)
            shape = (len(self.envelope), reach[0] + 1, 2 * reach[1] + 1)
            re, im = np.zeros(shape, object), np.zeros(shape, object)
            full = math.ceil(float(cutoff * self.rate) / math.log(2))
            for m1, column in np.ndindex(shape[1:]):
                m2 = column - reach[1]
                xi = a * (m1 * m1) + b * (m1 * m2) + c * (m2 * m2)
                if (m1, m2) >= (0, 0) and not xi > cutoff:
                    # A small mode needs fewer significant bits.
                    quarters = max(math.ceil(4 * (1 - float(xi / cutoff))), 1)
                    with working_precision(full * quarters // 4 + CONSTANT_GUARD_BITS):
                        for k, term in enumerate(self.mode(lattice.given_mode(m1, m2))):
                            re[k, m1, column] = nearest_integer(term.real, bits)
                            im[k, m1, column] = nearest_integer(term.imag, bits) if m1 or m2 else 0
            re[:, 0, : reach[1]] = re[:, 0, : reach[1] : -1]
            im[:, 0, : reach[1]] = -im[:, 0, : reach[1] : -1]
            rounding = 2 * (2 * reach[0] + 1) * shape[2]  # each part of a mode is within a unit
            return [
                ExactSpectrum(
                    x, y, 1 << bits, rounding + whole_units(tail * size, 1 << bits), False
                )
                for x, y, size in zip(re, im, self.envelope, strict=True)
            ]


def find_symmetry(
    lattice: Lattice, spectra: Sequence[ExactSpectrum], box: Mode | None = None
) -> tuple[Symmetry, bool]:
    """Return the largest symmetry of the lattice, box and spectra, and whether it is centred.

    It is sought about the origin and, if the problem gives the zeros, about their centroid.
    """

    @cache
    def views(centred: bool) -> Sequence[ExactSpectrum]:
        return [each.translated(lattice, 1) for each in spectra] if centred else spectra

    @cache
    def holds(motion: Motion, centred: bool) -> bool:
        rows, columns = (np.arange(-m, m + 1) for m in spectra[0].reach)
        m1, m2 = (index.ravel() for index in np.meshgrid(rows, columns))
        changes = (s.hartley(m1, m2) - s.hartley(*motion.move(m1, m2)) for s in views(centred))
        return all(abs(change).max() <= 16 for change in changes)

    return next(
        (symmetry, centred)
        for symmetry in lattice.symmetries(box)
        for centred in (False, True)[: 1 + (lattice.problem.zeros is not None)]
        if all(holds(motion, centred) for motion in symmetry.group[1:])
    )
