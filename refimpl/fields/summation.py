"""The solution as a partial sum of the series in ε, certified by its residual like any other."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from contextlib import suppress

from flint import arb

from refimpl.errors import AccuracyError, LimitError
from refimpl.fields.approximant import Approximant
from refimpl.fields.certificate import Certificate, certify
from refimpl.fields.observables import proved_digits, residual_digits
from refimpl.fields.torus import Torus
from refimpl.fourier import expand
from refimpl.limits import MAX_DIGITS, MAX_ORDER
from refimpl.precision import bits_for, to_fraction, working_precision
from refimpl.problem import Mode, Problem, Series
from refimpl.progress import meter
from refimpl.singularities import Convergence, convergence
from refimpl.singularities.result import likeliest_radius

#: The highest order that is chosen unasked. Newton's method is far quicker long before it.
MAX_CHOSEN_ORDER = 300

_SHORT_ORDER = 20
_SURVEY_ORDER = 60
# The residual of a sum is that of its truncation, plus each coefficient's error times about ξ_n.
_COEFFICIENT_GUARD = 7
_ATTEMPTS = 4
_USE_NEWTON = (
    'Newton\'s method works at every ε: use --method newton (method="newton"), which is the default'
)


def partial_sum(series: Series, torus: Torus, order: int) -> Approximant:
    """Return η = Σ h^(k) ε^(k−1) and ν = ln Σ A_k ε^(k−1), for k = 1 … `order`."""
    terms = series.terms[:order]
    largest = max((abs(x) for term in terms for pair in term.h.values() for x in pair), default=1)
    shift = largest.bit_length() + 32
    sums: dict[Mode, list[int]] = defaultdict(lambda: [0, 0])
    with working_precision(shift + bits_for(series.digits)):
        powers = [torus.epsilon.ball() ** k for k in range(order)]
        norm = sum((term.A.ball().mid() * x for term, x in zip(terms, powers, strict=True)), arb(0))
        if not norm > 0:
            raise AccuracyError(f"the sum for 𝒩² is not positive at order {order}")
        nu = round(to_fraction(norm.log() * 100 * arb(10) ** series.digits))
        weights = [int((100 * x * 2**shift).mid().floor().unique_fmpz() or 0) for x in powers]
    for term, weight in zip(terms, weights, strict=True):
        for mode, (re, im) in term.h.items():
            total = sums[mode]
            total[0] += re * weight
            total[1] += im * weight
    half = 1 << (shift - 1)
    modes = {mode: ((re + half) >> shift, (im + half) >> shift) for mode, (re, im) in sums.items()}
    return Approximant(torus, series.digits + 2, nu, {n: x for n, x in modes.items() if any(x)})


def _expected_digits(series: Series, torus: Torus) -> float:
    """Estimate −log10 of the residual, which is about ε^N Σ 2 ξ_n |h^(N+1)_n|."""
    with working_precision(64):
        a, b, c = (round(float(x) * 2**32) for x in torus.problem.xi_form())
        size = sum(
            (a * n1 * n1 + b * n1 * n2 + c * n2 * n2) * math.isqrt(re * re + im * im)
            for (n1, n2), (re, im) in series.terms[-1].h.items()
        )
        tail = (1 + 4 * arb(size) / 2**32) * torus.epsilon.ball() ** series.order
        return series.digits - float(tail.log()) / math.log(10)


def _certified(
    series: Series, torus: Torus, digits: int, progress: bool
) -> tuple[Approximant, Certificate] | None:
    """Return the sum with its certificate, or None if it proves no digit."""
    expected = _expected_digits(series, torus)
    with suppress(AccuracyError):
        if expected > 0:
            candidate = partial_sum(series, torus, series.order)
            target = min(_target(candidate, digits), expected + 2)
            with meter(progress, 1, "Proof") as advance:
                return candidate, certify(candidate, target + 1, advance)
    return None


def _target(candidate: Approximant, digits: int) -> float:
    with working_precision(64):
        nu = float(candidate.nu())
    return residual_digits(candidate.torus, digits, candidate.doubles, nu)


def summed(
    problem: Problem, torus: Torus, digits: int, order: int | None, progress: bool
) -> tuple[Approximant, Certificate, int]:
    """Return a partial sum that is proved to `digits`, and its order, or explain why not."""
    radius = functools.cache(lambda: convergence(problem, _SURVEY_ORDER, progress=progress))
    target = digits + 3 + 2 * math.log10(problem.flux)
    trial = order or min(_more_orders(torus, 1, target), MAX_CHOSEN_ORDER)
    if trial * math.sqrt(problem.flux) > _SHORT_ORDER:  # look before a long run
        found = radius()
        needed = _more_orders(torus, likeliest_radius(found), target)
        trial = order or needed
        if trial > (order or MAX_CHOSEN_ORDER) or _hopeless(torus, digits, trial, found):
            raise _refusal(
                torus, digits, found, needed, f"order {order} falls short, as " if order else ""
            )
    for _ in range(_ATTEMPTS):
        decimals = min(math.ceil(target) + _COEFFICIENT_GUARD, MAX_DIGITS)
        try:
            series = expand(problem, int(trial), decimals, progress=progress)
        except LimitError as error:
            raise LimitError(f"{error}. {_USE_NEWTON}") from None
        result = _certified(series, torus, digits, progress)
        reached = proved_digits(*result) if result else min(_expected_digits(series, torus), 0) - 3
        if result and reached >= digits:
            return *result, series.order
        needed = trial + _more_orders(torus, likeliest_radius(radius()), digits - reached + 0.5)
        if order is not None or needed > MAX_CHOSEN_ORDER:
            break
        trial, target = needed, max(target, _target(result[0], digits) if result else 0)
    proved = f"only {math.floor(reached)} of them" if reached >= 1 else "none of them"
    raise _refusal(torus, digits, radius(), needed, f"order {series.order} proves {proved}, and ")


def _hopeless(torus: Torus, digits: int, order: float, found: Convergence) -> bool:
    """Say whether an order is so far short that it is not worth computing.

    At a zero the residual is ε^order, whatever the radius. A singularity may be weak, so it gets
    the benefit of the doubt: it rules out only an order that would gain under half of the digits.
    """
    by_singularity = _more_orders(torus, likeliest_radius(found) + found.uncertainty, digits / 2)
    return order + 1 < max(_more_orders(torus, 1, digits), by_singularity)


def _more_orders(torus: Torus, radius: float, digits: float) -> float:
    """Return the orders that gain these digits, if the terms fall as (ε/radius)^k, or infinity."""
    with working_precision(128):
        gain = (radius / torus.epsilon.ball()).log()
        return max(float((digits * math.log(10) / gain).ceil()), 1) if gain > 0 else math.inf


def _refusal(
    torus: Torus, digits: int, found: Convergence, needed: float, outcome: str
) -> AccuracyError:
    outlook = f"so it would take about order {needed:.0f}"
    if needed > MAX_ORDER:
        outlook = "so it converges too slowly here"
        if needed == math.inf and likeliest_radius(found) < 1:
            is_clear = float(torus.epsilon) > likeliest_radius(found) + found.uncertainty
            doubt = f"give or take {found.uncertainty}, so it seems to diverge here"
            outlook = "so it diverges here" if is_clear else doubt
    return AccuracyError(
        f"the series does not reach {digits} digits at ε = {torus.epsilon}: {outcome}its radius of "
        f"convergence is estimated at {found.radius:#.3g}, {outlook}. "
        f"{_USE_NEWTON}"
    )
