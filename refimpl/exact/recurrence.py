"""A symbolic proof, order by order, that the recurrence solves Δh = (ε − ρ)/2.

The density |χ|² and the fields h^(k) are plain symbols, and each mean of |χ|² times a product of
fields is one more symbol. What holds for them holds for every flux, torus and set of zeros.
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy
from sympy.polys.ring_series import rs_exp, rs_mul

from refimpl.exact.numbers import Expr
from refimpl.limits import whole_number

MAX_SYMBOLIC_ORDER = 10

DENSITY = sympy.Symbol("chi2")


@dataclass(frozen=True)
class Expansion:
    """Lists over k = 1 … order: the symbol h^(k), what the recurrence makes ξ h^(k), and A_k."""

    fields: list[Expr]
    sources: list[Expr]
    norms: list[Expr]


def _mean(expression: Expr, fields: list[Expr]) -> Expr:
    """Average a polynomial of first degree in the density, whose own mean is 1."""
    means = []
    for term in sympy.Add.make_args(expression.expand()):
        constant, varying = term.as_independent(DENSITY, *fields, as_Add=False)
        means.append(constant * (1 if varying in (1, DENSITY) else sympy.Symbol(f"<{varying}>")))
    return sympy.Add(*means)


def expand_symbolically(order: int) -> Expansion:
    """Run the recurrence of the series methods, for ρ = ε |χ|² exp(Σ w_j ε^j)."""
    h = list(sympy.symbols(f"h1:{order + 1}"))
    rho, A, sources = {1: DENSITY}, {1: sympy.S.One}, [(DENSITY - 1) / 2]
    a: dict[int, Expr] = {}
    for k in range(2, order + 1):
        known = sum(j * (a.get(j, 0) - 2 * h[j - 1]) * rho[k - j] for j in range(1, k)) / (k - 1)
        a[k - 1] = -_mean(known, h)
        rho[k] = (known + a[k - 1] * DENSITY).expand()
        A[k] = sympy.expand(sum(j * a[j] * A[k - j] for j in range(1, k)) / (k - 1))
        sources.append(sources[-1] + rho[k] / 2)
    return Expansion(h, sources, list(A.values()))


def residuals_of(expansion: Expansion) -> list[Expr]:
    """Put an expansion into the equation, with exp(−2h) from its Taylor series.

    Δ is −(1−ε) ξ. It has no mean, so a source with one would leave the mode 0 unsolved: that mean
    is taken away, and shows in the residual.
    """
    order, epsilon = len(expansion.fields), sympy.Symbol("epsilon")

    def series(terms: list[Expr]) -> Expr:
        return sympy.Add(*(term * epsilon**k for k, term in enumerate(terms, 1)))

    sources = [source - _mean(source, expansion.fields) for source in expansion.sources]
    parts = [epsilon, DENSITY, *map(series, (expansion.fields, sources, expansion.norms))]
    _, (small, density, h, xi_h, norm) = sympy.sring(parts, domain=sympy.QQ)
    exponential = rs_exp(-2 * h, small, order)
    rho = density * rs_mul(norm, exponential, small, order + 1)
    residual = -(1 - small) * xi_h - (small - rho) / 2
    return [residual.coeff_wrt(small, k).as_expr() for k in range(1, order + 1)]


def recurrence_residuals(order: int = 5) -> list[Expr]:
    """Return what the recurrence leaves of the equation at ε, ε², …, ε^order, for any problem.

    Parameters
    ----------
    order : int

    Returns
    -------
    list of sympy.Expr
        Each is zero if the recurrence is right.

    Raises
    ------
    LimitError
        If the order is above 10.

    Examples
    --------
    >>> recurrence_residuals(4)
    [0, 0, 0, 0]
    """
    return residuals_of(expand_symbolically(whole_number("order", order, 1, MAX_SYMBOLIC_ORDER)))
