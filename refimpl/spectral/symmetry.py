"""The symmetries of the square box that a problem can have: the subgroups of its eight motions.

A symmetric function is stored once for each orbit, whether of grid points or of modes. A transform
works on the quarter of the box with both indices ≥ 0, once for each *sheet*: each sign pattern that
the group's sign changes do not identify. There are one, two or four sheets.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from refimpl.problem import Mode

Signs = tuple[int, int]
Index = TypeVar("Index", int, NDArray[np.int64])


class Motion(NamedTuple):
    """Exchange the two indices if `swap`, then multiply them by the signs."""

    s1: int
    s2: int
    swap: bool = False

    def move(self, m1: Index, m2: Index) -> tuple[Index, Index]:
        """Return the image of a mode, or of arrays of modes."""
        return (self.s1 * m2, self.s2 * m1) if self.swap else (self.s1 * m1, self.s2 * m2)

    def apply(self, table: NDArray[Any]) -> NDArray[Any]:
        """Return the view of a table over a box that has, at m, the entry at the image of m."""
        flipped = table[:: self.s1, :: self.s2]
        return flipped.T if self.swap else flipped


def character(parity: tuple[int, int], signs: Signs) -> int:
    """Return the factor by which a function of this parity (1 for odd) answers a sign change."""
    return (signs[0] if parity[0] else 1) * (signs[1] if parity[1] else 1)


@dataclass(frozen=True)
class Symmetry:
    """A group of motions."""

    name: str
    group: tuple[Motion, ...]

    def representative(self, mode: Mode) -> Mode:
        """Return the one member of a mode's orbit that stands for all."""
        return max(motion.move(*mode) for motion in self.group)

    @property
    def swaps(self) -> bool:
        """Whether some motion exchanges the indices, which takes a square box."""
        return any(motion.swap for motion in self.group)

    @cached_property
    def sign_changes(self) -> tuple[Signs, ...]:
        """The motions that do not exchange the indices."""
        return tuple((s1, s2) for s1, s2, swap in self.group if not swap)

    @cached_property
    def sheets(self) -> tuple[Signs, ...]:
        """One sign pattern of each coset of the sign changes."""
        cosets = ([(s1 * t1, s2 * t2) for t1, t2 in self.sign_changes] for s1, s2 in _SIGNS)
        return tuple(dict.fromkeys(map(max, cosets)))

    @cached_property
    def parities(self) -> tuple[tuple[int, int], ...]:
        """The parities in u and v that a symmetric function can contain, as many as the sheets."""
        candidates = ((0, 0), (0, 1), (1, 0), (1, 1))
        return tuple(p for p in candidates if all(character(p, s) == 1 for s in self.sign_changes))

    def keeps_xi(self, *, rectangular: bool, rhombic: bool) -> bool:
        """Say whether ξ = a m1² + b m1 m2 + c m2² is invariant, given if b = 0 and if a = c."""
        return all(
            (rectangular or s1 == s2) and (rhombic or not swap) for s1, s2, swap in self.group
        )


_SIGNS: tuple[Signs, ...] = ((1, 1), (1, -1), (-1, 1), (-1, -1))
_SAME, _FLIP_V, _FLIP_U, INVERSION = (Motion(*signs) for signs in _SIGNS)
_DIAGONAL, _RIGHT, _LEFT, _ANTIDIAGONAL = (Motion(*signs, swap=True) for signs in _SIGNS)
_MIRRORS = (_SAME, INVERSION, _FLIP_U, _FLIP_V)

#: From the largest group to the smallest.
SYMMETRIES = (
    Symmetry("square", (*_MIRRORS, _DIAGONAL, _ANTIDIAGONAL, _RIGHT, _LEFT)),
    Symmetry("two mirrors", _MIRRORS),
    Symmetry("two diagonals", (_SAME, INVERSION, _DIAGONAL, _ANTIDIAGONAL)),
    Symmetry("quarter turn", (_SAME, INVERSION, _RIGHT, _LEFT)),
    Symmetry("inversion", (_SAME, INVERSION)),
    Symmetry("mirror in u", (_SAME, _FLIP_U)),
    Symmetry("mirror in v", (_SAME, _FLIP_V)),
    Symmetry("diagonal", (_SAME, _DIAGONAL)),
    Symmetry("antidiagonal", (_SAME, _ANTIDIAGONAL)),
    Symmetry("none", (_SAME,)),
)
NO_SYMMETRY = SYMMETRIES[-1]


class Orbits:
    """The orbits of a symmetry on the box |m_i| ≤ M_i, numbered from the origin's."""

    def __init__(self, symmetry: Symmetry, box: Mode) -> None:
        self._box, shape = box, (2 * box[0] + 1, 2 * box[1] + 1)
        if box[0] != box[1] and symmetry.swaps:
            raise ArithmeticError(f"the symmetry {symmetry.name!r} needs a square box")
        # Each orbit is stored at its last place in the box, row by row.
        places = np.arange(shape[0] * shape[1], dtype=np.int32).reshape(shape)
        last = reduce(np.maximum, (motion.apply(places) for motion in symmetry.group))
        chosen = places[last == places]
        chosen = np.roll(chosen, -int(np.searchsorted(chosen, places[box])))
        numbers = np.empty(places.size, np.int32)
        numbers[chosen] = np.arange(len(chosen))
        #: The orbit of each mode m, at [M1 + m1, M2 + m2].
        self.numbers = numbers[last]
        #: A member of each orbit, and the count of its members.
        self.members = (chosen // shape[1] - box[0], chosen % shape[1] - box[1])
        self.sizes = np.bincount(self.numbers.ravel()).astype(np.int8)
        #: The orbit at each (sheet, j1, j2).
        self.on_sheets = np.array(
            [self.numbers[box[0] :: s1, box[1] :: s2] for s1, s2 in symmetry.sheets]
        )
        #: For each orbit, one of its flat positions on the sheets.
        self.positions = np.empty(len(chosen), np.int32)
        self.positions[self.on_sheets.ravel()] = np.arange(self.on_sheets.size)

    def __len__(self) -> int:
        return len(self.sizes)

    def of(self, m1: Index, m2: Index) -> NDArray[np.int32]:
        """Return the numbers of the orbits that hold these modes."""
        return np.asarray(self.numbers[m1 + self._box[0], m2 + self._box[1]])

    @cached_property
    def opposites(self) -> NDArray[np.int32]:
        """For each orbit, that of its modes' negatives."""
        return self.of(-self.members[0], -self.members[1])
