"""Explanations of a failure that no option stands for."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from refimpl.compare import lattices
from refimpl.compare.alternatives import NOISE
from refimpl.compare.differences import Measurement
from refimpl.compare.placement import Reals, resolution
from refimpl.compare.reference import Reference
from refimpl.compare.reports import Match
from refimpl.compare.shown_digits import short
from refimpl.problem import Real

NO_HINT = "None of the other conventions would match."

_FEWEST_POINTS = 12
_IMPROVEMENT_BY_AN_OFFSET = 30


def find_hints(reference: Reference, failed: Measurement) -> list[str]:
    """Return the most telling hint, if there is one."""
    samples = failed.samples
    if samples.links and (found := list(lattices.hints(reference, samples, failed.conventions))):
        return found
    hints = (
        hint
        for source in (_rounded_values, _rounded_coordinates, _wrong_offset, _wrong_area)
        for hint in source(reference, failed)
    )
    return [next(hints, NO_HINT)]


def _rounded_values(reference: Reference, failed: Measurement) -> Iterator[str]:
    values = failed.samples.values
    digits = values.digits() - (values.source.dtype.kind == "f")  # a float's last is partly noise
    if digits > 0 and failed.max_error * 10**digits <= 10 * Fraction(abs(failed.expected).max()):
        yield f"The values have only {digits} digits, and their rounding can explain the error."


def _rounded_coordinates(reference: Reference, failed: Measurement) -> Iterator[str]:
    if failed.samples.coordinates is None or reference.epsilon is None:
        return
    steps = resolution(failed.u, failed.v, failed.samples.size)
    offset = max(map(_distance_from_grid, (failed.u, failed.v), steps))
    if NOISE < offset < 1e-3 and failed.max_error < 4 * reference.steepness * offset:
        yield (
            f"The coordinates are up to {short(offset)} from a regular grid. If they were rounded, "
            "that can explain the error: write them in full."
        )


def _distance_from_grid(axis: Reals, steps: int) -> float:
    """Measure to the nearest corner or centre of a cell. Rounding can split off the end point."""
    lines = np.unique(axis)
    counts = (2 * count for count in {steps, max(steps - 1, 1)})
    return min(float(abs(lines * count - np.rint(lines * count)).max()) / count for count in counts)


def _wrong_offset(reference: Reference, failed: Measurement) -> Iterator[str]:
    errors = np.clip(failed.errors.ravel(), -1e100, 1e100)
    goal = min(abs(errors).max(), np.ptp(failed.expected)) / _IMPROVEMENT_BY_AN_OFFSET
    left = abs(errors - errors.mean()).max()
    if errors.size >= _FEWEST_POINTS and max(left, NOISE) <= goal and failed.max_error < 1e100:
        error = short(max(left, failed.slack.max()))
        yield f"It would match to {error} after adding {-errors.mean():.4g}."


def scale_hints(reference: Reference, failed: Measurement, match: Match) -> list[str]:
    """Warn that a factor was fitted, and say what it is if it is one over the area of a cell."""
    if "scale" not in match.keywords:
        return []
    scale, ((l1, _), (_, y2)) = match.keywords["scale"], reference.periods
    is_per_cell = abs(abs(float(Real(scale)) * float(l1 * y2)) / failed.samples.size - 1) < 1e-2
    meaning = " That is one over the area of a cell, as for a flux per plaquette." * is_per_cell
    return [
        f"The values fit when multiplied by {scale}.{meaning} The factor was fitted, and would "
        "hide an error in the normalisation: give your own."
    ]


def _wrong_area(reference: Reference, failed: Measurement) -> Iterator[str]:
    """The mean of |φ|² is exactly ε, so an error in the mean points to the area."""
    if reference.epsilon is None:
        return
    name = failed.samples.quantity.name
    errors = np.clip(failed.errors, -1e100, 1e100)
    steps = resolution(failed.u, failed.v, errors.size)
    if name not in ("phi2", "B") or math.prod(steps) != errors.size or min(steps) < 8:
        return
    if abs(errors.mean()) > max(abs(errors).max() / 4, NOISE):
        excess = (
            errors.mean() * (1 if name == "phi2" else -2) / float(failed.conventions.factor(name))
        )
        if not 0 < float(reference.epsilon) + excess < 1:
            yield "No solution has the mean of the data: look at their units and normalisation."
            return
        yield (
            f"The mean of the data is that of a solution at ε {'+' if excess > 0 else '−'} "
            f"{short(abs(excess))}. If a finer grid does not cure that, look at the area, "
            "the flux and the coupling."
        )
