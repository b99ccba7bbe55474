"""Checking a table of series coefficients, order by order, in exact arithmetic."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from flint import acb

from refimpl.compare import shown_digits
from refimpl.compare.coefficient_tables import Coefficient, Exact, find_coefficients
from refimpl.compare.conventions import CENTRE, NO_SHIFT, Conventions, as_options
from refimpl.compare.reports import Match, OrderError, SeriesCheck
from refimpl.errors import InputError
from refimpl.methods import series
from refimpl.precision import bits_for, to_fraction, working_precision
from refimpl.problem import Mode, Pair, Problem, Series
from refimpl.problem.decimal_forms import decimals_within, round_up
from refimpl.readers import Contents

_GUARD_DIGITS = 4
_ROOT_BITS = 64
_SAMPLED = 300
_IMPROVEMENT_OF_A_SERIES = 100


def check_coefficients(
    contents: Contents,
    problem: Problem,
    tolerance: Fraction,
    conventions: Conventions,
    *,
    diagnose: bool,
    progress: bool,
) -> SeriesCheck:
    """Compare a table with a series that is finer than both its digits and the tolerance."""
    changes = conventions.changes()
    if extra := {k: v for k, v in changes.items() if k not in ("transposed", "origin")}:
        raise InputError(f"{as_options(extra)} has no meaning for coefficients: leave it out")
    given, digits, account = find_coefficients(contents)
    reference = series(
        problem,
        max(1, *(coefficient.order for coefficient in given)),
        shown_digits.reference_digits(tolerance, digits) + _GUARD_DIGITS,
        modes=max(1, *(abs(n) for coefficient in given for n in coefficient.mode or (0,))),
        progress=progress,
    )
    expected = [_expected(reference, coefficient, conventions) for coefficient in given]
    errors = [_distance(c.value, value) for c, value in zip(given, expected, strict=True)]
    slack = Fraction(reference.max_error) * Fraction(101, 100)  # covers the phases of a shift
    worst = max(range(len(given)), key=errors.__getitem__)
    missed = sum(error + slack > tolerance for error in errors)
    result = SeriesCheck(
        passed=not missed,
        source=contents.name,
        problem=problem,
        tolerance=shown_digits.rounded(tolerance, 10),
        max_error=shown_digits.supported(errors[worst], slack),
        rms_error=shown_digits.supported(shown_digits.root_mean_square(errors), slack),
        correct_digits=decimals_within(errors[worst] + slack),
        reference_error=round_up(slack),
        bound=reference.bound,
        conventions=changes,
        matches=(),
        notes=(),
        read=account,
        coefficients=len(given),
        missed=missed,
        worst=f"order {given[worst].order}, {given[worst]}",
        orders=tuple(_by_order(given, expected, errors, slack)),
    )
    if result.passed or not diagnose:
        return result
    goal = max(tolerance, errors[worst] / _IMPROVEMENT_OF_A_SERIES) - slack
    matches = tuple(itertools.islice(_matches(reference, given, conventions, goal, slack), 1))
    notes = () if matches else tuple(_hints(reference, given, expected, goal, conventions))
    return replace(result, matches=matches, notes=notes)


def _expected(reference: Series, given: Coefficient, conventions: Conventions) -> Exact:
    if given.order == 0:
        return Fraction(0), Fraction(0)
    if given.mode is None:
        return Fraction(reference.A(given.order).re), Fraction(0)
    mode = (given.mode[1], given.mode[0]) if conventions.transposed else given.mode
    value = reference.h(given.order, *mode)
    re, im = Fraction(value.re), Fraction(value.im or 0)
    if conventions.origin == NO_SHIFT:
        return re, im
    size = decimals_within(1 / (1 + abs(re) + abs(im)))
    cosine, sine = _phase(mode, conventions.origin, bits_for(reference.digits + size) + 64)
    return re * cosine - im * sine, re * sine + im * cosine


@functools.lru_cache(maxsize=4096)
def _phase(mode: Mode, origin: Pair, bits: int) -> Exact:
    """Return exp(2πi n·origin), the factor of a mode when the origin moves there."""
    with working_precision(bits):
        phase = acb(2 * (mode[0] * origin[0].ball() + mode[1] * origin[1].ball())).exp_pi_i()
    return to_fraction(phase.real), to_fraction(phase.imag)


def _distance(first: Exact, second: Exact = (Fraction(0), Fraction(0))) -> Fraction:
    """Return |first − second|: exactly if that is real or imaginary, and else rounded up."""
    re, im = first[0] - second[0], first[1] - second[1]
    if not (re and im):
        return abs(re + im)
    top, bottom = (re * re + im * im).as_integer_ratio()
    return Fraction(math.isqrt(top * bottom << 2 * _ROOT_BITS) + 1, bottom << _ROOT_BITS)


def _by_order(
    given: Sequence[Coefficient], expected: list[Exact], errors: list[Fraction], slack: Fraction
) -> Iterator[OrderError]:
    ordered = sorted(range(len(given)), key=lambda i: given[i].order)
    for order, group in itertools.groupby(ordered, key=lambda i: given[i].order):
        rows = list(group)
        worst = max(rows, key=errors.__getitem__)
        error, largest = errors[worst] + slack, max(_distance(expected[i]) for i in rows)
        yield OrderError(
            order=order,
            coefficients=len(rows),
            max_error=shown_digits.supported(errors[worst], slack),
            correct_digits=decimals_within(error),
            significant_digits=decimals_within(error / largest) if largest else 0,
            worst=str(given[worst]),
        )


def _error_within(
    reference: Series, given: Sequence[Coefficient], conventions: Conventions, goal: Fraction
) -> Fraction | None:
    """Return the largest error, or None as soon as one is past the goal."""
    largest = Fraction(0)
    for coefficient in itertools.chain(given[:: len(given) // _SAMPLED + 1], given):
        error = _distance(coefficient.value, _expected(reference, coefficient, conventions))
        if (largest := max(largest, error)) > goal:
            return None
    return largest


def _matches(
    reference: Series, given: list[Coefficient], asked: Conventions, goal: Fraction, slack: Fraction
) -> Iterator[Match]:
    origins = (asked.origin, NO_SHIFT, CENTRE, (CENTRE[0], NO_SHIFT[1]), (NO_SHIFT[0], CENTRE[1]))
    options = [Conventions(transposed=t, origin=o) for t in (False, True) for o in origins]
    for other in sorted(options, key=lambda other: len(other.changes(asked))):
        error = None if other == asked else _error_within(reference, given, other, goal)
        if error is not None:
            yield Match(other.changes(asked), round_up(error + slack))


def _hints(
    reference: Series,
    given: list[Coefficient],
    expected: list[Exact],
    goal: Fraction,
    conventions: Conventions,
) -> Iterator[str]:
    """Name a slip that no option stands for."""

    def scaled(re: Fraction | int, im: Fraction | int) -> list[Coefficient]:
        return [
            replace(c, value=(c.value[0] * re, c.value[1] * im)) if c.mode else c for c in given
        ]

    half = Fraction(1, 2)
    slips: dict[str, tuple[Fraction | int, Fraction | int]] = {
        "with h conjugated: the modes here multiply exp(+2πi(n1 u + n2 v))": (1, -1),
        "with the sign of h changed: here |φ|² = 𝒩² exp(−2h) |χ|²": (-1, -1),
        "with h halved": (half, half),
        "with h multiplied by −1/2: here |φ|² = 𝒩² exp(−2h) |χ|²": (-half, -half),
    }
    for words, factors in slips.items():
        error = _error_within(reference, scaled(*factors), conventions, goal)
        if error is not None:
            ceiling = shown_digits.short(error + Fraction(reference.max_error))
            yield f"It matches to {ceiling} {words}."
            return
    if any(value[1] for value in expected) and not any(c.value[1] for c in given):
        yield "The table has no imaginary parts, but this problem's coefficients are complex."
