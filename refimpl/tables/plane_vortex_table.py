"""Reading a stored `PlaneVortex`. docs/radial.md describes the format.

The file holds no bound that is trusted: reading it runs the proof on its pieces again.
"""

from __future__ import annotations

from typing import Any

from refimpl.errors import InputError
from refimpl.limits import MAX_DIGITS, MAX_FLUX, whole_number
from refimpl.plane_vortex.stored import VERSION, read_piece
from refimpl.plane_vortex.vortex import CONSTANTS, PlaneVortex, certified, plane
from refimpl.problem import Value
from refimpl.problem.decimals import read_radius
from refimpl.storage.verdict import Verdict

__all__ = ["VERSION", "decode", "verify"]


def decode(document: dict[str, Any]) -> PlaneVortex:
    """Rebuild the vortex from its pieces, and check that they prove the constants stored."""
    flux = whole_number("flux", document["flux"], 1, MAX_FLUX)
    digits = whole_number("digits", document["digits"], 1, MAX_DIGITS)
    bits = whole_number("the working bits", document["working_bits"], 64, 10 * digits + 1000)
    if document["bound"] != "proved":
        raise InputError("its bound field is not valid")
    vortex = certified(flux, digits, bits, [read_piece(record) for record in document["pieces"]])
    for name in CONSTANTS:
        stored = Value(
            read_radius(document[name]["value"]), None, read_radius(document[name]["error"])
        )
        proved = getattr(vortex, name)
        if stored.re != proved.re or stored.radius < proved.radius:
            raise InputError(f"its {name} is {stored}, but its pieces prove {proved}")
    return vortex


def verify(stored: PlaneVortex, progress: bool) -> Verdict:
    """Compute the vortex again, to more digits, and compare its constants."""
    fresh = plane(stored.flux, min(stored.digits + 5, MAX_DIGITS), progress=progress)
    for compared, name in enumerate(CONSTANTS, 1):
        old, new = getattr(stored, name), getattr(fresh, name)
        if not old.contains(new):
            return Verdict(False, compared, f"{name} is stored as {old}, but is {new}")
    reason = "the stored profile's bound was proved again, and both constants were recomputed"
    return Verdict(True, len(CONSTANTS), reason)
