"""A text table: its cells as written, its header, and the line of each row."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.errors import InputError, LimitError
from refimpl.readers import notation
from refimpl.readers.naming import Named
from refimpl.readers.numerals import (
    Numbers,
    from_text,
    require_one_decimal_mark,
    require_parts,
    require_points,
)


@dataclass(frozen=True, eq=False)
class Table(Named):
    """Rows of equal length. Cells are converted when asked for, so other columns may hold words.

    `header` is empty if there is none. It is `tentative` if it came from a comment, which may be
    prose that happens to have as many words as there are columns.
    """

    name: str
    header: tuple[str, ...]
    cells: NDArray[Any]
    lines: NDArray[np.int64]
    tentative: bool = False
    row_word: str = "line"
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        """The number of columns."""
        return int(self.cells.shape[1])

    def named(self, header: Sequence[str]) -> Table:
        """Return the table with these column names."""
        if len(header) != self.width:
            raise InputError(
                f"{self.name} has {self.width} columns, but {len(header)} are named: name each"
            )
        return replace(self, header=tuple(header), tentative=False)

    def rows(self, keep: NDArray[np.bool_]) -> Table:
        """Return the rows for which `keep` is true."""
        return replace(self, cells=self.cells[keep], lines=self.lines[keep])

    def without_labels(self) -> Table:
        """Drop a first row or column that only counts, as pandas and R write around a matrix."""
        top, left = ([cell.strip() for cell in line] for line in (self.cells[0], self.cells[:, 0]))
        if not top[0] and _counts(top[1:]) and _counts(left[1:]):
            return Table(self.name, (), self.cells[1:, 1:], self.lines[1:])
        if self.header[:1] == ("",) and _counts(left):
            return Table(self.name, (), self.cells[:, 1:], self.lines)
        if _counts(top) and not any(cell.strip().isdigit() for cell in self.cells[1:2, -1]):
            return Table(self.name, (), self.cells[1:], self.lines[1:])
        return self

    def where(self, row: int) -> str:
        """Name a row's file and line, for a message."""
        return f"{self.name}, {self.row_word} {self.lines[row]}"

    def texts(self, *names: str | int) -> list[str]:
        """Return a column as it was written."""
        return [cell.strip() for cell in self.cells[:, self.position(*names)].tolist()]

    def is_blank(self, column: int) -> bool:
        """Say whether a column has nothing in it."""
        return not any(cell.strip() for cell in self.cells[:, column])

    def digits(self, *names: str | int) -> int:
        """Return the most significant digits of any number in a column."""
        found = (part for cell in self.texts(*names) for part in notation.parts(cell) or ())
        return max((notation.significant_digits(part) for part in found if part), default=0)

    def numbers(self, *names: str | int, logarithms: bool = False) -> Numbers:
        """Return a column of real or complex numbers. Only `logarithms` may be −∞."""
        column = self.position(*names)
        require_points(self.name, len(self))
        return from_text(self.cells[:, column], self._in_column(column), logarithms)

    def matrix(self, *, logarithms: bool = False) -> Numbers:
        """Return all the cells as numbers."""
        require_points(self.name, self.cells.size)

        def where(flat: int) -> str:
            return self._in_column(flat % self.width)(flat // self.width)

        return from_text(self.cells, where, logarithms)

    def complexes(self, *names: str | int) -> list[tuple[Fraction, Fraction]]:
        """Return a column's exact real and imaginary parts, even past the range of a double."""
        column = self.position(*names)
        where = self._in_column(column)
        require_one_decimal_mark(self.cells[:, column], where)
        values = []
        for row, cell in enumerate(self.cells[:, column].tolist()):
            re, im = require_parts(cell, row, where)
            try:
                values.append((notation.exact(re), notation.exact(im or "0")))
            except ValueError as error:
                raise LimitError(f"{where(row)}: the number is past a limit: {error}") from None
        return values

    def fractions(self, *names: str | int) -> list[Fraction]:
        """Return a column of exact real numbers."""
        values = self.complexes(*names)
        self._require([not im for _, im in values], "a real number", self.position(*names))
        return [re for re, _ in values]

    def integers(self, *names: str | int) -> list[int]:
        """Return a column of whole numbers, which may be written like 12.0 or 1.2e1."""
        values = self.fractions(*names)
        whole = [value.denominator == 1 for value in values]
        self._require(whole, "a whole number", self.position(*names))
        return [value.numerator for value in values]

    def _require(self, good: list[bool], what: str, column: int) -> None:
        if not all(good):
            row = good.index(False)
            cell = self.cells[row, column].strip()[:40]
            raise InputError(f"{self._in_column(column)(row)}: {cell!r} is not {what}: correct it")

    def _in_column(self, column: int) -> Callable[[int], str]:
        named = self.header and not self.tentative and self.header[column]
        label = self.header[column][:30] if named else column + 1
        return lambda row: f"{self.where(row)}, column {label}"


def _counts(cells: list[str]) -> bool:
    runs = ([str(i + start) for i in range(len(cells))] for start in (0, 1))
    return len(cells) > 2 and cells[0] in ("0", "1") and cells in runs
