"""A real trigonometric polynomial in fixed point, as grid `Values` or as `Modes`, with operators.

These carry no error. Sums and multiples by small whole numbers are exact, a product of values or a
quotient by a whole number is within one ulp, and any other product is within two. A ball that is
used as a number stands for its midpoint. `Function` keeps the books.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self, TypeAlias

import numpy as np
from flint import arb
from numpy.typing import NDArray

from refimpl.precision import to_fraction
from refimpl.spectral import blas, exponential
from refimpl.spectral.grid import Grid
from refimpl.spectral.limbs import Floats, Limbs, nearest_integer, significant
from refimpl.spectral.spectrum import Array, resized

Scalar: TypeAlias = "int | float | Fraction | arb"

_SMALL = 1 << 31
_PIECE_BYTES = 1 << 25


def _exactly(number: Scalar) -> Fraction:
    if isinstance(number, arb) and not number.is_finite():
        raise OverflowError("a number is not finite")
    return to_fraction(number) if isinstance(number, arb) else Fraction(number)


@dataclass(frozen=True, eq=False, repr=False)
class _Polynomial:
    """The linear operations, which are the same for values and for modes."""

    grid: Grid
    limbs: Limbs

    __array_ufunc__ = None  # so that a NumPy number on the left defers to these operators

    @classmethod
    def zero(cls, grid: Grid) -> Self:
        """Return the zero function."""
        return cls(grid, grid.zeros())

    def _carried(self, sums: NDArray[Any]) -> Self:
        return type(self)(self.grid, self.grid.numbers.carry(sums))

    def _constant(self, limbs: Limbs) -> Limbs:
        """Return the limbs of the constant function that has this value."""
        raise NotImplementedError

    def _operand(self, other: Self | Scalar) -> Limbs:
        if isinstance(other, _Polynomial):
            if other.grid is not self.grid or type(other) is not type(self):
                raise TypeError("only functions of one kind, on one grid, can be combined")
            return other.limbs
        numbers = self.grid.numbers
        ulps = round(_exactly(other) * (1 << numbers.fraction_bits))
        return self._constant(numbers.from_integers([ulps]))

    def __add__(self, other: Self | Scalar) -> Self:
        return self._carried(self.limbs + self._operand(other))

    def __radd__(self, other: Scalar) -> Self:
        return self + other

    def __sub__(self, other: Self | Scalar) -> Self:
        return self._carried(self.limbs - self._operand(other))

    def __rsub__(self, other: Scalar) -> Self:
        return self._carried(self._operand(other) - self.limbs)

    def __neg__(self) -> Self:
        return self._carried(-self.limbs)

    def __mul__(self, factor: Scalar) -> Self:
        numbers = self.grid.numbers
        if isinstance(factor, int) and abs(factor) < _SMALL:
            roomy = np.int32 if abs(factor) < 32 else np.int64
            return self._carried(np.multiply(self.limbs, factor, dtype=roomy))
        constant = numbers.long_integers([round(_exactly(factor) * (1 << numbers.constant_bits))])
        return type(self)(self.grid, numbers.scale(constant, self.limbs))

    def __rmul__(self, factor: Scalar) -> Self:
        return self * factor

    def __truediv__(self, divisor: Scalar) -> Self:
        if isinstance(divisor, int) and 0 < divisor < _SMALL:
            return type(self)(self.grid, self.grid.numbers.divide(self.limbs, divisor))
        return self * (1 / _exactly(divisor))

    def exponent(self) -> int:
        """Return e such that the largest entry is about 2^e, for use with `doubles`."""
        limbs, numbers = significant(self.limbs), self.grid.numbers
        size = int(abs(limbs[-1]).max()).bit_length()
        return size + numbers.width * (len(limbs) - 1) - numbers.fraction_bits


class Values(_Polynomial):
    """The values of a function on a grid. Their products are taken point by point."""

    def _constant(self, limbs: Limbs) -> Limbs:
        return limbs

    def __mul__(self, factor: Values | Scalar) -> Values:
        if isinstance(factor, _Polynomial):
            return Values(self.grid, self.grid.numbers.multiply(self.limbs, self._operand(factor)))
        return super().__mul__(factor)

    def times_exp(self, exponent: Values) -> Values:
        """Return this times exp(exponent). The product must fit the numbers; exp need not."""
        limbs = exponential.times_exp(self.grid.numbers, self.limbs, self._operand(exponent))
        return Values(self.grid, limbs)

    def mean(self) -> Fraction:
        """Return the mean over the whole grid, to the nearest ulp."""
        grid = self.grid
        ulps = round(Fraction(grid.numbers.total(self.limbs, grid.orbits.sizes), grid.points))
        return Fraction(ulps, 1 << grid.numbers.fraction_bits)

    def modes(self) -> Modes:
        """Return the modes of the polynomial that has these values."""
        return Modes(self.grid, self.grid.analyse(self.limbs))

    def _unfolded(self, numbers: Floats) -> Floats:
        return numbers.take(np.fft.ifftshift(self.grid.orbits.numbers))

    def doubles(self, exponent: int = 0) -> Floats:
        """Return the values over 2^exponent, with entry [j1, j2] at (j1/G1, j2/G2)."""
        return self._unfolded(self.grid.numbers.to_doubles(self.limbs, exponent))

    def logarithms(self) -> Floats:
        """Return ln|values| like `doubles`, whatever their range. Zero counts as half an ulp."""
        numbers = self.grid.numbers
        sizes, tops = numbers.magnitudes(self.limbs)
        shifts = math.log(2) * numbers.width * (tops - numbers.fraction)
        return self._unfolded(np.log(np.maximum(sizes, 0.49)) + shifts)


class Modes(_Polynomial):
    """The modes of a function in a grid's box, in Hartley's form."""

    @classmethod
    def from_doubles(cls, grid: Grid, spectrum: Array, exponent: int = 0) -> Modes:
        """Round a spectrum times 2^exponent. It is cut to the box, and read once for each orbit."""
        half = resized(spectrum, grid.box)
        hartley = np.concatenate([(half.real + half.imag)[:0:-1, ::-1], half.real - half.imag])
        m1, m2 = grid.orbits.members
        chosen = hartley[m1 + grid.box[0], m2 + grid.box[1]]
        return cls(grid, grid.numbers.from_doubles(chosen, exponent))

    def doubles(self, exponent: int = 0) -> Array:
        """Return the spectrum over 2^exponent."""
        grid = self.grid
        hartley = grid.numbers.to_doubles(self.limbs, exponent)[grid.orbits.numbers]
        here, opposite = hartley[grid.box[0] :], hartley[grid.box[0] :: -1, ::-1]
        return np.asarray((opposite + here) / 2 + 0.5j * (opposite - here))

    def _constant(self, limbs: Limbs) -> Limbs:
        modes = self.grid.zeros()
        modes[:, :1] = limbs
        return modes

    def mean(self) -> Fraction:
        """Return the mode 0."""
        numbers = self.grid.numbers
        return Fraction(numbers.value(self.limbs[:, 0].tolist()), 1 << numbers.fraction_bits)

    def values(self) -> Values:
        """Return the values on the grid."""
        return Values(self.grid, self.grid.synthesise(self.limbs))

    def on(self, grid: Grid) -> Modes:
        """Cut or pad the box and the numbers, for a grid with the same symmetry and origin."""
        old, new = self.grid, grid
        if (old.symmetry, old.centred) != (new.symmetry, new.centred):
            raise TypeError("the grids differ in their symmetry or origin")
        (m1, m2), limbs = old.orbits.members, new.zeros()
        inside = np.flatnonzero((abs(m1) <= new.box[0]) & (abs(m2) <= new.box[1]))
        for part in new.numbers.chunks(len(inside)):
            kept = inside[part]
            converted = new.numbers.converted(old.numbers, self.limbs.take(kept, axis=1))
            limbs[:, new.orbits.of(m1[kept], m2[kept])] = converted
        return Modes(grid, limbs)

    def over_two_xi(self) -> Modes:
        """Divide each mode by 2ξ, and remove the mean."""
        return Modes(self.grid, self.grid.numbers.scale(self.grid.half_inverse_xi, self.limbs))

    def laplacian(self) -> Modes:
        """Return Δf, whose modes are −(1 − ε) ξ_m f_m."""
        with self.grid.precision():
            form = [-entry for entry in self.grid.lattice.laplacian_form()]
            return self._times_polynomial(form)

    def derivative(self, first: arb, second: arb) -> Modes:
        """Multiply the mode m by i (first · m1 + second · m2). The grid may have no symmetry."""
        if len(self.grid.symmetry.group) > 1:
            raise TypeError("a derivative has less symmetry than its function")
        product = self._times_polynomial([first.mid(), second.mid()])
        return Modes(self.grid, product.limbs.take(self.grid.orbits.opposites, axis=1))

    def _times_polynomial(self, coefficients: Sequence[arb]) -> Modes:
        """Multiply H_m by Σ_j coefficients[j] m1^(d − j) m2^j, where d is the degree."""
        numbers, degree = self.grid.numbers, len(coefficients) - 1
        if 3 * max(self.grid.box) ** degree >= 1 << min(3 * numbers.width, 36):
            raise ArithmeticError(f"the box is too large for {numbers}")
        # Two more limbs absorb the growth of the coefficients' rounding, and are then dropped.
        bits = numbers.constant_bits + 2 * numbers.width
        table = numbers.long_integers([nearest_integer(x, bits) for x in coefficients])
        room = max(len(table) + math.ceil(36 / numbers.width), 3)
        table = np.pad(table, ((0, room - len(table)), (0, 0)))
        result = np.empty_like(self.limbs)
        for part in numbers.chunks(result.shape[1]):
            m1, m2 = (index[part].astype(np.int64) for index in self.grid.orbits.members)
            sums = sum(table[:, j, None] * (m1 ** (degree - j) * m2**j) for j in range(degree + 1))
            symbol = numbers.carry(np.asarray(sums), 2, room - 2)
            result[:, part] = numbers.scale(symbol, self.limbs[:, part])
        return Modes(self.grid, result)


class History:
    """The grid values of a power series' terms so far, laid out for Cauchy products.

    The grid's numbers must keep sums of `capacity` products exact.
    """

    def __init__(self, grid: Grid, capacity: int, *, newest_first: bool = False) -> None:
        self._grid, self._newest_first, self._count = grid, newest_first, 0
        self._store = np.empty((len(grid.orbits), capacity, grid.numbers.length))
        self._checks = np.empty((len(grid.orbits), capacity), np.uint64)

    def append(self, values: Values) -> None:
        """Add the next term."""
        self._count += 1
        self.replace_newest(values)

    def replace_newest(self, values: Values) -> None:
        """Overwrite the last term added."""
        slot = -self._count if self._newest_first else self._count - 1
        # The first write makes the system supply all the pages. In pieces, Ctrl-C can get between.
        step = max(_PIECE_BYTES // self._store.strides[0], 1)
        for start in range(0, len(self._store), step):
            part = slice(start, start + step)
            self._store[part, slot] = values.limbs[:, part].T
            self._checks[part, slot] = blas.checksums(values.limbs[:, part])

    def convolve(self, other: History) -> Values:
        """Return first · newest + … + newest · first, within one ulp. `other` is newest first."""
        ours, theirs = np.s_[:, : self._count], np.s_[:, -other._count :]
        factors = self._store[ours], other._store[theirs], self._checks[ours], other._checks[theirs]
        return Values(self._grid, blas.inner_products(self._grid.numbers, *factors))
