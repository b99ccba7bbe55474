"""Maps of the digits that one algorithm loses, over m, n and ξ."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from refimpl.cancellation import trial
from refimpl.cancellation.arithmetic import Arithmetic, Array, Precision, precision_text, tenths
from refimpl.cancellation.task import Task
from refimpl.cancellation.truth import Truth, as_xi, listed
from refimpl.display import caption_of, html_table
from refimpl.errors import InputError, LimitError
from refimpl.files import PathLike
from refimpl.limits import require_memory, whole_number
from refimpl.problem import Real, RealLike
from refimpl.problem.frames import data_frame
from refimpl.progress import meter
from refimpl.storage.delimited import save_rows

MAX_SIZE = 1000
#: The most steps that a map may take at one ξ: some ten minutes.
_BUDGET = 5e8
#: The steps that proving and judging one element are worth.
_JUDGING = 15


class MapPoint(NamedTuple):
    """One element of a map. The fields are those of `Outcome` and `Study`."""

    m: int
    n: int
    xi: Real
    lost: float
    cancelled: float
    near_zero: float
    cause: str


@dataclass(frozen=True, repr=False, eq=False)
class LossMap:
    """The digits that `algorithm` loses in `precision`.

    `lost`, `cancelled`, `near_zero` and `cause` are read-only arrays, indexed [i, m, n] for the
    i-th value in `xi`, with the meanings that they have in `Outcome` and `Study`.
    """

    algorithm: str
    precision: Precision
    xi: tuple[Real, ...]
    cutoff: int
    lost: Array
    cancelled: Array
    near_zero: Array
    cause: Array

    @property
    def size(self) -> int:
        """The number of levels: m and n run from 0 to size − 1."""
        return int(self.lost.shape[-1])

    def worst(self, count: int = 10) -> list[MapPoint]:
        """Return the points that lose most, the worst first. `cancelled` breaks ties."""
        count = whole_number("the number of points", count, 0, 10**9)
        order = np.lexsort((-self.cancelled.ravel(), -self.lost.ravel()))[:count]
        return [self._point(*at) for at in np.transpose(np.unravel_index(order, self.lost.shape))]

    def causes(self) -> dict[str, int]:
        """Count the elements by cause, the commonest first."""
        names, counts = np.unique(self.cause, return_counts=True)
        return {str(names[i]): int(counts[i]) for i in np.argsort(-counts, kind="stable")}

    def rows(self, worst: int | None = None) -> Iterator[tuple[Any, ...]]:
        """Yield every point, or only the `worst` ones, as a table with the header first."""
        yield MapPoint._fields
        every = (self._point(*at) for at in np.ndindex(self.lost.shape))
        names = {xi: str(xi) for xi in self.xi}
        for m, n, xi, *counts, cause in every if worst is None else self.worst(worst):
            yield m, n, names[xi], *map(tenths, counts), cause

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each point. `exact` keeps every digit."""
        points = (self._point(*at)._asdict() for at in np.ndindex(self.lost.shape))
        return data_frame(points, exact=exact)

    def save(self, path: PathLike) -> None:
        """Export every point as CSV."""
        save_rows(path, self.rows())

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the digits lost over m and n, and return the Matplotlib axes."""
        from refimpl.drawing.losses import draw_losses

        unit = " digits" * isinstance(self.precision, int)
        title = f"Algorithm “{self.algorithm}” in {self.precision}{unit}"
        caption = "worst of " * (len(self.xi) > 1) + f"ξ = {', '.join(map(str, self.xi))}"
        return draw_losses(self.lost.max(axis=0), title, caption, ax, **style)

    def _point(self, i: int, m: int, n: int) -> MapPoint:
        lost, cancelled, near_zero = (
            float(array[i, m, n]) for array in (self.lost, self.cancelled, self.near_zero)
        )
        cause = str(self.cause[i, m, n])
        return MapPoint(int(m), int(n), self.xi[i], lost, cancelled, near_zero, cause)

    def __repr__(self) -> str:
        where = f"ξ = {self.xi[0]}" if len(self.xi) == 1 else f"{len(self.xi)} values of ξ"
        most = tenths(self.lost[np.isfinite(self.lost)].max(initial=0))
        loss = f"up to {most} digits lost" + ", or all" * bool(np.isinf(self.lost).any())
        return (
            f"<Loss map of {self.algorithm} in {precision_text(self.precision)}, "
            f"m, n < {self.size}, {where}: {loss}>"
        )

    def _repr_html_(self) -> str:
        return html_table(caption_of(self), self.rows(worst=5), header=True)


def loss_map(
    size: int,
    xi: RealLike | Iterable[RealLike],
    *,
    algorithm: str = "paper",
    precision: Precision = "float64",
    cutoff: int | None = None,
    progress: bool = False,
) -> LossMap:
    """Measure the digits that an algorithm loses for all m, n < `size`, at one or several ξ.

    Parameters
    ----------
    size : int
        The number of levels.
    xi : real or iterable of real
        The values of ξ = |α|².
    algorithm : str
        One of `ALGORITHMS`.
    precision : str or int
        "float32", "float64" or a number of digits.
    cutoff : int, optional
        The levels that the exponential keeps: by default twice as many as the element needs.
    progress : bool
        Show a progress bar.

    Returns
    -------
    LossMap
        The digits lost at each element, and why.

    Raises
    ------
    InputError
        If an argument cannot be understood.
    LimitError
        If the request is past a limit.

    Examples
    --------
    >>> loss_map(30, ["pi", "8*pi"], algorithm="ladder").worst(1)[0].cause
    'cancellation'
    """
    size, system = whole_number("the size", size, 1, MAX_SIZE), Arithmetic.of(precision)
    values = tuple(map(as_xi, listed("ξ", xi)))
    if reason := trial.unavailable(trial.as_algorithm(algorithm), system):
        raise InputError(f"{reason}: choose that precision, or another algorithm")
    cutoff = trial.as_cutoff(cutoff, size)
    cost = _affordable_cost(algorithm, system, size, values, cutoff)
    lost, cancelled, near_zero = np.empty((3, len(values), size, size))
    cause = np.empty(lost.shape, dtype="U12")
    with meter(progress, len(values) * (cost + _JUDGING * size**2), "map") as advance:
        for i, value in enumerate(values):
            truth = Truth.of_square(
                size, value, system.bits, lambda count: advance(_JUDGING * count)
            )
            task = trial.task_for(truth, system, cutoff).reporting(advance, cost)
            result = trial.run_trial(algorithm, task, truth)
            lost[i].flat, cancelled[i].flat = result.lost, result.cancelled
            near_zero[i].flat, cause[i].flat = truth.near_zero(), result.cause
    for array in (lost, cancelled, near_zero, cause):
        array.flags.writeable = False
    return LossMap(algorithm, system.precision, values, cutoff, lost, cancelled, near_zero, cause)


def _affordable_cost(
    algorithm: str, system: Arithmetic, size: int, values: tuple[Real, ...], cutoff: int
) -> float:
    """Return the cost at the largest ξ, or refuse a map that is past a limit."""
    remedy = "ask for a smaller size, fewer digits or fewer values of ξ"
    numbers = 8 * size * (max(size, cutoff) if algorithm == "exponential" else size)
    require_memory(
        numbers * (100 + system.bits / 8) + 100 * len(values) * size**2, "this map", remedy
    )
    m, n = np.indices((size, size)).reshape(2, -1)
    cost = trial.cost(algorithm, Task(m, n, max(map(float, values)), system, cutoff))
    if cost > _BUDGET:
        raise LimitError(
            f"this map would take {cost:.1e} steps at one ξ, and the limit is {_BUDGET:.0e}: "
            "ask for a smaller size or fewer digits"
        )
    return cost
