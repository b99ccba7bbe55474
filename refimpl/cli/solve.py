"""`bogomolny solve`."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from refimpl.cli.destinations import output_options
from refimpl.cli.options import area_options, box_option, digits_option, problem_options, sides_of
from refimpl.cli.plane_fields import show_plane
from refimpl.cli.torus_fields import TEXT_CORES, show_torus
from refimpl.errors import InputError
from refimpl.limits import MAX_MODES, MAX_ROWS, require_memory, whole_number
from refimpl.problem import Problem, Real

_TEXT_FIELDS = ("phi2", "B", "h")


@click.command("solve", short_help="The fields at one area, with proved digits.")
@problem_options
@area_options
@digits_option()
@click.option("--at", multiple=True, metavar="U,V", help="A point to evaluate; repeat for each.")
@click.option(
    "--at-xy",
    multiple=True,
    metavar="X,Y",
    help="A physical point, in place of --at. X or Y may be a range FIRST:LAST:COUNT.",
)
@click.option("--grid", metavar="N[,N2]", help="Evaluate at every (i/N, j/N2), in place of --at.")
@click.option("--lattice", metavar="N[,N2]", help="Write φ and the links U1 and U2 to -o FILE.npz.")
@click.option(
    "--plane",
    is_flag=True,
    help="Solve in the plane, with the zeros at each --offset. Points are then physical.",
)
@box_option("With --plane, what --grid covers. [default: the cores and their tails]")
@click.option(
    "--field",
    "fields",
    multiple=True,
    metavar="NAME",
    help="h, B, phi2, absphi, log_phi2, phi, A1, A2, energy_density, J1 or J2; repeat for each. "
    "[default: phi2, B and h in text; otherwise all but absphi and log_phi2]",
)
@click.option("--modes", type=int, metavar="M", help="List the Fourier modes |n1|, |n2| ≤ M.")
@click.option(
    "--cores/--no-cores",
    default=None,
    help=f"Give Samols' coefficients at each zero. [default: in text, up to {TEXT_CORES} zeros]",
)
@click.option(
    "--method",
    type=click.Choice(["newton", "series"]),
    default="newton",
    show_default=True,
    help="newton works at every area; series sums the expansion in ε where that converges.",
)
@click.option("--order", type=int, metavar="N", help="The order to sum. [default: as needed]")
@output_options
def command(
    problem: Problem,
    epsilon: str | None,
    area: str | None,
    digits: int,
    at: tuple[str, ...],
    at_xy: tuple[str, ...],
    grid: str | None,
    lattice: str | None,
    plane: bool,
    box: str | None,
    fields: tuple[str, ...],
    modes: int | None,
    cores: bool | None,
    method: str,
    order: int | None,
    style: str,
    output: str | None,
) -> None:
    """Solve the Bogomolny equations at one area, with an error proved at every point.

    -o FILE.json stores the solution, for `verify` and for Python. -o FILE.csv exports the fields
    with every digit, and -o FILE.npz or FILE.nc exports them as doubles, which is fast on a large
    grid. With -o, a grid goes to the file alone.

    \b
    Examples:
      bogomolny solve --epsilon 0.9 --digits 30 --at 0,0 --at 1/4,1/8
      bogomolny solve --flux 2 --area 100 --grid 512 -o fields.npz
      bogomolny solve --period 6,0 --period 2,5 --at-xy 0:6:13,2.5 --field absphi
      bogomolny solve --flux 2 --epsilon 0.5 --lattice 64 -o start.npz
      bogomolny solve --plane --offset -1,0 --offset 1,0 --digits 12 --at 0,0
    """
    from refimpl.fields.links import require_lattice_file, require_sites
    from refimpl.fields.readout import read_grid
    from refimpl.fields.solver import solve
    from refimpl.fields.tabulation import Selection

    if at and at_xy:
        raise InputError("give the points either with --at or with --at-xy, and not both ways")
    physical = at_xy or (at if plane else ())
    points = [point for text in physical for point in _physical_points(text)] or at or None
    sides = None if grid is None else sides_of(grid, "--grid")
    if plane:
        periodic = {"epsilon": epsilon, "area": area, "lattice": lattice, "modes": modes}
        _refuse("on a torus", **periodic, order=order, method=method == "series" or None)
        show_plane(problem, digits, points, sides, box, fields, cores, style, output)
        return
    _refuse("with --plane", box=box)
    sites = None if lattice is None else read_grid(sides_of(lattice, "--lattice"))
    if sites is not None:
        _refuse("without --lattice", grid=grid)
        require_lattice_file(output)
        require_sites(sites)
    stored = Selection.of(points, sides, fields or None, physical=bool(at_xy))
    shown = stored if fields or style != "text" else replace(stored, fields=_TEXT_FIELDS)
    if output is not None:
        stored.require_storable(output, digits)
        shown = replace(shown, grid=None)
    reach = -1 if modes is None else whole_number("modes", modes, 0, MAX_MODES)
    if style == "text":
        shown.require_room(digits)
        require_memory(
            (2 * reach + 1) ** 2 * (1500 + 20 * digits),
            f"a table of the modes up to {reach}",
            "ask for fewer, or use --format csv or json, which are streamed",
        )
    if style == "csv" and len(shown) and modes is not None:
        raise InputError("CSV holds either points or modes: ask for one, or use --format json")

    solution = solve(problem, epsilon, digits, area=area, method=method, order=order, progress=True)
    if output is not None and sites is not None:
        solution.lattice(sites).save(output)
    elif output is not None:
        chosen: dict[str, Any] = {
            "points": points,
            "grid": stored.grid,
            "physical": stored.physical,
        }
        solution.save(output, **chosen, fields=fields or None, progress=True)
    show_torus(solution, shown, reach, cores, style, output)


def _refuse(where: str, **options: object) -> None:
    """Refuse any of these options that was given, since it would have to be ignored."""
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name} has a meaning only {where}: leave it out")


def _physical_points(text: str) -> Iterator[Any]:
    """Read X,Y, where either may be a range."""
    if ":" not in text:
        return iter([text])
    if len(parts := text.split(",")) != 2:
        raise InputError(f"--at-xy {text[:40]!r} is not X,Y: give it like 1,2 or 0:6:13,2")
    ranges = [_range(part) for part in parts]
    count = whole_number("the number of points", ranges[0][2] * ranges[1][2], 1, MAX_ROWS)
    require_memory(500 * count, f"listing {count} points", "ask for fewer, or use --grid")
    return itertools.product(
        *([a + (b - a) * j / max(n - 1, 1) for j in range(n)] for a, b, n in ranges)
    )


def _range(text: str) -> tuple[Real, Real, int]:
    match text.split(":"):
        case [only]:
            return Real(only), Real(only), 1
        case [first, last, count] if count.strip().isdecimal() and len(count) < 20:
            return Real(first), Real(last), whole_number("a range's count", int(count), 2, MAX_ROWS)
    raise InputError(f"{text[:40]!r} is not a range: give FIRST:LAST:COUNT, such as 0:6:13")
