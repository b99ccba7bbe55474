"""What a picture needs to know of a cell. This module does not load Matplotlib."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Cell:
    """The rows of `periods` are e1 and e2. `zeros` maps each (u, v) to its multiplicity.

    (0, 0) lies at `origin`, and a picture shows this many `copies` along each period. A window on
    the plane is a cell with no `epsilon`.
    """

    periods: NDArray[np.float64]
    zeros: Mapping[tuple[float, float], int]
    epsilon: float | None
    caption: str
    origin: tuple[float, float] = (0.0, 0.0)
    copies: tuple[int, int] = (1, 1)

    def place(self, u: ArrayLike, v: ArrayLike) -> list[NDArray[np.float64]]:
        """Return x and y of the points u e1 + v e2."""
        rows = zip(self.origin, *self.periods, strict=True)
        return [start + np.multiply(u, e1) + np.multiply(v, e2) for start, e1, e2 in rows]
