"""A candidate solution: a trigonometric polynomial whose coefficients are exact decimals."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import acb, arb

from refimpl.fields.torus import Torus
from refimpl.precision import to_fraction, working_precision
from refimpl.problem import Mode
from refimpl.spectral import ExactSpectrum
from refimpl.spectral.spectrum import Array, Reach, total

Units = tuple[int, int]


@dataclass(frozen=True, repr=False)
class Approximant:
    """Candidates for ν = ln(𝒩²/ε) and for the modes of η = h/ε, in units of 10^-decimals.

    `modes` lists only n > (0, 0), in the problem's own basis, and leaves out zeros. The mode −n is
    the conjugate of the mode n, and the mean is zero.
    """

    torus: Torus
    decimals: int
    nu_units: int
    modes: Mapping[Mode, Units]

    @classmethod
    def of(cls, torus: Torus, eta: ExactSpectrum, nu: arb, decimals: int) -> Approximant:
        """Take for η the polynomial of a spectrum in units of 10^-decimals, less its mean."""
        spectrum = ExactSpectrum(eta.re, eta.im, 10**decimals).trimmed()
        spectrum.re[0, spectrum.reach[1]] = spectrum.im[0, spectrum.reach[1]] = 0
        units = round(to_fraction(nu) * spectrum.scale)
        return cls(torus, decimals, units, _Listing(torus, spectrum))

    @cached_property
    def reach(self) -> Reach:
        """The reach of the spectrum."""
        if isinstance(self.modes, _Listing):
            return self.modes.spectrum.reach
        first, second = (int(abs(m).max(initial=0)) for m in self._indices())
        return first, second

    def _indices(self) -> tuple[Array, Array]:
        n1, n2 = np.array(list(self.modes), int).reshape(-1, 2).T
        return self.torus.reduced_mode(n1, n2)

    @cached_property
    def spectrum(self) -> ExactSpectrum:
        """The modes of η, as arrays of whole numbers."""
        if isinstance(self.modes, _Listing):
            return self.modes.spectrum
        (rows, columns), (m1, m2) = self.reach, self._indices()
        re, im = np.zeros((2, rows + 1, 2 * columns + 1), object)
        units = np.array(list(self.modes.values()), object).reshape(-1, 2)
        for sign in (1, -1):
            kept = sign * m1 >= 0
            places = sign * m1[kept], columns + sign * m2[kept]
            re[places], im[places] = units[kept, 0], sign * units[kept, 1]
        return ExactSpectrum(re, im, 10**self.decimals)

    def eta(self) -> Array:
        """Enclose the spectrum of η at FLINT's current precision."""
        return self.spectrum.balls()

    def nu(self) -> arb:
        """Enclose ν at FLINT's current precision."""
        return self.nu_units * self._unit()

    def mode(self, n1: int, n2: int) -> acb:
        """Enclose one mode of η at FLINT's current precision."""
        (m1, m2), (rows, columns) = self.torus.reduced_mode(n1, n2), self.reach
        if abs(m1) > rows or abs(m2) > columns:
            return acb(0)
        sign = -1 if m1 < 0 else 1
        place = sign * m1, columns + sign * m2
        return acb(self.spectrum.re[place], sign * self.spectrum.im[place]) * self._unit()

    def _unit(self) -> arb:
        return arb(10) ** -self.decimals

    @cached_property
    def doubles(self) -> Array:
        """The spectrum of η in double precision."""
        return self.spectrum.doubles()

    @cached_property
    def peak(self) -> float:
        """About the most that the exponent ν − 2εη can be. It only guides precisions."""
        depth = float(total(abs(self.doubles)))
        with working_precision(64):
            return float(self.nu()) + 2 * float(self.torus.epsilon) * depth


class _Listing(Mapping[Mode, Units]):
    """A spectrum as `Approximant.modes`. Only storing needs the list, so it is made when asked."""

    def __init__(self, torus: Torus, spectrum: ExactSpectrum) -> None:
        self.torus, self.spectrum = torus, spectrum

    @cached_property
    def _table(self) -> dict[Mode, Units]:
        re, im = self.spectrum.re, self.spectrum.im
        m1, column = places = np.nonzero(re.astype(bool) | im.astype(bool))
        n1, n2 = self.torus.given_mode(m1, column - self.spectrum.reach[1])
        signs = np.where(n1 != 0, np.sign(n1), np.sign(n2))
        labels = zip((signs * n1).tolist(), (signs * n2).tolist(), strict=True)
        return dict(zip(labels, zip(re[places], signs * im[places], strict=True), strict=True))

    def __getitem__(self, mode: Mode) -> Units:
        return self._table[mode]

    def __iter__(self) -> Iterator[Mode]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._table)


def decimals_for(torus: Torus, reach: Reach, digits: float) -> int:
    """Return the decimals at which rounding the modes moves the residual well below 10^-digits."""
    with working_precision(128):
        steepest = float(torus.steepest(reach))
    count = (2 * reach[0] + 1) * (2 * reach[1] + 1)
    return math.ceil(digits + math.log10(count * (2 + 2 * steepest))) + 1
