"""Fields and errors, drawn on the torus's true cell with the zeros marked."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from refimpl.drawing.canvas import axes_for, label
from refimpl.drawing.outline import Cell

Array = NDArray[Any]

_NAMES = {
    "phi2": r"$|\phi|^2$",
    "phi": r"$\arg\phi$",
    "u": r"$\ln|\phi|^2$",
    "A1": "$A_1$",
    "A2": "$A_2$",
    "J1": "$J_1$",
    "J2": "$J_2$",
    "B": "$B$",
    "h": "$h$",
    "energy_density": "energy density",
}
_SIGNED = ("h", "A1", "A2", "J1", "J2")
_PIXELS = 300
#: A cell longer than this many times its height is stretched, so that it stays visible.
_MOST_SLENDER = 12


def draw_field(cell: Cell, field: str, sample: Callable[[Array, Array], Array], ax: Any) -> Any:
    """Draw `sample(u, v)` over the cell. Of a complex field, draw the phase."""
    edges = np.linspace(0, 1, _PIXELS + 1)
    centres = (edges[1:] + edges[:-1]) / 2
    values = sample(centres[:, None], centres)
    colours, norm = ("coolwarm", CenteredNorm()) if field in _SIGNED else ("viridis", Normalize())
    if np.iscomplexobj(values):
        values, colours, norm = np.angle(values), "twilight", Normalize(-np.pi, np.pi)
    ax = axes_for(ax)
    x, y = cell.place(edges[:, None], edges)
    mesh = ax.pcolormesh(x, y, values, cmap=colours, norm=norm, rasterized=True)
    finish(cell, ax, mesh, _NAMES.get(field, field))
    return ax


def draw_errors(
    cell: Cell, field: str, u: Array, v: Array, errors: Array, worst: tuple[float, float], ax: Any
) -> Any:
    """Draw a checked field's signed error at each of its points, and ring the worst one."""
    ax = axes_for(ax)
    style = {"cmap": "coolwarm", "norm": CenteredNorm(), "rasterized": True}
    x, y = cell.place(u, v)
    if errors.ndim == 2 and min(errors.shape) > 1:
        artist = ax.pcolormesh(x, y, errors, shading="nearest", **style)
    else:
        size = float(np.clip(30_000 / errors.size, 0.2, 80))
        artist = ax.scatter(
            x, y, s=size, c=errors, edgecolors="0.5", linewidths=size / 200, **style
        )
    ax.plot(
        *cell.place(*worst), "o", mfc="none", mec="black", ms=12, label="worst point", clip_on=False
    )
    finish(cell, ax, artist, f"error in {_NAMES.get(field, field)}")
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.5, ncols=2, frameon=False
    )
    return ax


def finish(cell: Cell, ax: Any, artist: Any, name: str) -> None:
    """Add the outline, the zeros with their multiplicities, the labels and the colour bar."""
    x, y = cell.place([0, 1, 1, 0, 0], [0, 0, 1, 1, 0])
    ax.plot(x, y, color="black", linewidth=0.8)
    marks = cell.place(*np.transpose(list(cell.zeros)))
    ax.plot(*marks, "X", mfc="white", mec="black", ms=7, label="zero", clip_on=False)
    halo = [withStroke(linewidth=2, foreground="white")]
    for point, count in zip(np.transpose(marks), cell.zeros.values(), strict=True):
        if count > 1:
            ax.annotate(f"×{count}", point, (6, 4), textcoords="offset points", path_effects=halo)
    slender = max(np.ptp(x) / np.ptp(y), np.ptp(y) / np.ptp(x)) > _MOST_SLENDER
    ax.set_aspect("auto" if slender else "equal")
    title = f"{name} at ε = {cell.epsilon:.6g}" + ", not to scale" * int(slender)
    label(ax, "$x_1$", "$x_2$", title, cell.caption)
    # The bar's width and gap are shares of the cell's width, which is small if it is tall.
    tall = 1 if slender else max(1, np.ptp(y) / np.ptp(x) / 2)
    ax.figure.colorbar(artist, ax=ax, label=name, fraction=0.1 * tall, pad=0.05 * tall)
