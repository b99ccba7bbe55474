"""ln χ in double precision, accurate in the relative sense right up to the zeros.

A sum over the η_s cancels near a zero, so χ is taken as a product with one factor for each:

    χ = C exp(2πi(αu + βv)) Π σ(x − x_r),        σ(u, v) = exp(iπ v z) θ1(πz | t).

Up to a constant, σ is the same function in every basis of the lattice, so the reduced one serves.
α and β give the product χ's gauge potential, and C comes from one evaluation of χ in balls.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np
from flint import arb

from refimpl.fields.interpolation import ROUNDING
from refimpl.fields.torus import Torus
from refimpl.precision import refine, working_precision
from refimpl.spectral.spectrum import Array
from refimpl.theta.green import ORBIT, distinct_zeros

_BATCH = 8192


@dataclass(frozen=True)
class _Coordinate:
    """A zero's coordinate in [−½, ½], as the sum of two doubles."""

    high: float
    low: float

    @classmethod
    def of(cls, ball: arb) -> _Coordinate:
        centred = ball - round(float(ball))
        return cls(float(centred), float(centred - float(centred)))

    def offset(self, x: Array) -> tuple[Array, Array]:
        """Split x − this into a whole number and a part that loses no digit when it is small."""
        cell = np.round(x)
        wrap = np.round(x - cell - self.high)
        return cell + wrap, ((x - cell - wrap / 2) - (self.high + wrap / 2)) - self.low


def _twist(a: Array, b: Array, u: Array, v: Array) -> Array:
    """Return the phase of σ(u + a, v + b)/σ(u, v), in half turns, for whole a and b."""
    return np.asarray((a + b + a * b) % 2 + a * v - b * u)


class LogChi:
    """Evaluates ln|χ|, and the phase of χ."""

    def __init__(self, torus: Torus) -> None:
        self.torus, flux = torus, torus.problem.flux
        with working_precision(192):
            first, second = torus.reduced_periods()
            self.modulus = complex(second / first)
            found = distinct_zeros(torus.problem)
            self.zeros = [(_Coordinate.of(u), _Coordinate.of(v), count) for (u, v), count in found]
            du, dv = map(float, torus.level().shift)
        #: α and β, which are multiples of ½ plus the part that the zeros' centre of mass sets.
        self.alpha = flux * dv - math.fsum(count * v.high for _, v, count in self.zeros) / 2
        self.beta = math.fsum(count * u.high for u, _, count in self.zeros) / 2 - flux * du
        nome = cmath.exp(2j * math.pi * self.modulus)
        self.nome, self.weights = (
            nome,
            [
                sum((-1) ** n * nome ** (n * (n + 1) // 2 - k) for n in range(k, 5))
                for k in range(4)
            ],
        )
        self.constant = 0j
        self.constant = self._calibration()

    def _calibration(self) -> complex:
        """Return ln C, from the point of a short irrational orbit that is farthest from zero."""
        steps = np.arange(1, 2 * self.torus.problem.flux + 8)
        u, v = (steps * stride % 1 for stride in ORBIT)
        size, phase = self(u, v)
        best = size.argmax()

        def compute() -> list[arb]:
            chi = self.torus.level().chi(arb(u[best]), arb(v[best]))
            return [abs(chi).log(), chi.real / abs(chi), chi.imag / abs(chi)]

        log_size, cosine, sine = map(float, refine(compute, 64, "χ"))
        return complex(log_size - size[best], math.atan2(sine, cosine) - phase[best])

    def __call__(self, u: Array, v: Array) -> tuple[Array, Array]:
        """Return ln|χ| and arg χ at coordinates that broadcast together."""
        shape = np.broadcast_shapes(u.shape, v.shape)
        u, v = (x.ravel() for x in np.broadcast_arrays(u, v))
        size = np.full(u.size, self.constant.real)
        phase = self.constant.imag + 2 * math.pi * (self.alpha * u + self.beta * v)
        for start in range(0, u.size, _BATCH):
            part = slice(start, start + _BATCH)
            for zero_u, zero_v, count in self.zeros:
                (a, x), (b, y) = zero_u.offset(u[part]), zero_v.offset(v[part])
                factor_size, factor_phase = self._log_sigma(*self.torus.reduced_point(x, y))
                size[part] += count * factor_size
                phase[part] += count * (factor_phase + math.pi * _twist(a, b, x, y))
        return size.reshape(shape), phase.reshape(shape)

    def _log_sigma(self, u: Array, v: Array) -> tuple[Array, Array]:
        """Return ln|σ| and arg σ at reduced coordinates.

        For 0 ≤ v ≤ ½, with E = exp(2πiz) and Q = exp(2πit), θ1 is a constant times
        exp(−iπz) (E − 1) Σ_n (−1)^n Q^(n(n+1)/2) Σ_{|k| ≤ n} E^k. |Q| < 0.0044, so n ≤ 4 is enough.
        """
        a, b = np.round(u), np.round(v)
        u, v = u - a, v - b
        half_turns, sign = _twist(a, b, u, v) + (v < 0), np.where(v < 0, -1, 1)  # σ is odd
        z = sign * (u + self.modulus * v)
        vanishing = np.expm1(2j * math.pi * z)
        up, down = self.nome * (vanishing + 1), np.exp(2j * math.pi * (self.modulus - z))
        w0, w1, w2, w3 = self.weights
        sides = sum(x * (w1 + x * (w2 + x * w3)) for x in (up, down))
        product, gaussian = vanishing * (w0 + sides), 1j * math.pi * z * (abs(v) - 1)
        with np.errstate(divide="ignore"):
            size = np.log(abs(product)) + gaussian.real
        return size, np.angle(product) + gaussian.imag + math.pi * half_turns

    def rounding_error(self) -> float:
        """Estimate the error of ln χ in the cell, away from the zeros."""
        skew = np.abs(self.torus.basis).sum()
        return float(8 * ROUNDING * self.torus.problem.flux * (8 + skew * abs(self.modulus)))
