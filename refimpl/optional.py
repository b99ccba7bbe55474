"""Importing a library that the package can be installed without."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from refimpl.errors import InputError


class MissingLibraryError(InputError, ImportError):
    """An optional library is needed. The message gives the command that installs it."""


def optional_library(module: str, purpose: str, extra: str = "formats") -> Any:
    """Import `module`, or say that `purpose` needs it and which `extra` installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        state = "is not installed" if error.name in (library, module) else f"fails ({error})"
        raise MissingLibraryError(
            f"{purpose} needs {library}, which {state}: pip install 'bogomolny-torus[{extra}]'"
        ) from None
