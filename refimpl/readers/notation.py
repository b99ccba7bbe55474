"""How programs and people spell numbers."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction

from refimpl.limits import MAX_DIGITS

MAX_EXPONENT = 100_000

_UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_REAL = re.compile(rf"[+-]?(?:{_UNSIGNED}|[0-9]+/0*[1-9][0-9]*)")
_COMPLEX = re.compile(rf"\(?(?:([+-]?{_UNSIGNED})(?=[+-]))?\+?([+-]?{_UNSIGNED})\*?(?:im|i|j)\)?")
_MISSING = re.compile(
    r"[+-]?(?:[qs]?nan(?:\(\w*\))?|inf(?:inity)?|∞|1\.#\w+)|n/?a|null|none|missing|indeterminate"
    r"|complexinfinity|\*{3,}|#{2,}|#n/a|#nv|#[\w/]+[!?]"
)
_LETTERS = str.maketrans({"d": "e", "q": "e", "−": "-", ",": "."})
_PRECISION_MARK = re.compile(r"`[`0-9.]*")
_BARE_EXPONENT = re.compile(r"(\.[0-9]+)([+-][0-9]{3})$", re.MULTILINE)

_WRITTEN = r"[0-9.]+(?:`[`0-9.]*)?(?:(?:[edq]|\*\^)[+-]?[0-9]+)?"
_PAIR = re.compile(rf"\(\s*([+-]?{_WRITTEN})\s*,\s*(?:\+|(-))?({_WRITTEN})\s*\)", re.IGNORECASE)
_SPACED_SUM = re.compile(rf"(?<=[0-9.`]) ([+-]) ({_WRITTEN})[ *]?(?:im|i|j)\b", re.IGNORECASE)


def standard(text: str) -> str:
    """Respell numbers, one to a line, as Python does.

    >>> standard("1,5D-3"), standard("1.5`20.*^-3"), standard("0.15-100")
    ('1.5e-3', '1.5e-3', '0.15e-100')
    """
    if not text.isascii():  # full-width digits are digits, but superscripts are not
        text = "".join(chr(ord(c) - 0xFEE0) if "！" <= c <= "～" else c for c in text)
    text = _PRECISION_MARK.sub("", text.lower().translate(_LETTERS)).replace("*^", "e")
    # Fortran drops the letter when an exponent has three digits.
    return _BARE_EXPONENT.sub(r"\1e\2", text)


def parts(cell: str) -> tuple[str, str | None] | None:
    """Return a cell's real and imaginary parts in standard spelling, or None if it is no number."""
    text = standard(cell.strip())
    if _REAL.fullmatch(text):
        return text, None
    match = _COMPLEX.fullmatch(text)
    return (match[1] or "0", match[2]) if match else None


def is_missing(cell: str) -> bool:
    """Say whether a cell is some program's word for a number that it could not give."""
    return bool(_MISSING.fullmatch(cell.strip().lower()))


def is_minus_infinity(cell: str) -> bool:
    """Say whether a cell is the logarithm of zero."""
    return cell.strip().lower().replace("−", "-") in ("-inf", "-infinity", "-∞")


def is_value(cell: str) -> bool:
    """Say whether a cell is a number, or stands in for one."""
    return parts(cell) is not None or is_missing(cell)


def has_spread_complex(line: str) -> bool:
    """Say whether a line spells a complex number as (a,b) or as a + b i."""
    return bool(_PAIR.search(line) or _SPACED_SUM.search(line))


def close_up_complex(line: str) -> str:
    """Respell (a,b) and a + b i as a+bj, which no separator cuts in two."""
    line = _PAIR.sub(lambda match: f"{match[1]}{match[2] or '+'}{match[3]}j", line)
    return _SPACED_SUM.sub(r"\1\2j", line)


def exact(text: str) -> Fraction:
    """Return the value of a real in standard spelling. Raise ValueError if it is absurdly long."""
    if len(text) > 2 * MAX_DIGITS or abs(float(text.partition("e")[2] or 0)) > MAX_EXPONENT:
        raise ValueError(f"it has over {2 * MAX_DIGITS} digits or an exponent past {MAX_EXPONENT}")
    top, _, bottom = text.partition("/")
    return Fraction(Decimal(top)) / Fraction(Decimal(bottom or 1))


def significant_digits(text: str) -> int:
    """Count the digits of a real in standard spelling, from the first that is not zero."""
    return len(text.partition("e")[0].replace(".", "").strip().lstrip("+-0"))
