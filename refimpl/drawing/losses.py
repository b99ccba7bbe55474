"""Where an algorithm for the matrix elements loses digits."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.patches import Patch
from numpy.typing import NDArray

from refimpl.drawing.canvas import axes_for, label

_FAILED = "0.7"


def draw_losses(digits: NDArray[Any], title: str, caption: str, ax: Any, **style: Any) -> Any:
    """Draw the `digits` lost, indexed [m, n]."""
    ax, lost = axes_for(ax), np.ma.masked_invalid(digits)
    colours = colormaps.get_cmap(style.pop("cmap", "viridis")).with_extremes(bad=_FAILED)
    most = max(1.0, float(lost.filled(0).max()))
    scale = {} if "norm" in style else {"vmin": 0, "vmax": most}
    image = ax.imshow(
        lost, origin="lower", cmap=colours, **{"interpolation": "nearest", **scale, **style}
    )
    if np.ma.is_masked(lost):
        ax.legend(handles=[Patch(color=_FAILED, label="no finite result")], loc="upper right")
    label(ax, "level $n$", "level $m$", title, caption)
    ax.figure.colorbar(image, ax=ax, label="decimal digits lost")
    return ax
