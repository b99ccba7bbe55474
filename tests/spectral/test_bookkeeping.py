"""The errors of `Function` against docs/proofs/spectral.md, written out again in plain floats.

An enclosure test cannot see a dropped term while the other terms leave room. Here the numbers are
so short that every term shows, and each formula is asked for with equality.
"""

import math

import numpy as np
import pytest
from flint import acb, arb

from refimpl import Problem, Real
from refimpl.precision import working_precision
from refimpl.spectral import ExactSpectrum, Format, Function, Gaussians, Grid, Lattice, Modes
from refimpl.spectral.aliasing import ExponentialTail
from refimpl.spectral.spectrum import indices, made_real, symbol
from refimpl.spectral.symmetry import SYMMETRIES

LATTICE = Lattice.reduced(Problem(zeros=[(0.2, 0.3)], aspect=1.3, angle=70), Real("0.4"))
GRID = Grid(LATTICE, (2, 3), Format(16, 2, 1))
ULP, G, POINTS = 2.0**-16, 7, 35
STEP, TAU = 8 * (G + 1) * ULP, 16 * G**2 * ULP


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def close(number):
    return pytest.approx(float(number), rel=1e-9)


def function(seed, error):
    rng, (m1, m2) = np.random.default_rng(seed), indices(GRID.box)
    modes = rng.normal(size=(3, 7, 2)).view(complex)[..., 0] * np.exp(-m1 - abs(m2)) / 5
    return Function(Modes.from_doubles(GRID, made_real(modes)), arb(error), True)


def lemma_7(f, g):
    outside = sum(
        ours * theirs
        for axis in (0, 1)
        for m, ours in enumerate(f.sketch.lines[axis], 1)
        for n, theirs in enumerate(g.sketch.lines[axis], 1)
        if m + n > GRID.box[axis]
    )
    first, second = f.error + TAU, g.error + TAU
    return first * (g.sketch.norm + second) + f.sketch.norm * second + 2 * outside


def test_the_linear_operations():
    f, g, ball, rounding = function(0, 0.01), function(1, 0.02), arb(-3, 0.25), 2 * POINTS * ULP
    norm, radius = f.sketch.norm, ball.rad()
    a, b, c = LATTICE.laplacian_form()
    squares = symbol(LATTICE, GRID.box)
    assert float(4 * a + 6 * abs(b) + 9 * c) == close(squares.max())
    expected = [
        (f - g, 0.03),
        (f + ball, 0.01 + radius + ULP),
        (-5 * f, 0.05),
        (f.widened(arb(0.5)), 0.51),
        (f.laplacian(), 0.01 * squares.max() + rounding),
        (f.over_two_xi(), 0.01 * 0.3 / squares[squares > 0].min() + rounding),
    ]
    for found, error in expected:
        assert float(found.error) == close(error)
    blurred = [
        (f * ball, 3.25 * 0.01 + radius * norm + rounding),
        (f.derivative(ball, ball / 2), 3.5 * (3.25 * 0.01 + radius * norm) + rounding),
    ]
    for found, error in blurred:
        assert float(found.error) == pytest.approx(float(error), rel=1e-7)


def test_the_numbers():
    f, g = function(0, 0.01), function(1, 0.02)
    first, second = (x.midpoint().root_mean_square() for x in (f, g))
    assert float(f.norm()) == close(f.sketch.norm + 0.01)
    assert float(f.root_mean_square()) == close(first + 0.01)
    spread = 0.01 * (second + 0.02) + 0.02 * (first + 0.01) + POINTS * ULP
    radii = float(f.mean().rad()), float(f.inner(g).rad())
    assert radii == pytest.approx((0.01, float(spread)), rel=1e-7)
    assert float(f.exact().distance()) == pytest.approx(0.01 + POINTS * ULP / 2, abs=ULP / 2)


def test_a_sum_of_products():
    f, g = function(0, 0.01), function(1, 0.02)
    error = lemma_7(f, g) + lemma_7(g, g) + 2 * G * ULP + TAU
    assert float(Function.sum_of_products([(f, g), (g, g)]).error) == close(error)


def test_the_exponential(monkeypatch):
    f, g, asked = function(0, 0.01), function(1, 0.02) - 1, []
    honest = ExponentialTail.bound
    monkeypatch.setattr(
        ExponentialTail, "bound", lambda *x: asked.append(x) or arb(len(asked)) / 99
    )
    found = f.times_exp(g)
    assert [reach for _, reach in asked] == [2, 3]

    w, p = g.doubles(), f.doubles()
    mean, weights = w[0, 3].real, np.array([[1], [2], [2]])
    w[0, 3] = 0
    for m, (tail, reach) in zip(indices(GRID.box), asked, strict=True):
        factor, power = ((weights * abs(x) * np.cosh(0.7 * m)).sum() for x in (p, w))
        lemma_8 = 2 * math.exp(-0.7 * (reach + 1)) * factor * math.exp(mean + power)
        assert 1 <= float(honest(tail, reach, 0.7)) / lemma_8 < 1.0001

    peak, error = mean + float(g.sketch.wiggle), float(g.error)
    delta = math.exp(peak + STEP + 2**-7) * (1 + f.sketch.norm + STEP) * (STEP + 50 * ULP) + 2 * ULP
    own = 2 * 3 / 99 + G * delta + TAU
    inherited = (found.sketch.norm + own) * math.expm1(error) + 0.01 * math.exp(peak + error)
    assert float(found.error) == close(own + inherited)


def test_entering_a_grid():
    """The spectrum is 1 ± 4 thousandths at (0, ±1), and 7 + 2i at (3, 0), which is folded."""
    re, im = np.zeros((2, 4, 3), object)
    re[0, 0] = re[0, 2] = 1
    im[0, 2], im[0, 0], re[3, 1], im[3, 1] = 4, -4, 7, 2
    spectrum, lattice = ExactSpectrum(re, im, 1000, 5), Lattice.reduced(Problem(zeros=[(0, 0)]))
    mirror = next(symmetry for symmetry in SYMMETRIES if symmetry.name == "mirror in v")
    _, error = spectrum.rounded(Grid(lattice, (2, 1), GRID.numbers, mirror, centred=True))
    moving, folding, asymmetry = 7 * 3, 2 * 2 * (7 + 2), math.sqrt(2) * 8
    assert float(error) == close((5 + moving + folding + asymmetry) / 1000 + 15 * ULP / 2)


def test_what_gaussians_leave_out():
    """The tail of Lemma 5, for ξ = π (m1² + m2²), and two units for each of nine modes."""
    gaussians = Gaussians(lambda n: [acb(0)], [arb(3)], arb(2))
    (spectrum,) = gaussians.spectra(Lattice.reduced(Problem()), 30, (1, 1))
    tail = 4 * (1 + math.sqrt(0.5)) * math.exp(-8 * math.pi) / -math.expm1(-8 * math.pi)
    assert spectrum.error == 18 + math.ceil(3 * tail * spectrum.scale) and not spectrum.banded
    slow = Lattice.reduced(Problem()).gaussian_tail((1, 1), arb(0.1))
    decay = math.exp(-0.4 * math.pi)
    assert float(slow) == close(4 * (1 + math.sqrt(10)) * decay / (1 - decay))


@pytest.mark.parametrize("symmetry", [SYMMETRIES[0], SYMMETRIES[-1]], ids=lambda s: s.name)
def test_leaving_a_grid(symmetry):
    grid = Grid(Lattice.reduced(Problem()), (2, 2), GRID.numbers, symmetry)
    assert ExactSpectrum.of(Modes.zero(grid) + 0.3, 10).error == 25


@pytest.mark.parametrize("unit", [1, 10**200])
def test_the_lines_of_a_spectrum(unit):
    """Doubles are enlarged to cover their rounding, and longer numbers are summed exactly."""
    re, im = np.array([[[3, 1, 3], [0, -2, 8]], [[-4, 0, 4], [7, 0, 6]]], object) * unit
    slack = 1 + 2**-16 if unit == 1 else 1
    first, second = ExactSpectrum(re, im, unit).lines()
    assert [float(x) / slack for x in first + second] == pytest.approx([11, 38, 5, 44], rel=1e-12)


def test_the_root_mean_square_covers_the_rounding_of_its_sum():
    found = Function.polynomial(Modes.zero(GRID) + 3).root_mean_square()
    assert float(found) == close(3 * math.sqrt(1 + 2**-16))
