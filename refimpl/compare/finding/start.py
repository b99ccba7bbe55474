"""A first guess of the zeros, which solves no equation.

Any solution has Δ ln ρ + 1 − ρ = 4π Σ δ(x − Z_r). So the data's own ρ gives a blurred picture of
the zeros, in which a double one weighs double. Point charges are fitted to that picture by their
Coulomb energy against it. That pulls them from any distance, and has hardly any false minimum.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from scipy.interpolate import CloughTocher2DInterpolator
from scipy.optimize import least_squares
from scipy.spatial import QhullError

from refimpl.compare.finding.observations import Observations
from refimpl.linearised.sampled import Array, SampledTorus, modes_of, values_of

#: The logarithm is taken of ρ plus this part of its maximum, which hides noise in the cores.
_FLOOR = 0.02
_LEAST_BLUR = 0.6


class Picture:
    """The data's ρ, interpolated to the grid of a torus. In the plane, the vacuum surrounds it."""

    def __init__(self, torus: SampledTorus, observations: Observations, *, is_plane: bool) -> None:
        self.torus = torus
        covered = np.ptp(observations.u) * np.ptp(observations.v) if is_plane else 1
        self.spacing = math.sqrt(covered * torus.area / observations.values.size)
        first, second = (np.arange(side) / side for side in torus.shape)
        self.points = first[:, None] * torus.shortest[0] + second * torus.shortest[1]
        constant, factors = observations.linear_form(torus)
        picture = self._interpolated(observations)
        if is_plane:
            for place, given in zip(
                torus.fractions(self.points), (observations.u, observations.v), strict=True
            ):
                picture[(place % 1 < given.min()) | (place % 1 > given.max())] = observations.vacuum
        modes = modes_of(picture - constant)
        # The modes of ρ that the field hardly shows are left out.
        faint = abs(factors) < 1e-9 * abs(factors).max()
        modes = np.divide(modes, factors, out=np.zeros_like(modes), where=~faint)
        if observations.field == "h":
            modes *= np.exp(-((torus.symbol * (self.spacing / 2) ** 2) ** 2))
        if faint[0, 0]:
            modes[0, 0] = torus.epsilon
        self.density: Array = values_of(modes).real

    def _interpolated(self, observations: Observations) -> Array:
        torus = self.torus
        u, v = torus.fractions(torus.point(observations.u, observations.v), reduced=True)
        shifts = np.mgrid[-1:2, -1:2].reshape(2, 9, 1)
        u, v = u % 1 + shifts[0], v % 1 + shifts[1]
        reach = [0.6 + 3 * self.spacing / abs(period) for period in torus.shortest]
        near = (abs(u - 0.5) < reach[0]) & (abs(v - 0.5) < reach[1])
        places = (u * torus.shortest[0] + v * torus.shortest[1])[near]
        values, far = (
            np.broadcast_to(observations.values, near.shape)[near],
            np.median(observations.values),
        )
        try:
            smooth = CloughTocher2DInterpolator(
                (places.real, places.imag), values, fill_value=far, tol=1e-3
            )
        except QhullError:  # the points lie on one line
            return np.full(torus.shape, float(far))
        picture = smooth(self.points.real, self.points.imag)
        margin = np.ptp(values) / 4  # a cubic overshoots wildly across a gap in the data
        return np.asarray(np.clip(picture, values.min() - margin, values.max() + margin))

    @cached_property
    def _laplacian_of_log(self) -> Array:
        """The modes of Δ ln ρ."""
        floor = _FLOOR * max(self.density.max(), 1e-300)
        return np.asarray(-self.torus.symbol * modes_of(np.log(self.density.clip(0) + floor)))

    def zeros(self) -> Array:
        """Return the points x + iy whose charges best cancel the picture of the zeros."""
        torus, blur = self.torus, max(_LEAST_BLUR, self.spacing / 2)
        charges = (self._laplacian_of_log - modes_of(self.density)) * torus.area / (4 * math.pi)
        window = np.exp(-torus.symbol * blur**2 / 2)

        def waves(zeros: Array, k: Array) -> Array:
            return np.asarray(np.exp(-1j * np.multiply.outer(k.conj(), zeros).real))

        left, placed = charges, []
        for _ in range(torus.flux):  # each goes where most charge is left
            placed.append(self.points.flat[values_of(left * window).real.argmax()])
            left = left - waves(placed[-1], torus.wave_vectors)
        jitter = np.random.default_rng(0).normal(0, 0.05, 2 * torus.flux)

        kept = (torus.symbol > 0) & (window > 0.02) & (np.angle(torus.wave_vectors) >= 0)
        k, target = torus.wave_vectors[kept], charges[kept]
        weights = window[kept] / abs(k)
        if k.size < torus.flux:
            return np.asarray(np.array(placed) + jitter.view(complex))

        def residual(x: Array) -> Array:
            return np.asarray(weights * (waves(x.view(complex), k).sum(1) - target)).view(float)

        def jacobian(x: Array) -> Array:
            terms = -1j * weights * waves(x.view(complex), k).T
            rows = np.stack([terms * k.real, terms * k.imag], 1).reshape(x.size, -1)
            return np.ascontiguousarray(rows).view(float).T

        start = np.array(placed).view(float) + jitter
        found = least_squares(residual, start, jacobian, ftol=1e-4, max_nfev=60)
        return np.asarray(found.x.view(complex))

    def flux_at_this_area(self) -> float:
        """Count the vortices by ∫(1 − ρ) = 4πq."""
        return float(self.torus.area * (1 - self.density.mean()) / (4 * math.pi))

    def flux_at_this_epsilon(self) -> float:
        """Count the vortices by the area, which Δ ln ρ = ρ − 1 measures away from the zeros."""
        blurred = self._laplacian_of_log * np.exp(-self.torus.symbol / 50)
        away = self.density >= self.density.max() / 2
        lack = max(float((1 - self.density[away]).sum()), 1e-9)
        return float(-self.torus.flux * values_of(blurred).real[away].sum() / lack)
