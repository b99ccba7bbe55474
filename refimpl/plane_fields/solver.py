"""One call for any arrangement of vortices in the plane."""

from __future__ import annotations

import math

from refimpl.errors import LimitError
from refimpl.fields.solver import solve
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.plane_fields.embedding import distinct, embed, margin_for, plane_offsets
from refimpl.plane_fields.routes import LargeTorus, RadialVortex
from refimpl.plane_fields.solution import IMAGE_SHARE, PlaneSolution
from refimpl.plane_vortex import plane
from refimpl.problem import Problem

#: The most that the zeros may be apart, along x or along y.
MAX_SPAN = 500


def solve_plane(problem: Problem, digits: int = 16, *, progress: bool = False) -> PlaneSolution:
    """Solve for vortices in the plane, with a proved error of at most 10^-digits at every point.

    Coincident zeros give the radial vortex. Any others are solved on a torus so large that its
    images are proved not to matter. Its area grows as the square of the digits.

    Parameters
    ----------
    problem : Problem
        Its `offsets` are the zeros (x, y). With a flux alone, they are all at the origin.
    digits : int
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    PlaneSolution

    Raises
    ------
    InputError
        If the problem describes a torus.
    LimitError
        If the zeros are too far apart, or the digits too many, for memory.

    Examples
    --------
    >>> pair = solve_plane(Problem(offsets=[(-1, 0), (1, 0)]), digits=4)
    >>> print(f"{pair.at(0, 0).phi2:.3f}")
    0.052
    """
    offsets = plane_offsets(problem)
    digits = whole_number("digits", digits, 1, MAX_DIGITS * 3 // 4 - 3)
    if len(distinct(offsets)) == 1:
        # The potential divides by r, down to r = 10^(−digits/3).
        vortex = plane(len(offsets), digits + digits // 3 + 3, progress=progress)
        return PlaneSolution(RadialVortex(offsets, digits, vortex))
    span = max(max(map(float, axis)) - min(map(float, axis)) for axis in zip(*offsets, strict=True))
    if span > MAX_SPAN:
        raise LimitError(
            f"the zeros are too far apart for memory and time: they span {span:.6g}, and the limit "
            f"is {MAX_SPAN}. Such groups do not feel each other, so solve each by itself"
        )
    cell = embed(offsets, margin_for(len(offsets), digits + math.log10(IMAGE_SHARE)))
    try:
        torus = solve(cell.problem, None, digits + 1, area=cell.area, progress=progress)
    except LimitError as error:
        need = str(error).partition("would need")[2].partition("): ")[0]
        if not need:
            raise
        raise LimitError(
            f"these zeros to {digits} digits take a torus of {cell.sides[0]} × {cell.sides[1]}, "
            f"which would need{need}): ask for fewer digits, or, if the zeros are far apart, "
            "solve each group of them by itself"
        ) from None
    return PlaneSolution(LargeTorus(offsets, digits, cell, torus))
