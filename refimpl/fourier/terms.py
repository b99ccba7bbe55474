"""From the working arrays to decimals: the problem's own labels and origin, and the A_k."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache

import numpy as np
from flint import arb

from refimpl.precision import bits_for, to_ball, to_fraction, working_precision
from refimpl.problem import Mode
from refimpl.problem.decimal_forms import round_up
from refimpl.spectral import Grid, Modes
from refimpl.spectral.limbs import nearest_integer
from refimpl.spectral.symmetry import INVERSION

_HALF_ROOT_TWO = Fraction(7072, 10000)


class Rounding:
    """Rounds the modes n > (0, 0) of a window, or of the whole box, to `digits` decimals."""

    def __init__(self, grid: Grid, digits: int, window: int | None) -> None:
        self._grid, self._centred, self._digits = grid, grid.centred, digits
        m1, m2 = np.meshgrid(*(np.arange(-cutoff, cutoff + 1) for cutoff in grid.box))
        n1, n2 = grid.lattice.given_mode(m1, m2)
        keep = (n1 > 0) | ((n1 == 0) & (n2 > 0))
        if window is not None:
            keep &= np.maximum(n1, np.abs(n2)) <= window
        self._labels: list[Mode] = list(zip(n1[keep].tolist(), n2[keep].tolist(), strict=True))
        self._places = [grid.orbits.of(sign * m1[keep], sign * m2[keep]) for sign in (1, -1)]
        self._phase = cache(self._exact_phase)
        if grid.centred:
            with grid.precision():
                self._centre = grid.lattice.centroid()

    def _exact_phase(self, mode: Mode) -> tuple[int, int]:
        """Return exp(−2πi n·centre), which moves the origin back."""
        bits, (m1, m2) = self._grid.numbers.constant_bits, self._grid.lattice.reduced_mode(*mode)
        with self._grid.precision():
            sine, cosine = (-2 * (m1 * self._centre[0] + m2 * self._centre[1])).sin_cos_pi()
            return nearest_integer(cosine, bits), nearest_integer(sine, bits)

    def rounded(self, h: Modes) -> dict[Mode, tuple[int, int]]:
        """Return the complex modes that do not round to zero, in units of 10^-digits."""
        numbers, modes = self._grid.numbers, h.limbs
        # A mode with no higher limb than these is below a quarter of the last decimal.
        negligible = max(0, (numbers.fraction_bits - bits_for(self._digits) - 2) // numbers.width)
        visible = np.count_nonzero(modes[negligible:], axis=0)
        chosen = np.flatnonzero(visible[self._places[0]] | visible[self._places[1]])
        plus, minus = (numbers.to_integers(modes[:, places[chosen]]) for places in self._places)
        shift = numbers.fraction_bits + 1 + self._centred * numbers.constant_bits
        scale, half = 10**self._digits, 1 << (shift - 1)
        table = {}
        for index, here, opposite in zip(chosen.tolist(), plus, minus, strict=True):
            label, re, im = self._labels[index], here + opposite, opposite - here
            if self._centred:
                cosine, sine = self._phase(label)
                re, im = re * cosine - im * sine, re * sine + im * cosine
            units = (re * scale + half) >> shift, (im * scale + half) >> shift
            if units != (0, 0):
                table[label] = units
        return table

    def error(self, computed: arb) -> Decimal:
        """Add the rounding of the print, and the ulp that moving the origin back may cost."""
        real = INVERSION in self._grid.symmetry.group and not self._centred
        rounding = (Fraction(1, 2) if real else _HALF_ROOT_TWO) / 10**self._digits
        ulp = Fraction(1, 1 << self._grid.numbers.fraction_bits)
        with working_precision(64):
            return round_up(to_fraction(computed.upper()) + rounding + ulp)


def normalisation(grid: Grid, slope_means: Sequence[Fraction], errors: Sequence[arb]) -> list[arb]:
    """Enclose the A_k of the paper's eq. (2.20), from A_1 = 1 and k A_{k+1} = Σ j a_j A_{k+1−j}.

    errors[j] bounds the error of a_j.
    """
    with grid.precision():
        slopes = [
            to_ball(slope_means[j - 1]) + arb(0, j * errors[j]) for j in range(1, len(errors))
        ]
        terms = [arb(1)]
        for k in range(1, len(errors)):
            terms.append(
                sum((s * t for s, t in zip(slopes, terms[::-1], strict=False)), arb(0)) / k
            )
    return terms
