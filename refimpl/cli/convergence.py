"""`bogomolny convergence`: where the series in ε stops converging."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from refimpl.cli.destinations import output_options
from refimpl.cli.options import area_options, problem_options
from refimpl.cli.output import columns, report
from refimpl.limits import MAX_ORDER, whole_number
from refimpl.problem import Problem, Real, Value

if TYPE_CHECKING:
    from refimpl.singularities import Convergence

_SERIES_DIGITS = 30
_NEWTON_DIGITS = 16


@click.command("convergence", short_help="Where the series stops converging, estimated.")
@problem_options
@click.option(
    "--order", type=int, default=100, metavar="N", show_default=True, help="Orders to examine."
)
@area_options
@click.option(
    "--resum-order",
    type=int,
    default=40,
    metavar="N",
    show_default=True,
    help="Orders to resum at --epsilon or --area.",
)
@output_options
def command(
    problem: Problem,
    order: int,
    epsilon: str | None,
    area: str | None,
    resum_order: int,
    style: str,
    output: str | None,
) -> None:
    """Estimate the series' radius of convergence and its nearest singularities.

    Given --epsilon or --area, also resum 𝒩² there by Padé approximants, which work beyond the
    radius, and show Newton's proved value beside it.

    \b
    Examples:
      bogomolny convergence --flux 6
      bogomolny convergence --aspect 6 --epsilon 0.9
    """
    from refimpl.singularities import convergence

    resum_order = whole_number("--resum-order", resum_order, 1, MAX_ORDER)
    place = None if epsilon is None and area is None else problem.epsilon(epsilon, area=area)
    found = convergence(problem, order, progress=True)
    sums = {} if place is None else _sums(problem, place, resum_order)
    data: dict[str, Any] = {
        "problem": problem.to_dict(),
        "bound": found.bound,
        "radius": found.radius,
        "uncertainty": found.uncertainty,
        "diverges": found.diverges,
        "order": found.order,
        "singularities": [point.to_dict() for point in found.singularities],
    }
    lines = _summary(found, order)
    rows = [["quantity", "re", "im", "error", "bound"]]
    rows += [["radius", str(found.radius), "0", str(found.uncertainty), found.bound]]
    rows += [["singularity", *z.to_dict().values(), z.bound] for z in found.singularities]
    if sums:
        values = {name: value.to_dict() | {"bound": value.bound} for name, value in sums.items()}
        data["N2"] = {"epsilon": str(place), "order": resum_order, **values}
        table = [(f"  Padé, {resum_order} orders", sums["pade"]), ("  Newton", sums["newton"])]
        lines += [f"𝒩² at ε = {place}:", columns(table)]
        rows += [[f"N2_{k}", v["value"], "0", v["error"], v["bound"]] for k, v in values.items()]
    report(style, output, text="\n".join(lines), data=data, rows=rows)


def _sums(problem: Problem, epsilon: Real, order: int) -> dict[str, Value]:
    from refimpl import fourier
    from refimpl.fields import solve
    from refimpl.singularities import resum

    series = fourier.expand(problem, order, _SERIES_DIGITS, modes=0, progress=True)
    return {
        "pade": resum(series, epsilon).N2,
        "newton": solve(problem, epsilon, digits=_NEWTON_DIGITS, progress=True).N2,
    }


def _summary(found: Convergence, asked: int) -> list[str]:
    used = f"{found.order} orders" + (f" of the {asked} asked" if found.order < asked else "")
    lines = [
        str(found.problem),
        f"Radius of convergence: {found.radius} ± {found.uncertainty} (estimated from {used})",
    ]
    if found.diverges:
        lines.append("Beyond the radius the series diverges. `solve` works at every ε.")
    if found.order == asked and found.uncertainty > found.radius / 10:
        lines.append("A higher --order would narrow the estimate.")
    points = [
        (f"  {z.re} ± {z.im}i" if z.im else f"  {z.re}", f"within {z.radius:.1e}")
        for z in found.singularities
        if not z.im or z.im > 0
    ]
    if not points:
        return [*lines, "No singularity besides ε = 1 is resolved at this order."]
    return [*lines, "Singularities besides ε = 1, nearest first (estimated):", columns(points)]
