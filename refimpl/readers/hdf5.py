"""HDF5, with its links and dimension scales. It also holds netCDF-4 and MATLAB 7.3.

Only the file that was named is read: a link or a dataset that leads out of it is listed, and
refused if it is asked for.
"""

from __future__ import annotations

import contextlib
import importlib
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from refimpl.errors import InputError, LimitError
from refimpl.readers import netcdf
from refimpl.readers.contents import Contents, Cut, Labelled
from refimpl.readers.naming import imaginary_stems, real_stems
from refimpl.readers.sources import require_bytes, through_library

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MOST_ENTRIES = 100_000
_MOST_LINKS = 32
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"
_LISTS_OF_DIMENSIONS = ("axisLabels", "axes", "dims", "dimensions", "_ARRAY_DIMENSIONS")
_ATTRIBUTES = (*netcdf.PACKING, *netcdf.GAPS, "axis", "problem", "NAME", "MATLAB_class")


def is_hdf5(content: bytes) -> bool:
    """Look for the signature at the start, and behind a user block of any size."""
    return any(content.startswith(_SIGNATURE, at) for at in (0, *(512 << n for n in range(21))))


def read_hdf5(name: str, content: bytes) -> Contents:
    """List every dataset, under each of its paths."""
    try:
        import h5py
    except ImportError:
        raise InputError(
            f"{name} is HDF5, which needs h5py from the hdf5 extra or the formats extra: "
            'pip install "bogomolny-torus[formats]"'
        ) from None
    file = h5py.File(io.BytesIO(content), "r")
    reader = _Reader(h5py, name, file, from_matlab=content.startswith(b"MATLAB"))
    return Contents(name, tuple(reader.walk(file, (), (file,))), _attributes(file))


class _Reader:
    """MATLAB stores its columns as HDF5's rows. Undoing that gives the array that its user saw."""

    def __init__(self, h5py: Any, name: str, file: Any, *, from_matlab: bool) -> None:
        self._h5py, self._name, self._file, self._from_matlab = h5py, name, file, from_matlab
        self._entries = 0

    def walk(
        self, folder: Any, group: tuple[str, ...], above: tuple[Any, ...]
    ) -> Iterator[Labelled]:
        for label in folder:
            self._entries += 1
            if self._entries > _MOST_ENTRIES:
                raise LimitError(f"{self._name} is past {_MOST_ENTRIES:,} entries: keep fewer")
            item = self._follow(folder, label)
            if isinstance(item, self._h5py.Group):
                if item not in above and label != "#refs#":
                    yield from self.walk(item, (*group, label), (*above, item))
            elif not isinstance(item, self._h5py.Dataset):
                yield self._refused(group, label, "is a link that leads to no dataset in this file")
            elif not _text(item, "NAME").startswith(_BARE_DIMENSION):
                yield from self._arrays(item, group, label)

    def _follow(self, folder: Any, path: str, links: int = 0) -> Any:
        """Return what a path leads to, or None if it dangles, loops or leaves the file."""
        item = self._file if path.startswith("/") else folder
        for step in (step for step in path.split("/") if step not in ("", ".")):
            link = item.get(step, getlink=True) if isinstance(item, self._h5py.Group) else None
            if isinstance(link, self._h5py.HardLink):
                item = item[step]
            elif isinstance(link, self._h5py.SoftLink) and links < _MOST_LINKS:
                item = self._follow(item, link.path, links + 1)
            else:
                return None
        return item

    def _refused(self, group: tuple[str, ...], label: str, why: str) -> Labelled:
        path = "/".join((*group, label))
        error = InputError(f"{self._name}: /{path} {why}: store the numbers themselves there")
        return Labelled.unreadable(self._name, path, error, label=label, group=group)

    def _arrays(self, dataset: Any, group: tuple[str, ...], label: str) -> Iterator[Labelled]:
        """Yield a dataset with its scales, or each field of a compound one."""
        if dataset.external or dataset.is_virtual:
            yield self._refused(group, label, "keeps its values elsewhere, and they are not read")
            return
        if dataset.shape is None or _text(dataset, "MATLAB_class") in ("char", "cell"):
            yield self._refused(group, label, "holds no numbers")
            return
        dimensions, scales = self._scales(dataset, label)
        fields = dataset.dtype.names
        for part in [None] if fields is None or _is_complex(fields) else fields:
            parents, own = (group, label) if part is None else ((*group, label), part)
            array = self._array(dataset, "/".join((*parents, own)), part)
            names = dimensions + ("",) * (len(array.shape) - len(dimensions))
            yield replace(array, dimensions=names, coordinates=scales, label=own, group=parents)

    def _scales(self, dataset: Any, label: str) -> tuple[tuple[str, ...], tuple[Labelled, ...]]:
        if dataset.is_scale and dataset.ndim == 1 and "_Netcdf4Dimid" in dataset.attrs:
            return (label,), ()
        if not {"DIMENSION_LIST", "DIMENSION_LABELS"} & set(dataset.attrs):
            return _listed_dimensions(dataset), ()
        attached = [list(dimension.values()) for dimension in dataset.dims]
        given = [
            dimension.label or next(map(_scale_name, scales), "")
            for dimension, scales in zip(dataset.dims, attached, strict=True)
        ]
        names = tuple(
            name if name and given.count(name) == 1 else str(j) for j, name in enumerate(given)
        )
        coordinates = tuple(
            replace(
                self._array(scale, scale.name.lstrip("/"), None),
                dimensions=(name,),
                label=_scale_name(scale),
            )
            for name, length, scales in zip(names, dataset.shape, attached, strict=True)
            for scale in scales
            if scale.shape == (length,) and not _text(scale, "NAME").startswith(_BARE_DIMENSION)
            if not (scale.external or scale.is_virtual)
        )
        return names, coordinates

    def _array(self, dataset: Any, path: str, part: str | None) -> Labelled:
        name, step = self._name, -1 if self._from_matlab else 1
        dtype = dataset.dtype if part is None else dataset.dtype[part]
        attributes, title = _attributes(dataset), f"{name}, array {path}"

        def fetch(cut: Cut) -> Any:
            outer, inner = cut[: dataset.ndim], cut[dataset.ndim :]
            lengths = [part.stop - part.start for part in outer if isinstance(part, slice)]
            for shape in (lengths, dataset.chunks or ()):  # a chunk is unpacked whole
                require_bytes(title, shape, dataset.dtype.itemsize)
            if dtype.base.kind not in "fciu" and not _is_complex(dtype.names):
                raise InputError(f"{title} holds {dtype}, not numbers: choose another array")
            with through_library(name, "HDF5"):
                data = np.asarray(self._load(dataset, title, outer[::step], part))[(..., *inner)]
                if data.dtype.names:
                    data = data[data.dtype.names[0]] + 1j * data[data.dtype.names[1]]
                return netcdf.unpacked(name, data.T if self._from_matlab else data, attributes)

        shape = dataset.shape[::step] + dtype.shape
        target = dataset.id, part
        return Labelled(name, path, shape, fetch, attributes=attributes, target=target)

    def _load(self, dataset: Any, title: str, cut: Cut, part: str | None) -> Any:
        settings = dataset.id.get_create_plist()
        filters = [settings.get_filter(j) for j in range(settings.get_nfilters())]
        if not all(self._h5py.h5z.filter_avail(code) for code, *_ in filters):
            with contextlib.suppress(ImportError):
                importlib.import_module("hdf5plugin")  # registers its filters
        try:
            return (dataset if part is None else dataset.fields(part))[cut]
        except OSError:
            for code, _, _, label in filters:
                if not self._h5py.h5z.filter_avail(code):
                    raise InputError(
                        f"{title} needs a compression plugin, for HDF5's filter {code} "
                        f"({label.decode(errors='replace')[:40] or 'unnamed'}): pip install "
                        "hdf5plugin, or write the file with gzip"
                    ) from None
            raise


def _is_complex(fields: tuple[str, ...] | None) -> bool:
    if fields is None or len(fields) != 2:
        return False
    return "" in real_stems(fields[0]) and "" in imaginary_stems(fields[1])


def _listed_dimensions(dataset: Any) -> tuple[str, ...]:
    """Return the names of the dimensions, if an attribute lists them, as openPMD and NeXus do."""
    for attribute in _LISTS_OF_DIMENSIONS:
        items = np.ravel(dataset.attrs.get(attribute, ())).tolist()
        texts = [
            item.decode(errors="replace") if isinstance(item, bytes) else item for item in items
        ]
        if all(isinstance(text, str) for text in texts):
            names = tuple(re.findall(r"[^\W\d]\w*", " ".join(texts)))
            if len(names) == dataset.ndim:  # openPMD lists them backwards for Fortran's order
                return names[::-1] if _text(dataset, "dataOrder") == "F" else names
    return ("",) * int(dataset.ndim)


def _scale_name(scale: Any) -> str:
    given = _text(scale, "NAME")
    return given if given and not given.startswith(_BARE_DIMENSION) else scale.name.split("/")[-1]


def _attributes(item: Any) -> dict[str, Any]:
    found = {name: item.attrs[name] for name in _ATTRIBUTES if name in item.attrs}
    return {
        name: value.decode(errors="replace") if isinstance(value, bytes) else value
        for name, value in found.items()
    }


def _text(item: Any, name: str) -> str:
    value = item.attrs.get(name, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
