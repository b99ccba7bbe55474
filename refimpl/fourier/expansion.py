"""The fast path from end to end: plan, run the recurrence, prove the errors, round."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import product

from flint import arb

from refimpl.errors import AccuracyError
from refimpl.fourier.density import density_of
from refimpl.fourier.ledger import BOUND_BITS, Ledger
from refimpl.fourier.pilot import measure_growth
from refimpl.fourier.plan import GUARD_DIGITS, Growth, Plan
from refimpl.fourier.terms import Rounding, normalisation
from refimpl.limits import MAX_DIGITS, MAX_MODES, MAX_ORDER, whole_number
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Problem, Series, Term, Value, require_problem
from refimpl.progress import announce, meter
from refimpl.spectral import Lattice
from refimpl.spectral.grid import CONSTANT_GUARD_BITS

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

    Parameters
    ----------
    problem : Problem
        The flux, the shape of the torus and the zeros.
    order : int
        The highest power of ε.
    digits : int
        The decimals wanted of every coefficient.
    modes : int, optional
        Keep only |n1|, |n2| ≤ modes. By default every mode that does not round to zero is kept.
    cutoff : int, optional
        Force the box of modes used in the products, in the lattice's reduced basis. The errors then
        stay proved but may exceed 10^-digits: see `Series.meets_digits`.
    progress : bool
        Whether a long run shows a forecast and a bar on standard error.

    Returns
    -------
    Series
        The A_k and h^(k)_n for k = 1 … `order`.

    Raises
    ------
    InputError
        If a count is not a whole number in its range.
    LimitError
        If the run would not fit in memory.
    AccuracyError
        If ever larger grids do not prove the digits.

    Examples
    --------
    >>> expand(Problem(), order=4, digits=20, cutoff=2).meets_digits
    False
    """
    require_problem(problem)
    order = whole_number("order", order, 1, MAX_ORDER)
    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    modes = None if modes is None else whole_number("modes", modes, 0, MAX_MODES)
    cutoff = None if cutoff is None else whole_number("cutoff", cutoff, 1, MAX_MODES)
    lattice = Lattice.reduced(problem)
    least = Plan.make(lattice, order, digits, modes, Growth.guess(lattice), cutoff=cutoff)
    if order == 1 and cutoff is None and modes is not None and modes < min(least.box):
        return _first_order(problem, digits, modes)
    least.require_memory()
    (growth, symmetry), margin = measure_growth(least), 0.0
    for _ in range(_ATTEMPTS):
        plan = Plan.make(lattice, order, digits, modes, growth, margin=margin, cutoff=cutoff)
        plan.require_memory(symmetry)
        announce(
            progress, plan.source_seconds() + sum(plan.seconds(symmetry)), "the Fourier series"
        )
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


def _first_order(problem: Problem, digits: int, window: int) -> Series:
    """Return h^(1)_n = |χ|²_n/2ξ_n, the paper's eq. (2.25), which needs no other mode."""
    span, table, bits = range(-window, window + 1), {}, bits_for(digits) + CONSTANT_GUARD_BITS
    with working_precision(bits):
        density, (a, b, c), scale = density_of(problem, 1), problem.xi_form(), 10**digits
        worst = Decimal(0)
        for n1, n2 in (n for n in product(span, span) if n > (0, 0)):
            xi = a * (n1 * n1) + b * (n1 * n2) + c * (n2 * n2)
            h = Value.from_ball(density.mode((n1, n2))[0] / (2 * xi), digits)
            units = int(Fraction(h.re) * scale), int(Fraction(h.im or 0) * scale)
            worst = max(worst, h.radius)
            if any(units):
                table[n1, n2] = units
        term = Term(Value.from_ball(arb(1), digits), table, worst)
    details = {"cutoffs": [window, window], "working_bits": bits}
    return Series(problem, digits, window, False, "fourier", "proved", (term,), details)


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
