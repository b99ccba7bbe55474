"""Reading a stored `Series`, and verifying it. See docs/tables.md."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from refimpl.errors import InputError
from refimpl.fourier import expand
from refimpl.limits import MAX_DIGITS, MAX_ORDER, whole_number
from refimpl.problem import Mode, Problem, Series, Term, Value
from refimpl.problem.decimal_forms import decimal_of, error_text
from refimpl.problem.decimals import read_radius, read_units
from refimpl.problem.series import CONVENTIONS, VERSION
from refimpl.storage.verdict import Verdict

__all__ = ["VERSION", "decode", "verify"]


def decode(document: dict[str, Any]) -> Series:
    """Rebuild the series, checking every field."""
    digits = whole_number("digits", document["digits"], 1, MAX_DIGITS)
    modes = whole_number("modes", document["modes"], 0, 10**9)
    orders = list(range(1, whole_number("order", document["order"], 1, MAX_ORDER) + 1))
    method, bound, complete = document["method"], document["bound"], document["complete"]
    if (
        bound not in ("proved", "estimated")
        or type(complete) is not bool
        or type(method) is not str
    ):
        raise InputError("its method, bound or complete field is not valid")
    if document["conventions"] != CONVENTIONS:
        raise InputError("its conventions are not those of this format")
    if [entry["order"] for entry in document["terms"]] != orders:
        raise InputError("its orders are not 1, 2, … up to the order stated")
    terms = []
    for entry in document["terms"]:
        h = {
            (n1, n2): (read_units(x, digits), read_units(y, digits)) for n1, n2, x, y in entry["h"]
        }
        if len(h) < len(entry["h"]) or not all(_is_listable(mode, modes) for mode in h):
            raise InputError(f"order {entry['order']} has a repeated or misplaced mode")
        middle = decimal_of(read_units(entry["A"]["value"], digits), digits)
        constant = Value(middle, None, read_radius(entry["A"]["error"]), bound)
        terms.append(Term(constant, h, read_radius(entry["h_error"])))
    problem, details = Problem(**document["problem"]), dict(document["details"])
    return Series(problem, digits, modes, complete, method, bound, tuple(terms), details)


def _is_listable(mode: Mode, reach: int) -> bool:
    return all(type(n) is int and abs(n) <= reach for n in mode) and mode > (0, 0)


def verify(stored: Series, progress: bool) -> Verdict:
    """Compute the series again, and require each stored value to be within its error of that.

    The Fourier method's proved values judge every table, whichever method made it. They are taken
    to more digits than are stored, so that an error of one in the last place shows.
    """
    if not stored.meets_digits:
        worst = error_text(stored.max_error)
        return Verdict(False, 0, f"it lists {stored.digits} decimals, but its errors reach {worst}")
    digits, window = min(stored.digits + 3, MAX_DIGITS), None if stored.complete else stored.modes
    fresh = expand(stored.problem, stored.order, digits, modes=window, progress=progress)
    scale, compared = 10 ** (digits - stored.digits), 0
    for order, (old, new) in enumerate(zip(stored.terms, fresh.terms, strict=True), 1):
        if not old.A.contains(new.A):
            return Verdict(False, compared, f"A_{order} is stored as {old.A}, but is {new.A}")
        allowed = ((Fraction(old.h_error) + Fraction(new.h_error)) * 10**digits) ** 2
        limit = allowed.numerator // allowed.denominator
        for mode in sorted(old.h.keys() | new.h.keys()):
            (x, y), (re_, im_) = old.h.get(mode, (0, 0)), new.h.get(mode, (0, 0))
            if (x * scale - re_) ** 2 + (y * scale - im_) ** 2 > limit:
                was, truth = stored.h(order, *mode), fresh.h(order, *mode)
                return Verdict(
                    False, compared, f"h^({order}) at {mode} is stored as {was}, but is {truth}"
                )
        compared += 1 + len(old.h)
    reason = f"the checksum holds, and {compared} values lie within their errors of a new run"
    return Verdict(True, compared, reason)
