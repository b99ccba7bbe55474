"""A torus sampled in double precision, and the solver of H X = f on it.

Points are complex numbers x + iy. A function is an array of its values on a grid along the two
shortest periods, and may have leading axes. The sides are odd, so there is no Nyquist line.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from refimpl.errors import AccuracyError, LimitError
from refimpl.fields.cost import STRIP
from refimpl.fields.torus import Torus
from refimpl.limits import require_memory
from refimpl.precision import working_precision
from refimpl.problem import Problem, Real

Array = NDArray[Any]

LEAST_EPSILON = 1e-15

_MAX_GRADIENT_STEPS = 2000
_ARRAYS_PER_ZERO = 40
_POINTS_AT_ONCE = 4096
# Up to this side, a product of matrices is done before an FFT has read its arguments.
_SMALL_SIDE = 35


class SampledTorus:
    """The torus of a problem at one ε, on a grid that resolves |φ|² to about 10^-digits.

    The problem's zeros play no part. Integrals converge twice as fast as values at points.
    """

    def __init__(self, problem: Problem, epsilon: Real, digits: float = 12) -> None:
        if float(epsilon) < LEAST_EPSILON:
            raise LimitError(f"double precision needs ε ≥ {LEAST_EPSILON:g}: give a larger area")
        exact = Torus.of(problem, epsilon)
        with working_precision(64):
            #: e1 and e2 as given, and the two shortest periods.
            self.periods = tuple(map(complex, exact.periods()))
            self.shortest = tuple(map(complex, exact.reduced_periods()))
            self.area = float(exact.area())
        self.flux, self.epsilon, self._basis = problem.flux, float(epsilon), np.array(exact.basis)
        #: What iterations aim at: the error of an integral, or that of rounding.
        self.tolerance = max(math.pow(10, -2 * digits), 1e-14)
        wave_number = (digits + 1) * math.log(10) / STRIP
        sides = [wave_number * abs(period) / math.pi + 5 for period in self.shortest]
        require_memory(
            16 * _ARRAYS_PER_ZERO * (self.flux + 1) * sides[0] * sides[1],
            f"the grid for an area of {self.area:.3g}",
            "choose a smaller area, or fewer vortices",
        )
        self.shape = _odd_fast_size(sides[0]), _odd_fast_size(sides[1])
        m1, m2 = (np.rint(fft.fftfreq(side) * side).astype(int) for side in self.shape)
        self._indices = m1, m2
        #: k_x + i k_y, and |k|², the symbol of −Δ.
        self.wave_vectors = (m2 * self.shortest[0] - m1[:, None] * self.shortest[1]) * (
            2j * math.pi / self.area
        )
        self.symbol = abs(self.wave_vectors) ** 2

    def point(self, u: ArrayLike, v: ArrayLike) -> Array:
        """Return u e1 + v e2."""
        return np.asarray(np.asarray(u) * self.periods[0] + np.asarray(v) * self.periods[1])

    def fractions(self, points: ArrayLike, *, reduced: bool = False) -> tuple[Array, Array]:
        """Return the (u, v) of points, in the periods given or in the shortest ones."""
        first, second = self.shortest if reduced else self.periods
        conjugates = np.conj(points)
        return (conjugates * second).imag / self.area, -(conjugates * first).imag / self.area

    def nearest_image(self, displacements: ArrayLike) -> Array:
        """Return the shortest vectors that equal these modulo the periods."""
        (first, second), (u, v) = self.shortest, self.fractions(displacements, reduced=True)
        near = np.asarray(displacements) - np.rint(u) * first - np.rint(v) * second
        images = near[..., None] + np.array([0, first, -first, second, -second])
        return np.take_along_axis(images, abs(images).argmin(-1)[..., None], -1)[..., 0]

    def solve(self, density: Array, source: Array, tolerance: float) -> Array:
        """Return the modes of X with (−Δ + density) X = source, from the modes of the source.

        These are conjugate gradients, preconditioned by −Δ + ε, on all the leading axes at once.
        """
        flat = (*source.shape[:-2], 1, -1)

        def dot(first: Array, second: Array) -> Array:
            return np.asarray(np.vecdot(first.reshape(flat), second.reshape(flat)).real[..., None])

        diagonal, tiny = self.symbol + self.epsilon, np.finfo(float).tiny
        solution, remainder = np.zeros_like(source), source.copy()
        direction = remainder / diagonal
        size = dot(remainder, direction)
        goal = size * tolerance**2
        for _ in range(_MAX_GRADIENT_STEPS):
            if (size <= goal).all():
                return solution
            image = self.symbol * direction + modes_of(density * values_of(direction))
            length = size / (dot(direction, image) + tiny)
            solution += length * direction
            remainder -= length * image
            smoothed = remainder / diagonal
            previous, size = size, dot(remainder, smoothed)
            direction = smoothed + size / (previous + tiny) * direction
        raise AccuracyError("the linearised equation did not converge: try a less thin torus")

    def sample(self, values: Array, u: ArrayLike, v: ArrayLike) -> Array:
        """Interpolate functions to u e1 + v e2. A column u and a row v are the fastest."""
        u, v, modes = np.asarray(u, float), np.asarray(v, float), modes_of(values)
        shape = np.broadcast_shapes(u.shape, v.shape)
        (a, b), (c, d) = self._basis
        m1, m2 = self._indices
        if u.ndim == v.ndim == 2 and u.shape[1] == v.shape[0] == 1 and abs(self._basis).max() < 4:
            n1, n2 = m1[:, None] * d - m2 * b, m2 * a - m1[:, None] * c
            first, second = (np.arange(n.min(), n.max() + 1) for n in (n1, n2))
            box = np.zeros((*modes.shape[:-2], first.size, second.size), complex)
            box[..., n1 - first[0], n2 - second[0]] = modes
            result = _waves(u[:, 0], first) @ box @ _waves(v[0], second).T
        else:
            x, y = (u * d - v * c).ravel(), (v * a - u * b).ravel()
            result = np.empty((*modes.shape[:-2], x.size), complex)
            for start in range(0, x.size, _POINTS_AT_ONCE):
                part = slice(start, start + _POINTS_AT_ONCE)
                along, across = _waves(x[part], m1), _waves(y[part], m2)
                for index in np.ndindex(modes.shape[:-2]):
                    result[index][part] = np.einsum("pm,pm->p", along @ modes[index], across)
        result = result.reshape(modes.shape[:-2] + shape)
        return np.asarray(result if np.iscomplexobj(values) else result.real)


def modes_of(values: Array) -> Array:
    """Return the Fourier modes of functions on the grid."""
    rows, columns = values.shape[-2:]
    if max(rows, columns) > _SMALL_SIDE:
        return np.asarray(fft.fft2(values, norm="forward"))
    return np.asarray(_transform(rows, -1) @ values @ _transform(columns, -1))


def values_of(modes: Array) -> Array:
    """Return the values on the grid of functions given by their modes."""
    rows, columns = modes.shape[-2:]
    if max(rows, columns) > _SMALL_SIDE:
        return np.asarray(fft.ifft2(modes, norm="forward"))
    return np.asarray(_transform(rows, 1) @ modes @ _transform(columns, 1))


@cache
def _transform(side: int, sign: int) -> Array:
    return np.asarray((fft.ifft if sign > 0 else fft.fft)(np.eye(side), norm="forward"))


def _waves(fractions: Array, indices: Array) -> Array:
    return np.asarray(np.exp(2j * math.pi * np.outer(fractions % 1, indices)))


def _odd_fast_size(least: float) -> int:
    size = fft.next_fast_len(math.ceil(least))
    while size % 2 == 0:
        size = fft.next_fast_len(size + 1)
    return int(size)
