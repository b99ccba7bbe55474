"""One case of a sweep: what it asks for. Its module in `kinds` knows how to compute it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from refimpl.errors import InputError
from refimpl.limits import MAX_DIGITS, MAX_MODES, MAX_ORDER, whole_number
from refimpl.problem import Problem, Real

PLACEMENTS = ("zeros", "coefficients", "offsets", "separation", "distance")
SHAPES = ("aspect", "angle", "modulus", "periods")
WHOLE_KEYS = ("flux", "order", "digits", "modes", "count")

_RANGES = {"digits": (1, MAX_DIGITS), "modes": (0, MAX_MODES)}
_DEFAULT_DIGITS = 16


def kind_of(settings: Mapping[str, Any]) -> Any:
    """Return the kind that is given. Without one, a case with an area is a solution."""
    return settings.get("kind", "solution" if _has_area(settings) else "series")


def _has_area(settings: Mapping[str, Any]) -> bool:
    """Periods give an area, but beside an order they give only the shape of a series."""
    is_series = "order" in settings and settings.get("kind") != "solution"
    return bool(settings.keys() & {"epsilon", "area"}) or ("periods" in settings and not is_series)


@dataclass(frozen=True)
class SweepCase:
    """A `name`, and `settings` with one value for each key. They are JSON data, so they travel.

    `coordinates` repeats those of the zeros that the job varies, under names such as `offset2_x`.
    """

    name: str
    settings: Mapping[str, Any]
    coordinates: Mapping[str, str] = field(default_factory=dict)

    @property
    def file_name(self) -> str:
        """The name of its table."""
        return f"{self.name}.json"

    @property
    def kind(self) -> str:
        """The name of its module in `kinds`."""
        return str(kind_of(self.settings))

    @property
    def plane(self) -> bool:
        """Whether it lies in the plane, where only the problem's flux and offsets count."""
        return "plane" in self.settings

    @property
    def digits(self) -> int:
        """The decimals asked for."""
        return int(self.settings.get("digits", _DEFAULT_DIGITS))

    @cached_property
    def problem(self) -> Problem:
        """The problem. A separation or a distance places two zeros on a line along e1."""
        keys = ("flux", *SHAPES, "zeros", "coefficients", "offsets")
        given = {key: self.settings[key] for key in keys if key in self.settings}
        if "separation" in self.settings:
            given["zeros"] = [(x + "1/2", "1/2") for x in self._either_side("separation")]
        if "distance" in self.settings:
            given["offsets"] = [(x, 0) for x in self._either_side("distance")]
        problem = Problem(**given)
        if self.plane and problem.offsets is None:
            return Problem(offsets=[(0, 0)] * problem.flux)
        return problem

    def _either_side(self, key: str) -> tuple[Real, Real]:
        if self.settings.get("flux", 2) != 2:
            raise InputError(f"a {key} places two zeros: leave the flux out, or list the zeros")
        half = Real(self.settings[key]) / 2
        return -half, half

    @cached_property
    def epsilon(self) -> Real | None:
        """The exact ε, if the case has one."""
        if not _has_area(self.settings):
            return None
        return self.problem.epsilon(self.settings.get("epsilon"), area=self.settings.get("area"))

    def validate(self, least_order: int) -> None:
        """Raise what can be seen to be wrong without computing anything."""
        _ = self.problem, self.epsilon
        for key, (least, most) in ({"order": (least_order, MAX_ORDER)} | _RANGES).items():
            whole_number(key, self.settings.get(key, least), least, most)
