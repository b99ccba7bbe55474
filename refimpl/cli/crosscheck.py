"""`bogomolny crosscheck`."""

from __future__ import annotations

from typing import Any

import click

from refimpl.cli.destinations import output_options
from refimpl.cli.options import area_options, digits_option, problem_options
from refimpl.cli.output import columns, report
from refimpl.errors import InputError
from refimpl.problem import Problem


@click.command("crosscheck")
@problem_options
@click.option("--order", type=int, required=True, metavar="N", help="Compare orders 1 to N.")
@digits_option(meaning="Demand that the differences are at most 10^-D.")
@click.option(
    "--modes",
    type=int,
    default=2,
    metavar="M",
    show_default=True,
    help="Compare the modes with |n1|, |n2| ≤ M.",
)
@click.option(
    "--levels", type=int, metavar="L", help="Keep L Landau levels. [default: as many as needed]"
)
@click.option(
    "--cutoff",
    type=int,
    metavar="K",
    help="Keep the modes |k1|, |k2| ≤ K in the Landau method. [default: as many as needed]",
)
@click.option("--metric", is_flag=True, help="Compare the routes to the metric instead, at one ε.")
@area_options
@output_options
def command(problem: Problem, metric: bool, style: str, output: str | None, **options: Any) -> None:
    """Hold the independent methods against each other.

    Compares A_k and h^(k)_n from the Fourier and the Landau-level method, order by order, and the
    first order of both with SymPy's closed form. The exit status is 1 if a difference exceeds
    10^-D, or the errors that the methods state.

    With --metric it compares the metric's L² form, Samols' formula and the series that the A_k
    give. The zeros must be simple, and ε^(N+1) should be below 10^-D.

    \b
    Examples:
      bogomolny crosscheck --zero 0.35,0.5 --zero 0.65,0.5 --order 5 --digits 15
      bogomolny crosscheck --metric --zero 0.35,0.5 --zero 0.65,0.6 --epsilon 0.01 --order 8
    """
    from refimpl.witnesses import CrossCheck, MetricCrossCheck, crosscheck, crosscheck_metric

    result: CrossCheck | MetricCrossCheck
    size = {name: options.pop(name) for name in ("epsilon", "area")}
    if metric:
        source = click.get_current_context().get_parameter_source
        for name in ("modes", "levels", "cutoff"):
            if source(name) is not click.core.ParameterSource.DEFAULT:
                raise InputError(f"--{name} has no meaning for the metric: leave it out")
            del options[name]
        result, note = crosscheck_metric(problem, **size, **options, progress=True), ""
    elif any(value is not None for value in size.values()):
        raise InputError("the coefficients do not depend on ε: leave the size out, or add --metric")
    else:
        result = crosscheck(problem, **options, progress=True)
        note = result.exact_note
    text = "\n".join(filter(None, [str(problem), columns(result.rows()), note, result.summary()]))
    report(style, output, text=text, data=result.to_dict(), rows=result.rows())
    if note and style == "csv":
        click.echo(f"Note: {note}", err=True)
    if not result.passed:
        click.get_current_context().exit(1)
