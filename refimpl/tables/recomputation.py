"""Judging stored values by new runs, for the results that hold no certificate of their own.

That a stored value overlaps a new one shows only that it may be right. A proved error is confirmed
when it covers the whole of the new enclosure. An honest error is tight, so now and then that takes
a second run with still more digits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from refimpl.problem import Value
from refimpl.problem.discs import DOWN, ZERO
from refimpl.storage.verdict import Verdict

#: A name, with the stored value and the new one.
Comparison = tuple[str, Value, Value]

_MORE_DIGITS = (3, 8, 20)
# An estimate need not fall as digits are added, but it does not grow by this factor.
_ESTIMATE_SCATTER = 10


def judge(
    recompute: Callable[[int], Sequence[Comparison] | str], digits: int, most: int
) -> Verdict:
    """Judge values of `digits` decimals by runs with more, and never with over `most`.

    `recompute` takes the digits, and pairs the values, or says why they cannot be paired.
    """
    for finer in sorted({min(digits + more, most) for more in _MORE_DIGITS}):
        if isinstance(comparisons := recompute(finer), str):
            return Verdict(False, 0, comparisons)
        for count, (name, old, new) in enumerate(comparisons):
            if not old.contains(new):
                return Verdict(False, count, f"{name} is stored as {old}, but is {new}")
        doubtful = [(name, old, new) for name, old, new in comparisons if not _supports(new, old)]
        count = len(comparisons) - len(doubtful)
        if not doubtful:
            reason = f"the checksum holds, and {count} values lie within their errors of a new run"
            return Verdict(True, count, reason)
        if any(old.bound != "proved" for _, old, _ in doubtful):
            break
    name, old, new = doubtful[0]
    return Verdict(False, count, f"{name} is stored as {old}, but a new run supports only {new}")


def _supports(new: Value, old: Value) -> bool:
    """Say whether a new value, which overlaps the old one, bears out that one's error."""
    if old.bound != "proved":
        return new.radius <= DOWN.multiply(old.radius, _ESTIMATE_SCATTER)
    room = DOWN.subtract(old.radius, new.radius)
    return room >= 0 and Value(old.re, old.im, room).contains(Value(new.re, new.im, ZERO))
