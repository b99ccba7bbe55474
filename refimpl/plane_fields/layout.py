"""The plane's fields laid out for export, as the torus's are but at physical points."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.errors import LimitError
from refimpl.fields import pointwise
from refimpl.fields.labelling import variables_of
from refimpl.fields.readout import ALL_FIELDS as TORUS_FIELDS
from refimpl.fields.readout import read_field
from refimpl.fields.tabulation import Selection
from refimpl.limits import MAX_COORDINATE
from refimpl.plane_fields.box import Box
from refimpl.plane_fields.routes import Array, Route
from refimpl.problem import Problem, Real
from refimpl.storage.labelled import dataset

#: Of the stored solution, and of the exports.
VERSION = 1

#: The fields of a point. The plane has no h.
FIELDS = tuple(name for name in pointwise.FIELDS if name != "h")
ALL_FIELDS = tuple(name for name in TORUS_FIELDS if name != "h")


@dataclass(frozen=True)
class PlaneSelection(Selection):
    """Some `fields`, at listed `points` (x, y) or on a `grid` over a `box`."""

    box: Box | None = None

    @classmethod
    def chosen(
        cls, points: Iterable[Any] | None, grid: Any, box: Box | None, fields: Sequence[str] | None
    ) -> PlaneSelection:
        """Check a user's choice. Without `fields`, it has those of a point."""
        given = Selection.of(points, grid, FIELDS if fields is None else fields, physical=True)
        if any(abs(float(part)) > MAX_COORDINATE for pair in given.points for part in pair):
            raise LimitError(f"points are limited to ±{MAX_COORDINATE}: move them nearer")
        names = tuple(read_field(name, ALL_FIELDS) for name in given.fields)
        return cls(names, given.points, given.grid, True, box)

    def _axes(self) -> list[list[Real]]:
        return [] if self.grid is None or self.box is None else self.box.axes(self.grid)

    def in_fractions(self, readout: Any) -> Selection:
        """Return these points themselves: a route takes x and y."""
        return self

    def records(self, readout: Any, progress: bool) -> Iterator[dict[str, str]]:
        """Yield each point's exact coordinates, its fields as decimals, and their largest error."""
        rows = self.rows(readout, progress, decimal=False)
        names = next(rows)[:-1]
        return (dict(zip(names, row[:-1], strict=True)) for row in rows)

    def doubles(self, route: Route) -> dict[str, Array]:
        """Return the .npz form: the coordinates, the fields as doubles, and the problem."""
        if self.grid is None:
            first, second = x, y = np.array(self.points, dtype=float).reshape(-1, 2).T
        else:
            x, y = (np.array(axis, dtype=float) for axis in self._axes())
            first, second = x[:, None], y[None, :]
        arrays = {"x": x, "y": y} | {
            name: route.sample(name, first, second) for name in self.fields
        }
        labels: dict[str, Any] = {f"{name}_error": route.sample_error(name) for name in self.fields}
        exact = Problem(offsets=route.offsets).to_dict() | {"plane": True}
        labels |= {"problem": json.dumps(exact), "bound": "estimated"}
        return arrays | {name: np.array(item) for name, item in labels.items()}

    def dataset(self, route: Route, header: Mapping[str, Any]) -> Any:
        """Return the same arrays as an xarray dataset."""
        self.require_room(None)
        arrays, dimensions = self.doubles(route), ("point",) if self.grid is None else ("x", "y")
        coordinates: dict[str, Any] = {
            name: ((name,) if name in dimensions else dimensions, arrays[name], {}) for name in "xy"
        }
        attrs = {name: header[name] for name in ("digits", "method")}
        attrs |= {"problem": str(arrays["problem"]), "bound": "estimated"}
        variables = variables_of(self, arrays, dimensions)
        return dataset("plane-fields", VERSION, variables, coordinates, attrs)
