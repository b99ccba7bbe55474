"""Binary files that declare no type and no shape: Fortran's records, and bare streams."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from refimpl.errors import InputError
from refimpl.readers.contents import Contents, Labelled

_MARK = 4
_MOST_RECORDS = 100_000
_MOST_LISTED = 16
_LONGEST_HEADER = 64
_SURVEYED = 1000
_ABSURD = 1e25

#: The type that is meant by each size of an item.
ITEM_TYPES = {8: "f8", 4: "f4", 16: "c16"}


def read_records(name: str, content: bytes) -> Contents | None:
    """Return the records of a sequential unformatted file, or None if it is not one.

    Equal records, after any short header, are also listed together: a row is often one record.
    """
    orders: tuple[Literal["little", "big"], ...] = ("little", "big")
    for order in orders:
        if records := _split(content, order):
            break
    else:
        return None
    long = [record for record in records if len(record) > _LONGEST_HEADER] or records
    listed = [(f"record{n}", record) for n, record in enumerate(records[:_MOST_LISTED], 1)]
    if len(long) > 1 and len(set(map(len, long))) == 1:
        listed = [("records", b"".join(long)), *(listed if len(records) <= _MOST_LISTED else [])]
    what = "is a Fortran unformatted file, whose records declare no type or shape"
    return Contents(name, tuple(_untyped(name, *entry, order, what) for entry in listed))


def read_stream(name: str, content: bytes) -> Contents:
    """Return bare bytes, as C's fwrite, Fortran's stream access and NumPy's tofile write them."""
    what = "is binary, in no format known here (text, .npy, .npz, .mat, HDF5, netCDF, VTK)"
    return Contents(name, (_untyped(name, "", content, "little", what),))


def _split(content: bytes, order: Literal["little", "big"]) -> list[bytes]:
    """Each record stands between two copies of its length."""
    records: list[bytes] = []
    at = 0
    while at < len(content) and len(records) < _MOST_RECORDS:
        mark = content[at : at + _MARK]
        end = at + _MARK + int.from_bytes(mark, order)
        if end == at + _MARK or content[end : end + _MARK] != mark:
            return []
        records.append(content[at + _MARK : end])
        at = end + _MARK
    return records if at == len(content) else []


def _untyped(name: str, path: str, data: bytes, order: str, what: str) -> Labelled:
    attributes = {"byte_order": order, "what": what}
    data = _without_sizes(data, order)
    array = Labelled.of(name, path, np.frombuffer(data, "u1"), attributes=attributes, kind="bytes")
    return array if len(data) > _LONGEST_HEADER or not path else replace(array, kind="other")


def _without_sizes(data: bytes, order: str) -> bytes:
    """Drop two leading integers, if they count the numbers that follow."""
    if len(data) <= _LONGEST_HEADER:
        return data
    rows, columns = np.frombuffer(data, "<u4" if order == "little" else ">u4", 2).tolist()
    rest = data[2 * _MARK :]
    return rest if len(rest) in (rows * columns * size for size in ITEM_TYPES) else data


def plausible_counts(array: Labelled) -> dict[int, int]:
    """Return the count of numbers for each size of an item, unless that makes nonsense of them."""
    order = "<" if array.attributes["byte_order"] == "little" else ">"
    counts = {}
    for size, kind in ITEM_TYPES.items():
        if array.size % size == 0:
            start = array.fetch((slice(_SURVEYED * size),)).view(order + kind)
            with np.errstate(invalid="ignore", over="ignore"):
                if not (np.isfinite(start) & (abs(start) > _ABSURD)).any():
                    counts[size] = array.size // size
    return counts


def typed(array: Labelled, shape: Sequence[int]) -> Labelled:
    """Read bytes as so many numbers: their size then says which type they have."""
    count = math.prod(shape)
    if array.size % count or array.size // count not in ITEM_TYPES:
        raise InputError(
            f"{array.title} has {array.size} bytes, which are not {count} numbers of 4, 8 or "
            "(if complex) 16 bytes: correct --shape"
        )
    order = "<" if array.attributes["byte_order"] == "little" else ">"
    values = array.fetch((slice(None),)).view(order + ITEM_TYPES[array.size // count])
    return Labelled.of(array.source, array.path, values)
