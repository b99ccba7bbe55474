"""Watching the recurrence run, and turning what it saw into proved errors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from flint import arb

from refimpl.fourier.bounds import Errors, drift, moving_drift, propagate
from refimpl.fourier.density import density_of
from refimpl.fourier.plan import Plan
from refimpl.fourier.recurrence import Step, fixed_zeros, moving_zeros
from refimpl.precision import to_ball, working_precision
from refimpl.spectral import ExactSpectrum, Grid, Modes, Sketch, find_symmetry
from refimpl.spectral.grid import CONSTANT_GUARD_BITS

#: Bounds are balls, so this precision affects only how sharp they are.
BOUND_BITS = 60


class Ledger:
    """The sketches of every order of one run."""

    def __init__(self, grid: Grid, source: list[ExactSpectrum]) -> None:
        self.grid, self.source = grid, source
        #: The sketch of each order of |χ|², and its distance from the stored polynomial.
        self.densities: list[Sketch] = []
        self.source_errors: list[arb] = []
        self.sigmas: list[Sketch] = []
        self.slopes: list[Sketch] = []
        self.exponentials: list[Sketch] = []
        self.slope_means: list[Fraction] = []

    @classmethod
    def open(cls, plan: Plan) -> Ledger:
        """Prepare the run that a plan describes. Nothing large is allocated yet."""
        lattice, numbers = plan.lattice, plan.numbers
        with working_precision(numbers.constant_bits + CONSTANT_GUARD_BITS):
            density = density_of(lattice.problem, plan.order)
        source = density.spectra(lattice, numbers.fraction_bits, plan.box)
        symmetry, centred = find_symmetry(lattice, source, plan.box)
        return cls(Grid(lattice, plan.box, numbers, symmetry, centred), source)

    def _density(self) -> Iterator[Modes]:
        for spectrum in self.source:
            with working_precision(BOUND_BITS):
                modes, error = spectrum.rounded(self.grid)
                self.source_errors.append(error)
                self.densities.append(Sketch.of(modes).loosened(error))
            yield modes

    def run(self, order: int) -> Iterator[Step]:
        """Run the recurrence, sketching each order as it passes."""
        recurrence = fixed_zeros if self.grid.lattice.problem.offsets is None else moving_zeros
        for step in recurrence(self._density(), order):
            self._record(step)
            yield step

    def _record(self, step: Step) -> None:
        k = len(self.sigmas) + 1
        with working_precision(BOUND_BITS):
            # σ̃_0 is the true |χ|². Each later σ̃ is its polynomial with the tiny mean removed.
            sigma = Sketch.of(step.rho)
            self.sigmas.append(sigma.loosened(self.source_errors[0] if k == 1 else sigma.mean))
            slope = Sketch.of(step.h).times(2 * k)
            self.slopes.append(replace(slope, mean=to_ball(abs(step.slope_mean))))
            self.slope_means.append(step.slope_mean)
            if step.exponential is not None:
                # Order 0 is exactly 1, which is one more transform from its polynomial.
                sketch = Sketch.of(step.exponential)
                self.exponentials.append(sketch.loosened(sketch.slack) if k == 1 else sketch)

    def drifts(self) -> list[arb]:
        """Bound σ̃ − |χ|² exp(w̃), order by order."""
        grid = self.grid
        with working_precision(BOUND_BITS):
            if not self.exponentials:
                return drift(grid, self.slopes, self.sigmas)
            return moving_drift(grid, self.slopes, self.exponentials, self.densities, self.sigmas)

    def errors(self) -> Errors:
        """Return the proved errors."""
        grid = self.grid
        with working_precision(BOUND_BITS):
            least_xi = grid.lattice.least_xi()
            # Each mode of h gains at most two ulps, and the first order lacks the tail of |χ|².
            steps = [arb(0)] + [4 * grid.points * grid.ulp()] * len(self.sigmas)
            steps[1] += self.source_errors[0] / least_xi
            return propagate(self.sigmas, self.drifts(), steps, least_xi)
