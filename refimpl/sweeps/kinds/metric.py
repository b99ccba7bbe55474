"""A case that is the metric of slow motion, as from `refimpl.metric`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from refimpl.problem import Value
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.kinds import Kind


def _store(case: SweepCase, path: Path) -> None:
    from refimpl.moduli import metric

    order = case.settings.get("order")
    metric(case.problem, case.epsilon, case.digits, order=order, plane=case.plane).save(path)


def _matches(case: SweepCase, table: Any) -> bool:
    from refimpl.moduli import Metric, MetricSeries

    if "order" in case.settings:
        same = isinstance(table, MetricSeries) and table.order == case.settings["order"]
    else:
        same = isinstance(table, Metric) and table.epsilon == case.epsilon
    return same and (table.problem, table.digits) == (case.problem, case.digits)


def _values(table: Any) -> dict[str, Value]:
    """Give the first two entries of g, or of its last order, and the scalars."""
    from refimpl.moduli import Metric

    is_metric = isinstance(table, Metric)
    g, suffix = (table.g, "") if is_metric else (table.g[-1], "_last")
    entries = {f"g_00{suffix}": g[0, 0].real} | ({f"g_01{suffix}": g[0, 1]} if len(g) > 1 else {})
    return entries | (table.scalars() if is_metric else {})


KIND = Kind(
    needs=("plane", "epsilon", "area", "order"),
    store=_store,
    matches=_matches,
    values=_values,
    error=lambda table: max(value.radius for *_, value in table.entries()),
    least_order=0,
)
