"""What a solution hands to `drawing`. Matplotlib is loaded only when a picture is drawn."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from refimpl.drawing.region import Cell
from refimpl.errors import InputError
from refimpl.fields.readout import read_field
from refimpl.fields.tabulation import Selection
from refimpl.limits import whole_number
from refimpl.spectral.spectrum import Array

MAX_CELLS = 16

_CUT_POINTS = 801

Sample = Callable[[str, Array, Array], Array]


def read_cells(cells: Any) -> tuple[int, int]:
    """Return the number of cells along each period, given as one whole number or as two."""
    counts = list(cells) if isinstance(cells, tuple | list) else [cells, cells]
    if len(counts) != 2:
        raise InputError("the cells to tile are one whole number or two, such as 3 or (3, 2)")
    first, second = (whole_number("the number of cells", n, 1, MAX_CELLS) for n in counts)
    return first, second


def ends_of(start: Any, end: Any) -> list[Any] | None:
    """Return the two ends of a cut, or None if neither is given."""
    if (start is None) != (end is None):
        raise InputError("a cut has two ends: give both, or neither")
    return None if start is None else [start, end]


def field_map(
    cell: Cell, sample: Sample, field: str, streamlines: bool, ax: Any, style: Mapping[str, Any]
) -> Any:
    """Draw a field over the cell, and the streamlines of the current if they are asked for."""
    from refimpl.drawing.cell import draw_field, draw_streamlines

    name = read_field(field)
    ax = draw_field(cell, name, partial(sample, name), ax, **style)
    if streamlines:  # J = (∂2 B, −∂1 B), so B is the stream function
        stream, along_x, along_y = (partial(sample, each) for each in ("B", "J1", "J2"))
        draw_streamlines(cell, stream, along_x, along_y, ax)
    return ax


def line_cut(cell: Cell, sample: Sample, ends: Selection, ax: Any, style: Mapping[str, Any]) -> Any:
    """Draw fields between two points (u, v), or along e1 through the first zero."""
    from refimpl.drawing.profile import draw_profiles

    height = next(iter(cell.zeros))[1]
    start, end = np.array(ends.points or [(0, height), (1, height)], dtype=float)
    if not (length := np.hypot(*cell.place(*(end - start)))):
        raise InputError("the two ends of the cut are the same point: move one")
    u, v = np.linspace(start, end, _CUT_POINTS).T
    curves = {name: sample(name, u, v) for name in ends.fields}
    first, last = (f"({x:.4g}, {y:.4g})" for x, y in (cell.place(*start), cell.place(*end)))
    where = "in the plane" if cell.epsilon is None else f"at ε = {cell.epsilon:.6g}"
    title = f"From $(x, y)$ = {first} to {last} {where}"
    distances = np.linspace(0, length, _CUT_POINTS)
    return draw_profiles(distances, curves, "distance", title, cell.caption, ax, **style)
