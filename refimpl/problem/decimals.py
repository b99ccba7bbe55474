"""Decimals as stored tables spell them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal

from flint import fmpz

from refimpl.errors import InputError
from refimpl.problem.decimal_forms import decimal_of, decimal_text
from refimpl.problem.value import Bound, Value

_DECIMAL = re.compile(r"(-?[0-9]+)(?:\.([0-9]+))?(?:e([+-]?[0-9]{1,6}))?")


def units_text(units: int, digits: int) -> str:
    """Write a whole number of 10^-digits as a decimal string."""
    return decimal_text(decimal_of(units, digits)) if units else "0"


def read_units(text: str, digits: int) -> int:
    """Read a decimal string as a whole number of 10^-digits."""
    if text == "0":
        return 0
    if match := _DECIMAL.fullmatch(text):
        whole, part, exponent = match[1], match[2] or "", int(match[3] or 0)
        if 0 <= (padding := digits + exponent - len(part)) <= digits:
            return int(fmpz(whole + part + "0" * padding))
    raise InputError(f"{text[:30]!r} is not a number with {digits} decimals")


def read_radius(text: str) -> Decimal:
    """Read a decimal string that must not be negative."""
    if not _DECIMAL.fullmatch(text) or text.startswith("-"):
        raise InputError(f"{text[:30]!r} is not an error bound")
    return Decimal(text)


def read_value(stored: Mapping[str, str], digits: int, bound: Bound = "proved") -> Value:
    """Read what `Value.to_dict` wrote of a number with `digits` decimals."""

    def part(key: str) -> Decimal:
        return decimal_of(read_units(stored[key], digits), digits)

    re, im = (part("value"), None) if "value" in stored else (part("re"), part("im"))
    return Value(re, im, read_radius(stored["error"]), bound)
