"""Exports for NumPy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from refimpl.files import PathLike, atomic_write
from refimpl.storage.envelope import PREFIX


def is_npz(path: PathLike) -> bool:
    """Say whether the name asks for NumPy arrays."""
    return str(path).lower().endswith(".npz")


def save_arrays(path: PathLike, kind: str, version: int, arrays: Mapping[str, Any]) -> None:
    """Write named arrays atomically, with the name and the version of their format."""
    labelled: dict[str, Any] = {**arrays, "format": PREFIX + kind, "version": version}
    with atomic_write(path) as stream:
        np.savez(stream, **labelled)
