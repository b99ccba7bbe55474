"""The certificate's bookkeeping against docs/proofs/fields.md, written out again in plain floats.

An enclosure test cannot see a dropped term while the other terms leave room, so these tests make
every term large enough to see, and ask for equality with each formula.
"""

import itertools
import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

from refimpl import AccuracyError, Problem, solve
from refimpl.fields import cores, equation
from refimpl.fields.certificate import Certificate, _Certification, certify, certify_plainly
from refimpl.fields.observables import fourier_mode, integrals
from refimpl.fields.pointwise import Evaluator
from refimpl.fields.torus import Torus
from refimpl.precision import working_precision
from refimpl.problem import Value
from refimpl.problem.decimal_forms import round_up
from refimpl.spectral.aliasing import ExponentialTail
from refimpl.spectral.spectrum import resolved_by

PROBLEM, EPSILON = Problem(zeros=[(0.2, 0.3), (0.7, 0.45)], aspect=1.4, angle=50), 0.6
R, DELTA, MEAN_ERROR = 3e-6, 1e-6, 5e-6
LAMBDA = math.expm1(DELTA) + R


@pytest.fixture(autouse=True)
def precision():
    with working_precision(100):
        yield


@pytest.fixture(scope="module")
def candidate():
    return solve(PROBLEM, "0.6", 5)._readout.candidate


@pytest.fixture
def proof():
    """Made-up bounds of like size, so that none hides another."""
    mean = Value.from_ball(arb(1, MEAN_ERROR), 12)
    return Certificate(Decimal(str(R)), Decimal(str(DELTA)), mean, (8, 8), 100)


def radius(ball):
    return float(ball.rad())


def modes_of_eta(candidate):
    """Return every mode, of both signs, by its index m."""
    modes = {}
    for n, units in candidate.modes.items():
        m1, m2 = candidate.torus.reduced_mode(*n)
        modes[m1, m2] = complex(*units) / 10**candidate.decimals
        modes[-m1, -m2] = modes[m1, m2].conjugate()
    return modes


def laplacian(torus):
    """Return the matrix of |k|², as the inverse of the periods' Gram matrix."""
    periods = np.array([(float(e.real), float(e.imag)) for e in torus.reduced_periods()])
    return 4 * math.pi**2 * np.linalg.inv(periods @ periods.T)


@pytest.mark.parametrize("axis", [0, 1])
def test_the_tail_of_the_density(candidate, axis):
    torus, sigma, reach, box = candidate.torus, 0.75, 5, range(-14, 15)
    norm = sum(abs(x) * math.exp(sigma * m[axis]) for m, x in modes_of_eta(candidate).items())
    chi = sum(
        abs(complex(torus.level().density_mode(*torus.given_mode(*m)))) * math.exp(sigma * m[axis])
        for m in itertools.product(box, box)
    )
    exponential = float(candidate.nu()) + 2 * EPSILON * norm
    expected = 2 * math.exp(-sigma * (reach + 1)) * chi * math.exp(exponential)
    found = _Certification(candidate, 12).tails[axis].bound(reach, sigma)
    assert 1 <= float(found) / expected < 1.0001  # sums of moduli are enlarged by 2^-16


@pytest.mark.parametrize("prove", [certify, certify_plainly])
def test_the_residual_the_distance_and_the_mean(candidate, monkeypatch, prove):
    wrong = replace(candidate, nu_units=candidate.nu_units + 10**candidate.decimals // 50)
    tails, asked, chi = [0.02, 0.03], [], wrong.torus.chi_squared(100)

    def bound(self, reach):
        asked.append(reach)
        return arb(tails[len(asked) - 1])

    monkeypatch.setattr(ExponentialTail, "bound", bound)
    monkeypatch.setattr(Torus, "chi_squared", lambda *_: replace(chi, error=chi.scale // 100))
    proof = prove(wrong, 5, lambda share: None)
    assert tuple(asked) == resolved_by(proof.grid)

    lines = equation.density_lines(wrong.torus, wrong.eta(), wrong.nu(), (64, 64))
    difference = np.fft.fft2(np.array(list(lines), float).T, norm="forward")
    mean, eta, form = difference[0, 0].real, modes_of_eta(wrong), laplacian(wrong.torus)
    difference[0, 0] -= 1
    for m, mode in eta.items():
        difference[m] -= 2 * (m @ form @ m) * mode
    depth = 2 * EPSILON * sum(map(abs, eta.values()))
    unseen = 2 * sum(tails) + math.exp(float(wrong.nu()) + depth) / 100
    residual = 1.25 * (abs(difference).sum() + unseen)
    assert proof.residual == round_up(Fraction(residual))
    assert proof.distance == round_up(Fraction(residual / (1 - residual) * (2 + 2 * depth)))
    assert float(proof.mean_density) == pytest.approx(mean, abs=1e-6)
    assert proof.mean_density.radius == round_up(Fraction(unseen))


@pytest.mark.parametrize("prove", [certify, certify_plainly])
def test_a_residual_just_past_a_third_proves_nothing(candidate, monkeypatch, prove):
    monkeypatch.setattr(ExponentialTail, "bound", lambda *_: arb(0.067))  # R = 1.25 · 2T = 0.335
    with pytest.raises(AccuracyError, match="too large"):
        prove(candidate, 5, lambda share: None)


def test_the_errors_of_the_derivatives(proof):
    proof = replace(proof, residual=Decimal("0.1"), distance=Decimal("0.5"))
    assert radius(proof.error()) == pytest.approx(0.5)
    assert radius(proof.laplacian_error()) == pytest.approx(math.expm1(0.5) + 0.1)
    assert radius(proof.gradient_error()) == pytest.approx(0.5 + math.expm1(0.5) + 0.1)


def test_the_errors_at_a_point_and_at_a_zero(candidate, proof):
    (site,) = Evaluator(candidate, proof).sites([(arb("0.2"), arb("0.3"))], gradient=True)
    a, b, _ = cores._expansion(site, 1)
    assert [radius(x) for x in (site.h, site.exponent, a)] == pytest.approx([DELTA] * 3)
    parts = [part for x in (site.exponent_gradient, b) for part in (x.real, x.imag)]
    assert list(map(radius, parts)) == pytest.approx([DELTA + LAMBDA] * 4)


@pytest.mark.parametrize(
    ("field", "error"), [("h", DELTA / 2), ("phi2", LAMBDA), ("B", LAMBDA / 2)]
)
def test_the_errors_of_a_mode(candidate, proof, field, error):
    mode = fourier_mode(candidate, proof, field, 1, -1)
    assert [radius(mode.real), radius(mode.imag)] == pytest.approx([error, error])


def test_the_errors_of_the_integrals(candidate, proof):
    balls = integrals(candidate, proof)
    area, ratio = 8 * math.pi / (1 - EPSILON), float(balls["abrikosov"])
    flux = area * EPSILON * (DELTA + float(proof.mean_density.radius)) / 2
    form = laplacian(candidate.torus)
    squares = (abs(2 * (m @ form @ m) * x) ** 2 for m, x in modes_of_eta(candidate).items())
    assert ratio == pytest.approx(1 + sum(squares), rel=1e-9)
    expected = {  # to first order in the bounds
        "N2": float(balls["N2"]) * DELTA,
        "flux": flux,
        "energy": flux / 2,
        "abrikosov": 2 * ratio * DELTA + 2 * math.sqrt(ratio) * R,
    }
    assert {name: radius(x) for name, x in balls.items()} == pytest.approx(expected, rel=1e-4)
