"""The stated limits, and the checks that refuse a request before any work starts."""

from __future__ import annotations

import math
import operator
import os
from contextlib import suppress
from typing import SupportsIndex

from refimpl import allocation
from refimpl.errors import InputError, LimitError

MAX_ORDER = 2000
MAX_DIGITS = 10_000
MAX_FLUX = 200
MAX_MODES = 2000
MAX_ROWS = 10_000_000
MAX_ASPECT = 1000
MIN_ANGLE_DEGREES = "0.1"
MAX_COORDINATE = 10_000
MAX_EXPRESSION_LENGTH = 4000
MAX_EXPRESSION_DEPTH = 60
MAX_DECIMAL_EXPONENT = 1900

MEMORY_VARIABLE = "BOGOMOLNY_MEMORY_GB"
_ALWAYS_FITS = 1e8
_USABLE = 0.8
#: What a process holds against each `ulimit` once NumPy's BLAS and SciPy's have both been used.
_WITH_SCIPY = {"data": 2.1e8, "vms": 3.6e8}


def whole_number(name: str, value: SupportsIndex, least: int, most: int) -> int:
    """Return `value` as an int, or explain why it is not a whole number in the range."""
    if isinstance(value, bool) or not isinstance(value, SupportsIndex):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = operator.index(value)
    shown = number if abs(number) < 10**30 else "of that size"
    if number < least:
        raise InputError(f"{name} {shown} is too small: give at least {least}")
    if number > most:
        raise LimitError(f"{name} {shown} is past the limit: give at most {most}")
    return number


def shared_budget() -> float:
    """Return the bytes that this process and its children may use together.

    That is 80% of what the machine, the control group and Slurm allow, unless the environment
    sets BOGOMOLNY_MEMORY_GB.
    """
    if setting := os.environ.get(MEMORY_VARIABLE):
        with suppress(ValueError):
            if 0 < float(setting) < math.inf:
                return float(setting) * 1e9
        raise InputError(f"{MEMORY_VARIABLE} is {setting!r}: set it to a positive number of GB")
    return _USABLE * allocation.shared_memory()


def memory_budget() -> float:
    """Return the bytes that one computation may use: the shared budget, within any `ulimit`."""
    return min(shared_budget(), _ulimit_budget())


def _ulimit_budget() -> float:
    limits = allocation.ulimits().items()
    rooms = (max(0.0, _USABLE * size - allocation.reserved(name)) for name, size in limits)
    return min(rooms, default=math.inf)


def require_room_for_scipy(what: str) -> None:
    """Refuse `what` if a `ulimit` is too low for SciPy's linear algebra.

    Its compiled libraries raise no error when they cannot get memory: they end the process.
    """
    for name, size in allocation.ulimits().items():
        if size < (needed := _WITH_SCIPY[name] / _USABLE):
            raise LimitError(
                f"{what} loads libraries that need about {needed / 1e9:.2g} GB of memory, and "
                f"ulimit allows {size / 1e9:.2g} GB: raise that limit"
            )


def require_memory(needed_bytes: float, what: str, remedy: str) -> None:
    """Refuse `what` if its estimated peak exceeds the budget."""
    if needed_bytes < _ALWAYS_FITS and not (
        os.environ.get(MEMORY_VARIABLE) or allocation.ulimits()
    ):
        return
    budget = memory_budget()
    if needed_bytes > budget:
        source = f"{MEMORY_VARIABLE}, else by the machine, the container or the batch job"
        raise LimitError(
            f"{what} would need about {needed_bytes / 1e9:.3g} GB of memory, and the budget is "
            f"{budget / 1e9:.3g} GB (set by {'ulimit' if budget < shared_budget() else source}): "
            f"{remedy}"
        )
