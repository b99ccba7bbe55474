"""Reading a stored `MetricSeries`, and verifying it. docs/tables.md describes the format."""

from __future__ import annotations

from typing import Any

from refimpl.errors import InputError
from refimpl.limits import whole_number
from refimpl.moduli import Hermitian, MetricSeries, metric
from refimpl.moduli.measurement import MAX_METRIC_ORDER
from refimpl.moduli.results import VERSION
from refimpl.problem import Bound
from refimpl.storage.verdict import Verdict
from refimpl.tables.metric_table import compare, read_heading, read_matrix

__all__ = ["VERSION", "decode", "verify"]


def decode(document: dict[str, Any]) -> MetricSeries:
    """Rebuild the series, checking every field."""
    heading = read_heading(document)
    count = whole_number("order", document["order"], 0, MAX_METRIC_ORDER) + 1
    problem, size = heading["problem"], heading["problem"].flux ** 2

    def orders(name: str, bound: Bound) -> tuple[Hermitian, ...]:
        records = document[name]
        if [record["order"] for record in records] != [i // size for i in range(count * size)]:
            raise InputError("its orders are not 0, 1, … up to the order stated")
        return tuple(
            read_matrix(records[k * size : (k + 1) * size], problem.flux, heading["digits"], bound)
            for k in range(count)
        )

    return MetricSeries(
        **heading,
        g=orders("orders", heading["bound"]),
        g_coefficients=orders("coefficient_orders", "proved") if problem.coefficients else None,
    )


def verify(stored: MetricSeries, progress: bool) -> Verdict:
    """Compute the series again, and require that to bear out each stored value and error."""
    problem, order = stored.problem, stored.order
    return compare(
        stored, lambda digits: metric(problem, order=order, digits=digits, progress=progress)
    )
