"""CSV export, in which no cell of text can start a formula."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import IO, Any

from refimpl.files import PathLike, atomic_write, warn_if_misnamed

Rows = Iterable[Sequence[Any]]

# What a spreadsheet evaluates, and the signs that it or a narrow console may turn into those.
_FORMULA = re.compile(r"[\t\n]|\s*[-=+@＝＋－＠−–—±∓≡]")
_UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NUMBER = re.compile(rf"[-+](?:{_UNSIGNED}(?:/[0-9]+|(?:[-+]{_UNSIGNED})?[ij])?|inf)")


def is_csv(path: PathLike) -> bool:
    """Say whether the name asks for CSV."""
    return str(path).lower().endswith(".csv")


def inert(cell: object) -> object:
    """Return a cell, with an apostrophe before text that a spreadsheet would evaluate.

    >>> inert("=1+1"), inert("-a.csv"), inert("-2.5e-3"), inert(-1)
    ("'=1+1", "'-a.csv", '-2.5e-3', -1)
    """
    if cell is None or isinstance(cell, int | float):
        return cell
    text = str(cell).replace("\r", "\n")  # `csv` may leave a return unquoted, to start a new row
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def write_rows(stream: IO[str], rows: Rows) -> None:
    """Write rows, the header first, to a text stream."""
    csv.writer(stream, lineterminator="\n").writerows(map(inert, row) for row in rows)


def save_rows(path: PathLike, rows: Rows) -> None:
    """Write rows, the header first, to a file, atomically."""
    with atomic_write(path) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", errors="backslashreplace", newline="")
        write_rows(text, rows)
        text.detach()
    warn_if_misnamed(path, "CSV", ".csv", "The suffix that works is .csv")
