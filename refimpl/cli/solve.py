"""`bogomolny solve`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from refimpl.cli.options import area_options, digits_option, output_options, problem_options
from refimpl.cli.output import columns, show
from refimpl.errors import AccuracyError, InputError
from refimpl.limits import MAX_MODES, require_memory, whole_number
from refimpl.problem import Mode, Problem, Value
from refimpl.problem.value import decimal_text, error_text

if TYPE_CHECKING:
    from refimpl.fields.cores import Core
    from refimpl.fields.solution import Solution
    from refimpl.fields.tabulation import Selection

_TEXT_FIELDS = ("phi2", "B", "h")
_TEXT_CORES = 4
_LABELS = {"N2": "𝒩²", "flux": "flux", "energy": "energy", "abrikosov": "Abrikosov ratio"}


@click.command("solve", short_help="The fields at one area, with proved digits.")
@problem_options
@area_options
@digits_option()
@click.option("--at", multiple=True, metavar="U,V", help="A point to evaluate; repeat for each.")
@click.option("--grid", metavar="N[,N2]", help="Evaluate at every (i/N, j/N2), in place of --at.")
@click.option(
    "--field",
    "fields",
    multiple=True,
    metavar="NAME",
    help="h, B, phi2, phi, A1, A2, energy_density, J1 or J2; repeat for each. "
    "[default: phi2, B and h in text; otherwise all]",
)
@click.option("--modes", type=int, metavar="M", help="List the Fourier modes |n1|, |n2| ≤ M.")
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
    grid: str | None,
    fields: tuple[str, ...],
    modes: int | None,
    method: str,
    order: int | None,
    style: str,
    output: str | None,
) -> None:
    """Solve the Bogomolny equations at one area, with an error proved at every point.

    -o FILE.json stores the solution, for `verify` and for Python. -o FILE.csv exports the fields
    with every digit, and -o FILE.npz exports them as doubles, which is fast on a large grid. With
    -o, a grid goes to the file alone.

    \b
    bogomolny solve --epsilon 0.9 --digits 30 --at 0,0 --at 1/4,1/8
    bogomolny solve --flux 2 --area 100 --grid 512 -o fields.npz
    """
    from refimpl.fields.solution import header, readout_of
    from refimpl.fields.solver import solve
    from refimpl.fields.tabulation import Selection

    points, sides = at or None, _sides(grid)
    default_fields = _TEXT_FIELDS if style == "text" else None
    stored = Selection.of(points, sides, fields or None)
    shown = Selection.of(points, sides, fields or default_fields)
    if output is not None:
        stored.require_storable(output, digits)
        shown = Selection(shown.fields, shown.points)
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
    if output is not None:
        solution.save(output, points=points, grid=stored.grid, fields=fields or None, progress=True)
    data = header(solution) | {
        "cores": list(_core_records(solution)) if style == "json" else [],
        "points": shown.records(readout_of(solution), progress=True),
    }
    if modes is not None:
        data["modes"] = _mode_records(solution, reach)
    rows = shown.rows(readout_of(solution), progress=True) if len(shown) else _rows(solution, reach)
    text = summary(solution, shown, reach, output) if style == "text" else ""
    show(style, text=text, data=data, rows=rows)


def _sides(grid: str | None) -> tuple[int, ...] | None:
    if grid is None:
        return None
    try:
        sides = tuple(map(int, grid.lower().replace("x", ",").split(",")))
    except ValueError:
        raise InputError(f"--grid {grid[:40]!r} is not a size: give 64, or 64,128") from None
    return sides * 2 if len(sides) == 1 else sides


def _modes(solution: Solution, reach: int) -> Iterator[tuple[Mode, dict[str, Value]]]:
    window = range(-reach, reach + 1)
    for n1 in window:
        for n2 in window:
            yield (n1, n2), {name: solution.mode(name, n1, n2) for name in ("h", "B", "phi2")}


def _mode_records(solution: Solution, reach: int) -> Iterator[dict[str, Any]]:
    for (n1, n2), values in _modes(solution, reach):
        for name, value in values.items():
            yield {"field": name, "n1": n1, "n2": n2, **value.to_dict()}


def _cores(solution: Solution) -> Sequence[Core]:
    """Return the cores, or warn that they are left out. The fields do not depend on them."""
    try:
        return solution.cores
    except AccuracyError as error:
        click.echo(f"Warning: Samols' coefficients are left out, because {error}", err=True)
        return ()


def _core_records(solution: Solution) -> Iterator[dict[str, Any]]:
    for core in _cores(solution):
        values = {name: getattr(core, name).to_dict() for name in ("u", "v", "a", "b", "slope")}
        yield {"multiplicity": core.multiplicity, "bound": core.a.bound, **values}


def _rows(solution: Solution, reach: int) -> Iterator[Sequence[object]]:
    """Yield the CSV form when no point is asked for. A zero is numbered in the column n1."""

    def row(name: str, n1: object, n2: object, value: Value) -> Sequence[object]:
        im = "" if value.im is None else decimal_text(value.im)
        return name, n1, n2, decimal_text(value.re), im, error_text(value.radius), value.bound

    yield "quantity", "n1", "n2", "re", "im", "error", "bound"
    yield from (row(name, "", "", getattr(solution, name)) for name in _LABELS)
    for number, core in enumerate(_cores(solution), 1):
        yield "core_multiplicity", number, "", core.multiplicity, "", 0, core.a.bound
        for name in ("u", "v", "a", "b", "slope"):
            yield row(f"core_{name}", number, "", getattr(core, name))
    for mode, values in _modes(solution, reach):
        yield from (row(name, *mode, value) for name, value in values.items())


def _core_blocks(solution: Solution) -> Iterator[str]:
    zeros = solution.problem.at(solution.epsilon).zeros
    if (solution.problem.flux if zeros is None else len(set(zeros))) > _TEXT_CORES:
        yield "For Samols' coefficients at each zero, use --format json or csv."
        return
    for core in _cores(solution):
        title = f"Zero at ({float(core.u):.6g}, {float(core.v):.6g})"
        title += f", of multiplicity {core.multiplicity}" * (core.multiplicity > 1)
        lines = [("  Samols' a", core.a), ("  Samols' b", core.b), ("  core slope", core.slope)]
        yield f"{title}\n{columns(lines)}"


def summary(solution: Solution, shown: Selection, reach: int, output: str | None) -> str:
    """Describe a solution, with the points and modes asked for."""
    from refimpl.fields.solution import readout_of

    how = "Newton's method"
    if solution.method == "series":
        how = f"The series summed to order {solution.details['order']}"
    blocks = [
        f"{solution.problem}\nε = {solution.epsilon}, area ≈ {float(solution.area):.6g}\n"
        f"{how}. Errors are {solution.bound}, at every point, to be at most 1e-{solution.digits}.",
        columns([(label, getattr(solution, name)) for name, label in _LABELS.items()]),
    ]
    blocks += _core_blocks(solution)
    if len(shown):
        records = list(shown.records(readout_of(solution), progress=True))
        blocks.append(columns([list(records[0]), *(list(row.values()) for row in records)]))
    if reach >= 0:
        table = [(*mode, values["h"], values["B"]) for mode, values in _modes(solution, reach)]
        blocks.append(columns([("n1", "n2", "h", "B"), *table]))
    if output is not None:
        blocks.append(f"Written to {output}.")
    elif not len(shown):
        blocks.append("For the fields, add --at U,V or --grid N.")
    return "\n\n".join(blocks)
