"""H = −Δ + ρ in many digits, with proved errors: docs/proofs/metric.md, section 4.

Doubles propose, and `Function` encloses. Work inside `grid.precision()`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb

from refimpl.fields.plan import NewtonPlan
from refimpl.fields.readout import Readout
from refimpl.fields.torus import Torus
from refimpl.precision import bits_for, working_precision
from refimpl.problem.decimal_forms import error_text
from refimpl.progress import Advance
from refimpl.spectral import Function, Grid, Lattice
from refimpl.spectral.spectrum import (
    Array,
    Reach,
    analyse_doubles,
    conjugate_gradients,
    dot,
    odd_grid_for,
    reach_of,
    resized,
    resolved_by,
    symbol,
    synthesise_doubles,
)

# Σ |m|^-4 over the non-zero pairs of whole numbers is 4 ζ(2) β(2) = 6.03, the square of under this.
_ROOT_OF_LATTICE_SUM = 2.5
# Below the first ε, the constant part of X swamps the rest in doubles, and is found in balls.
# Doubles then need no ε below the second.
_FAINT = 1e-8
_LEAST_EPSILON = 1e-60
_STEP_TOLERANCE = 1e-15
# A torus is thin if its shortest period goes this many times into its height.
_THIN = 4


def grid_of(readout: Readout, *, integer_bits: int = 24) -> Grid:
    """Return a grid with no symmetry that holds all the digits of a solution."""
    torus, proof = readout.candidate.torus, readout.proof
    box, peak = resolved_by(proof.grid), math.ceil(max(readout.candidate.peak, 0) / math.log(2))
    with working_precision(64):
        faintness = math.ceil(-float(torus.epsilon.ball().log_base(2)))
    bits = (
        bits_for(-proof.residual.adjusted()) + peak + faintness + 2 * max(proof.grid).bit_length()
    )
    return Grid.of(torus, box, bits + 12, integer_bits=integer_bits + peak)


def surcharges(lattice: Lattice, digits: float) -> Iterator[tuple[float, float]]:
    """Foresee how many further digits of reach and of precision `grid_of` will take.

    The first answer, none, comes at once. On a thin torus a quick look at the solution follows,
    since distant zeros make |χ|² tiny there, and the exponent must make up for it.
    """
    yield 0, 0
    with working_precision(64):
        first, second = lattice.reduced_periods()
        is_thin = (second / first).imag > _THIN
    if is_thin:
        plan = NewtonPlan.make(Torus.of(lattice.problem, lattice.epsilon), math.ceil(digits))
        depth, peak = max(plan.target - digits - 4, 0), max(plan.peak, 0) / math.log(10)
        yield depth + peak, depth + 2 * peak


@dataclass(frozen=True, eq=False, repr=False)
class Operator:
    """−Δ + ρ, for the ρ = ε |χ|² exp(`exponent`) that `density` encloses.

    `stiffness` is a lower bound of the least eigenvalue, and of 1/‖H⁻¹‖ in the maximum norm.
    """

    exponent: Function
    density: Function
    stiffness: arb

    @classmethod
    def of_candidate(cls, readout: Readout, grid: Grid) -> Operator:
        """Return the operator of the candidate's own density, ρ̃ = ε (1 − 2Δη − residual)."""
        candidate, proof, epsilon = readout.candidate, readout.proof, grid.lattice.epsilon.ball()
        eta, distance = Function.of(grid, candidate.spectrum), proof.error().upper()
        density = (1 - 2 * eta.laplacian()).widened(arb(error_text(proof.residual))) * epsilon
        oscillation = 4 * epsilon * eta.norm() + 2 * distance
        stiffness = epsilon / (2 + oscillation) / distance.exp()
        return cls(candidate.nu() - eta * (2 * epsilon), density, stiffness.lower())

    def made_true(self, readout: Readout) -> Operator:
        """Widen the operator of the candidate until it encloses that of the true solution."""
        proof = readout.proof
        slip = self._wiener_bound(proof.error().upper(), proof.laplacian_error().upper())
        density = self.density.widened(self.density.norm() * slip.expm1())
        return Operator(self.exponent.widened(slip), density, self.stiffness)

    @property
    def grid(self) -> Grid:
        """Where the operator lives."""
        return self.density.grid

    def __call__(self, trial: Function) -> Function:
        """Enclose H times a polynomial. It needs a box with room for the product with ρ."""
        return self.density * trial - trial.laplacian()

    @cached_property
    def rough(self) -> RoughOperator:
        """The same operator in double precision."""
        epsilon = self.grid.lattice.epsilon.ball()
        return RoughOperator(self.grid.lattice, (self.density.modes / epsilon).doubles())

    def approximate(self, source: Function, reach: Reach, goal: arb) -> tuple[Function, Function]:
        """Return a polynomial X within `reach`, and an enclosure of source − H X.

        X improves until that residual's modes within the reach have a root mean square below
        `goal`, or stop falling. No bound relies on its success.
        """
        trial, previous = source.midpoint() * 0, arb.pos_inf()
        epsilon = self.grid.lattice.epsilon.ball()
        while True:
            if is_faint := epsilon < _FAINT:
                constant = (source.mean() - self.density.inner(trial)).mid() / epsilon
                trial = (trial + constant).midpoint()
            residual = source - self(trial) if is_faint or previous.is_finite() else source
            scale = residual.modes.exponent()
            right = resized(residual.doubles(scale), reach)
            size = arb(math.sqrt(dot(right, right))) * arb(2) ** scale
            if not goal < size < previous / 100:
                return trial, residual
            step = self.rough.solve(right, max(float(goal / size) / 4, _STEP_TOLERANCE))
            trial, previous = trial + Function.from_doubles(self.grid, step, scale), size

    def pairings(
        self, sources: Sequence[Function], error: arb, advance: Advance
    ) -> list[list[arb]]:
        """Enclose each mean(f_i H⁻¹ f_j), aiming at this error. H⁻¹ f needs half its digits."""
        goal = (error * self.stiffness).sqrt()
        reach = _reach_for([self.density, *sources], goal)
        solved = []
        for source in sources:
            trial, residual = self.approximate(source, reach, goal)
            solved.append((trial, residual, residual.root_mean_square()))
            advance(1 / len(sources))
        table = [[arb(0)] * len(sources) for _ in sources]
        for i, (trial, _, size) in enumerate(solved):
            for j, (other, residual, other_size) in enumerate(solved[: i + 1]):
                rest = arb(0, (size * other_size / self.stiffness).upper())
                table[i][j] = table[j][i] = sources[i].inner(other) + trial.inner(residual) + rest
        return table

    def solve(self, source: Function) -> Function:
        """Enclose H⁻¹ source, about as narrowly as the source and ρ are known."""
        goal = (source.error + self.density.error) / 100
        trial, residual = self.approximate(source, self.grid.box, goal)
        height = residual.norm() / self.stiffness
        return trial.widened(
            self._wiener_bound(height, self.density.norm() * height + residual.norm())
        )

    def _wiener_bound(self, height: arb, laplacian: arb) -> arb:
        """Bound Σ |f_m|, given bounds on |f| and on |Δf|, by Cauchy–Schwarz."""
        a, b, c = self.grid.lattice.laplacian_form()
        least = (a.min(c) - abs(b) / 2).lower()  # |k|² ≥ least · |m|², in a reduced basis
        return (height + _ROOT_OF_LATTICE_SUM * laplacian / least).upper()


def _reach_for(functions: Sequence[Function], goal: arb) -> Reach:
    """Return a reach a little beyond the last line of modes that is above `goal` in any of them."""
    first, second = (
        max(
            (
                m
                for f in functions
                for m, line in enumerate(f.sketch.lines[axis])
                if line > goal / 30
            ),
            default=0,
        )
        for axis in (0, 1)
    )
    box = functions[0].grid.box
    return min(first + 2, box[0]), min(second + 2, box[1])


class RoughOperator:
    """H on spectra of doubles, of any reach. `profile` is the spectrum of ρ/ε."""

    def __init__(self, lattice: Lattice, profile: Array) -> None:
        self.lattice, self.profile = lattice, profile
        self.epsilon = max(float(lattice.epsilon), _LEAST_EPSILON)
        self._tables: dict[Reach, tuple[Array, Array]] = {}

    def _table(self, reach: Reach) -> tuple[Array, Array]:
        """Return |k|², and ρ on a grid on which its product with such a spectrum is not aliased."""
        if reach not in self._tables:
            # The modes of ρ that matter: those that couple two of these, and show in a double.
            m1, column = np.nonzero(abs(self.profile) > 1e-18)
            kept = (
                min(int(m1.max()), 2 * reach[0]),
                min(int(abs(column - reach_of(self.profile)[1]).max()), 2 * reach[1]),
            )
            shape = odd_grid_for((reach[0] + kept[0] / 2 + 1, reach[1] + kept[1] / 2 + 1))
            density = self.epsilon * synthesise_doubles(resized(self.profile, kept), shape)
            self._tables[reach] = symbol(self.lattice, reach), density
        return self._tables[reach]

    def __call__(self, spectrum: Array) -> Array:
        """Return H times a spectrum, cut to the same reach."""
        laplacian, density = self._table(reach := reach_of(spectrum))
        product = density * synthesise_doubles(spectrum, (density.shape[0], density.shape[1]))
        return np.asarray(laplacian * spectrum + resized(analyse_doubles(product), reach))

    def solve(
        self, right: Array, tolerance: float, *, shift: float = 0, deflate: Sequence[Array] = ()
    ) -> Array:
        """Solve Q (H − shift) Q x = Q right, where Q projects off the orthonormal `deflate`.

        H − shift must be positive on what is left.
        """

        def project(spectrum: Array) -> Array:
            for known in deflate:
                spectrum = spectrum - dot(known, spectrum) * known
            return spectrum

        def shifted(spectrum: Array) -> Array:
            inside = project(spectrum)
            return project(self(inside) - shift * inside)

        diagonal = self._table(reach_of(right))[0] + max(self.epsilon, shift)
        return project(conjugate_gradients(shifted, project(right), diagonal, tolerance))
