"""Judging someone else's numbers: how wrong they are, where, and why. See docs/checking.md.

The data passes through these modules in turn:

- `entry` takes the arguments, and `submission` holds a file with its declared `file_layout`.
- `positions` decides where the values lie, with `headings`, `choice`, `borders` and `bundle` as its
  steps and `roles` as its vocabulary. The result is `Samples`.
- `judge` has them placed on the torus (`placement`), compared in doubles (`differences`) and,
  where that leaves doubt, in high precision (`refinement`). It returns one of the `reports`.
- After a failure or a refusal, `diagnosis` tries the `doubts` and the other `conventions`.
"""

from refimpl.compare.entry import check
from refimpl.compare.reports import (
    Check,
    EnergyCheck,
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
    "EnergyCheck",
    "FieldCheck",
    "Match",
    "OrderError",
    "ResolutionStudy",
    "SeriesCheck",
    "WorstPoint",
    "check",
]
