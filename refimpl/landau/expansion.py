"""The coefficients A_k and h^(k)_n by the Landau-level method."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from flint import acb, arb

from refimpl.landau import estimate, geometry, plan
from refimpl.landau.estimate import Estimate
from refimpl.landau.laguerre import DEFAULT_DIGITS, MAX_LEVELS, RadialArithmetic
from refimpl.landau.lowest import require_fixed_zeros
from refimpl.landau.orders import Run
from refimpl.landau.plan import Request
from refimpl.landau.shells import Cutoffs, Layout
from refimpl.limits import MAX_DIGITS, MAX_MODES, MAX_ORDER, whole_number
from refimpl.precision import bits_for, to_fraction, working_precision
from refimpl.problem import Mode, Problem, Series, Term, Value
from refimpl.problem.decimal_forms import round_up
from refimpl.progress import announce


def expand(
    problem: Problem,
    order: int,
    digits: int = 16,
    *,
    modes: int = 2,
    levels: int | None = None,
    cutoff: int | None = None,
    formula: str = "recurrence",
    element_digits: int | None = None,
    progress: bool = False,
) -> Series:
    """Return A_k and the h^(k)_n with |n1|, |n2| ≤ `modes`, for k = 1 … `order`.

    The cutoffs are chosen so that every estimated error is at most 10^-digits. To set them by hand,
    give `levels`, which keeps n < levels, or `cutoff`, which keeps the modes |k1|, |k2| ≤ cutoff.
    The elements of U(k) come from the stable "recurrence" or the paper's "sum", with every
    operation rounded to `element_digits` (300 by default; 16 means the 53 bits of a double).

    With any of those four set, the digits may be missed. The errors then say by how much: they are
    measured against a second run, with cutoffs and elements that are good enough.

    Parameters
    ----------
    problem : Problem
    order : int
    digits : int
        The error is at most 10^-digits.
    modes : int
    levels, cutoff : int, optional
    formula : {"recurrence", "sum"}
    element_digits : int, optional
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Series
        Its errors are estimated.

    Raises
    ------
    LimitError
        If the request is past a limit, or would not fit in memory.

    Examples
    --------
    >>> print(expand(Problem(), 3, 20).A(3))
    0.04044831824016127096 ± 4.0e-21 (estimated)
    >>> print(expand(Problem(), 3, 20, levels=20).A(3))
    0.04045 ± 2.3e-5 (estimated)
    """
    require_fixed_zeros(problem)
    order = whole_number("order", order, 1, MAX_ORDER)
    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    request = Request(problem, order, whole_number("modes", modes, 0, MAX_MODES))
    levels = None if levels is None else whole_number("levels", levels, 1, MAX_LEVELS)
    cutoff = None if cutoff is None else whole_number("cutoff", cutoff, 1, MAX_MODES)
    if (levels, cutoff, element_digits, formula) == (None, None, None, "recurrence"):
        return _as_series(request, digits, estimate.converge(request, digits, progress))

    usual = max(DEFAULT_DIGITS, digits + 40)
    arithmetic = RadialArithmetic(formula, usual if element_digits is None else element_digits)
    likely = _likely_digits(request, levels, cutoff) + 2
    # The reference need only be well ahead of the run that it measures.
    for goal in sorted({min(likely, digits), digits}):
        # Refuse, or say that it will be long, before the reference run.
        layout = _by_hand(request, plan.choose(request, goal)[1], digits, levels, cutoff)
        announce(progress, sum(plan.seconds(request, layout, arithmetic)), "the Landau run as set")
        reference = estimate.converge(request, goal, progress)
        layout = _by_hand(request, reference.run.cutoffs, digits, levels, cutoff)
        result = estimate.measure(request, layout, arithmetic, reference, progress)
        if result.digits() < reference.digits() - 1:
            break
    return _as_series(request, digits, result)


def _likely_digits(request: Request, levels: int | None, cutoff: int | None) -> float:
    """Return the digits that the tighter of the cutoffs set by hand is likely to allow."""
    first, second = geometry.rough_mode_steps(request.problem)
    narrow_side = abs((first * second.conjugate()).imag) / max(abs(first), abs(second))
    xi = math.inf if cutoff is None else ((cutoff + 1) * narrow_side) ** 2
    return plan.digits_reached(min(levels or math.inf, xi), request.order)


def _by_hand(
    request: Request, chosen: Cutoffs, digits: int, levels: int | None, cutoff: int | None
) -> Layout:
    bits = max(chosen.bits, bits_for(digits) + 20)
    cutoffs = replace(chosen, levels=levels or chosen.levels, box=cutoff, bits=bits)
    return plan.lay_out(request, cutoffs)


def _as_series(request: Request, digits: int, result: Estimate) -> Series:
    run, window = result.run, request.window or 0
    with working_precision(2 * run.cutoffs.bits):
        terms = tuple(
            _term(A, _shifted(run, h, window), error, digits)
            for A, h, error in zip(run.A, run.h, result.errors, strict=True)
        )
    return Series(
        request.problem, digits, window, False, "landau", "estimated", terms, result.details()
    )


def _shifted(run: Run, h: dict[Mode, acb], window: int) -> dict[Mode, acb]:
    """Move the centred solution to the problem's zeros, keeping the modes that a `Term` lists."""
    u, v = run.lowest.shift
    return {
        (n1, n2): h[n1, n2] * acb(-2 * (n1 * u + n2 * v)).exp_pi_i()
        for n1, n2 in sorted(h)
        if (n1, n2) > (0, 0) and max(n1, abs(n2)) <= window
    }


def _term(A: arb, h: dict[Mode, acb], error: arb, digits: int) -> Term:
    scale = 10**digits
    units = {
        mode: (round(to_fraction(z.real) * scale), round(to_fraction(z.imag) * scale))
        for mode, z in h.items()
    }
    rounding = Fraction(71, 100 * scale)  # half a unit in each of two parts
    return Term(
        Value.from_ball(arb(A.mid(), error), digits, "estimated"),
        {mode: parts for mode, parts in units.items() if any(parts)},
        round_up(to_fraction(error) + rounding),
    )
