"""What a user can declare about a file's layout, and the refusal of one that is in doubt."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from refimpl.errors import InputError
from refimpl.limits import whole_number
from refimpl.readers import MAX_POINTS

#: Keywords of `check`.
Keywords = dict[str, Any]

#: One slice, a range of them, or the two that hold a real and an imaginary part.
Pick = int | slice | tuple[int, int]

MATRIX = "matrix"
#: The dimension along which matrices are stacked, and the count of a point's occurrences.
BLOCK, REPEAT = "block", "repeat"
BORDERS = ("column,row", "row,column", "row,row")

_INDEX = r"\s*([+-]?[0-9]{1,18})\s*"


class LayoutError(InputError):
    """A layout is open to doubt. Each of the `readings` is keywords that might resolve it.

    One with no keywords leaves the layout as it is, for a convention to be taken back.
    """

    def __init__(self, message: str, readings: Iterable[Keywords] = ()) -> None:
        super().__init__(message)
        self.readings = list(readings)


@dataclass(frozen=True)
class FileLayout:
    """The keywords of `check` that say where in a file the values are."""

    columns: tuple[str, ...] | None = None
    variable: str | None = None
    select: Mapping[str, str] = field(default_factory=dict)
    shape: tuple[int, ...] | None = None
    ghost: int = 0
    dimensions: tuple[str, ...] | None = None
    border: str | None = None

    @property
    def is_matrix(self) -> bool:
        """Whether the user has said that the values are a matrix, with no coordinates."""
        return self.columns == (MATRIX,)

    @property
    def picks(self) -> dict[str, Pick]:
        """What to take from each selected dimension."""
        return {name: _pick(name, text) for name, text in self.select.items()}

    def updated(self, keywords: Mapping[str, Any]) -> FileLayout:
        """Return the layout with these keywords checked and applied. Selections add up."""
        readers: dict[str, Callable[[Any], Any]] = {
            "columns": lambda value: _names("columns", value),
            "variable": str,
            "select": lambda value: {**self.select, **_selection(value)},
            "shape": _shape,
            "ghost": lambda value: whole_number("the number of ghost layers", value, 0, 10_000),
            "dimensions": _dimensions,
            "border": _border,
        }
        given = {name: value for name, value in keywords.items() if value is not None}
        changes: Keywords = {
            name: read(given[name]) for name, read in readers.items() if name in given
        }
        return replace(self, **changes)


def _names(what: str, value: Any) -> tuple[str, ...]:
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, Iterable):
        raise InputError(f"{what} must be a list, or text with commas, not {value!r:.40}")
    return tuple(str(name).strip() for name in names)


def _dimensions(value: Any) -> tuple[str, ...]:
    names = _names("dimensions", value)
    if len(set(names)) < len(names) or not all(names):
        raise InputError("each dimension needs a name of its own, as in --dimensions y,x")
    return names


def _shape(value: Any) -> tuple[int, ...]:
    sides = _names("the shape", value)
    if not 2 <= len(sides) <= 8 or not all(re.fullmatch("[0-9]{1,18}", side) for side in sides):
        raise InputError(f"the shape must be whole numbers, as in --shape 64,48; got {value!r:.40}")
    return tuple(whole_number("a side of the shape", int(side), 1, MAX_POINTS) for side in sides)


def _border(value: Any) -> str:
    if (text := ",".join(_names("the border", value))) not in BORDERS:
        raise InputError(f"the border says where x and y stand: give {' or '.join(BORDERS)}")
    return text


def _selection(value: Any) -> dict[str, str]:
    if isinstance(value, Mapping):
        pairs = [(str(name), _spelled(index)) for name, index in value.items()]
    else:
        texts = value if isinstance(value, list | tuple) else [value]
        pairs = [
            (name.strip(), index) for name, _, index in (str(t).rpartition("=") for t in texts)
        ]
    for name, text in pairs:
        _pick(name, text)
    return dict(pairs)


def _spelled(index: Any) -> str:
    if isinstance(index, slice) and index.step is None:
        return ":".join("" if end is None else str(end) for end in (index.start, index.stop))
    return ",".join(map(str, index)) if isinstance(index, tuple | list) else str(index)


def _pick(name: str, text: str) -> Pick:
    if name and (one := re.fullmatch(_INDEX, text)):
        return int(one[1])
    if name and (two := re.fullmatch(f"{_INDEX},{_INDEX}", text)):
        return int(two[1]), int(two[2])
    if name and (span := re.fullmatch(f"(?:{_INDEX})?:(?:{_INDEX})?", text)):
        return slice(*(None if end is None else int(end) for end in span.groups()))
    raise InputError(
        f"cannot select {f'{name}={text}'.lstrip('=')[:40]!r}: give DIM=INDEX with a whole number, "
        "as in --select t=-1, or DIM=START:STOP, or DIM=RE,IM"
    )
