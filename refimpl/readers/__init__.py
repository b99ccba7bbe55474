"""Other people's files, read as they were saved and at their full precision.

`read` gives the same `Contents` for every format: `Labelled` arrays, with the dimensions,
coordinates and attributes that the file declares. Where they lie on the torus is for
`refimpl.compare.positions` to decide.

>>> import io
>>> read(io.StringIO("B = {{1, 2, 3}, {4, 5, 6}};")).array("B").shape
(2, 3)

For exact numbers in named columns, call `read_table` with the names that the header may hold:

>>> file = io.StringIO("My run\\nM;N;Value\\n2;3;1,25D-1\\n\\n4;5;1/3\\n")
>>> table = read_table(file, known=["m", "n", "re", "value"])
>>> table.integers("m"), table.fractions("re", "value"), table.has("im")
([2, 4], [Fraction(1, 8), Fraction(1, 3)], False)
>>> table.lines.tolist()
[3, 5]

A missing column, a gap, a nan or a ragged row raises `InputError` with the line and the cause.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection

from refimpl.errors import InputError
from refimpl.readers import braces, hdf5, matlab, meshes, netcdf, numpy_arrays, records
from refimpl.readers.account import Account
from refimpl.readers.cells import Table
from refimpl.readers.columns import read_text
from refimpl.readers.contents import Contents, Labelled
from refimpl.readers.conversion import as_numbers
from refimpl.readers.numerals import MAX_POINTS, Numbers
from refimpl.readers.numpy_arrays import from_object
from refimpl.readers.sources import (
    MAX_BYTES,
    Source,
    as_text,
    is_source,
    is_text,
    read_bytes,
    through_library,
)
from refimpl.readers.text import parse_table

__all__ = [
    "MAX_BYTES",
    "MAX_POINTS",
    "Account",
    "Contents",
    "Labelled",
    "Numbers",
    "Source",
    "Table",
    "as_numbers",
    "from_object",
    "is_source",
    "read",
    "read_table",
]

_Reader = Callable[[str, bytes], Contents]

_START_CHARACTERS = 4096
_NOT_READ = {
    b"Octave-1-": "is in Octave's own binary format: save it with -v7, or as text",
    b"PAR1": "is Parquet: read it with pandas, and give the frame to refimpl.check, or export CSV",
    b"\xd0\xcf\x11\xe0": "is a spreadsheet or a document: save the sheet as CSV",
    b"\xfd7zXZ": "is compressed with xz: unpack it first, or use gzip",
    b"BZh9": "is compressed with bzip2: unpack it first, or use gzip",
    b"\x89PNG": "is a picture: give the numbers that it was drawn from",
}


def read(source: Source, *, known: Collection[str] = ()) -> Contents:
    """Read a path, an open file, or "-" for standard input. The content decides the format.

    `known` lists column names, which tell a text file's header from its titles and units.
    """
    name, content = read_bytes(source)
    if (found := _format(name, content)) is None:
        return read_text(name, content, known) if is_text(content) else _untyped(name, content)
    kind, reader = found
    with through_library(name, kind):
        contents = reader(name, content)
    if not contents.arrays:
        raise InputError(f"{name} holds no array of numbers: save a plain array, or export CSV")
    return contents


def read_table(source: Source, *, known: Collection[str] = ()) -> Table:
    """Read a text table whose rows are all whole."""
    name, content = read_bytes(source)
    if not is_text(content):
        raise InputError(f"{name} is binary: give a text table with named columns")
    return parse_table(name, content, known)


def _format(name: str, content: bytes) -> tuple[str, _Reader] | None:
    """Return the name and the reader of a format that declares itself."""
    if content.startswith(b"\x93NUMPY"):
        return "NumPy's format", numpy_arrays.read_npy
    if content.startswith(b"PK\x03\x04"):
        return "a .npz archive", numpy_arrays.read_npz
    if content.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")):
        return "netCDF", netcdf.read_classic
    if hdf5.is_hdf5(content):
        return "HDF5", hdf5.read_hdf5
    for signature, refusal in _NOT_READ.items():
        if content.startswith(signature) and not is_text(content):
            raise InputError(f"{name} {refusal}")
    if matlab.is_mat(name, content):
        return "MATLAB's format", matlab.read_mat
    if kind := meshes.mesh_format(content):
        return f"a mesh in the format {kind}", functools.partial(meshes.read_mesh, kind=kind)
    start = as_text(content).read(_START_CHARACTERS) if is_text(content) else ""
    if matlab.is_octave(start):
        return "Octave's text", lambda name, data: matlab.read_octave(name, as_text(data).read())
    if braces.is_nested(start):
        return "a nested list", lambda name, data: braces.read_nested(name, as_text(data).read())
    return None


def _untyped(name: str, content: bytes) -> Contents:
    if (contents := records.read_records(name, content)) is not None:
        return contents
    if content[:2] in (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05") and content[-1:] == b".":
        raise InputError(f"{name} is a pickle, which could run code: save it with numpy.save")
    return records.read_stream(name, content)
