"""The coefficients c^(k)(n,s) of the Higgs field, and the field rebuilt from them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from flint import acb, arb

from refimpl.errors import AccuracyError
from refimpl.landau import estimate
from refimpl.landau.basis import coordinates, functions
from refimpl.landau.estimate import Estimate
from refimpl.landau.fixed import Objects, objects
from refimpl.landau.laguerre import MAX_LEVELS
from refimpl.landau.lowest import require_fixed_zeros
from refimpl.landau.plan import Request
from refimpl.limits import MAX_DIGITS, MAX_ORDER, whole_number
from refimpl.precision import (
    HoldsBalls,
    mpmath_context,
    to_ball,
    to_fraction,
    to_mpmath,
    working_precision,
)
from refimpl.problem import Problem, RealLike, Value

_GUARD_BITS = 64


def wavefunction(
    problem: Problem, order: int, digits: int = 16, *, progress: bool = False
) -> Wavefunction:
    """Return the c^(k)(n,s) for k = 0 … `order`, with estimated errors of at most 10^-digits.

    The state needs about four times the levels that `expand` does for the same digits, because
    h is quadratic in its small coefficients.

    Parameters
    ----------
    problem : Problem
        Its zeros must be fixed in the cell, so it may not have offsets.
    order : int
    digits : int
        The error is at most 10^-digits.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Wavefunction

    Raises
    ------
    InputError
        If the problem has offsets, or an argument is not valid.
    LimitError
        If the levels that the digits need do not fit in memory.

    Examples
    --------
    >>> state = wavefunction(Problem(), order=6, digits=6)
    >>> print(state.c(1, 4))
    -0.050651 ± 1.8e-7 (estimated)
    >>> print(state.higgs(0, 0, epsilon=0.1))
    0.404601 ± 4.7e-7 (estimated)
    """
    require_fixed_zeros(problem)
    request = Request(problem, whole_number("order", order, 1, MAX_ORDER), None)
    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    return Wavefunction(problem, digits, estimate.converge(request, digits, progress))


class Wavefunction(HoldsBalls):
    """The Higgs field φ = √ε T(−shift) Σ ε^k c^(k)(n,s) |n,s⟩, as `wavefunction` returns it.

    `shift` is zero if the zeros sum to q (½, ½) up to periods. φ is a positive multiple of
    exp(−h) χ. If χ is given by its zeros, the first of its c_s above 2^-30 is taken positive.
    """

    def __init__(self, problem: Problem, digits: int, result: Estimate) -> None:
        self._problem, self._digits, self._result = problem, digits, result
        self._run, self._bits = result.run, result.run.cutoffs.bits + _GUARD_BITS
        self._errors = [result.errors[0], *result.errors]  # order 0 is no worse than order 1

    @property
    def problem(self) -> Problem:
        """The problem solved."""
        return self._problem

    @property
    def order(self) -> int:
        """The highest order held."""
        return len(self._run.c) - 1

    @property
    def details(self) -> Mapping[str, Any]:
        """The cutoffs and the working precision."""
        return self._result.details()

    @property
    def shift(self) -> tuple[Value, Value]:
        """How far the zeros are from a set that the basis holds, in fractions of the periods."""
        u, v = (Value.from_ball(part, self._digits) for part in self._run.lowest.shift)
        return u, v

    def c(self, order: int, n: int, s: int = 0) -> Value:
        """Return c^(k)(n,s). Levels past those held are zero within the error.

        Parameters
        ----------
        order : int
            k, from 0.
        n, s : int
            The level, and the state within it.

        Returns
        -------
        Value
        """
        order = whole_number("order", order, 0, self.order)
        n, s = whole_number("n", n, 0, MAX_LEVELS), whole_number("s", s, 0, self.problem.flux - 1)
        levels = self._run.levels
        number = self._run.c[order][levels.index(n), s] if n in levels else acb(0)
        return self._value(number, self._errors[order])

    def higgs(self, u: RealLike, v: RealLike, *, epsilon: RealLike) -> Value:
        """Return φ at u e1 + v e2. The error includes an estimate of the orders left out.

        Parameters
        ----------
        u, v : real
            Fractions of the periods.
        epsilon : real

        Returns
        -------
        Value

        Raises
        ------
        AccuracyError
            If the series seems to diverge at this ε.
        """
        with working_precision(self._bits):
            power = self.problem.epsilon(epsilon).ball()
            basis = self._basis_at(*coordinates(u, v))
            field, error = acb(0), self._tail(power)
            for k, (c, c_error) in enumerate(zip(self._run.c, self._errors, strict=True)):
                field += np.sum(c * basis) * power**k
                error += c_error * power**k
            height = max(arb(1), *(abs(entry).upper() for entry in np.ravel(basis)))
            return self._value(field * power.sqrt(), error * height * power.sqrt())

    def _basis_at(self, u: arb, v: arb) -> Objects:
        """Return T(−shift) Ψ_{n,s} at a point, laid out like one order of the state."""
        flux, levels, (du, dv) = self.problem.flux, self._run.levels, self._run.lowest.shift
        context = mpmath_context(self._bits)
        balls = self.problem.modulus(), u - du, v - dv
        modulus, *point = (context.convert(to_mpmath(ball)) for ball in balls)
        values = functions(context, flux, modulus, levels.stop, *point)
        exact = objects(acb(_ball(value.real), _ball(value.imag)) for value in values)
        moved: Objects = exact * acb(flux * (u * dv - v * du)).exp_pi_i()
        return moved.reshape(-1, flux)[levels]

    def _tail(self, epsilon: arb) -> arb:
        """Estimate Σ ε^k ‖c^(k)‖₁ over the missing orders, continuing any recent growth."""
        sizes = [sum((abs(entry) for entry in np.ravel(c)), arb(0)).upper() for c in self._run.c]
        half, last = math.ceil(self.order / 2), self.order
        rates = ((sizes[k] / sizes[k - half]).root(half).mid() for k in range(half, last + 1))
        growth = max(arb(1), *rates)
        if not growth * epsilon < 1:
            raise AccuracyError(
                f"the c^(k) grow by {float(growth):.3g} an order, so their series seems to diverge "
                "at this ε: use refimpl.solve"
            )
        size = max((sizes[k] * growth ** (last + 1 - k)).upper() for k in range(half, last + 1))
        return 2 * size * epsilon ** (last + 1) / (1 - growth * epsilon)

    def _value(self, number: acb, error: arb) -> Value:
        with working_precision(self._bits):
            spread = arb(0, error.upper())
            return Value.from_ball(number.mid() + acb(spread, spread), self._digits, "estimated")

    def __repr__(self) -> str:
        return (
            f"<Wavefunction to order {self.order}, {self._run.cutoffs.levels} levels, "
            f"{self._digits} digits (estimated); {self.problem}>"
        )


def _ball(number: Any) -> arb:
    return to_ball(to_fraction(number))
