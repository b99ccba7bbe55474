"""Fields along a line."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.drawing.canvas import axes_for, field_label, label


def draw_profiles(
    places: NDArray[Any],
    curves: Mapping[str, NDArray[Any]],
    axis: str,
    title: str,
    caption: object,
    ax: Any,
    **style: Any,
) -> Any:
    """Draw each named field against `places`. A complex one is drawn as its two parts."""
    ax = axes_for(ax)
    lines: dict[str, NDArray[Any]] = {}
    for field, values in curves.items():
        name = field_label(field)
        is_complex = np.iscomplexobj(values)
        lines |= (
            {f"Re {name}": values.real, f"Im {name}": values.imag} if is_complex else {name: values}
        )
    for name, values in lines.items():
        ax.plot(places, values, **{"label": name, **style})
    names = {line.get_label() for line in ax.lines}
    label(ax, axis, next(iter(lines)) if len(lines) == 1 else "", title, caption)
    if len(names) > 1:
        ax.set_ylabel("")
        ax.legend()
    ax.grid(True, alpha=0.3)
    return ax
