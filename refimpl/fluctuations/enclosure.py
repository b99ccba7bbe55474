"""The lowest eigenvalues of H from trial functions and a gap: docs/proofs/vibrations.md, section 3.

Rayleigh and Ritz bound them from above and Lehmann from below. The two bounds differ by the square
of the residual, however close together the eigenvalues are. Everything runs at FLINT's current
precision.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, combinations_with_replacement

import numpy as np
from flint import arb, arb_mat

from refimpl.errors import AccuracyError
from refimpl.precision import current_bits
from refimpl.spectral import Function

_MAX_SWEEPS = 20


@dataclass(frozen=True)
class TrialSpace:
    """Exact `vectors` x_j, nearly orthonormal, and `images` that enclose Ĥ x_j.

    The true H is within `distance` of Ĥ in norm.
    """

    vectors: Sequence[Function]
    images: Sequence[Function]
    distance: arb

    @cached_property
    def gram(self) -> arb_mat:
        """The means of x_i x_j."""
        return _symmetric(len(self.vectors), lambda i, j: self.vectors[i].inner(self.vectors[j]))

    @cached_property
    def projection(self) -> arb_mat:
        """The means of x_i Ĥ x_j."""
        return _symmetric(len(self.vectors), lambda i, j: self.vectors[i].inner(self.images[j]))

    @cached_property
    def residuals(self) -> list[Function]:
        """Each Ĥ x_j less a combination of the x_i, which leaves it nearly orthogonal to them."""
        weights = self.gram.mid().solve(self.projection.mid(), algorithm="approx")
        return [
            sum((x * -weights[i, j].mid() for i, x in enumerate(self.vectors)), image)
            for j, image in enumerate(self.images)
        ]

    @cached_property
    def squared_residual(self) -> arb:
        """Bound ‖R‖², where R is the part of Ĥ that leads out of the vectors' span."""
        least = 1 - _norm(self.gram - 1)
        sizes = (residual.root_mean_square() for residual in self.residuals)
        return sum((size * size for size in sizes), arb(0)) / least if least > 0 else arb.pos_inf()

    def eigenvalues(self, floor: arb, most: int) -> list[arb]:
        """Formula (5): enclose H's lowest eigenvalues, given that at `most` lie below `floor`."""
        upper = ritz_values(self.projection, self.gram)
        gap = floor - self.distance - upper[-1]
        if not (len(upper) == most and gap > 0 and self.squared_residual.is_finite()):
            raise AccuracyError(
                f"the {len(upper)} modes are not proved to be the lowest: one may be missing"
            )
        spread = arb(0, self.distance.upper())
        return [value.union(value - self.squared_residual / gap) + spread for value in upper]


def ritz_values(projection: arb_mat, gram: arb_mat) -> list[arb]:
    """Formula (6): enclose the eigenvalues of a symmetric pencil, ascending, with `gram` near 1."""
    root = 0 * gram + 1
    for _ in range(current_bits().bit_length()):  # Newton's iteration for gram^(−1/2)
        root = (root * (3 - root.transpose() * gram * root) / 2).mid()
    basis = (root * _eigenvectors(root.transpose() * projection * root)).mid()

    turned = basis.transpose() * projection * basis
    diagonal = [turned[i, i].mid() for i in range(gram.nrows())]
    for i, entry in enumerate(diagonal):
        turned[i, i] -= entry
    shift, stretch = _norm(turned), _norm(basis.transpose() * gram * basis - 1)
    return [(entry + arb(0, shift)) / (1 + arb(0, stretch)) for entry in sorted(diagonal)]


def _eigenvectors(matrix: arb_mat) -> arb_mat:
    """Diagonalise a symmetric matrix by Jacobi's rotations, down to the radii of its entries.

    It is nearly diagonal already, so one or two sweeps do: far less than a general solver's work.
    """
    size, entries = matrix.nrows(), matrix.entries()
    negligible = max(entry.rad() for entry in entries) + _norm(matrix) * arb(2) ** -current_bits()
    rows = np.array((0 * matrix + 1).tolist())
    for _ in range(_MAX_SWEEPS):
        turn = arb_mat(rows.tolist()).mid()
        work, rows = (
            np.array((turn * matrix.mid() * turn.transpose()).tolist()),
            np.array(turn.tolist()),
        )
        if all(abs(entry.mid()) < size * negligible for entry in work[np.triu_indices(size, 1)]):
            break
        for i, j in combinations(range(size), 2):
            if abs(off := work[i, j].mid()) > negligible:
                spread = (work[i, i] - work[j, j]).mid()
                angle = (2 * off / spread).atan() / 2 if spread else arb.pi() / 4
                sine, cosine = (part.mid() for part in angle.sin_cos())
                for table in (rows, work, work.T):
                    first, second = table[i], table[j]
                    table[i], table[j] = (
                        first * cosine + second * sine,
                        second * cosine - first * sine,
                    )
    return arb_mat(rows.T.tolist())


def _symmetric(size: int, entry: Callable[[int, int], arb]) -> arb_mat:
    matrix = arb_mat(size, size)
    for i, j in combinations_with_replacement(range(size), 2):
        matrix[i, j] = matrix[j, i] = entry(i, j)
    return matrix


def _norm(matrix: arb_mat) -> arb:
    """Bound the norm of a symmetric matrix by its largest row sum."""
    sums = (sum((entry.abs_upper() for entry in row), arb(0)) for row in matrix.tolist())
    return max(total.upper() for total in sums)
