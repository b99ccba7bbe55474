"""The lowest eigenvalues of H on a torus: solve, count, iterate and enclose.

The trial functions need only half the digits. Each step corrects all of them in double precision,
by the solver of `linearised` with their own span projected out, so clusters cost nothing extra.
No bound relies on the iteration.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from refimpl.errors import AccuracyError
from refimpl.fields.solution import Solution, readout_of
from refimpl.fields.solver import solve
from refimpl.fluctuations import counting
from refimpl.fluctuations.enclosure import TrialSpace
from refimpl.limits import MAX_DIGITS, require_memory
from refimpl.linearised.operator import Operator, RoughOperator, grid_of, surcharges
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Problem, Real
from refimpl.progress import Advance, meter, unreported
from refimpl.spectral import Function, Grid, Lattice
from refimpl.spectral.spectrum import Array, Reach, dot, resized

_LEAST_DIGITS = 8
_GUARD_DIGITS = (3, 9)  # of the solution; the second is tried if the first leaves too few modes
_DOUBLE_RESIDUAL = 1e-14
_STEP_TOLERANCE = 1e-13
_ROUGH_STEPS = 30
_SHARED_FUNCTIONS, _FUNCTIONS_PER_MODE = 10, 6


def require_room(problem: Problem, epsilon: Real, count: int, digits: int) -> None:
    """Refuse at once a request whose matrices or trial functions will not fit in memory."""
    lattice = Lattice.reduced(problem.at(epsilon), epsilon)
    ceiling = counting.ceiling_for(lattice, count)
    counting.require_room(lattice, counting.level_for(ceiling))
    with working_precision(64):
        # Modes fall by a digit for each unit of wave number, and faster at small ε.
        faintness = max(1.0, -0.4 * float(epsilon.ball().log()))
        area = float(lattice.area())
    functions = _SHARED_FUNCTIONS + _FUNCTIONS_PER_MODE * count
    for reach, precision in surcharges(lattice, digits):
        wave_number = (digits + 10 + reach) / math.sqrt(faintness) + math.sqrt(ceiling)
        points = area * (wave_number / math.pi) ** 2
        require_memory(
            functions * points * (16 + bits_for(digits + precision) / 5),
            f"{count} modes to {digits} digits",
            "ask for fewer modes or digits, or a smaller area",
        )


@dataclass(frozen=True)
class Setting:
    """Ĥ on a grid, within `distance` of H, with its `census` and the `reach` of trial functions."""

    operator: Operator
    distance: arb
    census: counting.Census
    reach: Reach

    @classmethod
    def of(cls, solution: Solution, count: int, advance: Advance = unreported) -> Setting:
        """Choose a grid with room for ρ times an eigenfunction, and count the eigenvalues."""
        readout = readout_of(solution)
        own = grid_of(readout)
        lattice, gap = own.lattice, float(1 - solution.epsilon)
        first, second = lattice.box_for(counting.ceiling_for(lattice, count) / gap)
        reach = own.box[0] // 2 + first + 1, own.box[1] // 2 + second + 1
        box = own.box[0] + first + 1, own.box[1] + second + 1
        grid = Grid.of(lattice, box, own.numbers.fraction_bits + 8, integer_bits=28)
        with grid.precision():
            operator = Operator.of_candidate(readout, grid)
            advance(0)
            distance = readout.proof.error().upper().expm1().upper()  # formula (1)
            return cls(
                operator, distance, counting.census(operator.density, distance, count), reach
            )

    def rough_modes(
        self, goal: float = _DOUBLE_RESIDUAL, advance: Advance = unreported
    ) -> tuple[Array, Array]:
        """Return the eigenvalues below the gap and their orthonormal spectra, in doubles."""
        with self.operator.grid.precision():
            rough = self.operator.rough
        vectors, previous = (
            np.array([resized(x, self.reach) for x in self.census.vectors]),
            math.inf,
        )
        for _ in range(_ROUGH_STEPS):
            advance(0)
            levels, vectors, residuals = _rayleigh_ritz(rough, vectors)
            size = max(math.sqrt(dot(residual, residual)) for residual in residuals)
            if size < goal * (1 + levels[-1]) or 1e-10 > size > previous / 4:
                return levels, vectors
            tolerance, previous = min(max(size * size, goal / size / 4), 1e-2), size
            vectors = vectors - [
                rough.solve(residual, tolerance, shift=level, deflate=list(vectors))
                for level, residual in zip(levels, residuals, strict=True)
            ]
        raise AccuracyError("the modes did not settle in double precision: try another count")

    def trial(self, vectors: list[Function], advance: Advance = unreported) -> TrialSpace:
        """Apply Ĥ to exact polynomials."""
        images = []
        for vector in vectors:
            advance(0)
            images.append(self.operator(vector))
        return TrialSpace(vectors, images, self.distance)


def _rayleigh_ritz(rough: RoughOperator, vectors: Array) -> tuple[Array, Array, Array]:
    """Return the Ritz values, vectors and residuals of a span of spectra."""
    images = np.array([rough(x) for x in vectors])
    weighted = vectors.conj() * np.where(np.arange(vectors.shape[1]), 2, 1)[:, None]
    gram, projection = (np.tensordot(weighted, x, ((1, 2), (1, 2))).real for x in (vectors, images))
    inverse = np.linalg.inv(np.linalg.cholesky(gram))
    levels, turn = np.linalg.eigh(inverse @ projection @ inverse.T)
    vectors, images = (np.tensordot(turn.T @ inverse, x, 1) for x in (vectors, images))
    return levels, vectors, images - levels[:, None, None] * vectors


def refined(setting: Setting, digits: int, advance: Advance) -> TrialSpace:
    """Improve the trial functions until they give the eigenvalues to 10^-digits, or stall."""
    grid, rough = setting.operator.grid, setting.operator.rough
    levels, spectra = setting.rough_modes(
        max(10.0 ** -min(digits / 2 + 3, 99), _DOUBLE_RESIDUAL), advance
    )
    goal = (arb(10) ** -digits * (setting.census.floor - float(levels[-1]))).mid()
    trial = setting.trial([Function.from_doubles(grid, x) for x in spectra], advance)
    previous = arb(1)
    while goal < (size := trial.squared_residual.upper()) < previous / 100:
        advance(float((previous / size).log_base(10)))
        tolerance, previous = max(float((goal / size).sqrt()) / 10, _STEP_TOLERANCE), size
        improved = []
        for vector, residual, level in zip(trial.vectors, trial.residuals, levels, strict=True):
            scale = residual.modes.exponent()
            right = resized(residual.doubles(scale), setting.reach)
            step = rough.solve(right, tolerance, shift=level, deflate=list(spectra))
            improved.append(vector - Function.from_doubles(grid, step, scale))
        trial = setting.trial(improved, advance)
    return trial


def lowest(
    problem: Problem, epsilon: Real, count: int, digits: int, progress: bool = False
) -> tuple[list[arb], dict[str, Any]]:
    """Enclose the `count` lowest eigenvalues within 10^-digits/4, and say how that was proved."""
    digits = max(digits, _LEAST_DIGITS)
    require_room(problem, epsilon, count, digits)
    for guard in _GUARD_DIGITS:
        solution = solve(problem, epsilon, min(digits + guard, MAX_DIGITS), progress=progress)
        with meter(progress, digits + 2, "Modes") as advance:
            setting = Setting.of(solution, count, advance)
            census, grid = setting.census, setting.operator.grid
            with grid.precision():
                trial = refined(setting, digits + 2, advance)
        with grid.precision():
            balls = trial.eigenvalues(census.floor, len(census.vectors))[:count]
            error = max(ball.rad() for ball in balls)
            if 4 * error < arb(10) ** -digits:
                return balls, {
                    "grid": list(grid.sizes),
                    "working_bits": grid.numbers.fraction_bits,
                    "counting_modes": census.size,
                    "enclosed": len(census.vectors),
                    "next_at_least": f"{math.floor(float(census.floor) * 1e6 - 0.01) / 1e6:.6f}",
                }
    raise AccuracyError(
        f"the eigenvalues reached an error of {error.str(2, radius=False)}, not 1e-{digits}: "
        "ask for fewer digits"
    )
