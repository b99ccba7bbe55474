"""Arbitrary-precision reference for Abelian Higgs vortices on a torus.

The names in `__all__`, and the others that docs/api.md lists, are supported for good. Each is
imported on first use, so importing the package is quick and changes no global state.

>>> import refimpl
>>> print(refimpl.series(refimpl.Problem(), order=2, digits=20).A(2))
0.05621170739248112464 ± 3.3e-21
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from refimpl._version import __version__

if TYPE_CHECKING:
    from refimpl.compare import check
    from refimpl.elements import element
    from refimpl.errors import (
        AccuracyError,
        BogomolnyError,
        DivergenceWarning,
        InputError,
        LimitError,
    )
    from refimpl.fields.solution import Solution
    from refimpl.fields.solver import solve
    from refimpl.fluctuations import vibrations
    from refimpl.methods import series
    from refimpl.moduli import geodesic, metric, scatter
    from refimpl.plane_fields.solution import PlaneSolution
    from refimpl.plane_fields.solver import solve_plane
    from refimpl.plane_vortex import plane
    from refimpl.problem import Problem, Real, Series, Value
    from refimpl.singularities import convergence
    from refimpl.sweeps import sweep
    from refimpl.tables import load, verify
    from refimpl.witnesses import crosscheck

__all__ = [
    "AccuracyError",
    "BogomolnyError",
    "DivergenceWarning",
    "InputError",
    "LimitError",
    "PlaneSolution",
    "Problem",
    "Real",
    "Series",
    "Solution",
    "Value",
    "__version__",
    "check",
    "convergence",
    "crosscheck",
    "element",
    "geodesic",
    "load",
    "metric",
    "plane",
    "scatter",
    "series",
    "solve",
    "solve_plane",
    "sweep",
    "verify",
    "vibrations",
]

_HOMES = {
    "errors": ("AccuracyError", "BogomolnyError", "DivergenceWarning", "InputError", "LimitError"),
    "problem": ("Problem", "Real", "Series", "Value"),
    "methods": ("series",),
    "fields": ("Solution", "solve"),
    "singularities": ("convergence",),
    "plane_vortex": ("plane",),
    "plane_fields.solution": ("PlaneSolution",),
    "plane_fields.solver": ("solve_plane",),
    "moduli": ("geodesic", "metric", "scatter"),
    "fluctuations": ("vibrations",),
    "tables": ("load", "verify"),
    "witnesses": ("crosscheck",),
    "compare": ("check",),
    "sweeps": ("sweep",),
    "elements": ("element",),
}
_MODULES = (
    "cancellation",
    "compare",
    "elements",
    "exact",
    "fields",
    "fluctuations",
    "fourier",
    "golden",
    "landau",
    "moduli",
    "plots",
    "sweeps",
    "testing",
    "theta",
    "witnesses",
)


def _find(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"refimpl.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"refimpl.{home}"), name)
    raise AttributeError(f"module 'refimpl' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]


if not TYPE_CHECKING:  # so that a type checker still sees a misspelt name
    __getattr__ = _find
