"""The result of `solve_plane`: the fields of vortices in the plane, with a proved error."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from refimpl.display import caption_of, html_table
from refimpl.fields import pictures
from refimpl.fields import solution as on_torus
from refimpl.fields.exports import Exportable, is_export
from refimpl.fields.readout import read_field, read_grid
from refimpl.fields.tabulation import Selection
from refimpl.files import PathLike, require_writable
from refimpl.plane_fields.box import Box, described
from refimpl.plane_fields.embedding import distinct
from refimpl.plane_fields.layout import ALL_FIELDS, FIELDS, VERSION, PlaneSelection
from refimpl.plane_fields.points import PlaneCore, PlanePoint
from refimpl.plane_fields.routes import LargeTorus, RadialVortex, Route
from refimpl.plane_vortex import vortex as radial
from refimpl.precision import to_fraction, working_precision
from refimpl.problem import Bound, Pair, Problem, RealLike, Value
from refimpl.problem.coordinates import as_doubles
from refimpl.problem.decimal_forms import error_text, round_up
from refimpl.problem.frames import FrozenRecords, Records, data_frame

DEFAULT_GRID = 64

#: The images may change ln|φ|² by 10^-digits over this, which leaves room for the gradients.
IMAGE_SHARE = 20


@dataclass(frozen=True, repr=False)
class PlaneSolution(Exportable[PlaneSelection]):
    """Vortices in the plane. Every `Value` is proved to lie within 10^-digits of the truth.

    The fields are those of a `Solution`, but for h. Points are physical, and may lie anywhere.

    Attributes
    ----------
    points : tuple of PlanePoint
        Any points that were stored with the table.

    Examples
    --------
    >>> from refimpl import Problem, solve_plane
    >>> solution = solve_plane(Problem(offsets=[(1, 0)]), digits=10)
    >>> print(f"{solution.at(1, 4).absphi:.9f}")
    0.981225378
    >>> solution.grid("B", 32, box=20).shape
    (32, 32)
    """

    _route: Route
    points: tuple[PlanePoint, ...] = ()

    bound: ClassVar[Bound] = "proved"
    _STORED_AS = "plane-solution", VERSION
    _EXPORTED_AS = "plane-fields", VERSION

    @property
    def offsets(self) -> tuple[Pair, ...]:
        """The exact zeros (x, y)."""
        return self._route.offsets

    @property
    def problem(self) -> Problem:
        """The problem with these offsets."""
        return Problem(offsets=self.offsets)

    @property
    def digits(self) -> int:
        """The decimals that are proved."""
        return self._route.digits

    @property
    def method(self) -> str:
        """Which route was taken: "radial" for coincident zeros, and otherwise "torus"."""
        return "torus" if isinstance(self._route, LargeTorus) else "radial"

    @property
    def details(self) -> dict[str, Any]:
        """The `sides` of any torus, and the bound on what its `images` do to ln|φ|²."""
        if not isinstance(self._route, LargeTorus):
            return {}
        images = round_up(to_fraction(self._route.cell.error().upper()))
        return {"sides": list(self._route.cell.sides), "images": error_text(images)}

    @cached_property
    def cores(self) -> FrozenRecords[PlaneCore]:
        """Each distinct zero, with Samols' a and b of ln|φ|² there: a tuple with `to_pandas`."""
        route, cores = self._route, []
        with working_precision(route.bits):
            counts = distinct(self.offsets).items()
            for (first, count), (a, b) in zip(counts, route.expansions(), strict=True):
                place = self.offsets[first]
                values = (route.rounded(ball, place, "the core") for ball in (a, b, (a / 2).exp()))
                cores.append(PlaneCore(*place, count, *values))
        return FrozenRecords(cores)

    def at(self, x: RealLike, y: RealLike) -> PlanePoint:
        """Return every field at one exact point.

        Parameters
        ----------
        x, y : real

        Returns
        -------
        PlanePoint
        """
        return self.at_points([(x, y)])[0]

    def at_points(self, points: Iterable[Any], *, progress: bool = False) -> Records[PlanePoint]:
        """Return every field at several exact points. This is quicker than `at` in a loop.

        Parameters
        ----------
        points : iterable of pairs or of complex numbers
        progress : bool
            Whether to show a progress bar.

        Returns
        -------
        list of PlanePoint
            The list has a method `to_pandas`.
        """
        return self._points(PlaneSelection.chosen(points, None, None, None), progress)

    def _points(self, selection: PlaneSelection, progress: bool) -> Records[PlanePoint]:
        rows = selection.values(self._route, progress)
        return Records(PlanePoint(*pair, *row) for pair, row in rows)

    def values(self, field: str, points: Iterable[Any], *, progress: bool = False) -> list[Value]:
        """Return one field at several exact points, without computing the others.

        Parameters
        ----------
        field : str
        points, progress
            As for `at_points`.

        Returns
        -------
        list of Value

        Raises
        ------
        AccuracyError
            For log_phi2 at a zero.
        """
        return self._column(PlaneSelection.chosen(points, None, None, [field]), progress)

    def sample(self, field: str, x: ArrayLike, y: ArrayLike) -> NDArray[Any]:
        """Return a field in double precision, at many points.

        Parameters
        ----------
        field : str
        x, y : array_like
            They broadcast together, and a column and a row are the fastest.

        Returns
        -------
        numpy.ndarray
            `sample_error` estimates its error.
        """
        return self._route.sample(read_field(field, ALL_FIELDS), *as_doubles(x, y))

    def sample_error(self, field: str) -> float:
        """Estimate the absolute error of `sample` and `grid`.

        Parameters
        ----------
        field : str
            Next to a zero, log_phi2 is also rounded relative to its own large size.

        Returns
        -------
        float
        """
        return self._route.sample_error(read_field(field, ALL_FIELDS))

    def grid(self, field: str, sides: int | tuple[int, int], box: Any = None) -> NDArray[Any]:
        """Return a field in double precision, on a grid over a box.

        Parameters
        ----------
        field : str
        sides : int or (int, int)
            N1 and N2.
        box : real, or two or four reals, optional
            A side L or two sides, centred on the origin, or the ends X0, X1, Y0 and Y1. By
            default it holds the cores and the start of their tails.

        Returns
        -------
        numpy.ndarray
            Entry [i, j] is i/N1 of the way across the box, and j/N2 of the way up.
        """
        x, y = (np.array(axis, dtype=float) for axis in self._box(box).axes(read_grid(sides)))
        return self.sample(field, x[:, None], y)

    def _box(self, box: Any) -> Box:
        return Box.around(self.offsets) if box is None else Box.of(box)

    def _export(self, points: Any, grid: Any, box: Any, fields: Any) -> PlaneSelection:
        if points is None and grid is None:
            points = [(point.x, point.y) for point in self.points] if box is None else None
            points, grid = (points, None) if points else (None, DEFAULT_GRID)
        return PlaneSelection.chosen(points, grid, self._box(box), fields)

    def to_xarray(
        self,
        grid: int | tuple[int, int] = DEFAULT_GRID,
        fields: Sequence[str] | None = None,
        *,
        box: Any = None,
    ) -> Any:
        """Return fields in double precision as a dataset, which saves to netCDF.

        Parameters
        ----------
        grid, fields, box
            As for `save`.

        Returns
        -------
        xarray.Dataset
            Its dimensions are x and y, and φ is split into phi_re and phi_im.
        """
        return self._dataset(self._export(None, read_grid(grid), box, fields))

    def to_pandas(
        self,
        grid: int | tuple[int, int] | None = None,
        fields: Sequence[str] | None = None,
        *,
        points: Iterable[Any] | None = None,
        box: Any = None,
        exact: bool = False,
    ) -> Any:
        """Return a frame with a row for each point: x, y, and each field with its error.

        Parameters
        ----------
        grid, fields, points, box
            As for `save`.
        exact : bool
            Keep each number as a `Real` or a `Value`. By default it becomes a double.

        Returns
        -------
        pandas.DataFrame
        """
        selection = self._export(points, grid, box, fields)
        selection.require_room(self.digits)
        names, rows = ("x", "y", *selection.fields), selection.values(self._route, False)
        records = (dict(zip(names, (*pair, *row), strict=True)) for pair, row in rows)
        return data_frame(records, exact=exact, **header(self))

    def save(
        self,
        path: PathLike,
        *,
        points: Iterable[Any] | None = None,
        grid: int | tuple[int, int] | None = None,
        box: Any = None,
        fields: Sequence[str] | None = None,
        progress: bool = False,
    ) -> None:
        """Store the solution as JSON that `refimpl.load` reads, or export its fields.

        Parameters
        ----------
        path : str or path
            A name ending in .csv exports every digit, and one ending in .npz or .nc doubles.
        points : iterable of pairs, optional
        grid : int or (int, int), optional
            In place of the points. With neither, an export is on a 64 × 64 grid.
        box : real, or two or four reals, optional
            What the grid covers, as for `grid`.
        fields : list of str, optional
            What an export holds. By default, the fields of a `PlanePoint`.
        progress : bool
            Whether to show a progress bar.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        require_writable(path)
        if is_export(path):
            selection = self._export(points, grid, box, fields)
        else:
            selection = PlaneSelection.chosen(points, grid, self._box(box), None)
        self._write(path, selection, progress)

    @property
    def _evaluations(self) -> Route:
        return self._route

    def _arrays(self, selection: PlaneSelection) -> dict[str, NDArray[Any]]:
        return selection.doubles(self._route)

    def _dataset(self, selection: PlaneSelection) -> Any:
        return selection.dataset(self._route, header(self))

    def _document(self, selection: PlaneSelection, progress: bool) -> dict[str, Any]:
        points = tuple(self._points(selection, progress)) if len(selection) else self.points
        return document_of(replace(self, points=points))

    def plot(
        self,
        field: str = "B",
        ax: Any = None,
        *,
        box: Any = None,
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
        box : real, or two or four reals, optional
            What the map covers, as for `grid`.
        streamlines : bool
            Whether to add the streamlines of the supercurrent.
        **style
            Keywords of Matplotlib's `pcolormesh`, such as `cmap`, `vmin`, `vmax` and `norm`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        name, window = read_field(field, ALL_FIELDS), self._box(box)
        outline = window.outline(self.offsets)
        return pictures.field_map(outline, self._across(window), name, streamlines, ax, style)

    def plot_cut(
        self,
        field: str | Sequence[str] = "B",
        start: Any = None,
        end: Any = None,
        ax: Any = None,
        **style: Any,
    ) -> Any:
        """Draw fields along a straight line, against the distance.

        Parameters
        ----------
        field : str or list of str
        start, end : pairs, optional
            The line's ends (x, y). By default it runs along x, through the first zero.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        **style
            Keywords of Matplotlib's `plot`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        window = Box.around(self.offsets)
        (left, bottom), (width, height) = window.corner, window.sides
        ends = PlaneSelection.chosen(pictures.ends_of(start, end), None, None, field)
        places = tuple(((x - left) / width, (y - bottom) / height) for x, y in ends.points)
        line = Selection(ends.fields, places)
        return pictures.line_cut(
            window.outline(self.offsets), self._across(window), line, ax, style
        )

    def _across(self, window: Box) -> pictures.Sample:
        """Return `sample` in fractions of a box."""
        (left, bottom), (width, height) = np.array([window.corner, window.sides], dtype=float)
        return lambda field, u, v: self.sample(field, left + width * u, bottom + height * v)

    def __repr__(self) -> str:
        return f"<PlaneSolution, {self.digits} {self.bound} decimals; {described(self.offsets)}>"

    def _repr_html_(self) -> str:
        rows = ((f"core slope at ({core.x}, {core.y})", core.slope) for core in self.cores)
        return html_table(caption_of(self), rows)


def route_of(solution: PlaneSolution) -> Route:
    """Return what the solution stands on, for the layers that build on it."""
    return solution._route


def header(solution: PlaneSolution) -> dict[str, Any]:
    """Return what was solved, and how."""
    return {
        "problem": solution.problem.to_dict(),
        "plane": True,
        "method": solution.method,
        "bound": solution.bound,
        "digits": solution.digits,
        "details": solution.details,
    }


def document_of(solution: PlaneSolution) -> dict[str, Any]:
    """Return the stored form without its envelope. It holds the whole torus, or the vortex."""
    route, document = solution._route, header(solution)
    document["points"] = [
        {"x": str(point.x), "y": str(point.y)}
        | {name: getattr(point, name).to_dict() for name in FIELDS}
        for point in solution.points
    ]
    if isinstance(route, RadialVortex):
        return document | {"vortex": radial.document_of(route.vortex)}
    assert isinstance(route, LargeTorus)
    centre = [str(part) for part in route.cell.centre]
    return document | {"centre": centre, "torus": on_torus.document_of(route.torus)}
