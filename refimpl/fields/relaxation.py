"""The double-precision half of Newton's method: the linear solver, and a start from nothing.

With ν eliminated by mean(g) = 1, the residual 1 − 2Δη − g is the gradient of the convex functional
mean|∇η|² + ln mean(|χ|² exp(−2εη))/2ε. Its Hessian is twice −Δ + ε (g − g mean(g ·)), which stays
well conditioned as ε → 0.
"""

from __future__ import annotations

import math

import numpy as np

from refimpl.errors import AccuracyError
from refimpl.fields.equation import Iterate
from refimpl.fields.torus import Torus
from refimpl.progress import Advance
from refimpl.spectral.spectrum import (
    Array,
    Shape,
    analyse_doubles,
    conjugate_gradients,
    dot,
    resized,
    resolved_by,
    symbol,
    synthesise_doubles,
)

_MAX_NEWTON_STEPS = 500
# Where |χ|² is lost in rounding, g must be below exp(−this), or the precision is too low.
_NEGLIGIBLE = 36


class Relaxation:
    """The equation on one grid, in double precision.

    The number of steps is not known, so each reports no cost to `advance`. That keeps a bar alive.
    """

    def __init__(self, torus: Torus, shape: Shape, advance: Advance) -> None:
        self._advance = advance
        self.shape, self.reach, self.epsilon = shape, resolved_by(shape), float(torus.epsilon)
        self.symbol, self.mean = symbol(torus, self.reach), (0, self.reach[1])

    def correction(self, density: Array, residual: Array, tolerance: float) -> tuple[Array, float]:
        """Return Newton's changes of η and ν, by preconditioned conjugate gradients."""
        weight, diagonal = self.epsilon * density, self.symbol + self.epsilon
        diagonal[self.mean] = math.inf

        def weighted_mean(values: Array) -> float:
            return float(np.einsum("ij,ij->", density, values)) / density.size

        def half_hessian(change: Array) -> Array:
            self._advance(0)
            values = synthesise_doubles(change, self.shape)
            values -= weighted_mean(values)
            values *= weight
            image = analyse_doubles(values)
            image += self.symbol * change
            return image

        step = conjugate_gradients(half_hessian, residual * -0.5, diagonal, tolerance)
        return step, 2 * self.epsilon * weighted_mean(synthesise_doubles(step, self.shape))

    def solve(self, source: Iterate, start: Array, peak: float) -> tuple[Array, float, float]:
        """Return η, ν and the peak of ν − 2εη, from any start and any guess of that peak."""
        eta = resized(start, self.reach)
        while True:
            log_chi, floor = source.log_chi_squared(self.shape, peak)
            eta, nu = self._descend(log_chi, eta)
            peak = nu - 2 * self.epsilon * synthesise_doubles(eta, self.shape).min()
            if peak + floor < -_NEGLIGIBLE:
                return eta, nu, peak
            peak *= 2

    def _state(self, log_chi: Array, eta: Array) -> tuple[Array, float, Array]:
        """Return g, ν and the residual."""
        exponent = log_chi - 2 * self.epsilon * synthesise_doubles(eta, self.shape)
        density = np.exp(exponent - exponent.max())
        nu = -exponent.max() - math.log(density.mean())
        density /= density.mean()
        residual = 2 * self.symbol * eta - analyse_doubles(density)
        residual[self.mean] = 0
        return density, nu, residual

    def _descend(self, log_chi: Array, eta: Array) -> tuple[Array, float]:
        """Take Newton steps, shortened while they overshoot the functional's minimum."""
        density, nu, residual = self._state(log_chi, eta)
        for _ in range(_MAX_NEWTON_STEPS):
            size = math.sqrt(dot(residual, residual))
            step = self.correction(density, residual, min(size, 1e-2))[0]
            slope = -dot(residual, step)
            density, nu, residual = self._state(log_chi, eta + step)
            if size < 1e-8:
                return eta + step, nu
            while dot(residual, step) > slope / 4:
                step, slope = step / 2, slope / 2
                density, nu, residual = self._state(log_chi, eta + step)
            eta = eta + step
        raise AccuracyError("Newton's method did not settle: try a smaller ε or a less thin torus")
