"""Two vortices at ±σ in the plane, whose metric is ds² = 2π F²(σ) |dσ|², in double precision.

Up to σ = `reach`, ln(F²/σ²) is interpolated from the metric of one large torus. Beyond it,
F² = 1 − 4C² K0(2σ) (Manton and Speight, hep-th/0205307), with an error of order exp(−4σ).

The space is a surface of revolution with the radius r = σF. Along a geodesic with impact parameter
a, r sin ϑ = a (Clairaut), where ϑ is the angle to the meridian. So the deflection is

    Θ = 2 ∫ (1 − m) dϑ over 0 < ϑ < π/2,        m = F/(dr/dσ) = 1/(1 + σ d(ln F)/dσ).

The integrand is smooth. It is ½ near σ = 0, so a head-on collision has Θ = π/2.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebinterpolate
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike
from scipy.special import k0, k1

from refimpl.linearised.configuration import Configuration
from refimpl.linearised.sampled import Array, SampledTorus
from refimpl.plane_vortex import plane
from refimpl.problem import Problem
from refimpl.progress import Advance

# The interpolant is a polynomial in asinh(σ/this), which spreads the nodes out where F² is flat.
_STRETCH = 1.5
# The interpolant extends this far beyond its use, as its slope is poor at the very end.
_OVERHANG = 0.75
# Past this σ, F² is 1 in double precision.
_FLAT = 25.0
_PANELS = 80


class PairProfile:
    """F² and the deflection, with each source of error made about 10^-digits."""

    def __init__(self, digits: float, advance: Advance) -> None:
        decay = digits * math.log(10)
        self.reach = decay / 4 + 1.5
        self._tail = 4 * float(plane(1, 17).tail) ** 2
        # The nearest images are a width away, and change the metric by about exp(−width).
        width = math.ceil(decay + 2)
        length = math.ceil(width + 2 * (self.reach + _OVERHANG))
        problem = Problem(2, aspect=f"{length}/{width}")
        torus = SampledTorus(problem, problem.epsilon(area=width * length), digits / 2 + 0.5)
        end, count = math.asinh((self.reach + _OVERHANG) / _STRETCH), math.ceil(5 * digits)

        def sample(nodes: Array) -> Any:
            logs, state = [], None
            for sigma in _STRETCH * np.sinh(end * nodes[count:]):
                zeros = np.array([1j * sigma, -1j * sigma])
                state = Configuration.at(torus, zeros, state)
                rates = state.chart.rates(zeros, np.array([1, -1]))
                logs.append(math.log(state.energy(rates) / (math.pi * sigma**2)))
                advance(1 / count)
            return np.array(logs[::-1] + logs)

        self._log = Chebyshev(chebinterpolate(sample, 2 * count - 1), (-end, end))
        self._log_slope = self._log.deriv()

    def squared(self, sigma: ArrayLike) -> Array:
        """Return F²."""
        near, far = self._split(sigma)
        inner = near**2 * np.exp(self._log(np.arcsinh(near / _STRETCH)))
        return np.asarray(np.where(near < self.reach, inner, 1 - self._tail * k0(2 * far)))

    def _growth(self, sigma: Array) -> Array:
        """Return σ d(ln F)/dσ, which falls from 1 to 0."""
        near, far = self._split(sigma)
        slope = self._log_slope(np.arcsinh(near / _STRETCH)) / np.hypot(near, _STRETCH)
        outer = self._tail * far * k1(2 * far) / (1 - self._tail * k0(2 * far))
        return np.asarray(np.where(near < self.reach, 1 + near * slope / 2, outer))

    def _split(self, sigma: ArrayLike) -> tuple[Array, Array]:
        return np.minimum(sigma, self.reach), np.maximum(sigma, self.reach)

    def sigma_at(self, radius: ArrayLike) -> Array:
        """Solve σF = radius > 0, by Newton's method in ln σ, where the equation is concave."""
        sigma = np.maximum(radius, np.sqrt(radius))
        for _ in range(8):
            excess = np.log(sigma / radius * np.sqrt(self.squared(sigma)))
            sigma = sigma * np.exp(-excess / (1 + self._growth(sigma)))
        return np.asarray(sigma)

    def deflection_terms(self, impact: float) -> Array:
        """Return the terms of Gauss's rule for Θ, in the variable s with r = impact · cosh s."""
        nodes, weights = leggauss(16)
        step = min(math.acosh(1 + _FLAT / impact), 40) / _PANELS
        stretch = np.cosh(step * (np.arange(_PANELS)[:, None] + (1 + nodes) / 2))
        growth = self._growth(self.sigma_at(impact * stretch))
        return np.asarray(step * weights * growth / (1 + growth) / stretch)
