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


def field_map(solution: Solution, field: str = "B", ax: Any = None, **options: Any) -> Any:
    """Draw a field over the cell.

    Parameters
    ----------
    solution : Solution
    field : str
        Of the complex phi, the phase is drawn.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.
    **options
        `cells`, `streamlines` and Matplotlib's keywords, as for `Solution.plot`.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `solution` is not a result that can be drawn, or has no such field.

    Examples
    --------
    >>> import refimpl
    >>> ax = field_map(refimpl.solve(refimpl.Problem(), 0.5, digits=6), "phi2")
    """
    return _drawable(solution).plot(field, ax, **options)


def error_map(check: FieldCheck, ax: Any = None, **style: Any) -> Any:
    """Draw a checked field's signed error at each of its points, and ring the worst one.

    Parameters
    ----------
    check : FieldCheck
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.
    **style
        Matplotlib's keywords, such as `cmap`, `vmin` and `vmax`.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `check` is not a result that can be drawn.

    Examples
    --------
    >>> import refimpl
    >>> report = refimpl.check(lambda u, v: 0.25, refimpl.Problem(), 0.5, field="B", tolerance=1)
    >>> ax = error_map(report)
    """
    return _drawable(check).plot(ax, **style)


def coefficient_decay(series: Series, ax: Any = None, **style: Any) -> Any:
    """Draw |A_k| and the largest |h^(k)_n| against the order, leaving out what is lost in error.

    Parameters
    ----------
    series : Series
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.
    **style
        Keywords of Matplotlib's `plot`.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `series` is not a result that can be drawn.

    Examples
    --------
    >>> import refimpl
    >>> ax = coefficient_decay(refimpl.series(refimpl.Problem(), order=8))
    """
    return _drawable(series).plot(ax, **style)


def residual_decay(
    series: Series, epsilons: RealLike | Iterable[RealLike], ax: Any = None, **style: Any
) -> Any:
    """Draw the paper's L2 and L∞ residuals against the order.

    Parameters
    ----------
    series : Series
    epsilons : real, or a list of them
        Each gets a pair of curves.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.
    **style
        Keywords of Matplotlib's `plot`.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If no valid ε is given, or the series lacks some modes.

    Examples
    --------
    >>> import refimpl
    >>> ax = residual_decay(refimpl.series(refimpl.Problem(), order=5), [0.3, 0.6])
    """
    if isinstance(epsilons, str) or not isinstance(epsilons, Iterable):
        epsilons = [epsilons]
    curves = []
    for epsilon in [Real(value) for value in epsilons]:
        rows = residuals(series, epsilon)
        l2, linf = [log_size(row.l2) for row in rows], [log_size(row.linf) for row in rows]
        curves.append((float(epsilon), l2, linf))
    if not curves:
        raise InputError("a residual needs an area: give at least one ε")
    return draw_residuals(curves, series.problem, ax, **style)


def singularities(convergence: Convergence, ax: Any = None) -> Any:
    """Draw the estimated disc of convergence and the singularities in the complex ε plane.

    Parameters
    ----------
    convergence : Convergence
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `convergence` is not a result that can be drawn.

    Examples
    --------
    >>> import refimpl
    >>> ax = singularities(refimpl.convergence(refimpl.Problem(aspect=6), order=30))
    """
    return _drawable(convergence).plot(ax)


def cancellation_map(losses: LossMap, ax: Any = None, **style: Any) -> Any:
    """Draw the digits lost over m and n. With several ξ, draw the worst of them at each point.

    Parameters
    ----------
    losses : LossMap
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.
    **style
        Matplotlib's keywords, such as `cmap` and `vmax`.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `losses` is not a result that can be drawn.

    Examples
    --------
    >>> from refimpl.cancellation import loss_map
    >>> ax = cancellation_map(loss_map(12, ["pi"]))
    """
    return _drawable(losses).plot(ax, **style)


def _drawable(result: Any) -> Any:
    if not type(result).__module__.startswith("refimpl.") or not hasattr(result, "plot"):
        raise InputError(f"a {type(result).__name__} cannot be drawn: give one of our results")
    return result
