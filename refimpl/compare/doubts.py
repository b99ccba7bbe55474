"""The other ways in which an undeclared layout could be meant.

Each is a set of keywords. None is ever applied: the diagnosis tries them against the reference,
and tells the user which one fits.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from refimpl.compare.file_layout import BORDERS, Keywords
from refimpl.compare.roles import Quantity
from refimpl.errors import InputError
from refimpl.readers import Labelled
from refimpl.readers.naming import SKIPPED

_LEAST_SIDE = 4
_MOST_SHAPES = 9
_MOST_SLICES = 6
_MOST_STACKED = 4
_WIDEST_LIST = 8
_USUAL_GHOSTS, _MOST_GHOSTS = 4, 32


def shapes(count: int) -> Iterator[Keywords]:
    """Yield the ways to fold so many values, the squarest first."""
    sides = (side for side in range(math.isqrt(count), _LEAST_SIDE - 1, -1) if count % side == 0)
    pairs = (
        pair for side in sides for pair in sorted({(side, count // side), (count // side, side)})
    )
    return ({"shape": f"{a},{b}"} for a, b in itertools.islice(pairs, _MOST_SHAPES))


def stacks(count: int) -> Iterator[Keywords]:
    """Yield the ways to fold so many values into a few matrices, one after another."""
    for layers in (n for n in range(2, _MOST_STACKED + 1) if count % n == 0):
        for matrix in itertools.islice(shapes(count // layers), 2):
            yield {"shape": f"{layers},{matrix['shape']}"}


def slices(dimension: str, length: int, quantity: Quantity) -> Iterator[Keywords]:
    """Yield slices to select, the last first, and before them pairs that could be Re and Im."""
    if quantity.is_complex and length <= _MOST_SLICES:
        yield from ({"select": {dimension: f"{k},{k + 1}"}} for k in range(length - 1))
    others = range(length - 1) if length <= _MOST_SLICES else (0, length // 2)
    yield from ({"select": {dimension: index}} for index in (-1, *others))


def namings(width: int, quantity: Quantity) -> Iterator[Keywords]:
    """Yield names for unnamed columns: two coordinates side by side, and the values after them."""
    values = [["re", "im"]] * quantity.is_complex + [[quantity.name]]
    for start, names in itertools.product(range(3), values):
        for gap in range(min(width, _WIDEST_LIST) - start - 1 - len(names)):
            header = [SKIPPED] * start + ["u", "v"] + [SKIPPED] * gap + names
            yield {"columns": ",".join(header + [SKIPPED] * (width - len(header)))}


def ghosts(array: Labelled) -> Iterator[Keywords]:
    """Yield the layers of ghost cells that a grid has room for. Deep ones must show themselves."""
    for layers in range(1, min(_MOST_GHOSTS, (min(array.shape) - _LEAST_SIDE) // 2) + 1):
        if layers <= _USUAL_GHOSTS or _has_ghosts(array, layers):
            yield {"ghost": layers}


def _has_ghosts(array: Labelled, layers: int) -> bool:
    """Say whether the innermost ghost row is the last that is padding, or copies the far edge."""
    down, across = array.dimensions
    ghost, first, last = (array.cut(down, row) for row in (layers - 1, layers, -layers - 1))
    ghost, first, last = (row.cut(across, slice(layers, -layers)) for row in (ghost, first, last))
    if _is_padding(first):
        return False
    try:
        sizes = [
            np.hypot(row.doubles, row.imag.doubles if row.imag else 0)
            for row in (ghost.numbers(), last.numbers())
        ]
    except InputError:
        return _is_padding(ghost)
    return _is_padding(ghost) or bool(np.allclose(sizes[0], sizes[1], rtol=1e-4, atol=0))


def of_matrix(matrix: Labelled, quantity: Quantity) -> Iterator[Keywords]:
    """Yield what else a matrix with no coordinates could be."""
    across, (rows, columns) = matrix.dimensions[1], matrix.shape
    if columns <= _WIDEST_LIST and rows > columns:
        yield from namings(columns, quantity)
    if height := matrix.attributes.get("block_rows"):
        yield from slices("block", rows // height, quantity)
    yield from _edges(matrix)
    yield from ghosts(matrix)
    if columns <= _LEAST_SIDE < rows:  # each column may be a flat list
        yield from slices(across, columns, quantity)
    if rows > columns:  # rows may be wrapped, or matrices stacked
        yield from shapes(matrix.size)
        yield from [{"shape": f"{columns},{columns}"}] * (rows % columns == 0)
    elif rows < columns:  # the other index may run fastest, or the rows be wrapped wide
        yield {"shape": f"{columns},{rows}"}
        yield from itertools.islice(shapes(matrix.size), 1)
    if quantity.is_complex and columns % 2 == 0:  # Re and Im may alternate, or stand side by side
        yield {"shape": f"{rows},{columns // 2},2", "select": {"2": "0,1"}}
        yield {"shape": f"{rows},2,{columns // 2}", "select": {"1": "0,1"}}


def _edges(matrix: Labelled) -> Iterator[Keywords]:
    """The first row and column may be coordinates, and the last ones padding."""
    if min(matrix.shape) <= _LEAST_SIDE:
        return
    down, across = matrix.dimensions
    if all(border_lines(matrix)):
        yield from ({"border": border} for border in BORDERS[:2])
    if is_monotonic(matrix.cut(down, 0)) and is_monotonic(matrix.cut(down, 1)):
        yield {"border": "row,row"}
    for dimension in (down, across):
        if is_monotonic(matrix.cut(dimension, 0)):
            yield {"select": {dimension: "1:"}}
    padded = [dimension for dimension in (down, across) if _is_padding(matrix.cut(dimension, -1))]
    if padded:
        yield {"select": dict.fromkeys(padded, ":-1")}


def border_lines(matrix: Labelled) -> Iterator[bool]:
    """Say whether the first row, and the first column, past their corner, could be coordinates."""
    down, across = matrix.dimensions
    rest = slice(1, None)
    lines = matrix.cut(down, 0).cut(across, rest), matrix.cut(across, 0).cut(down, rest)
    return map(is_monotonic, lines)


def is_monotonic(line: Labelled) -> bool:
    """Say whether numbers only rise, or only fall, as no periodic field's do."""
    try:
        numbers = line.numbers()
    except InputError:
        return False
    steps = np.sign(np.diff(np.clip(numbers.doubles, -1e300, 1e300)))
    return not numbers.imag and steps.size > 1 and abs(steps.sum()) == steps.size


def _is_padding(line: Labelled) -> bool:
    try:
        doubles = line.cut(line.dimensions[0], slice(-1)).numbers().doubles
    except InputError:
        return True
    return bool((doubles == doubles[0]).all())
