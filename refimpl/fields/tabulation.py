"""The fields laid out for export: as rows with every digit, or as arrays of doubles."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from refimpl.errors import InputError
from refimpl.fields.pointwise import FIELDS
from refimpl.fields.readout import (
    MINUS_INFINITY,
    Readout,
    read_field,
    read_grid,
    read_points,
    require_near,
)
from refimpl.fields.sampling import Sampler
from refimpl.files import PathLike
from refimpl.limits import MAX_DECIMAL_EXPONENT, require_memory
from refimpl.optional import optional_library
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Pair, Problem, Real, Value
from refimpl.problem.coordinates import Periods, cartesian, fractional
from refimpl.problem.decimal_forms import decimal_text, error_text
from refimpl.problem.field_names import FIELD_NAMES
from refimpl.progress import meter
from refimpl.spectral.spectrum import Array
from refimpl.storage.delimited import is_csv
from refimpl.storage.labelled import is_netcdf
from refimpl.storage.npz import is_npz

# A coordinate such as 1/3 is written with enough decimals that the rounding seldom moves a digit.
_COORDINATE_GUARD = 12


class Evaluations(Protocol):
    """What gives fields at exact points: a torus's `Readout`, or its like in the plane."""

    @property
    def digits(self) -> int: ...

    def rows(self, points: Iterable[Pair], fields: Sequence[str], /) -> Iterator[list[Value]]: ...

    def product_rows(
        self, first: Sequence[Real], second: Sequence[Real], fields: Sequence[str], /
    ) -> Iterator[list[Value]]: ...


@dataclass(frozen=True)
class Selection:
    """Some `fields`, at listed `points` or on a `grid` of these sides.

    The points are (x, y) if they are `physical`, and otherwise (u, v).
    """

    fields: tuple[str, ...]
    points: tuple[Pair, ...] = ()
    grid: tuple[int, int] | None = None
    physical: bool = False

    @classmethod
    def of(
        cls,
        points: Iterable[Any] | None,
        grid: Any,
        fields: Sequence[str] | None,
        physical: bool = False,
    ) -> Selection:
        """Check a user's choice. Without `fields`, it has those of a `Point`."""
        if points is not None and grid is not None:
            raise InputError("give either points or a grid, and not both")
        names = FIELDS if fields is None else [fields] if isinstance(fields, str) else fields
        if not isinstance(names, Iterable) or not (names := list(names)):
            raise InputError(f"give at least one field, from {', '.join(FIELDS)}")
        chosen = tuple(dict.fromkeys(map(read_field, names)))
        if points is not None:
            return cls(chosen, tuple(read_points(points, physical=physical)), None, physical)
        return cls(chosen, (), None if grid is None else read_grid(grid))

    def __len__(self) -> int:
        return len(self.points) if self.grid is None else self.grid[0] * self.grid[1]

    def __iter__(self) -> Iterator[Pair]:
        if self.grid is None:
            return iter(self.points)
        us, vs = self._axes()
        return itertools.product(us, vs)

    def _axes(self) -> list[list[Real]]:
        return [[Real(Fraction(j, side)) for j in range(side)] for side in self.grid or ()]

    @property
    def coordinates(self) -> tuple[str, str]:
        """The names of the coordinates in which the points were given."""
        return ("x", "y") if self.physical else ("u", "v")

    def in_fractions(self, readout: Any) -> Selection:
        """Return the same points as (u, v)."""
        if not self.physical:
            return self
        periods = _periods(readout)
        require_near(pairs := tuple(fractional(periods, x, y) for x, y in self.points))
        return Selection(self.fields, pairs)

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
        if is_netcdf(path):
            optional_library("xarray", "a netCDF file")
        if not is_csv(path):
            self.require_room(None if is_npz(path) or is_netcdf(path) else digits)

    def values(self, readout: Evaluations, progress: bool) -> Iterator[tuple[Pair, list[Value]]]:
        """Yield each point, as it was given, with its fields."""
        return zip(self, self._values(readout, self._axes(), progress), strict=True)

    def _values(
        self, readout: Evaluations, axes: list[list[Real]], progress: bool
    ) -> Iterator[list[Value]]:
        if axes:
            rows = readout.product_rows(axes[0], axes[1], self.fields)
        else:
            rows = readout.rows(self.in_fractions(readout), self.fields)
        with meter(progress, len(self), "Fields") as advance:
            for row in rows:
                advance(1)
                yield row

    def records(self, readout: Readout, progress: bool) -> Iterator[dict[str, str]]:
        """Yield each point's coordinates, its fields as decimals, and their largest error.

        The coordinates that were given are exact, and the other two are rounded.
        """
        decimals, columns = readout.digits + _COORDINATE_GUARD, self._columns()
        others, convert = ("uv", fractional) if self.physical else ("xy", cartesian)
        with working_precision(bits := bits_for(decimals) + 64):
            periods = [[part.ball() for part in period] for period in _periods(readout)]
        for pair, values in self.values(readout, progress):
            with working_precision(bits):
                converted = convert(periods, *(part.ball() for part in pair))
            yield {
                **dict(zip(self.coordinates, map(str, pair), strict=True)),
                **{name: _decimal(x, decimals) for name, x in zip(others, converted, strict=True)},
                **dict(zip(columns, _cells(values), strict=True)),
            }

    def rows(
        self, readout: Evaluations, progress: bool, *, decimal: bool = True
    ) -> Iterator[Sequence[str]]:
        """Yield a header, then a row for each point. Its coordinates are exact as printed.

        With `decimal`, a point such as 1/3 is first moved to a decimal that any program reads,
        and the fields are those of that decimal.
        """
        decimals = min(readout.digits + _COORDINATE_GUARD, MAX_DECIMAL_EXPONENT - 100)

        def texts(numbers: Iterable[Real]) -> list[str]:
            with working_precision(bits_for(decimals) + 64):
                return [_decimal(x.ball(), decimals) if decimal else str(x) for x in numbers]

        axes, places = [texts(axis) for axis in self._axes()], [texts(p) for p in self.points]
        printed = replace(self, points=tuple((Real(a), Real(b)) for a, b in places))
        values = printed._values(readout, [list(map(Real, axis)) for axis in axes], progress)
        yield *self.coordinates, *self._columns(), "bound"
        for place, row in zip(itertools.product(*axes) if axes else places, values, strict=True):
            yield *place, *_cells(row), "proved"

    def _columns(self) -> list[str]:
        return [*(name + part for name in self.fields for part in parts_of(name)), "error"]

    def arrays(self, problem: Problem, sampler: Sampler, norm: Value) -> dict[str, Array]:
        """Return the .npz form: the coordinates, the fields as doubles, and the problem."""
        epsilon = sampler.torus.epsilon
        periods = np.array(problem.periods(epsilon), dtype=float)
        if self.grid is None:
            u, v = np.array(self.points, dtype=float).reshape(-1, 2).T
            first, second = u, v = fractional(periods, u, v) if self.physical else (u, v)
        else:
            u, v = (np.arange(side) / side for side in self.grid)
            first, second = u[:, None], v
        x, y = map(np.array, np.broadcast_arrays(*cartesian(periods, first, second)))
        arrays = {"u": u, "v": v, "x": x, "y": y, "periods": periods}
        arrays |= {name: sampled(sampler, name, first, second) for name in self.fields}
        scalars = {f"{name}_error": sampling_error(sampler, name) for name in self.fields}
        scalars |= {"epsilon": float(epsilon), "N2": float(norm)}
        exact = problem.to_dict() | {"epsilon": str(epsilon)}
        labels = {"problem": json.dumps(exact), "bound": "estimated"}
        return arrays | {name: np.array(item) for name, item in {**scalars, **labels}.items()}


def sampled(sampler: Sampler, field: str, u: Any, v: Any) -> Array:
    """Return any of `ALL_FIELDS` in double precision."""
    if field == "absphi":
        return np.asarray(np.exp(sampler.sample("u", u, v) / 2))
    return sampler.sample(FIELD_NAMES[field].key, u, v)


def sampling_error(sampler: Sampler, field: str) -> float:
    """Estimate the error of `sampled`."""
    return sampler.error("phi" if field == "absphi" else FIELD_NAMES[field].key)


def parts_of(field: str) -> tuple[str, ...]:
    """Return the suffixes of the real columns that hold a field."""
    return ("_re", "_im") if field == "phi" else ("",)


def _periods(readout: Readout) -> Periods:
    torus = readout.candidate.torus
    return torus.problem.periods(torus.epsilon)


def _cells(values: Sequence[Value]) -> list[str]:
    cells = []
    for value in values:
        cells.append("-inf" if value is MINUS_INFINITY else decimal_text(value.re))
        if value.im is not None:
            cells.append(decimal_text(value.im))
    return [*cells, error_text(max(value.radius for value in values))]


def _decimal(coordinate: Any, decimals: int) -> str:
    """Round a ball to a decimal that any program reads, without trailing zeros."""
    return format(Value.from_ball(coordinate, decimals).re, "f").rstrip("0").rstrip(".")
