"""A case that is a series in ε, as from `refimpl.series`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from refimpl.problem import Series, Value
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.kinds import Kind


def _store(case: SweepCase, path: Path) -> None:
    from refimpl.methods import series

    order, method, modes = (
        case.settings["order"],
        case.settings["method"],
        case.settings.get("modes"),
    )
    series(case.problem, order, case.digits, modes=modes, method=method).save(path)


def _matches(case: SweepCase, table: Any) -> bool:
    from refimpl.methods import LANDAU_MODES

    order, method = case.settings["order"], case.settings["method"]
    modes = case.settings.get("modes", LANDAU_MODES if method == "landau" else None)
    return (
        isinstance(table, Series)
        and (table.problem, table.digits, table.method) == (case.problem, case.digits, method)
        and (table.order, None if table.complete else table.modes) == (order, modes)
        and table.meets_digits
    )


def _values(table: Series) -> dict[str, Value]:
    return {"A_last": table.A(table.order)} | ({"A_2": table.A(2)} if table.order > 1 else {})


KIND = Kind(
    needs=("order",),
    store=_store,
    matches=_matches,
    values=_values,
    options=("modes",),
    methods={"fourier": (), "landau": ()},
    error=lambda table: table.max_error,
)
