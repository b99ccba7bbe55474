"""What every reader returns: arrays with the names, scales and attributes that the file declares.

A reader decides nothing about the torus. It lists every array of its file, even one that it cannot
load, so that no other is ever taken in its place. Values are loaded only when they are asked for.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import MAX_EMAX, MIN_EMIN, Context
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from refimpl.errors import InputError
from refimpl.readers.cells import Table
from refimpl.readers.conversion import Index, as_numbers, index_place
from refimpl.readers.naming import Named, listing, matching
from refimpl.readers.numerals import TEXT, Numbers, from_text, require_points

#: For each dimension, one index or a range of them.
Cut = tuple[int | slice, ...]

#: "text" is cells as written, "bytes" has no declared type, and "other" cannot be compared.
Kind = Literal["numbers", "text", "bytes", "other"]


@dataclass(frozen=True, eq=False)
class Labelled:
    """The array at `path` in the file `source`. `fetch` loads a cut of it.

    A dimension that the file does not name is called by its number. `coordinates` are the arrays
    that the file attaches to these dimensions. `place` says where an entry stands in the file.
    `label` is the last part of the path, and `target` is shared by the links to one array.
    """

    source: str
    path: str
    shape: tuple[int, ...]
    fetch: Callable[[Cut], Any]
    dimensions: tuple[str, ...] = ()
    coordinates: tuple[Labelled, ...] = ()
    attributes: Mapping[str, Any] = field(default_factory=dict)
    kind: Kind = "numbers"
    label: str = ""
    group: tuple[str, ...] = ()
    target: object = None
    noun: str = "array"
    place: Callable[[Index], str] = index_place
    converted: Callable[[bool], Numbers | None] = lambda logarithms: None
    _kept: dict[bool, Numbers] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given = self.dimensions or ("",) * len(self.shape)
        names = [name if given.count(name) == 1 else "" for name in given]
        numbered = tuple(name or str(axis) for axis, name in enumerate(names))
        object.__setattr__(self, "dimensions", numbered)
        object.__setattr__(self, "label", self.label or self.path)

    @classmethod
    def of(cls, source: str, path: str, data: NDArray[Any], **details: Any) -> Labelled:
        """Label an array that is already in memory."""
        return cls(source, path, data.shape, lambda cut: data[(*cut, ...)], **details)

    @classmethod
    def unreadable(cls, source: str, path: str, error: Exception, **details: Any) -> Labelled:
        """List an entry whose values cannot be had. Asking for them raises `error`."""

        def fetch(cut: Cut) -> Any:
            raise error

        return cls(source, path, (), fetch, kind="other", **details)

    @property
    def size(self) -> int:
        """The number of entries."""
        return math.prod(self.shape)

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each dimension, by its name."""
        return dict(zip(self.dimensions, self.shape, strict=True))

    @property
    def has_named_dimensions(self) -> bool:
        """Whether the file names any of the dimensions."""
        return not all(map(str.isdigit, self.dimensions))

    @property
    def title(self) -> str:
        """The file and the array, for a message."""
        return f"{self.source}, {self.noun} {self.path}" if self.path else self.source

    def load(self) -> Any:
        """Return the entries as the file holds them."""
        require_points(self.title, self.size)
        return self.fetch(tuple(slice(0, length) for length in self.shape))

    def numbers(self, *, logarithms: bool = False) -> Numbers:
        """Return the values, with every digit. Only `logarithms` may be −∞."""
        if (found := self._known(logarithms)) is None:
            found = self._kept[logarithms] = self._convert(logarithms)
        return found

    def _known(self, logarithms: bool) -> Numbers | None:
        return self._kept.get(False) or self._kept.get(logarithms) or self.converted(logarithms)

    def _convert(self, logarithms: bool) -> Numbers:
        if self.kind != "text" or not self.size:
            return as_numbers(self.load(), self.title, logarithms=logarithms, place=self.place)

        def where(flat: int) -> str:
            named = f", {self.noun} {self.path[:30]}" if self.path else ""
            return f"{self.source}, {self.place(np.unravel_index(flat, self.shape))}{named}"

        return from_text(self.load(), where, logarithms)

    def cut(self, dimension: str, index: int | slice) -> Labelled:
        """Return one slice, or a range of them, without loading the rest.

        An array that does not have the dimension is returned as it is.
        """
        if dimension not in self.dimensions:
            return self
        axis = self.dimensions.index(dimension)
        kept = range(self.shape[axis])[index]

        def outer(inner: Index) -> Index:
            if isinstance(kept, int):
                return (*inner[:axis], kept, *inner[axis:])
            part = kept[inner[axis]]
            part = slice(part.start, part.stop) if isinstance(part, range) else part
            return (*inner[:axis], part, *inner[axis + 1 :])

        sizes = self.sizes | {dimension: -1 if isinstance(kept, int) else len(kept)}
        return self._derived(
            {name: length for name, length in sizes.items() if length >= 0},
            lambda inner: self.fetch(outer(inner)),
            lambda inner: self.place(outer(inner)),
            lambda array: array[(*(slice(None),) * axis, index, ...)],
        )

    def squeezed(self) -> Labelled:
        """Return the array without its dimensions of length 1."""
        array = self
        for name, length in self.sizes.items():
            array = array.cut(name, 0) if length == 1 else array
        return array

    def rearranged(
        self, arrange: Callable[[NDArray[Any]], NDArray[Any]], dimensions: Sequence[str]
    ) -> Labelled:
        """Return the entries folded, reordered or picked as `arrange` does to an array."""
        require_points(self.title, self.size)
        order = arrange(np.arange(self.size).reshape(self.shape))
        return self._derived(
            dict(zip(dimensions, order.shape, strict=True)),
            lambda inner: arrange(np.asanyarray(self.load()))[(*inner, ...)],
            lambda inner: self.place(np.unravel_index(order[inner], self.shape)),
            arrange,
        )

    def _derived(
        self,
        sizes: dict[str, int],
        fetch: Callable[[Cut], Any],
        place: Callable[[Index], str],
        arrange: Callable[[NDArray[Any]], NDArray[Any]],
    ) -> Labelled:
        def converted(logarithms: bool) -> Numbers | None:
            whole = self._known(logarithms)
            return whole and whole.arranged(arrange)

        shape, dimensions = tuple(sizes.values()), tuple(sizes)
        changes: dict[str, Any] = {"fetch": fetch, "place": place, "converted": converted}
        return replace(self, shape=shape, dimensions=dimensions, _kept={}, **changes)


@dataclass(frozen=True, eq=False)
class Contents(Named):
    """Every array of the file `name`, and the file's own `attributes`.

    A text table is here twice: its named columns are the `arrays`, and `text` holds all its cells.
    `notes` say what the reader did that a user might not expect.
    """

    name: str
    arrays: tuple[Labelled, ...]
    attributes: Mapping[str, Any] = field(default_factory=dict)
    text: Table | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "header", tuple(array.label for array in self.arrays))

    def listing(self) -> str:
        """Return the paths, for a message."""
        return listing([array.path for array in self.arrays])

    def named(self, name: str) -> list[Labelled]:
        """Return what a user's name stands for. A path, with a slash, means that entry alone."""
        is_absolute = name.startswith("/")
        dotted = re.sub(r"[({]([0-9]+)[)}]", r".\1", name)  # MATLAB's runs(2).B
        path = name.strip("/")
        paths: list[Callable[[Labelled], bool]] = [
            lambda array: array.path in (name, path),
            lambda array: ".".join((*array.group, array.label)) in (name, dotted),
            lambda array: not is_absolute and f"/{array.path}".endswith(f"/{path}"),
            lambda array: not is_absolute and plain_name(array.path).lower() == path.lower(),
        ]
        for is_meant in paths:
            if found := list(filter(is_meant, self.arrays)):
                return distinct(found)
        if "/" in name:
            return []
        loose = [self.arrays[i] for i in matching(self.header, name)]
        # Punctuation is ignored, but t0.5 is not t05.
        figures = re.findall(r"-?[0-9][0-9.]*", name)
        exact = [a for a in loose if set(figures) <= set(re.findall(r"-?[0-9][0-9.]*", a.label))]
        return distinct(exact or [a for a in loose if not re.search("[0-9]", a.label)])

    def array(self, name: str | int) -> Labelled:
        """Return the one array with this name or position."""
        found = [self.arrays[name]] if isinstance(name, int) else self.named(name)
        if len(found) != 1:
            count, held = (
                len(found) or "nothing",
                listing([a.path for a in found]) or self.listing(),
            )
            raise InputError(f"{self.name} has {count} named {name} (it has {held}): give its path")
        return found[0]

    def numbers(self, name: str | int, *, logarithms: bool = False) -> Numbers:
        """Return the values of the one array with this name or position."""
        return self.array(name).numbers(logarithms=logarithms)

    def table(self, *names: str) -> Table:
        """Return the contents as rows, with every digit.

        Among arrays, the one with any of the `names` sets the number of rows.
        """
        if self.text is not None:
            return self.text
        size = self.arrays[self.position(*names)].size
        arrays = [array for array in self.arrays if array.kind != "other"]
        header = tuple(array.label for array in arrays)
        require_points(self.name, size * len(arrays))
        columns = [_spelled(array) if array.size == size else [UNEVEN] * size for array in arrays]
        cells = np.array(columns, dtype=TEXT).T
        return Table(self.name, header, cells, np.arange(size), row_word="index")


#: What stands in a table for an array of another length, so that reading it is refused.
UNEVEN = "an array of another length"


def plain_name(path: str) -> str:
    """Return a path without its spaces and bracketed units, so that a shell takes it as it is."""
    return re.sub(r"\s+[(\[][^()\[\]]*[)\]]|\s", "", path)


def distinct(arrays: Sequence[Labelled]) -> list[Labelled]:
    """Keep one of the links to each array."""
    firsts: dict[object, Labelled] = {}
    for array in arrays:
        firsts.setdefault(array if array.target is None else array.target, array)
    return list(firsts.values())


def _spelled(array: Labelled) -> list[str]:
    """Write each number as a decimal, with two digits more than were given."""
    try:
        column = array.numbers().arranged(np.ravel)
    except InputError:  # words, gaps and nans are for the table's user to judge
        return [str(item) for item in np.ravel(array.load())]
    context = Context(prec=column.digits() + 2, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    cells = []
    for index in range(column.doubles.size):
        parts = (part.exact(index) for part in (column, column.imag) if part)
        real, *imag = (context.divide(part.numerator, part.denominator) for part in parts)
        cells.append(f"{real:e}" + "".join(f"{part:+e}j" for part in imag))
    return cells
