"""The fast path from end to end: plan, run the recurrence, prove the errors, round."""

from __future__ import annotations

from dataclasses import replace

from refimpl.errors import AccuracyError
from refimpl.fourier.ledger import BOUND_BITS, Ledger
from refimpl.fourier.pilot import measure_growth
from refimpl.fourier.plan import GUARD_DIGITS, Growth, Plan
from refimpl.fourier.rounding import Rounding, normalisation
from refimpl.limits import MAX_DIGITS, MAX_MODES, MAX_ORDER, whole_number
from refimpl.precision import working_precision
from refimpl.problem import Problem, Series, Term, Value
from refimpl.progress import announce, meter
from refimpl.spectral import Lattice

_ATTEMPTS = 8


def expand(
    problem: Problem,
    order: int,
    digits: int = 16,
    *,
    modes: int | None = None,
    cutoff: int | None = None,
    progress: bool = False,
) -> Series:
    """Return the series with proved errors, by products on a grid.

    `modes` keeps only |n1|, |n2| ≤ modes; without it, every mode that matters is kept. `cutoff`
    forces the box of modes used in the products, in the lattice's reduced basis. The errors then
    stay proved but may exceed 10^-digits: see `Series.meets_digits`.
    """
    order = whole_number("order", order, 1, MAX_ORDER)
    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    modes = None if modes is None else whole_number("modes", modes, 0, MAX_MODES)
    cutoff = None if cutoff is None else whole_number("cutoff", cutoff, 1, MAX_MODES)
    lattice = Lattice.reduced(problem)
    least = Plan.make(lattice, order, digits, modes, Growth.guess(lattice), cutoff=cutoff)
    least.require_memory()
    (growth, symmetry), margin = measure_growth(least), 0.0
    for _ in range(_ATTEMPTS):
        plan = Plan.make(lattice, order, digits, modes, growth, margin=margin, cutoff=cutoff)
        plan.require_memory(symmetry)
        announce(progress, sum(plan.seconds(symmetry)), "the Fourier series")
        try:
            result, shortfall = _run(plan, progress)
        except OverflowError:
            growth = replace(growth, size=2 * growth.size + 6, size_rate=1.5 * growth.size_rate)
            continue
        if shortfall <= 0 or cutoff is not None:
            return result
        # Once errors pass 1 they feed on themselves, and the shortfall overstates what is missing.
        margin += 2 + 1.3 * min(shortfall, digits + margin + order * growth.error_rate / 4)
    raise AccuracyError(
        f"{_ATTEMPTS} ever larger grids did not prove {digits} digits at order {order}: "
        "lower the order or the digits"
    )


def _run(plan: Plan, progress: bool) -> tuple[Series, float]:
    """Return the series, and the digits by which its proved error misses the guard digits."""
    ledger = Ledger.open(plan)
    grid, costs = ledger.grid, plan.seconds(ledger.grid.symmetry)
    plan.require_memory(grid.symmetry)
    rounding, tables = Rounding(grid, plan.digits, plan.modes), []
    with meter(progress, sum(costs), "Fourier series") as advance:
        for step, cost in zip(ledger.run(plan.order), costs, strict=True):
            tables.append(rounding.rounded(step.h))
            advance(cost)
    errors = ledger.errors()
    constants = normalisation(grid, ledger.slope_means, errors.mean)
    with working_precision(BOUND_BITS):
        h_errors = [error / 2 for error in errors.wiggle[1:]]
        worst = max(ball.upper() for ball in [*h_errors, *(a.rad() for a in constants)])
        shortfall = float(worst.log_base(10)) + plan.digits + GUARD_DIGITS
    terms = tuple(
        Term(Value.from_ball(constant, plan.digits), table, rounding.error(error))
        for constant, table, error in zip(constants, tables, h_errors, strict=True)
    )
    reach = max((max(n1, abs(n2)) for table in tables for n1, n2 in table), default=0)
    details = {
        "cutoffs": list(plan.box),
        "mode_basis": [list(plan.lattice.given_mode(*m)) for m in ((1, 0), (0, 1))],
        "symmetry": grid.symmetry.name,
        "points": len(grid.orbits),
        "working_bits": plan.numbers.fraction_bits,
        "estimated_bytes": int(plan.memory(grid.symmetry)),
    }
    window = reach if plan.modes is None else plan.modes
    complete = plan.modes is None
    problem = plan.lattice.problem
    return Series(
        problem, plan.digits, window, complete, "fourier", "proved", terms, details
    ), shortfall
