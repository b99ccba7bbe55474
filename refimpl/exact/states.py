"""The states χ whose modes are elementary. docs/exact.md derives both kinds.

The mode n of |χ|² is exp(−ξ_n/2) times an amplitude, which does not depend on the torus's shape.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import sympy
from flint import fmpz_poly

from refimpl.errors import InputError
from refimpl.exact.numbers import Expr, multiplied_out, quotient, to_sympy
from refimpl.exact.torus import SymbolicTorus
from refimpl.problem import Problem

_HALF = sympy.Rational(1, 2)


class NoClosedForm(InputError):
    """The zeros make the c_s values of theta functions, with no elementary form in general."""


def turn(fraction: Expr) -> Expr:
    """Return exp(2πi fraction), with whole turns dropped."""
    whole, rest = multiplied_out(fraction).as_coeff_Add()
    return sympy.exp(2 * sympy.pi * sympy.I * (whole % 1 + rest))


def sum_of_roots(terms: Iterable[tuple[Expr, int]], order: int) -> Expr:
    """Return Σ weight · exp(2πi power/order) over pairs of a real weight and a power.

    SymPy overlooks most relations among roots of unity, such as that all seven seventh roots sum to
    zero. They all follow from the cyclotomic polynomial, so the remainder by it is tried too.
    """
    cyclotomic = fmpz_poly.cyclotomic(order)
    plain: dict[int, list[Expr]] = defaultdict(list)
    reduced: dict[int, list[Expr]] = defaultdict(list)
    for weight, power in terms:
        plain[power % order].append(weight)
    for power, weights in plain.items():
        weight = sympy.Add(*weights)
        remainder = fmpz_poly([0] * power + [1]) % cyclotomic
        for lower, multiple in enumerate(remainder.coeffs()):
            if multiple and weight != 0:
                reduced[lower].append(int(multiple) * weight)
    forms = [
        {power: total for power, parts in form.items() if (total := sympy.Add(*parts)) != 0}
        for form in (plain, reduced)
    ]
    angles = [(w, 2 * sympy.pi * power / order) for power, w in min(forms, key=len).items()]
    real = sympy.Add(*(multiplied_out(weight * sympy.cos(angle)) for weight, angle in angles))
    imag = sympy.Add(*(multiplied_out(weight * sympy.sin(angle)) for weight, angle in angles))
    return real + sympy.I * imag


@dataclass(frozen=True)
class Combination:
    """χ ∝ Σ c_s η_s, given the real and imaginary parts of the c_s."""

    parts: Sequence[tuple[Expr, Expr]]

    def _norm_squared(self) -> Expr:
        return sympy.Add(*(multiplied_out(re**2 + im**2) for re, im in self.parts))

    def coefficients(self) -> list[Expr]:
        """Return the c_s, scaled to unit length."""
        norm = sympy.sqrt(self._norm_squared())
        return [(re + sympy.I * im) / norm for re, im in self.parts]

    def amplitude(self, n1: int, n2: int) -> Expr:
        """Return exp(iπ n1 n2/q) Σ_s c̄_s c_{s+n1} exp(2πi s n2/q) / Σ |c_s|²."""
        flux, terms = len(self.parts), []
        for s, (a, b) in enumerate(self.parts):
            c, d = self.parts[(s + n1) % flux]
            power = 2 * n2 * (n1 + 2 * s)  # of exp(2πi/4q), whose q-th power is i
            terms.append((multiplied_out(a * c + b * d), power))
            terms.append((multiplied_out(a * d - b * c), power + flux))
        return quotient(sum_of_roots(terms, 4 * flux), self._norm_squared())

    def squared_amplitude(self, n1: int, n2: int) -> Expr:
        """Return |amplitude|²."""
        return self.amplitude(n1, n2) * self.amplitude(-n1, -n2)

    def centred(self) -> Combination:
        """Return the state itself: a sum of η_s meets the centre-of-mass condition."""
        return self


@dataclass(frozen=True)
class ZeroLattice:
    """Simple zeros at `origin` + step/q, where the q `steps` form a group modulo q.

    They repeat on a lattice q times finer than the torus, so |χ|² is that of one vortex there.
    """

    origin: tuple[Expr, Expr]
    steps: Sequence[tuple[int, int]]

    def _is_dual(self, n1: int, n2: int, times: int = 1) -> bool:
        """Say whether n/times is a mode of the finer lattice."""
        period = times * len(self.steps)
        whole = n1 % times == n2 % times == 0
        return whole and all((n1 * a + n2 * b) % period == 0 for a, b in self.steps)

    def amplitude(self, n1: int, n2: int) -> Expr:
        """Return ±exp(−2πi n·origin) on the finer lattice's modes, + on their doubles, else 0."""
        if not self._is_dual(n1, n2):
            return sympy.S.Zero
        sign = 0 if self._is_dual(n1, n2, times=2) else _HALF
        return turn(sign - n1 * self.origin[0] - n2 * self.origin[1])

    def squared_amplitude(self, n1: int, n2: int) -> Expr:
        """Return |amplitude|²."""
        return sympy.Integer(int(self._is_dual(n1, n2)))

    def centred(self) -> ZeroLattice:
        """Move the zeros by the least shift that meets the centre-of-mass condition."""
        flux = len(self.steps)

        def moved(axis: int) -> Expr:
            spread = sympy.Rational(sum(step[axis] for step in self.steps), flux)
            total = flux * self.origin[axis] + spread
            excess = sympy.floor(total - (flux - 1) * _HALF)
            return multiplied_out(self.origin[axis] - (total - excess) / flux + _HALF)

        return ZeroLattice((moved(0), moved(1)), self.steps)

    def coefficients(self) -> list[Expr]:
        """Return the unit c_s of the centred state, the first non-zero one being positive.

        An amplitude of modulus 1 is the case of equality in Cauchy–Schwarz, so all the non-zero
        terms of its sum over s are equal. One such mode for each n1 gives c_{s+n1}/c_s.
        """
        flux, state = len(self.steps), self.centred()
        partner = {n1: n2 for n1, n2 in product(range(flux), repeat=2) if self._is_dual(n1, n2)}
        count = len(partner)  # of non-zero c_s, and the mode (0, count) says which they are
        phase = state.amplitude(0, count)
        first = next(s for s in range(flux) if turn(sympy.Rational(s * count, flux)) == phase)
        values = [sympy.S.Zero] * flux
        for n1, n2 in partner.items():
            ratio = state.amplitude(n1, n2) * turn(sympy.Rational(-n2 * (n1 + 2 * first), 2 * flux))
            values[first + n1] = ratio / sympy.sqrt(count)
        return values


State = Combination | ZeroLattice


def state_of(problem: Problem, torus: SymbolicTorus) -> State:
    """Return the problem's χ at ε = 0, or raise `NoClosedForm`."""
    given = problem.coefficients or problem.zeros or problem.offsets or ()
    pairs = [(to_sympy(a), to_sympy(b)) for a, b in given]
    if problem.coefficients is not None:
        return Combination(pairs)
    if problem.offsets is not None:
        pairs = [(u + _HALF, v + _HALF) for u, v in (torus.fractions(*pair) for pair in pairs)]
    steps = _group_of_steps(pairs)
    if steps is None:
        raise NoClosedForm(
            f"these {problem.flux} zeros give no closed form here: their c_s are values of theta "
            "functions. One is known for distinct zeros that form a lattice, such as an evenly "
            "spaced row, and for exact c_s (--coefficient). Otherwise `series --order 1` gives the "
            "values to any digits"
        )
    return ZeroLattice(pairs[0], steps)


def _group_of_steps(zeros: Sequence[tuple[Expr, Expr]]) -> list[tuple[int, int]] | None:
    """Return q (zero − first zero) for each zero, if those form a group of order q modulo q."""
    flux, (u0, v0) = len(zeros), zeros[0]
    scaled = [(multiplied_out(flux * (u - u0)), multiplied_out(flux * (v - v0))) for u, v in zeros]
    if not all(part.is_Integer for pair in scaled for part in pair):
        return None
    group = {(int(a) % flux, int(b) % flux) for a, b in scaled}
    sums = {((a + c) % flux, (b + d) % flux) for (a, b), (c, d) in product(group, repeat=2)}
    return sorted(group) if len(group) == flux and sums == group else None
