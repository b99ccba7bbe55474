"""Reading a stored `PlaneSolution`. docs/field-files.md describes the format.

The file holds a whole solution on a torus, or a radial vortex, and their own modules read those.
The bound on the torus's images is never trusted: it follows from the zeros and the sides.
"""

from __future__ import annotations

from typing import Any

from flint import arb

from refimpl.errors import InputError
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.plane_fields.embedding import Embedding, distinct, plane_offsets
from refimpl.plane_fields.layout import FIELDS, VERSION
from refimpl.plane_fields.points import PlanePoint
from refimpl.plane_fields.routes import LargeTorus, RadialVortex, Route
from refimpl.plane_fields.solution import (
    IMAGE_SHARE,
    PlaneSolution,
    route_of,
)
from refimpl.precision import working_precision
from refimpl.problem import Problem, Real, as_pair
from refimpl.problem.decimal_forms import decimal_of
from refimpl.problem.decimals import read_value
from refimpl.storage.verdict import Verdict
from refimpl.tables import plane_vortex_table, solution_table
from refimpl.tables.solution_audit import covers

__all__ = ["VERSION", "decode", "verify"]


def decode(document: dict[str, Any]) -> PlaneSolution:
    """Rebuild the solution, and check that its torus or its vortex is that of its zeros."""
    route = _route(document)
    points = tuple(
        PlanePoint(
            Real(entry["x"]),
            Real(entry["y"]),
            *(read_value(entry[name], route.digits) for name in FIELDS),
        )
        for entry in document["points"]
    )
    solution = PlaneSolution(route, points)
    if (document["method"], document["bound"]) != (solution.method, solution.bound):
        raise InputError("its method or bound field is not valid")
    return solution


def _route(document: dict[str, Any]) -> Route:
    offsets = plane_offsets(Problem(**document["problem"]))
    digits = whole_number("digits", document["digits"], 1, MAX_DIGITS)
    if document["method"] == "radial":
        vortex = plane_vortex_table.decode(document["vortex"])
        is_whole = list(distinct(offsets).values()) == [vortex.flux]
        if not is_whole or vortex.digits <= digits:
            raise InputError("its vortex is not that of its zeros and digits")
        return RadialVortex(offsets, digits, vortex)
    width, height = (whole_number("a side", n, 1, 10**6) for n in document["details"]["sides"])
    cell = Embedding(offsets, as_pair(document["centre"], "the centre"), (width, height))
    torus = solution_table.decode(document["torus"])
    if torus.problem != cell.problem or torus.epsilon != cell.problem.epsilon(area=cell.area):
        raise InputError("its torus is not that of its zeros")
    with working_precision(64):
        if torus.digits <= digits or not cell.error() * IMAGE_SHARE * arb(10) ** digits < 1:
            raise InputError(f"its torus does not give {digits} digits in the plane")
        if not cell.error() <= arb(document["details"]["images"]) * 1.001:
            raise InputError("its bound on the images is too low")
    return LargeTorus(offsets, digits, cell, torus)


def verify(stored: PlaneSolution, progress: bool) -> Verdict:
    """Verify the torus or the vortex, then prove from it the error of every stored value."""
    route = route_of(stored)
    if isinstance(route, LargeTorus):
        verdict = solution_table.verify(route.torus, progress)
    else:
        assert isinstance(route, RadialVortex)
        verdict = plane_vortex_table.verify(route.vortex, progress)
    if not verdict:
        return verdict
    places, compared = [(point.x, point.y) for point in stored.points], verdict.compared
    for point, place, torus in zip(
        stored.points, places, route.sources(places, FIELDS), strict=True
    ):
        with working_precision(route.bits):
            site = route.site(place, torus)
            for name in FIELDS:
                value = getattr(point, name)
                if value.radius > decimal_of(1, stored.digits) or not covers(
                    value, site.field(name)
                ):
                    reason = f"it does not follow that {name} at ({point.x}, {point.y}) is {value}"
                    return Verdict(False, compared, reason)
                compared += 1
    own = "the bound in the plane follows from that"
    if stored.points:
        own = f"{compared - verdict.compared} values in the plane follow from that"
    return Verdict(True, compared, f"{verdict.reason}; {own}")
