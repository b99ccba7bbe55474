"""A Hermitian matrix of numbers with errors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb, acb_mat
from numpy.typing import NDArray

from refimpl.display import aligned, html_table
from refimpl.errors import InputError
from refimpl.limits import whole_number
from refimpl.problem import Bound, Value


@dataclass(frozen=True, repr=False)
class Hermitian:
    """A Hermitian matrix. `matrix[row, column]` is a complex `Value`, counted from 0.

    Examples
    --------
    >>> from refimpl import Problem, metric
    >>> g = metric(Problem(), 0.5, digits=10).g
    >>> print(g[0, 0].real.re, len(g), g.array().shape)
    3.1415926536 1 (1, 1)
    """

    _entries: tuple[tuple[Value, ...], ...]

    @classmethod
    def rounded(cls, balls: acb_mat, digits: int, bound: Bound) -> Hermitian:
        """Round the upper triangle of a matrix that is known to be Hermitian, and mirror it."""
        size = balls.nrows()
        upper = {
            (a, b): Value.from_ball(acb(balls[a, b].real) if a == b else balls[a, b], digits, bound)
            for a in range(size)
            for b in range(a, size)
        }
        return cls(
            tuple(
                tuple(upper[a, b] if a <= b else upper[b, a].conjugate() for b in range(size))
                for a in range(size)
            )
        )

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, place: tuple[int, int]) -> Value:
        if not isinstance(place, tuple) or len(place) != 2:
            raise InputError("an entry needs a row and a column, as in g[0, 1]")
        row, column = (
            whole_number(name, index, 0, len(self) - 1)
            for name, index in zip(("the row", "the column"), place, strict=True)
        )
        return self._entries[row][column]

    def __iter__(self) -> Iterator[tuple[Value, ...]]:
        return iter(self._entries)

    def items(self) -> Iterator[tuple[int, int, Value]]:
        """Yield (row, column, value) for every entry, row by row."""
        return ((a, b, value) for a, row in enumerate(self) for b, value in enumerate(row))

    def array(self) -> NDArray[np.complex128]:
        """Return the matrix in double precision."""
        return np.array([[complex(value) for value in row] for row in self])

    def records(self, **labels: Any) -> list[dict[str, Any]]:
        """List the entries as JSON data, each with these labels first."""
        return [{**labels, "row": a, "column": b, **x.to_dict()} for a, b, x in self.items()]

    def __repr__(self) -> str:
        return "\n".join(aligned([(f"[{a}, {b}]", value) for a, b, value in self.items()]))

    def _repr_html_(self) -> str:
        return html_table("", self)
