"""`bogomolny scatter`: two slow vortices in the plane."""

from __future__ import annotations

from typing import Any

import click

from refimpl.cli.destinations import output_options, plot_option
from refimpl.cli.options import digits_option
from refimpl.cli.output import columns, report, save_picture
from refimpl.errors import InputError


@click.command("scatter")
@click.option(
    "--impact",
    "impacts",
    multiple=True,
    metavar="A",
    help="Each vortex's distance from the axis through the centre of mass; repeatable.",
)
@click.option(
    "--sigma",
    "sigmas",
    multiple=True,
    metavar="S",
    help="Give F² for zeros at ±S; repeatable. [default: at each A]",
)
@digits_option(8, "Absolute error at most 10^-D, for D up to 10.")
@plot_option("Draw the deflection and F².")
@output_options
def command(
    impacts: tuple[str, ...],
    sigmas: tuple[str, ...],
    digits: int,
    plot: str | None,
    style: str,
    output: str | None,
) -> None:
    """The deflection of two slow vortices in the plane.

    Two zeros at ±σ have the metric ds² = 2π F²(σ) |dσ|². Its geodesics turn each vortex through
    an angle, given in radians, that falls from π/2 as the impact parameter grows. "closest" is the
    least σ on the way. The errors are estimated, from two resolutions.

    \b
    Example:
      bogomolny scatter --impact 1 --impact 3 --digits 8
    """
    from refimpl.moduli import scattering

    if not (impacts or sigmas or plot):
        raise InputError("nothing was asked for: give --impact A, --sigma S or --plot FILE")
    asked = [scattering.as_impact(impact) for impact in impacts]
    places = [scattering.as_sigma(sigma) for sigma in sigmas] or asked
    result = scattering.scatter(asked[0] if asked else 0, digits, progress=True)
    deflections, metric = result.deflections(asked), [(s, result.F2(s)) for s in places]
    if plot is not None:
        save_picture(result.plot(), plot)

    listed = [
        {"impact": str(d.impact), "angle": d.angle.to_dict(), "closest": d.closest.to_dict()}
        for d in deflections
    ]
    data: dict[str, Any] = {
        "digits": digits,
        "bound": result.bound,
        **(listed[0] if listed else {}),
        "deflections": listed,
        "F2": [{"sigma": str(sigma), **value.to_dict()} for sigma, value in metric],
    }
    entries = [
        *((name, d.impact, getattr(d, name)) for name in ("angle", "closest") for d in deflections),
        *(("F2", sigma, value) for sigma, value in metric),
    ]
    lines = columns([(f"{name}({at})", value) for name, at, value in entries])
    rows = [[name, str(at), *value.to_dict().values(), value.bound] for name, at, value in entries]
    report(
        style,
        output,
        text=f"Two slow vortices in the plane; angles are in radians.\n{lines}",
        data=data,
        rows=[["quantity", "argument", "value", "error", "bound"], *rows],
    )
