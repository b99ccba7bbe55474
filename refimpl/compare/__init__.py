"""Judging someone else's numbers: how wrong they are, where, and why. See docs/checking.md.

The data passes through these modules in turn:

- `entry` takes the arguments, and `submission` holds a file with its declared `file_layout`.
- `positions` decides where the values lie, with `headings`, `choice`, `borders`, `bundle` and
  `slicing` as its steps, and `roles` and `scales` as its vocabulary. The result is `Samples`.
- `judge` has them placed on the torus (`placement`), compared in doubles (`differences`) and,
  where that leaves doubt, in high precision (`refinement`). It returns one of the `reports`.
- After a failure or a refusal, `diagnosis` tries the `doubts` about the layout and the
  `alternatives` to the `conventions`, each as one of its `candidates`. If none fits, there may
  still be `hints`.
- `unknown_zeros` fits the zeros, by way of `finding`, when they are not given.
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
