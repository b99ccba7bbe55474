"""`bogomolny check`: compare a solver's output with the reference."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from refimpl.cli.options import (
    area_options,
    output_options,
    picture,
    problem_options,
    stack,
    writable,
)
from refimpl.cli.output import report
from refimpl.errors import InputError
from refimpl.problem import Problem
from refimpl.storage.delimited import is_csv

if TYPE_CHECKING:
    from refimpl.compare import Check, FieldCheck

_convention_options = stack(
    click.option("--transposed", is_flag=True, help="The first index or coordinate is v."),
    click.option("--endpoint", is_flag=True, help="The last row and column repeat the first."),
    click.option(
        "--cell-centres", "--cell-centers", is_flag=True, help="Row i is at u = (i + 1/2)/N1."
    ),
    click.option(
        "--origin", default="0,0", metavar="U,V", help="Where the file's point (0, 0) lies."
    ),
    click.option(
        "--flux-sign",
        type=int,
        default=1,
        metavar="1|-1",
        help="-1 if B is negative and φ winds clockwise.",
    ),
    click.option("--physical", is_flag=True, help="The coordinates are lengths x and y."),
    click.option(
        "--units",
        default="paper",
        metavar="paper|coherence|brandt",
        show_default=True,
        help="Of B and of lengths. coherence: the coherence length and B_c2.",
    ),
)


def _map_file(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    return (writable if path is not None and is_csv(path) else picture)(context, parameter, path)


@click.command("check", short_help="Say how wrong a solver's output is, where, and why.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@problem_options
@area_options
@click.option(
    "--field",
    metavar="NAME",
    help="B, phi2, absphi, phi (complex, in any gauge), h, u (Taubes' function) or series. "
    "[default: the one that the file names]",
)
@click.option(
    "--tolerance",
    default="1e-6",
    metavar="T",
    show_default=True,
    help="The largest absolute error that passes.",
)
@click.option(
    "--expected-order",
    type=float,
    metavar="P",
    help="With several files, fail unless the error falls at this order.",
)
@_convention_options
@click.option(
    "--columns",
    metavar="NAMES",
    help="Name the columns, as in u,v,B or order,n1,n2,re, or say that they are a matrix.",
)
@click.option("--variable", metavar="NAME", help="The column or array that holds the field.")
@click.option(
    "--diagnose/--no-diagnose", default=True, help="After a failure, try the other conventions."
)
@click.option(
    "--error-map",
    metavar="FILE",
    callback=_map_file,
    help="Store the error at each point: a picture (.png, .pdf, .svg), or .csv.",
)
@output_options
def command(
    files: tuple[str, ...],
    problem: Problem,
    error_map: str | None,
    style: str,
    output: str | None,
    **options: Any,
) -> None:
    """Compare a field, or a table of series coefficients, with the reference.

    FILE is text, .npy, .npz, .mat or HDF5, or - for standard input. It holds a matrix, with row i
    at u = i/N1 and column j at v = j/N2; or the columns u, v and the field's name; or the columns
    order,n1,n2,re,im or order,A. Several files are one field at several resolutions: they give the
    order of convergence, and the finest must meet the tolerance.

    The exit status is 1 if the check fails. The report then says which conventions would match.

    \b
    Examples:
      bogomolny check B.csv --epsilon 0.5 --field B --tolerance 1e-8
      bogomolny check n16.npy n32.npy n64.npy --epsilon 0.5 --field phi2 --tolerance 1e-3
    """
    from refimpl.compare import FieldCheck, check

    _require_distinct(files, [path for path in (output, error_map) if path is not None])
    result = check(list(files), problem, progress=True, **options)
    if error_map is not None and not isinstance(result, FieldCheck):
        raise InputError("coefficients have no error map: leave out --error-map")
    report(style, output, text=str(result), data=result.to_dict(), rows=_rows(result))
    if error_map is not None and isinstance(result, FieldCheck):
        _save_error_map(result, error_map)
    click.get_current_context().exit(0 if result.passed else 1)


def _require_distinct(inputs: tuple[str, ...], outputs: list[str]) -> None:
    taken = set(map(os.path.realpath, inputs))
    for path in outputs:
        if os.path.realpath(path) in taken:
            raise InputError(
                f"{path} is named twice, and would be overwritten: choose another name"
            )
        taken.add(os.path.realpath(path))


def _rows(result: Check) -> Iterator[list[Any]]:
    """Yield a row for each order of a series, or for each resolution of a field."""
    data = result.to_dict()
    if "coefficients" in data:
        records, names = data["orders"], list(data["orders"][0])
    else:
        names = ["field", "points", "passed", "max_error", "rms_error", "correct_digits"]
        names += ["reference_error", "bound", "worst_u", "worst_v", "observed_order"]
        orders = [None, *data.get("orders", ())]
        records = [
            each | {f"worst_{axis}": each["worst"][axis] for axis in "uv"} | {"observed_order": p}
            for each, p in zip(data.get("checks", [data]), orders, strict=True)
        ]
    yield names
    yield from ([record[name] for name in names] for record in records)


def _save_error_map(result: FieldCheck, path: str) -> None:
    if is_csv(path):
        result.save_error_map(path)
    else:
        from refimpl.drawing.canvas import save_figure

        save_figure(result.plot().figure, path)
