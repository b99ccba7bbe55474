"""From the elements to the coefficients: the Landau method run at several precisions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from refimpl import landau
from refimpl.cancellation.arithmetic import MIN_DIGITS
from refimpl.cancellation.truth import listed
from refimpl.display import caption_of, html_table
from refimpl.errors import InputError
from refimpl.limits import MAX_DIGITS, MAX_MODES, whole_number
from refimpl.methods import series
from refimpl.problem import Problem, Series, require_problem
from refimpl.problem.decimal_forms import decimal_of, error_text, round_up
from refimpl.problem.frames import data_frame
from refimpl.progress import meter

PRECISIONS = (16, 32, 64, 128, 256, 300)
FORMULAS = ("sum", "recurrence")
#: Differences are resolved this far below the digits asked.
_FINER = 4


@dataclass(frozen=True, repr=False)
class EndToEnd:
    """How the rounding of the elements reaches h^(k), order by order.

    `errors[p][k − 1]` is the largest change in h^(k)_n, over |n1|, |n2| ≤ `modes`, when elements
    computed with p digits replace accurate ones. It is resolved to 10^-(digits + 4). The cutoffs
    are the same in both runs; `truncation[k − 1]` is what they cost, against the proved Fourier
    coefficients.
    """

    problem: Problem
    digits: int
    levels: int
    cutoff: int
    modes: int
    formula: str
    errors: Mapping[int, tuple[Decimal, ...]]
    truncation: tuple[Decimal, ...]

    def first_wrong(self, precision: int | None) -> int | None:
        """Return the first order that a precision spoils, by more than 10^-digits, if any.

        For None, return the first order that the cutoffs spoil.
        """
        if precision is not None and precision not in self.errors:
            raise InputError(f"there was no run with {precision} digits: add it to the precisions")
        errors = self.truncation if precision is None else self.errors[precision]
        allowed = decimal_of(1, self.digits)
        return next((order for order, error in enumerate(errors, 1) if error > allowed), None)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Yield the errors as a table with a row for each order, the header first."""
        yield "order", *(f"{precision} digits" for precision in self.errors), "truncation"
        for order, row in enumerate(zip(*self.errors.values(), self.truncation, strict=True), 1):
            yield order, *map(error_text, row)

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each order. `exact` keeps every digit."""
        header = next(self.rows())
        errors = zip(*self.errors.values(), self.truncation, strict=True)
        rows = (dict(zip(header, (k, *row), strict=True)) for k, row in enumerate(errors, 1))
        return data_frame(rows, exact=exact)

    def __repr__(self) -> str:
        return (
            f"<Error in h^(k) from the {self.formula} for the elements, with {self.levels} levels "
            f"and modes up to {self.cutoff}; {self.problem}>"
        )

    def _repr_html_(self) -> str:
        return html_table(caption_of(self), self.rows(), header=True)


def end_to_end(
    problem: Problem | None = None,
    order: int = 30,
    digits: int = 16,
    *,
    precisions: Iterable[int] = PRECISIONS,
    formula: str = "sum",
    levels: int = 151,
    cutoff: int = 10,
    modes: int = 2,
    progress: bool = False,
) -> EndToEnd:
    """Run the Landau method with elements of each precision, and see where h^(k) goes wrong.

    The elements come from the paper's "sum" or the Laguerre "recurrence", with unbounded exponents;
    16 digits stand for the 53 bits of a double. The defaults are the paper's run: one vortex on the
    square, order 30 and n ≤ 150. `cutoff` is the largest Fourier mode kept, which it leaves open.

    Parameters
    ----------
    problem : Problem, optional
        By default one vortex on the square.
    order : int
        The last order.
    digits : int
        An error past 10^-digits counts as wrong.
    precisions : iterable of int
        The digits with which the elements are computed, in each run.
    formula : {"sum", "recurrence"}
        How they are computed.
    levels, cutoff : int
        The Landau levels, and the largest Fourier mode, that are kept.
    modes : int
        The largest |n1| and |n2| that are compared.
    progress : bool
        Show a progress bar.

    Returns
    -------
    EndToEnd
        The error at each order, for each precision.

    Raises
    ------
    InputError
        If an argument cannot be understood.
    LimitError
        If the request is past a limit.

    Examples
    --------
    >>> result = end_to_end(order=3, digits=8, precisions=[5, 20], levels=25, cutoff=3)
    >>> result.first_wrong(5), result.first_wrong(20)
    (1, None)
    """
    problem = Problem() if problem is None else problem
    digits = whole_number("digits", digits, 1, MAX_DIGITS - _FINER)
    given = listed("precisions", precisions)
    ladder = sorted({whole_number("the precision", p, MIN_DIGITS, MAX_DIGITS) for p in given})
    modes = whole_number("modes", modes, 1, whole_number("cutoff", cutoff, 1, MAX_MODES))
    if formula not in FORMULAS:
        raise InputError(f"there is no formula {formula!r}: choose {' or '.join(FORMULAS)}")
    require_problem(problem)
    fine = digits + _FINER
    run = partial(
        landau.expand,
        problem,
        order,
        fine,
        modes=modes,
        levels=levels,
        cutoff=cutoff,
        progress=progress,
    )
    errors = {}
    with meter(progress, 2 * len(ladder) + 1, "Landau runs") as advance:
        accurate = run()
        advance(1)
        for precision in ladder:
            errors[precision] = _distances(run(formula=formula, element_digits=precision), accurate)
            advance(2)
    truncation = _distances(accurate, series(problem, order, fine, modes=modes, progress=progress))
    return EndToEnd(problem, digits, levels, cutoff, modes, formula, errors, truncation)


def _distances(ours: Series, theirs: Series) -> tuple[Decimal, ...]:
    """Return each order's largest difference in h, between series with equal digits and modes."""
    distances = []
    for a, b in zip(ours.terms, theirs.terms, strict=True):
        pairs = ((a.h.get(mode, (0, 0)), b.h.get(mode, (0, 0))) for mode in {*a.h, *b.h})
        squared = max(((x[0] - y[0]) ** 2 + (x[1] - y[1]) ** 2 for x, y in pairs), default=0)
        distances.append(round_up(Fraction(math.isqrt(squared), 10**ours.digits)))
    return tuple(distances)
