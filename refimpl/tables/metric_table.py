"""Reading a stored `Metric`, and verifying it. docs/tables.md describes the format."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

from refimpl.errors import InputError
from refimpl.limits import whole_number
from refimpl.moduli import Coordinate, Hermitian, Metric, MetricSeries, metric
from refimpl.moduli.measurement import MAX_METRIC_DIGITS, MAX_METRIC_FLUX
from refimpl.moduli.results import VERSION
from refimpl.problem import Bound, Problem, Real, Value
from refimpl.problem.decimal_forms import decimal_of
from refimpl.problem.decimals import read_value
from refimpl.storage.verdict import Verdict
from refimpl.tables.recomputation import Comparison, judge

__all__ = ["VERSION", "decode", "verify"]


def read_heading(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields that a metric and its series share, checked."""
    problem = Problem(**document["problem"])
    flux = whole_number("the flux", problem.flux, 1, MAX_METRIC_FLUX)
    digits = whole_number("digits", document["digits"], 1, MAX_METRIC_DIGITS)
    if document["bound"] not in ("proved", "estimated"):
        raise InputError("its bound field is not valid")
    coordinates = tuple(
        Coordinate(
            *(whole_number(key, row[key], 0, flux) for key in ("zero", "multiplicity", "power"))
        )
        for row in document["coordinates"]
    )
    zeros = None
    if problem.coefficients is not None:
        zeros = tuple(
            (read_value(zero["u"], digits), read_value(zero["v"], digits))
            for zero in document["zeros"]
        )
    if len(coordinates) != flux or (zeros is not None and len(zeros) != flux):
        raise InputError("it does not have one coordinate for each zero")
    return {
        "problem": problem,
        "digits": digits,
        "bound": document["bound"],
        "coordinates": coordinates,
        "zeros": zeros,
        "details": dict(document["details"]),
    }


def read_matrix(
    records: Sequence[Mapping[str, Any]], size: int, digits: int, bound: Bound
) -> Hermitian:
    """Rebuild a matrix from its entries, which must all be there, row by row."""
    if [(x["row"], x["column"]) for x in records] != list(product(range(size), repeat=2)):
        raise InputError("a matrix has a missing, repeated or misplaced entry")
    values = [read_value(record, digits, bound) for record in records]
    if any(value.im is None for value in values):
        raise InputError("an entry of a matrix has no imaginary part")
    return Hermitian(tuple(tuple(values[a * size : (a + 1) * size]) for a in range(size)))


def decode(document: dict[str, Any]) -> Metric:
    """Rebuild the metric, checking every field. Its errors are trusted until `verify` runs."""
    heading, epsilon = read_heading(document), document["epsilon"]
    problem, digits, bound = heading["problem"], heading["digits"], heading["bound"]
    others: Bound = "estimated" if epsilon is None else "proved"
    if (bound, others) == ("proved", "estimated"):
        raise InputError("it calls its errors proved, but in the plane they are estimated")

    def scalar(name: str, bound: Bound) -> Value:
        if (value := read_value(document[name], digits, bound)).im is not None:
            raise InputError(f"its {name} is not real")
        return value

    return Metric(
        **heading,
        epsilon=None if epsilon is None else problem.epsilon(Real(epsilon)),
        g=read_matrix(document["metric"], problem.flux, digits, bound),
        g_coefficients=(
            read_matrix(document["coefficient_metric"], problem.flux, digits, others)
            if problem.coefficients
            else None
        ),
        potential=scalar("potential", others),
        volume_element=scalar("volume_element", bound),
        curvature=scalar("curvature", others) if problem.flux == 2 else None,
    )


def verify(stored: Metric, progress: bool) -> Verdict:
    """Compute the metric again, and require that to bear out each stored value and error."""
    problem, epsilon = stored.problem, stored.epsilon
    return compare(
        stored,
        lambda digits: metric(problem, epsilon, digits, plane=epsilon is None, progress=progress),
    )


def compare(stored: Metric | MetricSeries, run: Callable[[int], Metric | MetricSeries]) -> Verdict:
    """Judge a stored result by new ones, which `run` computes to the digits that it is given."""
    named = _named(stored)
    for name, value in named:
        if value.radius > decimal_of(1, stored.digits):
            reason = f"it lists {stored.digits} decimals, but the error of {name} is larger"
            return Verdict(False, 0, reason)

    def recompute(digits: int) -> list[Comparison] | str:
        fresh = run(digits)
        if stored.coordinates != fresh.coordinates:
            return "its rows do not stand for the coordinates of its zeros"
        if (stored.bound, fresh.bound) == ("proved", "estimated"):
            return "it calls its errors proved, but they can only be estimated"
        return [(*old, new) for old, (_, new) in zip(named, _named(fresh), strict=True)]

    return judge(recompute, stored.digits, MAX_METRIC_DIGITS)


def _named(result: Metric | MetricSeries) -> list[tuple[str, Value]]:
    named = [
        (" ".join([name, *(str(index) for index in indices if index is not None)]), value)
        for name, *indices, value in result.entries()
    ]
    return named + [(f"zero {r}", x) for r, zero in enumerate(result.zeros or ()) for x in zero]
