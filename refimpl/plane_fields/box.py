"""A rectangle in the plane, over which fields are laid out, drawn or read."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from refimpl.drawing.region import Cell
from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_COORDINATE
from refimpl.problem import Pair, Real
from refimpl.problem.coordinates import is_sequence


@dataclass(frozen=True)
class Box:
    """The rectangle with this lower left `corner` and these `sides`."""

    corner: Pair
    sides: Pair

    @classmethod
    def of(cls, box: Any) -> Box:
        """Read a side L or two sides, centred on the origin, or the ends X0, X1, Y0 and Y1.

        >>> print(Box.of("20"), Box.of((0, 4, -1, 1)), sep="; ")
        -10,10,-10,10; 0,4,-1,1
        """
        parts = box.split(",") if isinstance(box, str) else list(box) if is_sequence(box) else [box]
        if len(parts) not in (1, 2, 4):
            raise InputError("a box is L or LX,LY about the origin, or else X0,X1,Y0,Y1")
        ends = [Real(part) for part in parts]
        if len(ends) < 4:
            ends = [-ends[0] / 2, ends[0] / 2, -ends[-1] / 2, ends[-1] / 2]
        left, right, bottom, top = ends
        if (right - left).sign() <= 0 or (top - bottom).sign() <= 0:
            raise InputError("the box is empty: give positive sides, or X0 < X1 and Y0 < Y1")
        if max(abs(float(end)) for end in ends) > MAX_COORDINATE:
            raise LimitError(f"a box is limited to ±{MAX_COORDINATE}: give a smaller one")
        return cls((left, bottom), (right - left, top - bottom))

    @classmethod
    def around(cls, offsets: Sequence[Pair]) -> Box:
        """Return a box with whole ends that shows the cores, and the start of their tails."""
        margin = 6 + 2 * math.sqrt(len(offsets))
        places = np.array(offsets, dtype=float)
        low, high = np.floor(places.min(0) - margin), np.ceil(places.max(0) + margin)
        return cls((Real(low[0]), Real(low[1])), (Real(high[0] - low[0]), Real(high[1] - low[1])))

    def axes(self, grid: tuple[int, int]) -> list[list[Real]]:
        """Return x and y of a grid whose entry [i, j] is i/N1 and j/N2 of the way across."""
        rows = zip(self.corner, self.sides, grid, strict=True)
        return [[start + side * Fraction(j, n) for j in range(n)] for start, side, n in rows]

    def outline(self, offsets: Sequence[Pair]) -> Cell:
        """Return the box and the zeros inside it, as the plain data that pictures take."""
        corner, sides = np.array([self.corner, self.sides], dtype=float)
        places = (np.array(offsets, dtype=float) - corner) / sides
        zeros = Counter((u, v) for u, v in places.tolist() if 0 <= u <= 1 and 0 <= v <= 1)
        return Cell(np.diag(sides), zeros, None, described(offsets), (corner[0], corner[1]))

    def __str__(self) -> str:
        rows = zip(self.corner, self.sides, strict=True)
        return ",".join(f"{start},{start + side}" for start, side in rows)


def described(offsets: Sequence[Pair]) -> str:
    """Describe zeros in the plane.

    >>> described([(Real(0), Real(1))] * 2)
    'flux 2 in the plane, zeros 2 × (0, 1)'
    """
    places = (f"{n} × " * (n > 1) + f"({x}, {y})" for (x, y), n in Counter(offsets).items())
    return f"flux {len(offsets)} in the plane, zeros {' '.join(places)}"
