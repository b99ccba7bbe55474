"""Cutting lines of text into rows of cells, once the layout is known."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import IO, NamedTuple

import numpy as np

from refimpl.errors import InputError
from refimpl.limits import require_memory
from refimpl.readers import notation
from refimpl.readers.cells import Table
from refimpl.readers.numerals import require_points

#: Cells, row after row, and the line of each row.
Block = tuple[list[str], Sequence[int]]

_BLOCK_CHARACTERS = 1 << 18
_BYTES_PER_CELL = 100
_PLAIN = b"0123456789.,;+-eEdD \t\n"

# A spreadsheet's #N/A or #DIV/0! starts a damaged row, not a comment.
_HASH = r"#(?!N/A|NV\b|[A-Z/0]+[!?]|#+[,;\t]\s*[-+.0-9#])"
_COMMENT = re.compile(rf"\"?(?:{_HASH}[#\s]*|[%!]+|//+|\(\*|```|~~~)")
_TRAILING_COMMENT = re.compile(rf"\s(?:{_HASH}|!|//|%\s*[^\W\d]).*")
_RULE = re.compile(r"[-=_+|:,;\s\"\x1a\ufeff]*")


class RaggedError(InputError):
    """A line has another number of cells than the table."""


class Line(NamedTuple):
    """A line that is not blank. The text of a comment is without its mark."""

    number: int
    text: str
    comment: bool


def meaningful(lines: Iterable[tuple[int, str]], *, spread: bool) -> Iterator[Line]:
    """Drop blank lines, rules and trailing comments. Close up complex numbers that are `spread`."""
    for number, line in lines:
        text = line.strip(" \n")
        if not text.removeprefix("-")[:1].isdigit():
            if _RULE.fullmatch(text):
                continue
            if mark := _COMMENT.match(text.lstrip()):
                yield Line(number, text.lstrip()[mark.end() :].removesuffix("*)").strip(), True)
                continue
        if ("#" in text or "!" in text or "%" in text or "//" in text) and '"' not in text:
            text = _TRAILING_COMMENT.sub("", text)
        yield Line(number, notation.close_up_complex(text) if spread else text, False)


def split(text: str, separator: str | None) -> list[str]:
    """Return a line's cells. A separator of None stands for any white space."""
    if separator is None:
        text = text.rstrip(";, \t")
    if '"' not in text:
        return text.split(separator)
    try:
        return next(csv.reader([text], delimiter=separator or " ", skipinitialspace=True))
    except csv.Error:
        return [text]


def trimmed(cells: list[str]) -> list[str]:
    """Return the cells without their padding, or the empty ones at the end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@dataclass(frozen=True)
class RowReader:
    """Reads rows of `width` cells, and refuses any other line that is not blank or a comment."""

    name: str
    header: tuple[str, ...]
    separator: str | None
    width: int
    spread: bool

    def read(self, top: list[Line], rest: IO[str]) -> Table:
        """Return the table whose first lines are `top`, and whose others are still in `rest`."""
        cells, lines, count, granted = [], [], 0, 0
        for texts, numbers in self._blocks(top, rest):
            count += len(numbers)
            require_points(self.name, count)
            if count > granted:  # asking the system is slow, so ask for a tenth more at a time
                granted = count + count // 10
                needed = granted * self.width * _BYTES_PER_CELL
                require_memory(needed, f"reading {self.name}", "keep fewer rows or columns")
            cells.append(np.array(texts, dtype=object))
            lines.append(np.array(numbers, dtype=np.int64))
        grid = np.concatenate(cells).reshape(-1, self.width)
        return Table(self.name, self.header, grid, np.concatenate(lines))

    def _blocks(self, top: list[Line], rest: IO[str]) -> Iterator[Block]:
        yield self._any_rows(top)
        first = top[-1].number + 1
        while lines := rest.readlines(_BLOCK_CHARACTERS):
            careful = meaningful(enumerate(lines, first), spread=self.spread)
            yield self._plain_rows(lines, first) or self._any_rows(careful)
            first += len(lines)

    def _plain_rows(self, lines: list[str], first: int) -> Block | None:
        """The fast way, for lines that are all empty or whole rows of bare numbers."""
        text, separator = "".join(lines), self.separator
        if text.encode().translate(None, _PLAIN) or "--" in text:
            return None
        if separator is None and (";" in text or ",\n" in text):
            return None
        numbers: Sequence[int] = range(first, first + len(lines))
        if "\n" in lines:
            numbers = [number for number in numbers if lines[number - first] != "\n"]
            lines = [line for line in lines if line != "\n"]
            text = "".join(lines)
        if separator is None:
            widths, cells = set(map(len, map(str.split, lines))), text.split()
        else:
            widths = {n + 1 for n in set(map(str.count, lines, itertools.repeat(separator)))}
            cells = text.removesuffix("\n").replace("\n", separator).split(separator)
        if widths != {self.width}:
            return None
        return (cells, numbers) if all(map(str.strip, cells[:: self.width])) else None

    def _any_rows(self, lines: Iterable[Line]) -> Block:
        cells, numbers = [], []
        for number, text, comment in lines:
            if comment:
                continue
            row = split(text, self.separator)
            if len(row) < self.width or "".join(row[self.width :]).strip():
                raise self._ragged(number, trimmed(row))
            cells += row[: self.width]
            numbers.append(number)
        return cells, numbers

    def _ragged(self, number: int, row: list[str]) -> InputError:
        remedy = "complete the row, or start it with # if it is no part of the table"
        if self.separator == "," and len(row) > self.width and "." not in "".join(row):
            remedy = "if its commas are also decimal marks, separate the values by semicolons"
        expected = "the header names" if self.header else "other rows have"
        return RaggedError(
            f"{self.name}, line {number}: a ragged row, of length {len(row)} where {expected} "
            f"{self.width}: {remedy}"
        )
