"""`bogomolny vibrations`: the frequencies of the shape modes, and their fields."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from refimpl.cli.destinations import output_options, plot_option, writable
from refimpl.cli.options import area_options, box_option, problem_options, sides_of
from refimpl.cli.output import columns, report, save_picture, show
from refimpl.errors import InputError
from refimpl.problem import Problem

if TYPE_CHECKING:
    from refimpl.fluctuations import Vibrations

_MODE_OPTIONS = ("mode", "sine", "export", "grid", "lattice", "box", "plot")


@click.command("vibrations", short_help="The frequencies of the shape modes, with proved digits.")
@problem_options
@area_options
@click.option("--plane", is_flag=True, help="Give every bound state of vortices in the plane.")
@click.option(
    "--count", type=int, metavar="N", help="The N lowest on a torus, at most 100. [default: 5]"
)
@click.option(
    "--digits",
    type=int,
    metavar="D",
    help="Absolute error at most 10^-D. [default: 16; 10 for separate vortices in the plane]",
)
@click.option(
    "--threshold",
    is_flag=True,
    help="Give instead the separation at which a pair's upper mode enters the continuum.",
)
@click.option("--mode", type=int, metavar="I", help="The mode to export or draw. [default: 0]")
@click.option("--sine", is_flag=True, help="Take a radial vortex's mode with sin kθ, not cos kθ.")
@click.option(
    "--export", metavar="FILE", callback=writable, help="Write the mode's δφ and δA: .npz or .csv."
)
@click.option("--grid", metavar="N[,N2]", help="The points of the export. [default: 64]")
@click.option("--lattice", metavar="N[,N2]", help="Export link variables on so many sites.")
@box_option("In the plane, the region to export or draw. [default: around the cores]")
@plot_option("Draw the mode.")
@output_options
def command(
    problem: Problem, threshold: bool, style: str, output: str | None, **options: Any
) -> None:
    """Give the shape modes: ω² is an eigenvalue of −Δ + |φ|².

    On a torus these are the N lowest, repeated by multiplicity. In the plane they are all the bound
    states, with ω² < 1; a radial vortex lists each angular number k ≥ 0 once. Every value is
    proved, and so is that none is missed, except for separate vortices in the plane.

    \b
    Examples:
      bogomolny vibrations --epsilon 0.6 --zero 0.2,0.3 --zero 0.6,0.5 --count 5
      bogomolny vibrations --plane --flux 2 --digits 30
      bogomolny vibrations --epsilon 0.8 --mode 0 --lattice 64 --export mode.npz
    """
    from refimpl.fluctuations import result, vibrations

    if threshold:
        _threshold(problem, style, output, options)
        return
    wanted = {name: options.pop(name) for name in _MODE_OPTIONS}
    _check_mode_options(wanted, options)
    if output is not None:
        result.require_table_file(output)
    found = vibrations(problem, **options, progress=True)
    if output is not None:
        found.save(output)
    text = _summary(found, output)
    show(style, text=text, data=result.document(found), rows=result.rows(found))
    _write_mode(found, wanted)


def _check_mode_options(wanted: dict[str, Any], options: dict[str, Any]) -> None:
    """Read the options that concern one mode, in place, before anything is computed."""
    from refimpl.fluctuations.entry import DEFAULT_COUNT
    from refimpl.fluctuations.mode import export_sides, read_box
    from refimpl.fluctuations.result import read_index

    given = {name for name, value in wanted.items() if value is not None and value is not False}
    if "export" not in given and (unused := given & {"grid", "lattice"}):
        raise InputError(f"--{min(unused)} belongs to an export: add --export FILE.npz")
    if given and not given & {"export", "plot"}:
        raise InputError(f"--{min(given)} belongs to one mode: add --export FILE or --plot FILE")
    wanted |= {name: sides_of(wanted[name], f"--{name}") for name in given & {"grid", "lattice"}}
    if "export" in given:
        export_sides(wanted["export"], wanted["grid"], wanted["lattice"])
    read_box(wanted["box"], plane=options["plane"])
    if "sine" in given and not options["plane"]:
        raise InputError("--sine belongs to a radial vortex in the plane: leave it out on a torus")
    if "mode" in given and not options["plane"]:
        read_index(wanted["mode"], max(options["count"] or DEFAULT_COUNT, 1))


def _write_mode(found: Vibrations, wanted: dict[str, Any]) -> None:
    if wanted["export"] is None and wanted["plot"] is None:
        return
    mode, box = found.mode(wanted["mode"] or 0, sine=wanted["sine"]), wanted["box"]
    if wanted["export"] is not None:
        mode.save(wanted["export"], grid=wanted["grid"], lattice=wanted["lattice"], box=box)
    if wanted["plot"] is not None:
        save_picture(mode.plot(box=box), wanted["plot"])
    for path in filter(None, (wanted["export"], wanted["plot"])):
        click.echo(f"Mode {wanted['mode'] or 0} is written to {path}.", err=True)


def _summary(found: Vibrations, output: str | None) -> str:
    """Describe the eigenvalues, and what is known of their number."""
    from refimpl.fluctuations.result import place, table

    if not found.plane:
        claim = "The lowest eigenvalues, by multiplicity. Errors and the order are proved."
    elif found.k is not None:
        claim = "Every bound state. Errors and the count are proved."
        claim += " Each k > 0 stands for two modes." * any(found.k)
    else:
        claim = "The bound states. Errors and the count are estimated."
        claim += f" Too near the continuum to decide: {found.undecided} more." * bool(
            found.undecided
        )
    blocks = [f"Shape modes for {place(found)}\n{claim}", columns(table(found))]
    return "\n\n".join(blocks + [f"Written to {output}."] * (output is not None))


def _threshold(problem: Problem, style: str, output: str | None, options: dict[str, Any]) -> None:
    from refimpl.fluctuations import threshold_separation

    digits, _ = options.pop("digits"), options.pop("plane")
    others = [name for name, value in options.items() if value is not None and value is not False]
    if others or problem not in (Problem(), Problem(2)):
        extra = f"--{others[0]}" if others else "the torus and the zeros"
        raise InputError(f"--threshold concerns two vortices in the plane: leave out {extra}")
    value = threshold_separation(*([] if digits is None else [digits]), progress=True)
    report(
        style,
        output,
        text=f"A pair's upper mode enters the continuum when the zeros are {value} apart.",
        data={"bound": value.bound, "separation": value.to_dict()},
        rows=[["separation", "error", "bound"], [*value.to_dict().values(), value.bound]],
    )
