"""A problem at one area, as the plain data that pictures take."""

from __future__ import annotations

from collections import Counter

import numpy as np

from refimpl import theta
from refimpl.drawing.region import Cell
from refimpl.problem import Problem, Real


def cell_of(problem: Problem, epsilon: Real) -> Cell:
    """Return the periods and the zeros in double precision."""
    periods = np.array([[float(x) for x in period] for period in problem.periods(epsilon)])
    zeros = Counter((float(u), float(v)) for u, v in theta.zeros(problem.at(epsilon), 6))
    return Cell(periods, zeros, float(epsilon), str(problem))
