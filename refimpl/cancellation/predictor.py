"""The working precision that the paper's sum needs, predicted in double precision."""

from __future__ import annotations

import math

from refimpl.cancellation.truth import amplitude, as_indices, as_xi, operator_of
from refimpl.elements.radial import radial
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.precision import working_precision
from refimpl.problem import RealLike

#: Doubles no longer tell how near a zero is, once the element is this far below its amplitude.
_RESOLVED = 1e-6
_RESCALE = 1e50
#: Decimal arithmetic with p digits rounds by up to 5 · 10^-p, and not by 10^-p.
_SPARE_DIGITS = 1


def needed_digits(m: int, n: int, xi: RealLike, digits: int = 16) -> int:
    """Return a working precision at which the paper's sum gives `digits` significant digits.

    It is `digits`, plus log10 of the condition number Σ|term|/|sum|, plus log10 of the number of
    roundings in a term, plus one. That takes O(min(m, n)) operations on doubles. At an exact zero
    no precision gives a significant digit, so there the digits count from the amplitude.

    Parameters
    ----------
    m, n : int
        The two levels.
    xi : real
        ξ = |α|², such as "8*pi".
    digits : int
        The significant digits wanted.

    Returns
    -------
    int
        The working precision, in decimal digits.

    Raises
    ------
    InputError
        If an argument cannot be understood.
    LimitError
        If the request is past a limit.

    Examples
    --------
    >>> needed_digits(20, 20, "8*pi"), needed_digits(150, 150, "50*pi")
    (30, 91)
    """
    m, n = as_indices(m, n)
    exact, digits = as_xi(xi), whole_number("digits", digits, 1, MAX_DIGITS)
    low, gap, x = min(m, n), abs(m - n), float(exact)
    log_size, nearness = _log_amplitude(low, gap, x)
    if nearness > _RESOLVED:
        log_size += math.log(nearness)
    elif not (ball := radial(low, gap, operator_of(exact), 16)).is_zero():
        with working_precision(64):
            log_size = float(abs(ball).log())
    log_condition = _log_sum_of_terms(low, gap, x) - log_size
    roundings = 3 * (m + n) + x / 2 + 10
    return math.ceil(digits + log_condition / math.log(10) + math.log10(roundings)) + _SPARE_DIGITS


def _log_sum_of_terms(low: int, gap: int, xi: float) -> float:
    """Return ln Σ|term|, with the prefactor inside the terms."""
    logs = [_log_first(gap, xi) + (math.lgamma(low + gap + 1) - math.lgamma(low + 1)) / 2]
    logs[0] -= math.lgamma(gap + 1) / 2
    for j in range(low):
        logs.append(logs[-1] + math.log(xi * (low - j) / ((j + 1) * (j + 1 + gap))))
    largest = max(logs)
    return largest + math.log(sum(math.exp(log - largest) for log in logs))


def _log_first(gap: int, xi: float) -> float:
    """Return ln ⟨gap|D(√ξ)|0⟩."""
    return (gap * math.log(xi) - xi - math.lgamma(gap + 1)) / 2


def _log_amplitude(low: int, gap: int, xi: float) -> tuple[float, float]:
    """Return ln of the amplitude, and the element's share of it, by the normalised recurrence."""
    before, current, log_scale = 0.0, 1.0, _log_first(gap, xi)
    for k in range(low):
        numerator = (2 * k + 1 + gap - xi) * current - math.sqrt(k * (k + gap)) * before
        before, current = current, numerator / math.sqrt((k + 1) * (k + 1 + gap))
        if abs(current) > _RESCALE:
            before, current = before / _RESCALE, current / _RESCALE
            log_scale += math.log(_RESCALE)
    size = amplitude(low, gap, xi, current, before)
    return log_scale + math.log(size), abs(current) / size
