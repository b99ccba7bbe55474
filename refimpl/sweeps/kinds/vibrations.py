"""A case that is the shape modes' frequencies, as from `refimpl.vibrations`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.kinds import Kind


def _store(case: SweepCase, path: Path) -> None:
    from refimpl.fluctuations import vibrations

    digits, count = case.settings.get("digits"), case.settings.get("count")
    vibrations(case.problem, case.epsilon, digits, count=count, plane=case.plane).save(path)


def _matches(case: SweepCase, table: Any) -> bool:
    from refimpl.fluctuations import Vibrations
    from refimpl.fluctuations.entry import DEFAULT_COUNT, DEFAULT_DIGITS, SEPARATE_DIGITS

    if not isinstance(table, Vibrations):
        return False
    usual = DEFAULT_DIGITS if table.bound == "proved" else SEPARATE_DIGITS
    return (
        (table.problem, table.epsilon) == (case.problem, case.epsilon)
        and table.digits == case.settings.get("digits", usual)
        and (table.plane or len(table) == case.settings.get("count", DEFAULT_COUNT))
    )


def _values(table: Any) -> dict[str, Any]:
    """Give every mode its own column, so that a column follows one level across a sweep."""
    repeats = [2 if k else 1 for k in table.k or [0] * len(table)]
    levels = (value for value, n in zip(table.omega2, repeats, strict=True) for _ in range(n))
    return {f"omega2_{index}": value for index, value in enumerate(levels)}


KIND = Kind(
    needs=("plane", "epsilon", "area"),
    store=_store,
    matches=_matches,
    values=_values,
    options=("count",),
)
