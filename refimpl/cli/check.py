"""`bogomolny check`: compare a solver's output with the reference."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

import click

from refimpl.cli.destinations import output_options, picture, writable
from refimpl.cli.options import area_options, box_option, problem_options, stack
from refimpl.cli.output import report, save_picture
from refimpl.errors import InputError
from refimpl.problem import Problem
from refimpl.storage.delimited import is_csv

if TYPE_CHECKING:
    from refimpl.compare import Check, FieldCheck

_convention_options = stack(
    click.option("--transposed/--no-transposed", help="The first index or coordinate is v."),
    click.option("--endpoint/--no-endpoint", help="The last row and column repeat the first."),
    click.option(
        "--cell-centres/--no-cell-centres",
        "--cell-centers/--no-cell-centers",
        help="Row i is at u = (i + 1/2)/N1.",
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
    click.option("--physical/--no-physical", help="The coordinates are lengths x and y."),
    click.option(
        "--units",
        default="paper",
        metavar="NAME",
        show_default=True,
        help="paper, coherence (the coherence length and B_c2), brandt, canonical (|Dφ|² with no "
        "half) or rescaled (canonical, with the charge in A).",
    ),
    click.option("--vacuum", default="1", metavar="V", help="The vacuum value of |φ|."),
    click.option("--charge", default="1", metavar="E", help="The charge, in D = ∂ − ieA."),
    click.option(
        "--conjugate-links/--no-conjugate-links", help="A lattice's links are exp(+i∫A·dx)."
    ),
    click.option("--scale", default="1", metavar="S", help="Multiply the values by S."),
)

_layout_options = stack(
    click.option(
        "--variable",
        metavar="NAME",
        help="The column or array with the field: a name, a path, or sol.B in a struct. "
        "A,B takes a real and an imaginary part.",
    ),
    click.option(
        "--columns",
        metavar="NAMES",
        help="Name the columns, as in u,v,_,B or order,n1,n2,re, or say that they are a matrix.",
    ),
    click.option(
        "--select",
        multiple=True,
        metavar="DIM=INDEX",
        help="Take one slice of a dimension or a column, from 0 or back from -1; repeat for "
        "each. START:STOP keeps a range, and RE,IM takes two slices as one complex field.",
    ),
    click.option("--shape", metavar="N1,N2", help="Fold a flat list, last index fastest."),
    click.option("--ghost", type=int, default=0, metavar="N", help="Drop N layers from each side."),
    click.option("--dimensions", metavar="NAMES", help="Name an array's dimensions, as in y,x."),
    click.option(
        "--border",
        metavar="column,row|row,column|row,row",
        help="Where around a matrix its x and its y stand.",
    ),
    click.option(
        "--imaginary",
        multiple=True,
        metavar="FILE",
        help="Take the imaginary part from a second file; repeat for each resolution.",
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
    help="B, phi2, absphi, phi (complex, in any gauge), h, log_phi2 (Taubes' u), J1, J2, "
    "current, energy_density, lattice (phi, U1 and U2), total_energy or series. "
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
@click.option(
    "--find-zeros", is_flag=True, help="Fit the zeros to the data, given the flux and the torus."
)
@click.option(
    "--plane", is_flag=True, help="The data are in the plane, with the zeros at each --offset."
)
@box_option("With --plane, what a matrix covers.")
@_convention_options
@_layout_options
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
    imaginary: tuple[str, ...],
    error_map: str | None,
    style: str,
    output: str | None,
    **options: Any,
) -> None:
    """Compare a field, or a table of series coefficients, with the reference.

    FILE is text, .npy, .npz, .mat, HDF5, netCDF or a mesh, or - for standard input. It holds a
    matrix, with row i at u = i/N1 and column j at v = j/N2; or values with coordinates; or the
    columns order,n1,n2,re,im or order,A. One of our own exports needs no problem or epsilon.
    Several files are one field at several resolutions: they give the order of convergence, and the
    finest must meet the tolerance.

    The exit status is 1 if the check fails. The report then says which options would match.

    \b
    Examples:
      bogomolny check B.csv --epsilon 0.5 --field B --tolerance 1e-8
      bogomolny check n16.npy n32.npy n64.npy --epsilon 0.5 --field phi2 --tolerance 1e-3
      bogomolny check run.npz --flux 3 --epsilon 0.7 --field lattice --find-zeros --tolerance 1e-2
    """
    from refimpl.compare import FieldCheck, check

    is_stated = _states_a_problem({*options, "files", "imaginary", "error_map", "style", "output"})
    options |= {"imaginary": list(imaginary) or None, "progress": True}
    result = check(list(files), problem if is_stated else None, **options)
    if error_map is not None and not isinstance(result, FieldCheck):
        raise InputError("only a field has an error map: leave out --error-map")
    report(style, output, text=str(result), data=result.to_dict(), rows=_rows(result))
    if error_map is not None and isinstance(result, FieldCheck):
        _save_error_map(result, error_map)
    click.get_current_context().exit(0 if result.passed else 1)


def _states_a_problem(own: Collection[str]) -> bool:
    """Say whether any option was typed, other than those that reach the command by their name."""
    context = click.get_current_context()
    sources = (context.get_parameter_source(name) for name in context.params if name not in own)
    return any(source is not click.core.ParameterSource.DEFAULT for source in sources)


def _rows(result: Check) -> Iterator[list[Any]]:
    """Yield a row for each order of a series, or for each resolution of a field."""
    data = result.to_dict()
    if "coefficients" in data:
        records, names = data["orders"], list(data["orders"][0])
    elif "field" not in data:
        names = ["passed", "value", "reference", "max_error", "correct_digits", "bound"]
        records = [data]
    else:
        names = ["field", "points", "passed", "max_error", "rms_error", "correct_digits"]
        names += ["reference_error", "bound", "worst_u", "worst_v", "observed_order"]
        orders = [None, *data.get("orders", ())]
        records = [
            each | {f"worst_{axis}": each["worst"][axis] for axis in "uv"} | {"observed_order": p}
            for each, p in zip(data.get("checks", [data]), orders, strict=True)
        ]
        if data["zeros"] is not None:
            names.append("zeros")
            for record in records:
                record["zeros"] = " ".join(f"({u}, {v})" for u, v in record["zeros"])
    yield names
    yield from ([record[name] for name in names] for record in records)


def _save_error_map(result: FieldCheck, path: str) -> None:
    if is_csv(path):
        result.save_error_map(path)
    else:
        save_picture(result.plot(), path)
