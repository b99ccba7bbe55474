"""The fields at exact points, in ball arithmetic. docs/proofs/fields.md, section 5, derives them.

With W = ln 𝒩² − 2h, the Higgs field is φ = exp(W/2) χ. The certificate bounds the errors of W and
of its gradient at every point, and the balls carry them into everything else.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np
from flint import acb, acb_mat, acb_series, arb, fmpz_mat

from refimpl.fields.approximant import Approximant
from refimpl.fields.certificate import Certificate
from refimpl.precision import current_bits, working_precision
from refimpl.theta.green import LogDensity, Place
from refimpl.theta.lowest_level import LowestLevel, basis_function

#: The fields that are finite everywhere, in the order of every table.
FIELDS = ("h", "B", "phi2", "phi", "A1", "A2", "energy_density", "J1", "J2")

#: A ball, or an array of balls.
Balls = Any

_real, _imag = (np.frompyfunc(attrgetter(part), 1, 1) for part in ("real", "imag"))


def holomorphic_jet(level: LowestLevel, z: acb, terms: int) -> list[acb]:
    """Return the first Taylor coefficients of Σ c_s η_s at z."""
    with working_precision(current_bits(), terms=terms):
        variable = acb_series([z, 1])
        jets = (
            basis_function(level.flux, level.modulus, s, variable) * c
            for s, c in enumerate(level.coefficients)
        )
        jet = sum(jets, acb_series([]))
    return [jet[k] for k in range(terms)]


def phases(turns: arb, highest: int) -> list[acb]:
    """Return exp(2πi m turns) for m = 0 … highest. Halving m keeps the balls narrow."""
    powers = [acb(1), acb(2 * turns).exp_pi_i()]
    for m in range(2, highest + 1):
        powers.append(powers[m // 2] * powers[m - m // 2])
    return powers[: highest + 1]


def complex_matrix(re: Balls, im: Balls) -> acb_mat:
    """Enclose a matrix whose real and imaginary parts are arrays of integers."""
    first, second = (acb_mat(fmpz_mat(part.tolist())) for part in (re, im))
    return first + second * acb(0, 1)


class Evaluator:
    """A certified candidate, to be used at the precision that is current when it is made."""

    def __init__(self, candidate: Approximant, proof: Certificate) -> None:
        self.torus, self.reach = candidate.torus, candidate.reach
        self.level, self.epsilon = self.torus.level(), self.torus.epsilon.ball()
        self.periods, self.wave_vectors = self.torus.periods(), self.torus.wave_vectors()
        self.half_field = arb.pi() * self.level.flux / self.torus.area()
        self.log_norm = self.epsilon.log() + candidate.nu()
        self.error, self.gradient_error = proof.error(), proof.gradient_error()
        self._candidate, self.unit = candidate, self.epsilon / candidate.spectrum.scale

    @cached_property
    def log_density(self) -> LogDensity:
        """ln|χ|², which keeps its accuracy where χ is tiny."""
        return LogDensity(self.torus.problem)

    @cached_property
    def modes(self) -> tuple[Balls, Balls]:
        """The real and imaginary parts of h's modes with m1 ≥ 0, as integers that count `unit`.

        They are weighted so that h is the real part of their sum.
        """
        spectrum = self._candidate.spectrum
        re, im = (np.vstack([part[:1], 2 * part[1:]]) for part in (spectrum.re, spectrum.im))
        return re, im

    @cached_property
    def _matrix(self) -> acb_mat:
        return complex_matrix(*self.modes)

    def sites(self, places: Sequence[Place], gradient: bool) -> Iterator[Site]:
        """Sum h, and its gradient if asked, at a batch of points.

        The sum over m1 is one matrix product, shared by the points on a common line.
        """
        reduced = [self.torus.reduced_point(u, v) for u, v in places]
        lines = {u.mid().man_exp() + u.rad().man_exp(): u for u, _ in reduced}
        waves = [phases(u, self.reach[0]) for u in lines.values()]
        if gradient:
            waves += [[m * wave for m, wave in enumerate(line)] for line in waves]
        rows = (acb_mat(waves) * self.unit * self._matrix).tolist()
        sums = {key: acb_mat(rows[index :: len(lines)]) for index, key in enumerate(lines)}
        for place, (u, v) in zip(places, reduced, strict=True):
            total = sums[u.mid().man_exp() + u.rad().man_exp()] * self._columns(v, gradient)
            slope = None
            if gradient:  # ∇h = Re Σ i k h_m exp(…)
                first, second = self.wave_vectors
                slope = -first * total[1, 0].imag - second * total[0, 1].imag
            yield Site(self, place, total[0, 0].real, slope)

    def _columns(self, turns: arb, gradient: bool) -> acb_mat:
        powers = np.array(phases(turns, self.reach[1]), dtype=object)
        waves = np.concatenate([np.conjugate(powers[:0:-1]), powers]).tolist()
        weighted = [m * wave for m, wave in enumerate(waves, -self.reach[1])] if gradient else []
        return acb_mat(1 + gradient, len(waves), waves + weighted).transpose()


class Site:
    """Enclosures at one point. Each is computed when first asked for. Vectors are x + iy.

    The formulas hold for arrays of balls too, which is how `sheet.py` uses them.
    """

    def __init__(self, evaluator: Evaluator, place: Balls, h: Balls, slope: Balls | None) -> None:
        self.whole, self.place, self._h, self._slope = evaluator, place, h, slope

    @staticmethod
    def needs_gradient(field: str) -> bool:
        """Say whether a field involves ∇h."""
        return field in ("A1", "A2", "energy_density", "J1", "J2")

    def field(self, name: str) -> Balls:
        """Enclose one of `FIELDS`, or Taubes' u = ln|φ|²."""
        if name in ("A1", "A2", "J1", "J2"):
            vector = self.potential if name[0] == "A" else self.current
            return _real(vector) if name[1] == "1" else _imag(vector)
        return getattr(self, name)

    @property
    def h(self) -> Balls:
        return self._h + self.whole.error

    @cached_property
    def exponent(self) -> Balls:
        """W."""
        return self._h * -2 + (self.whole.log_norm + self.whole.error)

    @cached_property
    def exponent_gradient(self) -> Balls:
        """∇W."""
        assert self._slope is not None
        return self._slope * -2 + acb(self.whole.gradient_error, self.whole.gradient_error)

    @cached_property
    def _factors(self) -> tuple[Balls, Balls, Balls]:
        """(a, f, f') such that φ = a f, and exp(W/2) D⁰1 χ = a f'."""
        level, z = self.whole.level, self.whole.level.centred(*self.place)
        amplitude = (self.exponent / 2).exp() * level.gauge_factor(*self.place)
        if self._slope is None:
            return amplitude, level.combination(z), None
        value, slope = holomorphic_jet(level, z, 2)
        twist = acb(0, 2 * arb.pi() * level.flux * (self.place[1] - level.shift[1]))
        return amplitude, value, (slope + twist * value) / self.whole.periods[0]

    @cached_property
    def phi(self) -> Balls:
        return self._factors[0] * self._factors[1]

    @cached_property
    def phi2(self) -> Balls:
        return _squared_modulus(self.phi)

    @property
    def u(self) -> Balls:
        log_density = np.frompyfunc(lambda u, v: self.whole.log_density((u, v)), 2, 1)
        return self.exponent + log_density(*self.place)

    @cached_property
    def B(self) -> Balls:
        return (self.phi2 - 1) * arb(-0.5)

    @cached_property
    def potential(self) -> Balls:
        """A = i (f (x − 2d)/2 + ∇h), where f = (1 − ε)/2 and d is χ's shift."""
        (u, v), (du, dv), (e1, e2) = self.place, self.whole.level.shift, self.whole.periods
        turn = acb(0, self.whole.half_field)
        uniform = (u - 2 * du) * (turn * e1) + (v - 2 * dv) * (turn * e2)
        return uniform + self.exponent_gradient * acb(0, -0.5)

    @cached_property
    def _covariant_derivative(self) -> Balls:
        """D1 φ. The first Bogomolny equation makes D2 φ = i D1 φ."""
        amplitude, _, derivative = self._factors
        return amplitude * derivative + self.phi * np.conjugate(self.exponent_gradient) * arb(0.5)

    @cached_property
    def current(self) -> Balls:
        """J_i = Im(φ̄ D_i φ), which is J = i φ conj(D1 φ)."""
        return self.phi * np.conjugate(self._covariant_derivative) * acb(0, 1)

    @property
    def energy_density(self) -> Balls:
        """B²/2 + |Dφ|²/2 + (1 − |φ|²)²/8, whose first and last terms are equal."""
        return self.B * self.B + _squared_modulus(self._covariant_derivative)


def _squared_modulus(z: Balls) -> Balls:
    return _real(z * np.conjugate(z))
