"""The solution at one area: Newton's method, the summed series, and what is measured on them.

Each name is imported on first use, so that the package's other modules start quickly.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "solve": "solver",
    "Solution": "solution",
    "Point": "readout",
    "Core": "cores",
    "residuals": "series_residuals",
    "l2_residual": "series_residuals",
    "linf_residual": "series_residuals",
    "Residual": "series_residuals",
}

__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name in ("radial", "radius"):
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
