"""The wrapper of every stored result: its format, its version, its provenance and a checksum."""

from __future__ import annotations

import hashlib
import json
import os
import platform
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from refimpl._version import __version__
from refimpl.errors import ChecksumError, InputError
from refimpl.files import PathLike, atomic_write, warn_if_misnamed
from refimpl.limits import require_memory
from refimpl.storage.delimited import is_csv

PREFIX = "bogomolny-torus/"
REPORT_VERSION = 1
_BYTES_IN_MEMORY_PER_BYTE = 15
_SUFFIXES = "The suffixes that work are .json and .csv, and for the fields of `solve`, .npz and .nc"


def checksum(document: Mapping[str, Any]) -> str:
    """Return the SHA-256 of the compact, key-sorted ASCII JSON of all but the checksum itself."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return "sha256:" + hashlib.sha256(text.encode("ascii")).hexdigest()


def library_versions() -> dict[str, str]:
    """Return the versions of everything that had a hand in the digits."""
    from importlib.metadata import version

    libraries = {name: version(name) for name in ("python-flint", "mpmath", "gmpy2", "numpy")}
    return {"bogomolny-torus": __version__, "python": platform.python_version(), **libraries}


def write_document(path: PathLike, kind: str, version: int, body: Mapping[str, Any]) -> None:
    """Store `body` atomically, one row of a table to a line."""
    document = {
        "format": PREFIX + kind,
        "version": version,
        "libraries": library_versions(),
        **body,
    }
    document["checksum"] = checksum(document)
    with atomic_write(path) as stream:
        stream.writelines(piece.encode("ascii") for piece in json_pieces(document))
        stream.write(b"\n")
    warn_if_misnamed(path, "JSON", ".json", _SUFFIXES)


def write_report(path: PathLike, report: Mapping[str, Any]) -> None:
    """Store a command's JSON output. Its key "command" names its maker."""
    write_document(path, "report", REPORT_VERSION, report)


def json_pieces(data: Any, indent: str = "") -> Iterator[str]:
    """Yield JSON in which each innermost list or record has one line.

    An iterator is streamed as a list, with one line for each of its items.
    """
    inner = f"\n{indent} "
    if isinstance(data, Iterator):
        yield "["
        yield from (f"{',' * (i > 0)}{inner}{json.dumps(item)}" for i, item in enumerate(data))
        yield f"\n{indent}]"
    elif isinstance(data, dict) and _is_nested(data.values()):
        for position, (key, value) in enumerate(data.items()):
            yield f"{',' if position else '{'}{inner}{json.dumps(key)}: "
            yield from json_pieces(value, indent + " ")
        yield f"\n{indent}}}"
    elif isinstance(data, list | tuple) and _is_nested(data):
        for position, value in enumerate(data):
            yield f"{',' if position else '['}{inner}"
            yield from json_pieces(value, indent + " ")
        yield f"\n{indent}]"
    else:
        yield json.dumps(data)


def _is_nested(members: Iterable[Any]) -> bool:
    return any(isinstance(member, dict | list | tuple | Iterator) for member in members)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuse a repeated key, which another reader might resolve the other way."""
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("a key is repeated")
    return record


def _foreign_form(path: PathLike, start: bytes) -> str | None:
    """Say what a file is, if its first bytes show that it was never JSON."""
    if start.startswith(b"PK\x03\x04"):
        if _is_our_archive(path):
            return "an export of arrays, which numpy.load reads"
        return "a zip archive, as .npz files are"
    if start.startswith((b"\x93NUMPY", b"\x89HDF", b"MATLAB", b"CDF")):
        return "a file of arrays, which `check` reads"
    if is_csv(path) and b"," in start and b"{" not in start:
        return "an export in CSV"
    return "a text table, which `golden` or `check` may read" if start.startswith(b"#") else None


def _is_our_archive(path: PathLike) -> bool:
    import zipfile

    # Whatever a damaged archive raises, it cannot be shown to be ours.
    with suppress(Exception), zipfile.ZipFile(path) as archive, archive.open("format.npy") as label:
        return PREFIX.encode() in label.read(1024).replace(b"\0", b"")
    return False


def read_document(path: PathLike, newest: Callable[[str], int]) -> tuple[str, dict[str, Any]]:
    """Return a stored document and its kind. `newest` gives a kind's latest known version."""
    remedy = "compute it again, or restore it from a copy"
    try:
        size = os.path.getsize(path)
        with open(path, "rb") as stream:
            start = stream.read(min(size, 64))
            if form := _foreign_form(path, start):
                raise InputError(
                    f"{path} is {form}. Only a stored table can be loaded or verified: "
                    "make one with the option -o FILE.json"
                )
            needed = size * _BYTES_IN_MEMORY_PER_BYTE
            require_memory(needed, f"reading {path}", "use a smaller table")
            content = start + stream.read(size - len(start))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the name") from None
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged, or is not a JSON table ({error}): {remedy}") from None
    name = document.get("format") if isinstance(document, dict) else None
    if not isinstance(name, str) or not name.startswith(PREFIX):
        raise InputError(f"{path} is not a stored table: make one with the option -o FILE.json")
    kind, version = name.removeprefix(PREFIX), document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path} is damaged, as it has no valid format version: {remedy}")
    if version > newest(kind):
        raise InputError(
            f"{path} has format {name[:60]} version {version}, which is newer than "
            f"bogomolny-torus {__version__} reads: upgrade the package"
        )
    if document.get("checksum") != checksum(document):
        raise ChecksumError(f"{path} is damaged, as its checksum does not match: {remedy}")
    return kind, document
