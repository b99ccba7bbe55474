"""The paper's L2 and L∞ residuals: by how much a truncated series misses B = (1 − |φ|²)/2.

The miss is −ε r/2, with r = 1 − 2Δη − g. It is of order ε^(N+1), so it takes high precision.
But only one order, the anchor K, needs that. With d = η_K − η_N and x = 2εd + ν_N − ν_K,

    r_N = r_K + 2Δd − g_K (exp(x) − 1),

and on a convergent series these terms are no larger than r_N, so doubles give every lower order.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import arb

from refimpl.errors import AccuracyError, InputError, LimitError
from refimpl.fields import cost, equation
from refimpl.fields.approximant import Approximant
from refimpl.fields.interpolation import largest_modulus, trimmed
from refimpl.fields.summation import partial_sum
from refimpl.fields.torus import Torus
from refimpl.limits import whole_number
from refimpl.precision import bits_for, working_precision
from refimpl.problem import RealLike, Series, Value
from refimpl.problem.frames import Records
from refimpl.spectral import balls
from refimpl.spectral.spectrum import (
    Array,
    Shape,
    analyse_doubles,
    grid_for,
    symbol,
    synthesise_doubles,
    total,
)

_RELATIVE_ERROR = 1e-6
_MAX_CANCELLATION = 1e6
_MAX_EXPONENT = 100
_MAX_COEFFICIENT_DIGITS = 120
_REFINEMENTS = 4


@dataclass(frozen=True)
class Residual:
    """By how much a series that is cut at one order misses B = (1 − |φ|²)/2.

    Attributes
    ----------
    order : int
    l2, linf : Value
        The root mean square of the miss, and its largest modulus.
    """

    order: int
    l2: Value
    linf: Value


def residuals(series: Series, epsilon: RealLike, *, order: int | None = None) -> list[Residual]:
    """Return the residuals of the series cut at each order from 1 to `order`, or to its last.

    B comes from the truncated h, and |φ|² from the truncated h and 𝒩². The values have about five
    significant digits. Their estimated errors include the rounding of the coefficients, so a
    residual near 10^-D needs a series with some more than D digits.

    Parameters
    ----------
    series : Series
        One that keeps every mode.
    epsilon : real number
        The ε at which it is summed.
    order : int, optional
        The highest order wanted. By default the series' last.

    Returns
    -------
    list of Residual
        One for each order from 1.

    Raises
    ------
    InputError
        If the series lacks modes or that order, or ε is outside (0, 1).
    AccuracyError
        If the sum has diverged too far to measure.

    Examples
    --------
    >>> from refimpl import Problem, series
    >>> for row in residuals(series(Problem(), 2), "0.1"):
    ...     print(row.order, f"{float(row.l2):.3e}", f"{float(row.linf):.3e}")
    1 1.663e-03 5.000e-03
    2 1.450e-04 5.000e-04
    """
    return Records(list(_descending(series, epsilon, order))[::-1])


def l2_residual(series: Series, epsilon: RealLike, *, order: int | None = None) -> Value:
    """Return the paper's L2(N, ε), the root mean square of B − (1 − |φ|²)/2.

    Parameters
    ----------
    series : Series
        One that keeps every mode.
    epsilon : real number
        The ε at which it is summed.
    order : int, optional
        The order N at which it is cut. By default the series' last.

    Returns
    -------
    Value
        An estimate to about five significant digits. See `residuals`.

    Raises
    ------
    InputError
        If the series lacks modes or that order, or ε is outside (0, 1).
    AccuracyError
        If the sum has diverged too far to measure.

    Examples
    --------
    >>> from refimpl import Problem, series
    >>> print(f"{float(l2_residual(series(Problem(), 2), '0.1')):.3e}")
    1.450e-04
    """
    return next(_descending(series, epsilon, order)).l2


def linf_residual(series: Series, epsilon: RealLike, *, order: int | None = None) -> Value:
    """Return the paper's L∞(N, ε), the maximum of |B − (1 − |φ|²)/2|.

    Parameters
    ----------
    series : Series
        One that keeps every mode.
    epsilon : real number
        The ε at which it is summed.
    order : int, optional
        The order N at which it is cut. By default the series' last.

    Returns
    -------
    Value
        An estimate to about five significant digits. See `residuals`.

    Raises
    ------
    InputError
        If the series lacks modes or that order, or ε is outside (0, 1).
    AccuracyError
        If the sum has diverged too far to measure.

    Examples
    --------
    >>> from refimpl import Problem, series
    >>> print(f"{float(linf_residual(series(Problem(), 2), '0.1')):.3e}")
    5.000e-04
    """
    return next(_descending(series, epsilon, order)).linf


def _descending(series: Series, epsilon: RealLike, order: int | None) -> Iterator[Residual]:
    if not isinstance(series, Series):
        raise InputError(f"give a refimpl.Series, not {type(series).__name__}")
    if not series.complete:
        raise InputError("a residual needs every mode: compute the series without `modes`")
    top = series.order if order is None else whole_number("order", order, 1, 10**9)
    series.A(top)  # refuses an order that the series does not reach
    largest = max((abs(x) for pair in series.terms[top - 1].h.values() for x in pair), default=0)
    if largest > 10 ** (series.digits + _MAX_COEFFICIENT_DIGITS):
        raise LimitError(
            f"the coefficients of order {top} pass 1e{_MAX_COEFFICIENT_DIGITS}: give a lower order"
        )
    terms = _Terms(series, Torus.of(series.problem, series.problem.epsilon(epsilon)))
    while top:
        for row in _from_anchor(terms, top):
            top = row.order - 1
            yield row


class _Terms:
    """A series at one ε, with the scale of each order's residual and its coefficients' noise."""

    def __init__(self, series: Series, torus: Torus) -> None:
        self.series, self.torus = series, torus
        listed = np.array([(1, 0), *set().union(*(term.h for term in series.terms))]).T
        first, second = (int(abs(m).max()) for m in torus.reduced_mode(listed[0], listed[1]))
        self.reach = first, second
        with working_precision(64):
            self.powers = [torus.epsilon.ball().mid() ** k for k in range(series.order + 1)]
            #: r_N is held in units of scales[N], which keeps it in the range of a double.
            self.scales = [power + arb(10) ** -series.digits for power in self.powers]
        self.symbol = symbol(torus, self.reach)

    def h(self, order: int) -> Array:
        """Return the spectrum of h^(order)."""
        spectrum, listed = np.zeros(self.symbol.shape, complex), self.series.terms[order - 1].h
        unit = 10**self.series.digits
        values = np.array([complex(re / unit, im / unit) for re, im in listed.values()])
        n1, n2 = np.array(list(listed), int).reshape(-1, 2).T
        for sign, modes in ((1, values), (-1, values.conj())):
            m1, m2 = self.torus.reduced_mode(sign * n1, sign * n2)
            spectrum[m1[m1 >= 0], self.reach[1] + m2[m1 >= 0]] = modes[m1 >= 0]
        return spectrum

    def noise(self, order: int, tallest: float) -> float:
        """Estimate what the errors of the coefficients add to r, in units of the order's scale."""
        with working_precision(64):
            error = arb(str(self.series.max_error)) * sum(self.powers[:order], arb(0))
            return float(error / self.scales[order]) * 2 * float(total(self.symbol + tallest))

    def norm_ratio(self, order: int, anchor: int) -> float:
        """Return ν_order − ν_anchor, in units of the order's scale, or nan if 𝒩² is negative."""
        with working_precision(bits_for(self.series.digits) + 64):
            epsilon, terms = self.torus.epsilon.ball(), self.series.terms[:anchor]
            parts = [arb(str(term.A.re)) * epsilon**k for k, term in enumerate(terms)]
            share = sum(parts[order:], arb(0)) / sum(parts, arb(0))
            return float((-share).log1p() / self.scales[order])


def _from_anchor(terms: _Terms, anchor: int) -> Iterator[Residual]:
    """Yield the anchor's residual, then those below it for as long as doubles resolve them."""
    candidate = _measurable_sum(terms, anchor)
    for refinement in range(_REFINEMENTS):
        shape = grid_for(
            (terms.reach[0] * 1.5**refinement + 1, terms.reach[1] * 1.5**refinement + 1)
        )
        density, base = _on_grid(candidate, shape, terms.scales[anchor], terms.series.digits)
        if first := _measure(terms, anchor, base, float(density.max())):
            break
    else:
        raise _diverges(terms, anchor)
    yield first
    epsilon, lag = float(terms.torus.epsilon), np.zeros(terms.symbol.shape, complex)
    for order in range(anchor - 1, 0, -1):
        with working_precision(64):
            scale = terms.scales[order]
            shrink = float(terms.scales[order + 1] / scale)
            weight, unit = float(terms.powers[order] / scale), max(float(scale), 1e-200)
        lag, base = weight * terms.h(order + 1) + shrink * lag, shrink * base
        x = 2 * epsilon * synthesise_doubles(lag, shape) + terms.norm_ratio(order, anchor)
        if not abs(x).max() * unit < _MAX_EXPONENT:
            return
        linear = 2 * synthesise_doubles(terms.symbol * lag, shape)
        residual = base - linear - density * np.expm1(x * unit) / unit
        if max(abs(base).max(), abs(linear).max()) > _MAX_CANCELLATION * abs(residual).max():
            return
        if not (row := _measure(terms, order, residual, float(density.max()))):
            return
        yield row


def _measurable_sum(terms: _Terms, order: int) -> Approximant:
    try:
        candidate = partial_sum(terms.series, terms.torus, order)
    except AccuracyError:
        raise _diverges(terms, order) from None
    if not candidate.peak < _MAX_EXPONENT:
        raise _diverges(terms, order)
    return candidate


def _diverges(terms: _Terms, order: int) -> AccuracyError:
    return AccuracyError(
        f"the series diverges at ε = {terms.torus.epsilon}, and at order {order} its residual is "
        "too large to measure: give a lower order or a smaller ε"
    )


def _on_grid(candidate: Approximant, shape: Shape, scale: arb, digits: int) -> tuple[Array, Array]:
    """Return g and r/scale as doubles, from a subtraction in high precision."""
    torus = candidate.torus
    bits = cost.working_bits(torus, shape, digits, candidate.peak) + 16
    cost.require_balls(torus, shape, candidate.reach, bits)
    density, residual = np.empty(shape), np.empty(shape)
    with working_precision(bits):
        eta = candidate.eta()
        implied = balls.synthesise(equation.implied_density(torus, eta), shape)
        for j2, line in enumerate(equation.density_lines(torus, eta, candidate.nu(), shape)):
            density[:, j2], residual[:, j2] = line, (next(implied) - line) / scale
    return density, residual


def _measure(terms: _Terms, order: int, values: Array, tallest: float) -> Residual | None:
    """Return the norms of ε r/2, or None if the grid does not resolve r."""
    spectrum, noise = analyse_doubles(values), terms.noise(order, tallest)
    rms, moduli = math.sqrt((values * values).mean()), abs(spectrum)
    edge = 2 * (moduli[-2:].sum() + moduli[:, :2].sum() + moduli[:, -2:].sum())
    if edge > _RELATIVE_ERROR * rms + noise:
        return None

    def value(size: float) -> Value:
        with working_precision(64):
            ball = arb(size, 4 * _RELATIVE_ERROR * size + noise) * terms.scales[order]
            ball *= terms.torus.epsilon.ball() / 2
            decimals = -math.floor(float(ball.rad().log()) / math.log(10))
            return Value.from_ball(ball, decimals, "estimated")

    return Residual(order, value(rms), value(largest_modulus(trimmed(spectrum, 1e-10))))
