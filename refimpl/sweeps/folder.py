"""The output folder. Only the process that runs the sweep touches it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from refimpl.errors import BogomolnyError, InputError
from refimpl.files import atomic_write
from refimpl.sweeps.case import SweepCase
from refimpl.tables import load

SUMMARY = "summary.csv"


def create(folder: Path) -> None:
    """Make the folder, or explain why nothing could be stored there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise InputError(f"{folder} is a file: name a folder for the tables") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot make the folder {folder}: {cause}. Choose another") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"the folder {folder} is read-only: choose another")


def finished_table(folder: Path, case: SweepCase) -> Any | None:
    """Return the case's table if it is there, intact, and just what the case asks for."""
    path = folder / case.file_name
    try:
        table = load(path) if path.is_file() else None
    except BogomolnyError:
        return None
    return table if case.matches(table) else None


def store(folder: Path, case: SweepCase, content: bytes) -> Any:
    """Write a table, read it back, and return it."""
    path = folder / case.file_name
    if path.is_symlink() or path.is_file():
        set_aside(path)
    with atomic_write(path) as stream:
        stream.write(content)
    if not case.matches(table := load(path)):
        raise InputError(f"{path} is not the table that was asked for: please report this")
    return table


def set_aside(path: Path) -> None:
    """Rename a file to NAME.old. A link is moved itself, so nothing is written through it."""
    try:
        os.replace(path, f"{path}.old")
    except OSError as error:
        raise InputError(f"cannot replace {path}: {error.strerror}. Move it away") from None
