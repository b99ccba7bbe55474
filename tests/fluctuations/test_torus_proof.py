"""The count and the enclosures, given trial functions and eigenvectors spoiled on purpose."""

from dataclasses import replace

import numpy as np
import pytest
from flint import arb, arb_mat

from refimpl import AccuracyError, Problem, Real, solve
from refimpl.fluctuations import counting
from refimpl.fluctuations.enclosure import ritz_values
from refimpl.fluctuations.periodic import Setting
from refimpl.precision import working_precision
from refimpl.spectral import Function, Grid, Lattice, ProductError
from refimpl.spectral.blas import whole_product


@pytest.fixture(scope="module")
def pair(reference):
    """The setting for three modes, exact trial functions for five, and the true eigenvalues."""
    known = reference("moduli-pair-0.6")
    problem = Problem(zeros=known["zeros"], aspect=known["aspect"], angle=known["angle"])
    solution = solve(problem, known["epsilon"], 16)
    setting, wider = Setting.of(solution, 3), Setting.of(solution, 5)
    with setting.operator.grid.precision():
        vectors = [Function.from_doubles(setting.operator.grid, x) for x in wider.rough_modes()[1]]
        truths = [arb(text) + arb(0, 1e-20) for text in known["omega2"]]
    assert len(setting.census.vectors) == 3
    return setting, vectors, truths


def enclosures(setting, vectors):
    with setting.operator.grid.precision():
        trial = setting.trial([x.midpoint() for x in vectors])
        return trial.eigenvalues(setting.census.floor, len(setting.census.vectors))


def test_the_floor_lies_just_below_the_next_eigenvalue(pair):
    setting, vectors, truths = pair
    assert truths[3] - 1e-3 < setting.census.floor < truths[3]
    for ball, truth in zip(enclosures(setting, vectors[:3]), truths, strict=False):
        assert ball.contains(truth) and ball.rad() < 1e-16


@pytest.mark.parametrize("removed", range(3))
def test_a_removed_mode_is_noticed(pair, removed):
    """The others are eigenfunctions with tiny residuals, so only the count can tell."""
    setting, vectors, _ = pair
    others = vectors[:removed] + vectors[removed + 1 :]
    for trial in (others[:2], others[:3]):
        with pytest.raises(AccuracyError, match="one may be missing"):
            enclosures(setting, trial)


@pytest.mark.parametrize("size", [1e-2, 1e-5])
def test_a_spoiled_mode_widens_the_bound_as_its_square(pair, size):
    """Mixing in the first mode above the gap is the case in which the lower bound is sharp."""
    setting, vectors, truths = pair
    with setting.operator.grid.precision():
        spoiled = [
            vectors[0] * 1.01 + vectors[1] * 0.02,
            vectors[1],
            vectors[2] + vectors[3] * size,
        ]
    balls = enclosures(setting, spoiled)
    assert all(ball.contains(truth) for ball, truth in zip(balls, truths, strict=False))
    rise = (truths[3] - truths[2]) * size**2
    assert 0.99 * rise < 2 * balls[2].rad() < 1.1 * rise


def test_the_solutions_error_is_counted(pair):
    setting, vectors, _ = pair
    for ball in enclosures(replace(setting, distance=arb(1e-6)), vectors[:3]):
        assert 1e-6 <= ball.rad() < 1.01e-6


@pytest.mark.parametrize("harmonic", [1, 5])
def test_the_floor_allows_for_the_modes_that_are_cut(harmonic):
    """ρ = ½ + ½ cos 2πhu gives Mathieu's equation. At h = 5 it couples mode 0 only to cut modes."""
    grid = Grid.of(Lattice.reduced(Problem(), Real("0.95")), (12, 12), 60)
    spectrum, n = np.zeros((harmonic + 1, 1), complex), np.arange(-40, 41)
    spectrum[0], spectrum[harmonic] = 0.5, 0.25
    kinetic = 0.05 * np.pi * n**2
    along = np.linalg.eigvalsh(np.diag(kinetic + 0.5) + 0.25 * (abs(n - n[:, None]) == harmonic))
    truths = np.sort(np.add.outer(along, kinetic), axis=None)
    with grid.precision():
        density = Function.from_doubles(grid, spectrum)
        found, blurred = (counting.census(density, arb(d), 1) for d in (0, 1e-4))
    following = truths[len(found.vectors)]
    assert following - 0.1 < found.floor < following
    assert 1e-4 < found.floor - blurred.floor < 1e-3


def test_the_inertia_does_not_trust_the_eigensolver():
    noise = np.random.default_rng(0).normal(size=(30, 30))
    matrix = noise + noise.T
    levels, vectors = np.linalg.eigh(matrix)
    with working_precision(64):
        assert levels[4] - 1e-5 < counting.lower_bound(matrix, levels, vectors, 4) < levels[4]
        skipped = np.append(np.delete(levels, 2), levels[-1]), np.delete(vectors, 2, 1)
        padded = np.column_stack([skipped[1], 0 * levels])
        assert counting.lower_bound(matrix, skipped[0], padded, 4) < levels[4]


def test_a_wrong_matrix_product_is_caught():
    class Faulty(np.ndarray):
        def __matmul__(self, other):
            return np.asarray(self) @ other + np.eye(3)[1] * np.eye(3)[2, :, None]

    factor = np.arange(9.0).reshape(3, 3) - 4
    assert whole_product(factor, factor).tolist() == (factor @ factor).tolist()
    with pytest.raises(ProductError, match="BLAS"):
        whole_product(factor.view(Faulty), factor)


def test_ritz_values_of_a_known_pencil():
    """B diag(1, 1, 1 + 10⁻³⁰, 3) Bᵀ and B Bᵀ have those eigenvalues, for any B."""
    with working_precision(200):
        basis = arb_mat((np.eye(4) + np.random.default_rng(1).normal(size=(4, 4)) / 50).tolist())
        truths = [arb(1), arb(1), 1 + arb(2) ** -100, arb(3)]
        projection = basis * arb_mat(np.diag(truths).tolist()) * basis.transpose()
        balls = ritz_values(projection, basis * basis.transpose())
        assert all(b.contains(t) and b.rad() < 1e-55 for b, t in zip(balls, truths, strict=True))
