"""MATLAB's files up to version 7, through SciPy, and Octave's text format.

A field of a struct has the path `sol.B`. The members of a cell or of an array of structs are
counted from 1, as in `runs.2.B`.
"""

from __future__ import annotations

import io
import math
import re
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from refimpl.errors import InputError, LimitError
from refimpl.readers import notation
from refimpl.readers.contents import Contents, Cut, Labelled
from refimpl.readers.numerals import require_points
from refimpl.readers.sources import require_bytes, through_library

_NUMERIC = ("double", "single", "int", "uint", "sparse")
_HEADER_BYTES = 128
_COMPRESSED = 15

_OCTAVE_NAME = re.compile(r"^[#%] name: *(.*)\n[#%] type: *(?:global )?(.*)\n", re.MULTILINE)
_OCTAVE_SETTING = re.compile(r"^[#%] (\w+): *(\d+)", re.MULTILINE)
_OCTAVE_NUMERIC = re.compile(r"(?:float |u?int\d+ )?(?:complex )?(?:scalar|matrix)")


def is_mat(name: str, content: bytes) -> bool:
    """Say whether content is MATLAB's. Version 4 has no signature, so its name must say so."""
    return _has_header(content) or (name.lower().endswith(".mat") and content[:4].count(0) > 1)


def _has_header(content: bytes) -> bool:
    return content.startswith(b"MATLAB") and content[126:128] in (b"IM", b"MI")


def read_mat(name: str, content: bytes) -> Contents:
    """List the variables. Only structs and cells must be loaded for that."""
    from scipy.io import whosmat

    variables = whosmat(io.BytesIO(content))
    sizes = list(_unpacked_sizes(content)) if _has_header(content) else [0] * len(variables)
    listed = zip(variables, sizes, strict=True)
    arrays = [array for entry, size in listed for array in _variable(name, content, size, *entry)]
    return Contents(name, tuple(arrays))


def _unpacked_sizes(content: bytes) -> Iterator[int]:
    """Yield the bytes that each variable declares, from its tag alone."""
    tag, at = np.dtype("<u4" if content[126:128] == b"IM" else ">u4"), _HEADER_BYTES
    while at < len(content):
        kind, stored = map(int, np.frombuffer(content, tag, 2, at))
        start = content[at + 8 : at + 4096]
        inner = zlib.decompressobj().decompress(start, 8) if kind == _COMPRESSED else None
        yield stored if inner is None else int(np.frombuffer(inner, tag)[1])
        at += 8 + stored


def _variable(
    name: str, content: bytes, size: int, label: str, shape: tuple[int, ...], kind: str
) -> Iterator[Labelled]:
    from scipy.io import loadmat

    def load() -> Any:
        require_bytes(f"{name}, array {label}", [max(size, 8 * math.prod(shape))], 1)
        with through_library(name, "MATLAB's format"):
            return loadmat(io.BytesIO(content), variable_names=[label])[label]

    def fetch(cut: Cut) -> Any:
        return (load().toarray() if kind == "sparse" else load())[cut]

    if kind.startswith(_NUMERIC):
        yield Labelled(name, label, tuple(shape), fetch)
    elif kind in ("struct", "cell"):
        try:
            yield from _nested(name, (label,), load())
        except LimitError as error:
            yield Labelled.unreadable(name, label, error)
    else:
        yield _no_numbers(name, (label,), kind)


def _nested(name: str, parts: tuple[str, ...], item: Any) -> Iterator[Labelled]:
    if not isinstance(item, np.ndarray) or item.dtype.kind not in "fciuOV":
        yield _no_numbers(name, parts, "text or an object")
    elif item.dtype.kind in "fciu":
        yield Labelled.of(name, ".".join(parts), item, label=parts[-1], group=parts[:-1])
    else:
        for count, member in enumerate(item.ravel(order="F"), 1):
            counted = parts if item.size == 1 else (*parts, str(count))
            if item.dtype.names is None:
                yield from _nested(name, counted, member)
            for part in item.dtype.names or ():
                yield from _nested(name, (*counted, part), member[part])


def _no_numbers(name: str, parts: tuple[str, ...], kind: str) -> Labelled:
    path = ".".join(parts)
    error = InputError(f"{name}: {path} is of type {kind}, which is not read: save a full matrix")
    return Labelled.unreadable(name, path, error, label=parts[-1], group=parts[:-1])


def is_octave(start: str) -> bool:
    """Say whether text starts as Octave's `save` writes it."""
    first = _OCTAVE_NAME.search(start)
    return bool(first and re.search("scalar|matrix|range|struct|cell|string|bool|handle", first[2]))


def read_octave(name: str, text: str) -> Contents:
    """Read Octave's text format, in which each variable declares its name, type and shape."""
    pieces = _OCTAVE_NAME.split(text)[1:]
    entries = zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True)
    arrays: list[Labelled] = []
    for label, kind, body in entries:  # a struct takes its members from the same iterator
        arrays += _octave_variable(name, (label.strip(),), kind.strip(), body, entries)
    return Contents(name, tuple(arrays))


def _octave_variable(
    name: str, parts: tuple[str, ...], kind: str, body: str, rest: Iterator[tuple[str, str, str]]
) -> Iterator[Labelled]:
    settings = {word: int(count) for word, count in _OCTAVE_SETTING.findall(body)}
    lines = re.sub(r"(?m)^[#%].*", "", body)
    cells = (notation.close_up_complex(lines) if "(" in lines else lines).split()
    rank = settings.get("ndims", 0)
    shape = tuple(settings[word] for word in ("rows", "columns") if word in settings)
    if rank:
        shape, cells = tuple(map(int, cells[:rank])), cells[rank:]
    path = ".".join(parts)
    details: dict[str, Any] = {"label": parts[-1], "group": parts[:-1]}
    if kind in ("scalar struct", "struct", "cell"):
        count = math.prod(shape) if kind == "cell" else settings["length"]
        for number, (label, inner, text) in zip(range(1, count + 1), rest, strict=False):
            step = (label.strip(),) if kind != "cell" else (str(number),) * (count > 1)
            yield from _octave_variable(name, (*parts, *step), inner.strip(), text, rest)
    elif kind in ("range", "double_range"):
        base, limit, increment = map(float, cells[:3])
        count = math.floor((limit - base) / increment * (1 + 1e-14)) + 1 if increment else 0
        require_points(f"{name}, array {path}", count)
        yield Labelled.of(name, path, base + increment * np.arange(count)[None], **details)
    elif not _OCTAVE_NUMERIC.fullmatch(kind):
        yield _no_numbers(name, parts, kind)
    elif len(cells) != math.prod(shape):
        raise InputError(
            f"{name} declares {math.prod(shape)} values for {path}, but holds {len(cells)}: "
            "write it again"
        )
    else:  # a matrix is written row by row, and an array with `ndims` column by column
        array = np.array(cells, dtype=object).reshape(shape, order="F" if rank else "C")
        yield Labelled.of(name, path, array, kind="text", **details)
