"""The first order in closed form: ξ, the modes of |χ|², h^(1) and A_1."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import sympy

from refimpl.exact.numbers import Expr, enclose, printable, proved_value, quotient
from refimpl.exact.states import state_of
from refimpl.exact.torus import SymbolicTorus
from refimpl.limits import MAX_MODES, whole_number
from refimpl.problem import Mode, Problem, Value


@dataclass(frozen=True, repr=False)
class FirstOrder:
    """One mode at first order, as SymPy expressions with no floats.

    `xi` is π r, `density` is the mode of |χ|², and `h1` = density/(2 xi) is R exp(−π r/2)/π.
    """

    mode: Mode
    xi: Expr
    density: Expr
    h1: Expr
    A1: Expr
    R: Expr
    r: Expr

    @property
    def rationals(self) -> tuple[Fraction, Fraction] | None:
        """(R, r) if both are rational, else None. h^(1) itself is then 0 or transcendental."""
        if not (self.R.is_Rational and self.r.is_Rational):
            return None
        return Fraction(self.R.p, self.R.q), Fraction(self.r.p, self.r.q)

    def value(self, digits: int = 16) -> Value:
        """Evaluate `h1` in ball arithmetic, to a proved error of at most 10^-digits.

        Parameters
        ----------
        digits : int
            The error is at most 10^-digits.

        Returns
        -------
        Value
        """
        return proved_value(lambda: enclose(self.h1), digits, "h^(1)")

    def latex(self) -> str:
        """Return ξ, the mode of |χ|², h^(1) and A_1 as an `aligned` block."""
        index = "_{{{},{}}}".format(*self.mode)
        names = (rf"\xi{index}", rf"\left(|\chi|^2\right){index}", f"h^{{(1)}}{index}", "A_1")
        return _aligned(dict(zip(names, (self.xi, self.density, self.h1, self.A1), strict=True)))

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"

    def __repr__(self) -> str:
        return f"<FirstOrder at {self.mode}: xi = {self.xi}, h1 = {self.h1}>"


def _latex(expression: Expr) -> str:
    """Write LaTeX with exponentials in the numerator, where SymPy would put 1/e^π for e^−π."""
    exponentials = sorted(expression.atoms(sympy.exp), key=sympy.default_sort_key)
    stand_ins = {x: sympy.Symbol(f"z{i}") for i, x in enumerate(exponentials)}
    names = {symbol: sympy.latex(x) for x, symbol in stand_ins.items()}
    return str(sympy.latex(expression.xreplace(stand_ins), symbol_names=names))


def _aligned(equations: dict[str, Expr]) -> str:
    """Write equations, given as LaTeX names with their expressions, one to a line."""
    lines = (f"{name} &= {_latex(expression)}" for name, expression in equations.items())
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"


def read_mode(n1: int, n2: int) -> Mode:
    """Return a mode whose indices are whole numbers within the limit."""
    return (
        whole_number("the mode's first index", n1, -MAX_MODES, MAX_MODES),
        whole_number("the mode's second index", n2, -MAX_MODES, MAX_MODES),
    )


def first_order(problem: Problem, n1: int, n2: int, *, symbolic_aspect: bool = False) -> FirstOrder:
    """Return the closed forms of the mode (n1, n2), or raise `NoClosedForm`.

    They exist for flux 1, for exact c_s, and for distinct zeros that form a lattice. With
    `symbolic_aspect`, the symbol `TAU` takes the place of the problem's aspect.

    Parameters
    ----------
    problem : Problem
    n1, n2 : int
        The mode.
    symbolic_aspect : bool
        Whether the symbol `TAU` takes the place of the problem's aspect.

    Returns
    -------
    FirstOrder

    Raises
    ------
    NoClosedForm
        If the zeros give the c_s no elementary form.

    Examples
    --------
    >>> first_order(Problem(aspect=2), 1, 1)
    <FirstOrder at (1, 1): xi = 5*pi/2, h1 = -exp(-5*pi/4)/(5*pi)>
    >>> _.rationals
    (Fraction(-1, 5), Fraction(5, 2))
    """
    torus, mode = SymbolicTorus.of(problem, symbolic_aspect), read_mode(n1, n2)
    state = state_of(problem, torus)
    r, amplitude = torus.r(*mode), state.amplitude(*mode)
    prefactor = sympy.S.Zero if mode == (0, 0) else quotient(amplitude, 2 * r)
    decay = sympy.exp(-sympy.pi * r / 2)
    forms = {
        "xi": sympy.pi * r,
        "density": amplitude * decay,
        "h1": prefactor * decay / sympy.pi,
        "A1": 1 / state.amplitude(0, 0),  # the mean of ρ is ε
        "R": prefactor,
        "r": r,
    }
    return FirstOrder(mode, **{name: printable(form) for name, form in forms.items()})


def first_order_value(problem: Problem, n1: int, n2: int, digits: int = 16) -> Value:
    """Return the complex h^(1)_n from its closed form, with a proved error of at most 10^-digits.

    Parameters
    ----------
    problem : Problem
    n1, n2 : int
        The mode.
    digits : int
        The error is at most 10^-digits.

    Returns
    -------
    Value

    Raises
    ------
    NoClosedForm
        If the zeros give the c_s no elementary form.

    Examples
    --------
    >>> print(first_order_value(Problem(), 1, 0, 20))
    0.03308506214407282303 ± 4.0e-22
    """
    return first_order(problem, n1, n2).value(digits)
