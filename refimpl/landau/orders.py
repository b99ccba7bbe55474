"""The Bogomolny equations in the Landau basis, solved order by order in ε.

With φ = √ε ψ, ‖ψ‖ = 1 and 𝒩² = ε exp(Σ a_j ε^j), they are

    (1 − ε) ξ_k h_k = (ε/2) ⟨ψ|U(−k)|ψ⟩
    √n c(n, s) = −Σ_k κ̄ h_k ⟨n−1, s|U(k)|ψ⟩            for n ≥ 1.

They leave the lowest level free. The zeros stay put exactly when ψ is a multiple of exp(−h) χ,
so that level follows from dψ/dε = (da/dε / 2 − dh/dε) ψ, and a_j from the norm.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import acb, arb, fmpz_mat

from refimpl.landau.fixed import Objects, objects
from refimpl.landau.lowest import Lowest
from refimpl.landau.operators import Operators, State
from refimpl.landau.shells import Cutoffs, ShellTable
from refimpl.precision import working_precision
from refimpl.problem import Mode
from refimpl.progress import Advance


@dataclass(frozen=True)
class Run:
    """The solution of the truncated equations. Only the balls' midpoints mean anything.

    `A[k − 1]`, `h[k − 1]` and `c[k]` are of order k, and `c[k][i, s]` is of level `levels[i]`.
    All are those of the centred solution: see `Lowest`.
    """

    cutoffs: Cutoffs
    lowest: Lowest
    levels: range
    A: list[arb]
    h: list[dict[Mode, acb]]
    c: list[Objects]


def solve(table: ShellTable, cutoffs: Cutoffs, lowest: Lowest, order: int, advance: Advance) -> Run:
    """Solve the equations within `cutoffs`, reporting each order's share of the work."""
    with working_precision(cutoffs.bits):
        space = Operators(table, cutoffs)
        roots = objects(arb(n).sqrt() for n in space.levels[1:])[:, None]
        c = [np.full((len(space.levels), space.flux), acb(0), dtype=object)]
        c[0][0] = lowest.coefficients
        h, a = [np.full(len(space.modes), acb(0), dtype=object)], [arb(0)]
        states: list[State] = []
        gradients: list[fmpz_mat] = []  # κ̄ h^(j), newest first
        rates: list[fmpz_mat] = []  # j h^(j), newest first
        for k in range(1, order + 1):
            states.append(space.state(c[-1]))
            density = space.expectation(zip(reversed(states), states, strict=True))
            h.append(h[-1] + np.conjugate(density) / (2 * space.xi))
            gradients.insert(0, space.weights(space.steps * h[k]))
            rates.insert(0, space.weights(k * h[k]))

            source = space.combine(zip(gradients, (s.below_levels for s in states), strict=True))
            drift = space.combine(zip(rates, (s.on_lowest for s in states), strict=True))
            rescaling = sum(c[k - j][0] * (j * a[j] / 2) for j in range(1, k))
            c.append(np.vstack([(rescaling - drift) / k, -source / roots]))

            a.append(-_norm_term(c))
            c[k][0] += c[0][0] * (a[k] / 2)
            advance(1 / order)
        spread = [_on_orbits(space, values) for values in h[1:]]
        return Run(cutoffs, lowest, space.levels, _exponential(a[:order]), spread, c)


def _norm_term(c: list[Objects]) -> arb:
    """Return the coefficient of ⟨ψ|ψ⟩ at the highest order held."""
    pairs = zip(c, reversed(c), strict=True)
    total: acb = sum((np.sum(bra.conj() * ket) for bra, ket in pairs), acb(0))
    return total.real


def _exponential(a: list[arb]) -> list[arb]:
    """Return the coefficients of exp(Σ a_j ε^j)."""
    terms = [arb(1)]
    for k in range(1, len(a)):
        terms.append(sum((j * a[j] * terms[k - j] for j in range(1, k + 1)), arb(0)) / k)
    return terms


def _on_orbits(space: Operators, values: Objects) -> dict[Mode, acb]:
    return {
        image: sign * value.mid()
        for mode, value in zip(space.modes, values, strict=True)
        for image, sign in space.rotation.signed_orbit(mode)
    }
