"""A lattice gauge theory on a rectangular torus, minimised by L-BFGS. It is of second order.

The Higgs field lives on the sites, and an angle θ on each link. The energy per unit area is

    ½ B² + ½ Σ_i |(exp(−iθ_i) φ(x + a_i) − φ(x)) / a_i|² + λ (|φ|² − 1)²/8,

with B the sum of θ around a plaquette, over its area. The boundary is twisted: crossing the first
period multiplies φ by exp(2πi q v) and adds 2πq/N to θ_2, which forces q quanta of flux through
the torus. The Bogomolny equations, which hold at the coupling λ = 1, are not used.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]


@dataclass(frozen=True)
class Minimum:
    """φ and the links at the sites (i/N, j/N), B at the centres of the plaquettes, and the energy.

    The last links along the first period hold the twist.
    """

    phi: Complexes
    U1: Complexes
    U2: Complexes
    B: Reals
    energy: float


@dataclass(frozen=True)
class _Lattice:
    size: int
    flux: int
    spacings: tuple[float, float]
    coupling: float

    def pack(self, phi: Complexes, angles: Reals) -> Reals:
        return np.stack([phi.real, phi.imag, *angles]).ravel()

    def unpack(self, state: Reals) -> tuple[Complexes, Reals]:
        """The state holds θ_i/a_i, so that all its parts are equally stiff."""
        parts = state.reshape(4, self.size, self.size)
        return parts[0] + 1j * parts[1], parts[2:] * np.reshape(self.spacings, (2, 1, 1))

    def magnetic_field(self, angles: Reals) -> Reals:
        right = np.roll(angles[1], -1, axis=0)
        right[-1] += 2 * np.pi * self.flux / self.size
        circulation = angles[0] + right - np.roll(angles[0], -1, axis=1) - angles[1]
        return circulation / np.prod(self.spacings)

    def links(self, angles: Reals) -> Complexes:
        links = np.exp(-1j * angles)
        links[0, -1] *= np.exp(2j * np.pi * self.flux * np.arange(self.size) / self.size)
        return links

    def energy(self, state: Reals) -> tuple[float, Reals]:
        """Return the sum of the energy density over the sites, and its gradient."""
        phi, angles = self.unpack(state)
        links = self.links(angles)
        field, excess = self.magnetic_field(angles), abs(phi) ** 2 - 1
        energy = np.sum(field**2 / 2 + self.coupling * excess**2 / 8)
        by_phi = self.coupling * excess * phi / 2
        by_potential = np.stack(
            [
                (field - np.roll(field, 1, axis=1)) / self.spacings[1],
                (np.roll(field, 1, axis=0) - field) / self.spacings[0],
            ]
        )
        for axis, spacing in enumerate(self.spacings):
            carried = links[axis] * np.roll(phi, -1, axis)
            slope = (carried - phi) / spacing
            energy += np.sum(abs(slope) ** 2) / 2
            by_phi += (np.roll(links[axis].conj() * slope, 1, axis) - slope) / spacing
            by_potential[axis] += (slope.conj() * carried).imag
        return float(energy), self.pack(by_phi, by_potential)


def minimise(
    size: int,
    epsilon: float,
    *,
    flux: int = 1,
    aspect: float = 1.0,
    coupling: float = 1.0,
    seed: int | None = None,
    steps: int | None = None,
    fencepost_bug: bool = False,
    zero_mode_bug: bool = False,
) -> Minimum:
    """Minimise on a size × size lattice, with every vortex at the centre of the torus.

    With a `seed`, φ starts as noise, and the vortices stop wherever they happen to be. With
    `steps`, the run is cut short. Two classic mistakes can be planted:

    - `fencepost_bug` divides a period by the sites less one;
    - `zero_mode_bug` "gauges away" the mean of the potential, which a torus does not allow.
      That changes neither |φ|² nor B.
    """
    first_period = np.sqrt(4 * np.pi * flux / (1 - epsilon) / aspect)
    spacing = first_period / (size - 1 if fencepost_bug else size)
    lattice = _Lattice(size, flux, (spacing, spacing * aspect), coupling)

    u, v = np.meshgrid(*[np.arange(size) / size] * 2, indexing="ij")
    uniform_field = np.stack([0 * u, 2 * np.pi * flux * u / size])
    phi = _gaussians(u, v, aspect) ** flux if seed is None else _noise(u, v, seed)
    phi *= np.sqrt(epsilon / np.mean(abs(phi) ** 2))
    start = lattice.pack(phi, uniform_field / lattice.spacings[1])

    # The lattice tilts the flat space of solutions by O(a²). A run from noise does not wait for
    # the vortices to slide down that slope.
    gradient = 1e-7 if seed is None else 1e-3 * spacing**2
    options = {"ftol": 0, "gtol": gradient, "maxiter": steps or 20_000, "maxfun": 40_000}
    found = minimize(lattice.energy, start, jac=True, method="L-BFGS-B", options=options)
    if steps is None and np.abs(found.jac).max() > max(gradient, 1e-5):
        raise RuntimeError(f"the minimiser stopped early: {found.message}")
    phi, angles = lattice.unpack(found.x)
    if zero_mode_bug:
        angles -= (angles - uniform_field).mean(axis=(1, 2), keepdims=True)
    energy = found.fun * np.prod(lattice.spacings)
    return Minimum(phi, *lattice.links(angles), lattice.magnetic_field(angles), energy)


def _gaussians(u: Reals, v: Reals, aspect: float) -> Complexes:
    """A row of Gaussians that vanishes at the centre.

    It is symmetric about that point, and so is every step, so the vortices do not drift.
    """
    return sum(np.exp(2j * np.pi * n * v - np.pi * (u - n) ** 2 / aspect) for n in range(-8, 10))


def _noise(u: Reals, v: Reals, seed: int) -> Complexes:
    """Random waves, which know nothing of the flux or the twist, and are the same at every size."""
    n = np.arange(-6, 7)
    amplitudes = np.random.default_rng(seed).normal(size=(n.size, n.size, 2)) @ [1, 1j]
    first, second = (np.exp(2j * np.pi * np.outer(x, n)) for x in (u[:, 0], v[0]))
    return first @ amplitudes @ second.T
