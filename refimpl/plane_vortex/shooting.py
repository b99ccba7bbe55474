"""Finding the vortex by shooting from both ends. Nothing here is trusted: see `proof`.

The core is integrated outward from |φ| ≈ c r^q, and the tail inward from B ≈ C K0(r). Each runs in
its stable direction. Newton's method adjusts ln c² and ln C until they meet at the core's edge.
"""

from __future__ import annotations

import math

from flint import arb

from refimpl.errors import AccuracyError
from refimpl.plane_vortex.taylor import Piece, exact_polynomial, expand
from refimpl.precision import current_bits, working_precision
from refimpl.progress import Advance

_CORE_RADIUS = 0.5  # the series at the origin converges at least five times as far
_MAX_RISE = 8  # of u over a piece; the proof loses a factor exp(rise)
_GRID = 2**16  # radii are multiples of 1/_GRID, so that their sums are exact
_ROUGH_BITS = 64
_ROUGH_STEPS = 12
_NEWTON_LOSS = 20  # bits that a sweep's rounding and Newton's constant may cost


def terms_for(bits: int) -> int:
    """Return the length of each series. Steps then reach a quarter of the way to a singularity."""
    return bits // 2 + 4


def shoot(flux: int, bits: int, advance: Advance) -> list[Piece]:
    """Return pieces from the origin outward, which solve the equation to about `bits`."""
    unknowns = _rough_solution(flux)
    for level in _ladder(bits):
        with working_precision(level):
            unknowns, _ = _newton_step(flux, *unknowns)
        advance(2 * _cost(level))
    with working_precision(bits):
        inner, outer = _sweep(flux, *unknowns)
    advance(_cost(bits))
    return inner + outer[::-1]


def predicted_cost(bits: int) -> float:
    """Return the sum of what `shoot` reports as progress."""
    return 2 * sum(map(_cost, _ladder(bits))) + _cost(bits)


def _cost(bits: int) -> float:
    return float(bits**2.3)


def _ladder(bits: int) -> list[int]:
    """Return rising precisions, each within one Newton step of the last."""
    return [*_ladder(bits // 2 + _NEWTON_LOSS), bits] if bits > _ROUGH_BITS else []


def _rough_solution(flux: int) -> tuple[arb, arb]:
    """Start from a disc of uniform B = ½ with radius 2√q, the limit of a large winding."""
    with working_precision(_ROUGH_BITS):
        core = arb(flux - flux * math.log(4 * flux) - 0.8)
        unknowns = core, arb(2 * math.sqrt(flux) + math.log(flux) / 4 - 1.4)  # C K0(2√q) ≈ ¼
        for _ in range(_ROUGH_STEPS):
            unknowns, change = _newton_step(flux, *unknowns)
            if change < 2 ** (-_ROUGH_BITS / 2):
                return unknowns
    raise AccuracyError(f"the shooting did not settle for winding {flux}: please report this")


def _newton_step(flux: int, core: arb, tail: arb) -> tuple[tuple[arb, arb], float]:
    """Improve (ln c², ln C). Each side depends on one of them, so one nudge gives the Jacobian."""
    nudge, edge = arb(2) ** -(current_bits() // 2), _edge(flux)
    (u_in, m_in), (u_out, m_out), nudged_in, nudged_out = (
        side[-1].state(edge)
        for shift in (0, nudge)
        for side in _sweep(flux, core + shift, tail + shift)
    )
    du_in, dm_in = (nudged_in[0] - u_in).mid(), (nudged_in[1] - m_in).mid()
    du_out, dm_out = (nudged_out[0] - u_out).mid(), (nudged_out[1] - m_out).mid()
    scale = nudge / (du_in * dm_out - dm_in * du_out)
    core_change = ((u_out - u_in) * dm_out - (m_out - m_in) * du_out) * scale
    tail_change = ((u_out - u_in) * dm_in - (m_out - m_in) * du_in) * scale
    change = abs(float(core_change)) + abs(float(tail_change))
    return ((core + core_change).mid(), (tail + tail_change).mid()), change


def _edge(flux: int) -> arb:
    return arb(round(2 * math.sqrt(flux) * _GRID) / _GRID)


def _sweep(flux: int, core: arb, tail: arb) -> tuple[list[Piece], list[Piece]]:
    """Integrate to the core's edge from the origin, and from where |u| is below 2^-bits."""
    bits, edge, step = current_bits(), _edge(flux), arb(_CORE_RADIUS)
    lifted = 2 * flux * step.log()  # (r/step)^2q, not r^2q, multiplies the exponential
    exponent, growth = expand(arb(0), core.mid(), arb(0), 2 * flux, terms_for(bits))
    exponent[0] += lifted
    growth = [exponent[0].expm1(), *(coefficient * lifted.exp() for coefficient in growth[1:])]
    first = Piece(arb(0), step, 2 * flux, *(exact_polynomial(f, step) for f in (exponent, growth)))
    far = arb(2 * flux + math.ceil(bits * math.log(2)))
    amplitude = 2 * tail.exp()
    outermost = -amplitude * far.bessel_k(0), amplitude * far * far.bessel_k(1)
    return [first, *_march(step, first.state(step), edge)], _march(far, outermost, edge)


def _march(r: arb, state: tuple[arb, arb], goal: arb) -> list[Piece]:
    """Integrate from r, where (u, r u') is `state`, to the radius `goal`."""
    pieces = []
    while r != goal:
        value, slope = state[0].mid(), (state[1] / r).mid()
        exponent, growth = expand(r, value, slope, 0, terms_for(current_bits()))
        reach, left = _reach(exponent), float(goal - r)
        step = arb(math.copysign(min(reach, abs(left)), left))
        pieces.append(Piece(r, step, 0, *(exact_polynomial(f, step) for f in (exponent, growth))))
        r += step
        state = pieces[-1].state(r)
    return pieces


def _reach(exponent: list[arb]) -> float:
    """Return a step at which the last terms fall below the precision, relative to a small u."""
    tolerance = abs(exponent[0]).min(arb(1)) * arb(2) ** -current_bits()
    last = range(len(exponent) - 4, len(exponent))
    limits = [float((tolerance / exponent[k].abs_upper()).root(k)) for k in last]
    reach = min(*limits, float(_MAX_RISE / abs(exponent[1])))
    if not reach * _GRID >= 1:
        raise AccuracyError("the shooting ran into a singularity: please report this")
    return math.floor(reach * _GRID) / _GRID
