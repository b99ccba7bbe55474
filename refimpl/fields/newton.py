"""Newton's method at a fixed ε.

Each step evaluates the residual in high precision and solves for the correction in double
precision, which gains about 13 digits. So each step needs only the grid and the precision of the
digits that it will reach.
"""

from __future__ import annotations

import math

from flint import arb

from refimpl.fields.approximant import Approximant, decimals_for
from refimpl.fields.equation import Iterate
from refimpl.fields.observables import residual_digits
from refimpl.fields.plan import GAIN, START_DIGITS, NewtonPlan, portion, stages
from refimpl.fields.relaxation import Relaxation
from refimpl.precision import bits_for, working_precision
from refimpl.progress import Advance
from refimpl.spectral.spectrum import resolved_by, total

_SPARE_STEPS = 4


def newton(plan: NewtonPlan, advance: Advance) -> tuple[Approximant, float]:
    """Return a candidate, and the digits to which its residual should vanish."""
    torus, eta, peak = plan.torus, plan.iterate(), plan.peak
    rough = plan.start(eta)
    coarse, shape = (eta.grid_for(plan.reach(aim)) for aim in (2, min(START_DIGITS, plan.target)))
    if math.prod(coarse) > 4 * rough.size:  # the plan's look was far coarser still
        rough, _, peak = Relaxation(torus, coarse, advance).solve(eta, rough, peak)
    rough, rough_nu, peak = Relaxation(torus, shape, advance).solve(eta, rough, peak)
    advance(plan.effort(START_DIGITS))
    target = residual_digits(torus, plan.digits, rough, rough_nu) + 1
    eta.refine(shape, START_DIGITS + 4, peak)
    eta.add(rough, 0)
    nu, reached = arb(rough_nu), plan.trusted
    for _ in range(len(stages(reached, target)) + _SPARE_STEPS):
        if reached >= target:
            break
        aim = stages(reached, target)[0]
        shape = eta.grid_for(plan.reach(aim))
        eta.refine(shape, aim, peak)
        nu, before = _step(eta, nu, aim, portion(advance, plan.effort(aim)))
        reached = min(aim, before + GAIN + 1, 2 * before + 1)
    decimals = decimals_for(torus, resolved_by(shape), target)
    return Approximant.of(torus, eta.rounded(10**decimals), nu, decimals), target


def _step(eta: Iterate, nu: arb, aim: float, advance: Advance) -> tuple[arb, float]:
    """Correct η. Return the new ν, and the digits to which the residual vanished before."""
    miss = eta.miss(nu, advance)
    size = float(total(abs(miss.residual))) or 1e-300
    before = -math.log10(size) - miss.exponent * math.log10(2)
    # The linear solve need gain only what is still missing.
    tolerance = 10.0 ** -min(max(aim - before + 3, 3), 15)
    relaxation = Relaxation(eta.torus, (miss.density.shape[0], miss.density.shape[1]), advance)
    step, shift = relaxation.correction(miss.density, miss.residual, tolerance)
    eta.add(step, miss.exponent)
    with working_precision(bits_for(aim) + 128):
        return (nu - miss.log_mean + arb(shift) * arb((1, miss.exponent))).mid(), before
