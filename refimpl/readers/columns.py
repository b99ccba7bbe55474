"""Plain text as labelled arrays: named columns, a matrix, or rows of unequal length."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection
from typing import Any

import numpy as np

from refimpl.readers.account import column_names
from refimpl.readers.cells import Table
from refimpl.readers.contents import Contents, Labelled
from refimpl.readers.conversion import Index
from refimpl.readers.rows import RaggedError
from refimpl.readers.text import parse_table, uneven_rows


def read_text(name: str, content: bytes, known: Collection[str]) -> Contents:
    """Return the table in a text file. `known` column names help to find its header.

    Rows of unequal length come back as one flat list, with their `widths` and the `fault` among
    its attributes, unless a first line declares their size.
    """
    try:
        return from_table(parse_table(name, content, known))
    except RaggedError as fault:
        if (found := uneven_rows(name, content, known)) is None:
            raise
        return _uneven(name, *found, fault)


def from_table(table: Table) -> Contents:
    """Label a table's named columns, or all its cells if it has no header."""

    def place(index: Index) -> str:
        return f"line {table.lines[index[0]]}"

    details: dict[str, Any] = {"dimensions": ("row",), "kind": "text", "noun": "column"}
    columns = tuple(
        Labelled.of(table.name, path, table.cells[:, j], label=label, place=place, **details)
        for j, (label, path) in enumerate(
            zip(table.header, column_names(table.header), strict=True)
        )
    )
    return Contents(table.name, columns or (as_matrix(table),), text=table, notes=table.notes)


def as_matrix(table: Table) -> Labelled:
    """Label all the cells of a table. `block_rows` counts the rows between its equal gaps."""
    ends = np.flatnonzero(np.diff(table.lines) > 1) + 1
    lengths = set(np.diff([0, *ends, len(table)]).tolist())
    has_blocks = ends.size > 0 and len(lengths) == 1 and lengths != {1}
    return Labelled.of(
        table.name,
        "",
        table.cells,
        dimensions=("row", "column"),
        attributes={"block_rows": int(ends[0])} if has_blocks else {},
        kind="text",
        place=lambda index: f"line {table.lines[index[0]]}, column {index[1] + 1}",
    )


def _uneven(name: str, lines: list[int], rows: list[list[str]], fault: RaggedError) -> Contents:
    sizes = [int(cell) for cell in rows[0] if cell.isdecimal() and len(cell) < 10]
    count, widths = sum(map(len, rows[1:])), set(map(len, rows[1:]))
    notes = (f"Line {lines[0]} was read as the size of what follows.",)
    if len(rows[0]) > 2 and sorted(rows[0][:2]) == sorted(map(str, [len(rows) - 1, *widths])):
        notes = (f"Line {lines[0]} was read as the size of what follows, and further settings.",)
        sizes, rows = sizes[:2], [rows[0][:2], *rows[1:]]
    if len(sizes) == len(rows[0]) <= 3:
        sizes = sizes * 2 if len(sizes) == 1 and sizes[0] ** 2 == count else sizes
        is_matrix = len(widths) == 1 and sorted(sizes) == sorted([len(rows) - 1, *widths])
        if is_matrix or (len(widths) == 1 and widths != {1} and math.prod(sizes) == len(rows) - 1):
            numbers = np.array(lines[1:])
            return from_table(
                Table(name, (), np.array(rows[1:], dtype=object), numbers, notes=notes)
            )
        if math.prod(sizes) == count:
            flat = _flat(name, lines[1:], rows[1:], {})
            folded = flat.rearranged(
                lambda array: array.reshape(sizes), list(map(str, range(len(sizes))))
            )
            return Contents(name, (folded,), notes=notes)
    attributes = {"widths": list(map(len, rows)), "fault": str(fault)}
    return Contents(name, (_flat(name, lines, rows, attributes),))


def _flat(
    name: str, lines: list[int], rows: list[list[str]], attributes: dict[str, Any]
) -> Labelled:
    starts = np.cumsum([0, *map(len, rows)])

    def place(index: Index) -> str:
        row = int(np.searchsorted(starts, index[0], side="right")) - 1
        return f"line {lines[row]}, column {index[0] - starts[row] + 1}"

    cells = np.array(list(itertools.chain(*rows)), dtype=object)
    return Labelled.of(name, "", cells, attributes=attributes, kind="text", place=place)
