"""Showing Samols' coefficients at the zeros, on a torus or in the plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from refimpl.cli.output import columns
from refimpl.errors import AccuracyError

#: Each coefficient of a core, with its name in text.
CORE_LABELS = {"a": "Samols' a", "b": "Samols' b", "slope": "core slope"}


def cores_or_warning(solution: Any) -> Sequence[Any]:
    """Return the cores, or warn that they are left out."""
    try:
        return list(solution.cores)
    except AccuracyError as error:
        click.echo(f"Warning: Samols' coefficients are left out, because {error}", err=True)
        return ()


def core_block(core: Any, place: str) -> str:
    """Describe the zero at `place`."""
    title = f"Zero at ({place})"
    title += f", of multiplicity {core.multiplicity}" * (core.multiplicity > 1)
    lines = [(f"  {label}", getattr(core, name)) for name, label in CORE_LABELS.items()]
    return f"{title}\n{columns(lines)}"
