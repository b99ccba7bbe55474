"""Reading a stored `Solution`. docs/tables.md describes the format."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from refimpl.errors import InputError
from refimpl.fields.approximant import Approximant
from refimpl.fields.certificate import Certificate
from refimpl.fields.observables import INTEGRALS
from refimpl.fields.pointwise import FIELDS
from refimpl.fields.readout import Point, Readout, read_points
from refimpl.fields.solution import Solution, restore
from refimpl.fields.solver import METHODS
from refimpl.fields.stored import VERSION
from refimpl.fields.torus import Torus
from refimpl.limits import MAX_DIGITS, require_memory, whole_number
from refimpl.problem import Problem, Value
from refimpl.problem.decimals import read_radius, read_units, read_value
from refimpl.tables.solution_audit import verify

__all__ = ["VERSION", "decode", "verify"]

# ν and η are below about the flux times the aspect, whose limits keep them well under this.
_LARGEST_COEFFICIENT = 10**7


def decode(document: dict[str, Any]) -> Solution:
    """Rebuild the solution, checking every field. Its bound is trusted until `verify` proves it."""
    problem, details = Problem(**document["problem"]), dict(document["details"])
    epsilon = problem.epsilon(document["epsilon"])
    digits = whole_number("digits", document["digits"], 1, MAX_DIGITS)
    if document["method"] not in METHODS or document["bound"] != "proved":
        raise InputError("its method or bound field is not valid")
    first, second = (whole_number("the grid", side, 2, 10**9) for side in details["grid"])
    mean = document["candidate"]["mean_density"]
    proof = Certificate(
        read_radius(details["residual"]),
        read_radius(details["distance"]),
        Value(read_radius(mean["value"]), None, read_radius(mean["error"])),
        (first, second),
        whole_number("the working bits", details["working_bits"], 1, 10**9),
    )
    if not (0 < proof.residual < 1 and 0 < proof.distance < 1):
        raise InputError("its residual or distance is not a usable bound")
    candidate = _candidate(Torus.of(problem, epsilon), document["candidate"], proof)
    integrals = {name: read_value(document[name], digits) for name in INTEGRALS}
    places = read_points((entry["u"], entry["v"]) for entry in document["points"])
    points = tuple(
        Point(*place, *(_field(entry, name, digits) for name in FIELDS))
        for place, entry in zip(places, document["points"], strict=True)
    )
    readout = Readout(candidate, proof, digits)
    return restore(problem, document["method"], readout, integrals, details, points)


def _field(entry: Mapping[str, Any], name: str, digits: int) -> Value:
    value = read_value(entry[name], digits)
    if (value.im is not None) != (name == "phi"):
        raise InputError(f"its {name} has the wrong number of parts")
    return value


def _candidate(torus: Torus, stored: Mapping[str, Any], proof: Certificate) -> Approximant:
    decimals = whole_number("decimals", stored["decimals"], 1, 10 * MAX_DIGITS)
    modes = {
        (n1, n2): (read_units(x, decimals), read_units(y, decimals))
        for n1, n2, x, y in stored["eta"]
    }
    listable = all(type(n) is int and abs(n) < 10**9 for mode in modes for n in mode)
    if len(modes) < len(stored["eta"]) or not listable or min(modes, default=(1, 0)) <= (0, 0):
        raise InputError("it has a repeated or misplaced mode")
    candidate = Approximant(torus, decimals, read_units(stored["nu"], decimals), modes)
    parts = (candidate.nu_units, *(part for pair in modes.values() for part in pair))
    if max(map(abs, parts)) > _LARGEST_COEFFICIENT * 10**decimals:
        raise InputError("it has a coefficient larger than any solution's")
    if any(2 * m >= side for m, side in zip(candidate.reach, proof.grid, strict=True)):
        raise InputError("it has a mode beyond its own grid")
    size = (candidate.reach[0] + 1) * (2 * candidate.reach[1] + 1)
    require_memory(size * (200 + decimals), "its modes", "load it on a larger machine")
    return candidate
