"""The metric at one area, with proved errors: docs/proofs/metric.md, sections 1 and 5.

With ρ = ε E |χ|², T_a = χ_a χ̄ and H = −Δ + ρ, motions that keep the centre of mass have

    g_ab = Area · [ε mean(E χ_a χ̄_b) − mean(ε E T_a · H⁻¹ (ε E T̄_b))].

That is the least value of ∫ |∇X|² + ρ |χ_a/χ − X|², which grows with ρ. So it is computed for the
candidate, and the solution's error δ in ln ρ changes it by a factor within exp(±δ).
"""

from __future__ import annotations

import math
from functools import cached_property

from flint import acb, acb_mat, arb

from refimpl.fields.cost import STRIP
from refimpl.fields.readout import Readout
from refimpl.limits import require_memory
from refimpl.linearised.operator import Operator, grid_of, surcharges
from refimpl.moduli.products import Products, complex_form
from refimpl.moduli.tangents import Tangents
from refimpl.precision import working_precision
from refimpl.progress import Advance
from refimpl.spectral import Function, Lattice


def require_room(lattice: Lattice, digits: float) -> None:
    """Refuse a metric whose functions cannot fit, before anything is solved."""
    if lattice.problem.flux == 1:  # it has only the translation
        return
    with working_precision(64):
        sides = [min(float(abs(period)), 1e100) for period in lattice.reduced_periods()]
        # At small ε the modes fall faster than exp(−2.3 |k|).
        strip = math.sqrt(STRIP**2 - 2 * max(float(lattice.epsilon.ball().log()), -digits * 2.3))
    flux = lattice.problem.flux
    for reach, precision in surcharges(lattice, digits):
        wave_number = (digits + 6 + reach) * math.log(10) / strip
        points = math.prod(wave_number * side / math.pi for side in sides)
        require_memory(
            6e7 + (0.7 * (digits + precision) + 14) * points * (10 * flux + 30),
            f"the metric for flux {flux} on an area of {sides[0] * sides[1]:.3g}",
            "ask for fewer digits, or a smaller area" + ", or a less thin torus" * bool(reach),
        )


class Background:
    """A solution on a grid, with the `operator` and the `weight` ε E of its candidate."""

    def __init__(self, readout: Readout) -> None:
        self.readout, self.grid = readout, grid_of(readout)

    @cached_property
    def operator(self) -> Operator:
        """H, for the candidate's density."""
        return Operator.of_candidate(self.readout, self.grid)

    @cached_property
    def weight(self) -> Function:
        """ρ/|χ|², for the candidate's density."""
        return self.operator.exponent.exp() * self.grid.lattice.epsilon.ball()

    def relative_metric(self, tangents: Tangents, error: arb, advance: Advance) -> acb_mat:
        """Enclose the metric on the tangents' rows, without the translation, aiming at `error`."""
        lattice, size = self.grid.lattice, len(tangents.vectors)
        if not size:
            return acb_mat(1, 1)
        products, weight, bare = (
            Products(self.grid, tangents.shift),
            self.weight,
            acb_mat(size, size),
        )
        sources: list[Function] = []
        for a, vector in enumerate(tangents.vectors):
            source, *pairs = products(vector, [tangents.state, *tangents.vectors[: a + 1]])
            sources += [weight * part for (part,) in source]
            for b, pair in enumerate(pairs):
                mean = acb(*(weight.inner(part) for (part,) in pair))
                bare[b, a], bare[a, b] = mean.conjugate(), mean
            advance(0.4 / size)
        distance = self.readout.proof.error().upper()
        pairings = self.operator.pairings(
            sources, error / lattice.area(), lambda share: advance(0.6 * share)
        )
        metric = tangents.on_rows((bare - complex_form(pairings)) * lattice.area())
        lengths = [abs(metric[a, a]).upper().sqrt() for a in range(size + 1)]
        for a, first in enumerate(lengths):
            for b, second in enumerate(lengths):
                spread = arb(0, (distance.expm1() * first * second).upper())
                metric[a, b] += acb(spread, spread)
        return metric
