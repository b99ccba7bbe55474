"""Summing the series beyond its radius, by Padé approximants.

The singularities lie off the interval 0 < ε < 1, so the approximants converge along it even where
the partial sums do not. Wynn's algorithm gives their values at one ε without forming them.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, ClassVar

from flint import acb, arb

from refimpl.errors import AccuracyError, InputError
from refimpl.precision import bits_for, mpmath_context, to_mpmath, working_precision
from refimpl.problem import Bound, Real, RealLike, Series, Value

_LEAST_TERMS = 12
_SAFETY = 10


@dataclass(frozen=True, repr=False)
class Resummation:
    """A `series` summed at `epsilon` by Padé approximants. Its errors are estimated."""

    series: Series
    epsilon: Real

    bound: ClassVar[Bound] = "estimated"

    @property
    def N2(self) -> Value:
        """The normalisation 𝒩²."""
        terms = self.series.terms
        with working_precision(self._bits):
            return self._rounded(self._sum([term.A.ball() for term in terms], "𝒩²"))

    def h(self, n1: int, n2: int) -> Value:
        """Return the Fourier mode h_n."""
        values = [self.series.h(k, n1, n2) for k in range(1, self.series.order + 1)]
        if (n1, n2) == (0, 0):
            return values[0]
        with working_precision(self._bits):
            return self._rounded(self._sum([value.ball() for value in values], f"mode {n1},{n2}"))

    def B(self, u: RealLike, v: RealLike) -> Value:
        """Return the magnetic field at u e1 + v e2, which is (1 − ε) (½ − Σ ξ_n h_n exp(…))."""
        if not self.series.complete:
            raise InputError("B needs every mode: compute the series without `modes`")
        with working_precision(self._bits):
            curvature = self._sum(_curvatures(self.series, Real(u).ball(), Real(v).ball()), "B")
            return self._rounded((1 - self.epsilon.ball()) * (0.5 - curvature))

    @property
    def _bits(self) -> int:
        """Wynn's table cancels by a few bits an order."""
        return bits_for(self.series.digits) + 8 * self.series.order + 64

    def _sum(self, coefficients: Sequence[Any], name: str) -> Any:
        """Resum Σ c_k ε^k from k = 1, as a ball whose radius is the estimated error.

        That is a multiple of two distances: to the approximants that lack up to a quarter of the
        terms, and to the one whose coefficients are moved by their errors.
        """
        epsilon = self.epsilon.ball()
        terms = [c * epsilon**k for k, c in enumerate(coefficients, 1) if not c.contains(0)]
        if len(terms) < _LEAST_TERMS:
            raise AccuracyError(
                f"only {len(terms)} coefficients of {name} are distinct from zero, and a "
                f"resummation needs {_LEAST_TERMS}: raise the order or the digits"
            )
        mp, signs = mpmath_context(self._bits), random.Random(0)
        exact = [mp.convert(to_mpmath(term)) for term in terms]
        moved = [mp.convert(to_mpmath(t.mid() + t.rad() * signs.uniform(-1, 1))) for t in terms]
        *earlier, best = _staircase(mp, exact)
        rivals = [*earlier[-max(4, len(terms) // 4) :], _staircase(mp, moved)[-1]]
        distance = arb(max(abs(best - rival) for rival in rivals))
        error = arb(0, (_SAFETY * distance + sum(term.rad() for term in terms)).upper())
        real = arb(best.real) + error  # `Value` reads the two radii of a complex ball as one disc
        return acb(real, arb(best.imag)) if isinstance(terms[0], acb) else real

    def _rounded(self, ball: Any) -> Value:
        decimals = -math.floor(float(ball.rad().log_base(10)))
        return Value.from_ball(ball, min(self.series.digits, decimals), self.bound)

    def __repr__(self) -> str:
        return (
            f"<Resummation of {self.series.order} orders at ε = {self.epsilon}, estimated errors; "
            f"{self.series.problem}>"
        )


def resum(
    series: Series, epsilon: RealLike | None = None, *, area: RealLike | None = None
) -> Resummation:
    """Sum a series at one ε or area by Padé approximants, which reach beyond its radius.

    Parameters
    ----------
    series : Series
        At least 12 orders.
    epsilon, area : number or str
        The size of the torus. Give one of them.

    Returns
    -------
    Resummation
        It gives 𝒩², the modes of h and B, with estimated errors.

    Raises
    ------
    InputError
        If `series` is not a `Series`, or the size is not valid.

    Examples
    --------
    >>> from refimpl import Problem, series
    >>> table = series(Problem(), order=30, digits=25, modes=0)
    >>> round(float(resum(table, "0.9").N2), 6)
    1.031213
    """
    if not isinstance(series, Series):
        raise InputError(f"give a refimpl.Series, not {type(series).__name__}")
    return Resummation(series, series.problem.epsilon(epsilon, area=area))


def _staircase(mp: Any, terms: Sequence[Any]) -> list[Any]:
    """Return the approximants nearest the diagonal that use 3, 4, … of the terms."""
    table = mp.shanks(list(accumulate(terms)), randomized=True)
    return [row[len(row) // 2 * 2 - 1] for row in table[1:]]


def _curvatures(series: Series, u: arb, v: arb) -> list[arb]:
    """Return Σ_n ξ_n h^(k)_n exp(2πi(n1 u + n2 v)) for each order, with the table's errors."""
    a, b, c = series.problem.xi_form()
    unit = arb(10) ** -series.digits
    waves = {
        (n1, n2): 2
        * (a * n1 * n1 + b * n1 * n2 + c * n2 * n2)
        * acb(2 * (n1 * u + n2 * v)).exp_pi_i()
        for n1, n2 in {mode for term in series.terms for mode in term.h}
    }
    # As much again allows for the modes that round to zero in every order.
    weight = 2 * sum((abs(wave) for wave in waves.values()), arb(0))
    return [
        sum((waves[n] * acb(*parts) for n, parts in term.h.items()), acb(0)).real * unit
        + arb(0, (weight * arb(format(term.h_error, "e"))).upper())
        for term in series.terms
    ]
