"""What a check returns. Each result is true if it passed, and prints as a report."""

from __future__ import annotations

import dataclasses
import html
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.compare import wording
from refimpl.compare.conventions import as_options, in_words
from refimpl.compare.shown_digits import short
from refimpl.fields.outline import cell_of
from refimpl.files import PathLike
from refimpl.optional import optional_library
from refimpl.plane_fields.box import Box
from refimpl.plane_fields.embedding import plane_offsets
from refimpl.problem import Bound, Problem, Real
from refimpl.problem.decimal_forms import error_text
from refimpl.problem.frames import data_frame
from refimpl.readers import Account
from refimpl.storage.delimited import save_rows

_NOT_IN_JSON = {"json": False}


@dataclass(frozen=True)
class Match:
    """Other `keywords` for `check`, under which the data would be within `max_error`.

    Attributes
    ----------
    keywords : mapping
        What to add to the call of `check`, or to change in it. None was applied.
    max_error : Decimal
        The most that the error would then be.
    """

    keywords: Mapping[str, Any]
    max_error: Decimal

    def __str__(self) -> str:
        keywords = dict(self.keywords)
        return f"matches to {short(self.max_error)} {in_words(keywords)} ({as_options(keywords)})"


@dataclass(frozen=True)
class WorstPoint:
    """The point of the largest error: where it is on the torus, and its `place` in the data.

    Attributes
    ----------
    u, v : float
        Its place on the torus, in fractions of the periods. In the plane, its x and y.
    place : str
        Its line in the file, or its index in the array.
    value, reference : Decimal
        The data's number, and the true one.
    """

    u: float
    v: float
    place: str
    value: Decimal
    reference: Decimal


@dataclass(frozen=True)
class OrderError:
    """The errors of one order of a series. `worst` names a coefficient and its place in the data.

    Attributes
    ----------
    order, coefficients : int
        The order, and how many coefficients of it were given.
    max_error : Decimal
        The largest absolute error.
    correct_digits : int
        The decimals that are right in every coefficient.
    significant_digits : int
        The same, relative to the largest coefficient.
    worst : str
        The worst coefficient, and its place in the data.
    """

    order: int
    coefficients: int
    max_error: Decimal
    correct_digits: int
    significant_digits: int
    worst: str


@dataclass(frozen=True, repr=False, eq=False)
class Check:
    """What every check reports. Errors are absolute, and in the units of the data.

    Attributes
    ----------
    passed : bool
        Whether the error, together with the reference's, meets the tolerance everywhere.
    source : str
        The name of the data.
    problem : Problem
        What it was compared with.
    tolerance, max_error, rms_error : Decimal
        The error allowed, and those measured.
    correct_digits : int
        The greatest D for which the error and the reference's are together at most 10^-D.
    reference_error : Decimal
        How far the reference itself can be from the truth.
    bound : {"proved", "estimated"}
        What kind of figure that is.
    conventions : mapping
        The conventions that were applied, as the caller asked.
    matches : tuple of Match
        What would explain a failure.
    notes : tuple of str
        Other findings.
    read : Account
        What was taken from the data, and what was ignored.
    """

    passed: bool
    source: str
    problem: Problem
    tolerance: Decimal
    max_error: Decimal
    rms_error: Decimal
    correct_digits: int
    reference_error: Decimal
    bound: Bound
    conventions: Mapping[str, Any]
    matches: tuple[Match, ...]
    notes: tuple[str, ...]
    read: Account

    def to_dict(self) -> dict[str, Any]:
        """Return the report as JSON data. Decimals become strings."""
        data: dict[str, Any] = _as_json(self)
        return data

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {'passed' if self.passed else 'FAILED'}: max error "
            f"{short(self.max_error)}, tolerance {error_text(self.tolerance)}>"
        )

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


@dataclass(frozen=True, repr=False, eq=False)
class FieldCheck(Check):
    """The check of a field at `points` points, of which `missed` are outside the tolerance.

    Attributes
    ----------
    field : str
        Which field was compared.
    epsilon : Real or None
        The size of the torus. In the plane it is None, and u and v are x and y.
    points, missed : int
        How many points there are, and how many miss the tolerance.
    resolution : tuple of int
        The steps along each period, or across the data in the plane.
    worst : WorstPoint
        The point of the largest error.
    zeros : tuple of pairs of float, or None
        The fitted zeros, if they were to be found: each (u, v), or (x, y) in the plane.
    parts : mapping of str to Decimal
        The largest error of each invariant of a lattice, or those on the "edge" of a box in the
        plane and in the "cores".
    u, v, errors : ndarray
        The points, and the data less the reference there, in the shape of the data.
    """

    field: str
    epsilon: Real | None
    points: int
    missed: int
    resolution: tuple[int, int]
    worst: WorstPoint
    zeros: tuple[tuple[float, float], ...] | None
    parts: Mapping[str, Decimal]
    u: NDArray[np.float64] = dataclasses.field(metadata=_NOT_IN_JSON)
    v: NDArray[np.float64] = dataclasses.field(metadata=_NOT_IN_JSON)
    errors: NDArray[np.float64] = dataclasses.field(metadata=_NOT_IN_JSON)

    @property
    def coordinates(self) -> tuple[str, str]:
        """What `u` and `v` are called: x and y in the plane."""
        return ("x", "y") if self.epsilon is None else ("u", "v")

    @property
    def density(self) -> tuple[float, float]:
        """The steps for each period, or for each unit of length in the plane."""
        first, second = (
            steps if self.epsilon is not None else (steps or 1) / (float(np.ptp(axis)) or 1)
            for steps, axis in zip(self.resolution, (self.u, self.v), strict=True)
        )
        return first, second

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the error map, and return the Matplotlib axes."""
        from refimpl.drawing.cell import draw_errors

        u, v, worst = self.u, self.v, (self.worst.u, self.worst.v)
        if self.epsilon is not None:
            cell = cell_of(self.problem, self.epsilon)
        else:
            x, y, width, height = u.min(), v.min(), np.ptp(u) or 1, np.ptp(v) or 1
            cell = Box.of([x, x + width, y, y + height]).outline(plane_offsets(self.problem))
            u, v, worst = (
                (u - x) / width,
                (v - y) / height,
                ((worst[0] - x) / width, (worst[1] - y) / height),
            )
        return draw_errors(cell, self.field, u, v, self.errors, worst, ax, **style)

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with u, v and the error at each point, which are doubles anyway."""
        pandas = optional_library("pandas", "to_pandas")
        columns = dict(
            zip((*self.coordinates, "error"), (self.u, self.v, self.errors), strict=True)
        )
        return pandas.DataFrame({name: array.ravel() for name, array in columns.items()})

    def save_error_map(self, path: PathLike) -> None:
        """Write the error at each point, as CSV with the columns u, v and error."""
        save_rows(path, self._error_rows())

    def _error_rows(self) -> Iterator[tuple[Any, ...]]:
        yield *self.coordinates, "error"
        yield from zip(*(map(float, a.flat) for a in (self.u, self.v, self.errors)), strict=True)

    def __str__(self) -> str:
        return wording.field_report(self)


@dataclass(frozen=True, repr=False, eq=False)
class ResolutionStudy(FieldCheck):
    """The check of the finest of several resolutions, with all their `checks`, coarsest first.

    Attributes
    ----------
    checks : tuple of FieldCheck
        Each resolution, coarsest first.
    orders, rms_orders : tuple
        The order of the largest and of the RMS error between each two neighbours, or None where
        an error is lost in rounding.
    observed_order, expected_order : float or None
        The last of `orders` that is known, and the one that was asked for.
    """

    checks: tuple[FieldCheck, ...]
    orders: tuple[float | None, ...]
    rms_orders: tuple[float | None, ...]
    observed_order: float | None
    expected_order: float | None

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each resolution. `exact` keeps the decimals."""
        names = ("source", "points", "passed", "max_error", "rms_error", "correct_digits", "bound")
        steps = zip(self.checks, (None, *self.orders), (None, *self.rms_orders), strict=True)
        rows = (
            {name: getattr(check, name) for name in names} | {"order": order, "rms_order": rms}
            for check, order, rms in steps
        )
        return data_frame(rows, exact=exact)

    def __str__(self) -> str:
        return wording.study_report(self)


@dataclass(frozen=True, repr=False, eq=False)
class SeriesCheck(Check):
    """The check of a table of `coefficients` A_k and h^(k)_n, with a row for each of its orders.

    Attributes
    ----------
    coefficients, missed : int
        How many were given, and how many miss the tolerance.
    worst : str
        The worst coefficient, and its place in the data.
    orders : tuple of OrderError
        The errors of each order.
    """

    coefficients: int
    missed: int
    worst: str
    orders: tuple[OrderError, ...]

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each order. `exact` keeps the decimals."""
        return data_frame(self.orders, exact=exact)

    def __str__(self) -> str:
        return wording.series_report(self)


@dataclass(frozen=True, repr=False, eq=False)
class EnergyCheck(Check):
    """The check of a total energy.

    Attributes
    ----------
    value, reference : Decimal
        The data's number, and πq in the same units.
    """

    value: Decimal
    reference: Decimal

    def __str__(self) -> str:
        return wording.energy_report(self)


def _as_json(item: Any) -> Any:
    if isinstance(item, Problem):
        return item.to_dict()
    if isinstance(item, Real):
        return str(item)
    if isinstance(item, Decimal):
        return error_text(item)
    if isinstance(item, tuple):
        return [_as_json(member) for member in item]
    if isinstance(item, Mapping):
        return {name: _as_json(member) for name, member in item.items()}
    if not dataclasses.is_dataclass(item):
        return item
    names = [field.name for field in dataclasses.fields(item) if field.metadata.get("json", True)]
    data = {name: _as_json(getattr(item, name)) for name in names}
    if isinstance(item, FieldCheck) and item.epsilon is None:
        data["worst"] |= {"x": item.worst.u, "y": item.worst.v}
    return data | ({"message": str(item)} if isinstance(item, Match) else {})
