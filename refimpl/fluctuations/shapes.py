"""An eigenfunction ψ of H in double precision, with ∫ψ² = 1: on a torus, or in the plane."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np
from flint import arb
from scipy import special

from refimpl.fields.interpolation import Polynomial
from refimpl.fields.links import Modes
from refimpl.fields.torus import Torus
from refimpl.fluctuations import radial_states
from refimpl.fluctuations.radial_waves import Arc
from refimpl.fluctuations.separate import Kernel, KernelState, Landscape
from refimpl.linearised.sampled import Array, modes_of, values_of
from refimpl.plane_vortex.proof import RadialProof
from refimpl.precision import working_precision
from refimpl.spectral.spectrum import grid_for, indices, reach_of, synthesise_doubles, total

_RADIAL_BITS = 72
_RADIAL_ERROR = 1e-13  # relative to the peak
_RING_POINTS = 1024


class Shape(Protocol):
    """ψ at coordinates that broadcast together: (u, v) on a torus, and (x, y) in the plane.

    `error` estimates the absolute error of its values and slopes.
    """

    error: float

    def value(self, first: Array, second: Array) -> Array:
        """Return ψ."""

    def slope(self, first: Array, second: Array) -> Array:
        """Return ∂ψ/∂x + i ∂ψ/∂y."""


def _leading_sign(values: Array) -> float:
    """Return the sign that makes the largest value positive."""
    return math.copysign(1, values.flat[abs(values).argmax()])


class PeriodicShape:
    """The function with this spectrum, whose mean square is 1 and relative error `doubt`."""

    def __init__(self, torus: Torus, spectrum: Array, doubt: float) -> None:
        with working_precision(64):
            area, (first, second) = float(torus.area()), map(complex, torus.wave_vectors())
        (m1, m2), grid = indices(reach_of(spectrum)), grid_for(reach_of(spectrum))
        spectrum = spectrum * _leading_sign(synthesise_doubles(spectrum, grid)) / math.sqrt(area)
        k = m1 * first + m2 * second
        self._value, self._along_x, self._along_y = (
            Polynomial(torus, factor * spectrum) for factor in (1, 1j * k.real, 1j * k.imag)
        )
        #: As `fields.links` takes them. The modes with m1 < 0 are not stored.
        self.modes: Modes = (*torus.given_mode(m1, m2), np.where(m1, 2, 1) * spectrum)
        self.error = doubt * float(total(abs(spectrum) * (1 + abs(k))))

    def value(self, first: Array, second: Array) -> Array:
        return self._value(first, second)

    def slope(self, first: Array, second: Array) -> Array:
        return np.asarray(self._along_x(first, second) + 1j * self._along_y(first, second))


class RadialShape:
    """f(r) cos kθ, or f(r) sin kθ, about a `centre`. f has so many `nodes`, and starts positive."""

    def __init__(self, proof: RadialProof, k: int, nodes: int, sine: bool, centre: complex) -> None:
        start = radial_states.guess(proof, k, nodes + 1)[-1]
        wave = radial_states.refined(radial_states.ladder(proof, _RADIAL_BITS), k, start)
        with working_precision(_RADIAL_BITS):
            scale = (-1) ** nodes / (wave.squared_norm() * arb.pi() * (1 if k else 2)).sqrt()
            arcs = (Arc(arc.start, arc.step, arc.values * scale) for arc in wave.arcs)
            self._profile, self._rim = radial_states.Piecewise(arcs), float(scale)
        self._k, self.kappa, self._reach = k, float(wave.kappa), float(wave.well.reach)
        self._centre, self._phase = centre, -1j if sine else 1
        self.error = _RADIAL_ERROR * float(abs(self._profile(self._profile.knots)).max())

    def _polar(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """Return r, exp(iθ), and a wave whose real part is the angular factor."""
        z = np.asarray(x + 1j * y - self._centre)
        turn = np.exp(1j * np.angle(z))
        return np.asarray(abs(z)), turn, self._phase * turn**self._k

    def _tail(self, order: int, r: Array) -> Array:
        """Continue the profile beyond R, with K_order(κr) over K_k(κR)."""
        z, rim = self.kappa * np.clip(r, self._reach, 1e8 / self.kappa), self.kappa * self._reach
        ratio = special.kve(order, z) / special.kve(self._k, rim) * np.exp(rim - z)
        return np.where(r > self._reach, self._rim * ratio, 0)

    def value(self, first: Array, second: Array) -> Array:
        r, _, wave = self._polar(first, second)
        return np.asarray((self._profile(r) + self._tail(self._k, r)) * wave.real)

    def slope(self, first: Array, second: Array) -> Array:
        (r, turn, wave), k = self._polar(first, second), self._k
        outward = (
            self._profile(r, 1) - self.kappa * (self._tail(k - 1, r) + self._tail(k + 1, r)) / 2
        )
        over_r = np.divide(self._profile(r) + self._tail(k, r), r, np.array(outward), where=r > 0)
        return np.asarray(turn * (outward * wave.real - 1j * k * over_r * wave.imag))


class GreenShape:
    """ψ = G V ψ for separate vortices: a Fourier series on a disc, and multipoles beyond it."""

    error = 1e-6

    def __init__(self, landscape: Landscape, kernel: Kernel, state: KernelState) -> None:
        self._grid, self._side, self.kappa = kernel.grid, kernel.side, state.kappa
        self._centre, self._radius = landscape.centre, landscape.radius
        values = kernel.wave(kernel.green(state.kappa), state.vector)
        # ∫ψ² is −d/dκ² of ∫ Vψ G Vψ.
        quotient, step = kernel.quotient(state.vector), 1e-3
        samples = [quotient(state.kappa * math.exp(j * step)) for j in (-2, -1, 1, 2)]
        derivative = np.dot([-1, 8, -8, 1], samples) / (24 * step * state.kappa**2)
        squared_norm = derivative * self._grid.area / self._grid.symbol.size
        self._values = values * _leading_sign(state.vector) / math.sqrt(squared_norm)
        self._slopes = values_of(1j * self._grid.wave_vectors * modes_of(self._values))

    def _inside(self, values: Array, x: Array, y: Array) -> Array:
        return self._grid.sample(values, x / self._side, y / self._side)

    def _everywhere(self, values: Array, x: Array, y: Array) -> Array:
        x, y = x - self._centre.real, y - self._centre.imag
        result, z = self._inside(values, x, y).astype(complex), np.asarray(x + 1j * y)
        if (far := abs(z) > self._radius).any():
            ring = self._radius * np.exp(2j * math.pi * np.arange(_RING_POINTS) / _RING_POINTS)
            result[far] = self._outside(self._inside(values, ring.real, ring.imag), z[far])
        return result

    def _outside(self, ring: Array, z: Array) -> Array:
        """Continue a solution of Δf = κ²f from its values on the circle, as Σ K_m(κr) exp(imθ)."""
        moments, turn = np.fft.fft(ring, norm="forward"), z / abs(z)
        s = self.kappa * np.append(self._radius, abs(z))
        decay = special.k0e(s[1:]) / special.k0e(s[0]) * np.exp(s[0] - s[1:])
        result, ratio = moments[0] * decay, special.k1e(s) / special.k0e(s)
        sizes = np.maximum(abs(moments[1:]), abs(moments[:0:-1]))[: _RING_POINTS // 2]
        for m in range(1, np.flatnonzero(sizes > self.error / 100).max(initial=-1) + 2):
            decay, ratio = decay * ratio[1:] / ratio[0], 1 / ratio + 2 * m / s
            result += decay * (moments[m] * turn**m + moments[-m] * turn**-m)
        return np.asarray(result)

    def value(self, first: Array, second: Array) -> Array:
        return self._everywhere(self._values, first, second).real

    def slope(self, first: Array, second: Array) -> Array:
        return self._everywhere(self._slopes, first, second)
