"""The double-precision view against the proved values."""

from fractions import Fraction

import numpy as np
import pytest

from refimpl import InputError, LimitError, Problem, solve
from refimpl.fields.readout import ALL_FIELDS


@pytest.fixture(scope="module")
def solution():
    return solve(Problem(zeros=[("0.35", "0.5"), ("-0.5", "1.1")], angle=40), "0.5", 18)


def exact(solution, field, u, v):
    points = [(Fraction(a), Fraction(b)) for a, b in np.broadcast(u, v)]
    values = [complex(value) for value in solution.values(field, points)]
    return np.reshape(values, np.broadcast_shapes(np.shape(u), np.shape(v)))


@pytest.mark.parametrize(
    "problem",
    [
        Problem(),
        Problem(zeros=[(0.1, 0.2), (3.5, -0.9), (0.1, 1.2)], aspect=0.8, angle=37),
        Problem(coefficients=[1, (0.3, 0.4)], angle=100),
        Problem(coefficients=[1, "sqrt(2)-1"]),
        Problem(angle=2),
    ],
)
def test_both_paths_are_within_the_estimated_error(problem):
    solution = solve(problem, "0.5", 17)
    u, v = np.random.default_rng(0).random((2, 8))
    for field in ALL_FIELDS:
        expected, error = exact(solution, field, u[:, None], v), solution.sample_error(field)
        separable = solution.sample(field, u[:, None], v)
        scattered = solution.sample(field, np.repeat(u, 8), np.tile(v, 8)).reshape(8, 8)
        assert max(abs(separable - expected).max(), abs(scattered - expected).max()) < error < 1e-12


def test_the_error_includes_that_of_a_rough_solution(solution):
    rough = solve(solution.problem, solution.epsilon, 3)
    for field in ALL_FIELDS:
        miss = abs(rough.grid(field, 21) - solution.grid(field, 21)).max()
        assert 1e-14 < miss < rough.sample_error(field) < 1e-3


def test_the_logarithm_stays_accurate_next_to_a_zero(solution):
    u, v = np.array([0.35, 0.35 + 1e-12, 0.5 - 1e-15, -1.5]), np.array([0.5, 1.5, 0.1, 0.1 + 1e-9])
    expected = exact(solution, "u", u, v).real
    assert expected.max() < -30
    assert solution.sample("u", u, v) == pytest.approx(expected, abs=1e-13)


def test_a_zero_gives_minus_infinity_and_no_warning():
    centred = solve(Problem(2), "0.1", 8)
    with np.errstate(all="raise", under="ignore"):
        assert centred.grid("u", 4)[2, 2] == -np.inf and centred.grid("phi", 4)[2, 2] == 0
    assert centred.grid("phi2", 4).min() >= 0


def test_the_gauge_continues_outside_the_cell(solution):
    u, v = np.array([-2.3, 7.9]), np.array([5.2, -0.6])
    for field in ("phi", "A1", "A2"):
        assert solution.sample(field, u, v) == pytest.approx(
            exact(solution, field, u, v), abs=1e-12
        )


def test_shapes_broadcast(solution):
    u, v = np.arange(9) / 9, np.arange(12) / 12
    grid = solution.grid("A1", (9, 12))
    assert solution.sample("A1", u, v[:, None]) == pytest.approx(grid.T)
    assert solution.sample("A1", *np.meshgrid(u, v, indexing="ij")) == pytest.approx(grid)
    assert solution.sample("A1", [0, 0], Fraction(1, 4)) == pytest.approx([grid[0, 3]] * 2)
    assert solution.sample("phi", 0.1, 0.2).shape == () and solution.sample("B", [], []).size == 0


def test_large_requests_are_the_same_in_every_batch(solution):
    u, v = np.random.default_rng(2).random((2, 9000))
    for field in ("B", "u"):
        assert solution.sample(field, u, v)[-3:] == pytest.approx(
            solution.sample(field, u[-3:], v[-3:])
        )
    corner = solution.sample("B", u[:2100, None], v[:2100])[-1, -1]
    assert corner == pytest.approx(solution.sample("B", u[2099], v[2099]))


@pytest.mark.parametrize(
    ("u", "message"), [(np.nan, "finite"), ("x", "real"), (1j, "real"), ([1, 2, 3], "broadcast")]
)
def test_bad_coordinates_are_explained(solution, u, message):
    with pytest.raises(InputError, match=message):
        solution.sample("B", u, [0.1, 0.2])


def test_a_grid_too_large_for_memory_is_refused(solution, monkeypatch):
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "1")
    with pytest.raises(LimitError, match="fewer points"):
        solution.grid("B", 16384)
