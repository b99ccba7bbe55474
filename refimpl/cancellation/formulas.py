"""The finite formulas for ⟨m|D(√ξ)|n⟩, each written as a user would write it.

None of them is guarded or repaired: how they fail is the subject of the study. Except for `ladder`,
they take m ≥ n.
"""

from __future__ import annotations

from collections.abc import Iterator

import gmpy2
import numpy as np

from refimpl.cancellation.arithmetic import Array
from refimpl.cancellation.task import Task

#: Multiplying by a power of two is exact, and this one leaves float32 room for a step.
_RESCALE_BITS = 32


def paper(task: Task) -> Array:
    """exp(−ξ/2) ξ^(gap/2) Σ_j (−ξ)^j √(m! n!) / (j! (n−j)! (j+gap)!)."""
    system, xi, low, gap = task.arithmetic, task.rounded_xi(), task.low, task.gap
    factorial = np.cumprod(system.numbers([1, *range(1, task.levels)]))
    root = system.apply(gmpy2.sqrt, factorial[task.m] * factorial[task.n])
    total, power = system.zeros(len(low)), factorial[0]
    for j in task.steps(low.max() + 1, taper=2):
        live = np.flatnonzero(low >= j)
        below = factorial[low[live] - j] * factorial[gap[live] + j] * factorial[j]
        total[live] += root[live] * power / below
        power = power * -xi
    return np.asarray(_gaussian_and_power(task) * total)


def laguerre(task: Task) -> Array:
    """The three-term recurrence for L_n^(gap)(ξ), times √(n!/m!) ξ^(gap/2) exp(−ξ/2)."""
    system, xi = task.arithmetic, task.rounded_xi()
    gaps, column = np.unique(task.gap, return_inverse=True)
    gap, result = system.numbers(gaps), system.zeros(len(column))
    roots = system.apply(gmpy2.sqrt, [1, *range(1, task.levels + gaps.max() + 1)])
    ratio = np.cumprod(1 / roots[: gaps.max() + 1])[gaps]
    before, current = system.zeros(len(gaps)), system.zeros(len(gaps)) + 1
    for k, wanted in _degrees(task):
        result[wanted] = ratio[column[wanted]] * current[column[wanted]]
        following = ((2 * k + 1 + gap - xi) * current - (k + gap) * before) / (k + 1)
        before, current = current, following
        ratio = ratio * roots[k + 1] / roots[k + 1 + gaps]
    return np.asarray(_gaussian_and_power(task) * result)


def normalised(task: Task) -> Array:
    """The recurrence for the element itself, with its scale carried as a logarithm."""
    system, xi = task.arithmetic, task.rounded_xi()
    gaps, column = np.unique(task.gap, return_inverse=True)
    gap, result = system.numbers(gaps), system.zeros(len(column))
    before, current = system.zeros(len(gaps)), system.zeros(len(gaps)) + 1
    root, shift, shifts = before, np.zeros(len(gaps), int), np.zeros(len(column), int)
    for k, wanted in _degrees(task):
        result[wanted], shifts[wanted] = current[column[wanted]], shift[column[wanted]]
        numerator = (2 * k + 1 + gap - xi) * current - root * before
        root = system.apply(gmpy2.sqrt, (k + 1) * (k + 1 + gaps))
        before, current = current, numerator / root
        large = abs(current) > 2.0**_RESCALE_BITS
        before[large] /= 2.0**_RESCALE_BITS
        current[large] /= 2.0**_RESCALE_BITS
        shift[large] += _RESCALE_BITS
    logarithm = _log_prefactor(task, 0 * task.gap)
    logarithm += system.numbers(shifts) * system.apply(gmpy2.log, [2])
    half = system.apply(gmpy2.exp, logarithm / 2)
    return np.asarray(result * half * half)


def scipy(task: Task) -> Array:
    """SciPy's `eval_genlaguerre`, times the exponential of the prefactor's logarithm."""
    from scipy.special import eval_genlaguerre

    polynomial = eval_genlaguerre(task.low, task.gap, float(task.xi))
    prefactor = task.arithmetic.apply(gmpy2.exp, _log_prefactor(task, task.low))
    task.advance(1)
    return np.asarray(prefactor * task.arithmetic.numbers(polynomial))


def ladder(task: Task) -> Array:
    """√n D(m, n) = √m D(m−1, n−1) − α D(m, n−1), from the coherent state in column 0."""
    system, xi = task.arithmetic, task.rounded_xi()
    roots = system.apply(gmpy2.sqrt, range(task.levels + 1))
    alpha, rows = system.apply(gmpy2.sqrt, [xi])[0], task.m.max() + 1
    column = np.cumprod(np.concatenate([system.apply(gmpy2.exp, [-xi / 2]), alpha / roots[1:rows]]))
    result, zero = system.zeros(len(task.m)), system.zeros(1)
    for n in task.steps(task.n.max() + 1):
        wanted = np.flatnonzero(task.n == n)
        result[wanted] = column[task.m[wanted]]
        above = np.concatenate([zero, column[:-1]])
        column = (roots[:rows] * above - column * alpha) / roots[n + 1]
    return result


def _degrees(task: Task) -> Iterator[tuple[int, Array]]:
    """Yield each degree in turn, with the positions of the elements that have it."""
    low = task.low
    for degree in task.steps(low.max() + 1):
        yield degree, np.flatnonzero(low == degree)


def _gaussian_and_power(task: Task) -> Array:
    """exp(−ξ/2) ξ^(gap/2), as the product of two floats."""
    system = task.arithmetic
    power = system.apply(lambda exponent: task.xi**exponent, task.gap / 2)
    return np.asarray(system.apply(gmpy2.exp, [-task.xi / 2]) * power)


def _log_prefactor(task: Task, low: Array) -> Array:
    """ln of √(low!/(low + gap)!) ξ^(gap/2) exp(−ξ/2)."""
    system, xi = task.arithmetic, task.rounded_xi()
    used, position = np.unique([low, low + task.gap], return_inverse=True)
    lower, upper = system.apply(gmpy2.lngamma, used + 1)[position.reshape(2, -1)]
    return np.asarray(
        (lower - upper + system.numbers(task.gap) * system.apply(gmpy2.log, [xi]) - xi) / 2
    )
