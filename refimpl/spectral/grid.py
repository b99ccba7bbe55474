"""A box of modes, the grid that goes with it, and the transform between them.

The box |m_i| ≤ M_i goes with the grid of G_i = 2 M_i + 1 points, so grid values and modes determine
each other. Modes are kept in Hartley's real form H_m = Re f_m − Im f_m, for which
f = Σ H_m cas(2π m·x) with cas = cos + sin, and one routine transforms in both directions.
Both kinds of array have the shape (limb, orbit). See docs/proofs/spectral.md, section 4.
"""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import cache, cached_property

import numpy as np
from flint import arb, fmpq

from refimpl.precision import working_precision
from refimpl.problem import Mode
from refimpl.spectral.blas import Matrix, transform
from refimpl.spectral.lattice import Lattice
from refimpl.spectral.limbs import Format, Limbs
from refimpl.spectral.symmetry import NO_SYMMETRY, Orbits, Symmetry, character

#: Bits beyond the format's in which constants are evaluated; `nearest_integer` checks the outcome.
CONSTANT_GUARD_BITS = 128


@cache
def _reuse_scratch_memory() -> None:
    """Free one large block that was never touched.

    glibc's allocator then recycles smaller arrays, instead of returning each to the system and
    faulting its pages in again, which costs a fifth of the time. Elsewhere this does nothing.
    """
    np.empty(1 << 23, np.uint8)


class Grid:
    """Where functions live: a `lattice`, a `box` of modes, a format of `numbers` and a `symmetry`.

    If `centred`, the origin of the grid is the centroid of the zeros.
    """

    def __init__(
        self,
        lattice: Lattice,
        box: Mode,
        numbers: Format,
        symmetry: Symmetry = NO_SYMMETRY,
        centred: bool = False,
    ) -> None:
        if symmetry not in lattice.symmetries(box):
            raise ArithmeticError(f"the symmetry {symmetry.name!r} does not keep ξ and the box")
        _reuse_scratch_memory()
        self.lattice, self.box, self.numbers = lattice, box, numbers
        self.symmetry, self.centred = symmetry, centred
        self.sizes = (2 * box[0] + 1, 2 * box[1] + 1)
        self.points = self.sizes[0] * self.sizes[1]
        self.orbits = Orbits(symmetry, box)
        self._matrices: dict[tuple[int, int, int], Matrix] = {}

    @classmethod
    def of(cls, lattice: Lattice, box: Mode, bits: int, *, integer_bits: int = 18) -> Grid:
        """Return a grid with no symmetry, for numbers below 2^integer_bits in steps of 2^-bits."""
        return cls(lattice, box, Format.choose(integer_bits, bits, max(box) + 1))

    def precision(self) -> AbstractContextManager[None]:
        """Set FLINT's precision to one at which balls lose nothing against these numbers."""
        return working_precision(self.numbers.constant_bits + CONSTANT_GUARD_BITS)

    def ulp(self) -> arb:
        """Return the last place of the numbers."""
        return arb((1, -self.numbers.fraction_bits))

    def value_error(self) -> arb:
        """Bound the error of each value that `synthesise` gives (Lemma 4)."""
        return 8 * (max(self.sizes) + 1) * self.ulp()

    def transform_error(self) -> arb:
        """Bound the Wiener norm of the difference between a transform's input and its output.

        A mode is off by at most 16 ulps, and a grid value by at most 8 (G + 1). The Wiener norm of
        an interpolant is at most √(G1 G2) times its largest value.
        """
        return 16 * max(self.sizes) ** 2 * self.ulp()

    def modes(self) -> list[Mode]:
        """Return a mode of each orbit, in storage order."""
        return list(zip(*(indices.tolist() for indices in self.orbits.members), strict=True))

    def zeros(self) -> Limbs:
        """Return the limbs of the zero function."""
        return np.zeros((self.numbers.length, len(self.orbits)), np.int32)

    def analyse(self, values: Limbs) -> Limbs:
        """Return the modes of grid values."""
        return self._hartley(values, self.sizes)

    def synthesise(self, modes: Limbs) -> Limbs:
        """Return the grid values of modes."""
        return self._hartley(modes, (1, 1))

    @cached_property
    def half_inverse_xi(self) -> Limbs:
        """The constants 1/2ξ, and 0 for the mean."""
        with self.precision():
            a, b, c = (2 * entry for entry in self.lattice.xi_form())
            table = [
                1 / (a * (m1 * m1) + b * (m1 * m2) + c * (m2 * m2)) if m1 or m2 else arb(0)
                for m1, m2 in self.modes()
            ]
            return self.numbers.constants(table)

    def _hartley(self, data: Limbs, divisors: tuple[int, int]) -> Limbs:
        """Split into parts even or odd in each index, transform each by axes, and recombine.

        cas(α + β) = cos α cos β + cos α sin β + sin α cos β − sin α sin β.
        """
        numbers, sheets = self.numbers, self.symmetry.sheets
        on_sheets = self.orbits.on_sheets
        result = np.zeros((numbers.length, *on_sheets.shape), np.int32)
        # A smooth function fills only a corner of the box, and zeros need no multiplying.
        filled = np.asarray(data.any(axis=0))[on_sheets].any(axis=0)
        rows, columns = (np.flatnonzero(filled.any(axis=i)).max(initial=0) + 1 for i in (1, 0))
        data = data.take(on_sheets[:, :rows, :columns], axis=1)
        for parity in self.symmetry.parities:
            signs = [character(parity, sheet) for sheet in sheets]
            part = data[:, 0]
            if len(sheets) > 1:
                part = part.copy()
                for sheet, sign in enumerate(signs[1:], 1):
                    (np.add if sign > 0 else np.subtract)(part, data[:, sheet], out=part)
                part = numbers.carry(part)
            part = transform(numbers, self._matrix(0, parity[0], divisors[0] * len(sheets)), part)
            part = np.ascontiguousarray(part.transpose(0, 2, 1))
            part = transform(numbers, self._matrix(1, parity[1], divisors[1]), part)
            part = np.ascontiguousarray(part.transpose(0, 2, 1))
            for sheet, sign in enumerate(signs):
                combine = np.add if (sign > 0) != (parity == (1, 1)) else np.subtract
                combine(result[:, sheet], part, out=result[:, sheet])
        del data, part
        kept = result.reshape(numbers.length, -1).take(self.orbits.positions, axis=1)
        return numbers.carry(kept) if len(sheets) > 1 else kept

    def _matrix(self, axis: int, odd: int, divisor: int) -> Matrix:
        """Return weight_j · (cos or sin)(2π m j/G) / divisor, with weight 1 at j = 0, else 2."""
        size, steps = self.sizes[axis], np.arange(self.box[axis] + 1)
        if (size, odd, divisor) not in self._matrices:
            with self.precision():
                wave = arb.sin_pi_fmpq if odd else arb.cos_pi_fmpq
                entries = [2 * wave(fmpq(2 * j, size)) / divisor for j in range(len(steps))]
                mirrored = [-entry if odd else entry for entry in entries[:0:-1]]
                table = self.numbers.constants([*entries, *mirrored, entries[0] / 2])
            index = (np.outer(steps, steps) % size).astype(np.min_scalar_type(size))
            index[:, 0] = size
            self._matrices[size, odd, divisor] = Matrix(table, index, self.box[1 - axis] + 1)
        return self._matrices[size, odd, divisor]
