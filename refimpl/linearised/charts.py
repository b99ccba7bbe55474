"""Coordinates on the space of solutions that stay smooth where zeros collide.

Zeros that lie close together form a cluster. The coordinates of m zeros Z_r about a centre C are
the coefficients of the polynomial that vanishes on them,

    Π (w − w_r) = w^m + p_1 w^(m−1) + … + p_m,        w_r = (Z_r − C)/unit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from refimpl.linearised.sampled import Array, SampledTorus


@dataclass(frozen=True, eq=False)
class ClusterChart:
    """Clusters with their `centres`. `members` lists each one's places among the q coordinates.

    The zeros that the chart was made about have the same places. `images` holds the period by
    which each was moved to join its cluster.
    """

    unit: float
    centres: tuple[complex, ...]
    members: tuple[Array, ...]
    images: Array

    @classmethod
    def about(cls, torus: SampledTorus, zeros: Array) -> ClusterChart:
        """Link the zeros that lie within a unit of each other on the torus, the closest first."""
        unit = min(1.0, abs(torus.shortest[0]) / 4)
        gaps = torus.nearest_image(zeros[:, None] - zeros)
        cluster, images = np.arange(len(zeros)), np.zeros(len(zeros), complex)
        for r, s in sorted(np.argwhere(abs(gaps) < unit), key=lambda pair: abs(gaps[*pair])):
            if cluster[r] != cluster[s]:
                joining = cluster == cluster[r]
                images[joining] += gaps[r, s] - (zeros[r] - zeros[s]) + images[s] - images[r]
                cluster[joining] = cluster[s]
        members = tuple(np.flatnonzero(cluster == name) for name in dict.fromkeys(cluster))
        centres = tuple(complex((zeros + images)[places].mean()) for places in members)
        return cls(unit, centres, members, images)

    def _local(self, zeros: Array) -> list[Array]:
        return [
            ((zeros + self.images)[places] - centre) / self.unit
            for centre, places in zip(self.centres, self.members, strict=True)
        ]

    def coordinates(self, zeros: Array) -> Array:
        """Return the p of these zeros."""
        coordinates = np.empty(len(zeros), complex)
        for places, local in zip(self.members, self._local(zeros), strict=True):
            coordinates[places] = np.poly(local)[1:]
        return coordinates

    def zeros(self, coordinates: Array) -> Array:
        """Return the zeros at p. Within a cluster their order is arbitrary."""
        zeros = np.empty(len(coordinates), complex)
        for centre, places in zip(self.centres, self.members, strict=True):
            zeros[places] = centre + self.unit * roots(coordinates[places])
        return np.asarray(zeros - self.images)

    def rates(self, zeros: Array, velocities: Array) -> Array:
        """Return dp/dt for zeros that move with these velocities."""
        rates = np.zeros(len(zeros), complex)
        for places, local in zip(self.members, self._local(zeros), strict=True):
            for r, velocity in enumerate(velocities[places]):
                rates[places] -= velocity / self.unit * np.poly(np.delete(local, r))
        return rates

    def velocities(self, zeros: Array, rates: Array) -> Array:
        """Return the velocities of the zeros. They are not finite where zeros coincide."""
        velocities = np.empty(len(zeros), complex)
        for places, local in zip(self.members, self._local(zeros), strict=True):
            slopes = (local[:, None] - local + np.eye(len(local))).prod(axis=1)
            with np.errstate(divide="ignore", invalid="ignore"):
                velocities[places] = -self.unit * np.polyval(rates[places], local) / slopes
        return velocities

    def total_shift(self) -> Array:
        """Return ∂(Σ Z_r)/∂p."""
        shift = np.zeros(len(self.images))
        shift[[places[0] for places in self.members]] = -self.unit
        return shift


def roots(coefficients: Array) -> Array:
    """Return the roots of monic polynomials, whose other coefficients run along the last axis."""
    degree = coefficients.shape[-1]
    if degree == 1:
        return -coefficients
    companion = np.zeros((*coefficients.shape, degree), complex) + np.eye(degree, k=-1)
    companion[..., 0, :] = -coefficients
    return np.asarray(np.linalg.eigvals(companion))
