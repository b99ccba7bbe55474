"""Exports for xarray and netCDF. xarray is optional, and is imported only when it is needed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from refimpl._version import __version__
from refimpl.files import PathLike, atomic_write
from refimpl.optional import optional_library
from refimpl.storage.envelope import PREFIX, library_versions

#: A variable's dimensions, its values and its attributes.
Variables = Mapping[str, tuple[tuple[str, ...], Any, Mapping[str, Any]]]


def is_netcdf(path: PathLike) -> bool:
    """Say whether the name asks for netCDF."""
    return str(path).lower().endswith(".nc")


def dataset(
    kind: str, version: int, variables: Variables, coordinates: Variables, attrs: Mapping[str, Any]
) -> Any:
    """Return an `xarray.Dataset` that names its format and the libraries that made it."""
    provenance = {
        "format": PREFIX + kind,
        "version": version,
        "source": f"bogomolny-torus {__version__}",
        "libraries": ", ".join(map(" ".join, library_versions().items())),
    }
    xarray = optional_library("xarray", "to_xarray")
    return xarray.Dataset(variables, coordinates, {**provenance, **attrs})


def save_dataset(path: PathLike, labelled: Any) -> None:
    """Write netCDF 3 atomically. SciPy writes it, and every netCDF library reads it."""
    with atomic_write(path) as stream:
        stream.write(labelled.to_netcdf(engine="scipy"))
