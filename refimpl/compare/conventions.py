"""How someone's axes, origin, signs and units relate to ours."""

from __future__ import annotations

import shlex
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from refimpl.errors import InputError
from refimpl.plane_fields.box import Box
from refimpl.problem import Pair, Real


class Units(NamedTuple):
    """A system of units, at the vacuum value 1 and the charge 1.

    The numbers are squares of ratios: our length over theirs, and their B, their current and their
    energy density over ours. If the potential `absorbs` the charge, then D = ∂ − iA at any charge.
    """

    length_squared: int
    field_squared: int
    current_squared: int
    energy_squared: int
    label: str
    absorbs: bool = False


UNITS = {
    "paper": Units(1, 1, 1, 1, "the paper's units"),
    "coherence": Units(2, 4, 2, 16, "units of the coherence length and B_c2"),
    "brandt": Units(1, 2, 2, 16, "Brandt's units"),
    "canonical": Units(2, 4, 2, 16, "canonical units"),
    "rescaled": Units(2, 4, 2, 16, "canonical units with the charge in A", absorbs=True),
}
#: At the charge 1, the others are the same as one of these.
DISTINCT_UNITS = ("paper", "coherence", "brandt")

NO_SHIFT = (Real(0), Real(0))
UNSCALED = Real(1)
CENTRE = (Real("1/2"), Real("1/2"))

_SWITCHES = {
    "transposed": ("when transposed", "when not transposed"),
    "endpoint": ("with a repeated end point", "without a repeated end point"),
    "cell_centres": ("at cell centres", "at cell corners"),
    "physical": ("with physical x and y", "with coordinates as fractions of the periods"),
    "conjugate_links": ("with the links conjugated", "with the links as they are"),
}
_PHRASES = {
    "field": "as the field {}",
    "columns": "as a table of {}",
    "variable": "with the values in {}",
    "shape": "when folded to the shape {}",
    "ghost": "without ghost cells, {} deep",
    "dimensions": "with the dimensions {}",
    "scale": "when multiplied by {}",
    "vacuum": "with the vacuum value {}",
    "charge": "with the charge {}",
    "box": "in the box {}",
    "find_zeros": "with the zeros fitted",
}


@dataclass(frozen=True)
class Conventions:
    """The keywords of `check` that say how to read the data. The defaults change nothing."""

    transposed: bool = False
    endpoint: bool = False
    cell_centres: bool = False
    origin: Pair = NO_SHIFT
    flux_sign: int = 1
    physical: bool = False
    units: str = "paper"
    scale: Real = UNSCALED
    vacuum: Real = UNSCALED
    charge: Real = UNSCALED
    conjugate_links: bool = False
    box: Box | None = None

    def __post_init__(self) -> None:
        for name in _SWITCHES:
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")
        if self.endpoint and self.cell_centres:
            raise InputError("cell centres include no end point: give one of the two options")
        if self.flux_sign not in (1, -1):
            raise InputError(f"the sign of the flux must be 1 or -1, not {self.flux_sign!r}")
        if not isinstance(self.units, str) or self.units not in UNITS:
            raise InputError(f"there are no units {self.units!r}: choose from {', '.join(UNITS)}")
        if not 1e-60 <= abs(float(self.scale)) <= 1e60:
            raise InputError(f"the size of the scale must be from 1e-60 to 1e60, not {self.scale}")
        for name, value in (("vacuum value", self.vacuum), ("charge", self.charge)):
            if not 1e-20 <= float(value) <= 1e20:
                remedy = ". For the other sign of B, give --flux-sign -1" * (name == "charge")
                raise InputError(f"the {name} must be from 1e-20 to 1e20, not {value}{remedy}")

    @cached_property
    def length(self) -> Real:
        """Our length over theirs, which is their photon's mass."""
        return Real(UNITS[self.units].length_squared).sqrt() * self.charge * self.vacuum

    def factor(self, field: str) -> Real:
        """Return their value of a field over ours. h and Taubes' u = ln(|φ|²/v²) have no unit.

        >>> print(Conventions(units="canonical", vacuum=Real(3)).factor("total_energy"))
        18
        """
        return _factor(field, self.units, self.vacuum, self.charge, self.flux_sign)

    def changes(self, other: Conventions | None = None) -> dict[str, Any]:
        """Return the keywords that turn `other`, or the defaults, into these conventions."""
        base = other or Conventions()
        mine = {field.name: getattr(self, field.name) for field in fields(self)}
        changed = {name: value for name, value in mine.items() if value != getattr(base, name)}
        if "origin" in changed:
            changed["origin"] = f"{self.origin[0]},{self.origin[1]}"
        for name in {"scale", "vacuum", "charge", "box"} & set(changed):
            changed[name] = str(changed[name])
        return changed


@lru_cache(maxsize=256)
def _factor(field: str, system: str, v: Real, e: Real, sign: int) -> Real:
    units = UNITS[system]
    if field == "B":
        return Real(units.field_squared).sqrt() * sign * e * v * v * (e if units.absorbs else 1)
    if field in ("J1", "J2"):
        return Real(units.current_squared).sqrt() * sign * e * v * v * v
    if field == "energy_density":
        return Real(units.energy_squared).sqrt() * e * e * v * v * v * v
    if field == "total_energy":
        return Real(units.energy_squared).sqrt() / units.length_squared * v * v
    return v * v if field == "phi2" else v if field in ("absphi", "phi", "lattice") else UNSCALED


def in_words(keywords: dict[str, Any]) -> str:
    """Describe keywords of `check`.

    >>> in_words({"transposed": True, "units": "brandt"})
    "when transposed and in Brandt's units"
    """
    phrases = [_phrase(name, value) for name, value in keywords.items()]
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def _phrase(name: str, value: Any) -> str:
    if name in _SWITCHES:
        flag = "--" + name.replace("_", "-")
        return _SWITCHES[name][0] if value else f"{_SWITCHES[name][1]} (without {flag})"
    if name == "origin":
        return f"with the origin at ({value.replace(',', ', ')})"
    if name == "flux_sign":
        return f"with {'positive' if value > 0 else 'negative'} flux"
    if name == "units":
        return f"in {UNITS[value].label}"
    if name == "select":
        return " and ".join(_selected(*item) for item in value.items())
    if name == "border":
        return "with x and y in its first " + (
            "two rows" if value == "row,row" else value.replace(",", " and ")
        )
    if name == "columns" and value == "matrix":
        return "as a matrix"
    return _PHRASES[name].format(value)


def _selected(dimension: str, pick: object) -> str:
    if "," in str(pick):
        return f"with Re and Im at {dimension} = {pick}"
    if ":" in str(pick):
        return f"without the {'first' if pick == '1:' else 'last'} entry along {dimension}"
    return f"at index {pick} of {dimension}"


def as_options(keywords: dict[str, Any]) -> str:
    """Spell keywords of `check` as options of the command.

    >>> as_options({"transposed": False, "origin": "0.5,0.5"})
    '--no-transposed --origin 0.5,0.5'
    """
    flags = {"--" + name.replace("_", "-"): value for name, value in keywords.items()}
    picks = flags.pop("--select", {})
    added = [f"--select {shlex.quote(f'{name}={pick}')}" for name, pick in picks.items()]
    for flag, value in flags.items():
        if isinstance(value, bool):
            added.append(flag if value else f"--no-{flag[2:]}")
        else:
            added.append(f"{flag} {shlex.quote(str(value))}")
    return " ".join(added)
