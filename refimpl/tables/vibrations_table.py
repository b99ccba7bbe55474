"""Reading and verifying stored `Vibrations`. docs/vibration-details.md describes the format."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from refimpl.errors import InputError
from refimpl.fluctuations.entry import MAX_COUNT, MAX_DOUBLE_DIGITS, is_radial, vibrations
from refimpl.fluctuations.result import VERSION, Vibrations
from refimpl.limits import MAX_DIGITS, MAX_FLUX, whole_number
from refimpl.plane_fields.embedding import plane_offsets
from refimpl.problem import Bound, Problem, Value
from refimpl.problem.decimal_forms import decimal_of
from refimpl.problem.decimals import read_radius
from refimpl.storage.verdict import Verdict
from refimpl.tables.recomputation import Comparison, judge

__all__ = ["VERSION", "decode", "verify"]


def decode(document: dict[str, Any]) -> Vibrations:
    """Rebuild the result, checking every field. Its bounds are trusted until `verify` runs."""
    problem, entries = Problem(**document["problem"]), document["omega2"]
    digits = whole_number("digits", document["digits"], 1, MAX_DIGITS)
    if document["plane"] is not (document["epsilon"] is None):
        raise InputError("it must have either an ε or be in the plane")
    epsilon = None if document["plane"] else problem.epsilon(document["epsilon"])
    radial = document["plane"] and is_radial(plane_offsets(problem))
    bound: Bound = "estimated" if document["plane"] and not radial else "proved"
    if document["bound"] != bound:
        raise InputError(f"its bound field is not {bound!r}")
    whole_number("the count", len(entries), 1, 10 * MAX_FLUX if document["plane"] else MAX_COUNT)
    k = tuple(whole_number("k", entry["k"], 0, MAX_FLUX) for entry in entries) if radial else None
    if len(document["omega"]) != len(entries):
        raise InputError("its lists omega and omega2 differ in length")
    longest = MAX_DIGITS if radial else digits  # a state near the continuum gets more decimals
    omega2, omega = (
        tuple(_value(entry, digits, longest, bound) for entry in document[name])
        for name in ("omega2", "omega")
    )
    undecided = whole_number("undecided", document["undecided"], 0, MAX_FLUX * (bound != "proved"))
    details = dict(document["details"])
    return Vibrations(problem, epsilon, digits, omega2, omega, k, undecided, details)


def _value(entry: Mapping[str, str], digits: int, longest: int, bound: Bound) -> Value:
    value, radius = read_radius(entry["value"]), read_radius(entry["error"])
    if (
        not 0 < radius <= decimal_of(1, digits)
        or value.adjusted() > 10
        or _decimals(value) > longest
    ):
        raise InputError(f"it has a value that is not an eigenvalue to {digits} decimals")
    return Value(value if value else decimal_of(0, digits), None, radius, bound)


def _decimals(number: Decimal) -> int:
    return -int(number.as_tuple().exponent)


def verify(stored: Vibrations, progress: bool) -> Verdict:
    """Compute the eigenvalues again, to more digits, and compare their number and values."""
    most = MAX_DIGITS if stored.bound == "proved" else max(stored.digits, MAX_DOUBLE_DIGITS)
    shown = max(stored.digits, *(_decimals(value.re) for value in stored.omega2 + stored.omega))
    return judge(lambda digits: _recompute(stored, digits, progress), shown, most)


def _recompute(stored: Vibrations, digits: int, progress: bool) -> list[Comparison] | str:
    count = None if stored.plane else len(stored)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of undecided states, which are compared
        fresh = vibrations(
            stored.problem,
            stored.epsilon,
            digits,
            count=count,
            plane=stored.plane,
            progress=progress,
        )
    if len(stored) > len(fresh) + fresh.undecided or len(fresh) > len(stored) + stored.undecided:
        return f"it lists {len(stored)} bound states, but there are {len(fresh)}"
    if stored.k != fresh.k:
        return f"its angular numbers are {stored.k}, not {fresh.k}"
    return [
        (f"{name}[{index}]", *pair)
        for name in ("omega2", "omega")
        for index, pair in enumerate(zip(getattr(stored, name), getattr(fresh, name), strict=False))
    ]
