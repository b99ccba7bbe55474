"""The text of the reports."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from refimpl.compare.conventions import in_words
from refimpl.compare.lattices import PARTS
from refimpl.compare.roles import LATTICE, QUANTITIES
from refimpl.compare.shown_digits import short
from refimpl.display import aligned
from refimpl.plane_fields.box import described
from refimpl.plane_fields.embedding import plane_offsets
from refimpl.problem.decimal_forms import decimal_text

if TYPE_CHECKING:
    from refimpl.compare.reports import Check, EnergyCheck, FieldCheck, ResolutionStudy, SeriesCheck


def field_report(result: FieldCheck) -> str:
    """Report on one field."""
    return "\n".join([*_field_lines(result), *_advice(result)])


def study_report(study: ResolutionStudy) -> str:
    """Report on the finest resolution, then on the convergence."""
    rows: list[Sequence[object]] = [("source", "steps", "max error", "order", "RMS error", "order")]
    for step, check in enumerate(study.checks):
        by_max, by_rms = (
            _order(orders[step - 1]) if step else "" for orders in (study.orders, study.rms_orders)
        )
        steps = "×".join(map(str, check.resolution))
        rows.append(
            (check.source, steps, short(check.max_error), by_max, short(check.rms_error), by_rms)
        )
    expected = "" if study.expected_order is None else f" (expected {study.expected_order:g})"
    verdict = f"Observed order of convergence: {_order(study.observed_order)}{expected}"
    return "\n".join([*_field_lines(study), "", *_indented(rows), verdict, *_advice(study)])


def series_report(result: SeriesCheck) -> str:
    """Report on a table of coefficients, order by order."""
    rows: list[Sequence[object]] = [("order", "max error", "decimals", "significant", "worst")]
    rows += [
        (row.order, short(row.max_error), row.correct_digits, row.significant_digits, row.worst)
        for row in result.orders
    ]
    lines = _summary(
        result,
        f"{result.coefficients} series coefficients",
        str(result.problem),
        f"{result.missed} of {result.coefficients} coefficients",
        ("worst", result.worst),
    )
    return "\n".join([*lines, "", *_indented(rows), *_advice(result)])


def _field_lines(result: FieldCheck) -> list[str]:
    worst, (first, second) = result.worst, result.coordinates
    problem, option = f"{result.problem}, ε = {result.epsilon}", "--zero"
    if result.epsilon is None:
        problem, option = described(plane_offsets(result.problem)), "--offset"
    symbol = QUANTITIES.get(result.field, LATTICE).symbol
    labels = PARTS | {"edge": "on the edge", "cores": "in the cores"}
    parts = [(f"  {labels[name]}", short(error)) for name, error in result.parts.items()]
    fitted = " ".join(f"{option} {_plain(a)},{_plain(b)}" for a, b in result.zeros or ())
    return _summary(
        result,
        f"{symbol} at {' × '.join(map(str, result.errors.shape))} points",
        problem,
        f"{result.missed} of {result.points} points",
        ("worst point", f"{first} = {worst.u:.10g}, {second} = {worst.v:.10g} ({worst.place})"),
        ("", f"{decimal_text(worst.value)} against {decimal_text(worst.reference)}"),
        *[("fitted zeros", fitted)] * bool(fitted),
        parts=parts,
    )


def _plain(number: float) -> str:
    return repr(number).removesuffix(".0")


def energy_report(result: EnergyCheck) -> str:
    """Report on a total energy."""
    values = "value", f"{decimal_text(result.value)} against {decimal_text(result.reference)}"
    missed = "0 " if result.passed else "the one value"
    lines = _summary(result, "the total energy", f"flux {result.problem.flux}", missed, values)
    return "\n".join([*lines, *_advice(result)])


def _summary(
    result: Check,
    what: str,
    problem: str,
    missed: str,
    *worst: tuple[str, str],
    parts: Sequence[tuple[str, str]] = (),
) -> list[str]:
    met = "met" if missed.startswith("0 ") else f"missed at {missed}"
    rows = [
        ("problem", problem),
        *result.read.rows(),
        *([("conventions", in_words(dict(result.conventions)))] if result.conventions else []),
        ("tolerance", f"{format(result.tolerance, 'e')}, {met}"),
        ("max error", short(result.max_error)),
        *parts,
        ("RMS error", short(result.rms_error)),
        *worst,
        ("correct digits", f"{result.correct_digits} after the point"),
        ("reference error", f"{short(result.reference_error)} ({result.bound})"),
    ]
    return [f"{'PASSED' if result.passed else 'FAILED'}: {result.source}, {what}", *_indented(rows)]


def _advice(result: Check) -> list[str]:
    return [*(f"It {match}." for match in result.matches), *result.notes]


def _order(order: float | None) -> str:
    return "unknown" if order is None else f"{order:.2f}"


def _indented(rows: Sequence[Sequence[object]]) -> list[str]:
    return ["  " + line for line in aligned(rows)]
