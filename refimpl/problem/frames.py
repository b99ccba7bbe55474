"""Tabular results as pandas frames. pandas is optional, and is imported only here."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from refimpl.optional import optional_library
from refimpl.problem.real import Real
from refimpl.problem.value import Value

Row = TypeVar("Row")


def data_frame(rows: Iterable[Any], *, exact: bool = False, **attrs: Any) -> Any:
    """Return a frame with a row for each mapping or dataclass, and `attrs` as its attributes.

    Numbers become doubles. A `Value` named x gets a second column x_error (just "error" beside
    "value") that covers the rounding to a double too, and the row gets the weakest `bound` of its
    values. With `exact`, every cell stays the object that it is.
    """
    pandas = optional_library("pandas", "to_pandas")
    records = (_record(row) for row in rows)
    frame = pandas.DataFrame([record if exact else _in_doubles(record) for record in records])
    frame.attrs.update(attrs)
    return frame


class _Tabular:
    __slots__ = ()

    def to_pandas(self: Any, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each item.

        Parameters
        ----------
        exact : bool
            Keep each number as it is. By default it becomes a double, beside its error.

        Returns
        -------
        pandas.DataFrame
        """
        return data_frame(self, exact=exact)


class Records(_Tabular, list[Row]):
    """A list of results, which also gives a frame."""


class FrozenRecords(_Tabular, tuple[Row, ...]):
    """A tuple of results, which also gives a frame."""

    __slots__ = ()


def _record(row: Any) -> dict[str, Any]:
    if isinstance(row, Mapping):
        return dict(row)
    names = getattr(row, "COLUMNS", None) or [field.name for field in dataclasses.fields(row)]
    return {name: getattr(row, name) for name in names if not name.startswith("_")}


def _in_doubles(record: Mapping[str, Any]) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, cell in record.items():
        if isinstance(cell, Value):
            cells[name] = float(cell) if cell.im is None else complex(cell)
            cells["error" if name == "value" else f"{name}_error"] = _error_of_double(cell)
        elif isinstance(cell, Real | Decimal | Fraction) or hasattr(cell, "_mpf_"):
            cells[name] = float(cell)
        else:
            cells[name] = cell
    if bounds := {cell.bound for cell in record.values() if isinstance(cell, Value)}:
        cells.setdefault("bound", "estimated" if "estimated" in bounds else "proved")
    return cells


def _error_of_double(value: Value) -> float:
    """Bound the distance from the nearest double to the truth."""
    error = math.nextafter(float(value.radius), math.inf) if value.radius else 0.0
    for part in (value.re, value.im or Decimal(0)):
        if Decimal.from_float(double := float(part)) != part:
            error = math.nextafter(error + math.ulp(double) / 2, math.inf)
    return error
