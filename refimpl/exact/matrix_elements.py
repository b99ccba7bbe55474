"""The elements of U(k) = exp(2πi (k1 u + k2 v)) between Landau levels, in closed form."""

from __future__ import annotations

import sympy

from refimpl.exact.closed_forms import read_mode
from refimpl.exact.numbers import Expr, printable
from refimpl.exact.states import turn
from refimpl.exact.torus import SymbolicTorus
from refimpl.limits import whole_number
from refimpl.problem import Problem

MAX_LEVEL = 500

#: The variable of `element_polynomial`.
XI = sympy.Symbol("xi", positive=True)


def element_polynomial(m: int, n: int) -> Expr:
    """Return the `sympy.Poly` P in `XI`, with rational coefficients, of the levels m and n.

    For m ≥ n, ⟨m|U(k)|n⟩ is a root of unity times √(n!/m!) κ̄^(m−n) exp(−ξ/2) P(ξ). For m < n,
    exchange them and put −κ for κ̄. P is Laguerre's polynomial, written as the paper's finite sum.

    Parameters
    ----------
    m, n : int
        The levels.

    Returns
    -------
    sympy.Poly

    Raises
    ------
    InputError
        If a level is not a whole number from 0.
    LimitError
        If a level is above 500.

    Examples
    --------
    >>> element_polynomial(3, 2).as_expr()
    xi**2/2 - 3*xi + 3
    """
    low, high = sorted(whole_number("a level", level, 0, MAX_LEVEL) for level in (m, n))
    terms = [(-1) ** j * sympy.binomial(high, low - j) / sympy.factorial(j) for j in range(low + 1)]
    return sympy.Poly(terms[::-1], XI, domain=sympy.QQ)


def element(
    problem: Problem,
    m: int,
    n: int,
    k1: int,
    k2: int,
    *,
    s: int = 0,
    symbolic_aspect: bool = False,
) -> Expr:
    """Return ⟨m, s + k1|U(k)|n, s⟩. Elements between other pairs of s are zero.

    It depends on the problem's flux and shape alone.

    Parameters
    ----------
    problem : Problem
    m, n : int
        The levels.
    k1, k2 : int
        The mode.
    s : int
        The state within the level n.
    symbolic_aspect : bool
        Whether the symbol `TAU` takes the place of the problem's aspect.

    Returns
    -------
    sympy.Expr

    Raises
    ------
    InputError
        If a level, the mode or the state is not a whole number in its range.

    Examples
    --------
    >>> element(Problem(), 2, 0, 1, 0)
    sqrt(2)*pi*exp(-pi/2)/2
    """
    torus, polynomial = SymbolicTorus.of(problem, symbolic_aspect), element_polynomial(m, n)
    (k1, k2), s = read_mode(k1, k2), whole_number("s", s, 0, torus.flux - 1)
    xi = sympy.pi * torus.r(k1, k2)
    step = torus.kappa(k1, k2, conjugate=True) if m >= n else -torus.kappa(k1, k2)
    norm = sympy.sqrt(sympy.factorial(min(m, n)) / sympy.factorial(max(m, n)))
    phase = turn(sympy.Rational(-k2 * (k1 + 2 * s), 2 * torus.flux))
    radial = sympy.exp(-xi / 2) * polynomial.as_expr().xreplace({XI: xi})
    return printable(phase * norm * step ** abs(m - n) * radial)
