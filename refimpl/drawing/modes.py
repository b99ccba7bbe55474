"""Vibrations: one mode over the cell, and the levels of a spectrum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.colors import CenteredNorm
from matplotlib.ticker import MaxNLocator

from refimpl.drawing.canvas import axes_for, label, line_style
from refimpl.drawing.cell import Sample, draw_field
from refimpl.drawing.region import Cell


def draw_mode(cell: Cell, name: str, omega2: float, sample: Sample, ax: Any, **style: Any) -> Any:
    """Draw a field of a mode, on a scale that is symmetric about zero unless `style` sets one."""
    if not np.iscomplexobj(sample(np.zeros(1), np.zeros(1))):
        scale = {} if {"vmin", "vmax", "clim"} & set(style) else {"norm": CenteredNorm()}
        style = {"cmap": "coolwarm", **scale, **style}
    captioned = replace(cell, caption=f"ω² = {omega2:.6g}; {cell.caption}")
    return draw_field(captioned, name, sample, ax, **style)


def draw_levels(
    columns: Sequence[int], name: str, omega2: Sequence[float], caption: str, ax: Any, **style: Any
) -> Any:
    """Draw each ω² as a bar in its column, with the line ω² = 1 where the charged modes start."""
    ax = axes_for(ax)
    ax.hlines(
        omega2, np.subtract(columns, 0.35), np.add(columns, 0.35), **line_style(style, linewidth=2)
    )
    ax.axhline(1, color="0.5", linestyle="--", linewidth=0.8)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_ylim(bottom=0)
    label(ax, name, r"$\omega^2$", "Shape modes", caption)
    return ax
