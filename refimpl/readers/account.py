"""The account of what was read, which every report gives."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from refimpl.errors import InputError
from refimpl.readers import notation
from refimpl.readers.cells import Table
from refimpl.readers.naming import (
    SKIPPED,
    could_be_imaginary,
    hints_at_imaginary,
    imaginary_part,
)

_MOST_LISTED = 20
_COUNT = re.compile("[2-9]|[1-9][0-9]+")


@dataclass(frozen=True)
class Account:
    """What was read from someone's data, and what was not.

    Attributes
    ----------
    array : str
        The path of the array, or the name of the column, that holds the values.
    shape : tuple of int
        Its shape in the file, before any slice was taken.
    axes : tuple of str
        Which dimension or column runs along each period, and which slices were taken.
    used, ignored : tuple of str
        The columns or arrays that were read, and all the others.
    """

    array: str
    shape: tuple[int, ...]
    axes: tuple[str, ...]
    used: tuple[str, ...]
    ignored: tuple[str, ...]

    def rows(self) -> Iterator[tuple[str, str]]:
        """Yield the account as labelled lines of a report."""
        yield "read", f"{self.array}, of shape {' × '.join(map(str, self.shape)) or 1}"
        for label, names in (("axes", self.axes), ("used", self.used), ("ignored", self.ignored)):
            more = [f"and {len(names) - _MOST_LISTED} more"] * (len(names) > _MOST_LISTED)
            if names:
                yield (
                    label,
                    ("; " if label == "axes" else ", ").join([*names[:_MOST_LISTED], *more]),
                )


def column_names(header: Sequence[str]) -> list[str]:
    """Return a name for each column, even for those that have none."""
    return [
        name if name not in ("", SKIPPED) else f"column {j}" for j, name in enumerate(header, 1)
    ]


def account_of(table: Table, values: Collection[int], used: Collection[int]) -> Account:
    """Account for a table whose `values` and other `used` columns were read."""
    names = column_names(table.header)
    return Account(
        " and ".join(names[j] for j in sorted(values)),
        (len(table),),
        (),
        tuple(name for j, name in enumerate(names) if j in used or j in values),
        tuple(name for j, name in enumerate(names) if j not in used and j not in values),
    )


def imaginary_column(
    table: Table, real: int, taken: Collection[int], stems: Collection[str]
) -> int | None:
    """Return the column with the imaginary part of the one at `real`, among those not `taken`.

    A column that might be that part is refused, unless it holds only zeros or words. One that only
    its place makes suspect may also hold counts: whole numbers from 2 up.
    """
    free = [j for j in range(table.width) if j != real and j not in taken]
    found = imaginary_part(table.name, table.header, real, free, stems)
    for other in free if found is None else ():
        if could_be_imaginary(table.header, real, other) and _holds_numbers(table, other):
            is_hinted = hints_at_imaginary(table.header[real], table.header[other])
            if not is_hinted and all(map(_COUNT.fullmatch, table.texts(other))):
                continue
            name = column_names(table.header)[other]
            usual = "im" if "" in stems else f"{next(iter(stems))}_im"
            raise InputError(
                f"{table.name} has the column {name!r}, which could be the imaginary part of "
                f"{table.header[real]!r}: name it {usual} if it is, and {SKIPPED} "
                "if it is not"
            )
    return found


def _holds_numbers(table: Table, column: int) -> bool:
    cells = table.texts(column)
    parts = (part for cell in cells for part in notation.parts(cell) or () if part)
    return any(map(notation.significant_digits, parts)) or any(map(notation.is_missing, cells))
