"""`Function` against doubles on a fine grid, with numbers so short that its errors show."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb

from refimpl import Problem, Real
from refimpl.precision import working_precision
from refimpl.spectral import (
    ExactSpectrum,
    Format,
    Function,
    Gaussians,
    Grid,
    Lattice,
    Modes,
    find_symmetry,
)
from refimpl.spectral.spectrum import (
    analyse_doubles,
    indices,
    made_real,
    resized,
    symbol,
    synthesise_doubles,
    total,
)
from refimpl.spectral.symmetry import SYMMETRIES
from refimpl.theta.lowest_level import LowestLevel

LATTICE = Lattice.reduced(Problem(zeros=[(0.2, 0.3)], aspect=1.3, angle=70), Real("0.4"))
FINE, REACH, SCALE = (101, 101), (50, 50), 10**15


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def random_spectrum(seed, reach=(3, 2), size=0.3):
    rng, (m1, m2) = np.random.default_rng(seed), indices(reach)
    modes = rng.normal(size=(*(m1 + m2).shape, 2)).view(complex)[..., 0]
    modes = made_real(size * SCALE * modes * np.exp(-abs(m1) - abs(m2)))
    re, im = (part.astype(np.int64).astype(object) for part in (modes.real, modes.imag))
    return ExactSpectrum(re, im, SCALE)


def values(spectrum):
    return synthesise_doubles(spectrum.doubles(), FINE)


def distance(function, truth):
    return total(abs(resized(function.exact().doubles(), REACH) - analyse_doubles(truth)))


def times(multiplier, f):
    return synthesise_doubles(multiplier * analyse_doubles(f), FINE)


def wave_vectors():
    first, second = map(complex, LATTICE.wave_vectors())
    return indices(REACH)[0] * first + indices(REACH)[1] * second


def half_inverse_xi():
    squares = symbol(LATTICE, REACH)
    return 0.3 / np.where(squares, squares, np.inf)


OPERATIONS = {
    "linear": (lambda f, g: 3 * f - g / 7 + Fraction(1, 3), lambda f, g: 3 * f - g / 7 + 1 / 3),
    "ball": (lambda f, g: 1 - arb(2, 0.002) * f, lambda f, g: 1 - 2.002 * f),
    "constant": (lambda f, g: f + arb(2, 0.002), lambda f, g: f + 2.002),
    "product": (lambda f, g: f * g, lambda f, g: f * g),
    "products": (
        lambda f, g: Function.sum_of_products([(f, g), (g, g)]),
        lambda f, g: f * g + g * g,
    ),
    "exp": (lambda f, g: f.times_exp(g + 2), lambda f, g: f * np.exp(g + 2)),
    "exp alone": (lambda f, g: (g - 1).exp(), lambda f, g: np.exp(g - 1)),
    "laplacian": (lambda f, g: f.laplacian(), lambda f, g: times(-symbol(LATTICE, REACH), f)),
    "d/dx": (lambda f, g: f.gradient()[0], lambda f, g: times(1j * wave_vectors().real, f)),
    "d/dy": (lambda f, g: f.gradient()[1], lambda f, g: times(1j * wave_vectors().imag, f)),
    "inverse": (lambda f, g: f.over_two_xi(), lambda f, g: times(half_inverse_xi(), f)),
}

# The box, the bits, the errors of the operands, and how wide a result may be.
REGIMES = {
    "aliasing": ((5, 5), 60, (0, 0), 5),
    "rounding": ((24, 20), 30, (0, 0), 0.05),
    "first operand": ((24, 20), 60, (1e-4, 0), 0.3),
    "second operand": ((24, 20), 60, (0, 1e-4), 0.02),
    "sharp": ((32, 26), 70, (0, 0), 1e-9),
}


def operands(regime, centred=False):
    """Return two enclosures, and true functions at the very edge of each."""
    box, bits, errors, _ = REGIMES[regime]
    grid = Grid(LATTICE, box, Format.of_width(10, 12, bits), centred=centred)
    enclosures, truths = [], []
    for seed, error in enumerate(errors):
        spectrum = random_spectrum(seed)
        enclosures.append(Function.of(grid, replace(spectrum, error=int(error * SCALE))))
        spectrum.re[-1, -1] += int(error * SCALE) // 2
        truths.append(values(spectrum))
    return enclosures, truths


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize("name", OPERATIONS)
def test_each_operation_encloses_the_truth(name, regime):
    enclosures, truths = operands(regime, centred=name in ("exp", "d/dx"))
    found, truth = (f(*x) for f, x in zip(OPERATIONS[name], (enclosures, truths), strict=True))
    assert distance(found, truth) <= float(found.exact().distance()) + 1e-10
    assert found.error < REGIMES[regime][3] + 0.003 * (name in ("ball", "constant"))


@pytest.mark.parametrize("regime", REGIMES)
def test_the_numbers_of_a_function(regime):
    (f, g), (first, second) = operands(regime)
    for ball, truth in [(f.mean(), first.mean()), (f.inner(g), (first * second).mean())]:
        assert ball.overlaps(arb(truth, 1e-14)) and ball.rad() < 2e-4
    assert 1 <= f.norm() / total(abs(analyse_doubles(first))) < 1.001
    assert 1 <= f.root_mean_square() / np.sqrt((first**2).mean()) < 1.001


def test_a_function_with_unknown_high_modes_has_no_derivative():
    (f, g), _ = operands("aliasing")
    small = Grid(LATTICE, (2, 2), f.grid.numbers)
    for unbounded in (f * g, f.exp(), f.widened(arb(0)), f + f * g, f.on(small)):
        with pytest.raises(ArithmeticError, match="banded"):
            unbounded.laplacian()
    with pytest.raises(TypeError, match="one grid"):
        f + f.on(small)


@pytest.mark.parametrize("symmetry", SYMMETRIES, ids=lambda symmetry: symmetry.name)
@pytest.mark.parametrize("side", [2, 5])
def test_folding_and_symmetrising_are_counted(symmetry, side):
    lattice, spectrum = Lattice.reduced(Problem()), random_spectrum(3)
    f = Function.of(Grid(lattice, (side, side), Format(20, 4, 3), symmetry), spectrum)
    assert (
        distance(f, values(spectrum)) - 1e-12
        <= f.error
        <= 5 * distance(f, values(spectrum)) + 1e-12
    )


def test_folding_keeps_the_values_on_the_grid():
    spectrum, grid = random_spectrum(4, (7, 9)), Grid.of(LATTICE, (2, 1), 60)
    wanted = synthesise_doubles(spectrum.doubles(), (25, 27))[::5, ::9]
    found = spectrum.rounded(grid)[0].values()
    assert found.doubles() == pytest.approx(wanted, abs=1e-14)
    assert found.logarithms() == pytest.approx(np.log(abs(wanted)), abs=1e-11)


def test_doubles_and_other_grids():
    spectrum = random_spectrum(5).doubles()
    first, second = (
        Grid(LATTICE, box, Format(13 + n, n + 1, n)) for box, n in [((4, 4), 9), ((2, 7), 8)]
    )
    moved = Modes.from_doubles(first, spectrum, -70).on(second)
    assert moved.doubles(-70) == pytest.approx(resized(spectrum, (2, 7)), abs=1e-15)


@pytest.mark.parametrize(
    ("problem", "name", "centred"),
    [
        (Problem(), "square", False),
        (Problem(zeros=[(0.1, 0.37)]), "square", True),
        (Problem(aspect="1/3"), "two mirrors", False),
        (Problem(aspect=2, angle=60), "two mirrors", False),
        (Problem(zeros=[(0.1, 0.2), (0.3, 0.7)], angle=80), "inversion", True),
        (Problem(zeros=[(0.2, 0.3), (0.6, 0.5), (0.7, 0.7)], angle=70), "none", False),
    ],
)
def test_the_symmetry_of_chi_is_found_and_costs_no_accuracy(problem, name, centred):
    lattice, level = Lattice.reduced(problem), LowestLevel.of(problem)
    chi = Gaussians(lambda n: [level.density_mode(*n)], [arb(1)], arb(0.5))
    (spectrum,) = chi.spectra(lattice, 60)
    symmetry, moved = find_symmetry(lattice, [spectrum])
    assert (symmetry.name, moved) == (name, centred)
    f = Function.of(Grid(lattice, spectrum.reach, Format(20, 4, 3), symmetry, moved), spectrum)
    truth = np.frompyfunc(level.density_mode, 2, 1)(*lattice.given_mode(*indices((16, 16))))
    gap = total(abs(resized(f.exact().balls(), (16, 16)) - truth + acb(0)))
    assert gap < f.exact().distance() < 2.0**-50
