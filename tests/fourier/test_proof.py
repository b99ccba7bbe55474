"""The bound's bookkeeping against docs/proofs/fourier.md, written out again in plain floats.

An enclosure test cannot see a dropped term while the other terms leave room, so these tests ask
for equality with each formula, and then hold the lemmas against the true errors.
"""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from flint import arb

from refimpl import Problem
from refimpl.fourier import expansion
from refimpl.fourier.bounds import propagate, resolvent_bounds
from refimpl.fourier.density import density_of
from refimpl.fourier.ledger import Ledger
from refimpl.fourier.plan import Plan
from refimpl.fourier.terms import normalisation
from refimpl.precision import working_precision
from refimpl.spectral import Format, Lattice, Sketch

ORDER, BOX, NUMBERS = 5, (6, 7), Format(12, 5, 3)
ULP = 2.0**-36
SHAPE = {"aspect": 1.2, "angle": 75}
FIXED = Problem(zeros=[(0.2, 0.3), (0.6, 0.55), (0.75, 0.7)], **SHAPE)
MOVING = Problem(offsets=[(1, 0.3), (-0.4, 0)], **SHAPE)
both_kinds = pytest.mark.parametrize("problem", [FIXED, MOVING], ids=["fixed", "moving"])


@pytest.fixture(autouse=True)
def precision():
    with working_precision(100):
        yield


def close(numbers):
    return pytest.approx(numbers, rel=1e-7, abs=0)


def floats(balls):
    return [float(ball) for ball in balls]


def plan_of(problem, box=BOX):
    return Plan(Lattice.reduced(problem), ORDER, 12, None, box, NUMBERS)


def run(problem, box=BOX):
    ledger = Ledger.open(plan_of(problem, box))
    return ledger, list(ledger.run(ORDER))


def lemma_s7(left, right):
    outside = sum(
        float(w * p)
        for ours, theirs in zip(left.lines, right.lines, strict=True)
        for m, w in enumerate(ours, 1)
        for n, p in enumerate(theirs, 1)
        if m + n > len(ours)
    )
    return float(left.slack * (right.norm + right.slack) + left.norm * right.slack) + 2 * outside


def lemma_1(slopes, terms, side):
    R = [0]
    for k in range(1, ORDER):
        pairs = [(slopes[j - 1], k - j) for j in range(1, k + 1)]
        D = k * float(terms[k].slack) + (k + 2) * side * ULP
        D += sum(lemma_s7(slope, terms[i]) for slope, i in pairs)
        R.append((sum(float(slope.norm) * R[i] for slope, i in pairs) + D) / k)
    return R


def theorem_2(sigmas, R, T, xi):
    Delta, Pi = floats(s.wiggle + s.slack for s in sigmas), floats(s.peak + s.slack for s in sigmas)
    norms, Theta = [1 + Delta[0], *Delta[1:]], max(1, 1 / xi - 1)
    gamma = [max(y * abs(1 - y) ** i for y in (1 / xi, min(1 / xi, 1 / (i + 1)))) for i in range(9)]
    wiggle, mean, E, Q, F, Y = [0], [0], [0], [0], [0], [1]
    for k in range(1, ORDER + 1):
        wiggle.append(sum(Theta**i * T[k - i] + gamma[i] * F[k - 1 - i] for i in range(k)))
        if k < ORDER:
            Q.append(sum(j * E[j] * Y[k - j] for j in range(1, k)) / k)
            S = sum(norms[j] * Q[k - j] + R[j + 1] * Y[k - j - 1] for j in range(k))
            mean.append(sum(Pi[j] * wiggle[k - j] for j in range(k)) + S)
            E.append(wiggle[k] + mean[k])
            Y.append(E[k] + Q[k])
            F.append(sum(Delta[j] * E[k - j] for j in range(k)) + S)
    return wiggle, mean


@pytest.mark.parametrize("xi", [0.3, 0.9, 3.5])
def test_propagation_is_theorem_2(xi):
    rng = random.Random(1)
    draws = [[arb(rng.random()) for _ in range(ORDER)] for _ in range(5)]
    sigmas = [Sketch(arb(0), w, p, ([], []), s) for w, p, s in zip(*draws[:3], strict=True)]
    drifts, steps = [arb(0), *draws[3][1:]], [arb(0), *draws[4]]
    errors = propagate(sigmas, drifts, steps, arb(xi))
    wiggle, mean = theorem_2(sigmas, floats(drifts), floats(steps), xi)
    assert floats(errors.wiggle) == close(wiggle) and floats(errors.mean) == close(mean)


@both_kinds
@pytest.mark.parametrize("cutoffs", [BOX, (30, 36)], ids=["aliasing", "rounding"])
def test_a_run_is_judged_by_the_proofs_formulas(problem, cutoffs):
    side = 2 * max(cutoffs) + 1
    ledger, steps = run(problem, cutoffs)
    grid, x, tau = ledger.grid, floats(ledger.source_errors), 16 * side**2 * ULP
    means = [float(abs(step.rho.mean())) for step in steps]
    assert floats(s.slack for s in ledger.sigmas) == close([tau + d for d in x[:1] + means[1:]])
    for j, (slope, step) in enumerate(zip(ledger.slopes, steps, strict=True), 1):
        h = Sketch.of(step.h)
        wanted = [2 * j * tau, float(abs(step.slope_mean)) + 2 * j * float(h.wiggle)]
        assert floats([slope.slack, slope.norm]) == close(wanted)
        assert floats(slope.lines[1]) == close([2 * j * total for total in floats(h.lines[1])])

    if problem is FIXED:
        R = lemma_1(ledger.slopes, ledger.sigmas, side)
    else:
        assert floats(s.slack for s in ledger.exponentials) == close([2 * tau] + [tau] * 4)
        inner, R = lemma_1(ledger.slopes, ledger.exponentials, side), [0]
        X = [Sketch.of(ledger.source[k].rounded(grid)[0]) for k in range(ORDER)]
        X = [replace(sketch, slack=arb(tau + x_k)) for sketch, x_k in zip(X, x, strict=True)]
        for k in range(1, ORDER):
            R.append(float(ledger.sigmas[k].slack) + 2 * side * ULP)
            for j in range(k + 1):
                R[k] += lemma_s7(X[j], ledger.exponentials[k - j])
                R[k] += float(X[j].norm + X[j].slack) * inner[k - j]
    assert floats(ledger.drifts()) == close(R)

    xi, T = float(grid.lattice.least_xi()), [4 * math.prod(grid.sizes) * ULP] * (ORDER + 1)
    T[1] += x[0] / xi
    wiggle, _ = theorem_2(ledger.sigmas, R, T, xi)
    assert floats(ledger.errors().wiggle) == close(wiggle)
    result, _ = expansion._run(plan_of(problem, cutoffs), False)
    for term, bound in zip(result.terms, wiggle[1:], strict=True):
        assert 1 <= float(term.h_error) / (bound / 2 + ULP + 0.7072e-12) <= 1.1


def test_the_constants_carry_the_errors_of_their_exponent():
    grid, errors = run(FIXED)[0].grid, [arb(0), arb(0), arb(0.125), arb(0)]
    # exp(ε + a ε²) = 1 + ε + (½ + a) ε² + (1/6 + a) ε³, and here a = 0 ± 1/8.
    constants = normalisation(grid, [1, 0, 0], errors)
    assert floats(constants) == close([1, 1, 1 / 2, 1 / 6])
    assert floats(c.rad() for c in constants[2:]) == close([1 / 8, 1 / 8])


@pytest.mark.parametrize("offsets", [["0,0"], ["6,2"], ["300,0"], ["5,0", "-5,1"]], ids=str)
def test_moving_modes_stay_under_their_envelope(offsets):
    problem = Problem(offsets=offsets)
    density = density_of(problem, 12)
    ratios = [
        abs(complex(term)) / float(height * (-density.rate * xi).exp())
        for n1 in range(9)
        for n2 in range(-8, 9)
        for xi in [math.pi * (n1**2 + n2**2) / problem.flux]
        for term, height in zip(density.mode((n1, n2)), density.envelope, strict=True)
    ]
    assert 1e-12 < max(ratios) <= 1 and density.rate == 3 / 8


# The lemmas against the truth, which doubles on a 96² grid give far below these bounds.
SIZE = 96


def exponential(w):
    terms = [np.ones_like(w[0])]
    for k in range(1, len(w)):
        terms.append(sum(j * w[j] * terms[k - j] for j in range(1, k + 1)) / k)
    return terms


def product_term(left, right, k):
    return sum(left[j] * right[k - j] for j in range(min(k + 1, len(left))))


def values_of(grid, modes):
    ulps = NUMBERS.to_integers(modes.limbs)
    hartley = np.zeros((SIZE, SIZE))
    for m1, m2 in np.ndindex(*grid.sizes):
        mode = (m1 - grid.box[0], m2 - grid.box[1])
        hartley[mode] = ulps[grid.orbits.of(*mode)] * ULP
    spectrum = np.fft.fft2(hartley)
    return spectrum.real - spectrum.imag


def wiener(values):
    return abs(np.fft.fft2(values)).sum() / SIZE**2


@both_kinds
@pytest.mark.parametrize("box", [(2, 2), BOX, (14, 17)], ids=str)
def test_each_lemma_bounds_the_true_quantity(problem, box):
    ledger, steps = run(problem, box)
    grid, density = ledger.grid, density_of(problem, ORDER)
    assert not grid.centred and grid.lattice.given_mode(1, 0) == (1, 0)
    modes = np.zeros((len(density.envelope), SIZE, SIZE), complex)
    for n1, n2 in np.ndindex(25, 25):
        modes[:, n1 - 12, n2 - 12] = list(map(complex, density.mode((n1 - 12, n2 - 12))))
    X = np.fft.ifft2(modes).real * SIZE**2
    for k, bound in enumerate(floats(ledger.source_errors)):
        assert wiener(X[k] - values_of(grid, ledger.source[k].rounded(grid)[0])) <= bound

    n1, n2 = np.meshgrid(*[np.fft.fftfreq(SIZE, 1 / SIZE)] * 2, indexing="ij")
    a, b, c = floats(problem.xi_form())
    xi = np.where((n1 == 0) & (n2 == 0), np.inf, a * n1**2 + b * n1 * n2 + c * n2**2)
    h, true, computed = 0, [0 * X[0]], [0 * X[0]]
    drifts, errors = floats(ledger.drifts()), ledger.errors()
    for k, step in enumerate(steps, 1):
        sigma = product_term(X, exponential(true), k - 1)
        h = h + np.fft.ifft2(np.fft.fft2(sigma) / (2 * xi)).real
        assert wiener(2 * h - 2 * values_of(grid, step.h)) <= float(errors.wiggle[k])
        if k < ORDER:
            mean = -product_term(X, exponential([*true, -2 * h]), k).mean()
            assert abs(mean - float(step.slope_mean) / k) <= float(errors.mean[k])
            true.append(mean - 2 * h)
            computed.append(float(step.slope_mean) / k - 2 * values_of(grid, step.h))
            rho = values_of(grid, steps[k].rho)
            drift = wiener(rho - rho.mean() - product_term(X, exponential(computed), k))
            assert drift <= drifts[k] <= 1e4 * drift + 1e-4


@pytest.mark.parametrize("least", [0.1, 0.5, 1, 3.14, 7])
def test_resolvent_bounds_are_the_suprema(least):
    xi = least * np.geomspace(1, 1000, 20001)
    with working_precision(60):
        bounds = resolvent_bounds(arb(least), 30)
    for i, bound in enumerate(bounds):
        assert 1 - 1e-12 <= float(bound) / (abs(1 - 1 / xi) ** i / xi).max() < 1.0001
