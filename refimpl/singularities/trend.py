"""The root test, with honest error bars: a rough radius that needs only a few orders."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from refimpl.singularities.sequences import Floats, Sequences

LEAST_ORDER = 8

_VISIBLE = 1e-9  # smaller relative errors leave no trace in an approximant
_POWER = 1.5  # a fold's coefficients fall as k^−3/2 beside their exponential growth
_SLACK = 2.5  # ln of the factor by which another power, or a beat, can change the late terms


@dataclass(frozen=True)
class Trend:
    """The radius that the coefficients' growth suggests, its range, and that of their errors."""

    radius: float
    least: float
    most: float
    of_errors: float


def trend_of(sequences: Sequences) -> Trend:
    """Compare the last quarter of the orders with the second quarter."""
    order, scale = sequences.order, sequences.scale
    if order < LEAST_ORDER:
        return Trend(1, 0, math.inf, math.inf)
    gap, weights = order // 2, np.arange(1, order + 1) ** _POWER

    def radius(sizes: Floats) -> float:
        peaks = np.abs(sizes).max(axis=0)
        early, late = peaks[order // 4 : order - gap].max(), peaks[order // 4 + gap :].max()
        return float(scale * (early / late) ** (1 / gap)) if early and late else math.inf

    middle, slack = radius(sequences.values * weights), math.exp(_SLACK / gap)
    late_errors, late_values = (
        np.abs(a[:, -gap // 2 :]).max() for a in (sequences.errors, sequences.values)
    )
    of_errors = radius(sequences.errors) if late_errors > _VISIBLE * late_values else math.inf
    return Trend(middle, middle / slack, middle * slack, of_errors)
