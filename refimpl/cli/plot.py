"""`bogomolny plot`."""

from __future__ import annotations

import math
from typing import Any

import click

import refimpl
from refimpl.cli import cancellation, check
from refimpl.cli.destinations import picture
from refimpl.cli.options import Decorator, area_options, digits_option, problem_options, sides_of
from refimpl.cli.output import save_picture
from refimpl.errors import InputError
from refimpl.problem import Problem

_PICTURE_DIGITS = 10

_output = click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE",
    callback=picture,
    help="A .png, .svg or .pdf file.",
)


def _order(default: int) -> Decorator:
    return click.option(
        "--order", default=default, metavar="N", show_default=True, help="The highest order."
    )


def _save(ax: Any, output: str) -> None:
    save_picture(ax, output)
    click.echo(f"Written to {output}.")


@click.group("plot", short_help="Pictures of fields, coefficients, residuals and errors.")
def command() -> None:
    """Draw a picture into a PNG, SVG or PDF file. No display is needed.

    \b
    Examples:
      bogomolny plot field --zero 0.35,0.5 --zero 0.65,0.5 --epsilon 0.9 -o pair.png
      bogomolny plot singularities --flux 6 -o six.svg
    """


@command.command()
@problem_options
@area_options
@click.option(
    "--field",
    "name",
    default="B",
    metavar="NAME",
    show_default=True,
    help="B, phi2, absphi, log_phi2, phi (its phase), h, A1, A2, energy_density, J1 or J2.",
)
@click.option("--cells", default="1", metavar="N[,N2]", help="Tile this many cells each way.")
@click.option("--streamlines", is_flag=True, help="Add the streamlines of the supercurrent.")
@click.option("--cmap", metavar="NAME", help="One of Matplotlib's colour maps.")
@click.option("--vmin", type=float, metavar="LOW", help="The value at the foot of the colours.")
@click.option("--vmax", type=float, metavar="HIGH", help="The value at their top.")
@_output
def field(
    problem: Problem,
    epsilon: str | None,
    area: str | None,
    name: str,
    cells: str,
    streamlines: bool,
    output: str,
    **colours: Any,
) -> None:
    """A field on the true cell, with the zeros marked.

    \b
    Example:
      bogomolny plot field --flux 2 --epsilon 0.8 --field phi2 --streamlines -o pair.png
    """
    from matplotlib import colormaps

    from refimpl.fields.pictures import read_cells
    from refimpl.fields.readout import read_field

    name, copies = read_field(name), read_cells(sides_of(cells, "--cells"))
    style = {key: value for key, value in colours.items() if value is not None}
    if style.get("cmap", "viridis") not in colormaps:
        raise InputError(f"Matplotlib has no colour map {style['cmap']!r:.40}: try magma or gray")
    limits = [style[key] for key in ("vmin", "vmax") if key in style]
    if not all(map(math.isfinite, limits)) or limits != sorted(set(limits)):
        raise InputError("the colours need a range: give a finite --vmin below a finite --vmax")
    solution = refimpl.solve(problem, epsilon, _PICTURE_DIGITS, area=area, progress=True)
    _save(solution.plot(name, cells=copies, streamlines=streamlines, **style), output)


def _fields(*default: str) -> Decorator:
    return click.option(
        "--field",
        "names",
        multiple=True,
        default=default,
        metavar="NAME",
        show_default=True,
        help="Repeat for each curve.",
    )


@command.command()
@problem_options
@area_options
@_fields("B")
@click.option("--from", "start", metavar="U,V", help="One end. [default: through the first zero]")
@click.option("--to", "end", metavar="U,V", help="The other end.")
@click.option("--physical", is_flag=True, help="The ends are X,Y.")
@_output
def cut(
    problem: Problem,
    epsilon: str | None,
    area: str | None,
    names: tuple[str, ...],
    start: str | None,
    end: str | None,
    physical: bool,
    output: str,
) -> None:
    """Fields along a straight line.

    \b
    Example:
      bogomolny plot cut --epsilon 0.8 --field B --field phi2 -o cut.png
    """
    from refimpl.fields.tabulation import Selection

    Selection.of([point for point in (start, end) if point is not None], None, names, physical)
    solution = refimpl.solve(problem, epsilon, _PICTURE_DIGITS, area=area, progress=True)
    _save(solution.plot_cut(names, start, end, physical=physical), output)


@command.command()
@click.option("--flux", type=int, default=1, metavar="Q", show_default=True, help="The winding.")
@_fields("absphi", "B")
@_output
def plane(flux: int, names: tuple[str, ...], output: str) -> None:
    """The profile of the radial vortex in the plane.

    \b
    Example:
      bogomolny plot plane --flux 2 -o profile.png
    """
    _save(refimpl.plane(flux, _PICTURE_DIGITS, progress=True).plot(names), output)


@command.command()
@problem_options
@_order(51)
@digits_option()
@_output
def coefficients(problem: Problem, order: int, digits: int, output: str) -> None:
    """The size of A_k and h^(k) against the order.

    \b
    Example:
      bogomolny plot coefficients --order 20 -o sizes.png
    """
    _save(refimpl.series(problem, order, digits, progress=True).plot(), output)


@command.command()
@problem_options
@click.option(
    "--epsilon",
    "epsilons",
    multiple=True,
    default=("0.3", "0.6", "0.9"),
    metavar="E",
    show_default=True,
    help="Repeat for each curve.",
)
@_order(30)
@digits_option(24, "Decimals of the coefficients. Smaller residuals are left out.")
@_output
def residual(
    problem: Problem, epsilons: tuple[str, ...], order: int, digits: int, output: str
) -> None:
    """The paper's L2 and L∞ residuals against the order.

    \b
    Example:
      bogomolny plot residual --epsilon 0.5 --order 20 -o residual.png
    """
    from refimpl.plots import residual_decay

    values = [problem.epsilon(epsilon) for epsilon in epsilons]
    _save(residual_decay(refimpl.series(problem, order, digits, progress=True), values), output)


@command.command()
@problem_options
@_order(100)
@_output
def singularities(problem: Problem, order: int, output: str) -> None:
    """The disc of convergence and the singularities, in ε.

    \b
    Example:
      bogomolny plot singularities --flux 6 -o six.svg
    """
    _save(refimpl.convergence(problem, order, progress=True).plot(), output)


@command.command(short_help="A table that was stored with -o.")
@click.argument("file")
@click.option("--field", "name", metavar="NAME", help="For a solution, the field. [default: B]")
@_output
def table(file: str, name: str | None, output: str) -> None:
    """A table stored with -o, by `series`, `solve`, `plane`, `metric` or `vibrations`.

    \b
    Example:
      bogomolny plot table solution.json --field phi2 -o density.png
    """
    from refimpl.plane_fields.solution import PlaneSolution
    from refimpl.plane_vortex.vortex import PlaneVortex

    result = refimpl.load(file)
    if isinstance(result, dict):
        raise InputError(
            f"{file} is a report: give a table stored by `series`, `solve`, `plane`, `metric` or "
            "`vibrations`"
        )
    if name is not None and not isinstance(result, refimpl.Solution | PlaneSolution | PlaneVortex):
        raise InputError(f"{file} holds no solution, so it has no field: leave out --field")
    _save(result.plot() if name is None else result.plot(name), output)


def _drawing_of(other: click.Command, name: str, parameter: str, summary: str) -> click.Command:
    """Return a command with the options of `other`, whose -o is that command's picture option."""

    def run(output: str, **options: Any) -> None:
        click.get_current_context().invoke(other, **options, **{parameter: output})

    kept = [p for p in other.params if p.name not in (parameter, "style", "output")]
    return click.command(name, params=kept, help=summary)(_output(run))


command.add_command(
    _drawing_of(
        check.command,
        "errors",
        "error_map",
        "The error map of `check`, on the true cell.\n\n"
        "The report and the exit status are those of `check`, and a failure is drawn too.\n\n"
        "\b\nExample:\n  bogomolny plot errors B.npy --field B --epsilon 0.5 -o errors.png",
    )
)
command.add_command(
    _drawing_of(
        cancellation.loss_map,
        "cancellation",
        "plot",
        "The digits that an algorithm loses over m and n.\n\n"
        "\b\nExample:\n  bogomolny plot cancellation --size 40 --xi 25 -o loss.png",
    )
)
