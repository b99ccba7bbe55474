"""Reading a job: from TOML, through defaults and ranges, to a list of named cases."""

from __future__ import annotations

import codecs
import os
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from refimpl._version import __version__
from refimpl.errors import InputError, LimitError
from refimpl.files import PathLike
from refimpl.sweeps import axes, names
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.settings import Settings, expanded, inherit, require_keys, within

VERSION = 1
MAX_BYTES = 1_000_000


def read_job(job: PathLike | Settings) -> list[SweepCase]:
    """Return the cases of a TOML file, or of a mapping of the same form, in the order written."""
    if isinstance(job, Mapping):
        return _cases(job)
    if not isinstance(job, str | os.PathLike):
        raise InputError(f"a job is a TOML file's name or a dict, not {type(job).__name__}")
    document = _parse(os.fspath(job))
    with within(os.fspath(job)):
        return _cases(document)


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
    require_keys(defaults, also=("version", "case"))
    entries = document.get("case", [{}])
    entries = [entries] if isinstance(entries, Mapping) else entries
    if not isinstance(entries, list) or not all(isinstance(e, Mapping) for e in entries):
        raise InputError("start each case with a line [[case]], and put its keys below that")
    if not entries or not (defaults or "case" in document):
        raise InputError("the job has no case: docs/sweeps.md has an example")
    axes.require_few(len(entries))
    cases: list[SweepCase] = []
    for position, entry in enumerate(entries, 1):
        with within(f"case {position}"):
            require_keys(entry)
            stem = names.checked(defaults.get("name", "case"))
            unnamed = stem if len(entries) == 1 else f"{stem}{position}"
            name = names.checked(entry["name"]) if "name" in entry else unnamed
            cases += expanded(name, inherit(defaults, entry), len(cases))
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


def _require_distinct(cases: list[SweepCase]) -> None:
    seen = set()
    for case in cases:
        if (folded := case.name.casefold()) in seen:  # as some file systems compare names
            raise InputError(
                f"two cases would be stored as {case.file_name}: give each [[case]] its own name, "
                "and list no value twice"
            )
        seen.add(folded)
