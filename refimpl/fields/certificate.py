"""The proof that a candidate is close to the solution everywhere on the torus.

It takes nothing on trust from the method that found the candidate. It bounds the residual

    r = 1 − 2Δη − g,        g = |χ|² exp(ν − 2εη),

either in limbs, which is fast, or plainly in FLINT's balls, which uses no BLAS and no symmetry.
docs/proofs/fields.md gives the argument, and its section numbers are quoted here.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal

from flint import arb

from refimpl.errors import AccuracyError
from refimpl.fields import cost, equation
from refimpl.fields.approximant import Approximant
from refimpl.precision import to_fraction, working_precision
from refimpl.problem import Value
from refimpl.problem.decimal_forms import error_text, round_up
from refimpl.progress import Advance
from refimpl.spectral import NO_SYMMETRY, Format, Function, Grid, balls
from refimpl.spectral.aliasing import ExponentialTail, interpolation_error
from refimpl.spectral.spectrum import Shape, grid_for, resized, resolved_by, total

#: The recorded residual is this much too large, so that it can be proved again in another way.
SLACK = 1.25

_TOO_LARGE = "the residual is too large to prove any digit"


@dataclass(frozen=True)
class Certificate:
    """What is proved of a candidate, all over the torus.

    `residual` bounds |1 − 2Δη − g|, `distance` bounds the error of W = ln 𝒩² − 2h, and
    `mean_density` encloses the mean of the candidate's g. `grid` and `bits` say how it was proved.
    """

    residual: Decimal
    distance: Decimal
    mean_density: Value
    grid: Shape
    bits: int

    def error(self) -> arb:
        """Return a ball that contains the error of W at any point, and those of h and ln 𝒩²."""
        return _within(arb(error_text(self.distance)))

    def laplacian_error(self) -> arb:
        """Return a ball that contains the error of ΔW at any point (section 4)."""
        return _within(self.error().upper().expm1() + arb(error_text(self.residual)))

    def gradient_error(self) -> arb:
        """Return a ball that contains the error of W's derivative in any direction (section 4)."""
        return self.error() + self.laplacian_error()


def _within(bound: arb) -> arb:
    return arb(0, bound.upper())


def certify(
    candidate: Approximant, digits: float, advance: Advance, *, slack: float = SLACK
) -> Certificate:
    """Bound a candidate's residual and its error. The proof itself adds about 10^-digits at most.

    `advance` is called with each finished fraction of the work.
    """
    trial = _Certification(candidate, digits)
    if cost.prefers_limbs(trial.reach, trial.bits, trial.symmetry):
        return trial.in_limbs(advance, slack)
    return trial.in_balls(advance, slack)


def certify_plainly(
    candidate: Approximant, digits: float, advance: Advance, *, slack: float = SLACK
) -> Certificate:
    """Do as `certify` does, but always in FLINT's balls."""
    return _Certification(candidate, digits).in_balls(advance, slack)


def enclose(
    candidate: Approximant, digits: float, *, symmetric: bool = False
) -> tuple[Function, Function]:
    """Return the candidate's η and g, on a grid that gives g within about 10^-digits.

    The grid has the problem's symmetry only if `symmetric`.
    """
    trial = _Certification(candidate, digits)
    eta = trial.eta(symmetric)
    return eta, trial.density(eta)


def distance_for(candidate: Approximant, residual: arb) -> arb:
    """Return the bound on the error of W that a residual of at most 1/3 gives (section 2)."""
    return _distance(residual, _exponent_lines(candidate)[0])


def _distance(residual: arb, lines: list[arb]) -> arb:
    oscillation = 2 * sum(lines, arb(0))  # ≥ max W − min W
    return residual / (1 - residual) * (2 + oscillation)


def _exponent_lines(candidate: Approximant) -> list[list[arb]]:
    """For each axis, bound Σ |mode of 2εη| over the lines m_axis = 0, ±1, ±2, …."""
    factor = 2 * candidate.torus.epsilon.ball()
    return [[factor * line for line in lines] for lines in candidate.spectrum.lines()]


class _Certification:
    """What both proofs start from: |χ|², the tails of g, and the reach that makes them small."""

    def __init__(self, candidate: Approximant, digits: float) -> None:
        self.candidate, self.torus, self.digits = candidate, candidate.torus, digits
        self.bits = self._bits((2 * candidate.reach[0] + 3, 2 * candidate.reach[1] + 3))
        cost.require_source(self.torus, self.bits)
        self.chi = self.torus.chi_squared(self.bits)
        self.symmetry, self.centred = self.torus.symmetry(self.bits)
        with working_precision(64):
            self.lines = _exponent_lines(candidate)
            self.tails = [
                ExponentialTail(chi, [candidate.nu() + lines[0], *lines[1:]])
                for chi, lines in zip(self.chi.lines(), self.lines, strict=True)
            ]
            first, second = (tail.reach_for(digits + 1) for tail in self.tails)
        self.reach = max(first, candidate.reach[0]), max(second, candidate.reach[1])

    def _bits(self, shape: Shape) -> int:
        return cost.working_bits(self.torus, shape, self.digits, self.candidate.peak)

    def eta(self, symmetric: bool) -> Function:
        """Enclose η. A symmetry that it does not quite have is given up, where that matters."""
        symmetry, centred = (self.symmetry, self.centred) if symmetric else (NO_SYMMETRY, False)
        box = (max(self.reach), max(self.reach)) if symmetry.swaps else self.reach
        shape = 2 * box[0] + 1, 2 * box[1] + 1
        cost.require_limbs(self.torus, shape, self._bits(shape), symmetry)
        whole = cost.integer_bits(self.torus, self.candidate.peak)
        numbers = Format.choose(whole, self._bits(shape), max(box) + 1)
        grid = Grid(self.torus, box, numbers, symmetry, centred)
        with grid.precision():
            eta = Function.of(grid, self.candidate.spectrum)
            is_sharp = eta.error * self.torus.steepest(box) < arb(10) ** -self.digits
        return eta if is_sharp or symmetry == NO_SYMMETRY else self.eta(symmetric=False)

    def density(self, eta: Function) -> Function:
        """Enclose g."""
        with eta.grid.precision():
            nu, epsilon = self.candidate.nu(), self.torus.epsilon.ball()
            return Function.of(eta.grid, self.chi).times_exp(nu - 2 * epsilon * eta)

    def in_limbs(self, advance: Advance, slack: float) -> Certificate:
        """Bound the residual with the arithmetic of `Function` (section 3)."""
        try:
            eta = self.eta(symmetric=True)
            advance(0.15)
            g = self.density(eta)
            advance(0.75)
            with eta.grid.precision():
                residual = (1 - 2 * eta.laplacian() - g).norm()
                advance(0.1)
                how = eta.grid.sizes, eta.grid.numbers.fraction_bits
                return self._conclude(slack * residual, g.mean(), *how)
        except OverflowError:  # the numbers hold any g that is near a solution's
            raise AccuracyError(_TOO_LARGE) from None

    def in_balls(self, advance: Advance, slack: float) -> Certificate:
        """Bound the residual from a transform of balls (section 3)."""
        candidate, torus, shape = self.candidate, self.torus, grid_for(self.reach)
        reach, bits = resolved_by(shape), self._bits(shape) + 20
        cost.require_balls(torus, shape, candidate.reach, bits)
        with working_precision(64):
            tail = sum((t.bound(m) for t, m in zip(self.tails, reach, strict=True)), arb(0))
            # What the polynomial misses of |χ|² is multiplied by the exponential.
            missing = self.chi.distance() * (candidate.nu() + sum(self.lines[0], arb(0))).exp()
            unseen = interpolation_error(tail) + missing
        with working_precision(bits):
            eta = candidate.eta()
            lines = equation.density_lines(torus, eta, candidate.nu(), shape, self.chi)
            modes = balls.analyse(lines, shape, advance)
            mean = modes[0, reach[1]].real + _within(unseen)
            modes -= resized(equation.implied_density(torus, eta), reach)
            return self._conclude(slack * (total(abs(modes)) + unseen), mean, shape, bits)

    def _conclude(self, residual: arb, mean: arb, shape: Shape, bits: int) -> Certificate:
        if not 3 * residual < 1:
            raise AccuracyError(_TOO_LARGE)
        distance = _distance(residual, self.lines[0])
        mean_density = Value.from_ball(mean, math.ceil(self.digits) + 2)
        return Certificate(_upper(residual), _upper(distance), mean_density, shape, bits)


def _upper(bound: arb) -> Decimal:
    return round_up(to_fraction(bound.upper()))
