"""The radius of convergence, from the coefficients' trend and their recurring singularities."""

from __future__ import annotations

import math
import warnings

from refimpl.errors import DivergenceWarning, InputError
from refimpl.limits import MAX_ORDER, whole_number
from refimpl.problem import Problem, Series, Value, require_problem
from refimpl.singularities.approximants import Sighting, recurring_roots
from refimpl.singularities.result import Convergence, rounded_estimate
from refimpl.singularities.sequences import Sequences, from_series
from refimpl.singularities.survey import survey
from refimpl.singularities.trend import LEAST_ORDER, Trend, trend_of

_SAFETY = 20  # approximants share a bias, which can be ten times their spread
_SHARPEST = 1e-9  # the least relative uncertainty that double precision supports
_AMPLIFICATION = 1e4  # rounding must outgrow the coefficients by this much to be seen
_RESOLVED = 0.1  # the largest relative uncertainty of a singularity that is reported
_SHARP_FROM = 40  # with fewer orders, the nearest singularity can hide behind a stronger one


def convergence(problem: Problem, order: int = 100, *, progress: bool = False) -> Convergence:
    """Estimate the radius of convergence in ε, and the nearest singularities, from `order` terms.

    The coefficients are computed in double precision, and only the orders that stay reliable are
    used: the result's `order` counts them.

    Parameters
    ----------
    problem : Problem
        The flux, the torus and the zeros.
    order : int
        How many coefficients to compute, at least 8.
    progress : bool
        Whether to show a progress bar on standard error.

    Returns
    -------
    Convergence
        The radius with its uncertainty, and the singularities. All are estimated.

    Raises
    ------
    InputError
        If an argument cannot be understood.
    LimitError
        If the order is past its limit, or does not fit in memory.

    Examples
    --------
    >>> found = convergence(Problem(aspect=6), order=60)
    >>> round(found.radius, 4), found.diverges
    (0.7899, True)
    """
    require_problem(problem)
    order = whole_number("order", order, LEAST_ORDER, MAX_ORDER)
    return _judge(problem, survey(problem, order, progress))


def estimate_radius(series: Series) -> Convergence:
    """Estimate the radius from a table that is already there. A short table gives a wide range.

    Parameters
    ----------
    series : Series
        The coefficients, from `refimpl.series` or `refimpl.load`.

    Returns
    -------
    Convergence
        The radius with its uncertainty, and the singularities. All are estimated.

    Raises
    ------
    InputError
        If `series` is not a `Series`.

    Examples
    --------
    >>> from refimpl import series
    >>> estimate_radius(series(Problem(), order=12, digits=12)).diverges
    False
    """
    if not isinstance(series, Series):
        raise InputError(f"give a refimpl.Series, not {type(series).__name__}")
    return _judge(series.problem, from_series(series).reliable())


def warn_if_divergent(series: Series) -> None:
    """Issue a `DivergenceWarning` if the coefficients leave no doubt that the radius is below 1."""
    if series.order < LEAST_ORDER:
        return
    sequences = from_series(series).reliable()
    if trend_of(sequences).least >= 1:
        return
    found = _judge(series.problem, sequences)
    if found.diverges:
        message = (
            f"the coefficients suggest that this series diverges beyond ε ≈ {found.radius:.3g}. "
            "They are still right. `convergence` sharpens that radius, and `solve` works past it"
        )
        warnings.warn(DivergenceWarning(message), stacklevel=3)


def _judge(problem: Problem, sequences: Sequences) -> Convergence:
    order, trend = sequences.order, trend_of(sequences)
    found = recurring_roots(sequences.clean_rows(), sequences.scale) if order else []
    clusters = [cluster for cluster in found if _is_credible(cluster, trend, order)]
    resolved = [c for c in clusters if _uncertainty(c) <= _RESOLVED * abs(c.centre)]
    least, radius, most = _bracket(trend, resolved[0] if resolved else None, order)
    # A nearer cluster that is too loose to report still leaves room for doubt.
    least = min([least, *(abs(c.centre) - 2 * c.spread for c in clusters if abs(c.centre) < least)])
    size = rounded_estimate(radius, max(radius - max(least, 0), most - radius))
    points = [point for cluster in resolved for point in _with_conjugate(cluster)]
    printed, uncertainty = float(size), float(size.radius)
    return Convergence(problem, order, printed, uncertainty, most < 1, tuple(points), radius)


def _uncertainty(cluster: Sighting) -> float:
    return _SAFETY * cluster.spread + _SHARPEST * abs(cluster.centre)


def _with_conjugate(cluster: Sighting) -> list[Value]:
    z, error = cluster.centre, _uncertainty(cluster)
    if z.imag <= error:
        return [rounded_estimate(z.real, error + z.imag)]
    return [rounded_estimate(image, error) for image in (z, z.conjugate())]


def _is_credible(cluster: Sighting, trend: Trend, order: int) -> bool:
    """Reject the images of ε = 1, and singularities of the errors rather than of the series.

    The solution is analytic for 0 < ε < 1, so roots along the positive axis only mimic its end.
    Rounding breaks symmetries, and can then grow far faster than any true coefficient.
    """
    z = cluster.centre
    on_axis = z.real > 0 and z.imag <= min(_uncertainty(cluster), z.real / 4)
    outgrows = abs(z) * _AMPLIFICATION ** (1 / order) < trend.least
    return not on_axis and not (outgrows and trend.of_errors < math.sqrt(abs(z) * trend.least))


def _bracket(trend: Trend, nearest: Sighting | None, order: int) -> tuple[float, float, float]:
    """Return the least, the likeliest and the largest radius. ε = 1 is singular, and caps them."""
    # Early orders can misjudge the rate of growth by half. And a singularity within 1/order of
    # ε = 1 would change no coefficient by more than a factor e.
    least = min(trend.least**2, 1 - 1 / max(1, order))
    if nearest is None or abs(nearest.centre) >= min(1, trend.most):
        return least, min(1, trend.radius), min(1, math.sqrt(trend.most))
    radius, margin = abs(nearest.centre), _uncertainty(nearest)
    return radius - margin if order >= _SHARP_FROM else least, radius, radius + margin
