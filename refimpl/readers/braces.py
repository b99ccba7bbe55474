"""Lists in brackets: Mathematica's braces, Python's lists, and printed NumPy or MATLAB matrices."""

from __future__ import annotations

import itertools
import json
import re

import numpy as np
from numpy.typing import NDArray

from refimpl.errors import InputError
from refimpl.limits import require_memory
from refimpl.readers import notation
from refimpl.readers.contents import Contents, Labelled

_COMMENT = re.compile(r"\(\*.*?\*\)|^[ \t]*[#%].*?$", re.DOTALL | re.MULTILINE)
_STATEMENT = re.compile(r"^(?=[ \t]*\w+\s*=)", re.MULTILINE)
_BARE_ROW = re.compile(r'^[ \t]*[-+.0-9{\["]', re.MULTILINE)
_OPENING = re.compile(r"^[ \t]*(?:(\w+)\s*=\s*)?(?=[{\[][\s{\[]*[-+.0-9])", re.MULTILINE)
_TWO_ITEMS = re.compile(r"[\s{\[]*[^\]}\s,;]+[\s,;]+[^\]}\s]")
_ITEM = re.compile(r"[^\s{}\[\],][^{}\[\],]*")
_AROUND_SIGNS = re.compile(r"\s*([-+*])\s*")
_BYTES_PER_ITEM = 300


def is_nested(start: str) -> bool:
    """Say whether text holds numbers in brackets, and nothing else but titles and names."""
    has_list = False
    for statement in _STATEMENT.split(_COMMENT.sub("", start)):
        opening = _OPENING.search(statement)
        if _BARE_ROW.search(statement[: opening.start() if opening else None]):
            return False
        if opening:
            rest = statement[opening.end() :]
            depths = itertools.accumulate((c in "{[") - (c in "}]") for c in rest)
            end = next((at for at, depth in enumerate(depths, 1) if not depth), len(rest))
            if rest[end:].lstrip(",; \t\n")[:1] not in ("", "{", "["):
                return False  # a setting, such as "box = [0, 1]", above a plain table
            has_list |= bool(_TWO_ITEMS.match(rest))
    return has_list


def read_nested(name: str, text: str) -> Contents:
    """Read each named list. Several in a row, under one name or none, are the rows of one."""
    marks = text.count(",") or len(text) // 4
    require_memory(marks * _BYTES_PER_ITEM, f"reading {name}", "keep fewer points")
    arrays = []
    for statement in _STATEMENT.split(re.sub(r"\\\n\s*", "", _COMMENT.sub("", text))):
        opening = _OPENING.search(statement)
        if _BARE_ROW.search(statement[: opening.start() if opening else None]):
            raise InputError(f"{name} has numbers both inside and outside brackets: keep one kind")
        if opening:
            cells = _cells(name, _with_commas(statement[opening.end() :].rstrip("; \t\n")))
            arrays.append(Labelled.of(name, opening[1] or "", cells, kind="text"))
    return Contents(name, tuple(arrays))


def _cells(name: str, body: str) -> NDArray[np.object_]:
    quoted = _ITEM.sub(lambda item: json.dumps(_AROUND_SIGNS.sub(r"\1", item[0].strip())), body)
    lists = re.sub(r"\]\s*\[", "],[", quoted.replace("{", "[").replace("}", "]"))
    if "..." in body:
        raise InputError(f"{name} has '...' in place of some values: save the whole array")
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
    return cells


def _with_commas(body: str) -> str:
    """Put commas between NumPy's items, and brackets around MATLAB's rows.

    >>> _with_commas("[1 2; 3 4]"), _with_commas("[[1 2] [3 4]]")
    ('[[1,2],[3,4]]', '[[1,2] [3,4]]')
    """
    is_flat = body.count("[") == 1 and body.endswith("]")
    if body.startswith("{") or ("," in body and not (is_flat and ";" in body)):
        return body
    if is_flat:
        rows = re.split(r"[;\n]", re.sub(r"\.\.\.[ \t]*\n", " ", body[1:-1]))
        body = "[" + ",".join(f"[{row}]" for row in rows if row.strip()) + "]"

    def separated(row: re.Match[str]) -> str:
        return "[" + ",".join(notation.close_up_complex(row[1]).replace(",", " ").split()) + "]"

    return re.sub(r"\[([^][]*)\]", separated, body)
