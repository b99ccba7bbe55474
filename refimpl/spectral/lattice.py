"""The torus in the basis of its two shortest periods, the paper's ξ, and Gaussian sums over modes.

A skewed pair of periods spreads the modes along a diagonal and wastes most of a rectangular grid.
All grids therefore use the reduced periods e'_i = Σ_j U_ij e_j, with det U = 1 and e'_1 the
shortest. The problem's mode n has the index m = U n there. No result shows that basis.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self, TypeVar

from flint import acb, arb
from numpy.typing import NDArray

from refimpl.precision import working_precision
from refimpl.problem import Mode, Problem, Real
from refimpl.spectral.symmetry import SYMMETRIES, Symmetry

Basis = tuple[tuple[int, int], tuple[int, int]]
Form = tuple[arb, arb, arb]
Number = TypeVar("Number", int, arb, NDArray[Any])

_DOUBLED_COSINES = {Fraction(60): 1, Fraction(90): 0, Fraction(120): -1}


@dataclass(frozen=True)
class Lattice:
    """The periods of `problem` at `epsilon`, which is 0 for a series. `basis` is U.

    Methods that return balls work at FLINT's current precision.
    """

    problem: Problem
    epsilon: Real
    basis: Basis

    @classmethod
    def reduced(cls, problem: Problem, epsilon: Real | None = None) -> Self:
        """Apply Gauss's reduction. Any U is correct, so rounding can only cost speed."""
        with working_precision(64):
            modulus = complex(problem.modulus())
        (a, b), (c, d) = (1, 0), (0, 1)
        while True:
            ratio = (c + d * modulus) / (a + b * modulus)
            if abs(ratio.real) > 0.501:
                c, d = c - round(ratio.real) * a, d - round(ratio.real) * b
            elif abs(ratio) < 0.999:
                (a, b), (c, d) = (c, d), (-a, -b)
            else:
                return cls(problem, Real(0) if epsilon is None else epsilon, ((a, b), (c, d)))

    def reduced_mode(self, n1: Number, n2: Number) -> tuple[Number, Number]:
        """Return the index m of the mode n."""
        (a, b), (c, d) = self.basis
        return n1 * a + n2 * b, n1 * c + n2 * d

    def given_mode(self, m1: Number, m2: Number) -> tuple[Number, Number]:
        """Return the mode n that has the index m."""
        (a, b), (c, d) = self.basis
        return m1 * d - m2 * b, m2 * a - m1 * c

    def reduced_point(self, u: Number, v: Number) -> tuple[Number, Number]:
        """Return the point u e1 + v e2 in fractions of the reduced periods."""
        (a, b), (c, d) = self.basis
        return u * d - v * c, v * a - u * b

    def centroid(self) -> tuple[arb, arb]:
        """Enclose the mean of the zeros as they were given, in fractions of the reduced periods."""
        zeros = self.problem.zeros or ()
        u, v = (sum((zero[i].ball() for zero in zeros), arb(0)) / len(zeros) for i in (0, 1))
        return self.reduced_point(u, v)

    def area(self) -> arb:
        """Enclose 4πq/(1 − ε)."""
        return 4 * self.problem.flux * arb.pi() / (Real(1) - self.epsilon).ball()

    def periods(self) -> tuple[acb, acb]:
        """Enclose e1 and e2 as complex numbers x + iy."""
        modulus = self.problem.modulus()
        first = (self.area() / modulus.imag).sqrt()
        return acb(first), modulus * first

    def reduced_periods(self) -> tuple[acb, acb]:
        """Enclose e'_1 and e'_2 as complex numbers."""
        (a, b), (c, d) = self.basis
        first, second = self.periods()
        return a * first + b * second, c * first + d * second

    def wave_vectors(self) -> tuple[acb, acb]:
        """Enclose k_x + i k_y for the indices (1, 0) and (0, 1)."""
        first, second = self.reduced_periods()
        turn = acb(0, 2 * arb.pi() / self.area())
        return -turn * second, turn * first

    def xi_form(self) -> Form:
        """Enclose (a, b, c) with ξ = a m1² + b m1 m2 + c m2²: the paper's (2.22), at any angle."""
        return self._on_indices(*self.problem.xi_form())

    def _on_indices(self, a: Any, b: Any, c: Any) -> tuple[Any, Any, Any]:
        """Rewrite a quadratic form in n as one in m."""
        (p, q), (r, s) = self.given_mode(1, 0), self.given_mode(0, 1)
        return (
            a * (p * p) + b * (p * q) + c * (q * q),
            a * (2 * p * r) + b * (p * s + q * r) + c * (2 * q * s),
            a * (r * r) + b * (r * s) + c * (s * s),
        )

    def laplacian_form(self) -> Form:
        """Enclose the form of |k|² = (1 − ε) ξ, the symbol of −Δ."""
        gap, (a, b, c) = (Real(1) - self.epsilon).ball(), self.xi_form()
        return gap * a, gap * b, gap * c

    def steepest(self, box: Mode) -> arb:
        """Bound |k|² over the box |m_i| ≤ M_i."""
        a, b, c = self.laplacian_form()
        return (a * box[0] ** 2 + abs(b) * (box[0] * box[1]) + c * box[1] ** 2).upper()

    def symmetries(self, box: Mode | None = None) -> list[Symmetry]:
        """Return the groups that are certain to preserve ξ and any box given, the largest first."""
        aspect, angle = self.problem.aspect.fraction, self.problem.angle.fraction
        rectangular, rhombic = angle == 90, aspect == 1 and self.basis == ((1, 0), (0, 1))
        if aspect is not None and angle in _DOUBLED_COSINES:
            a, b, c = self._on_indices(aspect, -_DOUBLED_COSINES[angle], 1 / aspect)
            rectangular, rhombic = b == 0, a == c
        rhombic &= box is None or box[0] == box[1]
        return [s for s in SYMMETRIES if s.keeps_xi(rectangular=rectangular, rhombic=rhombic)]

    def least_xi(self) -> arb:
        """Return a lower bound of ξ over the non-zero modes.

        ξ = (a − |b|/2) m1² + (c − |b|/2) m2² + |b|/2 (m1 ± m2)². The three weights are
        non-negative, and at least two of the squares are 1 or more.
        """
        a, b, c = self.xi_form()
        if not abs(b) < 2 * a.min(c):
            raise ArithmeticError("the basis is not reduced")
        return a.min(c).min(a + c - abs(b)).lower()

    def line_rates(self) -> tuple[arb, arb]:
        """Return (r1, r2) such that ξ ≥ r_i m² on the line of modes with m_i = m."""
        a, b, c = self.xi_form()
        return a - b * b / (4 * c), c - b * b / (4 * a)

    def box_for(self, xi: float) -> Mode:
        """Return the least box |m_i| ≤ M_i outside which every ξ exceeds `xi`."""
        with working_precision(128):
            first, second = (max(1, int(math.sqrt(xi / float(r)))) for r in self.line_rates())
        return first, second

    def gaussian_tail(self, box: Mode, rate: arb) -> arb:
        """Bound Σ exp(−rate · ξ) over the modes outside the box: docs/proofs/spectral.md, Lemma 5.

        Along a line, Σ_m exp(−κ (m − m₀)²) ≤ 1 + √(π/κ). Across the lines beyond M, the ratio of
        consecutive terms is at most exp(−2 rate r (M + 1)).
        """
        a, _, c = self.xi_form()
        tail = arb(0)
        for cutoff, across, along in zip(box, self.line_rates(), (c, a), strict=True):
            line = 1 + (arb.pi() / (rate * along)).sqrt()
            decay = rate * across * (cutoff + 1)
            tail += 2 * line * (-decay * (cutoff + 1)).exp() / -(-2 * decay).expm1()
        return tail.upper()
