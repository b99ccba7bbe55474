"""The few real sequences of coefficients from which singularities are read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from refimpl.problem import Mode, Series

Floats = NDArray[np.float64]

_MODES = 3
_CANDIDATES = 24
_BRIDGE = 6
_NOISE = 1e-4


@dataclass(frozen=True)
class Sequences:
    """Row i holds c_k · scale^k for k = 1 … order, where c is A or a part of one mode of h.

    The scale keeps growing coefficients within a double's range. `errors` is scaled alike.
    """

    values: Floats
    errors: Floats
    scale: float

    @property
    def order(self) -> int:
        """The highest order held."""
        return int(self.values.shape[1])

    def reliable(self) -> Sequences:
        """Return the orders before errors first rival the recent coefficients of every row."""
        clear = (envelope(self.errors) <= _NOISE * envelope(self.values)).any(axis=0)
        order = self.order if clear.all() else int(clear.argmin())
        return Sequences(self.values[:, :order], self.errors[:, :order], self.scale)

    def clean_rows(self) -> list[Floats]:
        """Return the rows whose last orders are well above their errors."""
        sizes, noise = (envelope(array)[:, -1] for array in (self.values, self.errors))
        return list(self.values[(noise <= _NOISE * sizes) & (sizes > 0)])


def envelope(rows: Floats) -> Floats:
    """Return the largest modulus among each order and a few before it, to bridge sign changes."""
    padded = np.pad(np.abs(rows), ((0, 0), (_BRIDGE - 1, 0)))
    return np.asarray(sliding_window_view(padded, _BRIDGE, axis=1).max(axis=2))


def leading_parts(sizes: Mapping[Mode, tuple[float, float]]) -> list[tuple[Mode, int]]:
    """Choose the largest modes, one of each size, and the larger part (0 real, 1 imaginary).

    Modes of one size are images under a symmetry, and would only repeat each other's evidence.
    """
    chosen: list[tuple[Mode, int]] = []
    previous = math.inf
    for mode in sorted(sizes, key=lambda n: -math.hypot(*sizes[n]))[:_CANDIDATES]:
        re, im = sizes[mode]
        size = math.hypot(re, im)
        if len(chosen) < _MODES and size < previous * (1 - 1e-9):
            chosen.append((mode, int(abs(im) > abs(re))))
            previous = size
    return chosen


def from_series(series: Series) -> Sequences:
    """Read a table's sequences, whatever their size."""
    unit, terms = 10**series.digits, series.terms
    first = {mode: (re / unit, im / unit) for mode, (re, im) in terms[0].h.items()}
    exact = [[term.A.re.as_integer_ratio() for term in terms]]
    exact += [
        [(term.h.get(mode, (0, 0))[part], unit) for term in terms]
        for mode, part in leading_parts(first)
    ]
    signs = np.array([[(top > 0) - (top < 0) for top, _ in row] for row in exact])
    logs = np.array([[_log_ratio(*ratio) for ratio in row] for row in exact])
    h_errors = [_log_error(term.h_error) for term in terms]
    errors = np.array([[_log_error(term.A.radius) for term in terms], *[h_errors] * len(exact[1:])])
    orders = np.arange(1, series.order + 1)
    growth = max(0.0, float(logs[:, -8:].max()) / series.order)
    with np.errstate(over="ignore", under="ignore"):
        values, errors = (np.exp(array - growth * orders) for array in (logs, errors))
    return Sequences(signs * values, errors, math.exp(-growth))


def _log_ratio(top: int, bottom: int) -> float:
    """Return ln |top/bottom|, without losing the digits that long integers' logarithms share."""
    if not top:
        return -math.inf
    shift = top.bit_length() - bottom.bit_length()
    ratio = abs(top) / (bottom << shift) if shift > 0 else (abs(top) << -shift) / bottom
    return math.log(ratio) + shift * math.log(2)


def _log_error(error: Decimal) -> float:
    return (error.adjusted() + 1) * math.log(10) if error else -math.inf
