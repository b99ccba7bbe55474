"""Naming, selecting, folding and trimming a bundle, as the options of a layout ask."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.compare import choice, roles
from refimpl.compare.bundle import Bundle
from refimpl.compare.file_layout import BLOCK, REPEAT, FileLayout, Pick
from refimpl.errors import InputError
from refimpl.readers import Labelled, naming
from refimpl.readers.contents import plain_name

_COMPLEX_DIMENSIONS = ("complex", "ri", "reim", "realimag", "cplx")


def arranged(bundle: Bundle, layout: FileLayout) -> Bundle:
    """Name, select and fold as the user asks. Dimensions of length 1 are then dropped."""
    picks = layout.picks
    if layout.shape is None:
        choice.require_whole_rows(bundle.values)
        bundle = _in_blocks(bundle, picks)
    elif len(layout.shape) > 2:
        bundle = _folded(bundle, layout.shape)
    is_folded_later = layout.shape is not None and len(layout.shape) == 2
    early = not is_folded_later and len(layout.dimensions or ()) == len(bundle.values.shape)
    bundle = _named(bundle, layout.dimensions) if early else bundle
    late = {BLOCK: picks.pop(BLOCK)} if is_folded_later and BLOCK in picks else {}
    bundle = _selected(bundle, picks)
    if layout.shape is not None and is_folded_later:
        bundle = _selected(_folded(bundle, layout.shape), late)
    if len(bundle.values.shape) > 2 or not layout.is_matrix:
        bundle = bundle.changed(Labelled.squeezed)
    for name, length in bundle.values.sizes.items():
        if length == 2 and roles.is_named(name, *_COMPLEX_DIMENSIONS):
            bundle = _selected(bundle, {name: (0, 1)})
    return (bundle if early else _named(bundle, layout.dimensions)).attached(is_last=True)


def _in_blocks(bundle: Bundle, picks: dict[str, Pick]) -> Bundle:
    """Stack the blocks between blank lines, if one is selected or they are too narrow for rows."""
    matrix = bundle.values
    if not (height := matrix.attributes.get("block_rows")) or len(matrix.shape) != 2:
        return bundle
    count, width = matrix.shape[0] // height, matrix.shape[1]
    is_asked = any(
        n == BLOCK or (n.isdigit() and not isinstance(p, slice)) for n, p in picks.items()
    )
    if not is_asked and width > 2:
        return replace(bundle, steps=(f"{count} blocks of {height} rows were read as one matrix",))
    stacked = matrix.rearranged(lambda a: a.reshape(count, height, width), (BLOCK, "row", "column"))
    step = f"{count} blocks of {height} rows"
    return replace(bundle, parts=(replace(stacked, attributes={}),), steps=(step,))


def _named(bundle: Bundle, names: tuple[str, ...] | None) -> Bundle:
    if names is None:
        return bundle
    old = bundle.values.dimensions
    if len(names) != len(old):
        raise InputError(f"{bundle.values.title} has {len(old)} dimensions: name each of them")
    new = dict(zip(old, names, strict=True))
    return bundle.changed(
        lambda array: replace(
            array,
            dimensions=tuple(new.get(name, name) for name in array.dimensions),
            coordinates=(),
        )
    )


def _folded(bundle: Bundle, shape: tuple[int, ...]) -> Bundle:
    """Fold the entries, last index fastest. What is left over becomes a dimension of its own."""
    values, count = bundle.values, math.prod(shape)
    if values.size % count or not values.size:
        raise InputError(
            f"{values.title} has {values.size} values, which do not fill "
            f"{' × '.join(map(str, shape))} = {count} points: correct --shape"
        )
    sizes = {str(axis): length for axis, length in enumerate(shape)}
    if values.size > count:
        is_listed = len(values.shape) == 2 and values.shape[0] == count
        rest = values.size // count
        sizes = sizes | {"column": rest} if is_listed else {BLOCK: rest} | sizes

    def fold(array: Labelled) -> Labelled:
        if array.size != values.size:
            return array
        folded = array.rearranged(lambda items: items.reshape(*sizes.values()), tuple(sizes))
        return replace(folded, attributes={}, coordinates=())

    whole = replace(bundle, beside=tuple(a for a in bundle.beside if a.size in (1, values.size)))
    return whole.changed(fold, f"folded to {' × '.join(map(str, sizes.values()))}")


def _selected(bundle: Bundle, picks: dict[str, Pick]) -> Bundle:
    """Numbers count the dimensions as they are before any is dropped."""
    dimensions = bundle.values.dimensions
    for name, pick in sorted(picks.items(), key=lambda item: item[0] == REPEAT):
        found = _dimension(name, dimensions, bundle)
        if found is None:
            bundle = _where(bundle, name, pick)
        elif found not in bundle.values.dimensions:
            raise InputError(f"dimension {found} is selected twice: give one --select for it")
        else:
            bundle = _sliced(bundle, found, pick)
    return bundle


def _dimension(name: str, dimensions: tuple[str, ...], bundle: Bundle) -> str | None:
    """Return the dimension with this number or name, or that has a scale of this name."""
    if name in dimensions:
        return name
    if name.removeprefix("-").isdecimal() and -len(dimensions) <= int(name) < len(dimensions):
        return dimensions[int(name)]
    labels = [(dimension, dimension) for dimension in dimensions]
    if len(bundle.values.squeezed().shape) > 2:
        labels += [(a.label, a.dimensions[0]) for a in bundle.beside if len(a.shape) == 1]
        for vector in (array for array in bundle.loose if len(array.squeezed().shape) == 1):
            along = [d for d, length in bundle.values.sizes.items() if length == vector.size]
            labels += [(vector.label, along[0])] if len(along) == 1 else []
    names = (name, *roles.TIMES) if roles.is_named(name, *roles.TIMES) else (name,)
    found = naming.matching([label for label, _ in labels], *names)
    return labels[found[0]][1] if found else None


def _sliced(bundle: Bundle, dimension: str, pick: Pick) -> Bundle:
    values = bundle.values
    length, what = values.sizes[dimension], f"dimension {dimension} of {values.title}"
    kept = _kept(pick, length, what)
    if not isinstance(pick, slice) and length == values.size > 2:
        raise InputError(
            f"{what} lists its points, so one slice is one point: select on a column's name"
        )
    if isinstance(pick, tuple):
        if len(bundle.parts) > 1 or kept[0] == kept[1]:
            raise InputError(f"{what} cannot give a second imaginary part: select one slice")
        real = bundle.changed(
            lambda array: array.cut(dimension, kept[0]),
            f"dimension {dimension}: Re at {kept[0]} and Im at {kept[1]}, of {length}",
        )
        return replace(real, parts=(real.values, values.cut(dimension, kept[1])))
    span = f"{kept[0]} to {kept[-1]}" if isinstance(pick, slice) else kept[0]
    step = f"dimension {dimension} at {span}, of {length}"
    return bundle.changed(lambda array: array.cut(dimension, pick), step)


def _kept(pick: Pick, length: int, what: str) -> Sequence[int]:
    every = range(length)
    try:
        if isinstance(pick, slice):
            kept: Sequence[int] = every[pick]
        else:
            kept = [every[index] for index in (pick if isinstance(pick, tuple) else (pick,))]
    except IndexError:
        kept = ()
    if not kept:
        raise InputError(f"{what} has {length} entries: select from {-length} to {length - 1}")
    return kept


def _where(bundle: Bundle, name: str, pick: Pick) -> Bundle:
    """Keep the rows at which a column has one of its values, counted in rising order."""
    values = bundle.values
    found = naming.matching([array.label for array in bundle.beside], name)
    column = bundle.beside[found[0]] if found else None
    if isinstance(pick, tuple):
        raise InputError(f"{name} is no dimension of {values.title}: select one of its values")
    if column is not None and len(column.shape) == 1:
        taken, ranks = np.unique(levels(column), return_inverse=True)
        kept = _kept(pick, len(taken), f"{name} in {values.source}")
        span = " to ".join(dict.fromkeys(str(taken[rank]) for rank in (kept[0], kept[-1])))
        step = f"{column.label} = {span}, of {len(taken)} values"
        chosen = bundle.picked(column.dimensions[0], np.isin(ranks, kept), step)
        return replace(chosen, used=(*bundle.used, column.path))
    if name in (REPEAT, BLOCK) and isinstance(pick, int) and (counts := repeats(bundle)):
        earlier, total = counts
        _kept(pick, int(total.min()), f"each point of {values.source}")
        step = f"occurrence {pick} of each point, of {total.max()}"
        return bundle.picked(values.squeezed().dimensions[0], earlier == pick % total, step)
    offered = dict.fromkeys([*values.dimensions, *(a.label for a in bundle.beside if a.shape)])
    raise InputError(
        f"{values.title} has no dimension or column {name!r:.40}: select on {', '.join(offered)}"
    )


def levels(column: Labelled) -> NDArray[Any]:
    """Return the numbers of a column, or its words."""
    try:
        return column.numbers().doubles
    except InputError:
        return np.strings.strip(np.asarray(column.load()).astype(str))


def repeats(bundle: Bundle) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None:
    """For a list of points, count each one's earlier occurrences, and all of them."""
    listed = [array for array in bundle.beside if len(array.shape) == 1]
    axes = list(itertools.chain(*choice.find_axes(listed, physical=True)))[:2]
    if not axes or len(bundle.values.squeezed().shape) != 1:
        return None
    points = axes[0].numbers().doubles + 1j * axes[1].numbers().doubles
    _, point, totals = np.unique(points, return_inverse=True, return_counts=True)
    order = point.argsort(kind="stable")
    earlier = np.empty_like(order)
    earlier[order] = np.arange(order.size) - (totals.cumsum() - totals)[point[order]]
    return earlier, totals[point]


def layers(bundle: Bundle) -> Iterator[tuple[str, int]]:
    """Yield each time or height that varies among the points, with the number of its values."""
    for array in bundle.beside[2:]:
        is_layer = len(array.shape) == 1 and roles.is_named(
            array.label, *roles.TIMES, *roles.HEIGHTS
        )
        if is_layer and (count := np.unique(levels(array)).size) > 1:
            yield plain_name(array.label), count


def without_ghosts(bundle: Bundle, ghosts: int) -> Bundle:
    """Drop so many layers from each side of a matrix."""
    values = bundle.values
    if min(values.shape) <= 2 * ghosts:
        raise InputError(
            f"{values.title} of shape {values.shape} is too small for --ghost {ghosts}"
        )
    inner, (down, across) = slice(ghosts, -ghosts), values.dimensions
    return bundle.changed(lambda a: a.cut(down, inner).cut(across, inner), _dropped(ghosts))


def without_outer_points(bundle: Bundle, ghosts: int) -> Bundle:
    """Drop so many layers from each side of a grid that is given as a list of points."""
    pair = bundle.beside[:2]
    if any(axis.shape != bundle.values.shape for axis in pair) or len(pair[0].shape) != 1:
        raise InputError(f"{bundle.values.title} is no grid: leave out --ghost")
    ranks = [np.unique(axis.numbers().doubles, return_inverse=True)[1] for axis in pair]
    kept = np.all([(ghosts <= rank) & (rank <= rank.max() - ghosts) for rank in ranks], axis=0)
    if not kept.any():
        raise InputError(f"{bundle.values.title} is too small for --ghost {ghosts}")
    return bundle.picked(pair[0].dimensions[0], kept, _dropped(ghosts))


def _dropped(ghosts: int) -> str:
    return f"{ghosts} ghost layer{'s' * (ghosts > 1)} dropped from each side"


def flipped(bundle: Bundle, dimension: str) -> Bundle:
    """Reverse a dimension of the values."""
    axis = bundle.values.dimensions.index(dimension)
    parts = (part.rearranged(lambda a: np.flip(a, axis), part.dimensions) for part in bundle.parts)
    step = f"dimension {dimension} reversed, as its scale falls"
    return replace(bundle, parts=tuple(parts), steps=(*bundle.steps, step))
