"""The solution that a field is compared with, computed no finer than the comparison needs."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.compare.placement import Periods, Reals
from refimpl.fields.links import LinkField, lattice_of
from refimpl.fields.solution import Solution
from refimpl.fields.solver import solve
from refimpl.plane_fields.embedding import distinct, plane_offsets
from refimpl.plane_fields.solution import PlaneSolution
from refimpl.plane_fields.solver import solve_plane
from refimpl.problem import Pair, Problem, Real, Value
from refimpl.problem.decimal_forms import decimals_within

_DOUBLE_DIGITS = 16
_SPARE_DIGITS = 6
_COSTLY_EPSILON = 0.95
_FIRST_DIGITS_IF_COSTLY = 9
_ERROR_OF_DOUBLES = 2e-14
_FRUGAL_DIGITS = 8
_OVERVIEW_SIDE = 64

# A test suite checks many fields of one problem.
_remembered = functools.lru_cache(maxsize=4)(solve)
_remembered_plane = functools.lru_cache(maxsize=4)(solve_plane)


def periods_of(problem: Problem, epsilon: Real | None) -> Periods:
    """Return the vectors along which u and v count. In the plane, u and v are x and y."""
    return ((Real(1), Real(0)), (Real(0), Real(1))) if epsilon is None else problem.periods(epsilon)


class Reference:
    """The fields of `problem` at `epsilon`: quick in double precision, or slow to any digits.

    With no ε they are those of the plane. There, digits are so dear for separate zeros that the
    reference `is_frugal`: it is only as fine as the verdict needs.
    """

    def __init__(
        self, problem: Problem, epsilon: Real | None, tolerance: Fraction, *, progress: bool
    ) -> None:
        self.problem, self.epsilon, self._progress = problem, epsilon, progress
        self.periods = periods_of(problem, epsilon)
        self.is_frugal = epsilon is None and len(distinct(plane_offsets(problem))) > 1
        #: A generous estimate of any field's change per unit of u or v. In the paper's units,
        #: |φ|, |φ|² and B have slopes below 1.
        self.steepness = max(math.hypot(*map(float, period)) for period in self.periods)
        self._overviews: dict[str, Reals] = {}
        # On a large torus, digits are dear, and the fields get several more than are asked for.
        is_costly = epsilon is not None and float(epsilon) > _COSTLY_EPSILON
        digits = _FIRST_DIGITS_IF_COSTLY if is_costly else _DOUBLE_DIGITS
        if self.is_frugal:
            digits = min(max(decimals_within(tolerance) + 2, _FRUGAL_DIGITS), _DOUBLE_DIGITS - 2)
        self._solution = self._solve(digits)
        if self.sample_error("B") * 10**_SPARE_DIGITS > tolerance:
            self.sharpen()

    def _solve(self, digits: int) -> Solution | PlaneSolution:
        if self.epsilon is None:
            return _remembered_plane(self.problem, digits, progress=self._progress)
        return _remembered(self.problem, self.epsilon, digits, progress=self._progress)

    def sharpen(self) -> bool:
        """Make `sample` as good as doubles allow, and say whether it was not already."""
        is_sharp = self._solution.digits >= _DOUBLE_DIGITS
        if self.is_frugal or is_sharp or self.sample_error("B") <= _ERROR_OF_DOUBLES:
            return False
        self._solution = self._solve(_DOUBLE_DIGITS)
        return True

    def sample(self, field: str, u: Reals, v: Reals) -> NDArray[Any]:
        """Return a field in double precision, a list of points on a grid as fast as the grid."""
        if u.shape == v.shape and u.size > _OVERVIEW_SIDE**2:
            first, second = np.unique(u), np.unique(v)
            if first.size * second.size <= 2 * u.size:
                grid = self._solution.sample(field, first[:, None], second[None, :])
                return np.asarray(grid[np.searchsorted(first, u), np.searchsorted(second, v)])
        return self._solution.sample(field, u, v)

    def sample_error(self, field: str) -> float:
        """Estimate the error of `sample` at exact points."""
        return self._solution.sample_error(field)

    def values(self, field: str, points: Sequence[Pair], digits: int) -> list[Value]:
        """Return a field at exact points, with a proved error of at most 10^-digits."""
        if self._solution.digits < digits:
            self._solution = self._solve(digits)
        return self._solution.values(field, points, progress=self._progress)

    def lattice(self, sides: tuple[int, int], origin: tuple[float, float]) -> LinkField:
        """Return φ and the links, on the sites origin + (i/N1, j/N2) of a torus."""
        assert isinstance(self._solution, Solution)
        return lattice_of(self._solution, sides, origin)

    def overview(self, field: str) -> Reals:
        """Return a field on a coarse square grid."""
        if field not in self._overviews:
            self._overviews[field] = self._solution.grid(field, _OVERVIEW_SIDE)
        return self._overviews[field]

    def extremes(self, field: str) -> tuple[float, float]:
        """Return about the least and the greatest value of a field."""
        return float(self.overview(field).min()), float(self.overview(field).max())

    def span(self, field: str) -> float:
        """Return about the range of a field."""
        return float(np.ptp(self.overview(field)))
