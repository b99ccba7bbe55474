"""Running the routes, and comparing their coefficients in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction

from refimpl import landau, methods
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.problem import Mode, Problem, Series, Value
from refimpl.problem.decimal_forms import decimals_within, round_up
from refimpl.witnesses.report import Agreement, CrossCheck

#: The name of a coefficient, and two routes' values of it.
Comparison = tuple[str, Value, Value]

_ALWAYS_COMPARED = 2


def crosscheck(
    problem: Problem,
    order: int,
    digits: int = 16,
    *,
    modes: int = 2,
    levels: int | None = None,
    cutoff: int | None = None,
    progress: bool = False,
) -> CrossCheck:
    """Compare A_k and the modes |n1|, |n2| ≤ `modes` between the Fourier and Landau methods.

    The first order of both is also held against SymPy's closed form, if there is one. The check
    passes if every difference is at most 10^-digits, whatever errors the routes state, and also
    lies within those errors. Each route computes one more decimal, so that rounding cannot decide.

    Parameters
    ----------
    problem : Problem
    order : int
        Compare the orders from 1 to this one.
    digits : int
        The decimals that must agree.
    modes : int
        The window of modes.
    levels, cutoff : int, optional
        Set the Landau method's cutoffs by hand.
    progress : bool
        Show progress bars on standard error.

    Returns
    -------
    CrossCheck
        It is true if it passed.

    Raises
    ------
    LimitError
        If the request is past a limit of either method.

    Examples
    --------
    >>> crosscheck(Problem(), order=3, digits=12).passed
    True
    >>> crosscheck(Problem(), order=3, digits=12, levels=20).passed
    False
    """
    digits = whole_number("digits", digits, 1, MAX_DIGITS - 1)
    # The Landau method has the narrower limits, so it goes first and any refusal comes at once.
    second = landau.expand(
        problem, order, digits + 1, modes=modes, levels=levels, cutoff=cutoff, progress=progress
    )
    first = methods.series(problem, order, digits + 1, modes=modes, progress=progress)
    orders = tuple(
        _agreement(k, _between(first, second, k), digits) for k in range(1, second.order + 1)
    )
    return CrossCheck(digits, orders, *_against_closed_form(first, second, digits), first, second)


def _modes(first: Series, second: Series, order: int) -> list[Mode]:
    """Return one of each pair ±n in the window, but for far modes that are zero in both series."""
    near = range(-_ALWAYS_COMPARED, _ALWAYS_COMPARED + 1)
    modes = {(n1, n2) for n1 in near for n2 in near}
    modes |= {*first.terms[order - 1].h, *second.terms[order - 1].h}
    return sorted(n for n in modes if n > (0, 0) and max(map(abs, n)) <= second.modes)


def _between(first: Series, second: Series, order: int) -> Iterator[Comparison]:
    yield "A", first.A(order), second.A(order)
    for n1, n2 in _modes(first, second, order):
        yield f"h({n1},{n2})", first.h(order, n1, n2), second.h(order, n1, n2)


def _against_closed_form(
    first: Series, second: Series, digits: int
) -> tuple[Agreement | None, str]:
    from refimpl import exact

    skipped = "first order was not held against SymPy"
    if not second.modes:
        return None, f"{skipped}: no mode was asked for"
    one = Value(Decimal(1), None, Decimal(0))
    comparisons = [("A", series.A(1), one) for series in (first, second)]
    try:
        for n1, n2 in _modes(first, second, 1):
            value = exact.first_order_value(first.problem, n1, n2, digits + 1)
            comparisons += [(f"h({n1},{n2})", s.h(1, n1, n2), value) for s in (first, second)]
    except exact.NoClosedForm as reason:
        return None, f"{skipped}: {reason}"
    return _agreement(1, comparisons, digits), ""


def _agreement(order: int, comparisons: Iterable[Comparison], digits: int) -> Agreement:
    listed, scale = list(comparisons), 10 ** (digits + 1)
    worst, *pair = max(listed, key=lambda item: _squared_distance(item[1], item[2]))
    difference = round_up(_root_up(_squared_distance(*pair), 100 * scale))
    agreed = decimals_within(Fraction(difference)) if difference else digits + 1
    within_errors = all(ours.contains(theirs) for _, ours, theirs in listed)
    passed = within_errors and agreed >= digits
    return Agreement(order, difference, agreed, worst if difference else "", within_errors, passed)


def _squared_distance(ours: Value, theirs: Value) -> Fraction:
    parts = (ours.re, theirs.re), (ours.im or 0, theirs.im or 0)
    return sum(((Fraction(a) - Fraction(b)) ** 2 for a, b in parts), Fraction(0))


def _root_up(square: Fraction, scale: int) -> Fraction:
    """Return the square root, rounded up to a multiple of 1/scale."""
    units = math.ceil(square * scale**2)
    return Fraction(math.isqrt(units - 1) + 1 if units else 0, scale)
