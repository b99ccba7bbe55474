"""A problem at one area: its lattice, and its χ."""

from __future__ import annotations

from functools import lru_cache

from flint import arb

from refimpl.precision import current_bits, working_precision
from refimpl.problem import Problem, Real
from refimpl.spectral import ExactSpectrum, Gaussians, Lattice, Symmetry, find_symmetry
from refimpl.spectral.grid import CONSTANT_GUARD_BITS
from refimpl.spectral.source import SOURCE_GUARD_BITS
from refimpl.theta.functions import state_of
from refimpl.theta.lowest_level import LowestLevel


class Torus(Lattice):
    """The `problem`, with any offsets turned into zeros, at `epsilon`."""

    @classmethod
    def of(cls, problem: Problem, epsilon: Real) -> Torus:
        """Place a problem at a valid ε."""
        return cls.reduced(problem.at(epsilon), epsilon)

    def level(self) -> LowestLevel:
        """Return χ, at least as precise as the current precision."""
        with working_precision(_often_the_same(current_bits(), 128)):
            return state_of(self.problem)

    def chi_squared(self, bits: int) -> ExactSpectrum:
        """Return the modes of |χ|² that matter at 2^-bits, with a bound on all that they miss."""
        return _chi_squared(self, _often_the_same(bits, 64))

    def symmetry(self, bits: int) -> tuple[Symmetry, bool]:
        """Return the symmetry that |χ|² shows at 2^-bits, and whether it is about the centroid."""
        return _symmetry(self, _often_the_same(bits, 64))


def _often_the_same(bits: int, step: int) -> int:
    """Round a precision up, so that what was computed at it is often remembered."""
    return -(-bits // step) * step


@lru_cache(maxsize=2)
def _chi_squared(torus: Torus, bits: int) -> ExactSpectrum:
    with working_precision(bits + SOURCE_GUARD_BITS + CONSTANT_GUARD_BITS // 2):
        level = torus.level()
    modes = Gaussians(lambda n: [level.density_mode(*n)], [arb(1)], arb(0.5))
    return modes.spectra(torus, bits)[0]


@lru_cache(maxsize=2)
def _symmetry(torus: Torus, bits: int) -> tuple[Symmetry, bool]:
    return find_symmetry(torus, [_chi_squared(torus, bits)])
