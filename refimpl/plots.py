"""Pictures of every result. Importing this module loads Matplotlib.

Each function draws on `ax`, or on a new pyplot figure, and returns the axes. None needs a display.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from refimpl.drawing.canvas import save_figure
from refimpl.drawing.decay import draw_residuals
from refimpl.errors import InputError
from refimpl.fields.series_residuals import residuals
from refimpl.problem import Real, RealLike, Series
from refimpl.problem.value import log_size

if TYPE_CHECKING:
    from refimpl.cancellation import LossMap
    from refimpl.compare import FieldCheck
    from refimpl.fields.solution import Solution
    from refimpl.singularities import Convergence

__all__ = [
    "cancellation_map",
    "coefficient_decay",
    "error_map",
    "field_map",
    "residual_decay",
    "save_figure",
    "singularities",
]


def field_map(solution: Solution, field: str = "B", ax: Any = None) -> Any:
    """Draw a field over the cell. For the complex "phi", draw its phase."""
    return solution.plot(field, ax)


def error_map(check: FieldCheck, ax: Any = None) -> Any:
    """Draw a checked field's signed error at each of its points, and ring the worst one."""
    return check.plot(ax)


def coefficient_decay(series: Series, ax: Any = None) -> Any:
    """Draw |A_k| and the largest |h^(k)_n| against the order, leaving out what is lost in error."""
    return series.plot(ax)


def residual_decay(series: Series, epsilons: RealLike | Iterable[RealLike], ax: Any = None) -> Any:
    """Draw the paper's L2 and L∞ residuals against the order, at one or several ε."""
    if isinstance(epsilons, str) or not isinstance(epsilons, Iterable):
        epsilons = [epsilons]
    curves = []
    for epsilon in [Real(value) for value in epsilons]:
        rows = residuals(series, epsilon)
        l2, linf = [log_size(row.l2) for row in rows], [log_size(row.linf) for row in rows]
        curves.append((float(epsilon), l2, linf))
    if not curves:
        raise InputError("a residual needs an area: give at least one ε")
    return draw_residuals(curves, series.problem, ax)


def singularities(convergence: Convergence, ax: Any = None) -> Any:
    """Draw the estimated disc of convergence and the singularities in the complex ε plane."""
    return convergence.plot(ax)


def cancellation_map(losses: LossMap, ax: Any = None) -> Any:
    """Draw the digits lost over m and n. With several ξ, draw the worst of them at each point."""
    return losses.plot(ax)
