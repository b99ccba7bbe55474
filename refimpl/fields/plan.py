"""The plan of one solve by Newton's method. It is all heuristic, and no bound depends on it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from refimpl.fields import cost
from refimpl.fields.equation import BallIterate, Iterate, LimbIterate
from refimpl.fields.observables import residual_digits
from refimpl.fields.relaxation import Relaxation
from refimpl.fields.torus import Torus
from refimpl.precision import working_precision
from refimpl.progress import Advance, unreported
from refimpl.spectral import NO_SYMMETRY
from refimpl.spectral.spectrum import Array, indices, odd_grid_for, reach_of

#: The digits that double precision gives at the start, and that each step adds.
START_DIGITS = 11
GAIN = 13

_SCOUTING_POINTS = 64 * 64


def stages(reached: float, target: float) -> list[float]:
    """Return the digits that each remaining step aims at."""
    count = math.ceil((target - reached) / GAIN)
    return [target - (target - reached) * left / count for left in reversed(range(count))]


def portion(advance: Advance, effort: float) -> Advance:
    """Return a reporter for the fractions of a piece of work that takes this effort."""
    return lambda share: advance(share * effort)


@dataclass(frozen=True, eq=False, repr=False)
class NewtonPlan:
    """For `digits` decimals the residual must fall to about 10^-target.

    `peak` is about the largest ν − 2εη, and `rough` is a first η. The grids are made for
    `widening` times the digits.
    """

    torus: Torus
    digits: int
    target: float
    peak: float
    rough: Array
    widening: float = 1

    @classmethod
    def make(cls, torus: Torus, digits: int, advance: Advance = unreported) -> NewtonPlan:
        """Take a quick look at the solution, and refuse one that will not fit in memory."""
        target, peak = cost.guess(torus, digits)
        cost.require_room(torus, target, peak, torus.symmetries()[0])
        # A grid of few points tells how many digits a large 𝒩² and a deep h will cost.
        first, second = (max(m, 1) for m in cost.newton_reach(torus, 2))
        shrink = min(1, math.sqrt(_SCOUTING_POINTS / (4 * first * second)))
        reach = shrink * first, shrink * second
        bits = cost.working_bits(torus, odd_grid_for(reach), 20, peak)
        is_small = cost.prefers_limbs(reach, bits, NO_SYMMETRY)
        scout = LimbIterate(torus, bits) if is_small else BallIterate(torus)
        relaxation = Relaxation(torus, scout.grid_for(reach), advance)
        rough, nu, peak = relaxation.solve(scout, np.zeros((1, 1), complex), peak)
        plan = cls(torus, digits, residual_digits(torus, digits, rough, nu) + 1, peak, rough)
        cost.require_room(torus, plan.target, peak, torus.symmetries()[0])
        cost.require_room(torus, plan.target, peak, torus.symmetry(plan.bits)[0])
        return plan

    def widened(self) -> NewtonPlan:
        """Return the plan to follow if this one's candidate falls short."""
        return replace(self, widening=1.25 * self.widening)

    def reach(self, digits: float) -> tuple[float, float]:
        """Return the reach of the modes that a residual of 10^-digits takes."""
        return cost.newton_reach(self.torus, digits * self.widening)

    @property
    def trusted(self) -> float:
        """The digits that the start in doubles is taken to have, until a step measures them."""
        return START_DIGITS if self.widening == 1 else 1

    @property
    def bits(self) -> int:
        """The working precision in the end."""
        shape = odd_grid_for(self.reach(self.target))
        return cost.working_bits(self.torus, shape, self.target, self.peak)

    def iterate(self) -> Iterate:
        """Return an η of zero, in the arithmetic that will be quicker."""
        torus, (symmetry, centred) = self.torus, self.torus.symmetry(self.bits)
        if cost.prefers_limbs(self.reach(self.target), self.bits, symmetry):
            return LimbIterate(torus, self.bits, symmetry, centred)
        return BallIterate(torus)

    def start(self, iterate: Iterate) -> Array:
        """Return the first η about the iterate's origin."""
        if not iterate.centred:
            return self.rough
        with working_precision(128):
            u, v = (float(x - x.mid().floor()) for x in self.torus.centroid())
        m1, m2 = indices(reach_of(self.rough))
        return np.asarray(self.rough * np.exp(2j * math.pi * (m1 * u + m2 * v)))

    def effort(self, digits: float) -> float:
        """Return the relative cost of evaluating the equation to these digits."""
        first, second = self.reach(digits)
        return (first + 1) * (second + 1) * math.pow(digits + 20, 1.5)

    @property
    def proof_effort(self) -> float:
        """That of the certificate."""
        return self.effort(self.target + 4)

    @property
    def total_effort(self) -> float:
        """That of the whole solve."""
        aims = (START_DIGITS, *stages(START_DIGITS, self.target))
        return sum(map(self.effort, aims)) + self.proof_effort
