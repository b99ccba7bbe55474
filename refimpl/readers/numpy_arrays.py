"""NumPy's files, and the arrays of the caller's own program. Nothing is ever unpickled."""

from __future__ import annotations

import functools
import io
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from refimpl.errors import InputError
from refimpl.readers import netcdf
from refimpl.readers.contents import Contents, Cut, Labelled
from refimpl.readers.conversion import as_array
from refimpl.readers.sources import require_bytes, through_library

_LONGEST_ATTRIBUTE_BYTES = 1 << 23


def from_object(name: str, data: Any) -> Contents:
    """Label an array, a structured array, a mapping of arrays, or an object of pandas or xarray."""
    if hasattr(data, "dims") and hasattr(data, "coords"):
        return netcdf.from_xarray(name, data)
    if hasattr(data, "columns") and hasattr(data, "reset_index"):
        if not any(isinstance(label, str) for label in data.columns):
            return Contents(name, (_from_wide_frame(name, data),))
        named = [level for level in data.index.names if level and level not in data.columns]
        data = data.reset_index(named) if named else data
        members = [(str(label), column) for label, column in data.items()]
    elif isinstance(data, Mapping) or hasattr(data, "columns"):
        labels = data if isinstance(data, Mapping) else data.columns
        members = [(str(label), data[label]) for label in labels]
    else:
        members = [("", data)]
    arrays: list[Labelled] = []
    for label, item in members:
        if hasattr(item, "dims") and hasattr(item, "coords"):
            arrays.append(netcdf.from_xarray(name, item.rename(label)).arrays[0])
        else:
            array = as_array(item, name)
            arrays += _members(name, label, array.shape, array.dtype, array.view)
    return _with_attributes(name, arrays)


def _from_wide_frame(name: str, frame: Any) -> Labelled:
    """A frame with numbers for labels is a matrix, and labels that are floats are its scales."""
    matrix = Labelled.of(name, "", frame.to_numpy(), dimensions=_frame_dimensions(frame))
    scales = tuple(
        Labelled.of(name, f"{side} labels", axis.to_numpy(), dimensions=(dimension,))
        for side, axis, dimension in zip(
            ("row", "column"), frame.axes, matrix.dimensions, strict=True
        )
        if axis.dtype.kind == "f"
    )
    return replace(matrix, coordinates=scales)


def _frame_dimensions(frame: Any) -> tuple[str, ...]:
    return tuple(
        str(axis.name or side) for axis, side in zip(frame.axes, ("row", "column"), strict=True)
    )


def read_npy(name: str, content: bytes) -> Contents:
    """Read a .npy file."""
    return Contents(name, tuple(_stored(name, "", lambda: io.BytesIO(content))))


def read_npz(name: str, content: bytes) -> Contents:
    """Read a .npz file."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise InputError(f"{name} is a spreadsheet or a document: save the sheet as CSV")
    files = [member for member in archive.namelist() if member.endswith(".npy")]
    if not files:
        raise InputError(f"{name} is a zip archive with no NumPy array in it: unpack it first")
    opened = ((file[:-4], functools.partial(archive.open, file)) for file in files)
    return _with_attributes(name, [array for entry in opened for array in _stored(name, *entry)])


def _with_attributes(name: str, arrays: list[Labelled]) -> Contents:
    """A lone piece of text is an attribute of the whole, as the problem is in our own exports."""
    texts = [array for array in arrays if array.attributes.get("is_short_text")]
    return Contents(name, tuple(arrays), {array.path: str(array.load()) for array in texts[:16]})


def _stored(name: str, path: str, open_stream: Callable[[], IO[bytes]]) -> Iterator[Labelled]:
    """List an array from its header alone."""
    formats, stream = np.lib.format, open_stream()
    version = formats.read_magic(stream)
    is_first = version == (1, 0)
    read_header = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if version == (3, 0):
        dtype = _with_utf8_names(dtype)

    @functools.cache
    def load() -> NDArray[Any]:
        if dtype.hasobject:
            raise InputError(
                f"{name} holds pickled Python objects, which could run code: "
                "save an array of floats, or write long numbers as text"
            )
        require_bytes(f"{name}, array {path}" if path else name, shape, dtype.itemsize)
        with through_library(name, "NumPy's format"):
            return formats.read_array(open_stream(), allow_pickle=False)

    return _members(name, path, shape, dtype, load)


def _with_utf8_names(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Version 3 differs from version 2 only in that its header is UTF-8, and not Latin-1."""
    if dtype.names is None:
        return dtype
    return np.dtype([(part.encode("latin1").decode(), dtype[part]) for part in dtype.names])


def _members(
    name: str, path: str, shape: tuple[int, ...], dtype: np.dtype[Any], load: Callable[[], Any]
) -> Iterator[Labelled]:
    """Yield an array, or each field of a structured one."""
    for part in dtype.names or [None]:

        def fetch(cut: Cut, part: str | None = part) -> Any:
            return (load() if part is None else load()[part])[(*cut, ...)]

        if part is None:
            is_text = dtype.kind == "U" and not shape and dtype.itemsize < _LONGEST_ATTRIBUTE_BYTES
            yield Labelled(name, path, shape, fetch, attributes={"is_short_text": is_text})
        else:
            group = (path,) if path else ()
            whole = shape + dtype[part].shape
            yield Labelled(name, ".".join((*group, part)), whole, fetch, label=part, group=group)
