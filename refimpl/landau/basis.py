"""The basis |n,s⟩ as functions on the torus, and the appendix's operators as matrices in it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import mpmath
from flint import acb, arb

from refimpl.errors import LimitError
from refimpl.landau import geometry
from refimpl.landau.laguerre import DEFAULT_DIGITS, MAX_LEVELS, RadialArithmetic, RadialPart
from refimpl.limits import MAX_COORDINATE, MAX_MODES, require_memory, whole_number
from refimpl.precision import mpmath_context, to_mpmath, working_precision
from refimpl.problem import Problem, Real, RealLike, require_problem

#: Covers phases as large as flux · MAX_COORDINATE² on the most slanted torus.
_GUARD_BITS = 64


class Basis:
    """The orthonormal states |n,s⟩ with n < `levels` and s < flux, on a problem's torus.

    Operators are mpmath matrices in which |n,s⟩ has the index n · flux + s. Each entry is that of
    the untruncated operator. The radial parts are computed by `formula` with `digits` digits, of
    which the "recurrence" loses a few, and the paper's "sum" as many as cancel. The entries hold
    every digit whatever `mp.dps` is, but arithmetic with them rounds to it as usual.

    Parameters
    ----------
    problem : Problem
    levels : int
    digits : int
        The working precision.
    formula : {"recurrence", "sum"}

    Examples
    --------
    >>> basis = Basis(Problem(flux=2), levels=3, digits=30)
    >>> round(complex(basis.U(1, 0)[basis.index(0, 1), basis.index(0, 0)]).real, 6)  # exp(−π/4)
    0.455938
    """

    def __init__(
        self,
        problem: Problem,
        levels: int,
        digits: int = DEFAULT_DIGITS,
        *,
        formula: str = "recurrence",
    ) -> None:
        require_problem(problem)
        self.problem = problem
        self.levels = whole_number("levels", levels, 1, MAX_LEVELS)
        self._arithmetic = RadialArithmetic(formula, digits)
        self._bits = self._arithmetic.bits + _GUARD_BITS
        self._context = mpmath_context(self._bits)
        self._arguments = problem, levels, digits, formula

    def __getstate__(self) -> tuple[Problem, int, int, str]:
        return self._arguments  # a private mpmath context does not pickle

    def __setstate__(self, arguments: tuple[Problem, int, int, str]) -> None:
        Basis.__init__(self, *arguments[:3], formula=arguments[3])

    def __repr__(self) -> str:
        return f"<Basis of {self.levels} levels, {self._arithmetic.digits} digits; {self.problem}>"

    def index(self, n: int, s: int) -> int:
        """Return the row or column of |n,s⟩.

        Parameters
        ----------
        n, s : int

        Returns
        -------
        int
        """
        flux = self.problem.flux
        return whole_number("n", n, 0, self.levels - 1) * flux + whole_number("s", s, 0, flux - 1)

    def psi(self, u: RealLike, v: RealLike) -> Any:
        """Return the column of every Ψ_{n,s} at the point u e1 + v e2. Each |Ψ|² has mean 1.

        Parameters
        ----------
        u, v : real
            Fractions of the periods.

        Returns
        -------
        mpmath.matrix
        """
        context = self._context
        require_memory(self._size() * (400 + self._bits / 4), "this basis", "use fewer levels")
        with working_precision(self._bits):
            point = [context.convert(to_mpmath(part)) for part in coordinates(u, v)]
            modulus = context.convert(to_mpmath(self.problem.modulus()))
        return mpmath.matrix(functions(context, self.problem.flux, modulus, self.levels, *point))

    def lowering(self) -> Any:
        """Return a, with a|n,s⟩ = √n |n−1,s⟩."""
        matrix, flux = self._zeros(dense=False), self.problem.flux
        for column in range(flux, self._size()):
            matrix[column - flux, column] = self._context.sqrt(column // flux)
        return matrix

    def raising(self) -> Any:
        """Return a†, with a†|n,s⟩ = √(n+1) |n+1,s⟩."""
        return self.lowering().T

    def K1(self) -> Any:
        """Return K^(1), with K^(1)|n,s⟩ = exp(−2πis/q) |n,s⟩."""
        return self._operator(None, 0, lambda s: geometry.index_phase(self.problem.flux, (0, 1), s))

    def K2(self) -> Any:
        """Return K^(2), with K^(2)|n,s⟩ = |n,s−1⟩."""
        return self._operator(None, -1, lambda s: acb(1))

    def T(self, u: RealLike, v: RealLike) -> Any:
        """Return the translation by a = u e1 + v e2: (T Ψ)(x) = exp(−iπ ω(x,a)) Ψ(x + a).

        Parameters
        ----------
        u, v : real
            Fractions of the periods.

        Returns
        -------
        mpmath.matrix
        """
        with working_precision(self._bits):
            alpha = geometry.translation(self.problem, *coordinates(u, v))
        return self._operator(alpha, 0, lambda s: acb(1))

    def U(self, k1: int, k2: int) -> Any:
        """Return the multiplication by exp(2πi(k1 u + k2 v)).

        Parameters
        ----------
        k1, k2 : int

        Returns
        -------
        mpmath.matrix
        """
        k1 = whole_number("k1", k1, -MAX_MODES, MAX_MODES)
        k2 = whole_number("k2", k2, -MAX_MODES, MAX_MODES)
        with working_precision(self._bits):
            first, second = geometry.mode_steps(self.problem)
            alpha = k1 * first + k2 * second
        flux = self.problem.flux
        return self._operator(alpha, k1, lambda s: geometry.index_phase(flux, (k1, k2), s))

    def _size(self) -> int:
        return self.levels * self.problem.flux

    def _zeros(self, *, dense: bool) -> Any:
        entries = self._size() * (self.levels if dense else 1)
        require_memory(entries * (1200 + self._bits / 2), "this matrix", "use fewer levels")
        return mpmath.zeros(self._size())

    def _operator(self, alpha: acb | None, step: int, phase: Callable[[int], acb]) -> Any:
        """Return D(α) on n, times the map from s to s + step with the given phase."""
        matrix, flux = self._zeros(dense=alpha is not None), self.problem.flux
        with working_precision(self._bits):
            phases = [self._context.convert(to_mpmath(phase(s))) for s in range(flux)]
        for (m, n), element in self._displacement(alpha).items():
            for s, factor in enumerate(phases):
                matrix[m * flux + (s + step) % flux, n * flux + s] = factor * element
        return matrix

    def _displacement(self, alpha: acb | None) -> dict[tuple[int, int], Any]:
        if alpha is None or alpha.mid() == 0:
            return {(n, n): 1 for n in range(self.levels)}
        context, elements = self._context, {}
        with working_precision(self._bits):
            xi, turn = abs(alpha.mid()) ** 2, context.sign(context.convert(to_mpmath(alpha)))
        for gap, wanted, values in RadialPart(self.levels, self._arithmetic).diagonals(xi):
            below, above = turn**gap, (-turn.conjugate()) ** gap
            for n, value in zip(wanted, map(context.make_mpf, values), strict=True):
                elements[n + gap, n], elements[n, n + gap] = below * value, above * value
        return elements


def coordinates(u: RealLike, v: RealLike) -> tuple[arb, arb]:
    """Enclose a point's fractions of the periods at FLINT's current precision."""
    point = Real(u).ball(), Real(v).ball()
    if any(abs(part) > MAX_COORDINATE for part in point):
        raise LimitError(f"u and v are limited to ±{MAX_COORDINATE}: move them nearer the cell")
    return point


def functions(context: Any, flux: int, modulus: Any, levels: int, u: Any, v: Any) -> list[Any]:
    """Return each Ψ_{n,s}(u, v), at the index n · flux + s.

    With τ the modulus and y = √(2π Im τ/q) (qv + p), it is (2q Im τ)^¼ exp(iπquv) times the sum
    over p ≡ s of exp(2πipu + iπτ (qv + p)²/q) H_n(y)/√(2ⁿ n!).
    """
    scale = context.sqrt(2 * context.pi * modulus.imag / flux)
    # Past its turning point √(2n + 1), a Hermite function falls faster than a Gaussian from there.
    reach = (math.sqrt(2 * levels) + math.sqrt(2 * context.prec * math.log(2))) / float(scale)
    centre, height = -float(flux * v), context.root(2 * flux * modulus.imag, 4)
    roots = [context.sqrt(context.mpf(n) / 2) for n in range(levels + 1)]
    values = [context.mpc(0)] * (levels * flux)
    for p in range(math.floor(centre - reach), math.ceil(centre + reach) + 1):
        shifted = flux * v + p
        wave = height * context.expjpi((flux * v + 2 * p) * u + modulus * shifted**2 / flux)
        y, before, hermite = scale * shifted, 0, 1
        for n in range(levels):
            values[n * flux + p % flux] += wave * hermite
            before, hermite = hermite, (y * hermite - roots[n] * before) / roots[n + 1]
    return values
