"""How the series behaves: its coefficients, its residuals, and its singularities.

A curve is a list of decimal logarithms, from order 1. A nan leaves a point out.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from refimpl.drawing.canvas import axes_for, label

Curve = Sequence[float]


def draw_coefficients(norms: Curve, peaks: Curve, caption: object, ax: Any, **style: Any) -> Any:
    """Draw |A_k| and the largest |h^(k)_n| against the order."""
    ax, (dark, light) = axes_for(ax), _shades(2)
    _curve(ax, norms, style, color=light, marker="s", label="$|A_k|$")
    _curve(ax, peaks, style, color=dark, marker="o", label=r"$\max_n\,|h^{(k)}_n|$")
    label(ax, "order $k$", r"$\log_{10}$ of the coefficient", "Size of the coefficients", caption)
    ax.legend()
    return ax


def draw_residuals(
    curves: Sequence[tuple[float, Curve, Curve]], caption: object, ax: Any, **style: Any
) -> Any:
    """Draw the L2 and the L∞ curve of each ε against the order."""
    ax = axes_for(ax)
    for (epsilon, l2, linf), colour in zip(curves, _shades(len(curves)), strict=True):
        _curve(ax, l2, style, color=colour, marker="o", label=f"ε = {epsilon:.6g}")
        _curve(ax, linf, style, color=colour, linestyle="--")
    title = r"Residual of the truncated series: $L_2$ solid, $L_\infty$ dashed"
    label(ax, "order $N$", r"$\log_{10}$ of the residual", title, caption)
    ax.legend()
    return ax


def draw_disc(
    radius: float,
    name: str,
    singularities: Sequence[tuple[complex, float]],
    title: str,
    caption: object,
    ax: Any,
    **style: Any,
) -> Any:
    """Draw a disc in the complex ε plane, and each singularity with its error."""
    ax, (dark, light) = axes_for(ax), _shades(2)
    ax.add_patch(Circle((0, 0), radius, color=light, alpha=0.3, label=name))
    ax.add_patch(Circle((0, 0), 1, fill=False, linestyle=":", label="|ε| = 1"))
    ax.plot([0, 1], [0, 0], color="black", marker="|", label="physical areas")
    points = np.array([point for point, _ in singularities])
    if len(points):
        errors = [error for _, error in singularities]
        chosen = {"color": dark, "label": "singularity", "marker": "o", "linestyle": "none"}
        chosen |= normalize_kwargs(style, Line2D)
        ax.errorbar(points.real, points.imag, errors, errors, **chosen)
    reach = 1.1 * max(1, radius, *np.abs(points))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.locator_params(nbins=5)
    label(ax, "Re ε", "Im ε", title, caption)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def _shades(count: int) -> Any:
    return colormaps["viridis"](np.linspace(0.1, 0.75, count))


def _curve(ax: Any, logs: Curve, style: dict[str, Any], **defaults: Any) -> None:
    chosen = {"markersize": 3, **defaults, **normalize_kwargs(style, Line2D)}
    ax.plot(range(1, len(logs) + 1), logs, **chosen)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.grid(True, alpha=0.3)
