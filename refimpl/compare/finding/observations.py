"""The data of a fit. Every field that is fitted is a linear function of ρ = |φ|²."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from refimpl.linearised.sampled import Array, SampledTorus, modes_of, values_of


@dataclass(frozen=True, eq=False)
class Observations:
    """Flat arrays of the `values` of a `field` at the points (u, v), in the paper's units.

    The field is "phi2", "h", "J1", "J2" or "energy_density". In the plane u and v are x and y.
    """

    field: str
    u: Array
    v: Array
    values: Array

    def subset(self, chosen: Array) -> Observations:
        """Keep the points with these indices, or under this mask."""
        return replace(self, u=self.u[chosen], v=self.v[chosen], values=self.values[chosen])

    def thinned(self, count: int) -> Observations:
        """Keep at most this many points, always the same ones."""
        if self.values.size <= count:
            return self
        return self.subset(np.random.default_rng(0).choice(self.values.size, count, replace=False))

    @property
    def vacuum(self) -> float:
        """The field's value far from every vortex."""
        return float(self.field == "phi2")

    def linear_form(self, torus: SampledTorus) -> tuple[float, Array]:
        """Return the field's constant, and the factor by which it multiplies each mode of ρ."""
        k, k2 = torus.wave_vectors, torus.symbol
        if self.field == "h":  # ρ = ε − 2Δh
            return 0, np.divide(1, 2 * k2, out=np.zeros_like(k2), where=k2 > 0)
        if self.field == "energy_density":  # B/2 + Δρ/4
            return 1 / 4, -(1 + k2) / 4
        if self.field in ("J1", "J2"):  # (∂2 B, −∂1 B)
            return 0, 0.5j * (-k.imag if self.field == "J1" else k.real)
        return 0, np.ones_like(k2)

    def change(self, torus: SampledTorus, densities: Array) -> Array:
        """Return, at the points, the change of the field for each of these changes of ρ."""
        factors = self.linear_form(torus)[1]
        return torus.sample(values_of(factors * modes_of(densities)), self.u, self.v)

    def misfit(self, torus: SampledTorus, density: Array) -> Array:
        """Return the field that belongs to this ρ, less the values."""
        expected = self.linear_form(torus)[0] + self.change(torus, density).real
        return np.asarray(expected - self.values)
