"""What the solutions on a torus and in the plane share: from a selection to a list or a file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Generic, TypeVar

from refimpl.fields.readout import MINUS_INFINITY, unresolved
from refimpl.fields.tabulation import Evaluations, Selection
from refimpl.files import PathLike
from refimpl.problem import Value
from refimpl.spectral.spectrum import Array
from refimpl.storage.delimited import is_csv, save_rows
from refimpl.storage.envelope import write_document
from refimpl.storage.labelled import is_netcdf, save_dataset
from refimpl.storage.npz import is_npz, save_arrays

Chosen = TypeVar("Chosen", bound=Selection)


def is_export(path: PathLike) -> bool:
    """Say whether a file's name asks for the fields alone, and not for the stored solution."""
    return is_csv(path) or is_npz(path) or is_netcdf(path)


class Exportable(ABC, Generic[Chosen]):
    """A solution, which gives its fields at the points of a `Chosen` selection."""

    #: The format and version of the stored solution, and those of its arrays.
    _STORED_AS: ClassVar[tuple[str, int]]
    _EXPORTED_AS: ClassVar[tuple[str, int]]

    @property
    @abstractmethod
    def _evaluations(self) -> Evaluations:
        """What gives the fields with every digit."""

    @abstractmethod
    def _arrays(self, selection: Chosen) -> Mapping[str, Array]:
        """Return the .npz form."""

    @abstractmethod
    def _dataset(self, selection: Chosen) -> Any:
        """Return the same arrays as an xarray dataset."""

    @abstractmethod
    def _document(self, selection: Chosen, progress: bool) -> dict[str, Any]:
        """Return the stored form, with the selected points."""

    def _column(self, selection: Chosen, progress: bool) -> list[Value]:
        """Return the one selected field at each point."""
        values = []
        for pair, (value,) in selection.values(self._evaluations, progress):
            if value is MINUS_INFINITY:
                raise unresolved(pair, selection.fields)
            values.append(value)
        return values

    def _write(self, path: PathLike, selection: Chosen, progress: bool) -> None:
        """Write the form that the file's name asks for."""
        selection.require_storable(path, self._evaluations.digits)
        if is_csv(path):
            save_rows(path, selection.rows(self._evaluations, progress))
        elif is_npz(path):
            save_arrays(path, *self._EXPORTED_AS, self._arrays(selection))
        elif is_netcdf(path):
            save_dataset(path, self._dataset(selection))
        else:
            write_document(path, *self._STORED_AS, self._document(selection, progress))
