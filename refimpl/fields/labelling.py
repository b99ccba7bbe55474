"""The fields as an xarray dataset: the arrays of the .npz export, with names for everything."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from refimpl.fields import stored
from refimpl.fields.tabulation import Selection, parts_of
from refimpl.problem.field_names import FIELD_NAMES
from refimpl.spectral.spectrum import Array
from refimpl.storage.labelled import dataset

_COORDINATES = {
    "u": "fraction of the first period",
    "v": "fraction of the second period",
    "x": "physical coordinate along the first period",
    "y": "physical coordinate across the first period",
}
_PARTS = {"": "{}", "_re": "real part of the {}", "_im": "imaginary part of the {}"}


def labelled(selection: Selection, arrays: Mapping[str, Array], header: Mapping[str, Any]) -> Any:
    """Label `Selection.arrays`."""
    dimensions = ("point",) if selection.grid is None else ("u", "v")
    problem = str(arrays["problem"])
    coordinates = {
        name: ((name,) if name in dimensions else dimensions, arrays[name], {"long_name": meaning})
        for name, meaning in _COORDINATES.items()
    }
    attrs = {
        "problem": problem,
        "epsilon": float(arrays["epsilon"]),
        "periods": arrays["periods"].ravel(),
        "N2": header["N2"]["value"],
        "digits": header["digits"],
        "method": header["method"],
        "bound": "estimated",
        "comment": "; ".join(stored.CONVENTIONS[key] for key in ("point", "epsilon", "fields")),
        "references": "arXiv:hep-th/0404022",
    }
    return dataset(
        "fields", stored.VERSION, variables_of(selection, arrays, dimensions), coordinates, attrs
    )


def variables_of(
    selection: Selection, arrays: Mapping[str, Array], dimensions: tuple[str, ...]
) -> dict[str, Any]:
    """Label the fields. netCDF has no complex type, so φ becomes two variables."""
    problem = str(arrays["problem"])
    variables = {}
    for name in selection.fields:
        for part, values in zip(
            parts_of(name), (arrays[name].real, arrays[name].imag), strict=False
        ):
            notes = {
                "long_name": _PARTS[part].format(FIELD_NAMES[name].meaning),
                "error": float(arrays[f"{name}_error"]),
                "problem": problem,  # so that one variable, taken alone, still says what it is
            }
            variables[name + part] = dimensions, values, notes
    return variables
