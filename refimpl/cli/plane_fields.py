"""What `bogomolny solve --plane` stores and prints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from refimpl.cli.cores import CORE_LABELS, core_block, cores_or_warning
from refimpl.cli.output import columns, show, value_cells
from refimpl.errors import InputError
from refimpl.problem import Problem

if TYPE_CHECKING:
    from refimpl.plane_fields.layout import PlaneSelection
    from refimpl.plane_fields.points import PlaneCore
    from refimpl.plane_fields.solution import PlaneSolution

_TEXT_FIELDS = ("phi2", "B")


def show_plane(
    problem: Problem,
    digits: int,
    points: Sequence[Any] | None,
    grid: tuple[int, ...] | None,
    box: str | None,
    fields: tuple[str, ...],
    cores: bool | None,
    style: str,
    output: str | None,
) -> None:
    """Solve in the plane, store the result if asked, and print it."""
    from refimpl.plane_fields.box import Box
    from refimpl.plane_fields.embedding import plane_offsets
    from refimpl.plane_fields.layout import PlaneSelection
    from refimpl.plane_fields.solution import header, route_of
    from refimpl.plane_fields.solver import solve_plane

    if box is not None and (points or (grid is None and output is None)):
        raise InputError("--box says what a grid covers: give it with --grid N, or leave it out")
    window = Box.around(plane_offsets(problem)) if box is None else Box.of(box)
    stored = PlaneSelection.chosen(points, grid, window, fields or None)
    shown = stored if fields or style != "text" else replace(stored, fields=_TEXT_FIELDS)
    if output is not None:
        stored.require_storable(output, digits)
        shown = replace(shown, grid=None)
    if style == "text":
        shown.require_room(digits)

    solution = solve_plane(problem, digits, progress=True)
    if output is not None:
        chosen: dict[str, Any] = {"points": points, "grid": stored.grid, "box": box}
        solution.save(output, **chosen, fields=fields or None, progress=True)
    listed, route = () if cores is False else cores_or_warning(solution), route_of(solution)
    data = header(solution) | {
        "cores": [_core_record(core) for core in listed],
        "points": shown.records(route, progress=True) if style == "json" else [],
    }
    rows = shown.rows(route, True) if len(shown) else _core_rows(listed)
    text = _summary(solution, listed, shown, output) if style == "text" else ""
    show(style, text=text, data=data, rows=rows)


def _core_record(core: PlaneCore) -> dict[str, Any]:
    place = {"x": str(core.x), "y": str(core.y), "multiplicity": core.multiplicity}
    return place | {name: getattr(core, name).to_dict() for name in CORE_LABELS}


def _core_rows(cores: Sequence[PlaneCore]) -> Iterator[Sequence[object]]:
    yield "quantity", "x", "y", "multiplicity", "re", "im", "error", "bound"
    for core in cores:
        for name in CORE_LABELS:
            place = core.x, core.y, core.multiplicity
            yield f"core_{name}", *place, *value_cells(getattr(core, name))


def _summary(
    solution: PlaneSolution, cores: Sequence[PlaneCore], shown: PlaneSelection, output: str | None
) -> str:
    from refimpl.plane_fields.box import described
    from refimpl.plane_fields.solution import route_of

    how, details = "The radial vortex.", solution.details
    if details:
        how = "A torus of {} × {}".format(*details["sides"])
        how += f", whose images change ln|φ|² by at most {details['images']}."
    blocks = [
        f"{described(solution.offsets)}\n{how}\n"
        f"Errors are {solution.bound}, at every point, to be at most 1e-{solution.digits}."
    ]
    blocks += [core_block(core, f"{core.x}, {core.y}") for core in cores]
    if len(shown):
        rows = shown.rows(route_of(solution), progress=True, decimal=False)
        blocks.append(columns([row[:-1] for row in rows]))
    if output is not None:
        blocks.append(f"Written to {output}.")
    elif not len(shown):
        blocks.append("For the fields, add --at X,Y or --grid N.")
    return "\n\n".join(blocks)
