"""Whether a table is a matrix or a list, and the names of a list's columns.

They come from the user, from a header, or from a form that leaves no doubt.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from refimpl.compare import choice, doubts, roles
from refimpl.compare.file_layout import MATRIX, REPEAT, FileLayout, LayoutError
from refimpl.compare.roles import VALUES, Quantity
from refimpl.errors import InputError
from refimpl.readers import Contents, Labelled, naming
from refimpl.readers.account import column_names
from refimpl.readers.columns import as_matrix, from_table

# With more rows than this, three unnamed columns are as likely a table as a matrix.
_TALLEST_NARROW_MATRIX = 8


def as_declared(contents: Contents, layout: FileLayout) -> tuple[Contents, FileLayout]:
    """Apply the user's names and the file's header. Return what is left of the layout too."""
    named = _as_one_matrix(with_columns(contents, layout), layout)
    is_split = layout.columns and not layout.is_matrix and contents.text is None
    return named, replace(layout, variable=None) if is_split else layout


def with_columns(contents: Contents, layout: FileLayout) -> Contents:
    """Give the user's names to the columns of a table, or to the last axis of an array."""
    if layout.columns is None or layout.is_matrix:
        return contents
    if contents.text is not None:
        return from_table(contents.text.named(layout.columns))
    matrix = (
        choice.only_array(contents, ())
        if layout.variable is None
        else contents.array(layout.variable)
    )
    choice.require_whole_rows(matrix)
    if len(matrix.shape) < 2 or matrix.shape[-1] != len(layout.columns):
        raise InputError(
            f"{matrix.title} has shape {matrix.shape}, not {len(layout.columns)} columns: name each"
        )
    others = [array for array in contents.arrays if array is not matrix]
    unread = [replace(array, label=naming.SKIPPED, kind="other") for array in others]
    return replace(contents, arrays=(*_split_columns(matrix, layout.columns), *unread))


def _split_columns(matrix: Labelled, names: Sequence[str]) -> list[Labelled]:
    """Return the columns of an array, under these names."""
    paths = [f"{path} of {matrix.path}" if matrix.path else path for path in column_names(names)]
    return [
        replace(matrix.cut(matrix.dimensions[-1], j), path=path, label=name, group=(), target=None)
        for j, (name, path) in enumerate(zip(names, paths, strict=True))
    ]


def _as_one_matrix(contents: Contents, layout: FileLayout) -> Contents:
    """Take all the cells of a text table together, unless its header makes it a list."""
    table = contents.text
    if table is None or (layout.columns and not layout.is_matrix):
        return contents
    if table.header and not layout.is_matrix and not layout.border:
        is_named = (
            table.has("v", "x", "y", *roles.NAMES_OF_FIELDS, *VALUES)
            or len(table) > 4 * table.width
        )
        is_chosen = layout.variable is not None or (is_named and not table.tentative)
        pairs = choice.find_axes(contents.arrays)
        if is_chosen or any(not roles.is_named(pair[1].label, "j") for pair in pairs):
            return contents
    bare = table if layout.border else table.without_labels()
    notes = () if bare is table else ("The numbering of the rows or columns was left out.",)
    return replace(contents, arrays=(as_matrix(bare),), notes=contents.notes + notes)


def with_evident_columns(contents: Contents, quantity: Quantity, layout: FileLayout) -> Contents:
    """Name the columns of a lone array, if the first two of three form a grid."""
    try:
        matrix, *imag = choice.find_values(contents, quantity, layout, physical=False)
    except InputError:
        return contents
    shape, name = matrix.squeezed().shape, quantity.name
    is_placed = matrix.coordinates or any(choice.find_axes(contents.arrays))
    is_list = (len(shape) == 2 and shape[1] >= 3) or (len(shape) == 3 and shape[2] == 3)
    if imag or is_placed or not is_list or not set(layout.select) <= {REPEAT}:
        return contents
    matrix = matrix.squeezed()
    first, second = (matrix.cut(matrix.dimensions[-1], j) for j in (0, 1))
    readings = [*doubts.namings(shape[-1], quantity), {"columns": MATRIX}]
    if not _form_a_grid(first, second):
        if shape[1:] == (3,) and shape[0] > _TALLEST_NARROW_MATRIX:
            raise LayoutError(
                f"{matrix.title} has three unnamed columns, which could be points or a matrix: "
                f"add a header, or give --columns u,v,{name} or --columns {MATRIX}",
                [*readings, *doubts.shapes(matrix.size)],
            )
        return contents
    if shape[-1] > 3:
        raise LayoutError(
            f"{matrix.title} has {shape[-1]} unnamed columns, and the first two look like u and v: "
            f"add a header, name them with --columns, or give --columns {MATRIX}",
            readings,
        )
    columns = (first, second, matrix.cut(matrix.dimensions[-1], 2))
    labels = ("u", "v", layout.variable or "value")
    named = (
        replace(
            column,
            label=label,
            path=f"column {j} of {matrix.path}".removesuffix(" of "),
            group=(),
            target=None,
        )
        for j, (column, label) in enumerate(zip(columns, labels, strict=True), 1)
    )
    others = (replace(a, label="_", kind="other") for a in contents.arrays if a.path != matrix.path)
    note = f"The first two of three unnamed columns form a grid, and were read as u, v, {name}."
    return replace(contents, arrays=(*named, *others), notes=(*contents.notes, note))


def _form_a_grid(first: Labelled, second: Labelled) -> bool:
    """Say whether two columns hold each pair of their values exactly once."""
    try:
        if first.numbers().imag or second.numbers().imag:
            return False
        ranks = [
            np.unique(axis.numbers().doubles, return_inverse=True)[1] for axis in (first, second)
        ]
    except InputError:
        return False
    rows, columns = (int(rank.max()) + 1 for rank in ranks)
    is_full = min(rows, columns) > 1 and rows * columns == first.size
    return is_full and np.bincount((ranks[0] * columns + ranks[1]).ravel()).max() == 1
