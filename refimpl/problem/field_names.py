"""The one table of the fields' names. Every function, option and file reader consults it."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

from refimpl.errors import InputError


@dataclass(frozen=True)
class FieldName:
    """A field: its unambiguous `name`, its `symbol` in reports, and the `aliases` also accepted."""

    name: str
    symbol: str
    meaning: str
    aliases: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """The name in reports and evaluators, where no coordinate can be mistaken for Taubes' u."""
        return "u" if self.name == "log_phi2" else self.name

    @property
    def names(self) -> tuple[str, ...]:
        """Every name of the field, the unambiguous one first."""
        return (self.name, *self.aliases)


FIELD_NAMES = {
    field.name: field
    for field in (
        FieldName("h", "h", "periodic function h, of mean zero"),
        FieldName("B", "B", "magnetic field", ("Bz", "magnetic field")),
        FieldName(
            "phi2",
            "|φ|²",
            "squared modulus of the Higgs field",
            ("|phi|2", "absphi2", "rho", "psi2", "|psi|2", "omega"),
        ),
        FieldName(
            "absphi", "|φ|", "modulus of the Higgs field", ("|phi|", "modphi", "|psi|", "abspsi")
        ),
        FieldName(
            "log_phi2",
            "Taubes' u",
            "logarithm of the squared modulus of the Higgs field",
            ("u", "taubes", "taubes u", "lnphi2"),
        ),
        FieldName("phi", "φ", "Higgs field", ("psi",)),
        FieldName("A1", "A1", "gauge potential along x", ("Ax",)),
        FieldName("A2", "A2", "gauge potential along y", ("Ay",)),
        FieldName("energy_density", "energy density", "energy density", ("energy",)),
        FieldName("J1", "J1", "supercurrent along x", ("Jx",)),
        FieldName("J2", "J2", "supercurrent along y", ("Jy",)),
    )
}


def _loosely(name: str) -> str:
    return re.sub(r"[\s_^-]", "", name).lower()


_SPELLINGS = {_loosely(name): field for field in FIELD_NAMES.values() for name in field.names}


def field_named(name: object, among: Collection[str] = tuple(FIELD_NAMES)) -> FieldName:
    """Return the field with this name or alias, whatever its case, spaces and underscores.

    `among` lists the fields that the caller can give, by their names or keys.

    >>> field_named("Taubes u").name
    'log_phi2'
    """
    field = _SPELLINGS.get(_loosely(name)) if isinstance(name, str) else None
    if field is None or not (field.name in among or field.key in among):
        raise InputError(f"there is no field {name!r:.40} here: choose from {', '.join(among)}")
    return field
