"""A case that is the fields at one area, as from `refimpl.solve`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from refimpl.problem import as_pair
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.kinds import Kind


def _store(case: SweepCase, path: Path) -> None:
    from refimpl.fields.solver import solve

    method, order = case.settings["method"], case.settings.get("order")
    solution = solve(case.problem, case.epsilon, case.digits, method=method, order=order)
    solution.save(path, points=case.settings.get("at"))


def _matches(case: SweepCase, table: Any) -> bool:
    from refimpl.fields.solution import Solution

    points = [as_pair(point, "a point") for point in case.settings.get("at", [])]
    return (
        isinstance(table, Solution)
        and (table.problem, table.epsilon) == (case.problem, case.epsilon)
        and (table.digits, table.method) == (case.digits, case.settings["method"])
        and [(point.u, point.v) for point in table.points] == points
        and case.settings.get("order") in (None, table.details.get("order"))
    )


KIND = Kind(
    needs=("epsilon", "area"),
    store=_store,
    matches=_matches,
    values=lambda table: {name: getattr(table, name) for name in ("N2", "energy", "abrikosov")},
    options=("at",),
    methods={"newton": (), "series": ("order",)},
)
