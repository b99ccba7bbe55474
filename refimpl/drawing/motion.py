"""How vortices move: their paths on the cell, their deflection, and their metric."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from refimpl.drawing.canvas import axes_for, label, line_style
from refimpl.drawing.cell import finish
from refimpl.drawing.region import Cell

Array = NDArray[Any]

_MOST_LABELLED = 8


def draw_paths(cell: Cell, times: Array, zeros: Array, ax: Any, **style: Any) -> Any:
    """Draw the zeros[time, zero] = (u, v), folded into the cell and coloured by the time."""
    ax = axes_for(ax)
    pieces = np.stack([zeros[:-1], zeros[1:]], axis=2).reshape(-1, 2, 2)
    moments = np.repeat((times[:-1] + times[1:]) / 2, zeros.shape[1])
    # A piece that crosses the edge is drawn from both of its ends, and clipped to the cell.
    folded = np.concatenate([pieces - np.floor(pieces[:, [end]]) for end in (0, 1)])
    chosen = line_style(style, linewidth=2, capstyle="round")
    chosen.setdefault("clim", (chosen.pop("vmin", None), chosen.pop("vmax", None)))
    if chosen["clim"] == (None, None):
        chosen.setdefault("norm", Normalize(times[0], times[-1]))
    if "color" in chosen:  # the colour bar then shows that one colour
        chosen["cmap"] = ListedColormap([chosen.pop("color")])
    lines = LineCollection(list(folded @ cell.periods), array=np.tile(moments, 2), **chosen)
    ax.add_collection(lines, autolim=False)
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) @ cell.periods
    lines.set_clip_path(Polygon(corners, transform=ax.transData))
    ax.plot(*cell.place(*(zeros[-1] % 1).T), "o", mfc="white", mec="black", clip_on=False)
    finish(cell, ax, lines, "time")
    label(ax, "$x$", "$y$", f"Geodesic from × to ○ at ε = {cell.epsilon:.6g}", cell.caption)
    return ax


def draw_scattering(
    lengths: Array, angles: Array, squared: Array, mark: tuple[float, float], ax: Any, **style: Any
) -> Any:
    """Draw the deflection and F² over one axis of lengths, and mark one deflection."""
    ax = axes_for(ax)
    (line,) = ax.plot(
        lengths, angles, **line_style(style, label="deflection in radians, against $a$")
    )
    ax.plot(lengths, squared, **line_style(style, linestyle="--", label=r"$F^2$, against $\sigma$"))
    ax.plot(*mark, "o", color=line.get_color())
    ax.set(xlim=(0, lengths[-1]), ylim=(0, 1.65))
    ax.grid(True, alpha=0.3)
    x = r"impact parameter $a$, or half-separation $\sigma$"
    label(ax, x, r"$\Theta$, $F^2$", "Two slow vortices", "in the plane")
    ax.legend()
    return ax


def draw_metric(
    matrix: Array, names: Sequence[str], title: str, caption: object, ax: Any, **style: Any
) -> Any:
    """Draw the moduli of a matrix's entries, on a logarithmic scale."""
    ax, sizes = axes_for(ax), abs(matrix)
    top = max(sizes.max(), 1e-300)
    least = np.clip(sizes.min(), top * 1e-8, top / 10)
    scale = LogNorm(style.pop("vmin", least), style.pop("vmax", top))
    image = ax.imshow(np.maximum(sizes, least), **{"norm": scale, **style})
    if len(names) <= _MOST_LABELLED:
        ax.set_xticks(range(len(names)), names)
        ax.set_yticks(range(len(names)), names)
        for (row, column), size in np.ndenumerate(sizes):
            colour = "black" if sum(image.to_rgba(max(size, least))[:3]) > 1.3 else "white"
            ax.text(column, row, f"{size:.3g}", ha="center", va="center", color=colour)
    label(ax, "column $b$", "row $a$", title, caption)
    ax.figure.colorbar(image, ax=ax, label="$|g_{ab}|$")
    return ax


def draw_metric_orders(logs: Sequence[float], caption: object, ax: Any, **style: Any) -> Any:
    """Draw the decimal logarithm of the largest entry at each order, from order 0."""
    ax = axes_for(ax)
    ax.plot(range(len(logs)), logs, **line_style(style, marker="o", markersize=3))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.grid(True, alpha=0.3)
    y = r"$\log_{10} \max_{ab} |g^{(k)}_{ab}|$"
    label(ax, "order $k$", y, "Size of the metric's coefficients", caption)
    return ax
