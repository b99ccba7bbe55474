"""Loading and verifying stored results. docs/tables.md describes the formats.

A result writes itself. To read it, each kind has a module `<kind>_table` here, with the same three
members: `VERSION`, `decode(document)` and `verify(result, progress)`.
"""

from __future__ import annotations

import pkgutil
from importlib import import_module
from types import ModuleType
from typing import Any

from refimpl.errors import BogomolnyError, ChecksumError, InputError
from refimpl.files import PathLike
from refimpl.storage.envelope import read_document
from refimpl.storage.verdict import Verdict

__all__ = ["Verdict", "load", "verify"]

_KINDS = {
    module.name.removesuffix("_table").replace("_", "-"): f"{__name__}.{module.name}"
    for module in pkgutil.iter_modules(__path__)
    if module.name.endswith("_table")
}


def _format(kind: str) -> ModuleType:
    return import_module(_KINDS[kind])


def _newest_version(kind: str) -> int:
    return int(_format(kind).VERSION) if kind in _KINDS else 0


def _read(path: PathLike) -> tuple[ModuleType, Any]:
    kind, document = read_document(path, _newest_version)
    try:
        return _format(kind), _format(kind).decode(document)
    except (BogomolnyError, LookupError, TypeError, ValueError, ArithmeticError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is damaged ({cause}): compute it again") from None


def load(path: PathLike) -> Any:
    """Read a stored result, whole, after checking its checksum.

    Parameters
    ----------
    path : str or path
        A JSON file from a result's `save`, or from a command's `-o`.

    Returns
    -------
    object
        The result, such as a `Series` or a `Solution`. A command's report is a dict.

    Raises
    ------
    InputError
        If the file is missing, damaged or newer than this release, or is an export, as .csv and
        .npz files are.
    LimitError
        If it would not fit in memory.

    Examples
    --------
    >>> import refimpl, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     refimpl.series(refimpl.Problem(), order=2, digits=8).save(f"{folder}/table.json")
    ...     refimpl.load(f"{folder}/table.json").order
    2
    """
    return _read(path)[1]


def verify(path: PathLike, *, progress: bool = False) -> Verdict:
    """Check a stored table's checksum, then compute it again and compare every value.

    Parameters
    ----------
    path : str or path
        A JSON file from a result's `save`.
    progress : bool
        Show a bar on standard error.

    Returns
    -------
    Verdict
        True if the table is intact and right. Its `reason` names the first wrong value.

    Raises
    ------
    InputError
        If the file cannot be read as a table, or is a report, which cannot be recomputed.

    Examples
    --------
    >>> import refimpl, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     refimpl.series(refimpl.Problem(), order=2, digits=8).save(f"{folder}/table.json")
    ...     refimpl.verify(f"{folder}/table.json").passed
    True
    """
    try:
        table_format, result = _read(path)
    except ChecksumError as error:
        return Verdict(passed=False, compared=0, reason=str(error))
    verdict: Verdict = table_format.verify(result, progress)
    return verdict
