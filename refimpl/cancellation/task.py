"""What an algorithm is asked to do."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from refimpl.cancellation.arithmetic import Arithmetic, Array
from refimpl.progress import Advance


@dataclass(frozen=True, eq=False)
class Task:
    """Compute ⟨m|D(√ξ)|n⟩ for each pair in the index arrays `m` and `n`.

    `xi` is an MPFR number, already rounded to the precision of `arithmetic`. `cutoff` is the
    number of levels that the exponential keeps. `advance` takes fractions of the work.
    """

    m: Array
    n: Array
    xi: Any
    arithmetic: Arithmetic
    cutoff: int
    advance: Advance = lambda share: None

    @property
    def low(self) -> Array:
        """min(m, n), the degree of the polynomial."""
        return np.asarray(np.minimum(self.m, self.n))

    @property
    def gap(self) -> Array:
        """|m − n|."""
        return np.asarray(abs(self.m - self.n))

    @property
    def levels(self) -> int:
        """The number of levels up to the highest index."""
        return int(max(self.m.max(), self.n.max())) + 1

    def rounded_xi(self) -> Any:
        """Return ξ as a number of the arithmetic."""
        return self.arithmetic.numbers([self.xi])[0]

    def reporting(self, advance: Advance, cost: float) -> Task:
        """Return the task with its progress counted toward `cost` on a meter."""
        return replace(self, advance=lambda share: advance(share * cost))

    def steps(self, count: int, taper: int = 0) -> Iterator[int]:
        """Count from 0, reporting progress for steps that cost (count − step)^taper."""
        power = taper + 1
        for step in range(count):
            yield step
            self.advance((1 - step / count) ** power - (1 - (step + 1) / count) ** power)
