"""`bogomolny geodesic`: slow motion of the vortices on a torus."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import click

from refimpl.cli.destinations import output_options, plot_option
from refimpl.cli.options import area_options, problem_options
from refimpl.cli.output import columns, save_picture, show
from refimpl.problem import Problem

if TYPE_CHECKING:
    from refimpl.moduli.path import Geodesic

_ROWS_IN_TEXT = 11


@click.command("geodesic", short_help="The paths of slow vortices, through any collision.")
@problem_options
@area_options
@click.option(
    "--velocity",
    "velocities",
    multiple=True,
    metavar="VX,VY",
    help="A zero's physical velocity; repeat for each, in the order of the zeros.",
)
@click.option("--time", required=True, metavar="T", help="Follow the vortices from 0 to T.")
@click.option(
    "--tolerance",
    default="1e-8",
    metavar="E",
    show_default=True,
    help="The error allowed in a position, from 1e-11 to 1e-2.",
)
@click.option(
    "--samples",
    type=int,
    default=101,
    metavar="N",
    show_default=True,
    help="Report N equally spaced times. The text shows at most 11 of them.",
)
@plot_option("Draw the paths on the cell.")
@output_options
def command(
    problem: Problem, plot: str | None, style: str, output: str | None, **options: Any
) -> None:
    """Follow slow vortices along a geodesic, through any collision.

    Geodesics are the limit of slow motion: radiation and the shape modes are left out. The errors
    are estimated. The flux may be at most 32, and the time multiplied by the greatest speed at
    most 10000.

    \b
    Example:
      bogomolny geodesic --zero 0.3,0.5 --zero 0.7,0.5 --epsilon 0.6 \\
          --velocity 1,0 --velocity -1,0 --time 2
    """
    from refimpl.moduli.motion import geodesic

    path = geodesic(problem, **options, progress=True)
    if output is not None:
        path.save(output)
    if plot is not None:
        save_picture(path.plot(), plot)
    show(style, text=_text(path), data=path.to_dict(), rows=path.rows())


def _text(path: Geodesic) -> str:
    last = len(path.times) - 1
    shown = sorted({round(i * last / (_ROWS_IN_TEXT - 1)) for i in range(_ROWS_IN_TEXT)})
    table = [["t", "zero", "u", "v", "vx", "vy"]]
    for i in shown:
        for r, (zero, velocity) in enumerate(zip(path.zeros[i], path.velocities[i], strict=True)):
            places = (_supported(x, max(path.errors[i], path.tolerance)) for x in zero)
            speeds = (_supported(x, max(path.velocity_errors[i], path.tolerance)) for x in velocity)
            table.append([f"{path.times[i]:.10g}", str(r), *places, *speeds])
    heading = f"{path.problem}\nGeodesic at ε = {path.epsilon}, the limit of slow motion."
    return f"{heading}\n{columns(table)}\n{columns(path.summary())}"


def _supported(number: float, error: float) -> str:
    decimals = max(math.floor(-math.log10(error)), 0)
    return f"{round(number, decimals) + 0.0: .{decimals}f}"
