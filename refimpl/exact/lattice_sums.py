"""A_2 and the Higgs field's c^(1)(n, s) as exact sums over the lattice of modes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import sympy
from flint import acb, arb

from refimpl.errors import InputError, LimitError
from refimpl.exact.closed_forms import read_mode
from refimpl.exact.matrix_elements import MAX_LEVEL
from refimpl.exact.numbers import Expr, enclose, multiplied_out, printable, proved_value
from refimpl.exact.states import state_of, turn
from refimpl.exact.torus import SymbolicTorus
from refimpl.limits import whole_number
from refimpl.precision import current_bits, to_fraction, working_precision
from refimpl.problem import Mode, Problem, Value
from refimpl.progress import meter

#: A sum holds q² exact weights of up to q terms each.
MAX_SUM_FLUX = 24

N1, N2 = sympy.symbols("n1 n2", integer=True)


@dataclass(frozen=True, repr=False)
class LatticeSum:
    """Σ weights[n1 mod q, n2 mod q] · kernel over all the modes n ≠ 0.

    `kernel` and `xi` are SymPy expressions in the integer symbols n1 and n2.
    """

    name: str
    kernel: Expr
    weights: Expr
    xi: Expr
    is_real: bool

    def term(self, n1: int, n2: int) -> Expr:
        """Return the exact term of one mode.

        Parameters
        ----------
        n1, n2 : int
            The mode.

        Returns
        -------
        sympy.Expr
        """
        n1, n2 = read_mode(n1, n2)
        if (n1, n2) == (0, 0):
            return sympy.S.Zero
        flux = self.weights.rows
        return printable(self.weights[n1 % flux, n2 % flux] * self.kernel.subs({N1: n1, N2: n2}))

    def partial_sum(self, modes: int) -> Expr:
        """Return the exact sum over |n1|, |n2| ≤ `modes`.

        Parameters
        ----------
        modes : int

        Returns
        -------
        sympy.Expr
        """
        reach = whole_number("modes", modes, 0, 100)
        return sympy.Add(*(self.term(*n) for n in product(range(-reach, reach + 1), repeat=2)))

    @property
    def expression(self) -> Expr:
        """The whole sum, as an unevaluated `sympy.Sum`."""
        origin = sympy.Eq(N1**2 + N2**2, 0)
        summand = sympy.Piecewise((0, origin), (self._summand(), True))
        return sympy.Sum(summand, (N1, -sympy.oo, sympy.oo), (N2, -sympy.oo, sympy.oo))

    def _summand(self) -> Expr:
        flux = self.weights.rows
        if len(set(self.weights)) == 1:
            return self.weights[0, 0] * self.kernel
        classes = [
            (weight, sympy.Eq(sympy.Mod(N1, flux), a) & sympy.Eq(sympy.Mod(N2, flux), b))
            for (a, b), weight in sorted(self.weights.todok().items())
        ]
        return self.kernel * sympy.Piecewise(*classes, (0, True))

    def latex(self) -> str:
        """Return the sum as an equation."""
        summand, sign = self._summand(), ""
        if summand.could_extract_minus_sign():
            summand, sign = -summand, "-"
        return rf"{self.name} = {sign}\sum_{{(n_1, n_2) \neq (0, 0)}} {sympy.latex(summand)}"

    def value(self, digits: int = 16, *, progress: bool = False) -> Value:
        """Add the terms in ball arithmetic. The proved error covers those left out.

        Parameters
        ----------
        digits : int
            The error is at most 10^-digits.
        progress : bool
            Whether to show a progress bar.

        Returns
        -------
        Value
        """
        return proved_value(lambda: self._enclose(progress), digits, "the lattice sum")

    def _enclose(self, progress: bool) -> arb | acb:
        flux, form = self.weights.rows, _Form.of(self.xi)
        weights = {index: enclose(weight) for index, weight in self.weights.todok().items()}
        cut = 3 * current_bits() // 2  # leaves about 2^-bits of tail
        modes = [
            n for n in form.modes_up_to(cut) if any(n) and (n[0] % flux, n[1] % flux) in weights
        ]
        total = acb(0)
        with meter(progress, len(modes), "lattice sum") as advance:
            for n1, n2 in modes:
                total += weights[n1 % flux, n2 % flux] * enclose(self.kernel, {N1: n1, N2: n2})
                advance(1)
        tail = arb(0, form.tail(cut).upper())
        return total.real + tail if self.is_real else total + acb(tail, tail)

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"

    def __repr__(self) -> str:
        weighted = "" if self.weights.rows == 1 else "periodic weights times "
        return f"<LatticeSum {self.name}: over n ≠ 0, {weighted}{self.kernel}>"


@dataclass(frozen=True)
class _Form:
    """ξ_n = across · n1² + along · (n2 + slant · n1)²."""

    across: arb
    along: arb
    slant: arb

    @classmethod
    def of(cls, xi: Expr) -> _Form:
        with working_precision(192):
            a, c, both = (enclose(xi, {N1: i, N2: j}).real for i, j in ((1, 0), (0, 1), (1, 1)))
            slant = (both - a - c) / (2 * c)
            form = cls(a - c * slant * slant, c, slant)
        if not form.across.rel_accuracy_bits() > 16:
            raise InputError("the aspect or the angle cancels too much: write it in a simpler form")
        return form

    def modes_up_to(self, cut: int) -> Iterator[Mode]:
        """Yield every mode with ξ_n ≤ cut, and perhaps a few more."""
        rows = _floor((cut / self.across).sqrt().upper())
        for n1 in range(-rows, rows + 1):
            room = ((cut - self.across * n1**2) / self.along).abs_upper().sqrt()
            low, high = (_floor((room + side * self.slant * n1).upper()) for side in (1, -1))
            yield from ((n1, n2) for n2 in range(-low, high + 1))

    def tail(self, cut: int) -> arb:
        """Bound Σ exp(−ξ_n/2) over ξ_n > cut, which bounds the terms left out if cut ≥ 1.

        There exp(−ξ/2) ≤ exp(−19 cut/40) exp(−ξ/40), and Σ_m exp(−α (m+x)²) ≤ 1 + √(π/α).
        """
        first, second = (1 + (40 * arb.pi() / size).sqrt() for size in (self.across, self.along))
        return (arb(-19 * cut) / 40).exp() * first * second


def _floor(exact: arb) -> int:
    return to_fraction(exact) // 1


def _weights(flux: int, weight: Callable[[int, int], Expr]) -> Expr:
    if flux > MAX_SUM_FLUX:
        raise LimitError(
            f"exact lattice sums are limited to flux {MAX_SUM_FLUX}: get the value from `series`"
        )
    table = [[printable(multiplied_out(weight(a, b))) for b in range(flux)] for a in range(flux)]
    return sympy.ImmutableMatrix(table)


def second_order_norm(problem: Problem, *, symbolic_aspect: bool = False) -> LatticeSum:
    """Return A_2 = Σ_{n≠0} |mode n of |χ|²|² / ξ_n, or raise `NoClosedForm`.

    Parameters
    ----------
    problem : Problem
    symbolic_aspect : bool
        Whether the symbol `TAU` takes the place of the problem's aspect.

    Returns
    -------
    LatticeSum

    Raises
    ------
    NoClosedForm
        If the zeros give the c_s no elementary form.

    Examples
    --------
    >>> A2 = second_order_norm(Problem())
    >>> A2.partial_sum(1)
    2*exp(-2*pi)/pi + 4*exp(-pi)/pi
    >>> print(A2.value(30))
    0.056211707392481124636726356604 ± 3.9e-31
    """
    torus = SymbolicTorus.of(problem, symbolic_aspect)
    state, xi = state_of(problem, torus), printable(sympy.pi * torus.r(N1, N2))
    weights = _weights(torus.flux, state.squared_amplitude)
    return LatticeSum("A_2", sympy.exp(-xi) / xi, weights, xi, is_real=True)


def coefficients(problem: Problem) -> list[Expr]:
    """Return the exact c_s = c^(0)(0, s) of unit length, or raise `NoClosedForm`.

    Zeros are first moved to meet the centre-of-mass condition, and the first non-zero c_s is then
    taken positive.

    Parameters
    ----------
    problem : Problem

    Returns
    -------
    list of sympy.Expr

    Raises
    ------
    NoClosedForm
        If the zeros give the c_s no elementary form.

    Examples
    --------
    >>> coefficients(Problem(zeros=[("1/4", "1/4"), ("3/4", "3/4")]))
    [sqrt(2)/2, -sqrt(2)*I/2]
    """
    torus = SymbolicTorus.of(problem)
    if problem.offsets is not None:
        raise InputError("with offsets, the c_s depend on ε: give zeros, or problem.at(epsilon)")
    return [printable(c) for c in state_of(problem, torus).coefficients()]


def higgs_correction(
    problem: Problem, level: int, s: int = 0, *, symbolic_aspect: bool = False
) -> LatticeSum:
    """Return c^(1)(level, s), the first order of φ/√ε in the Landau levels, at fixed zeros.

    It is the projection of (A_2/2 − h^(1)) χ, for the χ that `coefficients` gives.

    Parameters
    ----------
    problem : Problem
    level, s : int
        The Landau level, and the state within it.
    symbolic_aspect : bool
        Whether the symbol `TAU` takes the place of the problem's aspect.

    Returns
    -------
    LatticeSum

    Raises
    ------
    NoClosedForm
        If the zeros give the c_s no elementary form.

    Examples
    --------
    >>> print(higgs_correction(Problem(), 4).value(12))
    -0.050651176265 ± 4.5e-14
    """
    torus, c = SymbolicTorus.of(problem, symbolic_aspect), coefficients(problem)
    flux, state = torus.flux, state_of(problem, torus).centred()
    level, s = whole_number("level", level, 0, MAX_LEVEL), whole_number("s", s, 0, flux - 1)

    def weight(n1: int, n2: int) -> Expr:
        phase = turn(sympy.Rational(n2 * (n1 - 2 * s), 2 * flux))  # of ⟨s|U(n)|s − n1⟩
        from_norm = state.squared_amplitude(n1, n2) * c[s] if level == 0 else 0
        return from_norm - state.amplitude(n1, n2) * phase * c[(s - n1) % flux]

    xi = printable(sympy.pi * torus.r(N1, N2))
    radial = sympy.exp(-xi) / (2 * xi * sympy.sqrt(sympy.factorial(level)))
    kernel = torus.kappa(N1, N2, conjugate=True) ** level * radial
    name = f"c^{{(1)}}({level}{f', {s}' if flux > 1 else ''})"
    return LatticeSum(name, kernel, _weights(flux, weight), xi, is_real=False)
