"""What all pictures share: new axes, titles and the file formats."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from refimpl.errors import InputError
from refimpl.files import PathLike, atomic_write

#: Each format, with the metadata that would otherwise stamp the file with the time.
_FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}

_LABELS = {
    "phi2": r"$|\phi|^2$",
    "absphi": r"$|\phi|$",
    "phi": r"$\phi$",
    **dict.fromkeys(("log_phi2", "u"), r"$\ln|\phi|^2$"),
    **{name: f"${name[0]}_{name[1]}$" for name in ("A1", "A2", "J1", "J2")},
    "B": "$B$",
    "h": "$h$",
    "energy_density": "energy density",
    "enclosed": "enclosed flux quanta",
}


def field_label(field: str) -> str:
    """Return a field's name as a picture shows it."""
    return _LABELS.get(field, field)


def axes_for(ax: Any) -> Any:
    """Return `ax`, or the axes of a new figure if it is None."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(6.4, 4.8), layout="compressed")[1]


def label(ax: Any, x: str, y: str, title: str, subtitle: object) -> None:
    """Name the axes, and put a title above a shortened description of the case."""
    ax.set(xlabel=x, ylabel=y)
    case = textwrap.fill(str(subtitle), 70, max_lines=2, placeholder=" …")
    ax.set_title(f"{title}\n{case}", fontsize="medium")


def line_style(style: Mapping[str, Any], **defaults: Any) -> dict[str, Any]:
    """Lay a user's keywords for lines over `defaults`, with short names such as lw spelled out."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    return defaults | normalize_kwargs(normalize_kwargs(dict(style), Line2D), LineCollection)


def picture_format(path: PathLike) -> str:
    """Return the format that a file's name asks for."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _FORMATS:
        raise InputError(f"cannot tell the picture format of {path}: end it in .png, .svg or .pdf")
    return suffix


def save_figure(figure: Any, path: PathLike) -> None:
    """Write a figure atomically, as PNG, SVG or PDF according to the name.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
    path : str or path

    Raises
    ------
    InputError
        If the name has another suffix, or the file cannot be written.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> save_figure(Figure(), "picture.gif")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    refimpl.errors.InputError: ...: end it in .png, .svg or .pdf
    """
    kind = picture_format(path)
    with atomic_write(path) as stream:
        figure.savefig(stream, format=kind, dpi=150, bbox_inches="tight", metadata=_FORMATS[kind])
