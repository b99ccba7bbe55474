"""Finding, verifying and regenerating the installed tables. The recipes are imported late."""

from __future__ import annotations

import difflib
import os
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

from refimpl.errors import ChecksumError, InputError, LimitError
from refimpl.files import PathLike, require_writable
from refimpl.golden.table import GoldenTable
from refimpl.storage.verdict import Verdict

if TYPE_CHECKING:
    from refimpl.golden.recipes.recipe import Recipe

MAX_BYTES = 20_000_000


def names() -> list[str]:
    """Return the name of every table.

    Returns
    -------
    list of str
        The names that `load`, `verify` and `regenerate` take.

    Examples
    --------
    >>> names()[:2]
    ['series-square', 'series-pair']
    """
    from refimpl.golden.catalogue import RECIPES

    return list(RECIPES)


def load(name: PathLike) -> GoldenTable:
    """Return the installed table of that name, or the one in a file, after checking its checksum.

    Parameters
    ----------
    name : str or path
        One of `names`, or an exported text file. A table's name wins over a file's: write
        "./plane" for a file called plane.

    Returns
    -------
    GoldenTable

    Raises
    ------
    InputError
        If there is no such table or file, or it is damaged.
    LimitError
        If the file is larger than any table.

    Examples
    --------
    >>> print(f"{load('plane').row(1)['core_slope']:.20f}")
    0.60328785458167785890
    """
    if name in names():
        try:
            content = (resources.files("refimpl.golden") / "data" / f"{name}.txt").read_bytes()
        except OSError:
            raise InputError(f"the table {name} is missing: reinstall the package") from None
        return GoldenTable._read(content, f"the table {name}")
    if not isinstance(name, str | os.PathLike) or not os.path.isfile(name):
        raise _unknown(name, "golden table or file")
    try:
        with open(name, "rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}. Check the file") from None
    if len(content) > MAX_BYTES:
        raise LimitError(f"{name} is larger than any golden table: check the name")
    return GoldenTable._read(content, os.fspath(name))


def verify(name: PathLike, *, full: bool = False, progress: bool = False) -> Verdict:
    """Check a table's checksum, and recompute a sample of it, or with `full` every digit.

    Parameters
    ----------
    name : str or path
        One of `names`, or an exported text file, which must also have the installed digits.
    full : bool
        Recompute every digit. The second methods are not run.
    progress : bool
        Show a long run's progress on standard error.

    Returns
    -------
    Verdict
        True if the table passed. Its `reason` says what was recomputed, or what is wrong.

    Raises
    ------
    InputError
        If there is no such table or file, or the file is not a golden table.

    Examples
    --------
    >>> verify("elements", full=True).passed
    True
    """
    from refimpl.golden.making import compare

    try:
        table = load(name)
    except ChecksumError as error:
        return Verdict(passed=False, compared=0, reason=str(error))
    if name in names() and table.name != name:
        return Verdict(passed=False, compared=0, reason=f"it holds {table.name}, not {name}")
    verdict = compare(table, recipe_of(table.name), full, progress)
    if verdict and not full and name not in names() and table.rows != load(table.name).rows:
        reason = f"its digits differ from the installed {table.name}: --full says which are right"
        return Verdict(passed=False, compared=verdict.compared, reason=reason)
    return verdict


def regenerate(name: str, folder: PathLike | None = None, *, progress: bool = False) -> GoldenTable:
    """Compute a table from nothing, run its second methods, and return it.

    Parameters
    ----------
    name : str
        One of `names`.
    folder : str or path, optional
        Where to write NAME.txt. Without it, nothing is written.
    progress : bool
        Show a long run's progress on standard error.

    Returns
    -------
    GoldenTable
        With its `confirmed` lines measured afresh.

    Raises
    ------
    InputError
        If there is no such table, or the folder cannot be written to.
    AccuracyError
        If a second method falls short.

    Examples
    --------
    >>> regenerate("elements") == load("elements")
    True
    """
    from refimpl.golden.making import make

    recipe = recipe_of(name)
    target = None if folder is None else file_in(folder, name)
    table = make(recipe, progress)
    if target is not None:
        table.save(target)
    return table


def recipe_of(name: str) -> Recipe:
    """Return the recipe of a table."""
    from refimpl.golden.catalogue import RECIPES

    if name not in names():
        raise _unknown(name, "golden table")
    return RECIPES[name]


def file_in(folder: PathLike, name: str, suffix: str = ".txt") -> Path:
    """Make a folder if need be, and return the path that a table has there."""
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError("name the folder that the tables should go to")
    try:
        os.makedirs(folder, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot make the folder {folder}: {cause}. Choose another") from None
    require_writable(path := Path(folder, name + suffix))
    return path


def _unknown(name: object, what: str) -> InputError:
    shown = str(name)[:200]
    close = difflib.get_close_matches(shown.lower(), names(), n=3)
    hint = f"Did you mean {' or '.join(close)}? " if close else ""
    return InputError(f"there is no {what} {shown!r}. {hint}`bogomolny golden list` names them all")
