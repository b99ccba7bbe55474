"""Values on a mesh, through meshio: VTK, XDMF, Gmsh and Tecplot.

Values at points get the points as their coordinates, and values on cells get the cells' centres.
"""

from __future__ import annotations

import contextlib
import io
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.errors import InputError
from refimpl.files import protect_too
from refimpl.optional import optional_library
from refimpl.readers import vtk_xml
from refimpl.readers.contents import Contents, Labelled
from refimpl.readers.hdf5 import read_hdf5
from refimpl.readers.sources import read_bytes, require_bytes

_SIGNATURES = {
    "vtu": rb"<VTKFile",
    "vtk": rb"\A# vtk DataFile",
    "xdmf": rb"<Xdmf",
    "gmsh": rb"\A\s*\$MeshFormat",
    "tecplot": rb"(?ims)^ *ZONE\b.*\b(?:ZONETYPE|F) *= *FE",
}
_COUNTS = re.compile(
    rb'(?:NumberOf(?:Points|Cells|Tuples)|Dimensions)="([ 0-9]+)"'
    rb"|^(?:DIMENSIONS|POINTS|CELLS|POINT_DATA|CELL_DATA) +([0-9]+(?: [0-9]+ [0-9]+)?)",
    re.MULTILINE,
)
_BYTES_PER_NODE = 24


def mesh_format(content: bytes) -> str | None:
    """Return meshio's name for the content's format, if it is one of these."""
    start = content[:2048]
    return next((kind for kind, mark in _SIGNATURES.items() if re.search(mark, start)), None)


def read_mesh(name: str, content: bytes, kind: str) -> Contents:
    """List the fields of a mesh."""
    if vtk_xml.dataset_type(content) in vtk_xml.GRIDS:
        return vtk_xml.read_grid(name, content)
    _require_readable(name, content, kind)
    meshio = optional_library("meshio", f"reading {name}, which is a mesh,", extra="formats")
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        copy = Path(folder, f"mesh.{kind}")
        copy.write_bytes(content)
        if kind == "xdmf":
            _copy_heavy_data(name, content, copy.parent)
        if kind == "xdmf" and b'CollectionType="Temporal"' in content:
            return Contents(name, tuple(_time_series(meshio, name, copy)))
        mesh = getattr(meshio, kind).read(str(copy))
    return Contents(
        name, tuple(_fields(name, mesh.points, mesh.cells, mesh.point_data, mesh.cell_data))
    )


def _require_readable(name: str, content: bytes, kind: str) -> None:
    if (dataset := vtk_xml.dataset_type(content)) not in (None, "UnstructuredGrid"):
        raise InputError(
            f"{name} is VTK's {dataset}, which is not read: "
            "save it as .vtu, as a legacy .vtk file, or as CSV"
        )
    # meshio would keep one of several, in silence.
    views = (
        re.findall(rb'\$(?:Node|Element)Data\s+\d+\s+"([^"]*)"', content) if kind == "gmsh" else []
    )
    zones = re.findall(rb"(?im)^\s*ZONE\b", content) if kind == "tecplot" else []
    if len(set(views)) < len(views) or len(zones) > 1:
        raise InputError(f"{name} holds a field at several times or in several zones: save one")
    for counts in _COUNTS.findall(content):
        require_bytes(name, list(map(int, b" ".join(counts).split())), _BYTES_PER_NODE)
    if kind == "vtu":
        vtk_xml.require_true_sizes(name, content)


def _copy_heavy_data(name: str, content: bytes, folder: Path) -> None:
    """XDMF keeps its arrays in HDF5 files. Those beside it are read, and no others."""
    if re.search(rb'Format="Binary"', content):
        raise InputError(f"{name} keeps its values in raw files: write it with HDF5, or as .vtu")
    for file in {os.fsdecode(f) for f in re.findall(rb'Format="HDF"[^>]*>\s*([^<]*?):', content)}:
        if Path(file).name != file.removeprefix("./"):
            raise InputError(f"{name} refers to {file}, in another folder: put the two together")
        heavy_name, heavy = read_bytes(Path(name).parent / file)
        protect_too(heavy_name)
        for array in read_hdf5(heavy_name, heavy).arrays:
            array.load()  # refuses what is too large, or leads out of the file
        (folder / file).write_bytes(heavy)


def _time_series(meshio: Any, name: str, path: Path) -> Iterator[Labelled]:
    with meshio.xdmf.TimeSeriesReader(path) as reader:
        points, cells = reader.read_points_cells()
        steps = [reader.read_data(step)[1:] for step in range(reader.num_steps)]
    series = [list(_fields(name, points, cells, *step)) for step in steps]
    for versions in zip(*series, strict=True):
        first, values = versions[0], np.stack([array.load() for array in versions])
        dimensions = ("time", *first.dimensions)
        yield Labelled.of(
            name, first.path, values, dimensions=dimensions, coordinates=first.coordinates
        )


def _fields(
    name: str,
    points: NDArray[Any],
    cells: Any,
    at_points: Mapping[str, Any],
    on_cells: Mapping[str, Any],
) -> Iterator[Labelled]:
    for path, values in at_points.items():
        yield _field(name, path, np.asarray(values), "point", points)
    if on_cells:
        centres = np.concatenate([points[block.data].mean(axis=1) for block in cells])
        for path, blocks in on_cells.items():
            array = _field(name, path, np.concatenate(blocks), "cell", centres)
            yield (
                replace(array, path=f"cells/{path}", group=("cells",))
                if path in at_points
                else array
            )


def _field(name: str, path: str, values: NDArray[Any], site: str, places: NDArray[Any]) -> Labelled:
    if len(values) != len(places):
        raise InputError(f"{name} has {len(places)} {site}s, but {len(values)} values of {path}")
    whose = "the points" if site == "point" else "the cells' centres"
    coordinates = tuple(
        Labelled.of(name, f"{axis} of {whose}", column, dimensions=(site,), label=axis)
        for axis, column in zip("xyz", places.T, strict=False)
    )
    flat = values.reshape(len(values), -1)
    return Labelled.of(name, path, flat, dimensions=(site, "component"), coordinates=coordinates)
