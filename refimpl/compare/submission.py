"""What a user hands to `check`: a file, arrays or a function, with its declared layout."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from refimpl.compare import choice, coefficient_tables, headings, roles
from refimpl.compare.conventions import Conventions
from refimpl.compare.file_layout import FileLayout, Keywords, LayoutError
from refimpl.compare.placement import Periods
from refimpl.compare.positions import find_samples
from refimpl.compare.roles import Quantity
from refimpl.compare.samples import Samples, at_points, read_points, with_second_file
from refimpl.errors import BogomolnyError, InputError
from refimpl.problem import Problem, Real
from refimpl.readers import Contents, from_object, is_source, naming, read
from refimpl.readers.numerals import require_points

#: A grid that is not square, so that swapped arguments show.
FUNCTION_GRID = (32, 24)

_MOST_READINGS = 48
_POINTS_IN_ALL_READINGS = 6_000_000
_DEEPEST = 3

_KNOWN_NAMES = (
    *roles.COORDINATE_NAMES,
    *roles.NAMES_OF_FIELDS,
    *roles.VALUES,
    *(form.format(p) for p in ("re", "im") for form in ("{} phi", "phi {}", "{} psi", "psi {}")),
    *(form.format(p) for p in ("real", "imag") for form in ("{} phi", "phi {}")),
    *coefficient_tables.NAMES,
)

#: Samples, and the keywords that the user would have to add to get them.
Reading = tuple[Samples, Keywords]
Stated = tuple[Problem, Real | None]


def resolutions(data: Any) -> list[Any]:
    """Tell a list of files or matrices from a matrix that is written as a list of rows."""

    def is_whole(item: Any) -> bool:
        return is_source(item) or isinstance(item, Mapping) or getattr(item, "ndim", 0) >= 2

    is_several = isinstance(data, list | tuple) and data and all(map(is_whole, data))
    return list(data) if is_several else [data]


def contents_of(item: Any, name: str) -> Contents:
    """Read a file, or label the caller's arrays under this name."""
    is_labelled = hasattr(item, "dims")  # xarray answers for any attribute that it holds
    return (
        read(item, known=_KNOWN_NAMES)
        if is_source(item) and not is_labelled
        else from_object(name, item)
    )


def stated_problem(contents: Contents) -> Stated | None:
    """Return the problem and the ε that one of our own exports states. The plane has no ε."""
    places = (contents.attributes, *(array.attributes for array in contents.arrays))
    text = next((place["problem"] for place in places if "problem" in place), None)
    try:
        stated = json.loads(text) if isinstance(text, str) else None
    except (ValueError, RecursionError):
        return None
    if (
        not isinstance(stated, dict)
        or "flux" not in stated
        or not {"epsilon", "plane"} & set(stated)
    ):
        return None
    try:
        epsilon = None if stated.pop("plane", False) else Real(stated.pop("epsilon", None))
        return Problem(**stated), epsilon
    except (TypeError, InputError) as error:
        raise InputError(f"{contents.name} states no valid problem ({error}): give one") from None


@dataclass(frozen=True, eq=False)
class Submission:
    """The `contents` of one file, and of any second that holds the `imaginary` part."""

    contents: Contents
    imaginary: Contents | None
    layout: FileLayout
    conventions: Conventions

    def quantities(self) -> list[Quantity]:
        """Return the fields that the file names."""
        contents, layout = headings.as_declared(self.contents, self.layout)
        return choice.held_quantities(contents, layout, self.conventions.physical)

    def samples(self, quantity: Quantity, keywords: Keywords | None = None) -> Samples:
        """Return a field under the declared layout, or with further `keywords`."""
        if quantity == roles.LATTICE:
            return self._lattice(keywords or {})
        layout, conventions = self.layout.updated(keywords or {}), self.conventions
        if keywords and "physical" in keywords:
            grid: Keywords = {"endpoint": False, "cell_centres": False}
            conventions = replace(conventions, physical=keywords["physical"], **grid)
        real = find_samples(self.contents, quantity, layout, conventions)
        if self.imaginary is None:
            return real
        second = self.imaginary
        if layout.variable is None or not second.named(layout.variable):
            parts = [
                a.path
                for a in second.arrays
                if naming.imaginary_stems(a.label) & {"", "phi", "psi"}
            ]
            layout = replace(layout, variable=parts[0] if len(parts) == 1 else None)
        return with_second_file(real, find_samples(second, quantity, layout, conventions))

    def _lattice(self, keywords: Keywords) -> Samples:
        """Return φ with its links. `variable` may name the three arrays."""
        names = [None] * 3 if self.layout.variable is None else self.layout.variable.split(",")
        if len(names) != 3 or self.imaginary is not None or "variable" in keywords:
            raise InputError(
                "a lattice is three complex arrays in one file: name them phi, U1 and U2, or "
                "give their names as --variable A,B,C"
            )
        parts = []
        for quantity, name in zip((roles.QUANTITIES["phi"], *roles.LINKS), names, strict=True):
            if name is None and not choice.is_held(self.contents, self.layout, quantity):
                raise InputError(
                    f"{self.contents.name} has no {quantity.name} (it has "
                    f"{self.contents.listing()}): a lattice needs phi, U1 and U2, or their names "
                    "as --variable A,B,C"
                )
            try:
                parts.append(self.samples(quantity, keywords | {"variable": name}))
            except LayoutError as doubt:
                if any("," in reading.get("variable", "") for reading in doubt.readings):
                    raise InputError(
                        f"{quantity.name} of {self.contents.name} is real: give "
                        "each link as U = exp(−iθ), and not as its angle θ"
                    ) from None
                raise
        phi, *links = parts
        used = tuple(dict.fromkeys(name for part in parts for name in part.account.used))
        ignored = tuple(name for name in phi.account.ignored if name not in used)
        account = replace(phi.account, used=used, ignored=ignored)
        return replace(phi, quantity=roles.LATTICE, account=account, links=tuple(links))

    def readings(self, quantity: Quantity, start: Samples | LayoutError) -> Iterator[Reading]:
        """Yield the other layouts that the file could have, those with fewer keywords first."""
        waiting = [(keywords, 1) for keywords in _next_steps(start, {})]
        count = points = 0
        for keywords, depth in waiting:  # it grows as one doubt leads to the next
            if count == _MOST_READINGS or points > _POINTS_IN_ALL_READINGS:
                return
            found: Samples | LayoutError
            try:
                found = self.samples(quantity, keywords)
                count, points = count + 1, points + found.size
                yield replace(found, physical=keywords.get("physical", found.physical)), keywords
            except LayoutError as error:
                found = error
            except BogomolnyError:
                continue
            if depth < _DEEPEST and len(waiting) < 8 * _MOST_READINGS:
                steps = _next_steps(found, keywords, is_refined=isinstance(found, Samples))
                waiting += [(step, depth + 1) for step in steps]


def _next_steps(
    found: Samples | LayoutError, so_far: Keywords, is_refined: bool = False
) -> Iterator[Keywords]:
    """Add one more option. A reading that already places the values is only narrowed further."""
    steps = list(found.doubts() if isinstance(found, Samples) else found.readings)
    if isinstance(found, Samples) and is_refined:
        is_listed = found.coordinates is not None
        steps = [step for step in steps if is_listed and step.keys() & {"select", "dimensions"}]
    if isinstance(found, Samples) and found.physical is not None:
        # Using the file's lengths goes first, and dropping them last.
        steps.insert(len(steps) if found.physical else 0, {"physical": not found.physical})
    earlier = so_far.get("select", {})
    for step in steps:
        added = step.get("select", {})
        if not ((step.keys() - {"select"}) & so_far.keys() or earlier.keys() & added.keys()):
            yield so_far | step | ({"select": earlier | added} if earlier or added else {})


def of_function(
    function: Callable[..., Any],
    quantity: Quantity,
    points: Any,
    shape: Sequence[int] | None,
    conventions: Conventions,
    periods: Periods,
) -> Samples:
    """Call a function of the coordinates, with arrays if it takes them, and else point by point."""
    if points is None:
        rows, columns = (shape or FUNCTION_GRID)[:2]
        require_points("the grid", rows * columns)
        points = np.meshgrid(np.arange(rows) / rows, np.arange(columns) / columns, indexing="ij")
        if conventions.physical:
            unit = float(conventions.length)
            points = np.einsum("pa,pij->aij", np.array(periods, dtype=float) / unit, points)
        points = points[::-1] if conventions.transposed else points
    first, second = np.broadcast_arrays(*(np.atleast_1d(a.doubles) for a in read_points(points)))
    try:
        values = function(first.copy(), second.copy())
        is_elementwise = np.shape(values) == first.shape
    except Exception:  # if the fault is its own, it shows again below
        is_elementwise = False
    if not is_elementwise:
        values = np.frompyfunc(function, 2, 1)(first, second)
    name = f"the function {getattr(function, '__name__', '')}".replace(" <lambda>", "").strip()
    samples = at_points(name, values, quantity, (first, second))
    return replace(samples, axes=("its first argument", "its second argument"))
