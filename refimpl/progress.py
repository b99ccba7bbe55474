"""Forecasts and progress bars on standard error, for long runs."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Advance = Callable[[float], object]

_UNITS = (("days", 86_400), ("hours", 3600), ("minutes", 60))


def announce(show: bool, seconds: float, what: str) -> None:
    """Write a forecast of two minutes or more to standard error."""
    for name, size in _UNITS:
        if show and seconds >= 2 * size:
            count = float(f"{seconds / size:.2g}")
            print(f"Note: {what} should take roughly {count:.0f} {name}.", file=sys.stderr)
            return


def unreported(cost: float) -> None:
    """Stand in for a progress bar where there is none."""


@contextmanager
def meter(show: bool, total: float, label: str) -> Iterator[Advance]:
    """Yield a function to call with each finished step's share of `total`.

    Count in predicted cost, not in steps, so that the remaining time is believable.
    """
    bar = _Bar(total, label)
    try:
        yield bar.advance if show else unreported
    finally:
        bar.close()


class _Bar:
    """A bar that appears, and loads its library, only after a while.

    Its forecast rests on the pace from then on, which leaves out the warm-up.
    """

    def __init__(self, total: float, label: str) -> None:
        self._total, self._label, self._done = total, label, 0.0
        self._start = time.monotonic()
        self._bar: Any = None

    def advance(self, cost: float) -> None:
        cost = min(cost, self._total - self._done)
        self._done += cost
        spent = time.monotonic() - self._start
        if self._bar is not None:
            self._bar.set_postfix_str(f"{self._bar.format_interval(spent)} spent", refresh=False)
            self._bar.update(cost)
        elif spent > 1 and self._done < self._total:
            from tqdm import tqdm

            interval = 0.2 if sys.stderr.isatty() else 4
            self._bar = tqdm(
                total=self._total,
                initial=self._done,
                desc=self._label,
                bar_format="{desc}: {percentage:3.0f}%|{bar}| {remaining} left{postfix}",
                delay=max(1 + interval - spent, 0),
                mininterval=interval,
                miniters=0,
                smoothing=0,
                leave=False,
            )

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
