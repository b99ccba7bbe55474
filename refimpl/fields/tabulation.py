"""The fields laid out for export: as rows with every digit, or as arrays of doubles."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.errors import InputError
from refimpl.fields.pointwise import FIELDS
from refimpl.fields.readout import Readout, grid_points, read_field, read_grid, read_points
from refimpl.fields.sampling import Sampler
from refimpl.fields.spectrum import Array
from refimpl.files import PathLike
from refimpl.limits import require_memory
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Pair, Problem, Real, Value
from refimpl.problem.value import decimal_text, error_text
from refimpl.progress import meter
from refimpl.storage.delimited import is_csv
from refimpl.storage.npz import is_npz

# A coordinate such as 1/3 is written with enough decimals that the rounding moves no field.
_COORDINATE_GUARD = 12


@dataclass(frozen=True)
class Selection:
    """Some `fields`, at listed `points` or on a `grid` of these sides."""

    fields: tuple[str, ...]
    points: tuple[Pair, ...] = ()
    grid: tuple[int, int] | None = None

    @classmethod
    def of(cls, points: Iterable[Any] | None, grid: Any, fields: Sequence[str] | None) -> Selection:
        """Check a user's choice. Without `fields`, it has all that are finite everywhere."""
        if points is not None and grid is not None:
            raise InputError("give either points or a grid, and not both")
        names = FIELDS if fields is None else [fields] if isinstance(fields, str) else fields
        if not isinstance(names, Iterable) or not (names := list(names)):
            raise InputError(f"give at least one field, from {', '.join(FIELDS)}")
        chosen = tuple(dict.fromkeys(read_field(name, FIELDS) for name in names))
        pairs = () if points is None else tuple(read_points(points))
        return cls(chosen, pairs, None if grid is None else read_grid(grid))

    def __len__(self) -> int:
        return len(self.points) if self.grid is None else self.grid[0] * self.grid[1]

    def __iter__(self) -> Iterator[Pair]:
        return iter(self.points) if self.grid is None else grid_points(self.grid)

    def require_room(self, digits: int | None) -> None:
        """Refuse if the values cannot all be held, to these digits or as doubles."""
        per_value = 24 if digits is None else 1000 + 4 * digits
        require_memory(
            len(self) * (len(self.fields) + 2) * per_value,
            f"holding the fields at {len(self)} points",
            "ask for fewer points, or write them to a .csv file, which is streamed",
        )

    def require_storable(self, path: PathLike, digits: int) -> None:
        """Refuse points that could not be stored at `path`. CSV is streamed, and takes any."""
        if not is_csv(path):
            self.require_room(None if is_npz(path) else digits)

    def values(self, readout: Readout, progress: bool) -> Iterator[tuple[Pair, list[Value]]]:
        """Yield each point with its fields."""
        with meter(progress, len(self), "Fields") as advance:
            for pair, row in zip(self, readout.rows(self, self.fields), strict=True):
                advance(1)
                yield pair, row

    def records(self, readout: Readout, progress: bool) -> Iterator[dict[str, str]]:
        """Yield each point's exact coordinates, its fields as decimals, and their largest error."""
        for (u, v), values in self.values(readout, progress):
            yield {"u": str(u), "v": str(v), **self._cells(values)}

    def rows(self, readout: Readout, progress: bool) -> Iterator[Sequence[str]]:
        """Yield the CSV form: a header, then a row for each point, with decimal coordinates."""
        names = (f"{name}{part}" for name in self.fields for part in _parts(name))
        yield "u", "v", *names, "error", "bound"
        for pair, values in self.values(readout, progress):
            place = (_decimal(x, readout.digits + _COORDINATE_GUARD) for x in pair)
            yield *place, *self._cells(values).values(), "proved"

    def _cells(self, values: Sequence[Value]) -> dict[str, str]:
        cells = {
            name + part: decimal_text(number)
            for name, value in zip(self.fields, values, strict=True)
            for part, number in zip(_parts(name), (value.re, value.im), strict=False)
            if number is not None
        }
        return cells | {"error": error_text(max(value.radius for value in values))}

    def arrays(self, problem: Problem, sampler: Sampler, norm: Value) -> dict[str, Array]:
        """Return the .npz form: the coordinates, the fields as doubles, and the problem."""
        if self.grid is None:
            u, v = (np.array([float(pair[axis]) for pair in self.points]) for axis in (0, 1))
            first, second = u, v
        else:
            u, v = (np.arange(side) / side for side in self.grid)
            first, second = u[:, None], v
        epsilon = sampler.torus.epsilon
        periods = np.array(problem.periods(epsilon), dtype=float)
        x, y = (first * periods[0, axis] + second * periods[1, axis] for axis in (0, 1))
        arrays = {"u": u, "v": v, "x": x, "y": y, "periods": periods}
        arrays |= {name: sampler.sample(name, first, second) for name in self.fields}
        scalars = {f"{name}_error": sampler.error(name) for name in self.fields}
        scalars |= {"epsilon": float(epsilon), "N2": float(norm)}
        exact = problem.to_dict() | {"epsilon": str(epsilon)}
        labels = {"problem": json.dumps(exact), "bound": "estimated"}
        return arrays | {name: np.array(item) for name, item in {**scalars, **labels}.items()}


def _parts(field: str) -> tuple[str, ...]:
    return ("_re", "_im") if field == "phi" else ("",)


def _decimal(coordinate: Real, decimals: int) -> str:
    """Write a coordinate as a decimal that any program reads, without trailing zeros."""
    with working_precision(bits_for(decimals) + 64):
        text = format(Value.from_ball(coordinate.ball(), decimals).re, "f")
    return text.rstrip("0").rstrip(".")
