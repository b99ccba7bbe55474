"""The contractions of states and modes with the elements of U(k), in fixed point.

Each order's state is hit once by every U(k). The sums over orders are then products of those
images with thin matrices.
"""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from flint import acb, fmpz, fmpz_mat

from refimpl.landau import fixed, geometry
from refimpl.landau.fixed import Objects, objects
from refimpl.landau.shells import Cutoffs, ShellTable, rows_for


@dataclass(frozen=True)
class State:
    """One order c of the state: the bra ⟨c|, and matrices with a row U(k)|c⟩ for each mode.

    Their columns are the occupied levels, the levels just below them, and the lowest level.
    """

    bra: fmpz_mat
    on_levels: fmpz_mat
    below_levels: fmpz_mat
    on_lowest: fmpz_mat


class Operators:
    """The U(k) within `cutoffs`, which may be coarser than the table's.

    A state is an array of `acb` indexed by occupied level and s. A function of the modes is an
    array in the order of `modes`. Use it inside `working_precision`.
    """

    def __init__(self, table: ShellTable, cutoffs: Cutoffs) -> None:
        layout = table.layout
        self.flux, self.rotation = layout.problem.flux, layout.rotation
        self.levels = range(0, cutoffs.levels, layout.rotation.fold)
        self._table, self._bits, self._rows = table, cutoffs.bits, rows_for(self.levels)
        whole = cutoffs.xi >= layout.cutoffs.xi
        self._shells = [shell for shell in layout.shells if whole or shell.xi <= cutoffs.xi]
        self.modes = [mode for shell in self._shells for mode in shell.modes]
        self.steps = objects(step for shell in self._shells for step in shell.steps)
        self.xi = objects(shell.xi for shell in self._shells for _ in shell.modes)
        self._inward, self._outward = self._phases()

    def _phases(self) -> tuple[list[Objects], list[Objects]]:
        """Split each element's phase, exp(iθ(m − n)) with θ = arg κ̄, into a ket's and a bra's."""
        inward, outward = [], []
        for mode, step in zip(self.modes, self.steps, strict=True):
            turn = itertools.repeat(step / abs(step), self.levels[-1])
            powers = objects(itertools.accumulate(turn, operator.mul, initial=acb(1)))
            index = objects(geometry.index_phase(self.flux, mode, s) for s in range(self.flux))
            undo = np.conjugate(powers[self.levels])
            inward.append(fixed.to_fixed(np.outer(undo, index), self._bits))
            outward.append(fixed.to_fixed(powers[self._rows, None], self._bits))
        return inward, outward

    def state(self, coefficients: Objects) -> State:
        """Apply every U(k) to one order of the state."""
        units = fixed.to_fixed(coefficients, self._bits)
        images = np.empty((len(self.modes), len(self._rows), self.flux, 2), dtype=object)
        start = 0
        for shell, matrix in zip(self._shells, self._table.matrices, strict=False):
            members = range(start, start := start + len(shell.modes))
            for k, image in zip(members, self._apply(matrix, members, units), strict=True):
                images[k] = np.roll(image, self.modes[k][0], axis=1)
        on = np.searchsorted(self._rows, self.levels)
        parts = (images[:, on], images[:, on[1:] - 1], images[:, 0])
        return State(fixed.as_bra(units), *map(fixed.to_matrix, parts))

    def _apply(self, matrix: fmpz_mat, members: range, units: Objects) -> Iterable[Objects]:
        """Turn the state by each mode's phases, multiply all by the shell's matrix, turn back."""
        kets = np.full((matrix.ncols(), len(members), self.flux, 2), fmpz(0), dtype=object)
        for column, k in enumerate(members):
            kets[: len(units), column] = fixed.times(self._inward[k], units, self._bits)
        product = fixed.from_matrix(matrix * fixed.to_matrix(kets))[: len(self._rows)]
        product = product.reshape(len(self._rows), len(members), self.flux, 2)
        shift = self._bits + self._table.bits
        for column, k in enumerate(members):
            yield fixed.times(self._outward[k], product[:, column], shift)

    def weights(self, values: Objects) -> fmpz_mat:
        """Prepare a function of the modes for `combine`. A mode counts once for each image."""
        return fixed.as_weights(fixed.to_fixed(values * self.rotation.fold, self._bits))

    def expectation(self, pairs: Iterable[tuple[State, State]]) -> Objects:
        """Return Σ ⟨bra|U(k)|ket⟩ over the pairs (bra, ket), for each mode."""
        total = functools.reduce(operator.add, (ket.on_levels * bra.bra for bra, ket in pairs))
        return fixed.from_fixed(fixed.from_matrix(total), 2 * self._bits)

    def combine(self, pairs: Iterable[tuple[fmpz_mat, fmpz_mat]]) -> Objects:
        """Return Σ Σ_k f_k U(k)|c⟩ over the pairs (weights of f, images of c)."""
        total = functools.reduce(operator.add, (weights * images for weights, images in pairs))
        return fixed.from_fixed(fixed.weighted_sum(total), 2 * self._bits).reshape(-1, self.flux)
