"""What the names in a file stand for: a field, a coordinate, an index or a time."""

from __future__ import annotations

import re
from dataclasses import dataclass

from refimpl.problem.field_names import FIELD_NAMES, field_named
from refimpl.readers import Labelled
from refimpl.readers.naming import keys


@dataclass(frozen=True)
class Quantity:
    """A field: its `name` and `symbol` in reports, and all its `names` in files."""

    name: str
    symbol: str
    names: tuple[str, ...]
    is_complex: bool = False


#: A file's names choose one of these only if it names no other field.
DERIVED = ("J1", "J2", "energy_density")
#: The fields that do not give |φ|² point by point.
OWN_BASE = ("h", *DERIVED)
_CHECKED = ("B", "phi2", "absphi", "phi", "h", "log_phi2", *DERIVED)

QUANTITIES = {
    field.key: Quantity(field.key, field.symbol, field.names, is_complex=field.name == "phi")
    for field in map(FIELD_NAMES.__getitem__, _CHECKED)
}
LATTICE = Quantity("lattice", "φ and the links", QUANTITIES["phi"].names, is_complex=True)
LINKS = tuple(
    Quantity(f"U{i}", f"U{i}", (f"U{i}", f"U{axis}", f"link{i}", f"link {axis}"), is_complex=True)
    for i, axis in ((1, "x"), (2, "y"))
)

NAMES_OF_FIELDS = tuple(name for quantity in QUANTITIES.values() for name in quantity.names)

#: Names that stand for whichever field is asked.
VALUES = ("value", "values", "field", "data")

FRACTIONS = ("u", "v")
LENGTHS = ("x", "y")
_SPELLINGS: tuple[str, ...] = (
    "{0}s",
    "{0}{0}",
    "{0}c",
    "{0}grid",
    "grid{0}",
    "{0}axis",
    "{0}pos",
    "pos{0}",
)
_SPELLINGS += ("{0}coord", "coord{0}", "coords{0}", "{0}coordinate", "coordinate{0}", "points{0}")
#: Arrays with a column for each coordinate.
POINT_LISTS = ("points", "coordinates", "coords", "nodes", "vertices", "xy")
#: Other names of x and y.
POSITIONS = (
    *((form.format("x"), form.format("y")) for form in _SPELLINGS),
    *((f"{name}0", f"{name}1") for name in (*POINT_LISTS, "x")),
    ("x1", "x2"),
)
INDICES = (("i", "j"), ("ix", "iy"), ("i1", "i2"), ("row", "column"), ("row", "col"))
COORDINATE_NAMES = frozenset(
    name for pair in (FRACTIONS, LENGTHS, *POSITIONS, *INDICES) for name in pair
)

TIMES = ("t", "time", "times", "simtime", "timestep", "step", "iter", "iteration", "frame")
#: The third coordinate of a box.
HEIGHTS = ("z", "zs", "iz", "points2", "coordinatez", "coordz", "x3")

_DIRECTION = re.compile(r"(?:n|i|num|dim|grid)?([xyzuv])(?:s|c|dim|index|idx|grid|axis|coord|pos)?")
_STAGGERED = re.compile(r"([xy])[a-w]")  # as xh and xq, for centres and corners
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_DIRECTIONS = {"x": 0, "u": 0, "i": 0, "x1": 0.5, "lon": 0, "x0": 0, "n1": 0}
_DIRECTIONS |= {"y": 1, "v": 1, "j": 1, "x2": 1, "lat": 1, "n2": 1, "z": 2, "x3": 2}
_DIRECTIONS |= {"ni": 0, "longitude": 0, "east": 0, "easting": 0}
_DIRECTIONS |= {"nj": 1, "latitude": 1, "north": 1, "northing": 1}


def quantities_named(name: object) -> list[Quantity]:
    """Return the field with this name or alias, or both components of the current."""
    if str(name).lower() in ("current", "j"):
        return [QUANTITIES["J1"], QUANTITIES["J2"]]
    if str(name).lower() == LATTICE.name:
        return [LATTICE]
    among = (*_CHECKED, "current", LATTICE.name, "total_energy", "series")
    return [QUANTITIES[field_named(name, among).key]]


def is_named(label: str, *names: str) -> bool:
    """Say whether a label is one of these plain names, with or without a unit."""
    return not keys(label).isdisjoint(names)


def direction(array: Labelled, dimension: str) -> float | None:
    """Return 0, 1 or 2 if the file says that a dimension runs along x, y or z."""
    scales = [scale for scale in array.coordinates if scale.dimensions == (dimension,)]
    declared = [str(scale.attributes.get("axis", "")) for scale in scales]
    for label in (*declared, dimension, *(scale.label for scale in scales)):
        for form in keys(label):
            spelled = _DIRECTION.fullmatch(form)
            if (found := _DIRECTIONS.get(spelled[1] if spelled else form)) is not None:
                return found
    for label in (dimension, *(scale.label for scale in scales)):  # as y_mid, or positionY
        words = [word.lower() for word in _WORDS.findall(label)]
        short = _STAGGERED.fullmatch(label.lower())
        said = {_DIRECTIONS[word] for word in words if word in _DIRECTIONS and word not in "ijuv"}
        if short or len(said) == 1:
            return _DIRECTIONS[short[1]] if short else said.pop()
    return None


def is_reversed(array: Labelled, first: str, second: str) -> bool:
    """Say whether the file declares that the `second` dimension comes before the `first`."""
    along, across = direction(array, first), direction(array, second)
    if along is None or across is None:
        return across == 0 or (along or 0) >= 1
    return across < along
