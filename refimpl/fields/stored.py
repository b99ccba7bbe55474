"""The stored form of a solution, which docs/tables.md describes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from refimpl.fields.pointwise import FIELDS
from refimpl.fields.readout import Point, Readout
from refimpl.problem import series
from refimpl.problem.decimals import units_text

VERSION = 1

CONVENTIONS = {key: series.CONVENTIONS[key] for key in ("source", "point", "epsilon", "fields")}
CONVENTIONS |= {
    "candidate": "N2 = epsilon exp(nu); h = epsilon sum eta_n exp(2 pi i (n1 u + n2 v))",
    "rows": "[n1, n2, re, im] for n > (0, 0); eta_-n is the conjugate; a mode not listed is 0",
    "errors": "details.distance bounds the errors of ln N2, h and ln N2 - 2h at every point",
}


def body(readout: Readout, points: Iterable[Point]) -> dict[str, Any]:
    """Return what follows the header: the points, the conventions and the certified modes."""
    candidate = readout.candidate

    def text(units: int) -> str:
        return units_text(units, candidate.decimals)

    records = [
        {"u": str(point.u), "v": str(point.v)}
        | {name: getattr(point, name).to_dict() for name in FIELDS}
        for point in points
    ]
    stored = {
        "decimals": candidate.decimals,
        "mean_density": readout.proof.mean_density.to_dict(),
        "nu": text(candidate.nu_units),
        "eta": [[*mode, *map(text, candidate.modes[mode])] for mode in sorted(candidate.modes)],
    }
    return {"points": records, "conventions": CONVENTIONS, "candidate": stored}
