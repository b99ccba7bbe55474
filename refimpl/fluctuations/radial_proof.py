"""What a wave proves about the radial vortex: an eigenvalue near its own, and how many there are.

Sections and formulas are those of docs/proofs/vibrations.md. Everything runs at FLINT's current
precision.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from flint import arb

from refimpl.fluctuations.radial_waves import Arc, CauchyData, Wave, Well, coefficient
from refimpl.plane_vortex.proof import norm, plus_minus


class SignUndecided(ArithmeticError):
    """A sign that the count needs is lost in the errors."""


def defects(wave: Wave) -> list[arb]:
    """Formula (7): bound |(H̃ − ω²) ψ| on each arc, where H̃ has the well's polynomials."""
    bounds = []
    for source, arc in zip(wave.well.arcs, wave.arcs, strict=True):
        left = arc.moment().moment().values - coefficient(source, wave.k, wave.kappa) * arc.values
        least = arc.step if arc.start == 0 else arc.ends[0]  # at the origin x² divides what is left
        bounds.append(norm(left) / (least * least))
    return bounds


def eigenvalue(wave: Wave) -> arb:
    """Formula (8): return a ball that holds a point of the spectrum, from a decaying wave."""
    smooth = wave.joined()
    pairs = zip(defects(smooth), smooth.arcs, strict=True)
    residual = sum((defect * defect * arc.measure for defect, arc in pairs), arb(0))
    distance = (residual.upper() / smooth.squared_norm()).sqrt()
    return 1 - wave.kappa * wave.kappa + plus_minus(distance + wave.well.error.max(wave.well.rim))


def most_bound_states(well: Well, k: int) -> int:
    """Formula (11): bound the number of eigenvalues below 1 that have the angular number k."""
    if not (well.reach >= 1 and 16 * well.rim <= 1):
        raise SignUndecided
    wave = Wave.shot(well, k, arb(0), 2 * well.rim * (well.reach + 1) - k)  # formula (9)
    split = len(wave.inner)
    pairs = zip(defects(wave), wave.arcs, strict=True)
    residuals = [defect + well.error * norm(arc.values) for defect, arc in pairs]
    at_core = residuals[0], (k + 1) * residuals[0]
    inner_nodes, (value, moment) = _nodes(
        k, well.error, well.inner[1:], wave.inner[1:], residuals[1:split], at_core
    )
    outer_nodes, (outer_value, outer_moment) = _nodes(
        k, well.error, well.outer, wave.outer, residuals[split:], (arb(0), arb(0))
    )
    return inner_nodes + outer_nodes + (_sign(moment / value - outer_moment / outer_value) < 0)


def _nodes(
    k: int,
    source_error: arb,
    sources: Sequence[Arc],
    arcs: Sequence[Arc],
    residuals: Sequence[arb],
    errors: CauchyData,
) -> tuple[int, CauchyData]:
    """Count the true solution's zeros along arcs where it starts positive, and enclose its end."""
    signs = [1]
    for source, arc, residual in zip(sources, arcs, residuals, strict=True):
        errors = carried_errors(k, norm(source.values) + source_error, arc, residual, errors)
        # Zeros are more than 3/(1 + 1/2r) apart, so at most one lies between two samples.
        samples = math.ceil(float(abs(arc.step) * (1 + 1 / (2 * arc.ends[0]))) / 3)
        places = (arb(j) / samples for j in range(1, samples + 1))
        signs += [_sign(arc.values(x) + plus_minus(errors[0])) for x in places]
    value, moment = arcs[-1].last_state()
    end = value + plus_minus(errors[0]), moment + plus_minus(errors[1])
    return sum(first != second for first, second in pairwise(signs)), end


def carried_errors(k: int, depth: arb, arc: Arc, residual: arb, errors: CauchyData) -> CauchyData:
    """Formula (10): from the errors of ψ and r ψ' at an arc's start, bound them all over it."""
    first, last = arc.ends
    rate = arb((last * depth.min(arb(1)).upper().sqrt()).max(arb(k)).upper())
    growth = rate * (last / first).log()
    value, moment = errors[0], errors[1] + residual * arc.measure
    return (
        value * growth.cosh() + moment * growth.sinh() / rate,
        value * growth.sinh() * rate + moment * growth.cosh(),
    )


def _sign(ball: arb) -> int:
    if not (ball > 0 or ball < 0):
        raise SignUndecided
    return 1 if ball > 0 else -1
