"""The second Bogomolny equation, scaled so that every term stays of order one as ε → 0.

With η = h/ε, ν = ln(𝒩²/ε) and g = |φ|²/ε, the paper's eq. (2.17b) reads

    g = |χ|² exp(ν − 2εη),        r = 1 − 2Δη − g = 0.

An `Iterate` holds Newton's η in many digits and evaluates r. There is one in limbs and one in
FLINT's balls, and `cost.py` says which is quicker. Neither proves anything: the certificate does.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from flint import acb, arb

from refimpl.fields import cost
from refimpl.fields.torus import Torus
from refimpl.precision import current_bits, to_ball, working_precision
from refimpl.progress import Advance
from refimpl.spectral import NO_SYMMETRY, ExactSpectrum, Format, Grid, Modes, Symmetry, balls
from refimpl.spectral.limbs import nearest_integer
from refimpl.spectral.spectrum import (
    Array,
    Shape,
    analyse_doubles,
    grid_for,
    indices,
    odd_grid_for,
    on_modes,
    reach_of,
    resized,
    resolved_by,
    total,
)

# Relaxation in doubles wants |χ|² to this many digits, where the exponent peaks.
_ROUGH_DIGITS = 20


@dataclass(frozen=True)
class Miss:
    """By how much η misses the equation, once ν is lowered by `log_mean` so that g has mean 1.

    `density` holds g on the grid, and `residual` the spectrum of r over 2^exponent, as doubles.
    """

    log_mean: arb
    density: Array
    residual: Array
    exponent: int


class Iterate(Protocol):
    """An η that starts at zero. `peak` is about the largest value of ν − 2εη."""

    torus: Torus
    #: Whether its spectra of doubles are about the zeros' centroid, and not about the origin.
    centred: bool

    def grid_for(self, reach: tuple[float, float]) -> Shape:
        """Return a grid that resolves these modes."""

    def log_chi_squared(self, shape: Shape, peak: float) -> tuple[Array, float]:
        """Return ln|χ|² on the grid, and the level at which rounding cuts it off."""

    def refine(self, shape: Shape, digits: float, peak: float) -> None:
        """Move to a grid, and to the precision that gives r to these digits."""

    def add(self, spectrum: Array, exponent: int) -> None:
        """Add spectrum · 2^exponent to η."""

    def miss(self, nu: arb, advance: Advance) -> Miss:
        """Evaluate the equation, reporting each finished fraction of the work."""

    def rounded(self, scale: int) -> ExactSpectrum:
        """Return η in units of 1/scale."""


class LimbIterate:
    """The usual `Iterate`: fixed-point numbers, exact products by BLAS, and a symmetry."""

    def __init__(
        self, torus: Torus, bits: int, symmetry: Symmetry = NO_SYMMETRY, centred: bool = False
    ) -> None:
        """`bits` is the precision expected in the end, at which |χ|² is computed once."""
        self.torus, self.symmetry, self.centred, self._bits = torus, symmetry, centred, bits
        self._eta: Modes | None = None

    def grid_for(self, reach: tuple[float, float]) -> Shape:
        return odd_grid_for((max(reach), max(reach)) if self.symmetry.swaps else reach)

    def _grid(self, shape: Shape, digits: float, peak: float) -> Grid:
        box, bits = resolved_by(shape), cost.working_bits(self.torus, shape, digits, peak)
        cost.require_limbs(self.torus, shape, bits, self.symmetry)
        numbers = Format.choose(cost.integer_bits(self.torus, peak), bits, max(box) + 1)
        return Grid(self.torus, box, numbers, self.symmetry, self.centred)

    def _chi_squared(self, grid: Grid) -> Modes:
        self._bits = max(self._bits, grid.numbers.fraction_bits - grid.numbers.width)
        return self.torus.chi_squared(self._bits).rounded(grid)[0]

    def log_chi_squared(self, shape: Shape, peak: float) -> tuple[Array, float]:
        grid = self._grid(shape, _ROUGH_DIGITS, peak)
        with working_precision(64):
            return self._chi_squared(grid).values().logarithms(), float(grid.value_error().log())

    def refine(self, shape: Shape, digits: float, peak: float) -> None:
        grid = self._grid(shape, digits, peak)
        self._eta = Modes.zero(grid) if self._eta is None else self._eta.on(grid)

    def add(self, spectrum: Array, exponent: int) -> None:
        assert self._eta is not None
        self._eta += Modes.from_doubles(self._eta.grid, spectrum, exponent)

    def miss(self, nu: arb, advance: Advance) -> Miss:
        assert self._eta is not None
        eta, grid = self._eta, self._eta.grid
        with grid.precision():
            exponent = (nu - 2 * self.torus.epsilon.ball() * eta).values()
            advance(0.25)
            g = self._chi_squared(grid).values().times_exp(exponent)
            del exponent
            advance(0.4)
            mean = g.mean()
            g /= mean
            r = (1 - 2 * eta.laplacian()).values() - g
            advance(0.35)
            size = r.exponent()
            return Miss(to_ball(mean).log(), g.doubles(), analyse_doubles(r.doubles(size)), size)

    def rounded(self, scale: int) -> ExactSpectrum:
        assert self._eta is not None
        return ExactSpectrum.of(self._eta, scale)


class BallIterate:
    """An `Iterate` in FLINT's balls, for very long numbers or a very long side of the grid."""

    centred = False

    def __init__(self, torus: Torus) -> None:
        self.torus, self._shape, self._bits = torus, (2, 2), 64
        self._eta = np.full((1, 1), acb(0), object)

    def grid_for(self, reach: tuple[float, float]) -> Shape:
        return grid_for(reach)

    def log_chi_squared(self, shape: Shape, peak: float) -> tuple[Array, float]:
        bits = cost.working_bits(self.torus, shape, _ROUGH_DIGITS, peak)
        with working_precision(bits):
            logs, floor = np.empty(shape), -bits * math.log(2)
            chi = self.torus.chi_squared(bits).balls()
            for j2, line in enumerate(balls.synthesise(chi, shape)):
                sizes = [value.abs_upper() for value in line]
                noise = max(value.rad() for value in line)
                with working_precision(64):
                    logs[:, j2] = [float(size.log()) for size in sizes]
                    floor = max(floor, float(noise.log()))
        return np.fmax(logs, floor), floor

    def refine(self, shape: Shape, digits: float, peak: float) -> None:
        self._shape, self._bits = shape, cost.working_bits(self.torus, shape, digits, peak)
        cost.require_balls(self.torus, shape, resolved_by(shape), self._bits)
        self._eta = resized(self._eta, resolved_by(shape))

    def add(self, spectrum: Array, exponent: int) -> None:
        with working_precision(self._bits):
            scale = arb((1, exponent))
            adding = np.frompyfunc(lambda old, new: (old + acb(new) * scale).mid(), 2, 1)
            self._eta = np.asarray(adding(self._eta, resized(spectrum, reach_of(self._eta))))

    def miss(self, nu: arb, advance: Advance) -> Miss:
        torus, shape, density = self.torus, self._shape, np.empty(self._shape)

        def lines() -> Iterator[Array]:
            for j2, line in enumerate(density_lines(torus, self._eta, nu, shape)):
                density[:, j2] = line
                yield line

        with working_precision(self._bits):
            modes = balls.analyse(lines(), shape, advance)
            mean = modes[0, reach_of(modes)[1]].real
            modes *= -1 / mean
            modes += implied_density(torus, self._eta)
            size = int(float(total(abs(modes)).upper().log_base(2)))
            residual = (modes * arb((1, -size))).astype(complex)
            return Miss(mean.log(), density / float(mean), residual, size)

    def rounded(self, scale: int) -> ExactSpectrum:
        def units(mode: acb) -> tuple[int, int]:
            return nearest_integer(mode.real * scale, 0), nearest_integer(mode.imag * scale, 0)

        with working_precision(self._bits + scale.bit_length()):
            re, im = np.frompyfunc(units, 1, 2)(self._eta)
        middle = reach_of(re)[1]
        re[0, :middle], im[0, :middle] = re[0, :middle:-1], -im[0, :middle:-1]
        return ExactSpectrum(re, im, scale)


def implied_density(torus: Torus, eta: Array) -> Array:
    """Return, in balls, the spectrum of 1 − 2Δη, which is g if η solves the equation."""
    density: Array = eta * (2 * on_modes(torus.laplacian_form(), *indices(reach_of(eta))))
    density[0, reach_of(eta)[1]] = acb(1)
    return density


def density_lines(
    torus: Torus, eta: Array, nu: arb, shape: Shape, chi: ExactSpectrum | None = None
) -> Iterator[Array]:
    """Yield, in balls, g on each line of a grid, with the polynomial of `chi` for |χ|²."""
    exponent = eta * (-2 * torus.epsilon.ball())
    exponent[0, reach_of(eta)[1]] = acb(nu)
    factor = (chi or torus.chi_squared(current_bits())).balls()
    pairs = zip(balls.synthesise(factor, shape), balls.synthesise(exponent, shape), strict=True)
    return (values * np.exp(line) for values, line in pairs)
