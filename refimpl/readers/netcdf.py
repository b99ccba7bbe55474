"""xarray's objects, classic netCDF, and the packing that netCDF's attributes declare.

netCDF-4 is HDF5, so `hdf5` lists its variables, and guards their links and sizes.
"""

from __future__ import annotations

import io
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from refimpl.errors import InputError
from refimpl.optional import optional_library
from refimpl.readers.contents import Contents, Cut, Labelled
from refimpl.readers.sources import require_bytes, through_library

#: The attributes that change what the stored numbers mean.
PACKING = ("scale_factor", "add_offset", "_Unsigned")
GAPS = ("_FillValue", "missing_value")


def read_classic(name: str, content: bytes) -> Contents:
    """Read netCDF-3, in any of its three variants."""
    xarray = optional_library("xarray", f"reading {name}, which is netCDF,", extra="formats")
    if not content.startswith(b"CDF\x05"):
        return from_xarray(
            name, xarray.open_dataset(io.BytesIO(content), engine="scipy", decode_cf=False)
        )
    library = optional_library("netCDF4", f"reading {name}, which is CDF-5,", extra="formats")
    file = library.Dataset("content", memory=content)
    if sum(item.size * item.dtype.itemsize for item in file.variables.values()) > len(content):
        raise InputError(f"{name} is cut short, as it declares more than it holds: write it again")
    store = xarray.backends.NetCDF4DataStore(file)
    return from_xarray(name, xarray.open_dataset(store, decode_cf=False))


def from_xarray(name: str, data: Any) -> Contents:
    """Label the variables of a Dataset, or a DataArray, which then comes first."""
    is_dataset = hasattr(data, "data_vars")
    variables = data.data_vars if is_dataset else {data.name or "": data}
    scales = [_labelled(name, str(path), item) for path, item in data.coords.items()]
    arrays = []
    for path, item in variables.items():
        attached = tuple(scale for scale in scales if set(scale.dimensions) <= set(item.dims))
        arrays.append(replace(_labelled(name, str(path), item), coordinates=attached))
    return Contents(name, (*arrays, *scales), dict(data.attrs))


def _labelled(name: str, path: str, item: Any) -> Labelled:
    def fetch(cut: Cut) -> Any:
        part = item.variable[cut]
        require_bytes(f"{name}, array {path}", part.shape, part.dtype.itemsize)
        with through_library(name, "netCDF"):
            stored = part.to_numpy()
            is_date = stored.dtype.kind in "mM"
            return stored.astype("int64") if is_date else unpacked(name, stored, item.attrs)

    dimensions = tuple(map(str, item.dims))
    return Labelled(name, path, tuple(item.shape), fetch, dimensions, attributes=dict(item.attrs))


def unpacked(name: str, stored: Any, attributes: Mapping[str, Any]) -> Any:
    """Return the values that stored numbers stand for, with their fill values masked."""
    if stored.dtype.kind not in "fiu":
        return stored
    gaps = [gap for mark in GAPS for gap in np.ravel(attributes.get(mark, []))]
    mask = np.isin(stored, gaps)
    if packing := {mark: attributes[mark] for mark in PACKING if mark in attributes}:
        xarray = optional_library("xarray", f"unpacking the values of {name}", extra="formats")
        # Doubles, since xarray would otherwise round to the attributes' own precision.
        packing |= {
            mark: np.float64(np.ravel(packing[mark])[0]) for mark in packing if "_U" not in mark
        }
        flat = xarray.Dataset({"values": ("index", stored.ravel(), packing)})
        stored = xarray.decode_cf(flat)["values"].to_numpy().reshape(stored.shape)
    return np.ma.masked_array(stored, mask) if mask.any() else stored
