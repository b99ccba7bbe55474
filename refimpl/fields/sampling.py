"""The fast view of a solution: its fields in double precision, with estimated errors."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from refimpl.errors import InputError, LimitError
from refimpl.fields.approximant import Approximant
from refimpl.fields.certificate import Certificate
from refimpl.fields.interpolation import ROUNDING, Polynomial
from refimpl.fields.log_chi import LogChi
from refimpl.limits import MAX_COORDINATE, require_memory
from refimpl.precision import working_precision
from refimpl.spectral.spectrum import Array, indices

_BYTES_PER_POINT = 64


def _coordinates(values: Any) -> Array:
    """Return finite floats, with any axis along which they are constant cut to length one."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("u and v must be real numbers, or arrays of them") from None
    if not np.isfinite(array).all():
        raise InputError("u and v must be finite: remove the points that are nan or inf")
    if abs(array).max(initial=0) > MAX_COORDINATE:
        raise LimitError(f"points are limited to ±{MAX_COORDINATE}: move them nearer the cell")
    for axis in range(array.ndim if array.size else 0):
        if (array == (first := array.take([0], axis))).all():
            array = first
    return array


class Sampler:
    """Evaluates the fields from the modes of h, rounded to doubles."""

    def __init__(self, candidate: Approximant, proof: Certificate) -> None:
        self.candidate, self.torus = candidate, candidate.torus
        with working_precision(128):
            self.epsilon = float(self.torus.epsilon)
            self.log_norm = float(self.torus.epsilon.ball().log() + candidate.nu())
            self.half_field = float(math.pi * self.torus.problem.flux / self.torus.area())
            self.periods = [complex(period) for period in self.torus.periods()]
            self.shift = [float(part) for part in self.torus.level().shift]
            first, second = map(complex, self.torus.wave_vectors())
            self.proved_error = float(proof.gradient_error().upper())
        m1, m2 = indices(candidate.reach)
        self.wave_vectors = m1 * first + m2 * second
        self._polynomials: dict[str, Polynomial] = {}

    def _spectrum(self, field: str) -> Array:
        """Return the modes of a field's periodic part, from |φ|² = ε − 2Δh."""
        h, k = self.epsilon * self.candidate.doubles, self.wave_vectors
        phi2, one = 2 * abs(k) ** 2 * h, k == 0
        magnetic = (2 * self.half_field) * one - phi2 / 2
        recipes: dict[str, Callable[[], Array]] = {
            "h": lambda: h,
            "phi2": lambda: phi2 + self.epsilon * one,
            "B": lambda: magnetic,
            "A1": lambda: -1j * k.imag * h,
            "A2": lambda: 1j * k.real * h,
            "energy_density": lambda: magnetic / 2 - abs(k) ** 2 * phi2 / 4,
            "J1": lambda: 1j * k.imag * magnetic,
            "J2": lambda: -1j * k.real * magnetic,
        }
        return recipes[field]()

    def _polynomial(self, field: str) -> Polynomial:
        if field not in self._polynomials:
            self._polynomials[field] = Polynomial(self.torus, self._spectrum(field))
        return self._polynomials[field]

    @cached_property
    def _log_chi(self) -> LogChi:
        return LogChi(self.torus)

    def sample(self, field: str, u: Any, v: Any) -> Array:
        """Return a field at coordinates that broadcast together."""
        first, second = _coordinates(u), _coordinates(v)
        try:
            shape = np.broadcast_shapes(np.shape(u), np.shape(v))
        except ValueError:
            raise InputError(
                f"u of shape {np.shape(u)} and v of shape {np.shape(v)} do not broadcast: "
                "for a grid, give u[:, None] and v[None, :]"
            ) from None
        require_memory(_BYTES_PER_POINT * math.prod(shape), "this sample", "ask for fewer points")
        return np.array(np.broadcast_to(self._evaluate(field, first, second), shape))

    def _evaluate(self, field: str, u: Array, v: Array) -> Array:
        if field in ("u", "phi"):
            size, phase = self._log_chi(u, v)
            taubes: Array = self.log_norm - 2 * self._polynomial("h")(u, v) + 2 * size
            return taubes if field == "u" else np.exp(taubes / 2) * np.exp(1j * phase)
        values = self._polynomial(field)(u, v)
        if field in ("A1", "A2"):
            (du, dv), (e1, e2) = self.shift, self.periods
            background = np.asarray(1j * self.half_field * ((u - 2 * du) * e1 + (v - 2 * dv) * e2))
            return values + (background.real if field == "A1" else background.imag)
        return np.maximum(values, 0) if field in ("phi2", "energy_density") else values

    def error(self, field: str) -> float:
        """Estimate the largest error of a field in the cell 0 ≤ u, v ≤ 1."""
        if field in ("u", "phi"):
            rounding = 2 * (self._polynomial("h").rounding_error() + self._log_chi.rounding_error())
            return rounding + 4 * ROUNDING * abs(self.log_norm) + self.proved_error
        error = self._polynomial(field).rounding_error()
        if field in ("A1", "A2"):
            error += 8 * ROUNDING * self.half_field * sum(map(abs, self.periods))
        # The certificate covers two derivatives of h. Each further one costs a wave number.
        derivatives = {"J1": 1, "J2": 1, "energy_density": 2}.get(field, 0)
        return error + self.proved_error * (2 + float(abs(self.wave_vectors).max())) ** derivatives
