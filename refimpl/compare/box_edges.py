"""Telling an error that comes from the edge of a box in the plane from one in the cores.

A box cuts off tails that fall as exp(−r). What that does falls off again toward the inside, so it
is largest on the edge. An error of the method is largest where the fields vary, in the cores.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from refimpl.compare.differences import Measurement
from refimpl.compare.placement import Reals
from refimpl.compare.reference import Reference
from refimpl.compare.shown_digits import short
from refimpl.plane_fields.embedding import plane_offsets

#: The edge is the band of this width inside the outline of the points.
EDGE_WIDTH = 1

_DIRECTIONS = 16


@dataclass(frozen=True)
class Regions:
    """The largest errors on the `edge` and in the `cores`, which lie `apart` by so much.

    `tail` is how far the true field on the edge still is from the vacuum's.
    """

    edge: float
    cores: float | None
    everywhere: float
    apart: float
    tail: float
    is_all_edge: bool

    @classmethod
    def of(cls, reference: Reference, measured: Measurement) -> Regions:
        """Split the points. The cores reach about as far as a vortex of the whole flux would."""
        x, y = np.broadcast_arrays(measured.u, measured.v, measured.errors)[:2]
        errors, depth = abs(measured.errors), _depth(x, y)
        distance = np.full(x.shape, np.inf)
        for a, b in set(plane_offsets(reference.problem)):
            distance = np.minimum(distance, np.hypot(x - float(a), y - float(b)))
        edge = depth <= EDGE_WIDTH
        cores = ~edge & (distance <= 1 + math.sqrt(reference.problem.flux))
        name = measured.samples.quantity.name
        vacuum = float(measured.conventions.factor(name)) * (name in ("phi", "absphi", "phi2"))
        return cls(
            float(errors[edge].max()),
            float(errors[cores].max()) if cores.any() else None,
            float(errors.max()),
            float(depth[cores].min()) - EDGE_WIDTH if cores.any() else 0,
            float(abs(measured.expected[edge] - vacuum).max()),
            bool(edge.all()),
        )

    def verdict(self, tolerance: float) -> str:
        """Say where the error of a failed check comes from."""
        edge, cores = self.edge, self.cores or 0
        if self.is_all_edge:
            return (
                "The points are too few, or their box too small, to tell its edge from the cores."
            )
        if self.everywhere > 2 * max(edge, cores):
            return "The error is largest between the cores and the edge of the box."
        if cores > edge:
            return f"The error is in the cores ({short(cores)}), so a larger box will not cure it."
        if cores > edge / 2 and self.apart > 1:
            return f"The error is as large in the cores ({short(cores)}) as on the edge of the box."
        found = f"The error comes from the edge of the box ({short(edge)})"
        if edge > 5 * self.tail:
            found += ", and the tails are too faint there to explain it: look at the boundary."
        else:
            found += (
                f", where the true field is still {short(self.tail)} from the vacuum: widen the "
                f"box by {math.ceil(math.log(max(edge / tolerance, 2)))} or more on each side."
            )
        if cores > max(tolerance, 10 * edge * math.exp(-self.apart)):
            found += f" That does not explain the error of {short(cores)} near the zeros."
        return found


def _depth(x: Reals, y: Reals) -> Reals:
    """Return each point's distance from the outline of them all. That of a line is its two ends."""
    depth, longest = np.full(x.shape, np.inf), math.hypot(np.ptp(x), np.ptp(y))
    for angle in np.arange(_DIRECTIONS) * math.pi / _DIRECTIONS:
        along = x * math.cos(angle) + y * math.sin(angle)
        if np.ptp(along) >= min(4 * EDGE_WIDTH, longest / 2):
            depth = np.minimum(depth, np.minimum(along - along.min(), along.max() - along))
    return depth
