"""Where on the torus each of someone's values lies, under a set of conventions."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.compare.conventions import Conventions
from refimpl.compare.file_layout import LayoutError
from refimpl.compare.samples import Samples
from refimpl.errors import InputError
from refimpl.problem import Pair, Real

Reals = NDArray[np.float64]
Periods = tuple[Pair, Pair]

#: Coordinates that differ by less than this are the same line of a grid.
_SAME_LINE = 1e-9


def require_applicable(samples: Samples, conventions: Conventions, is_plane: bool) -> None:
    """Refuse a convention that would otherwise have to be ignored."""
    if conventions.conjugate_links and not samples.links:
        raise InputError("only --field lattice has links: leave out --conjugate-links")
    if samples.coordinates is not None and conventions.box:
        raise InputError(f"{samples.name} lists its own coordinates: leave out --box")
    if samples.coordinates is None and is_plane and not conventions.box:
        raise LayoutError(
            f"{samples.name} is a matrix, with no x and y: say what it covers, with --box L for a "
            "side L about the origin, or with --box X0,X1,Y0,Y1",
            samples.doubts(),
        )
    if samples.coordinates is None and conventions.physical:
        raise LayoutError(
            f"{samples.name} is a matrix, with no x and y: leave out --physical, or give "
            "--border or --columns if its first rows or columns are coordinates",
            [{}, *samples.doubts()],
        )
    if samples.coordinates is None and conventions.endpoint and min(samples.values.shape) < 2:
        raise InputError(f"{samples.name} is too small to repeat an end point: leave that out")
    if samples.coordinates is not None and (conventions.endpoint or conventions.cell_centres):
        raise LayoutError(
            f"{samples.name} lists its own coordinates, while --endpoint and --cell-centres place "
            "the rows of a matrix: leave them out, or shift the points with --origin",
            [{}],
        )


def is_transposed(samples: Samples, conventions: Conventions) -> bool:
    """Say whether the first axis runs along the second period, by the user's word or the file's."""
    return conventions.transposed or samples.transposed


def points(samples: Samples, conventions: Conventions, periods: Periods) -> tuple[Reals, Reals]:
    """Return u and v in double precision. They broadcast to the shape of the values."""
    if samples.coordinates is None:
        rows, columns = samples.values.shape
        first, second = (
            (index + start + conventions.cell_centres / 2) / (index.size - conventions.endpoint)
            for index, start in zip(np.ogrid[:rows, :columns], samples.start, strict=True)
        )
    else:
        first, second = (axis.doubles for axis in samples.coordinates)
    if is_transposed(samples, conventions):
        first, second = second, first
    return _on_torus(first, second, conventions, periods, float)


def exact_point(
    samples: Samples, conventions: Conventions, periods: Periods, index: tuple[int, ...]
) -> Pair:
    """Return one point, exactly."""
    if samples.coordinates is None:
        first, second = (
            (i + start + Fraction(conventions.cell_centres, 2)) / (count - conventions.endpoint)
            for i, start, count in zip(index, samples.start, samples.values.shape, strict=True)
        )
    else:
        first, second = (axis.exact(index) for axis in samples.coordinates)
    if is_transposed(samples, conventions):
        first, second = second, first
    return _on_torus(Real(first), Real(second), conventions, periods, Real)


def _on_torus(
    u: Any, v: Any, conventions: Conventions, periods: Periods, cast: Callable[[Real], Any]
) -> tuple[Any, Any]:
    if box := conventions.box:
        u, v = (cast(box.corner[i]) + x * cast(box.sides[i]) for i, x in enumerate((u, v)))
    if conventions.physical or box:
        ((l1, _), (x2, y2)), length = periods, conventions.length
        v = v * cast(length / y2)
        u = u * cast(length / l1) - (v * cast(x2 / l1) if x2 != 0 else 0)
    return u + cast(conventions.origin[0]), v + cast(conventions.origin[1])


def resolution(u: Reals, v: Reals, count: int) -> tuple[int, int]:
    """Return the steps along each period of a grid, or of a square grid as dense as the points."""
    lines = [np.unique(np.unique(axis) % 1) for axis in (u, v)]
    first, second = (
        int(np.count_nonzero(np.diff(line, append=line[0] + 1) > _SAME_LINE)) for line in lines
    )
    return (first, second) if first * second <= count else (round(math.sqrt(count)),) * 2


def steps_across(u: Reals, v: Reals, count: int) -> tuple[int, int]:
    """Return the steps across a grid in the plane, or across a square grid of as many points."""
    first, second = (int((np.diff(np.unique(axis)) > _SAME_LINE).sum()) for axis in (u, v))
    is_grid = (first + 1) * (second + 1) <= count
    return (first, second) if is_grid else (round(math.sqrt(count)) - 1,) * 2


def on_grid(u: Reals, v: Reals, *arrays: NDArray[Any]) -> list[NDArray[Any]]:
    """Return arrays as matrices of neighbouring points, or flat if they fill no grid."""
    if arrays[0].ndim == 2 and u.shape != v.shape:
        return list(arrays)
    rows, columns = (
        np.unique(np.rint(axis.ravel() / _SAME_LINE), return_inverse=True)[1] for axis in (u, v)
    )
    shape = rows.max() + 1, columns.max() + 1
    places = rows * shape[1] + columns
    if not math.prod(shape) == places.size == np.unique(places).size:
        return [array.ravel() for array in arrays]
    return [array.ravel()[places.argsort()].reshape(shape) for array in arrays]
