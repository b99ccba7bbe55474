"""What `bogomolny solve` prints for a torus."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from refimpl.cli.cores import CORE_LABELS, core_block, cores_or_warning
from refimpl.cli.output import columns, show, value_cells
from refimpl.problem import Mode, Value

if TYPE_CHECKING:
    from refimpl.fields.cores import Core
    from refimpl.fields.solution import Solution
    from refimpl.fields.tabulation import Selection

#: The most zeros whose cores the text shows unasked.
TEXT_CORES = 4

_MORE_CORES = "For Samols' coefficients at each zero, add --cores."
_LABELS = {
    "N2": "𝒩²",
    "flux": "total flux",
    "energy": "total energy",
    "abrikosov": "Abrikosov ratio",
}


def show_torus(
    solution: Solution,
    shown: Selection,
    reach: int,
    cores: bool | None,
    style: str,
    output: str | None,
) -> None:
    """Print a solution, the points `shown` and the modes up to `reach`, if that is not −1."""
    from refimpl.fields.solution import header, readout_of

    listed = _cores(solution, cores, style)
    data = header(solution) | {
        "periods": [[str(part) for part in period] for period in solution.periods],
        "points": shown.records(readout_of(solution), progress=True),
    }
    if reach >= 0:
        data["modes"] = _mode_records(solution, reach)
    data["cores"] = _core_records(listed)
    rows = shown.rows(readout_of(solution), True) if len(shown) else _rows(solution, listed, reach)
    text = _summary(solution, listed, shown, reach, output) if style == "text" else ""
    show(style, text=text, data=data, rows=rows)


def _modes(solution: Solution, reach: int) -> Iterator[tuple[Mode, dict[str, Value]]]:
    window = range(-reach, reach + 1)
    for n1 in window:
        for n2 in window:
            yield (n1, n2), {name: solution.mode(name, n1, n2) for name in ("h", "B", "phi2")}


def _mode_records(solution: Solution, reach: int) -> Iterator[dict[str, Any]]:
    for (n1, n2), values in _modes(solution, reach):
        for name, value in values.items():
            yield {"field": name, "n1": n1, "n2": n2, **value.to_dict()}


def _cores(solution: Solution, asked: bool | None, style: str) -> Iterator[Core]:
    """Yield the cores, or say why they are left out.

    They are computed only when their turn comes to be printed, so the fields never wait for them.
    """
    if asked is None:
        zeros = solution.problem.at(solution.epsilon).zeros
        distinct = solution.problem.flux if zeros is None else len(set(zeros))
        asked = style != "text" or distinct <= TEXT_CORES
    sys.stdout.flush()
    yield from cores_or_warning(solution) if asked else ()


def _core_records(cores: Iterable[Core]) -> Iterator[dict[str, Any]]:
    for core in cores:
        values = {name: getattr(core, name).to_dict() for name in ("u", "v", *CORE_LABELS)}
        yield {"multiplicity": core.multiplicity, "bound": core.a.bound, **values}


def _rows(solution: Solution, cores: Iterable[Core], reach: int) -> Iterator[Sequence[object]]:
    """Yield the CSV form when no point is asked for. A zero is numbered in the column n1."""
    yield "quantity", "n1", "n2", "re", "im", "error", "bound"
    yield from ((name, "", "", *value_cells(getattr(solution, name))) for name in _LABELS)
    for number, core in enumerate(cores, 1):
        yield "core_multiplicity", number, "", core.multiplicity, "", 0, core.a.bound
        for name in ("u", "v", *CORE_LABELS):
            yield f"core_{name}", number, "", *value_cells(getattr(core, name))
    for mode, values in _modes(solution, reach):
        yield from ((name, *mode, *value_cells(value)) for name, value in values.items())


def _summary(
    solution: Solution, cores: Iterable[Core], shown: Selection, reach: int, output: str | None
) -> str:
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
    zeros = [core_block(core, f"{float(core.u):.6g}, {float(core.v):.6g}") for core in cores]
    blocks += zeros or [_MORE_CORES]
    if len(shown):
        rows = shown.rows(readout_of(solution), progress=True, decimal=False)
        blocks.append(columns([row[:-1] for row in rows]))
    if reach >= 0:
        table = [(*mode, values["h"], values["B"]) for mode, values in _modes(solution, reach)]
        blocks.append(columns([("n1", "n2", "h", "B"), *table]))
    if output is not None:
        blocks.append(f"Written to {output}.")
    elif not len(shown):
        blocks.append("For the fields, add --at U,V, --at-xy X,Y or --grid N.")
    return "\n\n".join(blocks)
