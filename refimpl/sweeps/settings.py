"""The keys of one [[case]]: which it may have, which defaults reach it, and the cases it makes."""

from __future__ import annotations

import difflib
import itertools
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from refimpl.errors import InputError, LimitError
from refimpl.problem import as_complex, as_pair
from refimpl.sweeps import axes, names
from refimpl.sweeps.case import PLACEMENTS, SHAPES, WHOLE_KEYS, SweepCase, kind_of
from refimpl.sweeps.kinds import KINDS, Kind, kind_named

Settings = Mapping[str, Any]

_NUMBERS = ("flux", "aspect", "angle", "separation", "distance", "epsilon", "area", *WHOLE_KEYS[1:])
#: What one pair of each list is called, and its two coordinates.
_PAIRS = {
    "zeros": ("zero", "u", "v"),
    "coefficients": ("coefficient", "re", "im"),
    "offsets": ("offset", "x", "y"),
    "at": ("at", "u", "v"),
    "periods": ("period", "x", "y"),
}
_KEYS = ("name", "kind", *_NUMBERS, "modulus", *_PAIRS, "method", "plane")
_WAYS_TO_A_SHAPE = ({"aspect", "angle"}, {"modulus"}, {"periods"})
_OF_EVERY_KIND = {"name", "kind", "flux", "digits", *SHAPES, *PLACEMENTS}
_OF_A_TORUS = {*SHAPES, "zeros", "coefficients", "separation"}
_ALTERNATIVES = (PLACEMENTS, ("epsilon", "area"))
#: Where a case is computed. Of several defaults, the first that its kind can use holds.
_SIZES = ("plane", "epsilon", "area", "order")


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put the place before the message of any refusal."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise type(error)(f"{place}: {error}") from None


def require_keys(settings: Settings, also: tuple[str, ...] = ()) -> None:
    """Refuse an unknown key, and keys that cannot stand together."""
    known = (*_KEYS, *also)
    for key in settings:
        if key not in known:
            close = difflib.get_close_matches(str(key)[:40].lower(), known, n=1)
            remedy = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"
            raise InputError(f"there is no key {str(key)[:40]!r} here: {remedy}")
    for group in _ALTERNATIVES:
        if len(given := [key for key in group if key in settings]) > 1:
            raise InputError(f"{' and '.join(given)} say the same thing: give only one of them")
    if not isinstance(settings.get("plane", False), bool):
        raise InputError("write plane = true, without quotes, or leave it out")
    if settings.get("plane") and settings.keys() & {"epsilon", "area"}:
        raise InputError("the plane has no epsilon or area: give one of them, or plane = true")


def inherit(defaults: Settings, entry: Settings) -> dict[str, Any]:
    """Add to a case each default that it can use and does not itself replace."""
    replaced = {key for group in _ALTERNATIVES if entry.keys() & group for key in group}
    replaced |= {"plane"} if entry.keys() & _SIZES else set()
    replaced |= {"plane", "epsilon", "area"} if "periods" in entry else set()
    for way in _WAYS_TO_A_SHAPE:
        replaced |= set(SHAPES) - way if entry.keys() & way else set()
    merged = {key: defaults[key] for key in defaults.keys() - replaced} | dict(entry)
    if merged.get("plane") is False:
        del merged["plane"]
    own = (entry.keys() & merged.keys()) | (merged.keys() & {"plane"})
    name = kind_of(merged)
    kind = kind_named(name)
    what, usable = f"a case of the kind {name!r}", {*_OF_EVERY_KIND, *kind.options}
    if kind.methods:
        if entry and "method" not in entry and _is_anothers(merged.get("method"), kind):
            del merged["method"]
        method = merged.setdefault("method", next(iter(kind.methods)))
        if method not in list(kind.methods):
            choice = " or ".join(kind.methods)
            raise InputError(f"a {name} has no method {str(method)[:40]!r}: choose {choice}")
        what, usable = (
            f"a {name} by the method {method!r}",
            {*usable, "method", *kind.methods[method]},
        )
    size = _size(name, kind, merged, own)
    if size == "plane":
        what, usable = f"{what} in the plane", usable - _OF_A_TORUS
        own |= merged.keys() & PLACEMENTS  # to drop these would move the vortices
    if stray := sorted(own - usable - {size}):
        raise InputError(f"{what} takes no {stray[0]!r}: {_remedy(stray[0], size)}")
    kept = {key: merged[key] for key in merged.keys() & {*usable, size} - {"name"}}
    return kept | ({"kind": name} if "periods" in kept else {})


def _is_anothers(method: Any, kind: Kind) -> bool:
    """Say whether a default method is meant for the cases of other kinds."""
    known = [each for name in KINDS for each in kind_named(name).methods]
    return method in known and method not in kind.methods


def _size(name: str, kind: Kind, merged: Settings, own: set[str]) -> str:
    """Return the key that says where a case is computed. Its own comes before a default."""
    given = [key for key in _SIZES if key in kind.needs and key in merged]
    has_area = "periods" in merged and "area" in kind.needs
    if has_area and not own & set(given) and ("periods" in own or not given):
        return "periods"
    if given:
        return min(given, key=lambda key: key not in own)
    if "kind" not in merged:
        raise InputError(
            "give an order for a series, an epsilon or an area for a solution, "
            f"or a kind: {', '.join(KINDS)}"
        )
    raise InputError(f"a case of the kind {name!r} needs the key {' or '.join(kind.needs)}")


def _remedy(stray: str, size: str) -> str:
    if size == "plane" and stray in PLACEMENTS:
        return "place the vortices by offsets, or by a distance"
    return (
        f"leave that out, or choose another kind ({', '.join(KINDS)}). Without the key kind, a "
        "case with epsilon or area is a solution, and one without is a series"
    )


def expanded(name: str, settings: Settings, so_far: int) -> Iterator[SweepCase]:
    """Yield a case for every combination of the values. `so_far` cases count towards the limit."""
    choices: dict[str, list[Any]] = {}
    layouts: dict[str, list[tuple[str, str]]] = {}
    varied: list[str] = []
    combinations = 1
    for key in filter(settings.__contains__, _KEYS):
        with within(key):
            parts = _coordinates(key, settings[key]) if key in _PAIRS else {key: settings[key]}
            for label, setting in parts.items():
                choices[label] = _choices(key, setting)
                varied += [label] * axes.is_axis(setting)
                combinations *= len(choices[label])
                axes.require_few(so_far + combinations)
        if key in _PAIRS:
            layouts[key] = list(zip(list(parts)[::2], list(parts)[1::2], strict=True))
    for combination in itertools.product(*choices.values()):
        value = dict(zip(choices, combination, strict=True))
        chosen = {key: value[key] for key in _KEYS if key in value}
        chosen |= {key: [[value[a], value[b]] for a, b in pairs] for key, pairs in layouts.items()}
        coordinates = {label: value[label] for label in varied if label not in _KEYS}
        yield SweepCase(names.with_values(name, {k: value[k] for k in varied}), chosen, coordinates)


def _choices(key: str, setting: Any) -> list[Any]:
    """Return the values of a key, or of one of its coordinates, as JSON data."""
    if key in _NUMBERS or key in _PAIRS:
        return [axes.whole(x) if key in WHOLE_KEYS else str(x) for x in axes.values(setting)]
    if key == "modulus":
        listed = setting if isinstance(setting, list | tuple) else [setting]
        if not listed or not all(isinstance(item, str | complex) for item in listed):
            raise InputError('give it in quotes, as in "2+i", or give a list of these')
        return [
            item if isinstance(item, str) else "{},{}".format(*as_complex(item, "the modulus"))
            for item in listed
        ]
    return [setting]


def _coordinates(key: str, setting: Any) -> dict[str, Any]:
    """Return the setting of each coordinate in a list of pairs, under a name like `zero2_u`."""
    if not isinstance(setting, list | tuple) or not setting:
        raise InputError('give a list of pairs, such as [[0.35, 0.5], [0.65, "1/2"]]')
    noun, *letters = _PAIRS[key]
    return {
        f"{noun}{position}_{letter}": part
        for position, item in enumerate(setting, 1)
        for letter, part in zip(letters, _pair(key, item), strict=True)
    }


def _pair(key: str, item: Any) -> tuple[Any, ...]:
    is_list = isinstance(item, list | tuple)
    # Two lists are more likely two pairs, in one bracket too many.
    if is_list and len(item) == 2 and not all(isinstance(part, list | tuple) for part in item):
        return tuple(item)
    if isinstance(item, str) and "," in item:
        return as_pair(item, "each entry")
    if key in ("offsets", "periods") and isinstance(item, str | complex):
        return as_complex(item, "each entry")
    if key == "coefficients" and not is_list:
        return item, 0
    raise InputError("each entry must be a pair in brackets of its own, as in [[0.35, 0.5]]")
