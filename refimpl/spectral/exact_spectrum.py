"""A spectrum of exact rationals: the form in which functions enter the engine and leave it.

It belongs to no grid, has no symmetry, and refers to the problem's own origin.
See docs/proofs/spectral.md, section 7.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

from refimpl.precision import working_precision
from refimpl.spectral.arrays import Modes
from refimpl.spectral.grid import CONSTANT_GUARD_BITS, Grid
from refimpl.spectral.lattice import Lattice
from refimpl.spectral.limbs import FLOAT_SLACK, nearest_integer
from refimpl.spectral.spectrum import Array, Reach, indices, reach_of, resized, total
from refimpl.spectral.symmetry import INVERSION


def whole_units(bound: arb, scale: int) -> int:
    """Round a bound up to a whole number of units of 1/scale."""
    mantissa, exponent = map(int, (bound * scale).upper().man_exp())
    return mantissa << exponent if exponent >= 0 else -(-mantissa >> -exponent)


@dataclass(frozen=True, eq=False, repr=False)
class ExactSpectrum:
    """The modes (re + i im)/scale of a real polynomial, as two spectra of Python integers.

    It stands for a function that is within error/scale of it in Wiener's norm. If `banded`, that
    function too has no mode beyond the reach.
    """

    re: Array
    im: Array
    scale: int
    error: int = 0
    banded: bool = True

    @classmethod
    def of(cls, modes: Modes, scale: int) -> ExactSpectrum:
        """Round a grid's modes to units of 1/scale."""
        grid, numbers = modes.grid, modes.grid.numbers
        is_even = INVERSION in grid.symmetry.group
        # Re f_m and Im f_m are (H_−m ± H_m)/2. Rounding each H first keeps the symmetry exact.
        shift = numbers.fraction_bits + (not is_even)
        units = np.empty(len(grid.orbits), object)
        for part in numbers.chunks(len(units)):
            ulps = numbers.to_integers(modes.limbs[:, part])
            units[part] = [((x * scale >> (shift - 1)) + 1) >> 1 for x in ulps]
        here = units[grid.orbits.numbers[grid.box[0] :]]
        if is_even:
            spectrum = cls(here, np.zeros_like(here), scale, grid.points)
        else:
            opposite = units[grid.orbits.numbers[grid.box[0] :: -1, ::-1]]
            spectrum = cls(opposite + here, opposite - here, scale, grid.points)
        return spectrum.translated(grid.lattice, -1) if grid.centred else spectrum

    @property
    def reach(self) -> Reach:
        """The reach of the spectrum."""
        return reach_of(self.re)

    @property
    def count(self) -> int:
        """The number of modes within the reach, of both signs."""
        return (2 * self.reach[0] + 1) * (2 * self.reach[1] + 1)

    def distance(self) -> arb:
        """Return error/scale."""
        return arb(fmpq(self.error, self.scale))

    def trimmed(self) -> ExactSpectrum:
        """Drop the outer lines that are zero. The function may have modes there, if inexact."""
        m1, column = np.nonzero(self.re.astype(bool) | self.im.astype(bool))
        reach = int(m1.max(initial=0)), int(abs(column - self.reach[1]).max(initial=0))
        banded = self.banded and (not self.error or reach == self.reach)
        re, im = (resized(part, reach, 0) for part in (self.re, self.im))
        return replace(self, re=re, im=im, banded=banded)

    def balls(self) -> Array:
        """Enclose the polynomial's modes at FLINT's current precision."""
        unit = 1 / arb(self.scale)
        return np.asarray(np.frompyfunc(lambda x, y: acb(x, y) * unit, 2, 1)(self.re, self.im))

    def doubles(self) -> Array:
        """Return the polynomial's modes in double precision."""
        spectrum = np.empty(self.re.shape, complex)
        for exact, part in ((self.re, spectrum.real), (self.im, spectrum.imag)):
            if self.scale < 10**200:
                part[...] = exact.astype(float) / float(self.scale)
            else:
                part[...] = exact / self.scale
        return spectrum

    def lines(self) -> tuple[list[arb], list[arb]]:
        """For each axis i, bound Σ |mode| of the polynomial over the lines |m_i| = 0, 1, …."""
        if max(max(part.max(), -part.min()) for part in (self.re, self.im)) < 1 << 500:
            re, im = self.re.astype(float), self.im.astype(float)
            moduli = np.sqrt(re * re + im * im) * FLOAT_SLACK
        else:
            moduli = np.frompyfunc(_modulus, 2, 1)(self.re, self.im)
        moduli[1:] *= 2
        columns, middle = moduli.sum(axis=0), self.reach[1]
        pairs = [columns[middle], *(columns[middle + 1 :] + columns[:middle][::-1])]
        first, second = (
            [arb(x) / self.scale for x in sums] for sums in (moduli.sum(axis=1), pairs)
        )
        return first, second

    def hartley(self, m1: Array, m2: Array) -> Array:
        """Return Re f_m − Im f_m, in units, at any modes."""
        inside = np.flatnonzero((abs(m1) <= self.reach[0]) & (abs(m2) <= self.reach[1]))
        signs = np.where(m1[inside] < 0, -1, 1)
        places = signs * m1[inside], signs * m2[inside] + self.reach[1]
        values, im = np.zeros(len(m1), object), self.im[places]
        values[inside] = self.re[places] - signs * im if im.any() else self.re[places]
        return values

    def translated(self, lattice: Lattice, sign: int) -> ExactSpectrum:
        """Move the origin to the zeros' centroid, or with sign −1 back. Each mode loses a unit."""
        bits = max(int(abs(part).max()).bit_length() for part in (self.re, self.im)) + 8
        with working_precision(bits + CONSTANT_GUARD_BITS):
            (cosines, sines), (across, up) = (
                _phases(sign * x, m.ravel().tolist(), bits)
                for x, m in zip(lattice.centroid(), indices(self.reach), strict=True)
            )
        re, im, half = np.empty_like(self.re), np.empty_like(self.im), 1 << (bits - 1)
        for m1, (cosine, sine) in enumerate(zip(cosines, sines, strict=True)):
            c, s = (across * cosine - up * sine) >> bits, (across * sine + up * cosine) >> bits
            re[m1] = (self.re[m1] * c - self.im[m1] * s + half) >> bits
            im[m1] = (self.re[m1] * s + self.im[m1] * c + half) >> bits
        middle = self.reach[1]
        re[0, :middle], im[0, :middle] = re[0, :middle:-1], -im[0, :middle:-1]
        return replace(self, re=re, im=im, error=self.error + self.count)

    def folded(self, box: Reach) -> ExactSpectrum:
        """Move the modes outside a box to their aliases inside, which keeps the grid's values."""
        if self.reach[0] <= box[0] and self.reach[1] <= box[1]:
            return self
        m1, m2 = np.broadcast_arrays(*indices(self.reach))
        outside = (m1 > box[0]) | (abs(m2) > box[1])
        moved = total(np.where(outside, abs(self.re) + abs(self.im), 0))
        reach = min(box[0], self.reach[0]), min(box[1], self.reach[1])
        parts = []
        for part, mirror in ((self.re, 1), (self.im, -1)):
            whole = np.zeros((2 * reach[0] + 1, 2 * reach[1] + 1), object)
            for sign, rows in ((1, np.s_[:]), (-1, np.s_[1:])):
                places = [
                    (sign * m[rows] + r) % (2 * r + 1) for m, r in zip((m1, m2), reach, strict=True)
                ]
                np.add.at(whole, tuple(places), part[rows] * (1 if sign > 0 else mirror))
            parts.append(whole[reach[0] :])
        banded = self.banded and not moved and not self.error
        return ExactSpectrum(parts[0], parts[1], self.scale, self.error + 2 * moved, banded)

    def rounded(self, grid: Grid) -> tuple[Modes, arb]:
        """Return the modes on a grid, and their distance from the function in Wiener's norm.

        Each orbit takes one member's value. What that changes in the others is in the distance.
        """
        spectrum = (self.translated(grid.lattice, 1) if grid.centred else self).folded(grid.box)
        numbers, limbs, asymmetry, rounded = grid.numbers, grid.zeros(), 0, 0
        shift, (all_m1, all_m2) = numbers.fraction_bits + 1, grid.orbits.members
        reach = (max(self.reach),) * 2 if grid.symmetry.swaps else self.reach
        near = np.flatnonzero((abs(all_m1) <= reach[0]) & (abs(all_m2) <= reach[1]))
        for part in numbers.chunks(len(near)):
            chosen = near[part]
            m1, m2 = all_m1[chosen], all_m2[chosen]
            units = spectrum.hartley(m1, m2)
            for motion in grid.symmetry.group[1:]:
                image = spectrum.hartley(*motion.move(m1, m2))
                asymmetry += abs((image - units) if (image != units).any() else units[:0]).sum()
            ulps = (((x << shift) // self.scale + 1) >> 1 for x in units.tolist())
            limbs[:, chosen] = numbers.from_integers(ulps)
            rounded += int(grid.orbits.sizes[chosen].sum(dtype=int))
        # Σ |f_m| ≤ √2 Σ |H_m|, and each |f_m| is at most the larger of |H_m| and |H_−m|.
        moved = arb(2).sqrt() * asymmetry / self.scale + rounded * grid.ulp() / 2
        return Modes(grid, limbs), (spectrum.distance() + moved).upper()


def _modulus(re: int, im: int) -> int:
    """Round √(re² + im²) up."""
    square = re * re + im * im
    return math.isqrt(square - 1) + 1 if square else 0


def _phases(turns: arb, multiples: list[Any], bits: int) -> tuple[Array, Array]:
    """Return the cosines and sines of 2π m · turns, in units of 2^-bits."""
    pairs = [(2 * m * turns).sin_cos_pi() for m in multiples]
    sines, cosines = np.array([[nearest_integer(x, bits) for x in p] for p in pairs], object).T
    return cosines, sines
