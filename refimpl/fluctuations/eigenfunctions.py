"""The modes that belong to a list of eigenvalues, found in double precision when wanted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from refimpl.errors import AccuracyError, LimitError
from refimpl.fields.solution import readout_of
from refimpl.fields.solver import solve
from refimpl.fluctuations.geometries import PlaneMode, TorusMode
from refimpl.fluctuations.mode import ShapeMode
from refimpl.fluctuations.periodic import Setting
from refimpl.fluctuations.separate import Landscape, spectrum
from refimpl.fluctuations.shapes import GreenShape, PeriodicShape, RadialShape
from refimpl.plane_fields.embedding import plane_offsets
from refimpl.plane_fields.solver import solve_plane
from refimpl.plane_vortex.vortex import plane, proof_of
from refimpl.problem import Problem, Real, Value

# An eigenfunction is given half the modes of the solution, so these are twice a double's digits.
_TORUS_DIGITS = 26
_PLANE_DIGITS = 16
_SEPARATE_DIGITS = 10
_RESIDUAL = 1e-13
_SAME_LEVEL = 1e-9
_LEAST_LEVEL = 1e-20


class Eigenfunctions(Protocol):
    """Gives the mode of each eigenvalue."""

    def mode(self, index: int, sine: bool, omega2: Value, omega: Value) -> ShapeMode:
        """Return the mode at this place in the order."""


def eigenfunctions(
    problem: Problem, epsilon: Real | None, k: Sequence[int] | None, count: int
) -> Eigenfunctions:
    """Prepare the lowest `count` modes. `k` has the angular numbers of a radial vortex."""
    if epsilon is not None:
        return _OnTorus(problem, epsilon, count)
    return _Separate(problem) if k is None else _Radial(problem, k)


class _OnTorus:
    def __init__(self, problem: Problem, epsilon: Real, count: int) -> None:
        self._solution = solve(problem, epsilon, _TORUS_DIGITS)
        setting = Setting.of(self._solution, count)
        self._levels, self._spectra = setting.rough_modes()
        self._floor = float(setting.census.floor)

    def mode(self, index: int, sine: bool, omega2: Value, omega: Value) -> ShapeMode:
        if self._levels[index] < _LEAST_LEVEL:
            raise LimitError(
                f"this mode has ω² below {_LEAST_LEVEL}, so its δA is lost in double precision: "
                "choose a larger ε. At this one ψ is constant"
            )
        candidate = readout_of(self._solution).candidate
        gaps = abs(np.append(self._levels, self._floor) - self._levels[index])
        doubt = _RESIDUAL * (1 + self._levels[index]) / min(gaps[gaps > _SAME_LEVEL].min(), 1)
        shape = PeriodicShape(candidate.torus, self._spectra[index], doubt)
        return TorusMode(self._solution, shape, omega2, omega, math.sqrt(self._levels[index]))


class _Radial:
    def __init__(self, problem: Problem, k: Sequence[int]) -> None:
        self._problem, self._k = problem, k
        self._proof = proof_of(plane(problem.flux, _PLANE_DIGITS))
        self._solution = solve_plane(problem, _PLANE_DIGITS)

    def mode(self, index: int, sine: bool, omega2: Value, omega: Value) -> ShapeMode:
        k, centre = self._k[index], complex(*map(float, plane_offsets(self._problem)[0]))
        shape = RadialShape(self._proof, k, self._k[:index].count(k), sine, centre)
        frequency = math.sqrt(1 - shape.kappa**2)
        return PlaneMode(self._solution, shape, omega2, omega, frequency)


class _Separate:
    def __init__(self, problem: Problem) -> None:
        self._solution = solve_plane(problem, _SEPARATE_DIGITS)
        self._landscape = Landscape(plane_offsets(problem), _SEPARATE_DIGITS)
        self._found = spectrum(self._landscape)

    def mode(self, index: int, sine: bool, omega2: Value, omega: Value) -> ShapeMode:
        if index >= len(self._found.states) or self._found.states[index].faint:
            raise AccuracyError(f"mode {index} is too near the continuum for its shape to be found")
        state = self._found.states[index]
        shape = GreenShape(self._landscape, self._found.kernel, state)
        frequency = math.sqrt(1 - state.kappa**2)
        return PlaneMode(self._solution, shape, omega2, omega, frequency)
