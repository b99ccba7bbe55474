"""`bogomolny plane`: the radial vortex on the infinite plane."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from refimpl.cli.destinations import output_options, writable
from refimpl.cli.options import digits_option
from refimpl.cli.output import columns, report

if TYPE_CHECKING:
    from refimpl.problem import Value

_FIELDS = ("phi", "phi2", "B", "enclosed", "energy")
_UNAMBIGUOUS = {"phi": "absphi", "energy": "energy_density"}


@click.command("plane")
@click.option("--flux", type=int, default=1, metavar="Q", show_default=True, help="The winding.")
@digits_option()
@click.option(
    "--at", "distances", multiple=True, metavar="R", help="Give the fields at radius R; repeatable."
)
@click.option(
    "--momentum", "momenta", multiple=True, metavar="P", help="Give Y(P) as well; repeatable."
)
@click.option(
    "--coefficients",
    "count",
    type=int,
    default=0,
    metavar="S",
    help="Give de Vega and Schaposnik's D_1 to D_S as well.",
)
@click.option(
    "--save",
    "table",
    metavar="FILE",
    callback=writable,
    help="Store the vortex itself, for `verify` and for Python; or its profile, as .csv.",
)
@output_options
def command(
    flux: int,
    digits: int,
    distances: tuple[str, ...],
    momenta: tuple[str, ...],
    count: int,
    table: str | None,
    style: str,
    output: str | None,
) -> None:
    """The radial vortex in the plane, with proved errors.

    It is the limit of Q coincident zeros on the torus as ε → 1. The core slope c and the tail
    constant C are defined by |φ| ≈ c r^Q near the centre and B ≈ C K0(r) far from it. Y(P) is the
    Fourier transform of B over 4πQ, and "enclosed" is the flux within R, in quanta.

    \b
    Example:
      bogomolny plane --flux 2 --digits 30 --at 4 --momentum 1/2
    """
    from refimpl.plane_vortex import vortex as radial

    radii, moduli = map(radial.as_distance, distances), map(radial.as_momentum, momenta)
    asked_radii, asked_moduli, count = list(radii), list(moduli), radial.as_count(count)
    vortex = radial.plane(flux, digits, progress=True)
    if table is not None:
        vortex.save(table, radii=asked_radii or None)
    points = [vortex.at(r) for r in asked_radii]
    coefficients = list(enumerate(vortex.coefficients(count), 1))
    transform = [(p, vortex.Y(p)) for p in asked_moduli]

    entries: list[tuple[str, Any, Value]] = [
        ("core_slope", "", vortex.core_slope),
        ("tail", "", vortex.tail),
        *(("D", s, value) for s, value in coefficients),
        *((name, point.r, getattr(point, name)) for point in points for name in _FIELDS),
        *(("Y", p, value) for p, value in transform),
    ]
    data = {
        "flux": flux,
        "digits": digits,
        "bound": vortex.bound,
        "core_slope": vortex.core_slope.to_dict(),
        "tail": vortex.tail.to_dict(),
        "D": [{"s": s, **value.to_dict()} for s, value in coefficients],
        "profile": [
            {"r": str(point.r)}
            | {name: getattr(point, name).to_dict() for name in (*_FIELDS, *_UNAMBIGUOUS.values())}
            for point in points
        ],
        "Y": [{"p": str(p), **value.to_dict()} for p, value in transform],
    }
    lines = [
        (f"{_UNAMBIGUOUS.get(name, name)}({at})" if str(at) else name, value)
        for name, at, value in entries
    ]
    rows = [[name, str(at), *value.to_dict().values(), value.bound] for name, at, value in entries]
    report(
        style,
        output,
        text=f"Plane vortex of winding {flux}; errors are {vortex.bound}.\n{columns(lines)}",
        data=data,
        rows=[["quantity", "argument", "value", "error", "bound"], *rows],
    )
