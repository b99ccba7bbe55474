"""Format specifications such as ".12f", for numbers that have more digits than a float."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext

from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_DIGITS

_SPECIFICATION = re.compile(
    r"(?P<align>.?[<>^])?(?P<sign>[-+ ]?z?)(?P<zeros>0?)(?P<width>[0-9]{0,6})(?P<commas>,?)"
    r"(?:\.(?P<precision>[0-9]{1,9}))?(?P<kind>[eEfFgG%s]?)"
)


def _read(specification: str) -> re.Match[str]:
    if (match := _SPECIFICATION.fullmatch(specification)) is None:
        raise InputError(f"{specification!r} is not a format for this number: try .12f, .3e or >40")
    if int(match["precision"] or 0) > MAX_DIGITS:
        raise LimitError(f"a format may ask for at most {MAX_DIGITS} digits")
    return match


def precision_of(specification: str) -> int:
    """Return the digits that a format asks for. The default is a float's."""
    return int(_read(specification)["precision"] or 6)


def formatted(specification: str, text: str, parts: Sequence[Decimal], error: Decimal) -> str:
    """Write a real number, or the two `parts` of a complex one, as a float would be written.

    The result is `text`, padded, if no digits are specified, or more than the `error` supports.
    """
    form = _read(specification)
    align = form["align"] or ("<" if form["kind"] == "s" else ">")
    if form["kind"] != "s" and (form["kind"] or form["precision"]):
        kind, precision = form["kind"] or "g", precision_of(specification)
        if all(error <= _last_place(part, kind, precision) for part in parts):
            tail = f"{form['commas']}.{precision}{kind}"
            text = "".join(map(_part, parts, (form["sign"] + tail, "+" + tail)))
            text += "j" * (len(parts) > 1)
            if form["zeros"] and not form["align"]:
                return text.zfill(int(form["width"] or 0))
    return format(text, align + form["width"])


def _last_place(part: Decimal, kind: str, precision: int) -> Decimal:
    if kind in "fF%":
        return Decimal(f"1e{-precision - 2 * (kind == '%')}")
    decimals = precision if kind in "eE" else max(precision, 1) - 1
    return Decimal(f"1e{part.adjusted() - decimals}") if part else Decimal(0)


def _part(part: Decimal, specification: str) -> str:
    if not part:
        return format(0.0, specification)
    with localcontext(Context(Emin=MIN_EMIN, Emax=MAX_EMAX)):
        text = format(part, specification)
    return re.sub(r"(?<=[eE][+-])(?=[0-9]$)", "0", text)  # a float's exponent has two digits
