"""`bogomolny metric`: the metric on the space of solutions."""

from __future__ import annotations

from typing import Any

import click

from refimpl.cli.destinations import output_options, plot_option
from refimpl.cli.options import area_options, digits_option, problem_options
from refimpl.cli.output import columns, save_picture, show
from refimpl.display import caption_of
from refimpl.errors import InputError
from refimpl.problem import Problem


@click.command("metric")
@problem_options
@area_options
@click.option("--order", type=int, metavar="N", help="Give the series in ε, to order N.")
@click.option("--plane", is_flag=True, help="Put the zeros in the plane, at their --offset.")
@digits_option()
@click.option(
    "--exact",
    is_flag=True,
    help="With --order, add the order ε in the c_s in closed form, where χ has one.",
)
@plot_option("Draw the size of the entries.")
@output_options
def command(
    problem: Problem, exact: bool, plot: str | None, style: str, output: str | None, **options: Any
) -> None:
    """The metric whose geodesics slow vortices follow.

    The kinetic energy is ½ Σ g_ab (dp_a/dt) conj(dp_b/dt). Rows follow the zeros as first given.
    For a simple zero p is its position x + iy, and an m-fold one has the power sums p_1 … p_m. The
    potential ½∫B² is the slope of the energy in the coupling λ. On a torus every digit is proved.
    In the plane the errors are estimated. The flux may be at most 64, and the order at most 200.

    \b
    Examples:
      bogomolny metric --zero 0.35,0.5 --zero 0.65,0.5 --epsilon 0.6 --digits 30
      bogomolny metric --coefficient 1,0 --coefficient 1/2,0 --order 3 --exact
      bogomolny metric --plane --offset -1,0 --offset 1,0 --digits 8
    """
    from refimpl.moduli import leading_metric, metric

    if exact and options["order"] is None:
        raise InputError("--exact gives the lowest order of the series: add --order 1")
    closed_form = leading_metric(problem) if exact else None
    result = metric(problem, **options, progress=True)
    if output is not None:
        result.save(output)
    if plot is not None:
        save_picture(result.plot(), plot)
    data, rows = result.to_dict(), list(result.rows())
    lines: list[tuple[str, object]] = [
        *((f"Z{r}", f"u = {u}, v = {v}") for r, (u, v) in enumerate(result.zeros or ())),
        *result.lines(),
    ]
    if closed_form is not None:
        c, matrix = closed_form
        listed = [(s, t, str(matrix[s, t])) for s in range(len(c)) for t in range(len(c))]
        data["closed_form"] = {
            "c": list(map(str, c)),
            "metric": [{"order": 1, "row": s, "column": t, "value": x} for s, t, x in listed],
        }
        lines += [(f"c{s}", f"= {x}") for s, x in enumerate(c)]
        lines += [(f"g^(1)[c{s}, c{t}]", f"= {x}") for s, t, x in listed if s <= t]
        rows += [["closed_form", 1, s, t, x, "", "0", "proved"] for s, t, x in listed]
    note = "\nBelow the diagonal, the entries are the conjugates of these." * (problem.flux > 1)
    show(style, text=f"{caption_of(result)}\n{columns(lines)}{note}", data=data, rows=rows)
