"""A matrix that carries its coordinates in its first rows, or in its first row and column."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from refimpl.compare import doubts
from refimpl.compare.file_layout import FileLayout
from refimpl.errors import InputError
from refimpl.readers import Labelled
from refimpl.readers.notation import is_missing


def split_off(matrix: Labelled, layout: FileLayout) -> tuple[Labelled, ...] | None:
    """Return the values, x and y, if the user or the corner says that a matrix has a border."""
    if (border := layout.border or _declared_border(matrix, layout)) is None:
        return None
    x, y, rest = _two_rows(matrix) if border == "row,row" else _row_and_column(matrix)
    x, y = (y, x) if border == "row,column" else (x, y)
    places = [f"first {line}" for line in border.split(",")]
    places = ["first row", "second row"] if border == "row,row" else places
    axes = (
        replace(axis, label=label, path=f"the {place}", dimensions=(), noun="border")
        for axis, label, place in zip((x, y), "xy", places, strict=True)
    )
    is_x_down = border == "column,row" or rest.shape != (y.size, x.size)
    named = replace(rest, dimensions=("x", "y") if is_x_down else ("y", "x"), attributes={})
    return named, *axes


def _declared_border(matrix: Labelled, layout: FileLayout) -> str | None:
    """pandas names the rows in the corner, or leaves it empty. gnuplot counts the columns there."""
    if matrix.dimensions != ("row", "column") or matrix.kind != "text" or min(matrix.shape) < 4:
        return None
    corner = matrix.fetch((0, 0)).item().strip()
    is_count = corner == str(matrix.shape[1] - 1)
    if layout.is_matrix or layout.select or (corner[:1] in tuple("+-.0123456789") and not is_count):
        return None
    is_y_down = is_count or corner[:1].lower() in ("y", "v")
    # Beside a name, one line of coordinates is enough: a fault in the other is then reported.
    is_evident = (any if corner.isalpha() and not is_missing(corner) else all)(
        doubts.border_lines(matrix)
    )
    return ("row,column" if is_y_down else "column,row") if is_evident else None


def _row_and_column(matrix: Labelled) -> tuple[Labelled, Labelled, Labelled]:
    widths = matrix.attributes.get("widths")
    if widths and set(widths[1:]) == {widths[0] + 1}:  # nothing stands in the corner
        matrix = matrix.rearranged(
            lambda items: np.concatenate([items[:1], items]).reshape(len(widths), -1), ("0", "1")
        )
    if len(matrix.shape) != 2 or min(matrix.shape) < 2:
        raise InputError(f"{matrix.title} is no matrix, so it has no border: leave out --border")
    (down, across), rest = matrix.dimensions, slice(1, None)
    body = matrix.cut(down, rest)
    return body.cut(across, 0), matrix.cut(down, 0).cut(across, rest), body.cut(across, rest)


def _two_rows(matrix: Labelled) -> tuple[Labelled, Labelled, Labelled]:
    widths = matrix.attributes.get("widths") or [*matrix.shape[1:2]] * 3
    first, second = [*widths, 0, 0][:2]
    if len(widths) < 3 or matrix.size != first + second + first * second:
        raise InputError(
            f"{matrix.title} has no value for each pair from its first two rows: leave out --border"
        )
    flat = matrix.rearranged(np.ravel, ("0",))
    body = flat.cut("0", slice(first + second, None))
    width = second if widths[2] == second else first
    rest = body.rearranged(lambda items: items.reshape(-1, width), ("0", "1"))
    return flat.cut("0", slice(first)), flat.cut("0", slice(first, first + second)), rest
