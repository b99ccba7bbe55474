"""The fields on a product of two lists of coordinates, such as a grid.

The formulas are those of `pointwise.py`, on arrays of balls. The sums over the modes of h and over
the terms of χ separate in u and v, so each is a product of ball matrices.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from refimpl.fields.pointwise import Balls, Evaluator, Site, complex_matrix, phases
from refimpl.problem import Real

# Past these sizes the points are quicker one at a time.
_LONGEST_SUM = 200  # the terms of χ on each side of the largest
_MOST_SKEWED = 8  # the box of modes in the given periods, over that in the reduced ones


def suits_sheets(evaluator: Evaluator) -> bool:
    """Say whether the sums are short in the problem's own periods."""
    (n1, n2), reach = _labels(evaluator), evaluator.reach
    box, reduced = (np.ptp(n1) + 1) * (np.ptp(n2) + 1), (reach[0] + 1) * (2 * reach[1] + 1)
    return bool(box <= _MOST_SKEWED * reduced and evaluator.level.sheet_reach() <= _LONGEST_SUM)


class Sheet(Site):
    """Enclosures at every (us[i], vs[j]), as arrays indexed [i, j]."""

    def __init__(
        self, evaluator: Evaluator, us: Sequence[Real], vs: Sequence[Real], gradient: bool
    ) -> None:
        first, second = (np.array([x.ball() for x in xs], dtype=object) for xs in (us, vs))
        place = first[:, None], second[None, :]
        super().__init__(evaluator, place, *_sums(evaluator, us, vs, gradient))

    @cached_property
    def _factors(self) -> tuple[Balls, Balls, Balls]:
        level, (us, vs) = self.whole.level, self.place
        value, weighted = level.sheet(us.ravel().tolist(), vs.ravel().tolist())
        amplitude = np.exp(level.sheet_logarithm(us, vs) + self.exponent * arb(0.5))
        derivative = weighted * (acb(0, 2 * arb.pi()) / self.whole.periods[0])
        return amplitude, _array(value), _array(derivative)


def _labels(evaluator: Evaluator) -> tuple[Balls, Balls]:
    """Return the mode n of each entry of `evaluator.modes`."""
    rows, columns = evaluator.reach
    m1, m2 = np.ogrid[: rows + 1, -columns : columns + 1]
    return evaluator.torus.given_mode(m1, m2)


def _sums(
    evaluator: Evaluator, us: Sequence[Real], vs: Sequence[Real], gradient: bool
) -> tuple[Balls, Balls | None]:
    """Return h = Re Σ h_n exp(2πi (n1 u + n2 v)), and ∇h = Re Σ i k_n h_n exp(…) if asked."""
    n1, n2 = _labels(evaluator)
    (rows, left), (columns, right) = _waves(us, n1), _waves(vs, n2)
    right = right.transpose()

    def total(weights: Balls, factor: acb) -> arb_mat:
        boxes = np.zeros((2, left.ncols(), right.nrows()), object)
        for box, part in zip(boxes, evaluator.modes, strict=True):
            np.add.at(box, (rows, columns), part * weights)
        lines = left * complex_matrix(*boxes) * (factor * evaluator.unit)
        real_part: arb_mat = lines.real * right.real - lines.imag * right.imag
        return real_part

    h = _array(total(1, acb(1)))
    if not gradient:
        return h, None
    along_u, along_v = (acb_mat(total(n.astype(object), acb(0, 1))) for n in (n1, n2))
    k1, k2 = (_wave_vector(evaluator, *n) for n in ((1, 0), (0, 1)))
    return h, _array(along_u * k1 + along_v * k2)


def _waves(coordinates: Sequence[Real], labels: Balls) -> tuple[Balls, acb_mat]:
    """Return each label's column, and exp(2πi n x) with a row for each coordinate x.

    If every x is a multiple of 1/N, labels that agree modulo N share a column.
    """
    fractions = [x.fraction for x in coordinates if x.fraction is not None]
    period = math.lcm(*(x.denominator for x in fractions))
    if len(fractions) == len(coordinates) and period <= np.ptp(labels):
        labels = (labels + period // 2) % period - period // 2
    distinct = np.arange(labels.min(), labels.max() + 1)
    highest = int(abs(distinct).max())
    waves: Balls = np.array([phases(x.ball(), highest) for x in coordinates], dtype=object)
    waves = waves[:, abs(distinct)]
    waves[:, distinct < 0] = np.conjugate(waves[:, distinct < 0])
    return labels - distinct[0], acb_mat(waves.tolist())


def _wave_vector(evaluator: Evaluator, n1: int, n2: int) -> acb:
    (m1, m2), (first, second) = evaluator.torus.reduced_mode(n1, n2), evaluator.wave_vectors
    return first * m1 + second * m2


def _array(matrix: arb_mat | acb_mat) -> Balls:
    entries = np.fromiter(matrix.entries(), object, matrix.nrows() * matrix.ncols())
    return entries.reshape(matrix.nrows(), -1)
