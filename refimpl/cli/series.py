"""`bogomolny series`."""

from __future__ import annotations

import click

from refimpl.cli.destinations import output_options
from refimpl.cli.options import digits_option, problem_options
from refimpl.cli.output import columns, show
from refimpl.methods import METHODS, series
from refimpl.problem import Mode, Problem, Series
from refimpl.problem.decimal_forms import error_text
from refimpl.problem.series import header, require_listable, rows
from refimpl.storage.delimited import is_csv

_ORDERS_SHOWN = (1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 500, 1000)
_SHORT_ORDER = 12


@click.command("series", short_help="The coefficients A_k and h^(k)_n, with proved digits.")
@problem_options
@click.option("--order", type=int, required=True, metavar="N", help="The highest power of ε.")
@digits_option()
@click.option(
    "--modes",
    type=int,
    metavar="M",
    help="Keep the modes |n1|, |n2| ≤ M. [default: all that matter; 2 for landau]",
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="fourier",
    show_default=True,
    help="fourier proves its errors; landau is independent of it, and estimates them.",
)
@click.option(
    "--cutoff", type=int, metavar="M", help="Set the mode cutoff of the products by hand."
)
@click.option("--levels", type=int, metavar="L", help="Set the Landau levels by hand.")
@output_options
def command(
    problem: Problem,
    order: int,
    digits: int,
    modes: int | None,
    method: str,
    cutoff: int | None,
    levels: int | None,
    style: str,
    output: str | None,
) -> None:
    """Expand 𝒩² = Σ A_k ε^k and h = Σ h^(k) ε^k, where ε = 1 − 4πq/area.

    The text output is a summary. JSON, CSV and the stored table hold every coefficient.

    \b
    Examples:
      bogomolny series --order 51 --digits 30 -o table.json
      bogomolny series --zero 0.35,1/2 --zero 0.65,1/2 --order 10 --modes 2 --format csv
    """
    if modes is not None and (style != "text" or is_csv(output or "")):
        require_listable(order, max(modes, 0))
    result = series(
        problem,
        order,
        digits,
        modes=modes,
        method=method,
        levels=levels,
        cutoff=cutoff,
        progress=True,
    )
    if output is not None:
        result.save(output)
    if style != "text":
        require_listable(result.order, result.modes)
    data = header(result) | {
        "A": [{"order": k, **term.A.to_dict()} for k, term in enumerate(result.terms, 1)],
        "h": (
            {"order": k, "n1": n1, "n2": n2, **h.to_dict()}
            for k, n1, n2, h in result.coefficients()
        ),
    }
    show(style, text=summary(result, output), data=data, rows=rows(result))


def summary(result: Series, output: str | None = None) -> str:
    """Describe a series in one screen."""
    orders = list(range(1, result.order + 1))
    if result.order > _SHORT_ORDER:
        orders = [k for k in _ORDERS_SHOWN if k < 0.9 * result.order] + [result.order]
    covered = f"modes |n1|, |n2| ≤ {result.modes}" + " (all others are 0)" * result.complete
    lines = [
        f"{result.problem}",
        f"{result.method.capitalize()} method, order {result.order}, {covered}",
        f"Every error is at most {error_text(result.max_error)} ({result.bound}).",
        "",
        columns([("k", "A_k"), *((k, _aligned(result.A(k).to_dict()["value"])) for k in orders)]),
    ]
    if result.modes:
        n1, n2 = _leading_mode(result)
        parts = [result.h(k, n1, n2).to_dict() for k in orders]
        keys = ["re", "im"] if any(part["im"] != "0" for part in parts) else ["re"]
        table = [("k", *(f"{key.capitalize()} h^(k) at n = ({n1}, {n2})" for key in keys))]
        table += [
            (str(k), *(_aligned(p[key]) for key in keys))
            for k, p in zip(orders, parts, strict=True)
        ]
        lines += ["", columns(table)]
    hint = "For every coefficient, add --format json, --format csv or -o FILE."
    return "\n".join([*lines, "", hint if output is None else f"The whole table is in {output}."])


def _leading_mode(result: Series) -> Mode:
    first = result.terms[0].h
    return max(first, key=lambda n: (first[n][0] ** 2 + first[n][1] ** 2, n), default=(1, 0))


def _aligned(number: str) -> str:
    return number if number.startswith("-") else " " + number
