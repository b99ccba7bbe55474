"""The large torus that stands for the plane, and the bound on what that changes.

With every zero at least `margin` from the edge of a rectangular cell, u = ln|φ|² obeys

    0 ≤ u_plane − u_torus ≤ M inside the cell,        0 ≤ −u_plane ≤ M outside it,

where M falls as exp(−margin). It is known before anything is solved. docs/proofs/plane-fields.md
proves it, and its formulas are numbered as here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from flint import arb

from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_ASPECT, MAX_COORDINATE
from refimpl.precision import working_precision
from refimpl.problem import Pair, Problem, Real, require_problem
from refimpl.theta.determinant import multiplicities

_BOUND_BITS = 128


def plane_offsets(problem: Problem) -> tuple[Pair, ...]:
    """Return the positions (x, y) of a problem's zeros in the plane.

    Parameters
    ----------
    problem : Problem
        One with `offsets`, or with a flux alone, which puts every zero at the origin.

    Returns
    -------
    tuple of pairs of Real
        One position for each zero.

    Raises
    ------
    InputError
        If the problem says something that has a meaning only on a torus.

    Examples
    --------
    >>> plane_offsets(Problem(2))
    ((Real('0'), Real('0')), (Real('0'), Real('0')))
    """
    require_problem(problem)
    if problem.aspect != 1 or problem.angle != 90 or problem.area is not None:
        raise InputError("the plane has no periods: leave out the aspect, the angle and the like")
    if problem.offsets is not None:
        return problem.offsets
    if problem.zeros != Problem(problem.flux).zeros:
        raise InputError(
            "zeros and coefficients belong to a torus: in the plane, place each vortex with "
            "--offset X,Y (offsets=…)"
        )
    return ((Real(0), Real(0)),) * problem.flux


def distinct(offsets: Sequence[Pair]) -> dict[int, int]:
    """Map the first index of each distinct zero to the number of zeros there."""
    period = 4 * MAX_COORDINATE  # so that no two of them are a period apart
    return multiplicities([(x / period, y / period) for x, y in offsets])


def image_bound(flux: int, margin: arb) -> arb:
    """Formula (3): enclose M, which is infinite if the margin does not clear the cores."""
    with working_precision(_BOUND_BITS):
        core, distance = 1 + arb(1 + 4 * flux).sqrt(), margin.lower() - 1
        if not distance > core:
            return arb.pos_inf()
        # K0(distance)/K0(core) is at most this.
        decay = (core / distance).sqrt() * (core - distance).exp() / (1 - 1 / (8 * core))
        return 4 * flux * flux / core * decay / (1 - (-distance / 5).exp()) ** 2


def margin_for(flux: int, decimals: float, *, near_cores: bool = False) -> float:
    """Return the distance to leave between the zeros and the edge of the cell.

    Parameters
    ----------
    flux : int
        The number of zeros.
    decimals : float
        The torus is to change ln|φ|² by at most 10^-decimals.
    near_cores : bool
        Ask that only near the zeros, where the images are twice as far as the edge. This
        nearly halves the margin, but is an estimate. Without it, the bound is proved everywhere.

    Returns
    -------
    float
        The margin, for `embed`.

    Examples
    --------
    >>> round(margin_for(2, 12)), round(margin_for(2, 12, near_cores=True))
    (33, 19)
    """
    core = 1 + math.sqrt(1 + 4 * flux)
    margin = core + 2
    with working_precision(_BOUND_BITS):
        # M falls a little faster than exp(−margin), so each step comes closer.
        for _ in range(6):
            excess = float(image_bound(flux, arb(margin)).log()) + decimals * math.log(10)
            margin = max(margin + excess, core + 2)
    return (margin + core) / 2 if near_cores else margin + 0.01


@dataclass(frozen=True)
class Embedding:
    """Zeros at `offsets` in the plane, inside the rectangle with this `centre` and these `sides`.

    Solve `problem` at `area` to get the torus. Its zeros are in the order of the offsets.
    """

    offsets: tuple[Pair, ...]
    centre: Pair
    sides: tuple[int, int]

    @property
    def area(self) -> int:
        """The area of the cell."""
        return self.sides[0] * self.sides[1]

    @cached_property
    def problem(self) -> Problem:
        """The zeros on the torus."""
        zeros = [self.on_torus(offset) for offset in self.offsets]
        return Problem(aspect=Real(self.sides[1]) / self.sides[0], zeros=zeros)

    def on_torus(self, point: Pair) -> Pair:
        """Return the (u, v) of a point (x, y)."""
        u, v = (
            (x - middle) / side + Real("1/2")
            for x, middle, side in zip(point, self.centre, self.sides, strict=True)
        )
        return u, v

    def error(self) -> arb:
        """Enclose M, from the least distance between a zero and the edge."""
        return _images_of(self)


@lru_cache(maxsize=8)
def _images_of(cell: Embedding) -> arb:
    with working_precision(_BOUND_BITS):
        gaps = [
            (arb(side) / 2 - abs((x - middle).ball())).lower()
            for offset in cell.offsets
            for x, middle, side in zip(offset, cell.centre, cell.sides, strict=True)
        ]
    return image_bound(len(cell.offsets), min(gaps))


def embed(offsets: Sequence[Pair], margin: float) -> Embedding:
    """Put zeros in the middle of the least rectangle, with whole sides, that leaves a margin.

    Parameters
    ----------
    offsets : sequence of pairs of Real
        The zeros (x, y), as `plane_offsets` gives them.
    margin : float
        The least distance from a zero to the edge: see `margin_for`.

    Returns
    -------
    Embedding
        The torus. It keeps the mirror symmetries that the zeros have along the axes.

    Raises
    ------
    LimitError
        If the rectangle would be too thin for a torus.

    Examples
    --------
    >>> torus = embed(plane_offsets(Problem(offsets=[(-1, 0), (1, 0)])), 9)
    >>> torus.area, str(torus.problem)
    (360, 'flux 2, aspect 0.9, angle 90°, zeros (0.45, 0.5) (0.55, 0.5)')
    """
    ends = [(min(axis, key=float), max(axis, key=float)) for axis in zip(*offsets, strict=True)]
    x, y = (low if low == high else (low + high) / 2 for low, high in ends)
    width, height = (math.ceil(float(high) - float(low) + 2 * margin) for low, high in ends)
    if max(width, height) > MAX_ASPECT * min(width, height):
        raise LimitError("the zeros are too far apart for one torus: solve each group by itself")
    return Embedding(tuple(offsets), (x, y), (width, height))
