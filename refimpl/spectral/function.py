"""Ball arithmetic for real periodic functions: docs/proofs/spectral.md, section 8."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from flint import arb

from refimpl.precision import to_ball
from refimpl.spectral.aliasing import ExponentialTail, interpolation_error, product_errors
from refimpl.spectral.arrays import Modes, Scalar, Values
from refimpl.spectral.exact_spectrum import ExactSpectrum, whole_units
from refimpl.spectral.exponential import EXPONENTIAL_ULPS
from refimpl.spectral.grid import Grid
from refimpl.spectral.sketch import Sketch, root_mean_square
from refimpl.spectral.spectrum import Array


def _ball(number: Scalar) -> arb:
    return to_ball(number) if isinstance(number, Fraction) else arb(number)


@dataclass(frozen=True, eq=False, repr=False)
class Function:
    """A real function f on the torus, as a polynomial p and a bound `error` on Σ |f_m − p_m|.

    That norm bounds every value and every mode. Each operation returns a `Function` that encloses
    the result for all the functions that its operands enclose: rounding, aliasing and the dropped
    modes all go into `error`. A box that is too small gives a large error, never a wrong one.
    If `banded`, f is known to have no mode outside the box, which differentiation needs.

    Bounds hold at any of FLINT's precisions, but work inside `grid.precision()` to keep them sharp.
    """

    modes: Modes
    error: arb
    banded: bool

    __array_ufunc__ = None  # so that a NumPy number on the left defers to these operators

    @classmethod
    def polynomial(cls, modes: Modes) -> Function:
        """Return the polynomial itself, with no error."""
        return cls(modes, arb(0), True)

    @classmethod
    def of(cls, grid: Grid, spectrum: ExactSpectrum) -> Function:
        """Enclose on a grid the function that a spectrum stands for."""
        fits = spectrum.reach[0] <= grid.box[0] and spectrum.reach[1] <= grid.box[1]
        return cls(*spectrum.rounded(grid), spectrum.banded and fits)

    @classmethod
    def from_doubles(cls, grid: Grid, spectrum: Array, exponent: int = 0) -> Function:
        """Return an exact polynomial close to spectrum · 2^exponent, to serve as a trial."""
        return cls.polynomial(Modes.from_doubles(grid, spectrum, exponent))

    @property
    def grid(self) -> Grid:
        """Where the function lives."""
        return self.modes.grid

    def midpoint(self) -> Function:
        """Forget the error: return the polynomial as an exact function."""
        return Function.polynomial(self.modes)

    def widened(self, distance: arb) -> Function:
        """Enclose every function within `distance` of this one in Wiener's norm."""
        return Function(self.modes, (self.error + distance).upper(), False)

    def exact(self) -> ExactSpectrum:
        """Return the enclosure as exact rationals, about the problem's own origin."""
        spectrum = ExactSpectrum.of(self.modes, 2 << self.grid.numbers.fraction_bits)
        error = spectrum.error + whole_units(self.error, spectrum.scale)
        return replace(spectrum, error=error, banded=self.banded)

    def on(self, grid: Grid) -> Function:
        """Enclose the same function on any other grid of the lattice."""
        return Function.of(grid, self.exact())

    def doubles(self, exponent: int = 0) -> Array:
        """Return the polynomial's spectrum over 2^exponent, about the grid's origin."""
        return self.modes.doubles(exponent)

    @cached_property
    def values(self) -> Values:
        """The polynomial's values. They are remembered, so a factor is transformed only once."""
        return self.modes.values()

    @cached_property
    def sketch(self) -> Sketch:
        """The polynomial's norms."""
        return Sketch.of(self.modes)

    def mean(self) -> arb:
        """Enclose the mean of f."""
        return to_ball(self.modes.mean()) + arb(0, self.error.upper())

    def norm(self) -> arb:
        """Bound Σ |f_m|, and so |f| everywhere."""
        return (self.sketch.norm + self.error).upper()

    def root_mean_square(self) -> arb:
        """Bound √mean(f²), sharply even when that is a few ulps."""
        return (root_mean_square(self.modes) + self.error).upper()

    def inner(self, other: Function) -> arb:
        """Enclose the mean of the product, by Parseval's formula: it has no aliasing."""
        grid, numbers = self.grid, self.grid.numbers
        products = Values(grid, self.modes.limbs) * Values(other.grid, other.modes.limbs)
        middle = numbers.total(products.limbs, grid.orbits.sizes) * grid.ulp()
        spread = self.error * other.root_mean_square() + other.error * self.root_mean_square()
        return middle + arb(0, (spread + grid.points * grid.ulp()).upper())

    def _rounded(self, modes: Modes, error: arb, banded: bool) -> Function:
        """Wrap modes that are each within two ulps of what they should be."""
        return Function(modes, (error + 2 * self.grid.points * self.grid.ulp()).upper(), banded)

    def __add__(self, other: Function | Scalar) -> Function:
        if isinstance(other, Function):
            error = (self.error + other.error).upper()
            return Function(self.modes + other.modes, error, self.banded and other.banded)
        number = _ball(other)
        error = (self.error + number.rad() + self.grid.ulp()).upper()
        return Function(self.modes + number, error, self.banded)

    def __radd__(self, other: Scalar) -> Function:
        return self + other

    def __neg__(self) -> Function:
        return Function(-self.modes, self.error, self.banded)

    def __sub__(self, other: Function | Scalar) -> Function:
        return self + -other

    def __rsub__(self, other: Scalar) -> Function:
        return -self + other

    def __mul__(self, other: Function | Scalar) -> Function:
        if isinstance(other, Function):
            return Function.sum_of_products([(self, other)])
        if isinstance(other, int) and abs(other) < 1 << 31:
            return Function(self.modes * other, (self.error * abs(other)).upper(), self.banded)
        number = _ball(other)
        error = abs(number) * self.error + number.rad() * self.sketch.norm
        return self._rounded(self.modes * number, error, self.banded)

    @staticmethod
    def sum_of_products(pairs: Sequence[tuple[Function, Function]]) -> Function:
        """Enclose Σ f f′ over the pairs, with one transform back to the modes."""
        grid = pairs[0][0].grid
        values, error = Values.zero(grid), grid.transform_error()
        for left, right in pairs:
            values += left.values * right.values
            sketches = [left.sketch.loosened(left.error)], [right.sketch.loosened(right.error)]
            error += product_errors(*sketches, 1)[0] + max(grid.sizes) * grid.ulp()
        return Function(values.modes(), error.upper(), False)

    def __rmul__(self, other: Scalar) -> Function:
        return self * other

    def __truediv__(self, other: Scalar) -> Function:
        return self * (1 / _ball(other))

    def _require_banded(self) -> None:
        if not self.banded:
            raise ArithmeticError("only a banded function has a bounded derivative")

    def laplacian(self) -> Function:
        """Enclose Δf."""
        self._require_banded()
        error = self.error * self.grid.lattice.steepest(self.grid.box)
        return self._rounded(self.modes.laplacian(), error, True)

    def derivative(self, first: arb, second: arb) -> Function:
        """Multiply the mode m by i (first · m1 + second · m2). The grid may have no symmetry."""
        self._require_banded()
        rows, columns = self.grid.box
        error = (abs(first) * rows + abs(second) * columns) * self.error
        error += (first.rad() * rows + second.rad() * columns) * self.sketch.norm
        return self._rounded(self.modes.derivative(first, second), error, True)

    def gradient(self) -> tuple[Function, Function]:
        """Enclose ∂f/∂x and ∂f/∂y."""
        first, second = self.grid.lattice.wave_vectors()
        return self.derivative(first.real, second.real), self.derivative(first.imag, second.imag)

    def over_two_xi(self) -> Function:
        """Divide each mode by 2ξ, and remove the mean."""
        error = self.error / (2 * self.grid.lattice.least_xi())
        return self._rounded(self.modes.over_two_xi(), error, self.banded)

    def exp(self) -> Function:
        """Enclose exp(f)."""
        return Function.polynomial(Modes.zero(self.grid) + 1).times_exp(self)

    def times_exp(self, exponent: Function) -> Function:
        """Enclose f · exp(exponent). The product must fit the numbers; exp alone need not."""
        grid, factor, power = self.grid, self.sketch, exponent.sketch
        mean = to_ball(exponent.modes.mean())
        modes = self.modes.values().times_exp(exponent.modes.values()).modes()
        tail = arb(0)
        for axis, reach in enumerate(grid.box):
            lines = [_from_line_zero(s, axis) for s in (factor, power)]
            lines[0][0] += factor.mean
            lines[1][0] += mean
            tail += ExponentialTail(*lines).bound(reach)
        # `tallest` bounds the norm of exp of the polynomial, and `slip` the error of a grid value.
        tallest, step = (mean + power.wiggle).exp(), grid.value_error()
        slip = tallest * (step + 2.0**-7).exp() * (1 + factor.norm + step)
        slip = slip * (step + EXPONENTIAL_ULPS * grid.ulp()) + 2 * grid.ulp()
        own = interpolation_error(tail) + max(grid.sizes) * slip + grid.transform_error()
        inherited = (Sketch.of(modes).norm + own) * exponent.error.expm1()
        inherited += self.error * tallest * exponent.error.exp()
        return Function(modes, (own + inherited).upper(), False)


def _from_line_zero(sketch: Sketch, axis: int) -> list[arb]:
    """List bounds for the lines m_axis = 0, ±1, …, the mean apart, for use in a weighted norm.

    The first entry is what the others leave of the wiggle. It may fall short of its own line by
    what they have to spare, but their weights are at least its own, so the weighted sum holds.
    """
    lines = sketch.lines[axis]
    return [sketch.wiggle - sum(lines, arb(0)), *lines]
