"""The values that one key of a job takes: a number, a list, or a range."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from refimpl.errors import InputError, LimitError
from refimpl.limits import whole_number
from refimpl.problem import Real

MAX_CASES = 10_000

_RANGE = "{from = 1, to = 2, step = 0.25} or {from = 1, to = 2, count = 5}"


def number(item: Any) -> Real:
    """Read one exact number."""
    if isinstance(item, bool | list | tuple | Mapping) or hasattr(item, "isoformat"):
        raise InputError(f'{str(item)[:40]} is not a number: write it like 0.35 or "sqrt(3)/2"')
    return Real(item)


def whole(value: Real) -> int:
    """Return an exact number that must be whole."""
    if value.fraction is None or value.fraction.denominator != 1:
        raise InputError(f"{value} is not a whole number")
    return value.fraction.numerator


def is_axis(setting: Any) -> bool:
    """Say whether a setting is written as a list or a range, even one of a single value."""
    return isinstance(setting, list | tuple | range | Mapping)


def values(setting: Any) -> list[Real]:
    """Return every value of a setting, exactly.

    >>> [str(x) for x in values({"from": Decimal("0.1"), "to": Decimal("0.3"), "step": "1/10"})]
    ['0.1', '0.2', '0.3']
    """
    if isinstance(setting, Mapping):
        return _range(setting)
    if not is_axis(setting):
        return [number(setting)]
    if not setting:
        raise InputError("the list is empty: give at least one value")
    require_few(len(setting))
    return [number(item) for item in setting]


def require_few(count: int) -> None:
    """Refuse too many cases, before any is built."""
    if count > MAX_CASES:
        shown = f"{count:,}" if count < 10**15 else f"{Decimal(count):.0e}"
        raise LimitError(
            f"that makes at least {shown} cases, and a job may have {MAX_CASES:,}: "
            "take larger steps, or split the job"
        )


def _range(limits: Mapping[str, Any]) -> list[Real]:
    if set(limits) not in ({"from", "to", "step"}, {"from", "to", "count"}):
        raise InputError(f"a range is written {_RANGE}")
    first, last = number(limits["from"]), number(limits["to"])
    if "count" in limits:
        count = whole_number("count", whole(number(limits["count"])), 2, 10**2000)
        require_few(count)
        shares = (Fraction(j, count - 1) for j in range(1, count - 1))
        inner = (_along(first, last - first, f"({last})-({first})", share) for share in shares)
        return [first, *inner, last]
    step = number(limits["step"])
    if step.sign() == 0:
        raise InputError("the step is zero: give one that leads from `from` to `to`")
    steps = ((last - first) / step).fraction
    if steps is None:
        raise InputError("steps cannot be counted exactly between these ends: give a count instead")
    if steps < 0:
        raise InputError(f"a step of {step} leads away from {last}: change its sign")
    require_few(int(steps) + 1)
    return [_along(first, step, str(step), j) for j in range(int(steps) + 1)]


def _along(first: Real, step: Real, step_text: str, count: Fraction | int) -> Real:
    """Return first + step · count. An irrational stays unsimplified: its text names a table."""
    if first.fraction is not None and step.fraction is not None:
        return first + step * count
    return Real(f"({first})+({step_text})*({count})")
