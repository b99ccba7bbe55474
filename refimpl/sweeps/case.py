"""One case of a sweep: what it asks for, how it is computed, and which tables answer it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from refimpl.errors import InputError
from refimpl.files import PathLike
from refimpl.limits import MAX_DIGITS, MAX_MODES, MAX_ORDER, whole_number
from refimpl.methods import LANDAU_MODES, series
from refimpl.problem import Problem, Real, Series, as_pair

PLACEMENTS = ("zeros", "coefficients", "offsets", "separation", "distance")
#: The first method of each kind is its default.
METHODS = {"series": ("fourier", "landau"), "solution": ("newton", "series")}

_RANGES = {"order": (1, MAX_ORDER), "digits": (1, MAX_DIGITS), "modes": (0, MAX_MODES)}
_DEFAULT_DIGITS = 16


@dataclass(frozen=True)
class SweepCase:
    """A `name`, and `settings` with one value for each key. They are JSON data, so they travel."""

    name: str
    settings: Mapping[str, Any]

    @property
    def file_name(self) -> str:
        """The name of its table."""
        return f"{self.name}.json"

    @property
    def kind(self) -> str:
        """Either "series" or "solution"."""
        return "solution" if self.settings.keys() & {"epsilon", "area"} else "series"

    @property
    def digits(self) -> int:
        """The decimals asked for."""
        return int(self.settings.get("digits", _DEFAULT_DIGITS))

    @cached_property
    def problem(self) -> Problem:
        """The problem. A separation or a distance places two zeros on a line along e1."""
        keys = ("flux", "aspect", "angle", "zeros", "coefficients", "offsets")
        given = {key: self.settings[key] for key in keys if key in self.settings}
        if "separation" in self.settings:
            given["zeros"] = [(x + "1/2", "1/2") for x in self._either_side("separation")]
        if "distance" in self.settings:
            given["offsets"] = [(x, 0) for x in self._either_side("distance")]
        return Problem(**given)

    def _either_side(self, key: str) -> tuple[Real, Real]:
        if self.settings.get("flux", 2) != 2:
            raise InputError(f"a {key} places two zeros: leave the flux out, or list the zeros")
        half = Real(self.settings[key]) / 2
        return -half, half

    @cached_property
    def epsilon(self) -> Real | None:
        """The exact ε of a solution."""
        if self.kind == "series":
            return None
        return self.problem.epsilon(self.settings.get("epsilon"), area=self.settings.get("area"))

    def validate(self) -> None:
        """Raise what can be seen to be wrong without computing anything."""
        _ = self.problem, self.epsilon
        for key, (least, most) in _RANGES.items():
            whole_number(key, self.settings.get(key, least), least, most)

    def compute(self, path: PathLike) -> None:
        """Compute the table and store it."""
        order: Any = self.settings.get("order")
        method, modes = self.settings["method"], self.settings.get("modes")
        if self.kind == "series":
            series(self.problem, order, self.digits, modes=modes, method=method).save(path)
            return
        from refimpl.fields.solver import solve

        solution = solve(self.problem, self.epsilon, self.digits, method=method, order=order)
        solution.save(path, points=self.settings.get("at"))

    def matches(self, table: Any) -> bool:
        """Say whether a loaded table is the one that `compute` would store."""
        if type(table).__name__.lower() != self.kind:
            return False
        order, method = self.settings.get("order"), self.settings["method"]
        if (table.problem, table.digits, table.method) != (self.problem, self.digits, method):
            return False
        if isinstance(table, Series):
            modes = self.settings.get("modes", LANDAU_MODES if method == "landau" else None)
            held = None if table.complete else table.modes
            return (table.order, held) == (order, modes) and table.meets_digits
        points = [as_pair(point, "a point") for point in self.settings.get("at", [])]
        return (
            table.epsilon == self.epsilon
            and [(point.u, point.v) for point in table.points] == points
            and order in (None, table.details.get("order"))
        )
