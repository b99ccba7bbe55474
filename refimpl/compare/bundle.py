"""A field's arrays, gathered with those that describe its points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from refimpl.compare import borders, doubts, roles
from refimpl.compare.file_layout import FileLayout, LayoutError
from refimpl.errors import InputError
from refimpl.readers import Contents, Labelled, naming, records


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
