"""Each term of docs/proofs/metric.md, sections 4 to 7, written out again in plain floats.

An enclosure test cannot see a dropped term while the others leave room.
"""

import math
from dataclasses import replace
from decimal import Decimal

import pytest
from flint import arb

from refimpl import Problem, solve
from refimpl.fields.solution import readout_of
from refimpl.linearised.operator import Operator
from refimpl.moduli.curvature import gaussian_curvature
from refimpl.moduli.expansion import _Cauchy
from refimpl.moduli.form import Background
from refimpl.moduli.tangents import along_zeros
from refimpl.progress import unreported
from refimpl.spectral import Function

EPSILON, DELTA, RESIDUAL = 0.6, 1e-3, 4e-4
# On the 60° torus of area A, |k|² = c (m1² ± m1 m2 + m2²) with c = 8π²/(√3 A), so κ = c/2.
KAPPA = 4 * math.pi**2 / math.sqrt(3) / (8 * math.pi / (1 - EPSILON))
SLIP = DELTA + 2.5 * (math.expm1(DELTA) + RESIDUAL) / KAPPA


def close(ball, expected):
    return float(ball) == pytest.approx(expected, rel=1e-5)


@pytest.fixture(scope="module")
def good():
    return Background(readout_of(solve(Problem(zeros=[(0.2, 0.3), (0.6, 0.5)], angle=60), 0.6, 10)))


def with_bounds(good, **bounds):
    proof = replace(good.readout.proof, **{name: Decimal(str(x)) for name, x in bounds.items()})
    background = Background(replace(good.readout, proof=proof))
    background.grid = good.grid
    return background


@pytest.fixture
def poor(good):
    """The same candidate, with a certificate whose bounds outweigh all rounding."""
    with good.grid.precision():
        yield with_bounds(good, distance=DELTA, residual=RESIDUAL)


def test_the_candidates_operator(poor):
    swing = 4 * EPSILON * float(Function.of(poor.grid, poor.readout.candidate.spectrum).norm())
    assert close(poor.operator.stiffness, EPSILON / (2 + swing + 2 * DELTA) / math.exp(DELTA))
    assert close(poor.operator.density.error, EPSILON * RESIDUAL)


def test_the_true_operator(poor):
    true, norm = poor.operator.made_true(poor.readout), float(poor.operator.density.norm())
    assert close(true.exponent.error, SLIP)
    assert close(true.density.error, EPSILON * RESIDUAL + norm * math.expm1(SLIP))


def test_what_a_trial_leaves_over(poor, monkeypatch):
    monkeypatch.setattr(Operator, "approximate", lambda self, f, *_: (f * 0, f))
    operator = poor.operator
    source, stiffness = operator.density.midpoint() * 0 + 3, float(operator.stiffness)
    ((pairing,),) = operator.pairings([source], arb(1e-9), unreported)
    assert close(pairing.rad(), float(source.root_mean_square()) ** 2 / stiffness)
    height, density = 3 / stiffness, float(operator.density.norm())
    assert close(operator.solve(source).error, height + 2.5 * (density * height + 3) / KAPPA)


def test_the_solutions_error_in_the_metric(good):
    with good.grid.precision():
        tangents = along_zeros(good.grid.lattice)
        g = with_bounds(good, distance=DELTA).relative_metric(tangents, arb(1e-14), unreported)
        spread = math.expm1(DELTA) * math.sqrt(float(g[0, 0].real * g[1, 1].real))
        assert close(g[0, 1].real.rad(), spread) and close(g[0, 1].imag.rad(), spread)


def test_the_curvature_takes_the_true_density_and_sources(poor, monkeypatch):
    def spy(self, source):
        raise InterruptedError(self, source)

    monkeypatch.setattr(Operator, "solve", spy)
    with pytest.raises(InterruptedError) as caught:
        gaussian_curvature(poor, along_zeros(poor.grid.lattice))
    operator, source = caught.value.args
    assert close(operator.exponent.error, SLIP)
    assert close(source.error, float(source.midpoint().norm()) * math.expm1(SLIP))


@pytest.mark.parametrize("aliasing", [0, 1e-3])
def test_a_term_of_a_product_of_series(good, aliasing, monkeypatch):
    monkeypatch.setattr("refimpl.moduli.expansion.product_errors", lambda *_: [arb(aliasing)])
    grid = good.grid
    with grid.precision():
        one = Function.of(grid, good.readout.candidate.spectrum).midpoint() * 0 + 1
        product = _Cauchy([one, one], 2, is_constant=False, proved=True)
        product(one)
        rounding = max(grid.sizes) * grid.ulp() + grid.transform_error()
        assert close(product(one).error / (rounding + 2 * aliasing), 1)
