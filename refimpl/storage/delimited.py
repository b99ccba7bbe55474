"""CSV export."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from typing import IO, Any

from refimpl.files import PathLike, atomic_write

Rows = Iterable[Sequence[Any]]


def is_csv(path: PathLike) -> bool:
    """Say whether the name asks for CSV."""
    return str(path).lower().endswith(".csv")


def write_rows(stream: IO[str], rows: Rows) -> None:
    """Write rows, the header first, to a text stream."""
    csv.writer(stream, lineterminator="\n").writerows(rows)


def save_rows(path: PathLike, rows: Rows) -> None:
    """Write rows, the header first, to a file, atomically."""
    with atomic_write(path) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
        write_rows(text, rows)
        text.detach()
