"""The table of elements: one real matrix for each shell of modes with equal ξ."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from flint import acb, arb, fmpz, fmpz_mat
from mpmath.libmp.libmpf import to_fixed

from refimpl.landau import geometry
from refimpl.landau.fixed import Objects, objects, real_to_fixed, to_matrix
from refimpl.landau.laguerre import RadialArithmetic, RadialPart
from refimpl.precision import working_precision
from refimpl.problem import Mode, Problem
from refimpl.progress import Advance


@dataclass(frozen=True)
class Cutoffs:
    """Keep the levels n < `levels`, and the modes with ξ ≤ `xi`, or those in `box` if it is set.

    The contractions round to 2^-bits.
    """

    levels: int
    xi: float
    bits: int
    box: int | None = None


@dataclass(frozen=True)
class Shell:
    """The modes of one ξ, one from each orbit, with their κ̄."""

    xi: arb
    modes: list[Mode]
    steps: list[acb]


class Layout:
    """Which levels and modes a run holds, once the symmetry is used. Building it is cheap.

    The columns of a matrix are the occupied `levels`. Its `rows` are those and the levels just
    below, which the first Bogomolny equation needs.
    """

    def __init__(self, problem: Problem, cutoffs: Cutoffs) -> None:
        self.problem, self.cutoffs = problem, cutoffs
        with working_precision(2 * cutoffs.bits + 128):
            self.rotation = geometry.find_rotation(problem, keep_boxes=cutoffs.box is not None)
            self.shells = self._group(self._modes())
        self.levels = range(0, cutoffs.levels, self.rotation.fold)
        self.rows = rows_for(self.levels)

    def _modes(self) -> list[Mode]:
        if self.cutoffs.box is None:
            modes = geometry.modes_within(self.problem, self.cutoffs.xi)
        else:
            modes = geometry.modes_in_box(self.cutoffs.box)
        return [mode for mode in modes if mode == max(self.rotation.orbit(mode))]

    def _group(self, modes: list[Mode]) -> list[Shell]:
        first, second = geometry.mode_steps(self.problem)
        groups: dict[fmpz, list[tuple[Mode, acb]]] = defaultdict(list)
        for n1, n2 in modes:
            step = n1 * first + n2 * second
            groups[real_to_fixed(abs(step), self.cutoffs.bits + 32)].append(((n1, n2), step))
        return [
            Shell(abs(group[0][1]) ** 2, [mode for mode, _ in group], [step for _, step in group])
            for _, group in sorted(groups.items())
        ]


def rows_for(levels: range) -> list[int]:
    """Return the levels and the levels just below them, in order."""
    return sorted({*levels, *(level - 1 for level in levels[1:])})


class ShellTable:
    """The radial matrix of each of a layout's shells, in units of 2^-bits.

    No true element exceeds 1. `excess` counts the bits by which cancellation has broken that.
    """

    def __init__(self, layout: Layout, arithmetic: RadialArithmetic, advance: Advance) -> None:
        self.layout, self.bits, self.excess = layout, layout.cutoffs.bits, 0
        self._radial = RadialPart(layout.levels[-1] + 1, arithmetic)
        self._roots = objects(math.isqrt(n << 2 * self.bits) for n in layout.levels)
        self.matrices: list[fmpz_mat] = []
        for shell in layout.shells:
            elements = self._elements(shell.xi)
            self.excess = max(self.excess, np.abs(elements).max().bit_length() - self.bits - 1)
            self.matrices.append(to_matrix(elements))
            advance(1 / len(layout.shells))

    def _elements(self, xi: arb) -> Objects:
        stride, size = self.layout.rotation.fold, self._radial.levels
        full = np.zeros((size, size), dtype=object)
        for gap, wanted, values in self._radial.diagonals(xi, stride):
            units = objects(int(to_fixed(value, self.bits)) for value in values)
            n = np.array(wanted)
            full[n + gap, n], full[n, n + gap] = units, -units if gap % 2 else units
        if stride > 1:
            self._fill_rows_below(full, xi)
        return full[self.layout.rows, ::stride]

    def _fill_rows_below(self, full: Objects, xi: arb) -> None:
        """Use [a, D(α)] = α D(α), that is √ξ R_{m−1,n} = √m R_{m,n} − √n R_{m−1,n−1}.

        The right side lies on diagonals already computed, which saves computing the others.
        """
        stride, roots = self.layout.rotation.fold, self._roots
        below = slice(stride - 1, None, stride)
        rows = roots[1:, None] * full[stride::stride, ::stride]
        rows[:, 1:] -= roots[1:] * full[below, below]
        with working_precision(2 * self.bits):
            full[below, ::stride] = rows // int(real_to_fixed(xi.sqrt(), self.bits))
