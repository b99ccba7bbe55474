"""A case that is the shape modes' frequencies, as from `refimpl.vibrations`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.kinds import Kind


def _digits(case: SweepCase) -> int:
    from refimpl.fluctuations.entry import SEPARATE_DIGITS, is_radial

    is_separate = case.plane and not is_radial(case.problem.offsets or ())
    return SEPARATE_DIGITS if is_separate and "digits" not in case.settings else case.digits


def _store(case: SweepCase, path: Path) -> None:
    from refimpl.fluctuations import vibrations

    digits, count = _digits(case), case.settings.get("count")
    vibrations(case.problem, case.epsilon, digits, count=count, plane=case.plane).save(path)


def _matches(case: SweepCase, table: Any) -> bool:
    from refimpl.fluctuations import Vibrations
    from refimpl.fluctuations.entry import DEFAULT_COUNT

    return (
        isinstance(table, Vibrations)
        and (table.problem, table.epsilon) == (case.problem, case.epsilon)
        and table.digits == _digits(case)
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
    digits=_digits,
)
