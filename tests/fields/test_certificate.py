"""Each bound of docs/proofs/fields.md, on candidates that are wrong by a known amount."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import acb, arb

from refimpl import AccuracyError, Problem, solve
from refimpl.fields import equation
from refimpl.fields.certificate import _Certification, certify, certify_plainly, enclose
from refimpl.fields.observables import fourier_mode, integrals
from refimpl.fields.pointwise import FIELDS, Evaluator
from refimpl.precision import working_precision
from refimpl.spectral.balls import analyse, synthesise
from refimpl.spectral.spectrum import indices, resized, resolved_by, total

PROBLEM = Problem(zeros=[(0.2, 0.3), (0.7, 0.45)], aspect=1.4, angle=50)


def ignore(share):
    pass


@pytest.fixture(scope="module")
def truth():
    return solve(PROBLEM, "0.6", 20)


def spoiled(candidate, mode, size):
    """Add `size` to one mode of η, or to ν."""
    units = int(Fraction(size) * 10**candidate.decimals)
    if mode is None:
        return replace(candidate, nu_units=candidate.nu_units + units)
    re, im = candidate.modes.get(mode, (0, 0))
    return replace(candidate, modes={**candidate.modes, mode: (re + units, im)})


both_proofs = pytest.mark.parametrize("certify", [certify, certify_plainly])


@both_proofs
@pytest.mark.parametrize("mode", [None, (1, 0), (2, -3), (0, 30)])
def test_a_spoiled_candidate_still_encloses_every_quantity(truth, mode, certify):
    candidate = spoiled(truth._readout.candidate, mode, "1e-8")
    proof = certify(candidate, 10, ignore)
    error = Decimal("1e-8") if mode is None else Decimal("2.4e-8")  # 4ε times the change
    assert error <= proof.distance <= error * (10_000 if mode == (0, 30) else 200)
    places = [(Fraction(k, 7), Fraction(k * k, 13)) for k in range(6)]
    with working_precision(128):
        balls = [
            (arb(u.numerator) / u.denominator, arb(v.numerator) / v.denominator) for u, v in places
        ]
        sites = Evaluator(candidate, proof).sites(balls, gradient=True)
        pairs = [
            (site.field(name), getattr(point, name))
            for site, point in zip(sites, truth.at_points(places), strict=True)
            for name in FIELDS
        ]
        pairs += [
            (ball, getattr(truth, name)) for name, ball in integrals(candidate, proof).items()
        ]
        pairs += [
            (
                fourier_mode(candidate, proof, name, *(mode or (1, 1))),
                truth.mode(name, *(mode or (1, 1))),
            )
            for name in ("h", "B", "phi2")
        ]
        for ball, value in pairs:
            assert ball.contains(value.ball()) and ball.rad() < 40 * float(proof.distance)


@pytest.mark.parametrize(
    "problem", [PROBLEM, Problem(), Problem(zeros=[(0.1, 0.37)]), Problem(coefficients=[1, 2j, 3])]
)
def test_the_fast_proof_and_the_plain_one_agree(problem):
    candidate = solve(problem, "0.5", 12)._readout.candidate
    fast, plain = (prove(candidate, 26, ignore) for prove in (certify, certify_plainly))
    assert (fast.grid[0] % 2, plain.grid[0] % 2) == (1, 0)
    assert (fast.residual, fast.distance) == (plain.residual, plain.distance)
    assert fast.mean_density.contains(plain.mean_density) and fast.mean_density.radius < 1e-26


def test_the_plain_proof_needs_no_blas(truth, monkeypatch):
    monkeypatch.setattr(np, "matmul", None)
    assert certify_plainly(truth._readout.candidate, 24, ignore).distance < 1e-20


@pytest.mark.parametrize("symmetric", [False, True])
def test_the_enclosure_of_the_density_holds_its_modes(truth, symmetric):
    candidate, shape = truth._readout.candidate, (80, 80)
    _, density = enclose(candidate, 9, symmetric=symmetric)
    with working_precision(128):
        lines = equation.density_lines(candidate.torus, candidate.eta(), candidate.nu(), shape)
        gap = analyse(lines, shape, ignore) - resized(density.exact().balls(), resolved_by(shape))
        assert total(abs(gap)) < density.error < 1e-9


@both_proofs
def test_the_residual_bound_holds_between_grid_points(certify):
    """The oracle is θ1 from mpmath, with a candidate of five modes on the square."""
    mp = mpmath.MPContext()
    exact = solve(Problem(), "0.5", 6)._readout.candidate
    kept = {n: units for n, units in exact.modes.items() if n[0] ** 2 + n[1] ** 2 <= 4}
    candidate = replace(exact, modes=kept)
    unit, largest = mp.mpf(10) ** -candidate.decimals, 0
    for u, v in [(0.5, 0.5), *np.random.default_rng(0).random((40, 2))]:
        cosines = {
            n: 2 * re * unit * mp.cospi(2 * (n[0] * u + n[1] * v)) for n, (re, _) in kept.items()
        }
        laplacian = -sum(mp.pi / 2 * (n[0] ** 2 + n[1] ** 2) * x for n, x in cosines.items())
        theta = mp.jtheta(1, mp.pi * mp.mpc(u - 0.5, v - 0.5), mp.exp(-mp.pi))
        chi2 = mp.sqrt(2) * abs(theta) ** 2 * mp.exp(-2 * mp.pi * (v - 0.5) ** 2)
        density = chi2 * mp.exp(candidate.nu_units * unit - sum(cosines.values()))
        largest = max(largest, abs(1 - 2 * laplacian - density))
    for digits in (2, 12):  # the first grid is so coarse that aliasing matters
        assert largest <= float(certify(candidate, digits, ignore).residual) < 1.5 * largest


@both_proofs
@pytest.mark.parametrize("size", [1, 60])
def test_a_useless_candidate_is_refused(truth, certify, size):
    with pytest.raises(AccuracyError, match="too large"):
        certify(spoiled(truth._readout.candidate, None, size), 4, ignore)


@pytest.mark.parametrize("axis", [0, 1])
def test_the_tail_bound_covers_the_modes_of_the_density(truth, axis):
    candidate, shape = truth._readout.candidate, (80, 80)
    with working_precision(128):
        lines = equation.density_lines(candidate.torus, candidate.eta(), candidate.nu(), shape)
        moduli = abs(analyse(lines, shape, ignore)).astype(float)
        tail = _Certification(candidate, 20).tails[axis]
        for digits in (3, 12):
            reach = tail.reach_for(digits)
            actual = total(moduli * (abs(indices(resolved_by(shape))[axis]) > reach))
            assert actual < float(tail.bound(reach)) < min(10.0**-digits, 1e5 * actual)


def test_the_tail_bound_covers_the_modes_of_chi(truth):
    torus, (m1, m2) = truth._readout.candidate.torus, indices((14, 14))
    with working_precision(128):
        modes = np.frompyfunc(torus.level().density_mode, 2, 1)(*torus.given_mode(m1, m2))
        for reach in [(1, 1), (3, 6), (7, 4)]:
            actual = total(abs(modes).astype(float) * ((m1 > reach[0]) | (abs(m2) > reach[1])))
            assert actual < float(torus.gaussian_tail(reach, arb(0.5))) < 100 * actual


@pytest.mark.parametrize("shape", [(8, 10), (4, 6)])  # the second is too coarse, and folds
def test_the_transforms_match_plain_sums(shape):
    rng, (m1, m2) = np.random.default_rng(1), indices((3, 4))
    modes = rng.normal(size=(4, 9)) + 1j * rng.normal(size=(4, 9))
    modes[0] += modes[0, ::-1].conj()
    u, v = np.arange(shape[0])[:, None, None, None], np.arange(shape[1])[:, None, None]
    waves = np.exp(2j * np.pi * (m1 * u / shape[0] + m2 * v / shape[1]))
    plain = (np.where(m1, 2, 1) * modes * waves).sum(axis=(2, 3)).real
    with working_precision(100):
        lines = list(synthesise(np.frompyfunc(acb, 1, 1)(modes), shape))
        back = analyse(lines, shape, ignore)
        assert max(value.rad() for value in back.flat) < 1e-26
    assert pytest.approx(plain, abs=1e-12) == np.array(lines, float).T
    expected = np.fft.fft2(plain, norm="forward")[indices(resolved_by(shape))]
    assert back.astype(complex) == pytest.approx(expected, abs=1e-12)
