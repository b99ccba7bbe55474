"""A solution in double precision, with its response to a motion of the zeros.

Write ρ = |φ|² = exp(W) |ψ|², where ψ is a product with one theta function for each zero. Then

    ΔW = ρ − ε.

ψ is holomorphic in the coordinates p of a `ClusterChart`. With ψ_a = ∂ψ/∂p_a and H = −Δ + ρ,

    H X_a = exp(W) ψ_a ψ̄,        φ_a = exp(W/2) (ψ_a − X_a ψ),        ∂ρ/∂p_a = φ_a φ̄.

Nothing is divided by ψ, so no zero is special. docs/proofs/metric.md derives these formulas.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from refimpl.errors import AccuracyError
from refimpl.linearised.charts import ClusterChart, roots
from refimpl.linearised.sampled import Array, SampledTorus, modes_of, values_of

_MAX_NEWTON_STEPS = 200
# The first guess of ρ has a factor r²/(r² + this) for each zero.
_CORE = 4
# Derivatives in p come from Cauchy's formula on a circle of this many points.
_CIRCLE = np.exp(2j * math.pi * np.arange(12) / 12)


class _ClusterFactor:
    """One cluster's factor of ψ on the grid, scaled by a positive function to be of order one.

    With t = e2/e1, (x, y) the fractions of the periods from the centre C, and δ = (Z − C)/e1, a
    zero Z brings Σ (−1)^n exp(iπ t (ν + y)² + 2πi ν x − 2πi (ν + y) δ), summed over ν = n + ½.
    """

    def __init__(
        self, torus: SampledTorus, centre: complex, unit: float, coordinates: Array
    ) -> None:
        first, second = torus.shortest
        modulus, self._unit, self._coordinates = second / first, unit / first, coordinates
        x, y = (
            (np.arange(side) / side - origin + 0.5) % 1 - 0.5
            for side, origin in zip(torus.shape, torus.fractions(centre, reduced=True), strict=True)
        )
        shifts = self._unit * roots(coordinates)
        terms = 5 + math.ceil(abs(shifts.imag).max() / modulus.imag - 0.25)
        n = np.arange(-terms, terms)
        self._orders = n[:, None] + 0.5 + y
        self._across = (-1.0) ** n * np.exp(2j * math.pi * np.outer(x, n + 0.5))
        row_size = -math.pi * modulus.imag * (0.5 - abs(y)) ** 2
        self._exponents = 1j * math.pi * modulus * self._orders**2 - row_size
        slope = 4 * math.pi / abs(first) * np.exp(-math.pi * modulus.imag / 4 - row_size)
        self._thetas = [self._theta(shift) for shift in shifts]
        sizes = np.exp(math.pi * shifts.imag**2 / modulus.imag)
        self._norms = [
            np.sqrt(abs(theta) ** 2 + _CORE * (slope * size) ** 2)
            for theta, size in zip(self._thetas, sizes, strict=True)
        ]
        self.values = np.prod(np.divide(self._thetas, self._norms), axis=0)
        #: ln of the square of the scaling.
        self.log_scale = -2 * (np.log(self._norms) + row_size - np.log(sizes)[:, None, None]).sum(0)

    def _theta(self, shifts: Array) -> Array:
        phases = 2j * math.pi * np.multiply.outer(shifts, self._orders)
        return np.asarray(self._across @ np.exp(self._exponents - phases))

    def derivatives(self, direction: Array) -> tuple[Array, Array]:
        """Return the first and second derivatives along a straight line in p."""
        steps = _CIRCLE / (4 * len(direction) * (abs(direction).max() or 1))
        shifts = self._unit * roots(self._coordinates + np.outer(steps, direction))
        around = math.prod(
            self._theta(shift) / norm for shift, norm in zip(shifts.T, self._norms, strict=True)
        )
        weights = np.array([1 / steps, 2 / steps**2]) / len(steps)
        first, second = np.tensordot(weights, around - self.values, 1)
        return first, second


class Configuration:
    """The solution at the `coordinates` of a `chart`. A nearby `start` saves Newton steps.

    `density` is ρ on the grid, and `field` is φ in a gauge that is not smooth.
    """

    def __init__(
        self,
        torus: SampledTorus,
        chart: ClusterChart,
        coordinates: Array,
        start: Configuration | None = None,
    ) -> None:
        self.torus, self.chart, self.coordinates = torus, chart, coordinates
        self._factors = [
            _ClusterFactor(torus, centre, chart.unit, coordinates[places])
            for centre, places in zip(chart.centres, chart.members, strict=True)
        ]
        psi = np.prod([factor.values for factor in self._factors], axis=0)
        log_scale = np.sum([factor.log_scale for factor in self._factors], axis=0)
        is_warm = start is not None and start.torus.shape == torus.shape
        guess: Array = start._exponent if start and is_warm else np.zeros(torus.shape)
        self._exponent: Array = _relax(torus, abs(psi) ** 2, log_scale, guess)
        self._weight = np.exp(self._exponent / 2)
        self.field = self._weight * psi
        self.density = abs(self.field) ** 2

    @classmethod
    def at(
        cls, torus: SampledTorus, zeros: ArrayLike, start: Configuration | None = None
    ) -> Configuration:
        """Solve for these zeros x + iy, in a chart made about them."""
        points = np.asarray(zeros, complex)
        chart = ClusterChart.about(torus, points)
        return cls(torus, chart, chart.coordinates(points), start)

    @property
    def zeros(self) -> Array:
        """The zeros x + iy."""
        return self.chart.zeros(self.coordinates)

    def moved(self, step: Array) -> Configuration:
        """Solve at p + step, in a fresh chart."""
        return Configuration.at(self.torus, self.chart.zeros(self.coordinates + step), self)

    @cached_property
    def _cofactors(self) -> list[Array]:
        """For each cluster, φ without its factor."""
        values = [factor.values for factor in self._factors]
        before = np.cumprod([self._weight, *values[:-1]], axis=0)
        after = np.cumprod([np.ones(self.torus.shape), *values[:0:-1]], axis=0)[::-1]
        return list(before * after)

    @cached_property
    def bare_tangents(self) -> Array:
        """exp(W/2) ψ_a: the change of φ before W responds."""
        tangents = np.empty((self.torus.flux, *self.torus.shape), complex)
        for factor, rest, places in zip(
            self._factors, self._cofactors, self.chart.members, strict=True
        ):
            tangents[places] = [rest * factor.derivatives(axis)[0] for axis in np.eye(len(places))]
        return tangents

    @cached_property
    def _screenings(self) -> Array:
        """X_a."""
        sources = modes_of(self.bare_tangents * self.field.conj())
        return values_of(self.torus.solve(self.density, sources, self.torus.tolerance))

    @cached_property
    def _tangents(self) -> Array:
        """φ_a."""
        return np.asarray(self.bare_tangents - self._screenings * self.field)

    @cached_property
    def responses(self) -> Array:
        """∂ρ/∂p_a on the grid. A step δp changes ρ by 2 Re Σ δp_a ∂ρ/∂p_a."""
        return np.asarray(self._tangents * self.field.conj())

    @cached_property
    def _changes(self) -> Array:
        """For each p_a, the change of the fields as a row whose squared length is ds².

        It lists the constant part of the gauge field, the modes of ∇X_a, and the values of φ_a.
        """
        torus, flux = self.torus, self.torus.flux
        slopes = abs(torus.wave_vectors) * modes_of(self._screenings)
        return math.sqrt(torus.area) * np.hstack(
            [
                2 * math.pi / torus.area * self.chart.total_shift()[:, None],
                slopes.reshape(flux, -1),
                self._tangents.reshape(flux, -1) / math.sqrt(self.field.size),
            ]
        )

    @property
    def metric(self) -> Array:
        """The matrix g_ab of ds² = Σ g_ab dp_a dp̄_b."""
        return np.asarray(self._changes @ self._changes.conj().T)

    def energy(self, rates: Array) -> float:
        """Return ½ ds²/dt²."""
        return float(np.linalg.norm(rates @ self._changes)) ** 2 / 2

    def acceleration(self, rates: Array) -> Array:
        """Return d²p/dt² on the geodesic with dp/dt = rates.

        It makes exp(W/2) (ψ̈ − 2Xψ̇ + X²ψ) orthogonal to every φ_b, where X = Σ ṗ_a X_a.
        """
        value, first, second = self._weight, 0 * self.field, 0 * self.field
        for factor, places in zip(self._factors, self.chart.members, strict=True):
            slope, bend = factor.derivatives(rates[places])
            second = second * factor.values + 2 * first * slope + value * bend
            first = first * factor.values + value * slope
            value = value * factor.values
        screening = np.tensordot(rates, self._screenings, 1)
        bend = (second - 2 * screening * first + screening**2 * value).ravel()
        # That is a problem of least squares. QR loses half the digits that inverting g would.
        basis, triangle = np.linalg.qr(self._changes.T)
        force = basis[-bend.size :].conj().T @ bend * math.sqrt(self.torus.area / bend.size)
        return np.asarray(-np.linalg.solve(triangle, force))


def _relax(torus: SampledTorus, psi2: Array, log_scale: Array, guess: Array) -> Array:
    """Return the U for which W = U + log_scale and ρ = psi2 exp(U) solve the equation.

    The equation is the minimum condition of a convex functional, so damped Newton steps reach it
    from any guess. The mean of ρ is put right before each step.
    """
    exponent = guess
    for _ in range(_MAX_NEWTON_STEPS):
        exponent = exponent + math.log(torus.epsilon / (psi2 * np.exp(exponent)).mean())
        density = psi2 * np.exp(exponent)
        residual = torus.symbol * modes_of(exponent + log_scale) + modes_of(density)
        residual[0, 0] = 0
        size = float(np.linalg.norm(residual / (torus.symbol + torus.epsilon)))
        tolerance = min(max(size, torus.tolerance / (10 * size + 1e-300)), 0.1)
        step = -values_of(torus.solve(density, residual, tolerance)).real
        # Downward steps never overshoot. Upward ones are cut to what exp would need.
        rise = step.max()
        exponent = exponent + (step * math.log1p(rise) / rise if rise > 1 else step)
        if max(size, abs(step).max()) < math.sqrt(torus.tolerance):
            return np.asarray(exponent)
    raise AccuracyError("Newton's method did not settle: try a smaller ε or a less thin torus")
