"""Standard output and error: a readable spelling for what they cannot show, and their failures."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import unicodedata
from contextlib import suppress
from typing import IO

SPELL = "bogomolny-spell"

_ASCII = "bogomolny_ascii"
_SIGNS = {
    "±": "+/-", "∓": "-/+", "−": "-", "–": "-", "—": "--", "×": "x", "·": "*", "⋅": "*",
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "≃": "~", "∼": "~", "≡": "==", "∝": "~",
    "≪": "<<", "≫": ">>", "≲": "<~", "≳": ">~", "→": "->", "←": "<-", "↦": "->", "↔": "<->",
    "⇒": "=>", "⟨": "<", "⟩": ">", "‖": "||", "†": "^+", "′": "'", "″": "''", "⁄": "/",
    "‘": "'", "’": "'", "“": '"', "”": '"', "•": "*", "÷": "/", "⋯": "...", "ß": "ss",
    "½": "(1/2)", "¼": "(1/4)", "¾": "(3/4)", "⅓": "(1/3)", "°": " deg", "\ufffd": "?",
}  # fmt: skip
_WORDS = {
    "∞": "inf", "√": "sqrt", "∫": "int", "∮": "oint", "∑": "sum", "∏": "prod", "∂": "d",
    "∇": "grad", "∈": "in", "⊥": "perp", "§": "section", "λ": "lambda", "Λ": "Lambda",
    "\u0304": "bar", "\u0303": "tilde", "\u0302": "hat", "\u0307": "dot",
}  # fmt: skip
_MARKS = {"<super>": "^", "<sub>": "_"}


def spelled(text: str, encoding: str = "ascii") -> str:
    """Return text with a spelling for each symbol that an encoding lacks.

    >>> spelled("ε = 1 − 4πq/area, |φ|² = 0.5 ± 10⁻¹²")
    'epsilon = 1 - 4 pi q/area, |phi|^2 = 0.5 +/- 10^-12'
    """
    return text.encode(encoding, SPELL).decode(encoding)


def prepare() -> None:
    """Make both streams spell what they cannot encode."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # it was closed before the command began
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            stream.reconfigure(encoding=_ASCII if is_ascii else None, errors=SPELL)


def abandon(stream: IO[str]) -> None:
    """Discard what a failed stream still holds, on which Python would fail again as it exits."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def _spell_first(error: UnicodeError) -> tuple[str, int]:
    """Spell the first symbol that failed, keeping a word apart from its neighbours."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    before, symbol, after = text[:at][-1:], text[at], text[at + 1 : at + 2]
    if word := _word(symbol):
        if unicodedata.combining(symbol):
            return f"_{word}", at + 1
        # Of two words in a row, the second supplies the space.
        left = _is_letter(before) or before in tuple("½¼¾⅓") or bool(before and _word(before))
        right = _is_letter(after) and not _word(after)
        return f"{' ' * left}{word}{' ' * right}", at + 1
    mark = _mark(symbol)
    return (mark if mark != _mark(before) else "") + _plain(symbol), at + 1


def _is_letter(symbol: str) -> bool:
    return symbol.isalnum() and not _mark(symbol)


def _mark(symbol: str) -> str:
    """Return ^ for a superscript, _ for a subscript, and nothing otherwise."""
    return _MARKS.get(unicodedata.decomposition(symbol).partition(" ")[0], "") if symbol else ""


def _word(symbol: str) -> str:
    """Return the word for a Greek letter or an operator, and nothing for other symbols."""
    if _mark(symbol):
        return ""
    base, *accents = list(unicodedata.normalize("NFKD", symbol))
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER .*?(\w+)", unicodedata.name(base, ""))
    word = _WORDS.get(base, "")
    if greek and not word:
        word = greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return word and word + "".join(f"_{_WORDS[a]}" for a in accents if a in _WORDS)


def _plain(symbol: str) -> str:
    """Return a symbol's nearest ASCII: from the table, by dropping its style, or by its name."""
    if symbol.isascii() or symbol in _SIGNS or _word(symbol):
        return _SIGNS.get(symbol) or _word(symbol) or symbol
    if (parts := unicodedata.normalize("NFKD", symbol)) != symbol:
        return "".join(map(_plain, parts))
    if unicodedata.combining(symbol):
        return ""
    if unicodedata.category(symbol)[0] in "SP":
        return f"<{unicodedata.name(symbol).lower()}>"
    return symbol.encode("ascii", "backslashreplace").decode()  # of a name in another script


def _ascii_by_another_name(name: str) -> codecs.CodecInfo | None:
    """Click takes a stream called ASCII for a mistake, and would send it UTF-8."""
    if name != _ASCII:
        return None
    plain = codecs.lookup("ascii")
    return codecs.CodecInfo(
        plain.encode,
        plain.decode,
        incrementalencoder=plain.incrementalencoder,
        incrementaldecoder=plain.incrementaldecoder,
        name=name,
    )


codecs.register_error(SPELL, _spell_first)
codecs.register(_ascii_by_another_name)
