"""The one place that decides where a file's values lie, whatever its format.

What the file declares is obeyed: coordinates first, then scales, then the names of its dimensions.
What it leaves open takes the documented default, and the other readings go into `doubts`. If there
is no default, the file is refused with a `LayoutError`.

To get several fields of one file on the same points, call `find_samples` once for each.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from refimpl.compare import choice, doubts, headings, roles, scales, slicing
from refimpl.compare.bundle import Bundle, gather
from refimpl.compare.choice import Axes
from refimpl.compare.conventions import Conventions
from refimpl.compare.file_layout import MATRIX, REPEAT, FileLayout, Keywords, LayoutError
from refimpl.compare.roles import Quantity
from refimpl.compare.samples import Samples, require_kind, with_coordinates, with_imaginary
from refimpl.errors import InputError
from refimpl.readers import Account, Contents, Labelled

_UNDECLARED = (
    "The file does not say which index is which: the first was taken for {}. "
    "--dimensions {} swaps them."
)
_PLAIN_WORDS = {"row": "the row", "column": "the column", "block": "the block"}


def find_samples(
    contents: Contents, quantity: Quantity, layout: FileLayout, conventions: Conventions
) -> Samples:
    """Return the values of a field that `contents` holds, each at its place."""
    contents, layout = headings.as_declared(contents, layout)
    if not layout.columns and not layout.shape and not layout.border:
        contents = headings.with_evident_columns(contents, quantity, layout)
    parts = choice.find_values(contents, quantity, layout, conventions.physical)
    bundle = slicing.arranged(gather(contents, parts, layout), layout)
    samples = _Placing(contents, quantity, layout, conventions).samples(bundle)
    used = dict.fromkeys([*(part.path for part in parts), *samples.account.used])
    account = replace(
        samples.account,
        array=" and ".join(part.path for part in parts) or "the one array",
        shape=parts[0].shape,
        axes=(*_declared_order(parts[0]), *samples.account.axes),
        used=tuple(filter(None, used)),
        ignored=tuple(array.path for array in contents.arrays if array.path not in used),
    )
    return require_kind(replace(samples, account=account, notes=contents.notes + samples.notes))


def _declared_order(array: Labelled) -> Iterator[str]:
    if array.has_named_dimensions and array.kind != "text":
        yield f"stored as ({', '.join(array.dimensions)})"


class _Placing:
    """The rules, in the order in which they apply."""

    def __init__(
        self, contents: Contents, quantity: Quantity, layout: FileLayout, conventions: Conventions
    ) -> None:
        self.contents, self.quantity, self.layout = contents, quantity, layout
        self.conventions, self.physical = conventions, conventions.physical

    def samples(self, bundle: Bundle) -> Samples:
        values = bundle.values
        if not values.size:
            raise InputError(f"{values.title} is empty: give at least one value")
        pairs = [] if self.layout.is_matrix else self._pairs(bundle)
        if not pairs:
            return self._matrix(bundle)
        axes = self._along_dimensions(pairs[0], bundle)
        if axes is None:
            return self._mismatched(pairs[0], bundle)
        self._require_two_dimensions(bundle, {name for axis in axes for name in axis.dimensions})
        others = (array for array in bundle.beside if array not in axes)
        samples = self._placed(replace(bundle, beside=(*axes, *others)))
        if len(pairs) > 1:  # the other pair may be meant, which --physical decides
            samples = replace(samples, physical=self.physical)
        if any(axis in bundle.loose for axis in pairs[0]) and len(set(values.shape)) == 1:
            along = [axis.dimensions for axis in axes] == [(name,) for name in values.dimensions]
            samples = _doubting(samples, {"dimensions": "y,x" if along else "x,y"})
            if not values.has_named_dimensions and not scales.are_named(axes, roles.FRACTIONS):
                note = _UNDECLARED.format("xy"[not along], "y,x" if along else "x,y")
                samples = replace(samples, notes=(*samples.notes, note))
        if not values.coordinates and len(values.shape) == 2:  # u and v may be fields
            samples = _doubting(samples, {"columns": MATRIX})
        return samples

    def _pairs(self, bundle: Bundle) -> list[Axes]:
        """Return the arrays that could be the two coordinates, the likeliest first."""
        values = bundle.values
        named = choice.find_axes((*bundle.beside, *bundle.loose), self.physical, values.group)
        least = min(len(values.shape), 2)  # a number cannot place a matrix
        pairs = [p for p in named if sum(a.size > 1 or a.kind == "other" for a in p) >= least]
        attached = {scale.path for scale in values.coordinates}
        declared = [array for array in bundle.beside if array.path in attached]
        vectors = [
            next((scale for scale in declared if scale.dimensions == (name,)), None)
            for name in values.dimensions
        ]
        if len(vectors) == 2 and vectors[0] and vectors[1]:
            is_reversed = roles.is_reversed(values, *values.dimensions)
            pair = (vectors[1], vectors[0]) if is_reversed else (vectors[0], vectors[1])
            pairs += [pair] * (set(pair) not in map(set, pairs))

        def rank(pair: Axes) -> tuple[bool, bool, bool]:
            is_named = scales.are_named(pair, roles.FRACTIONS) or scales.are_named(
                pair, roles.LENGTHS
            )
            is_count = not is_named and pair[0] in declared and all(map(scales.holds_indices, pair))
            return (
                is_count,
                self.physical and scales.are_named(pair, roles.FRACTIONS),
                pair[0] not in declared,
            )

        return sorted(pairs, key=rank) if len(pairs) > 1 else pairs

    def _along_dimensions(self, pair: Axes, bundle: Bundle) -> Axes | None:
        """Say along which dimension each loose vector runs.

        Their lengths decide, then the names of the dimensions, then how the vectors are oriented.
        Otherwise the first runs along the first.
        """
        values = bundle.values
        if not any(axis in bundle.loose for axis in pair) and not scales.are_tied(pair):
            return pair
        first, second = (axis.squeezed() for axis in pair)
        fitting = [
            names
            for names in itertools.permutations(values.dimensions, 2)
            if (first.shape, second.shape) == tuple((values.sizes[name],) for name in names)
        ]
        if not fitting:
            return None
        if len(values.shape) > 2:
            self._require_two_dimensions(bundle, set(), fitting)
        is_crossed = [axis.shape for axis in pair] == [(1, first.size), (second.size, 1)]
        is_declared = any(roles.direction(values, name) is not None for name in values.dimensions)
        is_reversed = roles.is_reversed(values, *values.dimensions) if is_declared else is_crossed
        along, across = fitting[-1 if is_reversed else 0]
        return replace(first, dimensions=(along,)), replace(second, dimensions=(across,))

    def _mismatched(self, pair: Axes, bundle: Bundle) -> Samples:
        for axis in pair:
            if axis.attributes.get("is_tied"):
                axis.load()  # raises
        if not self.physical and not scales.are_binding(pair):
            return self._matrix(bundle)
        raise LayoutError(
            f"{bundle.values.title} has shape {bundle.values.shape}, but its coordinates "
            f"{pair[0].path} and {pair[1].path} have shapes {pair[0].shape} and {pair[1].shape}: "
            f"give one pair for each value, or leave them aside with --columns {MATRIX}",
            [
                {"columns": MATRIX},
                *({"shape": f"{a.size},{b.size}"} for a, b in (pair, pair[::-1])),
            ],
        )

    def _require_two_dimensions(
        self, bundle: Bundle, placed: set[str], fitting: list[tuple[str, str]] | None = None
    ) -> None:
        """Refuse a dimension that no coordinate places: a time, a height or a component."""
        values = bundle.values
        extra = [name for name in values.dimensions if name not in placed]
        if fitting:
            extra = [name for name in extra if not all(name in names for names in fitting)]
        elif len(placed) == 2 and not values.has_named_dimensions and extra == ["0"]:
            return  # meshes broadcast over a stack, and every layer is checked
        if not extra:
            return
        likeliest = sorted(extra, key=lambda name: self._spatiality(values, name))
        sizes = ", ".join(f"{name}: {length}" for name, length in values.sizes.items())
        raise LayoutError(
            f"{values.title} has the dimensions ({sizes}), and no coordinates on the torus for "
            f"dimension {likeliest[0]}: take one slice, as in --select {likeliest[0]}=-1",
            (
                reading
                for name in likeliest
                for reading in doubts.slices(name, values.sizes[name], self.quantity)
            ),
        )

    @staticmethod
    def _spatiality(values: Labelled, name: str) -> tuple[bool, bool, int]:
        is_timeless = not roles.is_named(name, *roles.TIMES)
        return is_timeless, roles.direction(values, name) in (0, 1), values.sizes[name]

    def _placed(self, bundle: Bundle) -> Samples:
        """Use the first two arrays beside the values as indices, as coordinates, or not at all."""
        first, second = bundle.beside[:2]
        is_index = any(scales.are_named((first, second), pair) for pair in roles.INDICES)
        is_matrix = len(bundle.values.shape) == 2
        is_optional = is_matrix and not self.physical and not scales.are_binding((first, second))
        if self.layout.ghost and is_matrix:
            bundle = slicing.without_ghosts(bundle, self.layout.ghost)
        if is_index or (not self.physical and all(map(scales.holds_indices, bundle.beside[:2]))):
            return self._indexed(bundle, is_trimmed=is_matrix)
        is_gridded = self.conventions.endpoint or self.conventions.cell_centres
        if is_optional and (is_gridded or not all(map(scales.spans_a_period, bundle.beside[:2]))):
            return self._with_unused_scales(bundle)
        if self.layout.ghost and not is_matrix:
            bundle = slicing.without_outer_points(bundle, self.layout.ghost)
        samples = self._listed(bundle)
        if is_matrix and not self.layout.ghost:
            samples = _doubting(samples, *doubts.ghosts(bundle.values))
        is_open = not scales.are_binding((first, second)) or all(
            map(scales.holds_indices, bundle.beside[:2])
        )
        return replace(samples, physical=self.physical) if is_open else samples

    def _listed(self, bundle: Bundle) -> Samples:
        values, (first, second) = bundle.values, bundle.beside[:2]
        notes = list(_varying(bundle))
        if not self.physical and not scales.are_named((first, second), roles.FRACTIONS):
            notes.append(
                f"{first.label} and {second.label} were read as fractions of the periods; "
                "--physical reads them as lengths."
            )
        axes = _described(first, values), _described(second, values)
        samples = self._values(bundle, axes, (first.path, second.path))
        samples = with_coordinates(
            samples, *(scales.spread(axis, values) for axis in (first, second))
        )
        return replace(samples, notes=tuple(notes), doubts=lambda: self._subsets(bundle))

    def _subsets(self, bundle: Bundle) -> Iterator[Keywords]:
        """Yield the ways to take one time, one height or one occurrence of repeated points."""
        values = bundle.values
        if len(values.shape) > 2:
            yield from doubts.slices(values.dimensions[0], values.shape[0], self.quantity)
        columns = list(slicing.layers(bundle))
        counts = None if columns else slicing.repeats(bundle)
        if counts is not None and (least := int(counts[1].min())) > 1:
            columns = [(REPEAT, least)]
        for name, count in columns:
            yield from doubts.slices(name, count, replace(self.quantity, is_complex=False))

    def _indexed(self, bundle: Bundle, is_trimmed: bool) -> Samples:
        """Whole numbers are no fractions of a period: they count the points of a grid."""
        values, pair = bundle.values, bundle.beside[:2]
        names = f"{pair[0].path} and {pair[1].path}"
        spread = [
            np.broadcast_to(scales.spread(axis, values).doubles, values.shape) for axis in pair
        ]
        (rows, i), (columns, j) = (np.unique(axis.ravel(), return_inverse=True) for axis in spread)
        order = (i * columns.size + j).argsort()
        is_full = rows.size * columns.size == values.size == np.unique(i * columns.size + j).size
        if not (is_full and scales.is_even(rows) and scales.is_even(columns)):
            raise LayoutError(
                f"{values.source} has indices in {names}, which do not fill a grid once: give "
                "each point once, or take one time with --select, or give --physical for lengths",
                [*self._subsets(bundle), *[{"physical": True}] * (not self.physical)],
            )
        shape, dimensions = (rows.size, columns.size), (pair[0].label, pair[1].label)
        parts = [
            p.rearranged(lambda a: a.ravel()[order].reshape(shape), "01") for p in bundle.parts
        ]
        grid = replace(bundle, parts=tuple(parts), beside=())
        grid = (
            slicing.without_ghosts(grid, self.layout.ghost)
            if self.layout.ghost and not is_trimmed
            else grid
        )
        trimmed = 0 if is_trimmed else self.layout.ghost
        start = [scales.first_index(line[trimmed:], self.layout.ghost) for line in (rows, columns)]
        samples = self._values(
            grid, (f"index {dimensions[0]}", f"index {dimensions[1]}"), [a.path for a in pair]
        )
        note = f"{names} hold whole numbers, and were read as the indices of a grid."
        return replace(
            samples,
            start=(start[0], start[1]),
            physical=self.physical,
            notes=(note,),
            doubts=lambda: doubts.ghosts(grid.values),
        )

    def _with_unused_scales(self, bundle: Bundle) -> Samples:
        """Scales in other units cannot place a matrix, but they still say how it is oriented."""
        pair, values = tuple(map(scales.as_scale, bundle.beside[:2])), bundle.values
        names = f"{pair[0].label} and {pair[1].label}"
        for axis in (axis for axis in pair if len(axis.shape) == 1):
            line = axis.numbers().doubles
            if not scales.is_even(np.sort(line)) or (np.diff(line) < 0).sum() not in (
                0,
                1,
                line.size - 1,
            ):
                raise LayoutError(
                    f"{values.title} has the scale {axis.label}, which is not evenly spaced: "
                    "give --physical to read its scales as lengths",
                    [{"physical": True}],
                )
            if line.size > 2 and (np.diff(line) < 0).all():
                bundle = slicing.flipped(bundle, axis.dimensions[0])
        samples = self._matrix(replace(bundle, beside=()), is_trimmed=True)
        note = f"The scales {names} went unused; --physical reads them as lengths."
        crossed = zip(pair, values.dimensions[::-1], strict=True)
        said = [axis.dimensions == (name,) for axis, name in crossed if len(axis.shape) == 1]
        transposed = said[0] if said else samples.transposed
        return replace(samples, transposed=transposed, physical=False, notes=(note,))

    def _matrix(self, bundle: Bundle, is_trimmed: bool = False) -> Samples:
        values = bundle.values
        if len(values.shape) > 2:
            self._require_two_dimensions(bundle, set())
        if not values.shape:
            values.numbers()  # it may be no number at all
        if len(values.shape) < 2:
            raise choice.no_coordinates(self.contents, values, self.quantity)
        for name in values.dimensions:
            if roles.is_named(name, *roles.TIMES) and not self.layout.is_matrix:
                raise InputError(
                    f"{values.title} has the dimension {name}, which is a time, and one other: "
                    "give a field on the whole torus, or rename them with --dimensions x,y"
                )
        if self.layout.ghost and not is_trimmed:
            bundle = slicing.without_ghosts(bundle, self.layout.ghost)
        down, across = (_PLAIN_WORDS.get(name, f"dimension {name}") for name in values.dimensions)

        def others() -> Iterator[Keywords]:
            return doubts.of_matrix(values, self.quantity)

        try:
            samples = self._values(bundle, (down, across), ())
        except InputError as error:  # a border or ghost cells need not be numbers
            raise LayoutError(str(error), others()) from None
        _refuse_decimal_commas(samples, values)
        transposed = roles.is_reversed(values, *values.dimensions)
        return replace(samples, transposed=transposed, doubts=others)

    def _values(self, bundle: Bundle, axes: tuple[str, str], used: Any) -> Samples:
        real, *imag = bundle.parts
        values = real.numbers(logarithms=self.quantity.name == "u").arranged(np.atleast_1d)
        account = Account("", (), bundle.steps, (*used, *bundle.used), ())
        samples = Samples(real.source, self.quantity, values, account, axes)
        samples = replace(samples, place=real.place) if real.shape else samples
        for part in imag:
            samples = with_imaginary(samples, part.numbers().arranged(np.atleast_1d))
        return samples


def _doubting(samples: Samples, *readings: Keywords) -> Samples:
    return replace(samples, doubts=lambda: itertools.chain(samples.doubts(), readings))


def _described(axis: Labelled, values: Labelled) -> str:
    if len(axis.shape) == 1 and len(values.shape) > 1:
        return f"{axis.path} (along dimension {axis.dimensions[0]})"
    return f"column {axis.path}" if axis.noun == "column" else axis.path


def _varying(bundle: Bundle) -> Iterator[str]:
    for name, count in slicing.layers(bundle):
        yield (
            f"{name} takes {count} values, and all were checked together; "
            f"--select {name}=-1 takes the last."
        )


def _refuse_decimal_commas(samples: Samples, matrix: Labelled) -> None:
    """0,125,0,25 is two numbers with decimal commas, cut in four."""
    doubles = samples.values.doubles
    if matrix.kind != "text" or doubles.shape[1] % 2 or not np.all(doubles == doubles.round()):
        return
    if abs(doubles[:, ::2]).max() < 100 <= doubles[:, 1::2].max():
        raise InputError(
            f"{samples.name}, {samples.place((0, 0))}: commas seem to be both decimal marks and "
            "separators: separate the values by semicolons, or use decimal points"
        )
