"""Fitting a factor and a shift of the origin, and writing each as simply as the data allow."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from refimpl.compare.placement import Reals
from refimpl.limits import require_room_for_scipy

Shift = tuple[Fraction, Fraction]

_SEARCH_POINTS = 64
_MOST_EVALUATIONS = 12
_ROUNDING = 1e-14
# A simpler number may leave this much more error than the best.
_ALLOWANCE = 1.25
# Near a zero, a logarithm would outweigh every other point.
_LARGEST_TRUSTED = 6


def best_factor(values: Reals, wanted: Reals) -> float:
    """Return the s that minimises Σ (s·values − wanted)², or 0 if there is none."""
    kept = np.isfinite(values) & (abs(wanted) < _LARGEST_TRUSTED)
    if not (size := float(abs(values[kept]).max(initial=0))):
        return 0
    unit = values[kept] / size
    return float(unit @ wanted[kept] / (unit @ unit)) / size


def ratio_of_sizes(wanted: Reals, values: Reals) -> float:
    """Return the ratio of two typical sizes, or 0 if the values vanish."""
    finite = abs(values[np.isfinite(values)])
    if not (largest := float(finite.max(initial=0))):
        return 0
    typical = abs(wanted[abs(wanted) < 10 * _LARGEST_TRUSTED]).mean()
    return float(typical / (finite / largest).mean()) / largest


def search_shift(grid: Reals, points: tuple[Reals, Reals], values: Reals) -> tuple[Reals, float]:
    """Try every whole shift of a square grid, and return the best with its RMS misfit."""
    side = len(grid)
    rows, columns = (np.rint(axis[:_SEARCH_POINTS] % 1 * side).astype(int) for axis in points)
    tiled = np.tile(grid, (2, 2))
    squares = np.zeros_like(grid)
    for row, column, value in zip(rows, columns, values, strict=False):
        squares += (tiled[row : row + side, column : column + side] - value) ** 2
    best = np.unravel_index(squares.argmin(), squares.shape)
    return np.array(best) / side, float(np.sqrt(squares[best] / len(rows)))


def polish(residual: Callable[[Reals], Reals], start: Reals) -> Reals:
    """Return the unknowns, all of order 1 or less, that minimise the squares of the residual."""
    require_room_for_scipy("fitting a shift of the origin")
    from scipy.optimize import least_squares

    fit = least_squares(
        residual, start, x_scale=0.1, xtol=1e-15, ftol=1e-6, gtol=None, max_nfev=_MOST_EVALUATIONS
    )
    return np.asarray(fit.x)


def shortest_decimal(number: float, error: Callable[[float], float]) -> str:
    """Return the fewest digits of a number that leave about as small an `error`.

    >>> shortest_decimal(0.50001, lambda s: 0.01 + abs(s - 0.50001))
    '0.5'
    """
    goal = _ALLOWANCE * error(number) + _ROUNDING
    texts = (repr(float(f"{number:.{digits}g}")).removesuffix(".0") for digits in range(1, 18))
    return next(text for text in texts if error(float(text)) <= goal)


def simplest_shift(shift: Reals, steps: tuple[int, int], error: Callable[[Shift], float]) -> Shift:
    """Prefer simple fractions, then halves of the `steps` of the data's grid, then decimals."""
    goal = _ALLOWANCE * error((Fraction(shift[0]), Fraction(shift[1]))) + _ROUNDING
    for simple in _roundings(shift, steps):
        if error(simple) <= goal:
            break
    return simple


def _roundings(shift: Reals, steps: tuple[int, int]) -> Iterator[Shift]:
    """Yield ever closer ways to write a shift, with its parts in (−½, ½]."""
    half = Fraction(1, 2)
    decimals = [(10**places, 10**places) for places in range(2, 17)]
    for denominators in [(2, 2), (12, 12), (2 * steps[0], 2 * steps[1]), *decimals]:
        first, second = (
            half - (half - Fraction(round(Fraction(part) * n), n)) % 1
            for part, n in zip(shift, denominators, strict=True)
        )
        yield first, second
