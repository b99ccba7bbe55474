"""VTK's XML grids, .vti, .vtr and .vts, which meshio does not read.

The arrays of a .vtu file are encoded in the same way. They are unpacked here once, within the limit
on size, before meshio unpacks them with none.
"""

from __future__ import annotations

import base64
import lzma
import re
import zlib
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import numpy as np
from numpy.typing import NDArray

from refimpl.errors import InputError
from refimpl.readers.contents import Contents, Labelled
from refimpl.readers.sources import require_bytes

GRIDS = ("ImageData", "RectilinearGrid", "StructuredGrid")

_APPENDED = re.compile(rb"(<AppendedData\b[^>]*>)\s*_")
_UNPACKERS: dict[str, Any] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}
_BYTES_PER_POINT = 24


def dataset_type(content: bytes) -> str | None:
    """Return the type that a file in VTK's XML declares."""
    found = re.search(rb"""<VTKFile[^>]*\stype=["'](\w+)""", content[:2048])
    return found[1].decode() if found else None


def require_true_sizes(name: str, content: bytes) -> None:
    """Refuse a file whose arrays unpack past the limit, or past the sizes that they declare."""
    if re.search(rb"<VTKFile[^>]*\scompressor\s*=", content):
        document = _Document(name, content)
        for element in document.root.iter("DataArray"):
            if element.get("format", "ascii") != "ascii":
                document.unpacked(element)


def read_grid(name: str, content: bytes) -> Contents:
    """List the fields at a grid's points and on its cells. The index along x runs fastest."""
    document = _Document(name, content)
    grid = document.root.findall(document.root.attrib["type"])[0]
    pieces = grid.findall("Piece")
    if len(pieces) != 1:
        raise InputError(f"{name} holds a grid in {len(pieces)} pieces: save it as one")
    extent = np.array(pieces[0].attrib["Extent"].split(), dtype=np.int64).reshape(3, 2)
    require_bytes(name, (extent[:, 1] - extent[:, 0] + 1).tolist(), _BYTES_PER_POINT)
    indices = [np.arange(first, last + 1) for first, last in extent]
    points = _points(document, grid, indices)
    shape = tuple(index.size for index in indices[::-1])
    at_points = list(_fields(document, pieces[0], "PointData", shape, points, ()))
    cells = tuple(max(side - 1, 1) for side in shape)
    centres = [_midpoints(axis) for axis in points]
    taken = tuple(array.path for array in at_points)
    on_cells = _fields(document, pieces[0], "CellData", cells, centres, taken)
    return Contents(name, (*at_points, *on_cells))


def _points(document: _Document, grid: Element, indices: list[NDArray[Any]]) -> list[NDArray[Any]]:
    """Return x, y and z: as vectors if the grid runs along them, and else at every point."""
    if grid.tag == "RectilinearGrid":
        return list(map(document.values, grid.findall("Piece/Coordinates/DataArray")))
    if grid.tag == "StructuredGrid":
        listed = document.values(grid.findall("Piece/Points/DataArray")[0])
        return [axis.reshape([i.size for i in indices[::-1]]) for axis in listed.reshape(-1, 3).T]
    origin, spacing, direction = (
        np.array(grid.get(key, default).split(), dtype=float)
        for key, default in (
            ("Origin", "0 0 0"),
            ("Spacing", "1 1 1"),
            ("Direction", "1 0 0 0 1 0 0 0 1"),
        )
    )
    steps = [step * index for step, index in zip(spacing, indices, strict=True)]
    if not np.array_equal(direction, np.eye(3).ravel()):
        mesh = np.meshgrid(*steps[::-1], indexing="ij")[::-1]
        steps = list(np.tensordot(direction.reshape(3, 3), np.array(mesh), 1))
    return [start + step for start, step in zip(origin, steps, strict=True)]


def _midpoints(axis: NDArray[Any]) -> NDArray[Any]:
    for along, length in enumerate(axis.shape):
        if length > 1:
            axis = (np.delete(axis, 0, along) + np.delete(axis, -1, along)) / 2
    return axis


def _fields(
    document: _Document,
    piece: Element,
    section: str,
    shape: tuple[int, ...],
    places: list[NDArray[Any]],
    taken: tuple[str, ...],
) -> Iterator[Labelled]:
    name, is_aligned = document.name, places[0].ndim == 1
    whose = "the points" if section == "PointData" else "the cells' centres"
    dimensions = ("z", "y", "x") if is_aligned else ("k", "j", "i")
    coordinates = tuple(
        Labelled.of(
            name,
            f"{axis} of {whose}",
            place.reshape(length) if is_aligned else place,
            dimensions=(axis,) if is_aligned else dimensions,
            label=axis,
        )
        for axis, place, length in zip("xyz", places, shape[::-1], strict=True)
    )
    for element in piece.findall(f"{section}/DataArray"):
        label, width = element.get("Name", ""), int(element.get("NumberOfComponents") or 1)
        group = ("cells",) * (label in taken)
        yield Labelled.of(
            name,
            "/".join((*group, label)),
            document.values(element).reshape(*shape, width),
            dimensions=(*dimensions, "component"),
            coordinates=coordinates,
            label=label,
            group=group,
        )


class _Document:
    """The markup of a file, and the data that is appended to it, which need not be XML."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self._appended, self._is_raw, self._total = name, b"", False, 0
        if mark := _APPENDED.search(content):
            self._appended = content[mark.end() : content.rindex(b"</AppendedData")]
            self._is_raw = b"raw" in mark[1]
            content = content[: mark.start()] + b"</VTKFile>"
        self.root = fromstring(content)  # expat limits the expansion of entities
        self._order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self._offsets = {int(e.get("offset", 0)) for e in self.root.iter() if "offset" in e.attrib}

    def values(self, element: Element) -> NDArray[Any]:
        """Return the numbers of a DataArray, as a flat list."""
        kind = self._type(element.attrib["type"])
        if element.get("format", "ascii") == "ascii":
            return np.array((element.text or "").split(), dtype=kind.newbyteorder("="))
        return np.frombuffer(self.unpacked(element), kind)

    def _type(self, name: str) -> np.dtype[Any]:
        return np.dtype(self._order + np.dtype(name.lower()).str[1:])

    def _stored(self, element: Element) -> bytes:
        if element.get("format") == "appended":
            start = int(element.attrib["offset"])
            end = min((offset for offset in self._offsets if offset > start), default=None)
            text = self._appended[start:end]
            if self._is_raw:
                return text
        else:
            text = (element.text or "").encode()
        # The header and the data may be encoded apart, each with its own padding.
        return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))

    def unpacked(self, element: Element) -> bytes:
        """Return an array's bytes. A header gives their count, or the size of each packed block."""
        stored, word = self._stored(element), self._type(self.root.get("header_type", "UInt32"))
        count = int(np.frombuffer(stored, word, 1)[0])
        if not (compressor := self.root.get("compressor")):
            return stored[word.itemsize : word.itemsize + count]
        if compressor not in _UNPACKERS:
            raise InputError(f"{self.name} is packed by {compressor:.40}: save it with zlib")
        _, full, last, *sizes = np.frombuffer(stored, word, 3 + count).tolist()
        self._total += max(count - 1, 0) * full + (last or full) * bool(count)
        require_bytes(self.name, [self._total], 1)
        blocks, at = [], (3 + count) * word.itemsize
        for number, size in enumerate(sizes, 1):
            declared, unpacker = (
                last if number == count and last else full,
                _UNPACKERS[compressor](),
            )
            blocks.append(unpacker.decompress(stored[at : at + size], declared + 1))
            if len(blocks[-1]) > declared or not unpacker.eof or unpacker.unused_data:
                raise InputError(
                    f"{self.name} has a packed block that is not of the size that it declares: "
                    "write the file again"
                )
            at += size
        return b"".join(blocks)
