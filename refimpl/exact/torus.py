"""The shape of the torus in SymPy, and the two functions of a mode that depend on it alone."""

from __future__ import annotations

from dataclasses import dataclass

import sympy

from refimpl.exact.numbers import Expr, multiplied_out, to_sympy
from refimpl.problem import Problem, require_problem

#: The aspect l2/l1, where it is left as a symbol.
TAU = sympy.Symbol("tau", positive=True)


@dataclass(frozen=True)
class SymbolicTorus:
    """The flux, the aspect, and the sine and cosine of the angle."""

    flux: int
    aspect: Expr
    sine: Expr
    cosine: Expr

    @classmethod
    def of(cls, problem: Problem, symbolic_aspect: bool = False) -> SymbolicTorus:
        require_problem(problem)
        angle = to_sympy(problem.angle) * sympy.pi / 180
        aspect = TAU if symbolic_aspect else to_sympy(problem.aspect)
        return cls(problem.flux, aspect, sympy.sin(angle), sympy.cos(angle))

    def r(self, n1: Expr, n2: Expr) -> Expr:
        """Return ξ_n/π."""
        form = self.aspect * n1**2 + n2**2 / self.aspect - 2 * n1 * n2 * self.cosine
        r = multiplied_out(form) / (self.flux * self.sine)
        return min(multiplied_out(r), r, key=sympy.count_ops)

    def kappa(self, k1: Expr, k2: Expr, *, conjugate: bool = False) -> Expr:
        """Return κ = i √(f/2) (k1 l2 exp(−iφ) − k2 l1)/q, or its conjugate. |κ|² is ξ_k."""
        unit = -sympy.I if conjugate else sympy.I
        direction = k1 * self.aspect * self.sine + unit * (k1 * self.aspect * self.cosine - k2)
        return sympy.sqrt(sympy.pi / (self.flux * self.aspect * self.sine)) * direction

    def fractions(self, x: Expr, y: Expr) -> tuple[Expr, Expr]:
        """Return (u, v) of the Cartesian vector (x, y) at ε = 0, where the area is 4πq."""
        l1 = sympy.sqrt(4 * sympy.pi * self.flux / (self.aspect * self.sine))
        return (x - y * self.cosine / self.sine) / l1, y / (l1 * self.aspect * self.sine)
