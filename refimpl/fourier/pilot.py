"""A short, coarse run that shows the planner how fast the terms and the error bound grow."""

from __future__ import annotations

from dataclasses import replace

from flint import arb

from refimpl.fourier.bounds import propagate
from refimpl.fourier.ledger import BOUND_BITS, Ledger
from refimpl.fourier.plan import Growth, Plan
from refimpl.precision import bits_for, working_precision
from refimpl.spectral import Format, Symmetry

_PILOT_ORDER = 16


def measure_growth(least: Plan) -> tuple[Growth, Symmetry]:
    """Return the growth and the likely symmetry, for a plan at least as large as `least`."""
    ledger = _coarse_run(least)
    order = len(ledger.sigmas)
    with working_precision(BOUND_BITS):
        nothing, seed = [arb(0)] * (order + 1), arb(2) ** -(10**6)
        steps = [arb(0), seed, *nothing]
        response = propagate(ledger.sigmas, nothing, steps, least.lattice.least_xi())
        errors = [float((error / seed).log_base(10)) for error in response.wiggle[1:]]
        sizes = [float((slope.norm + 1).log_base(10)) for slope in ledger.slopes]
    half = (order + 1) // 2
    span = max(1, order - half)
    size_rate = (max(sizes) - max(sizes[:half])) / span
    size = max(0.0, *(value - size_rate * k for k, value in enumerate(sizes, 1)))
    error_rate = max(size_rate, (errors[-1] - errors[half - 1]) / span)
    return Growth(size, size_rate, error_rate), ledger.grid.symmetry


def _coarse_run(least: Plan) -> Ledger:
    order = min(least.order, _PILOT_ORDER)
    pilot = Plan.make(least.lattice, order, 1, 0, Growth(0, 0, 0))
    integer_bits = 16 + bits_for(order * Growth.guess(least.lattice).error_rate)
    while True:
        numbers = Format.choose(integer_bits, 60, max(order, *pilot.box) + 1)
        plan = replace(pilot, numbers=numbers)
        plan.require_memory()
        ledger = Ledger.open(plan)
        least.require_memory(ledger.grid.symmetry)
        try:
            for _ in ledger.run(order):
                pass
        except OverflowError:
            integer_bits *= 2
        else:
            return ledger
