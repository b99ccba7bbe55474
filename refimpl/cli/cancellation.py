"""`bogomolny cancellation`: where the digits of the matrix elements go."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import click
import mpmath

from refimpl import cancellation
from refimpl.cancellation.answers import ALPHAS, LEVELS
from refimpl.cancellation.arithmetic import precision_text, tenths
from refimpl.cancellation.propagation import FORMULAS, PRECISIONS
from refimpl.cli.destinations import output_options, plot_option
from refimpl.cli.element import INDEX, IndexedCommand
from refimpl.cli.options import digits_option, problem_options, stack
from refimpl.cli.output import columns, report, save_picture, show
from refimpl.display import caption_of
from refimpl.problem.decimal_forms import error_text

_ALGORITHM = click.Choice(cancellation.ALGORITHMS)
_SYSTEMS = "float32, float64 or a number of digits"

_element_options = stack(
    click.argument("m", type=INDEX),
    click.argument("n", type=INDEX),
    click.option("--xi", required=True, metavar="XI", help="ξ = |α|², such as 25 or '8*pi'."),
    digits_option(meaning="The significant digits wanted of the sum."),
)
_cutoff_option = click.option(
    "--cutoff",
    type=int,
    metavar="C",
    help="Levels that the exponential keeps. [default: twice those in use]",
)
_worst_option = click.option(
    "--worst",
    type=click.IntRange(0),
    default=5,
    metavar="COUNT",
    show_default=True,
    help="How many of the worst to list.",
)


@click.group("cancellation", short_help="Where matrix elements lose digits, and why.")
def command() -> None:
    """Where the digits of the matrix elements are lost, and how many are needed.

    \b
    Example:
      bogomolny cancellation study 50 50 --xi 25
    """


def _records(rows: Iterable[Sequence[Any]]) -> list[dict[str, Any]]:
    """Turn a table into JSON records. JSON has no infinity and no nan, so those become null."""
    header, *body = rows
    return [dict(zip(header, map(_finite, row), strict=True)) for row in body]


def _finite(cell: Any) -> Any:
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items())


@command.command("study", cls=IndexedCommand)
@_element_options
@click.option(
    "--algorithm", type=_ALGORITHM, multiple=True, help="Repeat for several. [default: all]"
)
@click.option(
    "--precision",
    multiple=True,
    default=("float32", "float64"),
    metavar="P",
    help=f"{_SYSTEMS}; repeat for several. [default: float32 and float64]",
)
@_cutoff_option
@click.option("--terms", is_flag=True, help="List the terms of the sum; in CSV, only them.")
@output_options
def study(
    m: int,
    n: int,
    xi: str,
    digits: int,
    algorithm: tuple[str, ...],
    precision: tuple[str, ...],
    cutoff: int | None,
    terms: bool,
    style: str,
    output: str | None,
) -> None:
    """One element, by every algorithm side by side.

    "lost" is the digits that went; "cancelled" is those that the formula loses even without
    overflow, truncation or a nearby zero.

    \b
    Example:
      bogomolny cancellation study 50 50 --xi 25 --precision float64 --precision 30
    """
    names = algorithm or cancellation.ALGORITHMS
    result = cancellation.study(
        m, n, xi, digits, algorithms=names, precisions=precision, cutoff=cutoff, progress=True
    )
    rows = list(result.rows())
    term_rows = [("j", "value", "error")] + [
        (j, *term.to_dict().values()) for j, term in enumerate(result.terms)
    ]
    skipped = [
        (name, system, reason)
        for (name, system), reason in result.skipped.items()
        if algorithm or name != "scipy"
    ]
    data = {
        "m": m,
        "n": n,
        "xi": str(result.xi),
        **result.value.to_dict(),
        "largest_term": {"j": result.largest, **result.terms[result.largest].to_dict()},
        "condition": mpmath.nstr(result.condition, 3),
        "near_zero": _finite(tenths(result.near_zero)),
        "digits": digits,
        "needed_digits": result.needed,
        "cutoff": result.cutoff,
        "outcomes": _records(rows),
        "skipped": _records([("algorithm", "precision", "reason"), *skipped]),
        "terms": _records(term_rows),
    }
    notes = [f"Not run: {name} in {precision_text(p)}, as {why}." for name, p, why in skipped]
    blocks = [_study_summary(result), columns(rows), "\n".join(notes), columns(term_rows) * terms]
    text = "\n\n".join(filter(None, blocks))
    report(style, output, text=text, data=data, rows=term_rows if terms else rows)


def _study_summary(result: cancellation.Study) -> str:
    largest = mpmath.nstr(result.terms[result.largest].value, 3)
    at_zero = math.isinf(result.near_zero)
    facts = [
        (
            "paper's sum",
            f"{len(result.terms)} terms, the largest {largest} at j = {result.largest}",
        ),
        ("condition number", mpmath.nstr(result.condition, 3)),
        ("nearest zero", "is here" if at_zero else f"costs {tenths(result.near_zero)} digits"),
        ("working precision", f"{result.needed} digits, for the sum to give {result.digits}"),
    ]
    if any(outcome.algorithm == "exponential" for outcome in result.outcomes):
        facts.append(("exponential's cutoff", f"{result.cutoff} levels"))
    return f"⟨{result.m}|D(√ξ)|{result.n}⟩ = {result.value} at ξ = {result.xi}\n{columns(facts)}"


@command.command(
    "predict", cls=IndexedCommand, short_help="The precision that the paper's sum needs."
)
@_element_options
@output_options
def predict(m: int, n: int, xi: str, digits: int, style: str, output: str | None) -> None:
    """The working precision that the paper's sum needs for one element.

    \b
    Example:
      bogomolny cancellation predict 150 150 --xi '50*pi'
    """
    needed = cancellation.needed_digits(m, n, xi, digits)
    data = {"m": m, "n": n, "xi": xi, "digits": digits, "needed_digits": needed}
    text = f"The paper's sum needs {needed} working digits to give {digits}."
    report(style, output, text=text, data=data, rows=[[*data], [*data.values()]])


@command.command("map", short_help="The digits lost over m, n and ξ.")
@click.option("--size", default=150, metavar="N", show_default=True, help="Levels: m, n < N.")
@click.option(
    "--xi", required=True, multiple=True, metavar="XI", help="ξ = |α|²; repeat for several."
)
@click.option("--algorithm", type=_ALGORITHM, default="paper", show_default=True)
@click.option("--precision", default="float64", metavar="P", show_default=True, help=f"{_SYSTEMS}.")
@_cutoff_option
@_worst_option
@plot_option("Draw the map, as PNG, PDF or SVG.")
@output_options
def loss_map(
    size: int,
    xi: tuple[str, ...],
    algorithm: str,
    precision: str,
    cutoff: int | None,
    worst: int,
    plot: str | None,
    style: str,
    output: str | None,
) -> None:
    """The digits that one algorithm loses over m, n and ξ, and its worst points.

    CSV and JSON hold every point.

    \b
    Example:
      bogomolny cancellation map --xi '50*pi' --algorithm ladder -o ladder.csv
    """
    result = cancellation.loss_map(
        size, xi, algorithm=algorithm, precision=precision, cutoff=cutoff, progress=True
    )
    worst_rows = list(result.rows(worst))
    rows = list(result.rows()) if output or style != "text" else worst_rows
    data = {
        "algorithm": algorithm,
        "precision": result.precision,
        "size": size,
        "xi": [str(value) for value in result.xi],
        "cutoff": result.cutoff,
        "causes": result.causes(),
        "worst": _records(worst_rows),
        "points": _records(rows),
    }
    text = f"{caption_of(result)}\nBy cause: {_tally(result.causes())}\n\n{columns(worst_rows)}"
    report(style, output, text=text, data=data, rows=rows)
    if plot is not None:
        save_picture(result.plot(), plot)


@command.command("end-to-end", short_help="The order at which h^(k) goes wrong.")
@problem_options
@click.option("--order", default=30, metavar="N", show_default=True, help="The highest order.")
@digits_option(meaning="An order is wrong once its error is above 10^-D.")
@click.option(
    "--precision",
    type=int,
    multiple=True,
    default=PRECISIONS,
    metavar="P",
    show_default=True,
    help="Digits of the elements' arithmetic; repeat for several.",
)
@click.option("--formula", type=click.Choice(FORMULAS), default="sum", show_default=True)
@click.option("--levels", default=151, metavar="L", show_default=True, help="Keep levels n < L.")
@click.option("--cutoff", default=10, metavar="C", show_default=True, help="Keep modes up to C.")
@click.option("--modes", default=2, metavar="M", show_default=True, help="Compare modes up to M.")
@output_options
def end_to_end(precision: tuple[int, ...], style: str, output: str | None, **options: Any) -> None:
    """The order at which h^(k) goes wrong, for each precision of the elements.

    The defaults repeat the paper's Landau-level run, and take a minute or two.

    \b
    Example:
      bogomolny cancellation end-to-end --order 10 --levels 61 --cutoff 5
    """
    result = cancellation.end_to_end(precisions=precision, progress=True, **options)
    rows = list(result.rows())
    runs = [
        {"precision": p, "first_wrong": result.first_wrong(p), "errors": [*map(error_text, errors)]}
        for p, errors in result.errors.items()
    ]
    truncation = {
        "first_wrong": result.first_wrong(None),
        "errors": [*map(error_text, result.truncation)],
    }
    data = options | {"problem": result.problem.to_dict(), "runs": runs, "truncation": truncation}
    verdict = ["first wrong", *(run["first_wrong"] or "none" for run in (*runs, truncation))]
    text = f"{caption_of(result)}\n\n{columns([*rows, verdict])}"
    report(style, output, text=text, data=data, rows=rows)


@command.command("audit", short_help="Test your own values of the elements.")
@click.argument("file")
@click.option("--tolerance", default="1e-10", metavar="T", show_default=True, help="Error allowed.")
@click.option(
    "--floor",
    default="1e-300",
    metavar="F",
    show_default=True,
    help="Errors are relative to the local amplitude, or to F if larger. 1 makes them absolute.",
)
@_worst_option
@output_options
def audit(
    file: str, tolerance: str, floor: str, worst: int, style: str, output: str | None
) -> None:
    """Test your own values of ⟨m|D(α)|n⟩: the worst cases, and the safe region.

    FILE is a table with the columns m, n, alpha, value, or m, n, alpha_re, alpha_im, re, im.
    `bogomolny cancellation points` suggests where to evaluate. The exit status is 1 if any value
    misses the tolerance.

    \b
    Example:
      bogomolny cancellation audit mine.csv --tolerance 1e-12
    """
    result = cancellation.audit(file, tolerance, floor=floor, progress=True)
    worst_rows, region = list(result.rows(worst)), list(result.region_rows())
    data = {
        "passed": result.passed,
        "tested": len(result.cases),
        "tolerance": tolerance,
        "floor": floor,
        "max_error": f"{result.max_error:.1e}",
        "failures": result.failures(),
        "read": result.read and dataclasses.asdict(result.read),
        "worst": _records(worst_rows),
        "safe_region": _records(region),
    }
    headline = caption_of(result) + ("" if result else f" ({_tally(result.failures())})")
    region_text = columns([["-" if cell is None else cell for cell in row] for row in region])
    headline += f"\n{columns(list(result.read.rows()))}" if result.read else ""
    text = f"{headline}\n\nWorst cases\n{columns(worst_rows)}\n\nSafe region\n{region_text}"
    rows = result.rows() if output or style == "csv" else worst_rows
    report(style, output, text=text, data=data, rows=rows)
    click.get_current_context().exit(0 if result else 1)


@command.command("points")
def points() -> None:
    """Print, as CSV, points that test a routine well. Add the columns re and im, then audit.

    \b
    Example:
      bogomolny cancellation points > points.csv
    """
    grid = itertools.product(map(complex, ALPHAS), LEVELS, LEVELS)
    rows = [("m", "n", "alpha_re", "alpha_im"), *((m, n, a.real, a.imag) for a, m, n in grid)]
    show("csv", text="", data={}, rows=rows)
