"""The result of `solve`: the fields at one area, with a proved error."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from refimpl.display import caption_of, html_table
from refimpl.fields import stored
from refimpl.fields.approximant import Approximant
from refimpl.fields.certificate import Certificate
from refimpl.fields.cores import Core, find_cores
from refimpl.fields.observables import INTEGRALS, MODE_FIELDS, fourier_mode, integrals, working_bits
from refimpl.fields.outline import cell_of
from refimpl.fields.pointwise import FIELDS
from refimpl.fields.readout import Point, Readout, read_field, read_grid, read_points
from refimpl.fields.sampling import Sampler
from refimpl.fields.tabulation import Selection
from refimpl.files import PathLike, require_writable
from refimpl.limits import whole_number
from refimpl.precision import working_precision
from refimpl.problem import Bound, Problem, Real, RealLike, Value
from refimpl.storage.delimited import is_csv, save_rows
from refimpl.storage.envelope import write_document
from refimpl.storage.npz import is_npz, save_arrays

#: Taubes' u = ln|φ|² is −∞ at the zeros, so it is given only when asked for by name.
ALL_FIELDS = (*FIELDS, "u")
DEFAULT_GRID = 32


@dataclass(frozen=True, repr=False)
class Solution:
    """The solution of `problem` at `epsilon`. Every `Value` is within 10^-digits of the truth.

    `N2` is 𝒩², `flux` is ∫B, `energy` is the integral of the energy density, and `abrikosov` is
    mean|φ|⁴/(mean|φ|²)². `details` records how the `method` ran. `points` holds any points that
    were stored with the table. The fields are h, B, phi2, phi, A1, A2, energy_density, J1, J2 and
    u: docs/fields.md defines them.

    >>> from refimpl import Problem, solve
    >>> solution = solve(Problem(), "0.5", digits=20)
    >>> print(solution.at("1/4", "1/8").phi2)
    0.62279304347250088158 ± 2.3e-21
    >>> solution.grid("B", 64).shape
    (64, 64)
    """

    problem: Problem
    epsilon: Real
    digits: int
    method: str
    N2: Value
    flux: Value
    energy: Value
    abrikosov: Value
    details: Mapping[str, Any]
    _readout: Readout
    points: tuple[Point, ...]

    @property
    def bound(self) -> Bound:
        """Always "proved": both methods end in the same certificate."""
        return "proved"

    @property
    def area(self) -> Real:
        """The exact area, 4πq/(1 − ε)."""
        return Real("pi") * (4 * self.problem.flux) / (Real(1) - self.epsilon)

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self._readout.candidate, self._readout.proof)

    def at(self, u: RealLike, v: RealLike) -> Point:
        """Return every field at the exact point u e1 + v e2."""
        return self.at_points([(u, v)])[0]

    def at_points(self, points: Iterable[Any], *, progress: bool = False) -> list[Point]:
        """Return every field at each exact pair (u, v). This is quicker than `at` in a loop."""
        pairs = read_points(points)
        rows = Selection(FIELDS, tuple(pairs)).values(self._readout, progress)
        return [Point(*pair, *row) for pair, row in rows]

    def values(self, field: str, points: Iterable[Any], *, progress: bool = False) -> list[Value]:
        """Return one field at each exact pair (u, v), without computing the others."""
        name, pairs = read_field(field, ALL_FIELDS), read_points(points)
        rows = Selection((name,), tuple(pairs)).values(self._readout, progress)
        return [value for _, (value,) in rows]

    def mode(self, field: str, n1: int, n2: int) -> Value:
        """Return the coefficient of exp(2πi(n1 u + n2 v)) in "h", "B" or "phi2"."""
        name = read_field(field, MODE_FIELDS)
        n1, n2 = whole_number("n1", n1, -(10**9), 10**9), whole_number("n2", n2, -(10**9), 10**9)
        with working_precision(working_bits(self._readout.candidate, self.digits)):
            ball = fourier_mode(self._readout.candidate, self._readout.proof, name, n1, n2)
            return Value.from_ball(ball, self.digits)

    @cached_property
    def cores(self) -> tuple[Core, ...]:
        """Each distinct zero, with Samols' coefficients a and b of ln|φ|² there."""
        return find_cores(self._readout)

    def sample(self, field: str, u: ArrayLike, v: ArrayLike) -> NDArray[Any]:
        """Return a field in double precision, at arrays u and v that broadcast together.

        Each double stands for its exact binary value. A column and a row are the fastest.
        """
        return self._sampler.sample(read_field(field, ALL_FIELDS), u, v)

    def grid(self, field: str, sides: int | tuple[int, int]) -> NDArray[Any]:
        """Return a field in double precision, with entry [i, j] at u = i/N1 and v = j/N2."""
        first, second = (np.arange(side) / side for side in read_grid(sides))
        return self.sample(field, first[:, None], second)

    def sample_error(self, field: str) -> float:
        """Estimate the absolute error of `sample` and `grid` in the cell 0 ≤ u, v ≤ 1.

        Next to a zero, the field "u" is also rounded relative to its own large size.
        """
        return self._sampler.error(read_field(field, ALL_FIELDS))

    def save(
        self,
        path: PathLike,
        *,
        points: Iterable[Any] | None = None,
        grid: int | tuple[int, int] | None = None,
        fields: Sequence[str] | None = None,
        progress: bool = False,
    ) -> None:
        """Store the solution as JSON that `refimpl.load` reads, or export its fields.

        A name ending in .csv gets every digit, and one ending in .npz gets doubles. They hold the
        `fields` at the `points` or on the `grid`, which is 32 × 32 if neither is given.
        """
        require_writable(path)
        is_export = is_csv(path) or is_npz(path)
        if points is None and grid is None and is_export:
            points = [(point.u, point.v) for point in self.points] or None
            grid = None if points else DEFAULT_GRID
        selection = Selection.of(points, grid, fields if is_export else None)
        selection.require_storable(path, self.digits)
        if is_csv(path):
            save_rows(path, selection.rows(self._readout, progress))
        elif is_npz(path):
            arrays = selection.arrays(self.problem, self._sampler, self.N2)
            save_arrays(path, "fields", stored.VERSION, arrays)
        else:
            chosen = points is not None or grid is not None
            kept = self.at_points(selection, progress=progress) if chosen else self.points
            document = header(self) | stored.body(self._readout, kept)
            write_document(path, "solution", stored.VERSION, document)

    def plot(self, field: str = "B", ax: Any = None) -> Any:
        """Draw a field over the cell, and return the Matplotlib axes."""
        from refimpl.drawing.cell import draw_field

        cell = cell_of(self.problem, self.epsilon)
        return draw_field(cell, field, partial(self.sample, field), ax)

    def __repr__(self) -> str:
        return (
            f"<Solution at ε = {self.epsilon}, {self.digits} {self.bound} decimals by "
            f"{self.method}; {self.problem}>"
        )

    def _repr_html_(self) -> str:
        rows = {
            "𝒩²": self.N2,
            "flux": self.flux,
            "energy": self.energy,
            "Abrikosov ratio": self.abrikosov,
        }
        return html_table(caption_of(self), rows.items())


def assemble(
    problem: Problem,
    digits: int,
    method: str,
    candidate: Approximant,
    proof: Certificate,
    details: Mapping[str, Any],
) -> Solution:
    """Measure a certified candidate, and wrap it."""
    with working_precision(working_bits(candidate, digits)):
        balls = integrals(candidate, proof)
        values = {name: Value.from_ball(ball, digits) for name, ball in balls.items()}
    return restore(problem, method, Readout(candidate, proof, digits), values, details, ())


def restore(
    problem: Problem,
    method: str,
    readout: Readout,
    values: Mapping[str, Value],
    details: Mapping[str, Any],
    points: tuple[Point, ...],
) -> Solution:
    """Wrap a certified candidate whose `INTEGRALS` have these `values`."""
    epsilon, digits = readout.candidate.torus.epsilon, readout.digits
    return Solution(
        problem, epsilon, digits, method, **values, details=details, _readout=readout, points=points
    )


def readout_of(solution: Solution) -> Readout:
    """Return the candidate and its certificate, for the layers that build on a solution."""
    return solution._readout


def header(solution: Solution) -> dict[str, Any]:
    """Return what was solved, how, and the quantities of the whole torus."""
    return {
        "problem": solution.problem.to_dict(),
        "epsilon": str(solution.epsilon),
        "method": solution.method,
        "bound": solution.bound,
        "digits": solution.digits,
        "details": dict(solution.details),
        **{name: getattr(solution, name).to_dict() for name in INTEGRALS},
    }
