"""Reading a job: from TOML, through defaults and ranges, to a list of named cases."""

from __future__ import annotations

import codecs
import difflib
import itertools
import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from refimpl._version import __version__
from refimpl.errors import InputError, LimitError
from refimpl.files import PathLike
from refimpl.problem import as_pair
from refimpl.sweeps import axes, names
from refimpl.sweeps.case import METHODS, PLACEMENTS, SweepCase

VERSION = 1
MAX_BYTES = 1_000_000

_WHOLE = ("flux", "order", "digits", "modes")
_NUMBERS = ("flux", "aspect", "angle", "separation", "distance", "epsilon", "area", *_WHOLE[1:])
_PAIRS = ("zeros", "coefficients", "offsets", "at")
_KEYS = ("name", *_NUMBERS, *_PAIRS, "method")
_ALTERNATIVES = (PLACEMENTS, ("epsilon", "area"))

Settings = Mapping[str, Any]


def read_job(job: PathLike | Settings) -> list[SweepCase]:
    """Return the cases of a TOML file, or of a mapping of the same form, in the order written."""
    if isinstance(job, Mapping):
        return _cases(job)
    if not isinstance(job, str | os.PathLike):
        raise InputError(f"a job is a TOML file's name or a dict, not {type(job).__name__}")
    document = _parse(os.fspath(job))
    with _within(os.fspath(job)):
        return _cases(document)


@contextmanager
def _within(place: str) -> Iterator[None]:
    """Put the place before the message of any refusal."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise type(error)(f"{place}: {error}") from None


def _parse(path: str) -> dict[str, Any]:
    try:
        with open(path, "rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot read {path}: {cause}. Check the name") from None
    if len(content) > MAX_BYTES:
        raise LimitError(f"{path} is past the limit of 1 MB: use ranges, or split the job")
    marked = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A byte of a legacy code page becomes U+FFFD: harmless in a comment, and refused elsewhere.
    text = content.decode("utf-16" if marked else "utf-8-sig", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not text: a job is a TOML file, saved as UTF-8")
    lines = re.split(r"\r\n?|\n", text)
    try:
        return tomllib.loads("\n".join(lines), parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {_explained(error, lines)}") from None


def _explained(error: Exception, lines: list[str]) -> str:
    if not isinstance(error, tomllib.TOMLDecodeError):
        return "a number is far too long, or brackets nest too deeply"
    place = re.search(r"at line (\d+)", str(error))
    line = lines[int(place[1]) - 1] if place else next(filter(None, reversed(lines)), "")
    return (
        f"{error}, in {line.strip()[:70]!r}. Write decimals with a point, like 0.5, and put text "
        'and expressions in straight quotes, like "1/3"'
    )


def _cases(document: Settings) -> list[SweepCase]:
    _require_version(document.get("version", VERSION))
    defaults = {key: value for key, value in document.items() if key not in ("version", "case")}
    _require_keys(defaults, also=("version", "case"))
    entries = document.get("case", [{}])
    entries = [entries] if isinstance(entries, Mapping) else entries
    if not isinstance(entries, list) or not all(isinstance(e, Mapping) for e in entries):
        raise InputError("start each case with a line [[case]], and put its keys below that")
    if not entries or not (defaults or "case" in document):
        raise InputError("the job has no case: docs/sweeps.md has an example")
    axes.require_few(len(entries))
    cases: list[SweepCase] = []
    for position, entry in enumerate(entries, 1):
        with _within(f"case {position}"):
            _require_keys(entry)
            stem = names.checked(defaults.get("name", "case"))
            unnamed = stem if len(entries) == 1 else f"{stem}{position}"
            name = names.checked(entry["name"]) if "name" in entry else unnamed
            cases += _expanded(name, _inherit(defaults, entry), len(cases))
    _require_distinct(cases)
    return cases


def _require_version(version: Any) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"the version must be a whole number: write version = {VERSION}")
    if version > VERSION:
        raise InputError(
            f"its version is newer than {VERSION}, the last that bogomolny-torus {__version__} "
            "reads: upgrade the package"
        )


def _require_keys(settings: Settings, also: tuple[str, ...] = ()) -> None:
    known = (*_KEYS, *also)
    for key in settings:
        if key not in known:
            close = difflib.get_close_matches(str(key)[:40].lower(), known, n=1)
            remedy = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(known)}"
            raise InputError(f"there is no key {str(key)[:40]!r} here: {remedy}")
    for group in _ALTERNATIVES:
        if len(given := [key for key in group if key in settings]) > 1:
            raise InputError(f"{' and '.join(given)} say the same thing: give only one of them")


def _inherit(defaults: Settings, entry: Settings) -> dict[str, Any]:
    """Add to a case each default that it can use and does not itself replace."""
    replaced = {key for group in _ALTERNATIVES if entry.keys() & group for key in group}
    merged = {key: defaults[key] for key in defaults.keys() - replaced} | dict(entry)
    kind = "solution" if merged.keys() & {"epsilon", "area"} else "series"
    other_kind = METHODS["series" if kind == "solution" else "solution"]
    if entry and "method" not in entry and merged.get("method") in other_kind:
        del merged["method"]
    if merged.setdefault("method", METHODS[kind][0]) not in METHODS[kind]:
        raise InputError(
            f"a {kind} has no method {str(merged['method'])[:40]!r}: "
            f"choose {' or '.join(METHODS[kind])}"
        )
    if kind == "series" and "order" not in merged:
        raise InputError("give an order for a series, or an epsilon or an area for a solution")
    unused = {"at"} if kind == "series" else {"modes"}
    unused |= {"order"} if merged["method"] == "newton" else set()
    if stray := sorted(unused & entry.keys()):
        raise InputError(
            f"a {kind} by the method {merged['method']!r} takes no {stray[0]!r}: a case with "
            "epsilon or area is a solution, and one without is a series"
        )
    return {key: merged[key] for key in merged.keys() - unused - {"name"}}


def _expanded(name: str, settings: Settings, so_far: int) -> Iterator[SweepCase]:
    """Yield a case for every combination of the values."""
    choices: dict[str, list[Any]] = {}
    for key in filter(settings.__contains__, _KEYS):
        with _within(key):
            choices[key] = _choices(key, settings[key])
    axes.require_few(so_far + math.prod(map(len, choices.values())))
    varied = [key for key in _NUMBERS if axes.is_axis(settings.get(key))]
    for combination in itertools.product(*choices.values()):
        chosen = dict(zip(choices, combination, strict=True))
        yield SweepCase(names.with_values(name, {key: chosen[key] for key in varied}), chosen)


def _choices(key: str, setting: Any) -> list[Any]:
    """Return a key's values as JSON data."""
    if key in _NUMBERS:
        return [axes.whole(x) if key in _WHOLE else str(x) for x in axes.values(setting)]
    if key not in _PAIRS:
        return [setting]
    if not isinstance(setting, list | tuple) or not setting:
        raise InputError('give a list of pairs, such as [[0.35, 0.5], [0.65, "1/2"]]')
    return [[_pair(key, item) for item in setting]]


def _pair(key: str, item: Any) -> list[str]:
    if isinstance(item, list | tuple) and len(item) == 2:
        return [str(axes.number(part)) for part in item]
    if isinstance(item, str) and "," in item:
        return [str(part) for part in as_pair(item, "each entry")]
    if key == "coefficients" and not isinstance(item, list | tuple):
        return [str(axes.number(item)), "0"]
    raise InputError("each entry must be a pair in brackets of its own, as in [[0.35, 0.5]]")


def _require_distinct(cases: list[SweepCase]) -> None:
    seen = set()
    for case in cases:
        if (folded := case.name.casefold()) in seen:  # as some file systems compare names
            raise InputError(
                f"two cases would be stored as {case.file_name}: give each [[case]] its own name, "
                "and list no value twice"
            )
        seen.add(folded)
