"""Judging someone else's numbers: how wrong they are, where, and why. See docs/checking.md."""

from refimpl.compare.entry import check
from refimpl.compare.reports import (
    Check,
    FieldCheck,
    Match,
    OrderError,
    ResolutionStudy,
    SeriesCheck,
    WorstPoint,
)
from refimpl.readers import Account

__all__ = [
    "Account",
    "Check",
    "FieldCheck",
    "Match",
    "OrderError",
    "ResolutionStudy",
    "SeriesCheck",
    "WorstPoint",
    "check",
]
