"""The vortex on a torus, by collocation in real space.

W = ln 𝒩² − 2h solves ΔW = |χ|² exp(W) − ε. Here |χ|² is a product of one theta series for each
zero, and Δ is applied by dense differentiation matrices. `solve` works on Fourier modes instead,
from the coefficients c_s, on a reduced lattice and another grid.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat

from refimpl.errors import AccuracyError
from refimpl.golden.second.chi import Array, Shape, chi_squared
from refimpl.limits import require_memory
from refimpl.precision import bits_for, to_fraction, working_precision
from refimpl.problem import Problem, Real
from refimpl.progress import Advance, meter

_STRIP = 2.3  # the modes of W fall at least as exp(−2.3 |k|)
_SPARE_DIGITS = 2
_STEPS = 40
_BYTES_PER_POINT = 1200

_exp = np.frompyfunc(arb.exp, 1, 1)


def collocate(
    problem: Problem, epsilon: str, digits: int, side: int, progress: bool = False
) -> tuple[Shape, list[list[Fraction]]]:
    """Return the grid used, and [|φ|², B, h, 𝒩²] at each point (i, j)/side, j running fastest."""
    aim = digits + _SPARE_DIGITS
    with working_precision(bits_for(aim + 8)), meter(progress, aim, "Collocation") as advance:
        torus = CollocatedTorus(problem, Real(epsilon), aim, side)
        return torus.shape, list(_fields(torus, torus.solution(aim, advance), side))


def _fields(torus: CollocatedTorus, w: Array, side: int) -> Iterator[list[Fraction]]:
    mean = w.sum() / w.size
    chosen = tuple(slice(None, None, count // side) for count in torus.shape)
    for value, chi2 in zip(w[chosen].flat, torus.chi2[chosen].flat, strict=True):
        phi2 = chi2 * value.exp()
        yield [to_fraction(x) for x in (phi2, (1 - phi2) / 2, (mean - value) / 2, mean.exp())]


class CollocatedTorus:
    """The equation on a grid, both in high precision and in double precision."""

    def __init__(self, problem: Problem, epsilon: Real, digits: int, side: int) -> None:
        sine, cosine = (problem.angle.ball() / 180).sin_cos_pi()
        aspect, self.epsilon = problem.aspect.ball(), epsilon.ball()
        area = 4 * arb.pi() * problem.flux / (1 - self.epsilon)
        length = math.sqrt(float(area / (aspect * sine)))
        density = digits * math.log(10) / (_STRIP * math.pi * side)
        first, second = (side * math.ceil(density * length * x) for x in (1, float(aspect)))
        require_memory(_BYTES_PER_POINT * first * second, "the collocation", "use a larger machine")
        self.shape = first, second
        # Δ = a ∂u² + b ∂u∂v + c ∂v²
        self.metric = [x / (area * sine) for x in (aspect, -2 * cosine, 1 / aspect)]
        self.matrices = [_differentiation(count) for count in self.shape]
        self.chi2 = chi_squared(problem.at(epsilon), self.shape)
        self.rough_chi2, self.flux = self.chi2.astype(float), problem.flux
        self.symbol = _symbol([float(x) for x in self.metric], self.shape)

    def laplacian(self, w: Array) -> Array:
        """Return Δw in high precision."""
        (a, b, c), ((d_u, d_uu), (d_v, d_vv)) = self.metric, self.matrices
        field = arb_mat(w.tolist()).mid()
        laplacian = d_uu * field * a + field * d_vv * c
        if not b.is_zero():
            laplacian -= d_u * field * d_v * b  # d_v is antisymmetric
        return np.array(laplacian.entries()).reshape(self.shape)

    def density(self, w: Array) -> Array:
        """Return |φ|² = |χ|² exp(W) in high precision."""
        return np.asarray(self.chi2 * _exp(w))

    def residual(self, w: Array) -> Array:
        """Return ΔW − |χ|² exp(W) + ε, found in high precision and then rounded to doubles."""
        return np.asarray((self.laplacian(w) - self.density(w) + self.epsilon).astype(float))

    def solution(self, digits: int, advance: Advance) -> Array:
        """Return the W that solves the equation on the grid, to so many digits."""
        rough = self.rough_solution()
        w = np.asarray(np.frompyfunc(arb, 1, 1)(rough))
        for _ in range(_STEPS):
            step = self.correction(rough, self.residual(w), 1e-14)
            w = w + step
            advance(13)
            if abs(step).max() * 1e-11 < 10.0**-digits:  # what is left is a small part of the step
                return np.asarray(w)
        raise AccuracyError("the collocation did not settle: please report this")

    def rough_solution(self) -> Array:
        """Solve in double precision, by damped Newton steps from cores of about unit size."""
        epsilon = float(self.epsilon)
        w = math.log(epsilon) - np.log(epsilon * self.rough_chi2 + (1 - epsilon) ** self.flux)
        for _ in range(_STEPS):
            residual = self.filtered(w, -self.symbol) - self.rough_chi2 * np.exp(w) + epsilon
            step = self.correction(w, residual, 1e-6)
            w = w + np.minimum(step, 1)
            if abs(step).max() < 1e-9:
                return np.asarray(w)
        raise AccuracyError("the collocation found no rough solution: please report this")

    def correction(self, w: Array, residual: Array, tolerance: float) -> Array:
        """Solve (|φ|² − Δ) step = residual by conjugate gradients, with P = ε − Δ taken out."""
        epsilon, size = float(self.epsilon), abs(residual).max()
        excess, inverse = self.rough_chi2 * np.exp(w) - epsilon, 1 / (epsilon + self.symbol)
        step, left = np.zeros(self.shape), residual / size
        direction, image = self.filtered(left, inverse), left  # image = P direction
        norm = first = (left * direction).sum()
        for _ in range(25 * _STEPS):
            applied = image + excess * direction
            length = norm / (direction * applied).sum()
            step, left = step + length * direction, left - length * applied
            smoothed = self.filtered(left, inverse)
            norm, previous = (left * smoothed).sum(), norm
            if norm < first * tolerance**2:
                break
            ratio = norm / previous
            direction, image = smoothed + ratio * direction, left + ratio * image
        return np.asarray(step * size)

    def filtered(self, values: Array, factors: Array) -> Array:
        """Multiply the modes of an array of doubles by these factors."""
        return np.fft.irfft2(np.fft.rfft2(values) * factors, self.shape)


def _symbol(metric: list[float], shape: Shape) -> Array:
    """Return the eigenvalues of −Δ on the grid. A first derivative has none at Nyquist's mode."""
    n1, n2 = np.fft.fftfreq(shape[0], 1 / shape[0])[:, None], np.arange(shape[1] // 2 + 1)
    mixed = n1 * (2 * abs(n1) < shape[0] - 1) * n2 * (2 * n2 < shape[1])
    return np.asarray(4 * math.pi**2 * (metric[0] * n1**2 + metric[1] * mixed + metric[2] * n2**2))


def _differentiation(count: int) -> tuple[arb_mat, arb_mat]:
    """Return the first and second derivatives of the interpolant of period 1, for an even count."""
    pi = arb.pi()
    first, second = [arb(0)], [-pi * pi * (count * count + 2) / 3]
    for j in range(1, count):
        sine, cosine = (arb(j) / count).sin_cos_pi()
        first.append((-1) ** j * pi * cosine / sine)
        second.append((-1) ** (j + 1) * 2 * pi * pi / (sine * sine))
    offsets = np.subtract.outer(range(count), range(count)) % count
    once, twice = (arb_mat(np.array(column)[offsets].tolist()).mid() for column in (first, second))
    return once, twice
