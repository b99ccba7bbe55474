"""The numbered formulas of docs/proofs/plane.md, written out again in plain floats.

An enclosure test cannot see a dropped term while the other terms leave room, so these tests make
every term large enough to see, and ask for equality with each formula.
"""

import math
from dataclasses import replace
from itertools import pairwise

import pytest
from flint import arb, arb_poly
from numpy.polynomial import Polynomial
from scipy.special import i0, i1

from refimpl import plane
from refimpl.plane_vortex import observables, proof, shooting, vortex
from refimpl.precision import working_precision

FLUX, BITS = 2, 90


@pytest.fixture(autouse=True)
def precision():
    with working_precision(BITS):
        yield


@pytest.fixture(scope="module")
def pieces():
    """A small disc, with a defect of every kind on every piece."""
    with working_precision(BITS):
        error = arb_poly([1, 0, 2]) * 2.0**-23
        return [
            replace(p, exponent=p.exponent + error * (-1) ** k, growth=p.growth + 3 * error)
            for k, p in enumerate(shooting.shoot(FLUX, BITS, lambda cost: None))
            if p.ends[1] < 20
        ]


@pytest.fixture
def certificate(pieces):
    """Made-up bounds of like size, so that none hides another."""
    errors = {"error": arb(1e-6), "moment_error": arb(3e-6), "source_error": arb(5e-6)}
    return replace(proof.certify(FLUX, pieces), **errors)


def close(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=0)


def radius(ball):
    return float(ball.rad())


def norm(polynomial):
    return abs(polynomial.coef).sum()


def U(r):
    return 12 * math.exp(2 * FLUX - r)


class Plain:
    """A piece in the notation of the proof, with its μ and δ."""

    def __init__(self, piece):
        self.m, self.h, self.outer = piece.power, float(piece.step), float(piece.ends[1])
        self.r = Polynomial([float(piece.start), self.h])
        P, E = (Polynomial([*map(float, p.coeffs())]) for p in (piece.exponent, piece.growth + 1))
        self.P, self.S = P, Polynomial.basis(self.m) * E - 1
        self.moment = self.r * P.deriv() / self.h + self.m
        drift = norm((E.deriv() - P.deriv() * E).integ())
        self.mu = math.exp(norm(P - P(0))) * (abs(E(0) - math.exp(P(0))) + drift)
        self.delta = norm(self.moment.deriv() - self.h * self.r * self.S)
        self.delta += abs(self.h) * self.outer * self.mu

    def state(self, r):
        x = (r - self.r(0)) / self.h
        return self.P(x) + (self.m * math.log(x) if self.m else 0), self.moment(x)


def test_the_defects_of_each_piece(pieces):
    for piece in pieces:
        plain, mismatch = Plain(piece), proof.exponential_error(piece)
        assert float(mismatch) == close(plain.mu)
        assert float(proof.residual(piece, mismatch)) == close(plain.delta)


def test_the_certificate(pieces):
    found, plains = proof.certify(FLUX, pieces), [Plain(piece) for piece in pieces]
    r1, R = plains[0].outer, plains[-1].outer
    sides = [(a.state(a.outer), b.state(a.outer)) for a, b in pairwise(plains)]
    J, K = ([*(abs(a[k] - b[k]) for a, b in sides), 0] for k in (0, 1))
    Phi, (u, moment) = sum(p.delta for p in plains) + sum(K), plains[-1].state(R)
    Z = sum(J) + Phi * (1 + math.log(R / r1))
    eta = 2 * Z + U(R) + abs(u)
    density_error = eta * math.exp(eta)
    assert float(found.error) == close(eta, 1e-7)
    assert float(found.moment_error) == close(Phi + density_error * R**2 / 2)
    assert float(found.source_error) == close(density_error + max(p.mu for p in plains))
    slope = math.exp(plains[0].P(0) / 2) / r1**FLUX
    assert radius(found.core_slope) == close(slope * eta / 2, 0.02)  # to first order in η

    fixed = sum(
        i0(p.outer) * (p.delta + k + p.outer * (j + eta * abs(p.h) * (norm(p.S) + p.mu)))
        for p, j, k in zip(plains, J, K, strict=True)
    )
    C, relative = (i0(R) * moment - R * i1(R) * u) / 2, 2 * eta * R + U(R)
    assert float(found.tail) == close(C)
    assert radius(found.tail) == close((fixed + abs(C) * relative) / (2 - relative))


@pytest.mark.parametrize("r", [0.25, 7.25])
def test_the_profile_inside_the_disc(certificate, r):
    modulus, _, winding = observables.profile(certificate, arb(r))
    assert radius(modulus) == close(float(modulus) * 1e-6 / 2, 1e-4)
    assert radius(winding) == close(3e-6 / 2)


@pytest.mark.parametrize("beyond", [(1, 0), (0, 2.0**-40)], ids=["outside", "straddling"])
def test_the_profile_beyond_the_disc(certificate, beyond):
    R = float(certificate.reach)
    modulus, _, winding = observables.profile(certificate, certificate.reach + arb(*beyond))
    assert radius(modulus) == close(U(R), 0.01)
    assert radius(winding) == close(U(R) * (R + 1) / 2)


def test_the_core_coefficients_carry_the_error_of_the_slope(certificate):
    wide = replace(certificate, core_slope=arb(0.25, 1e-6))
    last = observables.core_coefficients(wide, FLUX + 1)[-1]  # the first to hold c², as a factor
    least = abs(float(last)) * 2e-6 / 0.25
    assert least < radius(last) < 1.01 * least  # the balls of log and exp add a little


def test_the_error_of_the_transform(certificate):
    R = float(certificate.reach)
    expected = (5e-6 * R**2 / 4 + U(R) * (R + 1) / 2) / (2 * FLUX)
    assert radius(observables.transform(certificate, arb(1))) == close(expected)


def test_a_short_bessel_series_is_covered(pieces, monkeypatch):
    accurate = observables._hankel(pieces[1], arb(1))
    monkeypatch.setattr(observables, "current_bits", lambda: 10)  # few terms, at full precision
    monkeypatch.setattr(observables, "working_precision", lambda bits: working_precision(BITS))
    short = observables._hankel(pieces[1], arb(1))
    assert short.contains(accurate)
    assert 1e-12 < abs(short.mid() - accurate.mid()) < radius(short) < 0.01


def test_the_cost_of_moving_the_momentum(monkeypatch):
    solved = plane(FLUX, 12)
    monkeypatch.setattr(vortex.PlaneVortex, "_enclose", lambda *_: arb(1, 1e-4))
    monkeypatch.setattr(vortex, "_rounded", lambda ball, decimals: ball)
    assert radius(solved.Y(1)) == close((FLUX + 12) * 1e-4)
