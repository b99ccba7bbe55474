"""Two vortices at ±σ in the plane, by Samols' formula, in double precision.

Write ln|φ|² = v − Σ E1(|x ∓ σ|²/κ). The exponential integrals hold the zeros and die off as
Gaussians, so v is smooth, decays, and can be found in a periodic box with no theta function:

    Δv = |φ|² − 1 + (4/κ) Σ exp(−|x ∓ σ|²/κ).

If b is the slope of ln|φ|² − ln|x − σ|² at σ, then F² = 1 + (σb)'/σ. `scatter` takes the L² form on
a torus instead, an asymptotic tail, and another integral for the deflection.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebinterpolate
from numpy.polynomial.legendre import leggauss
from scipy import fft
from scipy.optimize import brentq
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import exp1

from refimpl.errors import AccuracyError
from refimpl.golden.second.chi import Array

_KAPPA = 6.0
_SIDES, _SHAPE = (54.0, 28.0), (243, 125)
#: Beyond this σ the vortices are free to 1e-10.
_FREE = 13.0
_NODES = 72


def _slope(sigma: float) -> float:
    """Return b."""
    x, y = (fft.fftfreq(count) * side for count, side in zip(_SHAPE, _SIDES, strict=True))
    kx = 2 * math.pi * fft.fftfreq(_SHAPE[0], _SIDES[0] / _SHAPE[0])
    symbol = kx[:, None] ** 2 + (2 * math.pi * fft.rfftfreq(_SHAPE[1], _SIDES[1] / _SHAPE[1])) ** 2
    scaled = np.array([((x[:, None] - centre) ** 2 + y**2) / _KAPPA for centre in (sigma, -sigma)])
    cores, source = np.exp(-exp1(scaled).sum(axis=0)), 4 / _KAPPA * np.exp(-scaled).sum(axis=0) - 1

    def filtered(values: Array, factors: Array) -> Array:
        return np.asarray(fft.irfft2(fft.rfft2(values.reshape(_SHAPE)) * factors, _SHAPE).ravel())

    v = np.zeros(cores.size)
    for _ in range(30):
        density, square = cores.ravel() * np.exp(v), (v.size, v.size)
        step, _ = cg(
            LinearOperator(
                square, lambda f, rho=density: filtered(f, symbol) + rho * f, dtype=float
            ),
            filtered(v, -symbol) - density - source.ravel(),
            rtol=1e-7,
            M=LinearOperator(square, lambda f: filtered(f, 1 / (1 + symbol)), dtype=float),
        )
        v += step
        if abs(step).max() < 1e-8:
            line = fft.fft(v.reshape(_SHAPE)[:, 0], norm="forward")
            smooth = (1j * kx * line * np.exp(1j * kx * sigma)).sum().real
            return float(smooth + math.exp(-4 * sigma**2 / _KAPPA) / sigma)
    raise AccuracyError("the pair in the plane did not settle: please report this")


class SamolsPair:
    """F² and the deflection, from an interpolant of σb in asinh(σ/2)."""

    def __init__(self) -> None:
        end = math.asinh(_FREE / 2)

        def sample(nodes: Array) -> Any:
            values = [sigma * _slope(sigma) for sigma in 2 * np.sinh(end * nodes[_NODES:])]
            return np.array(values[::-1] + values)

        self._slope = Chebyshev(chebinterpolate(sample, 2 * _NODES - 1), (-end, end)).deriv()

    def squared(self, sigma: Any) -> Any:
        """Return F²."""
        return 1 + self._slope(np.arcsinh(sigma / 2)) / (sigma * np.hypot(sigma, 2))

    def deflection(self, impact: float) -> float:
        """Return π − 2 ∫ a dσ/(σ √(σ²F² − a²)), from the turning point outward."""
        closest = brentq(lambda s: s * s * self.squared(s) - impact**2, 0.01, _FREE, xtol=1e-15)
        (nodes, weights), end = leggauss(50), math.acosh(_FREE / closest)
        angles = end * (1 + nodes) / 2
        sigma = closest * np.cosh(angles)
        turning = impact * np.tanh(angles) / np.sqrt(sigma**2 * self.squared(sigma) - impact**2)
        return float(math.pi - end * weights @ turning - 2 * math.asin(impact / _FREE))
