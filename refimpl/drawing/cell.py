"""Fields and errors, drawn on the torus's true cell with the zeros marked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from refimpl.drawing.canvas import axes_for, field_label, label
from refimpl.drawing.region import Cell

Array = NDArray[Any]
Sample = Callable[[Array, Array], Array]

_SIGNED = ("h", "A1", "A2", "J1", "J2")
_PIXELS = 300
_STREAMLINES = 8
#: A cell longer than this many times its height is stretched, so that it stays visible.
_MOST_SLENDER = 12


def draw_field(cell: Cell, field: str, sample: Sample, ax: Any, **style: Any) -> Any:
    """Draw `sample(u, v)` over the cell. Of a complex field, draw the phase."""
    first, second = _edges(cell)
    values = sample((first[1:] + first[:-1]) / 2, (second[1:] + second[:-1]) / 2)
    colours, norm = ("coolwarm", CenteredNorm()) if field in _SIGNED else ("viridis", Normalize())
    name = field_label(field)
    if np.iscomplexobj(values):
        values, colours, norm = np.angle(values), "twilight", Normalize(-np.pi, np.pi)
        name = f"arg {name}"
    ax = axes_for(ax)
    mesh = ax.pcolormesh(*cell.place(first, second), values, **_colouring(colours, norm, style))
    finish(cell, ax, mesh, name)
    return ax


def _edges(cell: Cell) -> tuple[Array, Array]:
    """Return u and v of the pixels' edges, as a column and a row."""
    first, second = (np.linspace(0, n, _PIXELS * min(n, 2) + 1) for n in cell.copies)
    return first[:, None], second


def _colouring(colours: str, norm: Normalize, style: Mapping[str, Any]) -> dict[str, Any]:
    """Return the user's keywords over our defaults. Matplotlib refuses limits beside a norm."""
    scale = {} if {"vmin", "vmax", "clim"} & set(style) else {"norm": norm}
    return {"cmap": colours, "rasterized": True, **scale, **style}


def draw_streamlines(cell: Cell, stream: Sample, along_x: Sample, along_y: Sample, ax: Any) -> None:
    """Draw level lines of a stream function, with an arrow along the flow on each.

    Unlike integrated paths they close exactly, and their density shows the flow's strength.
    """
    u, v = _edges(cell)
    heights = stream(u, v)
    if not np.ptp(heights):
        return
    levels = np.linspace(heights.min(), heights.max(), _STREAMLINES + 2)[1:-1]
    lines = ax.contour(*cell.place(u, v), heights, levels, colors="white", linewidths=0.8)
    lines.set(linestyle="solid", path_effects=[withStroke(linewidth=1.4, foreground="0.3")])
    middles = np.array(
        [line[len(line) // 2] for level in lines.allsegs for line in level if len(line)]
    )
    places = np.linalg.solve(cell.periods.T, (middles - cell.origin).T)
    flow = along_x(*places) + 1j * along_y(*places)
    flow = np.exp(1j * np.angle(flow))
    head = dict.fromkeys(("headwidth", "headlength", "headaxislength"), 6)
    size = {"units": "inches", "width": 0.012, "scale": 13, "minshaft": 1, **head}
    look = {
        "angles": "xy",
        "pivot": "middle",
        "color": "white",
        "ec": "0.3",
        "lw": 0.4,
        "zorder": 3,
    }
    ax.quiver(*middles.T, flow.real, flow.imag, **size, **look)


def draw_errors(
    cell: Cell,
    field: str,
    u: Array,
    v: Array,
    errors: Array,
    worst: tuple[float, float],
    ax: Any,
    **style: Any,
) -> Any:
    """Draw a checked field's signed error at each of its points, and ring the worst one."""
    ax, is_zero = axes_for(ax), not np.any(errors)
    style = _colouring("coolwarm", CenteredNorm(halfrange=1 if is_zero else None), style)
    x, y = cell.place(u, v)
    if errors.ndim == 2 and min(errors.shape) > 1:
        artist = ax.pcolormesh(x, y, errors, **{"shading": "nearest", **style})
    else:
        size = float(np.clip(30_000 / errors.size, 0.2, 80))
        dots = {"s": size, "edgecolors": "0.5", "linewidths": size / 200}
        artist = ax.scatter(x, y, c=errors, **{**dots, **style})
    name = f"error in {field_label(field)}"
    if is_zero:
        note = {"ha": "center", "transform": ax.transAxes, "bbox": {"facecolor": "white"}}
        ax.text(0.5, 0.75, "The error is zero everywhere", **note)
    else:
        ring = {"mfc": "none", "mec": "black", "ms": 12, "clip_on": False}
        ax.plot(*cell.place(*worst), "o", label="worst point", **ring)
    finish(cell, ax, None if is_zero else artist, name)
    ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.5, ncols=2, frameon=False
    )
    return ax


def finish(cell: Cell, ax: Any, artist: Any, name: str) -> None:
    """Add the outlines, the zeros with their multiplicities, the labels and any colour bar."""
    corners = np.array(list(product(*map(range, cell.copies))))
    x, y = cell.place(corners[:, :1] + [0, 1, 1, 0, 0], corners[:, 1:] + [0, 0, 1, 1, 0])
    ax.plot(x.T, y.T, color="black", linewidth=0.8)
    marks = cell.place(*(corners[:, None] + np.reshape(list(cell.zeros), (-1, 2))).reshape(-1, 2).T)
    ax.plot(*marks, "X", mfc="white", mec="black", ms=7, label="zero", clip_on=False)
    halo = [withStroke(linewidth=2, foreground="white")]
    for point, count in zip(np.transpose(marks), cell.zeros.values(), strict=False):
        if count > 1:
            ax.annotate(f"×{count}", point, (6, 4), textcoords="offset points", path_effects=halo)
    slender = max(np.ptp(x) / np.ptp(y), np.ptp(y) / np.ptp(x)) > _MOST_SLENDER
    ax.set_aspect("auto" if slender else "equal")
    where = "in the plane" if cell.epsilon is None else f"at ε = {cell.epsilon:.6g}"
    label(ax, "$x$", "$y$", f"{name} {where}" + ", not to scale" * int(slender), cell.caption)
    if artist is None:
        return
    # The bar's width and gap are shares of the cell's width, which is small if it is tall.
    tall = 1 if slender else max(1, np.ptp(y) / np.ptp(x) / 2)
    ax.figure.colorbar(artist, ax=ax, label=name, fraction=0.1 * tall, pad=0.05 * tall)
