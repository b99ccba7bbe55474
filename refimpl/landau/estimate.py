"""Measuring the error of a run against a finer one, and refining until the digits are met."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import acb, arb
from mpmath.libmp import BACKEND

from refimpl.errors import AccuracyError
from refimpl.landau import plan
from refimpl.landau.laguerre import DEFAULT_DIGITS, RadialArithmetic
from refimpl.landau.lowest import lowest_state
from refimpl.landau.orders import Run, solve
from refimpl.landau.plan import Request
from refimpl.landau.shells import Cutoffs, Layout, ShellTable
from refimpl.precision import working_precision
from refimpl.progress import Advance, announce, meter

#: The estimate must stay under 10^-digits/5, which leaves room for rounding to `digits` decimals.
_ROUNDING_DIGITS = 0.7
_MARGIN_DIGITS = 1
_SAFETY = 2
_ATTEMPTS = 6
_SECONDS_WORTH_A_PILOT = 2


@dataclass(frozen=True)
class Estimate:
    """A run, how its elements were computed, and the error of each order from 1 up."""

    run: Run
    arithmetic: RadialArithmetic
    errors: list[arb]

    def digits(self) -> float:
        """Return the digits that every order reaches."""
        return -_log10(max(self.errors))

    def whole_digits(self) -> float:
        """Return the digits that the largest h has before the decimal point."""
        with working_precision(64):
            return _log10(_largest([acb(1), *(z for h in self.run.h for z in h.values())]))

    def details(self) -> dict[str, Any]:
        """Return the cutoffs and the working precision, as JSON data."""
        cutoffs, modes = self.run.cutoffs, self.run.h[0]
        return {
            "levels": cutoffs.levels,
            "cutoff": max((max(map(abs, mode)) for mode in modes), default=0),
            "modes_held": len(modes),
            "working_bits": cutoffs.bits,
            "formula": self.arithmetic.formula,
            "element_digits": self.arithmetic.digits,
            "mpmath_backend": BACKEND,
        }


def converge(request: Request, digits: float, progress: bool) -> Estimate:
    """Choose the cutoffs, and return a run whose estimated error is below 10^-digits/5.

    A cheap pilot run shows how far this problem falls short of the prediction, as one with
    growing coefficients does. The goal is raised by that much, and again after any miss.
    """
    target = digits + _ROUNDING_DIGITS
    goal = max(target + _MARGIN_DIGITS, plan.LEAST_DIGITS)
    layout = plan.lay_out(request, plan.choose(request, goal)[1])
    trial = max(goal / 3, plan.LEAST_DIGITS)
    tabulating, solving = plan.seconds(request, layout, _default_arithmetic(layout.cutoffs))
    announce(progress, tabulating + 2 * solving, "the Landau method")
    if tabulating + solving > _SECONDS_WORTH_A_PILOT and 1.5 * trial < goal:
        pilot = _attempt(request, trial, progress, "Pilot run")
        goal += max(trial - pilot.digits() - _MARGIN_DIGITS / 2, pilot.whole_digits())
    for _ in range(_ATTEMPTS):
        estimate = _attempt(request, goal, progress, "Main run")
        # What the plan neglects at `goal` is relative to the largest coefficient.
        shortfall = max(target - estimate.digits(), target + estimate.whole_digits() - goal)
        if shortfall <= 0:
            return estimate
        goal += shortfall + _MARGIN_DIGITS
    raise AccuracyError(
        f"the Landau method reached only {estimate.digits():.0f} digits with "
        f"{estimate.run.cutoffs.levels} levels: ask for fewer digits or a lower order"
    )


def _attempt(request: Request, goal: float, progress: bool, name: str) -> Estimate:
    """Return the finer of two runs, with the error that the coarser one is seen to have.

    They differ in levels, modes and precision at once, so the difference covers all three.
    """
    coarser, finer = plan.choose(request, goal)
    layout, arithmetic = plan.lay_out(request, finer), _default_arithmetic(finer)
    coarse, fine = _runs(request, layout, arithmetic, [coarser], progress, name)
    with working_precision(finer.bits):
        seen = _distances(request, coarse, fine)
        unseen = _beyond_the_modes(request, coarse, fine)
        rounding = arb(2) ** -coarser.bits
        errors = [(_SAFETY * (a + b) + rounding).upper() for a, b in zip(seen, unseen, strict=True)]
    # An order inherits the errors of those below it, even if its own difference is small by luck.
    return Estimate(fine, arithmetic, list(itertools.accumulate(errors, max)))


def _default_arithmetic(cutoffs: Cutoffs) -> RadialArithmetic:
    """Return the recurrence at the paper's 300 digits, or more if the contractions carry more."""
    digits = max(DEFAULT_DIGITS, math.ceil(cutoffs.bits * math.log10(2)) + 20)
    return RadialArithmetic("recurrence", digits)


def measure(
    request: Request,
    layout: Layout,
    arithmetic: RadialArithmetic,
    reference: Estimate,
    progress: bool,
) -> Estimate:
    """Run with given cutoffs and elements, however poor, and measure that against a reference."""
    (run,) = _runs(request, layout, arithmetic, [], progress, "Run as set")
    with working_precision(max(run.cutoffs.bits, reference.run.cutoffs.bits)):
        pairs = zip(_distances(request, run, reference.run), reference.errors, strict=True)
        return Estimate(run, arithmetic, [(seen + unseen).upper() for seen, unseen in pairs])


def _runs(
    request: Request,
    layout: Layout,
    arithmetic: RadialArithmetic,
    others: Sequence[Cutoffs],
    show: bool,
    name: str,
) -> list[Run]:
    """Solve within each of the `others`, then within the layout's cutoffs, from one table."""
    tabulating, solving = plan.seconds(request, layout, arithmetic)
    label = f"{name}, {layout.cutoffs.levels} Landau levels"
    with meter(show, tabulating + solving * (1 + len(others)), label) as advance:
        table = ShellTable(layout, arithmetic, _scaled(advance, tabulating))
        # Elements ruined by cancellation can be huge, and must not magnify our own rounding.
        own = replace(layout.cutoffs, bits=layout.cutoffs.bits + table.excess)
        lowest = lowest_state(request.problem, own.bits + 8)
        step = _scaled(advance, solving)
        return [solve(table, cutoffs, lowest, request.order, step) for cutoffs in (*others, own)]


def _scaled(advance: Advance, cost: float) -> Advance:
    return lambda share: advance(share * cost)


def _distances(request: Request, run: Run, finer: Run) -> Iterator[arb]:
    """Yield each order's largest difference in A_k and the window, or its total in the state."""
    for k in range(request.order):
        if request.window is None:
            difference = finer.c[k + 1].copy()
            difference[: len(run.levels)] -= run.c[k + 1]
            yield sum((abs(entry.mid()) for entry in np.ravel(difference)), arb(0)).mid()
        else:
            ours, theirs = run.h[k], finer.h[k]
            modes = (n for n in {*ours, *theirs} if max(map(abs, n)) <= request.window)
            differences = [ours.get(n, acb(0)) - theirs.get(n, acb(0)) for n in modes]
            yield _largest([*differences, acb(run.A[k] - finer.A[k])])


def _beyond_the_modes(request: Request, coarse: Run, fine: Run) -> Iterator[arb]:
    """Yield a bound for modes of the window that neither run holds: the size of the outer ones."""
    beyond = request.window is not None and request.window_radius() ** 2 > fine.cutoffs.xi
    for inner, outer in zip(coarse.h, fine.h, strict=True):
        yield _largest(outer[n] for n in outer.keys() - inner.keys() if beyond)


def _largest(numbers: Iterable[acb]) -> arb:
    return max((abs(number.mid()).mid() for number in numbers), default=arb(0))


def _log10(number: arb) -> float:
    with working_precision(64):
        return float(number.log()) / math.log(10)
