"""The output folder. Only the process that runs the sweep touches it."""

from __future__ import annotations

import itertools
import os
import warnings
from pathlib import Path
from typing import Any

from refimpl.errors import BogomolnyError, InputError
from refimpl.files import atomic_write, require_writable, write_error
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.kinds import kind_named
from refimpl.tables import load


class Folder:
    """The tables at `path`. Nothing there is ever destroyed: what is in the way is renamed.

    `set_aside` lists the new name of each such file.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.set_aside: list[Path] = []

    def create(self) -> None:
        """Make the folder, or explain why nothing could be stored there."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except FileExistsError:
            raise InputError(f"{self.path} is a file: name a folder for the tables") from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(
                f"cannot make the folder {self.path}: {cause}. Choose another"
            ) from None
        if not os.access(self.path, os.W_OK):
            raise InputError(f"the folder {self.path} is read-only: choose another")

    def finished_table(self, case: SweepCase) -> Any | None:
        """Return the case's table if it is there, intact, and just what the case asks for."""
        path = self.path / case.file_name
        try:
            table = load(path) if os.path.isfile(path) else None
        except BogomolnyError:
            return None
        return table if table is not None and kind_named(case.kind).matches(case, table) else None

    def require_replaceable(self, name: str) -> None:
        """Refuse a name that is taken by a folder, a read-only file or the job itself."""
        path = self.path / name
        if os.path.exists(path) and not os.path.islink(path):
            require_writable(path)

    def store(self, case: SweepCase, content: bytes) -> Any:
        """Write a table, read it back, and return it."""
        path = self.path / case.file_name
        if os.path.islink(path):
            self.move_aside(path)
        with atomic_write(path) as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())  # the old table stays in place unless the new one fits
            if path.exists():
                self.move_aside(path)
        if not kind_named(case.kind).matches(case, table := load(path)):
            raise InputError(f"{path} is not the table that was asked for: please report this")
        return table

    def move_aside(self, path: Path) -> None:
        """Rename a file to the first free one of NAME.old, NAME.old2, …, and say so.

        A link is moved itself, so nothing is written through it.
        """
        names = (Path(f"{path}.old{n if n > 1 else ''}") for n in itertools.count(1))
        free = next(name for name in names if not os.path.lexists(name))
        try:
            os.rename(path, free)
        except OSError as error:
            raise write_error(free, error) from None
        self.set_aside.append(free)
        warnings.warn(f"the earlier {path} was set aside as {free.name}", stacklevel=1)
