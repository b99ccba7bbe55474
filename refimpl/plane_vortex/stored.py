"""The stored form of the plane vortex's pieces, which docs/radial.md describes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from flint import arb, arb_poly

from refimpl.errors import InputError
from refimpl.plane_vortex.taylor import Piece
from refimpl.precision import working_precision

VERSION = 1

CONVENTIONS = {
    "fields": "|phi| = core_slope r^flux near 0; B = (1 - |phi|^2)/2 = tail K0(r) far out",
    "pieces": "ln|phi|^2 = power ln x + sum exponent_k x^k at r = start + step x, for 0 <= x <= 1",
    "growth": "sum growth_k x^k approximates exp(sum exponent_k x^k) - 1, for the proof",
    "numbers": "those of the pieces are exact, in C's hexadecimal notation: 0x3p-2 is 3/4",
}

_BINARY = re.compile(r"(-?0x[0-9a-f]+)p(-?[0-9]{1,7})")


def piece_record(piece: Piece) -> dict[str, Any]:
    """Return a piece as JSON data, with no rounding."""
    return {
        "start": _text(piece.start),
        "step": _text(piece.step),
        "power": piece.power,
        "exponent": [_text(x) for x in piece.exponent.coeffs()],
        "growth": [_text(x) for x in piece.growth.coeffs()],
    }


def read_piece(record: Mapping[str, Any]) -> Piece:
    """Read what `piece_record` wrote."""
    if type(record["power"]) is not int:
        raise InputError("a piece's power is not a whole number")
    exponent, growth = (arb_poly(list(map(_number, record[key]))) for key in ("exponent", "growth"))
    return Piece(
        _number(record["start"]), _number(record["step"]), record["power"], exponent, growth
    )


def _text(number: arb) -> str:
    mantissa, exponent = map(int, number.man_exp())
    return f"{mantissa:#x}p{exponent}"


def _number(text: str) -> arb:
    if (match := _BINARY.fullmatch(text)) is None:
        raise InputError(f"{text[:30]!r} is not a hexadecimal number")
    with working_precision(4 * len(text)):
        return arb((int(match[1], 16), int(match[2])))
