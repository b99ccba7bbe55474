"""From a path or a stream to bytes and lines of text, within the limits on size."""

from __future__ import annotations

import codecs
import gzip
import io
import math
import os
import sys
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any, TypeAlias

from refimpl.errors import BogomolnyError, InputError, LimitError
from refimpl.limits import require_memory

Source: TypeAlias = "str | os.PathLike[str] | IO[Any]"

MAX_BYTES = 500_000_000

_PIECE = 1 << 20
_BYTES_IN_MEMORY_PER_BYTE = 6
_CONTROLS = bytes([*range(1, 9), *range(14, 26)])
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def is_source(data: object) -> bool:
    """Say whether `data` is a path or an open file."""
    return isinstance(data, str | os.PathLike) or hasattr(data, "read")


def read_bytes(source: Source) -> tuple[str, bytes]:
    """Return a name for messages, and the content, unpacked if it is gzip."""
    if source == "-":
        name, source = "standard input", getattr(sys.stdin, "buffer", sys.stdin)
    elif isinstance(source, str | os.PathLike):
        name = os.fspath(source)
    else:
        name = str(getattr(source, "name", "the stream"))
    try:
        if isinstance(source, str | os.PathLike):
            _require_size(name, os.path.getsize(source))
            with open(source, "rb") as stream:
                content = _drain(name, stream)
        else:
            content = _drain(name, source)
        if content.startswith(b"\x1f\x8b\x08"):
            content = _drain(name, gzip.GzipFile(fileobj=io.BytesIO(content)))
    except (OSError, EOFError, ValueError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {name}: {cause}. Check the name and the file") from None
    return name, content


def _drain(name: str, stream: Any) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(_PIECE):
        content.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
        _require_size(name, content.tell())
    return content.getvalue()


def _require_size(name: str, size: int) -> None:
    remedy = "keep every second or fourth point, or save a grid as .npy"
    if size > MAX_BYTES:
        raise LimitError(f"{name} is past the limit of {MAX_BYTES // 10**6} MB: {remedy}")
    require_memory(size * _BYTES_IN_MEMORY_PER_BYTE, f"reading {name}", remedy)


def require_bytes(name: str, shape: Sequence[int], item_bytes: int) -> None:
    """Refuse what a file declares, if it would unpack past the limit. Call it before loading."""
    size = math.prod(map(int, shape)) * item_bytes
    remedy = "keep fewer or shorter items"
    if size > MAX_BYTES:
        raise LimitError(
            f"{name} would unpack to {size / 1e6:,.0f} MB, past the limit of "
            f"{MAX_BYTES // 10**6} MB: {remedy}"
        )
    require_memory(2 * size, f"unpacking {name}", remedy)


@contextmanager
def through_library(name: str, kind: str) -> Iterator[None]:
    """Turn a library's failure on a file of this `kind` into a message, and silence it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (BogomolnyError, MemoryError):
        raise
    except Exception as error:  # each library has its own many ways to say so
        raise InputError(
            f"{name} cannot be read as {kind} ({str(error)[:200] or type(error).__name__}). Either "
            "it is damaged, or it uses a part of the format that is not read: write it again, "
            "or export the values as text or .npy"
        ) from None


def is_text(content: bytes) -> bool:
    """Say whether content is text, in any encoding."""
    return _encoding(content) is not None


def as_text(content: bytes) -> IO[str]:
    """Return a stream of lines, whatever the encoding and the line ends.

    Digits and separators are ASCII in every legacy code page, so none has to be guessed: a byte
    that is not UTF-8 becomes U+FFFD, which is harmless in a title and refused in a number.
    """
    return io.TextIOWrapper(io.BytesIO(content), _encoding(content), errors="replace")


def _encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if not even and not odd:
        controls = len(start) - len(start.translate(None, _CONTROLS))
        return "utf-8-sig" if controls <= len(start) / 50 else None
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
