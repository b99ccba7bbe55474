"""exp(√ξ (a† − a)) with the generator cut to finitely many levels.

For a real antisymmetric G of norm at most ρ, exp(G) v = J_0(ρ) w_0 + 2 Σ J_k(ρ) w_k, where w_0 = v,
w_1 = G v/ρ and w_{k+1} = 2 G w_k/ρ + w_{k−1}. This Chebyshev series runs in any arithmetic, and
only on the columns wanted. The error from the cutoff is the same for every way of exponentiating.
"""

from __future__ import annotations

import math
from typing import Any

import gmpy2
import numpy as np

from refimpl.cancellation.arithmetic import Array
from refimpl.cancellation.task import Task
from refimpl.precision import gmpy2_precision


def exponential(task: Task) -> Array:
    """Return the wanted elements of the exponential of the truncated generator."""
    system = task.arithmetic
    columns, place = np.unique(task.n, return_inverse=True)
    links = system.apply(gmpy2.sqrt, system.numbers(range(1, task.cutoff)) / task.cutoff)[:, None]

    def twice_scaled_generator(w: Array) -> Array:
        product = system.zeros(w.shape)
        product[1:] = links * w[:-1]
        product[:-1] -= links * w[1:]
        return product

    current = system.zeros((task.cutoff, len(columns)))
    current[columns, range(len(columns))] += 1
    before, total = -twice_scaled_generator(current) / 2, system.zeros(len(place))
    weights = system.numbers(_bessel_weights(task))
    for k in task.steps(len(weights)):
        total += current[task.m, place] * weights[k]
        before, current = current, twice_scaled_generator(current) + before
    return total


def ample_cutoff(task: Task) -> int:
    """Estimate a cutoff whose effect lies below the rounding.

    On the way from n to m the state reaches the amplitude (√m + √n + √ξ)/2. A margin w beyond that
    is visited, and left again, with a weight of about exp(−2w²).
    """
    reach = float((np.sqrt(task.m) + np.sqrt(task.n)).max() + math.sqrt(task.xi)) / 2
    margin = math.sqrt(task.arithmetic.bits * math.log(2) / 2) + 0.5
    return math.ceil((max(reach, math.sqrt(task.levels)) + margin) ** 2)


def series_length(task: Task, cutoff: int) -> int:
    """Count the terms, so that the first one dropped is far below any rounding error."""
    radius = 2 * math.sqrt(float(task.xi) * cutoff)

    def log_bessel(order: int) -> float:  # Kapteyn's bound, for an order above the radius
        angle = math.acosh(order / radius)
        return order * (math.tanh(angle) - angle)

    length = max(math.ceil(radius) + 1, int(task.gap.max()))
    enough = log_bessel(length) - 2 * task.arithmetic.bits * math.log(2)
    while log_bessel(length) > enough:
        length += 1
    return length + 1


def _bessel_weights(task: Task) -> list[Any]:
    """Return J_0, 2 J_1, 2 J_2, … by Miller's backward recurrence, with 64 bits to spare."""
    with gmpy2_precision(task.arithmetic.bits + 64):
        radius = 2 * gmpy2.sqrt(task.xi * task.cutoff)
        falling = [gmpy2.mpfr(0), gmpy2.mpfr(1)]
        for order in range(series_length(task, task.cutoff), 0, -1):
            falling.append(2 * order / radius * falling[-1] - falling[-2])
        weights = [falling[-1], *(2 * value for value in falling[-2:0:-1])]
        total = sum(weights[::2])
        return [weight / total for weight in weights]
