"""The result of `solve`: the fields at one area, with a proved error."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import fields as attributes
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from refimpl.display import caption_of, html_table
from refimpl.fields import pictures, stored
from refimpl.fields.cores import Core, find_cores
from refimpl.fields.exports import Exportable, is_export
from refimpl.fields.labelling import labelled
from refimpl.fields.observables import INTEGRALS, MODE_FIELDS, fourier_mode, working_bits
from refimpl.fields.outline import cell_of
from refimpl.fields.readout import Point, Readout, read_field, read_grid
from refimpl.fields.sampling import Sampler
from refimpl.fields.tabulation import Selection, sampled, sampling_error
from refimpl.files import PathLike, require_writable
from refimpl.limits import whole_number
from refimpl.precision import working_precision
from refimpl.problem import Bound, Problem, Real, RealLike, Value
from refimpl.problem.coordinates import Periods, as_doubles, cartesian, fractional, one_pair
from refimpl.problem.frames import FrozenRecords, Records, data_frame
from refimpl.storage.envelope import write_document

if TYPE_CHECKING:
    from refimpl.fields.links import LinkField

DEFAULT_GRID = 32


@dataclass(frozen=True, repr=False)
class Solution(Exportable[Selection]):
    """The solution of `problem` at `epsilon`. Every `Value` is within 10^-digits of the truth.

    The fields are h, B, phi2, absphi, log_phi2, phi, A1, A2, energy_density, J1 and J2:
    docs/fields.md defines them, and lists the other names that they answer to.

    Attributes
    ----------
    problem : Problem
    epsilon : Real
    digits : int
    method : str
    N2 : Value
        𝒩².
    abrikosov : Value
        mean|φ|⁴/(mean|φ|²)².
    flux, energy : Value
        Other names for `total_flux` and `total_energy`.
    details : mapping
        How the method ran.
    points : tuple of Point
        Any points that were stored with the table.

    Examples
    --------
    >>> from refimpl import Problem, solve
    >>> solution = solve(Problem(), "0.5", digits=20)
    >>> print(solution.at("1/4", "1/8").phi2)
    0.62279304347250088158 ± 2.3e-21
    >>> solution.at(x=1, y=2).B < 0.5
    True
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

    _STORED_AS = "solution", stored.VERSION
    _EXPORTED_AS = "fields", stored.VERSION

    @property
    def bound(self) -> Bound:
        """Always "proved": both methods end in the same certificate."""
        return "proved"

    @property
    def area(self) -> Real:
        """The exact area, 4πq/(1 − ε)."""
        return Real("pi") * (4 * self.problem.flux) / (Real(1) - self.epsilon)

    @property
    def total_flux(self) -> Value:
        """∫B, whose true value is 2πq."""
        return self.flux

    @property
    def total_energy(self) -> Value:
        """The integral of the energy density, whose true value is πq."""
        return self.energy

    @cached_property
    def periods(self) -> Periods:
        """The exact Cartesian vectors e1 and e2. The x axis lies along e1."""
        return self.problem.periods(self.epsilon)

    @cached_property
    def cores(self) -> FrozenRecords[Core]:
        """Each distinct zero, with Samols' a and b of ln|φ|² there: a tuple with `to_pandas`."""
        return FrozenRecords(find_cores(self._readout))

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self._readout.candidate, self._readout.proof)

    def xy(self, u: Any, v: Any) -> tuple[Any, Any]:
        """Return the physical coordinates of the point u e1 + v e2.

        Parameters
        ----------
        u, v : real, Value or array

        Returns
        -------
        x, y
            Exact for exact numbers, with errors for values, and in double precision for arrays.
        """
        return cartesian(*self._alike(u, v))

    def uv(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Return the fractions of the periods at a physical point. This undoes `xy`.

        Parameters
        ----------
        x, y : real, Value or array

        Returns
        -------
        u, v
        """
        return fractional(*self._alike(x, y))

    def _alike(self, first: Any, second: Any) -> tuple[Any, Any, Any]:
        """Return the periods and two coordinates, as numbers that combine."""
        if np.ndim(first) or np.ndim(second):
            first, second = as_doubles(first, second)
            return np.array(self.periods, dtype=float), first, second
        first, second = (x if isinstance(x, Value) else Real(x) for x in (first, second))
        return self.periods, first, second

    def at(
        self,
        u: RealLike | None = None,
        v: RealLike | None = None,
        *,
        x: RealLike | None = None,
        y: RealLike | None = None,
    ) -> Point:
        """Return every field at one exact point, inside the cell or outside it.

        Parameters
        ----------
        u, v : real
            Fractions of the periods. A `Value` stands for the decimal that it holds.
        x, y : real
            Physical coordinates, in place of u and v.

        Returns
        -------
        Point
        """
        pair, physical = one_pair(u, v, x, y)
        return self.at_points([pair], physical=physical)[0]

    def at_points(
        self, points: Iterable[Any], *, physical: bool = False, progress: bool = False
    ) -> Records[Point]:
        """Return every field at several exact points. This is quicker than `at` in a loop.

        Parameters
        ----------
        points : iterable of pairs
        physical : bool
            Whether the pairs are (x, y), and not (u, v).
        progress : bool
            Whether to show a progress bar.

        Returns
        -------
        list of Point
            The list has a method `to_pandas`.
        """
        return self._points(Selection.of(points, None, None, physical), progress)

    def _points(self, selection: Selection, progress: bool) -> Records[Point]:
        rows = selection.in_fractions(self._readout).values(self._readout, progress)
        return Records(Point(*pair, *row, _periods=self.periods) for pair, row in rows)

    def values(
        self, field: str, points: Iterable[Any], *, physical: bool = False, progress: bool = False
    ) -> list[Value]:
        """Return one field at several exact points, without computing the others.

        Parameters
        ----------
        field : str
        points, physical, progress
            As for `at_points`.

        Returns
        -------
        list of Value

        Raises
        ------
        AccuracyError
            For log_phi2 at a zero.
        """
        return self._column(Selection.of(points, None, [field], physical), progress)

    def mode(self, field: str, n1: int, n2: int) -> Value:
        """Return the coefficient of exp(2πi(n1 u + n2 v)) in a field.

        Parameters
        ----------
        field : {"h", "B", "phi2"}
        n1, n2 : int

        Returns
        -------
        Value
        """
        name = read_field(field, MODE_FIELDS)
        n1, n2 = whole_number("n1", n1, -(10**9), 10**9), whole_number("n2", n2, -(10**9), 10**9)
        with working_precision(working_bits(self._readout.candidate, self.digits)):
            ball = fourier_mode(self._readout.candidate, self._readout.proof, name, n1, n2)
            return Value.from_ball(ball, self.digits)

    def sample(
        self,
        field: str,
        u: ArrayLike | None = None,
        v: ArrayLike | None = None,
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
    ) -> NDArray[Any]:
        """Return a field in double precision, at many points.

        Parameters
        ----------
        field : str
        u, v : array_like
            They broadcast together, and a column and a row are the fastest. Each double stands for
            its exact binary value.
        x, y : array_like
            Physical coordinates, in place of u and v. Converting them rounds the point.

        Returns
        -------
        numpy.ndarray
            `sample_error` estimates its error.
        """
        name, (pair, physical) = read_field(field), one_pair(u, v, x, y)
        if physical:
            pair = fractional(np.array(self.periods, dtype=float), *as_doubles(*pair))
        return sampled(self._sampler, name, *pair)

    def grid(self, field: str, sides: int | tuple[int, int]) -> NDArray[Any]:
        """Return a field in double precision, on a grid over the cell.

        Parameters
        ----------
        field : str
        sides : int or (int, int)
            N1 and N2.

        Returns
        -------
        numpy.ndarray
            Entry [i, j] is at u = i/N1 and v = j/N2.
        """
        first, second = (np.arange(side) / side for side in read_grid(sides))
        return self.sample(field, first[:, None], second)

    def sample_error(self, field: str) -> float:
        """Estimate the absolute error of `sample` and `grid` in the cell 0 ≤ u, v ≤ 1.

        Parameters
        ----------
        field : str
            Next to a zero, log_phi2 is also rounded relative to its own large size.

        Returns
        -------
        float
        """
        return sampling_error(self._sampler, read_field(field))

    def lattice(self, sides: int | tuple[int, int]) -> LinkField:
        """Return φ and the link variables on a lattice, with the twist folded into the last links.

        Parameters
        ----------
        sides : int or (int, int)
            N1 and N2. The site [i, j] is at u = i/N1 and v = j/N2.

        Returns
        -------
        LinkField
            Its arrays `phi`, `U1` and `U2` are in double precision, and `save` writes them.

        Raises
        ------
        InputError
            If a cell would hold a flux of π or more, which links cannot show.

        Examples
        --------
        >>> from refimpl import Problem, solve
        >>> print(f"{solve(Problem(), 0.5).lattice(8).fluxes().sum():.12f}")
        6.283185307180
        """
        from refimpl.fields.links import lattice_of

        return lattice_of(self, read_grid(sides))

    def to_xarray(
        self, grid: int | tuple[int, int] = DEFAULT_GRID, fields: Sequence[str] | None = None
    ) -> Any:
        """Return fields in double precision as a dataset, which saves to netCDF.

        Parameters
        ----------
        grid : int or (int, int)
            The sides of the grid.
        fields : list of str, optional
            By default, those of a `Point`.

        Returns
        -------
        xarray.Dataset
            Its dimensions are u and v, with x and y as further coordinates. φ is split into phi_re
            and phi_im. Its attributes hold the exact problem, so `check` needs no more.

        Raises
        ------
        InputError
            If xarray is not installed.
        """
        return self._dataset(Selection.of(None, read_grid(grid), fields))

    def to_pandas(
        self,
        grid: int | tuple[int, int] | None = None,
        fields: Sequence[str] | None = None,
        *,
        points: Iterable[Any] | None = None,
        physical: bool = False,
        exact: bool = False,
    ) -> Any:
        """Return a frame with a row for each point: u, v, x, y, and each field with its error.

        Parameters
        ----------
        grid, fields, points, physical
            As for `save`.
        exact : bool
            Keep each number as a `Real` or a `Value`. By default it becomes a double.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        InputError
            If pandas is not installed.
        """
        selection = self._export(points, grid, fields, physical).in_fractions(self._readout)
        selection.require_room(self.digits)
        periods, number = (self.periods, Real) if exact else (np.array(self.periods, float), float)
        names = "u", "v", "x", "y", *selection.fields
        records = (
            dict(zip(names, (u, v, *cartesian(periods, number(u), number(v)), *row), strict=True))
            for (u, v), row in selection.values(self._readout, progress=False)
        )
        return data_frame(records, exact=exact, **header(self))

    def _export(
        self, points: Iterable[Any] | None, grid: Any, fields: Sequence[str] | None, physical: bool
    ) -> Selection:
        if points is not None or grid is not None:
            return Selection.of(points, grid, fields, physical)
        kept = [(point.u, point.v) for point in self.points]
        return Selection.of(kept or None, None if kept else DEFAULT_GRID, fields)

    def save(
        self,
        path: PathLike,
        *,
        points: Iterable[Any] | None = None,
        grid: int | tuple[int, int] | None = None,
        fields: Sequence[str] | None = None,
        physical: bool = False,
        progress: bool = False,
    ) -> None:
        """Store the solution as JSON that `refimpl.load` reads, or export its fields.

        Parameters
        ----------
        path : str or path
            A name ending in .csv exports every digit, and one ending in .npz or .nc doubles.
        points : iterable of pairs, optional
        grid : int or (int, int), optional
            In place of the points. With neither, an export is on a 32 × 32 grid.
        fields : list of str, optional
            What an export holds. By default, the fields of a `Point`.
        physical : bool
            Whether the points are (x, y), and not (u, v).
        progress : bool
            Whether to show a progress bar.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        require_writable(path)
        if is_export(path):
            self._write(path, self._export(points, grid, fields, physical), progress)
        elif points is None and grid is None:
            write_document(path, *self._STORED_AS, document_of(self))
        else:
            self._write(path, Selection.of(points, grid, None, physical), progress)

    @property
    def _evaluations(self) -> Readout:
        return self._readout

    def _arrays(self, selection: Selection) -> dict[str, NDArray[Any]]:
        return selection.arrays(self.problem, self._sampler, self.N2)

    def _dataset(self, selection: Selection) -> Any:
        selection.require_room(None)
        return labelled(selection, self._arrays(selection), header(self))

    def _document(self, selection: Selection, progress: bool) -> dict[str, Any]:
        return document_of(replace(self, points=tuple(self._points(selection, progress))))

    def plot(
        self,
        field: str = "B",
        ax: Any = None,
        *,
        cells: int | tuple[int, int] = 1,
        streamlines: bool = False,
        **style: Any,
    ) -> Any:
        """Draw a map of a field, with the zeros marked.

        Parameters
        ----------
        field : str
            Of the complex phi, the phase is drawn.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        cells : int or (int, int)
            How many cells to tile along each period.
        streamlines : bool
            Whether to add the streamlines of the supercurrent.
        **style
            Keywords of Matplotlib's `pcolormesh`, such as `cmap`, `vmin`, `vmax` and `norm`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        cell = replace(cell_of(self.problem, self.epsilon), copies=pictures.read_cells(cells))
        return pictures.field_map(cell, self.sample, field, streamlines, ax, style)

    def plot_cut(
        self,
        field: str | Sequence[str] = "B",
        start: Any = None,
        end: Any = None,
        ax: Any = None,
        *,
        physical: bool = False,
        **style: Any,
    ) -> Any:
        """Draw fields along a straight line, against the physical distance.

        Parameters
        ----------
        field : str or list of str
        start, end : pairs, optional
            The line's ends. By default it crosses the cell along e1, through the first zero.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        physical : bool
            Whether the ends are (x, y), and not (u, v).
        **style
            Keywords of Matplotlib's `plot`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        ends = Selection.of(pictures.ends_of(start, end), None, field, physical)
        cell = cell_of(self.problem, self.epsilon)
        return pictures.line_cut(cell, self.sample, ends.in_fractions(self._readout), ax, style)

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in attributes(self)}  # no caches

    def __repr__(self) -> str:
        return (
            f"<Solution at ε = {self.epsilon}, {self.digits} {self.bound} decimals by "
            f"{self.method}; {self.problem}>"
        )

    def _repr_html_(self) -> str:
        rows = {
            "𝒩²": self.N2,
            "total flux": self.total_flux,
            "total energy": self.total_energy,
            "Abrikosov ratio": self.abrikosov,
        }
        return html_table(caption_of(self), rows.items())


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
    if points:
        periods = problem.periods(epsilon)
        points = tuple(replace(point, _periods=periods) for point in points)
    return Solution(
        problem, epsilon, digits, method, **values, details=details, _readout=readout, points=points
    )


def readout_of(solution: Solution) -> Readout:
    """Return the candidate and its certificate, for the layers that build on a solution."""
    return solution._readout


def document_of(solution: Solution) -> dict[str, Any]:
    """Return the stored form without its envelope, as `tables.solution_table.decode` takes it."""
    return header(solution) | stored.body(solution._readout, solution.points)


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
