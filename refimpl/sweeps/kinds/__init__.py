"""The kinds of case. Each is a module here with a `KIND`, and a job asks for it by that name.

Ranges, names, reruns, the summary and the cluster are the same for all. A module imports its
mathematics inside its functions, so that reading a job stays quick.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Any

from refimpl.errors import InputError
from refimpl.problem import Value
from refimpl.sweeps.case import SweepCase

KINDS = tuple(sorted(module.name for module in pkgutil.iter_modules(__path__)))


@dataclass(frozen=True)
class Kind:
    """What a sweep needs to know of one kind of result.

    Attributes
    ----------
    needs : tuple of str
        A case has just one of these keys, out of `plane`, `epsilon`, `area` and `order`.
    store : callable
        Computes a case, and saves it as JSON at the path.
    matches : callable
        Says whether a loaded result, of whatever type, is the one that `store` would save.
    values : callable
        Gives a result's numbers for the summary, by column. A complex one fills two columns.
    options : tuple of str
        The keys that it may have beside the problem and `digits`, out of `modes`, `count` and `at`.
    methods : mapping
        The further keys of each of its methods, if it has a choice. The first is the default.
    error : callable, optional
        Gives the summary's `error`, if that is to cover more than the `values`.
    digits : callable
        Gives the decimals that a case gets, if it has a default of its own.
    least_order : int
        The lowest `order` that a case may have.
    """

    needs: tuple[str, ...]
    store: Callable[[SweepCase, Path], None]
    matches: Callable[[SweepCase, Any], bool]
    values: Callable[[Any], Mapping[str, Value]]
    options: tuple[str, ...] = ()
    methods: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    error: Callable[[Any], Any] | None = None
    digits: Callable[[SweepCase], int] = attrgetter("digits")
    least_order: int = 1


def kind_named(name: object) -> Kind:
    """Return the kind of that name."""
    if name not in KINDS:
        raise InputError(f"there is no kind {str(name)[:40]!r}: choose from {', '.join(KINDS)}")
    kind: Kind = import_module(f"{__name__}.{name}").KIND
    return kind
