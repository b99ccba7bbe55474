"""A field's arrays, with those that describe its points, sliced and folded together."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.compare import borders, choice, doubts, roles
from refimpl.compare.file_layout import FileLayout, LayoutError, Pick
from refimpl.errors import InputError
from refimpl.readers import Contents, Labelled, naming, records

#: The dimension along which matrices are stacked, and the count of a point's occurrences.
BLOCK, REPEAT = "block", "repeat"

_PARTS = ("complex", "ri", "reim", "realimag", "cplx")


@dataclass(frozen=True, eq=False)
class Bundle:
    """The `parts` of the values, real and perhaps imaginary, and the arrays that describe them.

    Those `beside` the values share their dimensions, and the `loose` ones do not, or not yet.
    `steps` say what was done so far, and `used` names the other arrays that it took.
    """

    parts: tuple[Labelled, ...]
    beside: tuple[Labelled, ...] = ()
    loose: tuple[Labelled, ...] = ()
    steps: tuple[str, ...] = ()
    used: tuple[str, ...] = ()

    @property
    def values(self) -> Labelled:
        """The real part."""
        return self.parts[0]

    def changed(self, change: Callable[[Labelled], Labelled], *steps: str) -> Bundle:
        """Apply a change to the values and to the arrays beside them."""
        parts, beside = (tuple(map(change, arrays)) for arrays in (self.parts, self.beside))
        return replace(self, parts=parts, beside=beside, steps=(*self.steps, *steps))

    def attached(self, *, is_last: bool) -> Bundle:
        """Move beside the values each loose array whose dimensions are now evident."""
        found = [(array, _aligned(array, self.values, is_last)) for array in self.loose]
        beside = (*self.beside, *(aligned for _, aligned in found if aligned))
        return replace(self, beside=beside, loose=tuple(a for a, aligned in found if not aligned))

    def picked(self, dimension: str, kept: NDArray[np.bool_], step: str) -> Bundle:
        """Keep some of the entries along a dimension."""

        def pick(array: Labelled) -> Labelled:
            if dimension not in array.dimensions:
                return array
            axis = array.dimensions.index(dimension)
            return array.rearranged(lambda items: items.compress(kept, axis), array.dimensions)

        return self.changed(pick, step)


def gather(contents: Contents, parts: Sequence[Labelled], layout: FileLayout) -> Bundle:
    """Bundle the values with every array that could place them, or that is to be selected on."""
    values, *rest = (_typed(part, layout) for part in parts)
    wanted = (
        *roles.COORDINATE_NAMES,
        *roles.TIMES,
        *roles.HEIGHTS,
        *map(naming.key, layout.select),
    )
    taken = {array.path for array in values.coordinates}
    others = [a for a in contents.arrays if a not in parts and a.path not in taken]
    others = [array for array in others if array.kind != "other" and not _is_apart(array, values)]
    loose = [array for array in others if roles.is_named(array.label, *wanted)]
    loose += [column for array in others for column in _listed_points(array, values)]
    imag = [_like(part, values) for part in rest]
    if (bordered := borders.split_off(values, layout)) is not None:
        return Bundle(bordered[:1], loose=bordered[1:])
    return Bundle((values, *imag), values.coordinates, tuple(loose)).attached(is_last=False)


def _is_apart(array: Labelled, values: Labelled) -> bool:
    """Say whether the file puts an array on other dimensions than the values, as when staggered."""
    if any(map(str.isdigit, (*array.dimensions, *values.dimensions))):
        return False
    return not set(array.squeezed().dimensions) <= set(values.dimensions)


def _like(array: Labelled, values: Labelled) -> Labelled:
    """Give an imaginary part the dimensions of the real one, in the same order."""
    if array.has_named_dimensions and array.sizes == values.sizes:
        order = [array.dimensions.index(name) for name in values.dimensions]
        if order != sorted(order):
            return array.rearranged(lambda items: items.transpose(order), values.dimensions)
    if array.squeezed().shape != values.squeezed().shape:
        raise InputError(f"{values.title} and {array.path} differ in shape: match the two parts")
    if array.shape == values.shape:
        return replace(array, dimensions=values.dimensions)
    return array.rearranged(lambda items: items.reshape(values.shape), values.dimensions)


def _typed(array: Labelled, layout: FileLayout) -> Labelled:
    if array.kind == "other" and not array.shape:
        array.load()  # says why it cannot be read
    if "byte_order" not in array.attributes:
        return array
    if layout.shape is not None:
        return records.typed(array, layout.shape)
    counts = records.plausible_counts(array)
    readings = [reading for count in counts.values() for reading in doubts.shapes(count)]
    pairs = doubts.shapes(counts.get(4, 0) // 2)  # complex singles
    readings += [{"shape": f"{pair['shape']},2", "select": {"2": "0,1"}} for pair in pairs]
    readings += [reading for count in counts.values() for reading in doubts.stacks(count)]
    raise LayoutError(
        f"{array.source} {array.attributes['what']}: if its {array.size} bytes are bare "
        "floating-point numbers, give --shape N1,N2, with --transposed for Fortran's order",
        readings,
    )


def _listed_points(array: Labelled, values: Labelled) -> list[Labelled]:
    """Split an array that has the coordinates of each point in a row, or in a column."""
    if not roles.is_named(array.label, *roles.POINT_LISTS) or len(array.shape) != 2:
        return []
    narrow, width = min(array.sizes.items(), key=lambda item: item[1])
    if width not in (2, 3) or array.size // width not in values.shape:
        return []
    return [replace(array.cut(narrow, j), label=f"points{j}", target=None) for j in range(width)]


def _aligned(array: Labelled, values: Labelled, is_last: bool) -> Labelled | None:
    """Return an array with the values' names for its dimensions, if they are beyond doubt."""
    array, sizes = array.squeezed(), values.squeezed().sizes
    if not array.shape or (array.has_named_dimensions and values.has_named_dimensions):
        if array.sizes.items() <= sizes.items():
            return array
        if not any(map(str.isdigit, values.dimensions)) and len(array.shape) != len(sizes):
            return None
    names, count = tuple(sizes), len(array.shape)
    parts = dict.fromkeys((names[-count:], names[:count]) if count > 1 else (names,))
    fitting = [part for part in parts if array.shape == tuple(sizes[name] for name in part)]
    # In a cube, a mesh fits at either end. It waits for a slice to be taken, and then broadcasts.
    return (
        replace(array, dimensions=fitting[0])
        if len(fitting) == 1 or (fitting and is_last)
        else None
    )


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
        if length == 2 and roles.is_named(name, *_PARTS):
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
