"""The summary CSV: one row for each case. It depends on the tables, not on how they were run."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from refimpl.errors import BogomolnyError
from refimpl.problem import Real, Series
from refimpl.problem.value import decimal_text, error_text
from refimpl.storage.delimited import save_rows
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.folder import SUMMARY, set_aside

_INPUTS = ("flux", "aspect", "angle", "separation", "distance", "epsilon", "area")
_SETTINGS = ("order", "modes", "digits", "method")
_RESULTS = ("N2", "energy", "abrikosov", "A_2", "A_last", "error", "bound")
COLUMNS = ("name", "status", "kind", *_INPUTS, *_SETTINGS, *_RESULTS, "problem", "file", "message")

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?")


def describe(case: SweepCase) -> dict[str, str]:
    """Return the cells that say what a case asks for."""
    known = dict(case.settings) | {"digits": case.digits}
    cells = {"name": case.name, "kind": case.kind}
    with suppress(BogomolnyError):  # an invalid case still gets a row
        problem = case.problem
        cells["problem"] = str(problem).replace("°", "").replace("×", "x")
        known |= {"flux": problem.flux, "aspect": problem.aspect, "angle": problem.angle}
        if case.epsilon is not None:
            area = Real("pi") * (4 * problem.flux) / (Real(1) - case.epsilon)
            known = {"epsilon": case.epsilon, "area": area} | known
    cells |= {key: _decimal(Real(known[key])) for key in _INPUTS if key in known}
    return cells | {key: str(known[key]) for key in _SETTINGS if key in known}


def _decimal(number: Real) -> str:
    """Write a number as a spreadsheet reads it, to which 1/3 is a date."""
    return str(number) if _NUMBER.fullmatch(str(number)) else f"{float(number):.15g}"


def measure(table: Any) -> dict[str, str]:
    """Return the cells that hold a table's results. `error` covers them all."""
    if isinstance(table, Series):
        values = {"A_last": table.A(table.order)} | ({"A_2": table.A(2)} if table.order > 1 else {})
        error = table.max_error
    else:
        values = {"N2": table.N2, "energy": table.energy, "abrikosov": table.abrikosov}
        error = max(value.radius for value in values.values())
    cells = {name: decimal_text(value.re) for name, value in values.items()}
    return cells | {"error": error_text(error), "bound": table.bound}


def inert(cell: str) -> str:
    """Return a cell on one line, with an apostrophe before what a spreadsheet would evaluate.

    >>> inert("=1+1"), inert("-0.25")
    ("'=1+1", '-0.25')
    """
    cell = " ".join(cell.split())
    return f"'{cell}" if cell.startswith(tuple("=+-@")) and not _NUMBER.fullmatch(cell) else cell


def rows(records: Iterable[Mapping[str, str]]) -> Iterator[list[str]]:
    """Yield the header, and then each case's cells."""
    yield list(COLUMNS)
    for record in records:
        yield [inert(record.get(column, "")) for column in COLUMNS]


def prepare(folder: Path) -> None:
    """Set aside whatever has the summary's name and is not an earlier summary."""
    path, start = folder / SUMMARY, ",".join(COLUMNS[:3]).encode()
    if path.is_symlink():
        set_aside(path)
    elif path.is_file():
        with suppress(OSError), open(path, "rb") as stream:
            if stream.read(len(start)) == start:
                return
        set_aside(path)


def write(folder: Path, records: Iterable[Mapping[str, str]]) -> None:
    """Store the summary atomically."""
    save_rows(folder / SUMMARY, rows(records))
