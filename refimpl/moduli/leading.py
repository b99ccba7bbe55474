"""The lowest order of the metric in closed form, from SymPy.

As ε → 0 the relative metric is ε · 4πq times the Fubini–Study metric of the c_s. So it is
elementary whenever they are. In the zeros it is not: it brings in values of theta functions.
"""

from __future__ import annotations

from typing import Any

from refimpl.problem import Problem, require_problem


def leading_metric(problem: Problem) -> tuple[Any, Any]:
    """Return the metric of order ε in the c_s, as exact SymPy expressions.

    To that order, ds² = (π/q) |Σ dZ_r|² + ε Σ G_st dc_s dc̄_t, with
    G_st = 4πq (δ_st |c|² − c̄_s c_t)/|c|⁴.

    Parameters
    ----------
    problem : Problem
        One vortex, exact c_s, or distinct zeros that form a lattice.

    Returns
    -------
    c : sympy.Matrix
        The c_s: as given, or of unit length if the problem has zeros.
    G : sympy.Matrix

    Raises
    ------
    refimpl.exact.NoClosedForm
        If χ has no closed form.

    Examples
    --------
    >>> leading_metric(Problem(coefficients=[1, "1/2"]))[1][0, 1]
    -64*pi/25
    """
    import sympy

    from refimpl import exact
    from refimpl.exact.numbers import multiplied_out, printable, quotient, to_sympy

    require_problem(problem)
    if problem.coefficients is None:
        c = exact.coefficients(problem)
    else:
        c = [to_sympy(re) + sympy.I * to_sympy(im) for re, im in problem.coefficients]
    conjugates = [sympy.conjugate(x) for x in c]
    norm = sympy.Add(*(multiplied_out(x * y) for x, y in zip(c, conjugates, strict=True)))

    def entry(s: int, t: int) -> Any:
        top = multiplied_out(norm * int(s == t) - conjugates[s] * c[t])
        return printable(4 * sympy.pi * problem.flux * quotient(top, multiplied_out(norm**2)))

    matrix = sympy.ImmutableMatrix(problem.flux, problem.flux, entry)
    return sympy.ImmutableMatrix([printable(x) for x in c]), matrix
