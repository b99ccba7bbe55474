"""Running one algorithm against the truth, and finding out why it lost digits.

The causes are told apart by experiment. A control run repeats the algorithm with unbounded
exponents, or with an ample cutoff. What the control still loses, measured against the amplitude of
the oscillation and not against the element, is cancellation.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import gmpy2
import numpy as np

from refimpl.cancellation import formulas
from refimpl.cancellation.arithmetic import Arithmetic, Array
from refimpl.cancellation.task import Task
from refimpl.cancellation.truncated_exponential import ample_cutoff, exponential, series_length
from refimpl.cancellation.truth import Truth, log10
from refimpl.errors import InputError
from refimpl.limits import whole_number
from refimpl.precision import gmpy2_precision

_FUNCTIONS: dict[str, Callable[[Task], Array]] = {
    "paper": formulas.paper,
    "laguerre": formulas.laguerre,
    "normalised": formulas.normalised,
    "ladder": formulas.ladder,
    "exponential": exponential,
    "scipy": formulas.scipy,
}
ALGORITHMS = tuple(_FUNCTIONS)

MAX_CUTOFF = 100_000
#: A loss of up to this many digits is put down to plain rounding.
ORDINARY_LOSS = 3
#: How many times faster a step is on hardware floats than on short MPFR numbers.
_HARDWARE_SPEED = 100


@dataclass(frozen=True, eq=False)
class Trial:
    """For each element: what was computed, the digits lost, those that cancelled, and the cause."""

    value: Array
    lost: Array
    cancelled: Array
    cause: Array


def as_algorithm(name: str) -> str:
    """Check the name of an algorithm."""
    if name not in ALGORITHMS:
        raise InputError(f"there is no algorithm {name!r}: choose from {', '.join(ALGORITHMS)}")
    return name


def as_cutoff(cutoff: int | None, levels: int) -> int:
    """Return the number of levels that the exponential keeps: by default twice those in use."""
    return 2 * levels if cutoff is None else whole_number("the cutoff", cutoff, levels, MAX_CUTOFF)


def unavailable(algorithm: str, arithmetic: Arithmetic) -> str | None:
    """Say why an algorithm does not exist in an arithmetic, if it does not."""
    if algorithm == "scipy" and arithmetic.dtype != "float64":
        return "SciPy computes in float64 only"
    return None


def cost(algorithm: str, task: Task) -> float:
    """Estimate the work of a trial, its control included, in steps on short MPFR numbers."""
    slowness = 1 + (task.arithmetic.bits / 1500) ** 1.6
    if algorithm == "exponential":
        cutoff = max(task.cutoff, ample_cutoff(task))
        steps = series_length(task, cutoff) * cutoff * len(np.unique(task.n))
        return float(steps / _HARDWARE_SPEED if task.arithmetic.hardware else steps * slowness)
    if algorithm == "ladder":
        return float((task.m.max() + 1) * (task.n.max() + 1) * slowness)
    if algorithm == "paper":
        return float((task.low + 1).sum() / 2 * slowness)
    return float(len(np.unique(task.gap)) * (task.low.max() + 1) * slowness)


def task_for(truth: Truth, arithmetic: Arithmetic, cutoff: int) -> Task:
    """Return the task of computing what `truth` holds."""
    return Task(truth.m, truth.n, truth.rounded_xi(arithmetic.bits), arithmetic, cutoff)


def run_trial(algorithm: str, task: Task, truth: Truth) -> Trial:
    """Run an algorithm and its control, and judge the result."""
    system, truncates = task.arithmetic, algorithm == "exponential"
    share = 1 / 2 if truncates else 1 / 10 if system.hardware else 1
    value, out_of_range = _evaluate(algorithm, task.reporting(task.advance, share))
    control, rest = value, task.reporting(task.advance, 1 - share)
    if truncates and task.cutoff < ample_cutoff(task):
        control, _ = _evaluate(algorithm, replace(rest, cutoff=ample_cutoff(task)))
    elif not truncates and system.hardware and out_of_range:
        control, _ = _evaluate(algorithm, replace(rest, arithmetic=system.unbounded()))
    else:
        rest.advance(1)
    return _judge(algorithm, system, truth, value, control)


def _evaluate(algorithm: str, task: Task) -> tuple[Array, bool]:
    """Return the computed elements as MPFR numbers, and whether anything left the range."""
    position: Any = slice(None)
    flipped = np.zeros(len(task.m), bool)
    if algorithm not in ("ladder", "exponential"):  # these compute m < n for themselves
        keys, position = np.unique(task.low * task.levels + task.gap, return_inverse=True)
        flipped = (task.m < task.n) & (task.gap % 2 == 1)
        low, gap = divmod(keys, task.levels)
        task = replace(task, m=low + gap, n=low)
    with task.arithmetic.active() as raised:
        value = task.arithmetic.unbounded().numbers(_FUNCTIONS[algorithm](task))[position]
        value[flipped] = -value[flipped]
        return value, bool(raised) or not all(map(gmpy2.is_finite, value))


def _judge(algorithm: str, system: Arithmetic, truth: Truth, value: Array, control: Array) -> Trial:
    """All sizes here are logarithms to base 10."""
    unit = -system.bits * math.log10(2)
    size, amplitude = log10(truth.value), log10(truth.amplitude)
    with gmpy2_precision(53), np.errstate(all="ignore"):
        error, control_error = log10(value - truth.value), log10(control - truth.value)
        lost = np.where(error == -math.inf, 0, np.maximum(0, error - size - unit))
        cancelled = np.maximum(0, control_error - amplitude - unit)
        # SciPy's polynomial overflows inside its own code, where no control reaches.
        cancelled[control_error == math.inf] = math.nan
        gain, truncates = error - control_error, algorithm == "exponential"
        # Two cutoffs round differently, so ask for a margin that luck does not give.
        evident = (gain > 3) | (error > unit + 2) | (cancelled <= ORDINARY_LOSS)
        truncated = truncates & (gain > 1) & evident
        underflowed = (not truncates) & ((gain > 1) | ((value == 0) & (control != 0)))
        causes = {
            "rounding": lost <= ORDINARY_LOSS,
            "overflow": error == math.inf,
            "underflow": underflowed | ((-math.inf < size) & (size < np.log10(system.tiny))),
            "truncation": truncated,
            "zero": amplitude - size > cancelled,
        }
    otherwise = np.where(cancelled <= ORDINARY_LOSS, "rounding", "cancellation")
    cause = np.select(list(causes.values()), list(causes), otherwise)
    return Trial(value, lost, cancelled, cause)
