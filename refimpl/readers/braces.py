"""Nested lists in braces, as Mathematica writes them, or in square brackets."""

from __future__ import annotations

import json
import re

import numpy as np

from refimpl.errors import InputError
from refimpl.limits import require_memory
from refimpl.readers.contents import Contents, Labelled

_COMMENT = re.compile(r"\(\*.*?\*\)", re.DOTALL)
_START = re.compile(r"\s*(?:(\w+)\s*=\s*)?(?=[{\[][\s{\[]*[-+.0-9][^\]}]*,)")
_ITEM = re.compile(r"[^\s{}\[\],][^{}\[\],]*")
_AROUND_SIGNS = re.compile(r"\s*([-+*])\s*")
_BYTES_PER_ITEM = 300


def is_nested(start: str) -> bool:
    """Say whether text starts with a list of numbers in brackets, perhaps given a name."""
    return bool(_START.match(_COMMENT.sub("", start)))


def read_nested(name: str, text: str) -> Contents:
    """Read one list, or several in a row, which are then the rows of one."""
    require_memory(text.count(",") * _BYTES_PER_ITEM, f"reading {name}", "keep fewer points")
    text = re.sub(r"\\\n\s*", "", _COMMENT.sub("", text))
    start = _START.match(text)
    body = text[start.end() if start else 0 :].rstrip("; \t\n")
    quoted = _ITEM.sub(lambda item: json.dumps(_AROUND_SIGNS.sub(r"\1", item[0].strip())), body)
    lists = re.sub(r"\]\s*\[", "],[", quoted.replace("{", "[").replace("}", "]"))
    try:
        rows = json.loads(f"[{lists}]")
        cells = np.array(rows[0] if len(rows) == 1 else rows, dtype=object)
    except (ValueError, RecursionError):
        raise InputError(
            f"{name} is not one nested list: its brackets must pair up, around numbers with "
            "commas between them"
        ) from None
    if not all(isinstance(cell, str) for cell in cells.flat):
        raise InputError(f"{name} is ragged: give lists of equal length")
    return Contents(name, (Labelled.of(name, (start and start[1]) or "", cells, kind="text"),))
