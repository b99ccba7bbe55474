"""Which of a file's arrays hold a field's values, and which describe their points."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from refimpl.compare import doubts, headings, roles
from refimpl.compare.file_layout import MATRIX, FileLayout, LayoutError
from refimpl.compare.roles import QUANTITIES, VALUES, Quantity
from refimpl.errors import InputError
from refimpl.readers import Contents, Labelled, naming
from refimpl.readers.contents import distinct, plain_name
from refimpl.readers.notation import is_value

Axes = tuple[Labelled, Labelled]

_MOST_OFFERED = 8


def require_whole_rows(array: Labelled) -> None:
    """Refuse text whose rows differ in length."""
    if "fault" in array.attributes:
        readings = [{"border": border} for border in ("row,row", "column,row", "row,column")]
        raise LayoutError(
            f"{array.attributes['fault']}. If long rows are wrapped, give --shape N1,N2, and if "
            "the first rows are coordinates, --border",
            [*readings, *doubts.shapes(array.size)],
        )


def find_axes(
    arrays: Sequence[Labelled], physical: bool = False, near: tuple[str, ...] = ()
) -> Iterator[Axes]:
    """Yield each pair of arrays that is named as coordinates, the likeliest first.

    Of two with one name, that in the group `near` the values counts. A second column named u is
    Taubes' function.
    """
    named = [array for array in arrays if roles.is_named(array.label, *roles.COORDINATE_NAMES)]
    lengths = (roles.LENGTHS, *roles.POSITIONS)
    pairs = (*lengths, roles.FRACTIONS) if physical else (roles.FRACTIONS, *lengths)
    labels = [array.label for array in named]
    for pair in (*pairs, *roles.INDICES) if named else ():
        first, second = ([named[i] for i in naming.matching(labels, name)] for name in pair)
        if first and second:
            is_taubes = pair == roles.FRACTIONS and len(first) == 2 and len(second) == 1
            yield _nearest(first[:1] if is_taubes else first, near), _nearest(second, near)


def _nearest(arrays: list[Labelled], near: tuple[str, ...]) -> Labelled:
    """Prefer the nearest group, then a vector to a mesh, then lower case."""

    def distance(array: Labelled) -> tuple[int, int, int, bool]:
        shared = max(n for n in range(len(near) + 1) if array.group[:n] == near[:n])
        return -shared, len(array.group), -len(array.squeezed().shape), not array.label.islower()

    ranked = sorted(distinct(arrays), key=distance)
    if len(ranked) > 1 and distance(ranked[0]) == distance(ranked[1]):
        tied = naming.listing([array.path for array in ranked])
        return Labelled.unreadable(
            ranked[0].source,
            ranked[0].path,
            InputError(f"{ranked[0].source} has {tied} for one coordinate: rename all but one"),
            label=ranked[0].label,
            attributes={"is_tied": True},
        )
    return ranked[0]


def held_quantities(contents: Contents, layout: FileLayout, physical: bool) -> list[Quantity]:
    """Return the fields whose names occur."""
    axes = [axis for pair in find_axes(contents.arrays) for axis in pair]
    arrays = [array for array in _besides_axes(contents, layout, physical) if array not in axes]
    if layout.variable is not None:
        arrays = [_chosen(contents, layout.variable)[0]]
    return [q for q in QUANTITIES.values() if _by_name(arrays, q, stems=q.names)]


def is_held(contents: Contents, layout: FileLayout, quantity: Quantity) -> bool:
    """Say whether a field's name occurs, on an array or on its real part."""
    contents = headings.as_declared(contents, layout)[0]
    return bool(_by_name(contents.arrays, quantity, stems=quantity.names))


def find_values(
    contents: Contents, quantity: Quantity, layout: FileLayout, physical: bool
) -> tuple[Labelled, ...]:
    """Return the array with the values, and any other that holds their imaginary part."""
    free = _besides_axes(contents, layout, physical)
    if layout.variable is not None:
        parts = _chosen(contents, layout.variable)
    else:
        stems = (*quantity.names, *("", "value") * quantity.is_complex)
        found = _by_name(free, quantity, stems) or _among(free, *VALUES)
        parts = (_one(contents, found) if found else only_array(contents, free, quantity),)
    imag = _imaginary(contents, free, parts[0], quantity) if len(parts) == 1 else None
    return parts if imag is None else (*parts, imag)


def _besides_axes(contents: Contents, layout: FileLayout, physical: bool) -> list[Labelled]:
    axes = () if layout.is_matrix else next(find_axes(contents.arrays, physical), ())
    arrays = [array for array in contents.arrays if array not in axes]
    # Parameters are often saved beside a field, and h is a common name for a step.
    grids = [array for array in arrays if array.size > 1 or array.kind == "other"]
    return grids if any(array.size > 1 for array in contents.arrays) else arrays


def _chosen(contents: Contents, variable: str) -> tuple[Labelled, ...]:
    if found := contents.named(variable):
        return (_one(contents, found),)
    parts = [contents.named(name.strip()) for name in variable.split(",")]
    if len(parts) == 2 and all(parts):
        return tuple(_one(contents, found) for found in parts)
    held = f"it has {contents.listing()}" if any(contents.header) else "it names nothing"
    raise InputError(f"{contents.name} has nothing named {variable} ({held}): correct --variable")


def _among(arrays: Sequence[Labelled], *names: str) -> list[Labelled]:
    found = [arrays[i] for i in naming.matching([array.label for array in arrays], *names)]
    return [array for array in found if array.label in names] or found


def _by_name(
    arrays: Sequence[Labelled], quantity: Quantity, stems: Sequence[str]
) -> list[Labelled]:
    """Look for the field's name on an array, on a real part, or on the group that holds one."""
    whole = _among(arrays, *quantity.names)
    imaginary = {stem for array in arrays for stem in naming.imaginary_stems(array.label)}
    for stem in map(naming.key, stems):
        parts = [array for array in arrays if _is_real_part(array, stem)]
        if parts and (not whole or (quantity.is_complex and {stem, ""} & imaginary)):
            return parts
    grouped = [a for a in arrays if a.group and naming.matching(a.group[-1:], *quantity.names)]
    return whole or _among(grouped, *VALUES)


def _is_real_part(array: Labelled, stem: str) -> bool:
    stems = naming.real_stems(array.label)
    if stems == {""} and stem:
        return bool(array.group) and naming.key(array.group[-1]) == stem
    return stem in stems if stem else stems == {""}


def _one(contents: Contents, found: Sequence[Labelled]) -> Labelled:
    """Return the one array of a name. One at the top of a file goes before those in groups."""
    found = distinct([array for array in found if not array.group] or found)
    if len(found) == 1:
        return found[0]
    paths = [array.path for array in found]
    if len(set(paths)) < len(paths):
        raise InputError(f"{contents.name} has {len(found)} columns named {paths[0]}: rename one")
    raise LayoutError(
        f"{contents.name} holds {naming.listing(paths)}: choose one with --variable NAME",
        ({"variable": plain_name(path)} for path in paths[: -_MOST_OFFERED - 1 : -1]),
    )


def only_array(
    contents: Contents, free: Sequence[Labelled], asked: Quantity | None = None
) -> Labelled:
    """Return the one array left, unless its name says that it is another field."""
    arrays = free if asked else contents.arrays
    left = distinct([a for a in arrays if a.kind != "other" and a.label != naming.SKIPPED])
    scales = {scale.path for array in left for scale in array.coordinates}
    axes = [axis for pair in find_axes(contents.arrays) for axis in pair]
    for is_aside in (
        lambda array: array.size <= 1 or array.path in scales,
        lambda array: roles.is_named(array.label, *roles.TIMES, *roles.POINT_LISTS),
        lambda array: array.noun == "column" and not is_value(array.fetch((0,)).item()),
        lambda array: array in axes,
        lambda array: array.path == "column 1",  # the unnamed index of pandas and R
        lambda array: roles.is_named(array.label, *roles.HEIGHTS),
    ):
        left = [array for array in left if not is_aside(array)] or left  # type: ignore[no-untyped-call]
    # A matrix that is alone in a text file counts as bare, whatever its program called it.
    is_bare = contents.text is None and [array.kind for array in contents.arrays] == ["text"]
    if len(left) == 1 and (is_bare or not (asked and _among(left, *roles.NAMES_OF_FIELDS))):
        return left[0]
    paths = [
        plain_name(array.path) for array in left if not _among([array], *roles.NAMES_OF_FIELDS)
    ]
    pairs = map(",".join, itertools.pairwise(paths)) if asked and asked.is_complex else ()
    readings = [{"variable": name} for name in [*pairs, *paths][: 2 * _MOST_OFFERED]]
    remedy = "choose one with --variable NAME, or another --field"
    if asked and asked.is_complex and len(axes) > 2 and contents.has("u") and contents.has("v"):
        readings.insert(0, {"variable": "u,v", "physical": True})  # Re and Im, beside x and y
    if asked and contents.text and not axes:
        readings += doubts.namings(contents.text.width, asked)
        readings += [{"columns": MATRIX}, {"columns": MATRIX, "select": {"column": "1:"}}]
        remedy += f". It has no columns u and v either: name all, as in --columns u,v,{asked.name}"
    unnamed = f", and none is named {asked.names[0]}" if asked else ""
    raise LayoutError(f"{contents.name} holds {contents.listing()}{unnamed}: {remedy}", readings)


def _imaginary(
    contents: Contents, free: Sequence[Labelled], real: Labelled, quantity: Quantity
) -> Labelled | None:
    family = [array for array in contents.arrays if array.group == real.group]
    labels, position = [array.label for array in family], family.index(real)
    others = [j for j, array in enumerate(family) if array in free and array is not real]
    others = [j for j in others if quantity.is_complex or not _is_blank(family[j])]
    stems = (*quantity.names, *VALUES, "")
    found = naming.imaginary_part(contents.name, labels, position, others, stems)
    if found is not None or not quantity.is_complex:
        return None if found is None else family[found]
    described = (*roles.COORDINATE_NAMES - {"i", "j"}, *roles.TIMES, *roles.HEIGHTS)
    described += ("phase", "arg", "argphi", "argpsi")  # beside a modulus, and left to the gauge
    for other in (family[j] for j in others if naming.could_be_imaginary(labels, position, j)):
        is_known = roles.is_named(other.label, *described) or _among(
            [other], *roles.NAMES_OF_FIELDS
        )
        if not is_known and other.shape == real.shape and _is_lost(real, other):
            both = f"{plain_name(real.path)},{plain_name(other.path)}"
            raise LayoutError(
                f"{contents.name} has {other.path!r}, which could be the imaginary part of "
                f"{real.path!r}: give --variable {both} if it is, and name it {naming.SKIPPED} "
                "if it is not",
                [{"variable": both}],
            )
    return None


def _is_blank(array: Labelled) -> bool:
    return array.noun == "column" and not any(map(str.strip, array.load()))


def _is_lost(real: Labelled, other: Labelled) -> bool:
    """Say whether leaving out the `other` array would drop numbers that `real` has no room for."""
    try:
        return real.numbers().imag is None and bool(np.any(other.numbers().doubles))
    except InputError:
        return False


def no_coordinates(contents: Contents, array: Labelled, quantity: Quantity) -> LayoutError:
    """Refuse a flat list that nothing places."""
    table, readings = contents.text, list(doubts.shapes(array.size))
    what = f"{array.title} has shape {array.shape} and no coordinates"
    if table is not None and table.header:
        what = f"{table.name} has no columns u and v, or x and y (it has {table.listing()})"
        readings[:0] = doubts.namings(table.width, quantity)
    return LayoutError(
        f"{what}: fold a flat list with --shape N1,N2, or name the columns, as in "
        f"--columns u,v,{quantity.name}, or give --columns {MATRIX}",
        readings,
    )
