"""The summary CSV: one row for each case. It depends on the tables, not on how they were run."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from refimpl.errors import BogomolnyError
from refimpl.problem import Real, Value
from refimpl.problem.decimal_forms import decimal_text, error_text
from refimpl.storage.delimited import inert, save_rows
from refimpl.sweeps.case import WHOLE_KEYS, SweepCase
from refimpl.sweeps.folder import Folder
from refimpl.sweeps.kinds import Kind, kind_named

Row = Mapping[str, str]

FILE_NAME = "summary.csv"

_INPUTS = ("flux", "aspect", "angle", "separation", "distance", "epsilon", "area")
_SETTINGS = ("order", "modes", "digits", "method")
_RESULTS = ("N2", "energy", "abrikosov", "A_2", "A_last", "error", "bound")
#: Every summary has these. Any others that its cases need come after them.
COLUMNS = ("name", "status", "kind", *_INPUTS, *_SETTINGS, *_RESULTS, "problem", "file", "message")

_TEXT = ("name", "status", "kind", "method", "bound", "problem", "file", "message")
_QUESTION = ("kind", *_INPUTS, *_SETTINGS, "count", "problem")
_PROGRESS = ("status", "file", "message")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")


def describe(case: SweepCase) -> dict[str, str]:
    """Return the cells that say what a case asks for."""
    known = dict(case.settings) | {"digits": case.digits}
    cells = {"name": case.name, "kind": case.kind}
    with suppress(BogomolnyError):  # an invalid case still gets a row
        problem = case.problem
        known |= {"flux": problem.flux, "digits": kind_named(case.kind).digits(case)}
        if case.plane:
            offsets = " ".join(f"({x}, {y})" for x, y in problem.offsets or ())
            cells["problem"] = f"flux {problem.flux} in the plane, offsets {offsets}"
        else:
            cells["problem"] = str(problem).replace("°", "").replace("×", "x")
            known |= {"aspect": problem.aspect, "angle": problem.angle}
        if case.epsilon is not None:
            area = Real("pi") * (4 * problem.flux) / (Real(1) - case.epsilon)
            known = {"epsilon": case.epsilon, "area": area} | known
    numbers = {key: known[key] for key in _INPUTS if key in known} | dict(case.coordinates)
    cells |= {key: _decimal(Real(number)) for key, number in numbers.items()}
    return cells | {key: str(known[key]) for key in (*_SETTINGS, "count") if key in known}


def _decimal(number: Real) -> str:
    """Write a number as a spreadsheet reads it, to which 1/3 is a date."""
    return str(number) if _NUMBER.fullmatch(str(number)) else f"{float(number):.15g}"


def measure(kind: Kind, table: Any, values: Mapping[str, Value]) -> dict[str, str]:
    """Return the cells that hold a table's `values`. `error` and `bound` cover them all."""
    cells = {}
    for name, value in values.items():
        if value.im is None:
            cells[name] = decimal_text(value.re)
        else:
            cells |= {f"{name}_re": decimal_text(value.re), f"{name}_im": decimal_text(value.im)}
    if values:
        error = kind.error(table) if kind.error else max(value.radius for value in values.values())
        cells["error"] = error_text(error)
    bounds = {table.bound, *(value.bound for value in values.values())}
    return cells | {"bound": "proved" if bounds == {"proved"} else "estimated"}


def typed(record: Row, values: Mapping[str, Value]) -> dict[str, object]:
    """Return a row in the summary's order, with numbers as numbers and results as `values`."""
    parts = {f"{name}_{part}" for name in values for part in ("re", "im")}
    cells: dict[str, object] = {
        column: text if column in _TEXT else int(text) if column in WHOLE_KEYS else Decimal(text)
        for column, text in record.items()
        if column not in parts
    }
    cells |= values
    return {column: cells[column] for column in COLUMNS if column in cells} | cells


def rows(records: Sequence[Row]) -> Iterator[list[str]]:
    """Yield the header, and then each case's cells, on one line."""
    header = list(dict.fromkeys([*COLUMNS, *(column for record in records for column in record)]))
    yield header
    for record in records:
        yield [" ".join(record.get(column, "").split()) for column in header]


class SummaryFile:
    """The summary in a folder. Whatever else has its name, now or later, is set aside."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._path = folder, folder.path / FILE_NAME
        self._written: tuple[int, ...] | None = None

    def write(self, records: Sequence[Row]) -> None:
        """Store the summary atomically."""
        if self._stamp() not in (None, self._written) and not self._is_superseded(records):
            self._folder.require_replaceable(FILE_NAME)
            self._folder.move_aside(self._path)
        save_rows(self._path, rows(records))
        self._written = self._stamp()

    def _stamp(self) -> tuple[int, ...] | None:
        with suppress(OSError):
            status = os.lstat(self._path)
            return status.st_ino, status.st_mtime_ns, status.st_size
        return None

    def _is_superseded(self, records: Sequence[Row]) -> bool:
        """Say whether the file is an earlier summary of these cases, or of some of them."""
        if self._path.is_symlink() or not self._path.is_file():
            return False
        header, *cells = rows(records)
        new = {row[0]: dict(zip(header, map(inert, row), strict=True)) for row in cells}
        with (
            suppress(OSError, ValueError, csv.Error),
            open(self._path, encoding="utf-8", newline="") as stream,
        ):
            old = csv.DictReader(stream)
            is_summary = tuple(old.fieldnames or ())[: len(COLUMNS)] == COLUMNS
            return is_summary and all(_restates(new.get(row["name"]), row) for row in old)
        return False


def _restates(new: Mapping[str, object] | None, old: Row) -> bool:
    """Say whether a row asks what an old one did, and if it is done, says all that that said."""
    if new is None:
        return False
    said = [column for column in old if old[column] and column not in _PROGRESS]
    columns = [*_QUESTION, *(said if new["status"] == "done" else ())]
    return all(new.get(column, "") == old.get(column, "") for column in columns)
