"""Judging a user's routine for ⟨m|D(α)|n⟩ against the proved elements."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import mpmath
from flint import acb, arb

from refimpl import readers
from refimpl.cancellation import answers
from refimpl.cancellation.truth import MAX_INDEX, amplitude, listed
from refimpl.display import caption_of, html_table
from refimpl.elements.radial import GUARD_BITS, radial
from refimpl.elements.single import significant
from refimpl.errors import InputError
from refimpl.limits import require_memory, whole_number
from refimpl.precision import bits_for, to_mpmath, working_precision
from refimpl.problem import Real, RealLike, Value
from refimpl.problem.frames import data_frame
from refimpl.progress import meter

MIN_TOLERANCE = 1e-300
_MOST_BANDS = 12
_SHOWN_DIGITS = 7
_BYTES_PER_CASE = 2000


class Case(NamedTuple):
    """One element that was tested.

    `got` is the routine's answer as an mpmath number, or the text of its exception. `error` bounds
    its distance from `true`, divided by the local amplitude. `kind` is "ok", "exception", "not
    finite", "underflow" (it gave 0), "phase" (only the modulus is right) or "inaccurate".
    """

    m: int
    n: int
    alpha: complex
    got: Any
    true: Value
    error: float
    kind: str

    @property
    def level(self) -> int:
        """The larger index."""
        return max(self.m, self.n)


class Band(NamedTuple):
    """The tests with `least` ≤ |α| ≤ `most`.

    All of them with m, n ≤ `safe_up_to` passed; it is None if the lowest level tested failed.
    `first_failure` is a failure at the lowest level that has one.
    """

    least: float
    most: float
    tested: int
    failed: int
    safe_up_to: int | None
    first_failure: Case | None

    def __repr__(self) -> str:
        safe = "no level" if self.safe_up_to is None else f"levels up to {self.safe_up_to}"
        span = f"{self.least:g}" if self.least == self.most else f"{self.least:g} to {self.most:g}"
        return f"<Band |α| = {span}: {safe} safe; {self.failed} of {self.tested} failed>"


@dataclass(frozen=True, repr=False)
class Audit:
    """Every case that was tested. It is true if all of them met the `tolerance`.

    For a file, `read` says which of its columns were used, and which were ignored.
    """

    cases: tuple[Case, ...]
    tolerance: float
    floor: Real
    read: readers.Account | None = None

    @property
    def passed(self) -> bool:
        """Whether every case met the tolerance."""
        return not self.failures()

    @property
    def max_error(self) -> float:
        """The largest error, which is infinite after an exception or a nan."""
        return max(case.error for case in self.cases)

    def failures(self) -> dict[str, int]:
        """Count the failures by kind, the commonest first."""
        return dict(Counter(case.kind for case in self.cases if case.kind != "ok").most_common())

    def worst(self, count: int = 10) -> list[Case]:
        """Return the worst case of each kind of failure, and then the worst of the others."""
        count = whole_number("the number of cases", count, 0, 10**9)
        ranked = sorted(self.cases, key=lambda case: (-case.error, case.level))
        leaders = {case.kind: id(case) for case in reversed(ranked) if case.kind != "ok"}
        return sorted(ranked, key=lambda case: leaders.get(case.kind) != id(case))[:count]

    def safe_region(self) -> list[Band]:
        """Return, for each |α| or band of |α|, the levels up to which every test passed."""
        moduli = sorted({abs(case.alpha) for case in self.cases})
        band = {size: rank * _MOST_BANDS // len(moduli) for rank, size in enumerate(moduli)}
        ordered = sorted(self.cases, key=lambda case: abs(case.alpha))
        groups = itertools.groupby(ordered, lambda case: band[abs(case.alpha)])
        return [_band(list(cases)) for _, cases in groups]

    def rows(self, worst: int | None = None) -> Iterator[tuple[Any, ...]]:
        """Yield every case, or only the `worst` ones, as a table with the header first."""
        yield "m", "n", "alpha", "got", "true", "error", "kind"
        for m, n, alpha, got, true, error, kind in (
            self.cases if worst is None else self.worst(worst)
        ):
            numbers = (_short(number) for number in (alpha, got, true.value))
            yield m, n, *numbers, f"{error:.1e}", kind

    def region_rows(self) -> Iterator[tuple[Any, ...]]:
        """Yield the safe region as a table, the header first."""
        yield "abs_alpha", "tested", "failed", "safe_up_to", "first_failure"
        for least, most, *counts, first in self.safe_region():
            where = f"{least:.6g}" if least == most else f"{least:.6g} to {most:.6g}"
            yield where, *counts, first and f"{first.kind} at ({first.m}, {first.n})"

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each case. `exact` keeps every digit."""
        return data_frame((case._asdict() for case in self.cases), exact=exact)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        failed = sum(self.failures().values())
        verdict = f"{failed} of {len(self.cases)} miss" if failed else f"all {len(self.cases)} meet"
        return f"<Audit of elements: {verdict} the tolerance {self.tolerance:g}>"

    def _repr_html_(self) -> str:
        return html_table(caption_of(self), self.rows(worst=5), header=True)


def audit(
    routine: Callable[..., Any] | readers.Source,
    tolerance: RealLike = 1e-10,
    *,
    levels: Iterable[int] | None = None,
    alphas: Iterable[Any] | None = None,
    matrix: bool = False,
    floor: RealLike = 1e-300,
    progress: bool = False,
) -> Audit:
    """Test a routine for ⟨m|D(α)|n⟩, and find its worst cases and its safe region.

    A callable is called as `routine(m, n, alpha)` for all m and n in `levels` and each of `alphas`,
    passed on as given; with `matrix`, as `routine(size, alpha)` once for each α. The defaults reach
    level 500 and |α| = 38. A path or an open file is read as a table of m, n, α and values.

    An error is divided by the amplitude of the elements' oscillation, so that a nearby zero of the
    polynomial is not held against the routine, or by `floor` if that is larger. The default floor
    excuses values below the range of a double, and `floor=1` asks for absolute accuracy only.

    Parameters
    ----------
    routine : callable, path or open file
        Your routine, or a table of its values.
    tolerance : real
        The largest relative error that passes.
    levels, alphas : iterable, optional
        Where to call a routine.
    matrix : bool
        The routine returns a whole matrix.
    floor : real
        The least size by which an error is divided.
    progress : bool
        Show a progress bar.

    Returns
    -------
    Audit
        Every case. It is true if all met the tolerance.

    Raises
    ------
    InputError
        If a file cannot be read, or has an unknown column that could be an imaginary part.
    LimitError
        If the request is past a limit.

    Examples
    --------
    >>> def first_order(m, n, alpha):
    ...     return {0: 1, 1: alpha * m**0.5, -1: -alpha * n**0.5}.get(m - n, 0)
    >>> result = audit(first_order, 1e-3, levels=range(20), alphas=[0.01], floor=1)
    >>> result.passed, result.safe_region()[0].safe_up_to
    (False, 9)
    """
    allowed, least = float(Real(tolerance)), Real(floor)
    if not MIN_TOLERANCE <= allowed < 1:
        raise InputError(f"the tolerance is relative: give one from {MIN_TOLERANCE} to below 1")
    if least.sign() < 0:
        raise InputError(f"the floor {least} is negative: give 0 or more")
    bits = bits_for(-math.log10(allowed)) + 64
    found: Iterable[answers.Sample]
    account = None
    if callable(routine):
        indices = listed("levels", answers.LEVELS if levels is None else levels)
        indices = sorted({whole_number("the index", level, 0, MAX_INDEX) for level in indices})
        values = listed("alphas", answers.ALPHAS if alphas is None else alphas)
        count = len(indices) ** 2 * len(values)
        require_memory(count * _BYTES_PER_CASE, "this audit", "give fewer levels")
        found = answers.from_routine(routine, indices, values, matrix, bits)
    elif not readers.is_source(routine):
        raise InputError(f"give a function or a file to audit, not {type(routine).__name__}")
    elif levels is not None or alphas is not None or matrix:
        raise InputError("a file fixes its own points: leave out levels, alphas and matrix")
    else:
        found, account = answers.from_file(routine, bits)
        count = len(found)
    cases = []
    with meter(progress, count, "audit") as advance:
        for sample in found:
            with working_precision(bits + GUARD_BITS):
                cases.append(_judge(sample, allowed, least.ball(), bits))
            advance(1)
    return Audit(tuple(cases), allowed, least, account)


def _judge(sample: answers.Sample, tolerance: float, floor: arb, bits: int) -> Case:
    m, n, operator, answer = sample
    low, gap = min(m, n), abs(m - n)
    ball = radial(low, gap, operator, bits)
    truth = acb(0) if ball.is_zero() else operator.phase(m - n) * ball
    known = (m, n, complex(float(operator.re), float(operator.im)))
    true = significant(truth, 16)
    if isinstance(answer, str):
        return Case(*known, answer, true, math.inf, "exception")
    if not answer.is_finite():
        return Case(*known, mpmath.nan, true, math.inf, "not finite")
    neighbour = radial(low - 1, gap, operator, 64) if low else arb(0)
    scale = floor
    if not (ball.is_zero() and neighbour.is_zero()):
        scale = floor.max(amplitude(low, gap, float(operator.xi()), ball, neighbour))
    error = _ratio(abs(answer - truth), scale)
    if error <= tolerance:
        kind = "ok"
    elif answer.is_zero():
        kind = "underflow"
    else:
        modulus_is_right = _ratio(abs(abs(answer) - abs(truth)), scale) <= tolerance < error / 1000
        kind = "phase" if modulus_is_right else "inaccurate"
    return Case(*known, to_mpmath(answer), true, error, kind)


def _ratio(distance: arb, scale: arb) -> float:
    if distance.is_zero():
        return 0.0
    return float((distance / scale).abs_upper()) if scale > 0 else math.inf


def _band(cases: Sequence[Case]) -> Band:
    failed = [case for case in cases if case.kind != "ok"]
    first = min(failed, key=lambda case: (case.level, -case.error), default=None)
    safe = [case.level for case in cases if first is None or case.level < first.level]
    least, most = abs(cases[0].alpha), abs(cases[-1].alpha)
    return Band(least, most, len(cases), len(failed), max(safe, default=None), first)


def _short(number: Any) -> str:
    if isinstance(number, str):
        return number
    re, im = (mpmath.nstr(mpmath.mpmathify(x), _SHOWN_DIGITS) for x in (number.real, number.imag))
    return f"{re}{'' if im.startswith('-') else '+'}{im}j" if number.imag else re
