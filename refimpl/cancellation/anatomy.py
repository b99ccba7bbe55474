"""One element under the microscope: its terms, and every algorithm side by side."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import mpmath
from flint import acb, arb

from refimpl.cancellation import trial
from refimpl.cancellation.arithmetic import (
    Arithmetic,
    Precision,
    mpfr_to_mpmath,
    precision_text,
    tenths,
)
from refimpl.cancellation.predictor import needed_digits
from refimpl.cancellation.task import Task
from refimpl.cancellation.truth import Truth, as_indices, as_xi, listed, operator_of
from refimpl.display import caption_of, html_table
from refimpl.elements.single import enclosure, significant
from refimpl.errors import InputError
from refimpl.precision import to_mpmath, working_precision
from refimpl.problem import Real, RealLike, Value
from refimpl.problem.frames import data_frame
from refimpl.progress import meter

#: The most steps that one algorithm may take on one element: some ten seconds.
_BUDGET = 1e7
_TERM_DIGITS = 16


@dataclass(frozen=True)
class Outcome:
    """What one algorithm made of one element.

    `lost` is log10 of its relative error in units of the last place, so it can exceed the digits
    at hand, and is infinite if `value` is. `correct` counts the digits left. `cancelled` is what
    the formula loses by itself, apart from range, truncation and any nearby zero. `cause` names the
    main one of "rounding", "cancellation", "overflow", "underflow", "truncation" and "zero".
    """

    algorithm: str
    precision: Precision
    value: Any
    correct: float
    lost: float
    cancelled: float
    cause: str


@dataclass(frozen=True, repr=False)
class Study:
    """The element ⟨m|D(√ξ)|n⟩, the `terms` of the paper's sum for it, and the `outcomes`.

    The terms include the prefactor, so they add up to `value`. `largest` is the position of the
    largest, and `condition` is Σ|term|/|value|, an mpmath number. `near_zero` is the digits that a
    nearby zero of the polynomial costs any algorithm. `needed` is the working precision at which
    the sum gives `digits` digits. `skipped` says why an (algorithm, precision) was not run.
    """

    m: int
    n: int
    xi: Real
    value: Value
    terms: tuple[Value, ...]
    largest: int
    condition: Any
    near_zero: float
    digits: int
    needed: int
    cutoff: int
    outcomes: tuple[Outcome, ...]
    skipped: Mapping[tuple[str, Precision], str]

    def outcome(self, algorithm: str, precision: Precision = "float64") -> Outcome:
        """Return the outcome of one algorithm in one precision."""
        key = (algorithm, Arithmetic.of(precision).precision)
        for outcome in self.outcomes:
            if (outcome.algorithm, outcome.precision) == key:
                return outcome
        reason = self.skipped.get(key, "ask for it in the call to study")
        raise InputError(f"{algorithm} was not run in {precision_text(key[1])}: {reason}")

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Yield the outcomes as a table, the header first."""
        yield "algorithm", "precision", "computed", "correct", "lost", "cancelled", "cause"
        for o in self.outcomes:
            counts = map(tenths, (o.correct, o.lost, o.cancelled))
            yield o.algorithm, o.precision, mpmath.nstr(o.value, 7), *counts, o.cause

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each outcome. `exact` keeps every digit."""
        return data_frame(self.outcomes, exact=exact)

    def __repr__(self) -> str:
        return (
            f"<Study of ⟨{self.m}|D(√ξ)|{self.n}⟩ at ξ = {self.xi}: the paper's sum needs "
            f"{self.needed} digits to give {self.digits}>"
        )

    def _repr_html_(self) -> str:
        return html_table(caption_of(self), self.rows(), header=True)


def study(
    m: int,
    n: int,
    xi: RealLike,
    digits: int = 16,
    *,
    algorithms: Iterable[str] = trial.ALGORITHMS,
    precisions: Iterable[Precision] = ("float32", "float64"),
    cutoff: int | None = None,
    progress: bool = False,
) -> Study:
    """Show where the digits of ⟨m|D(α)|n⟩ go, at ξ = |α|².

    Parameters
    ----------
    m, n : int
        The two levels.
    xi : real
        ξ = |α|², such as "8*pi".
    digits : int
        The significant digits for which to predict the precision that the sum needs.
    algorithms : iterable of str
        Those to run, from `ALGORITHMS`.
    precisions : iterable
        Each is "float32", "float64" or a number of digits. Every algorithm runs in each.
    cutoff : int, optional
        The levels that the exponential keeps: by default twice as many as the element needs.
    progress : bool
        Show a progress bar.

    Returns
    -------
    Study
        The true value, the terms of the sum, and the outcome of each run.

    Raises
    ------
    InputError
        If an argument cannot be understood.
    LimitError
        If the request is past a limit.

    Examples
    --------
    >>> result = study(20, 20, "8*pi")
    >>> round(result.outcome("paper").lost), result.outcome("paper").cause
    (10, 'cancellation')
    >>> result.outcome("normalised").correct > 14
    True
    """
    m, n = as_indices(m, n)
    exact, needed = as_xi(xi), needed_digits(m, n, xi, digits)
    names = [trial.as_algorithm(name) for name in listed("algorithms", algorithms)]
    systems = [Arithmetic.of(precision) for precision in listed("precisions", precisions)]
    cutoff = trial.as_cutoff(cutoff, max(m, n) + 1)
    truth = Truth.of_element(m, n, exact, max(system.bits for system in systems))
    jobs = [trial.task_for(truth, system, cutoff) for system in dict.fromkeys(systems)]
    outcomes, skipped = _compare(list(dict.fromkeys(names)), jobs, truth, progress)
    ball = enclosure(m, n, operator_of(exact), 4 * max(digits, _TERM_DIGITS) + 16)
    with working_precision(160):
        terms = _terms(m, n, exact.ball())
        shown = tuple(_real(acb(term), _TERM_DIGITS) for term in terms)
        sizes = [abs(term).mid() for term in terms]
    with working_precision(53):
        condition = mpmath.inf if ball.is_zero() else to_mpmath(sum(sizes, arb(0)) / abs(ball))
    return Study(
        m=m,
        n=n,
        xi=exact,
        value=_real(ball, digits),
        terms=shown,
        largest=max(range(len(sizes)), key=sizes.__getitem__),
        condition=condition,
        near_zero=float(truth.near_zero()[0]),
        digits=digits,
        needed=needed,
        cutoff=cutoff,
        outcomes=outcomes,
        skipped=skipped,
    )


def _compare(
    names: list[str], jobs: list[Task], truth: Truth, progress: bool
) -> tuple[tuple[Outcome, ...], dict[tuple[str, Precision], str]]:
    planned, skipped, outcomes = [], {}, []
    for name in names:
        for task in jobs:
            cost, reason = trial.cost(name, task), trial.unavailable(name, task.arithmetic)
            if reason or cost > _BUDGET:
                too_long = f"it would take {cost:.1e} steps, and the limit is {_BUDGET:.0e}"
                skipped[name, task.arithmetic.precision] = reason or too_long
            else:
                planned.append((name, task, cost))
    with meter(progress, sum(cost for *_, cost in planned), "algorithms") as advance:
        for name, task, cost in planned:
            result = trial.run_trial(name, task.reporting(advance, cost), truth)
            lost, cancelled = float(result.lost[0]), float(result.cancelled[0])
            correct = max(0.0, task.arithmetic.bits * math.log10(2) - lost)
            value, precision = mpfr_to_mpmath(result.value[0]), task.arithmetic.precision
            cause = str(result.cause[0])
            outcomes.append(Outcome(name, precision, value, correct, lost, cancelled, cause))
    return tuple(outcomes), skipped


def _terms(m: int, n: int, xi: arb) -> list[arb]:
    low, gap = min(m, n), abs(m - n)
    prefactor = (xi.sqrt() if m >= n else -xi.sqrt()) ** gap * (-xi / 2).exp()
    terms = [prefactor * (arb.fac_ui(low + gap) / arb.fac_ui(low)).sqrt() / arb.fac_ui(gap)]
    for j in range(low):
        terms.append(terms[-1] * -xi * (low - j) / ((j + 1) * (j + 1 + gap)))
    return terms


def _real(ball: acb, digits: int) -> Value:
    return replace(significant(ball, digits), im=None)
