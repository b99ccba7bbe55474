"""The file format: ASCII, a header of lines "# key: value", and then rows of numbers.

The first line names the format and its version. The second is the SHA-256 of all that follows it.
"""

from __future__ import annotations

import codecs
import hashlib
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from refimpl._version import __version__
from refimpl.errors import ChecksumError, InputError, LimitError

VERSION = 1

Header = Sequence[tuple[str, str]]
Row = tuple[Decimal, ...]

_FORMAT = "# bogomolny-torus golden table, version "
_ENTRY = re.compile(r"# ([a-z0-9 ]+): (.*)")
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,9})?"
_REMEDY = "export it again, or reinstall the package"
_LONGEST_LINE = 255  # which readers in C and Fortran rely on
_USUAL_KEYS = ("order", "n1", "n2", "u", "v", "flux", "m", "n", "alpha_re", "alpha_im")


def usual_keys(columns: Iterable[str]) -> tuple[str, ...]:
    """Return the columns that say which quantity a row holds, in a table with no line "keys"."""
    return tuple(column for column in columns if column in _USUAL_KEYS)


def number_text(number: Decimal, scientific: bool = False) -> str:
    """Write a number in full, as C's strtod and Fortran's list-directed input read it."""
    return format(number, "e" if scientific else "f") if number else "0"


def checksum(body: bytes) -> str:
    """Return the SHA-256 of everything after the second line."""
    return hashlib.sha256(body).hexdigest()


def render(header: Header, rows: Iterable[Sequence[str]]) -> str:
    """Return the whole file."""
    lines = [*(f"# {key}: {value}" for key, value in header), *map(" ".join, rows), ""]
    if len(longest := max(lines, key=len)) > _LONGEST_LINE:
        raise LimitError(f"a table's line may have {_LONGEST_LINE} characters: shorten {longest!r}")
    body = "\n".join(lines)
    return f"{_FORMAT}{VERSION}\n# sha256: {checksum(body.encode('ascii'))}\n{body}"


def checked_text(content: bytes, source: str) -> str:
    """Return a file's text, if its format, its version and its checksum are right.

    What a checkout, an editor or a shell's redirection may change does not count: the line ends,
    blank lines, trailing spaces, a byte-order mark, and UTF-16.
    """
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    lines = map(bytes.rstrip, content.removeprefix(codecs.BOM_UTF8).splitlines())
    content = b"".join(line + b"\n" for line in lines if line)
    first, second, body = [*content.split(b"\n", 2), b"", b""][:3]
    version = re.fullmatch(_FORMAT.encode() + rb"([1-9][0-9]{0,8})", first)
    if not version:
        raise InputError(
            f"{source} is not a golden table as `golden export` writes it: plain ASCII text that "
            f"starts with {_FORMAT + str(VERSION)!r}"
        )
    if int(version[1]) > VERSION:
        raise InputError(
            f"{source} has format version {int(version[1])}, which is newer than "
            f"bogomolny-torus {__version__} reads: upgrade the package"
        )
    if second != f"# sha256: {checksum(body)}".encode():
        raise ChecksumError(f"{source} has changed, as its checksum does not match: {_REMEDY}")
    return content.decode("ascii", errors="replace")


def parse(text: str, source: str) -> tuple[dict[str, str], list[str]]:
    """Return the header and the lines of numbers. A repeated key's values are joined by lines."""
    lines, header = text.splitlines()[1:], dict[str, str]()
    start = 0
    while start < len(lines) and (entry := _ENTRY.fullmatch(lines[start])):
        key, value = entry.groups()
        header[key] = f"{header[key]}\n{value}" if key in header else value
        start += 1
    rows = lines[start:]
    for key in ("name", "kind", "covers", "digits", "bound", "confirmed", "rows", "columns"):
        if key not in header:
            raise InputError(f"{source} is damaged, as it lacks {key!r}: {_REMEDY}")
    if header["rows"] != str(len(rows)) or not re.fullmatch("[0-9]{1,5}", header["digits"]):
        raise InputError(f"{source} is damaged, as its rows or digits are miscounted: {_REMEDY}")
    pattern = re.compile(rf"{_NUMBER}(?: {_NUMBER}){{{header['columns'].count(' ')}}}")
    for number, row in enumerate(rows, start + 2):
        if not pattern.fullmatch(row):
            raise InputError(f"{source} is damaged at line {number}: {_REMEDY}")
    return header, rows
