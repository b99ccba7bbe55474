"""Geodesics: exact motions, symmetries, reversal, and refusals."""

import json
import math
import pickle

import numpy as np
import pytest

from refimpl import AccuracyError, Problem, load
from refimpl.moduli import flight
from refimpl.moduli.motion import geodesic

PAIR = ("--zero", "0.4,0.5", "--zero", "0.6,0.5", "--epsilon", "0.5")
TRIPLE = {"zeros": [(0.21, 0.33), (0.61, 0.52), (0.69, 0.63)], "aspect": 1.25, "angle": 70}


@pytest.fixture(scope="module")
def glancing():
    """Two of the three zeros come close enough to share a chart."""
    return geodesic(Problem(**TRIPLE), 0.4, [(1, 0), (0.2, 0.9), (-0.6, -0.8)], 0.3, tolerance=1e-7)


def test_a_head_on_collision_leaves_at_a_right_angle():
    path = geodesic(
        Problem(zeros=[(0.4, 0.5), (0.6, 0.5)]), 0.5, [(1, 0), (-1, 0)], 0.8, tolerance=1e-5
    )
    (u, v), (vx, vy) = path.zeros[-1].T, path.velocities[-1].T
    assert abs(u - 0.5).max() < 1e-9 and abs(vx).max() < 1e-8
    assert v.sum() == pytest.approx(1) and ((v - 0.5) * vy > 0.05).all()
    # A quarter turn maps the square to itself, so the speed depends on the distance alone.
    distance, speed = (
        abs(path.zeros[:, 0] - 0.5).max(axis=1),
        abs(path.velocities[:, 0]).max(axis=1),
    )
    after = slice(distance.argmin() + 1, None)
    assert np.interp(0.1, distance[after], speed[after]) == pytest.approx(1, abs=1e-3)


def test_a_path_run_backward_returns_within_its_error(glancing):
    end = Problem(**TRIPLE | {"zeros": glancing.zeros[-1].tolist()})
    back = geodesic(end, 0.4, (-glancing.velocities[-1]).tolist(), 0.3, tolerance=1e-7)
    assert abs(back.zeros[::-1] - glancing.zeros).max() < glancing.error + back.error < 1e-7


def test_energy_and_momentum_are_kept(glancing):
    assert 0 < glancing.energy_drift < 1e-9 and 0 < glancing.momentum_drift < 1e-9
    assert abs(glancing.velocities.sum(axis=1) - (0.6, 0.1)).max() < 1e-9
    assert abs(glancing.velocities[-1] - glancing.velocities[0]).max() > 0.1


@pytest.mark.parametrize("flux", [1, 3])
def test_zeros_with_one_velocity_move_in_a_straight_line(flux):
    path = geodesic(Problem(flux), area=100, velocities=[(3, -4)] * flux, time=5, samples=3)
    assert path.zeros[-1] == pytest.approx(np.array([(2, -1.5)] * flux), abs=1e-14)
    assert path.velocities[-1] == pytest.approx(np.array([(3, -4)] * flux))
    assert path.energy == pytest.approx(flux * math.pi * 25 / 2)


def test_a_passing_vortex_splits_a_double_zero():
    problem = Problem(zeros=[(0.3, 0.4), (1.3, 0.4), (0.7, 0.6)])
    path = geodesic(problem, 0.4, [(0, 0), (0, 0), (-1, 0)], 0.2, tolerance=1e-4, samples=3)
    gaps = np.hypot(*(path.zeros[:, 1] - path.zeros[:, 0] - (1, 0)).T)
    assert gaps[2] > 1e-3 and gaps[2] / gaps[1] == pytest.approx(2, abs=0.05)  # p_2 grows as t²


def test_a_path_that_loses_its_tolerance_says_where(monkeypatch):
    exact = flight.Flight._snapshot

    def spoiled(self, state):
        found = exact(self, state)
        shift = self._tolerance**0.1 * (abs(found.zeros[0] - found.zeros[1]) < 1.37)
        return flight.Snapshot(found.zeros + shift, found.velocities)

    monkeypatch.setattr(flight.Flight, "_snapshot", spoiled)
    with pytest.raises(
        AccuracyError, match=r"only up to t = 0\.02, where it stopped with zeros at"
    ):
        geodesic(
            Problem(zeros=[(0.4, 0.5), (0.6, 0.5)]),
            0.5,
            [(1, 0), (-1, 0)],
            0.03,
            samples=4,
            tolerance=1e-10,
        )


def test_a_path_pickles_draws_and_saves(glancing, tmp_path):
    assert np.array_equal(pickle.loads(pickle.dumps(glancing)).zeros, glancing.zeros)  # noqa: S301
    lines = glancing.plot(lw=3, color="red").collections[0]
    assert len(lines.get_segments()) == 2 * 3 * 100 and lines.get_linewidth()[0] == 3
    glancing.save(tmp_path / "path.json")
    assert load(tmp_path / "path.json")["path"][-1]["zeros"] == glancing.zeros[-1].tolist()
    glancing.save(tmp_path / "path.csv")
    table = np.loadtxt(tmp_path / "path.csv", delimiter=",", skiprows=1)
    assert np.array_equal(table[:, 2:4], glancing.zeros.reshape(-1, 2))


def test_the_command_lists_the_path_from_0_to_the_end(cli):
    words = ("geodesic", "--area", 100, "--velocity", "1/2,0", "--time", 4)
    path = json.loads(cli(*words, "--format", "json").stdout)["path"]
    assert (path[0]["t"], path[-1]["t"], path[-1]["velocities"]) == (0, 4, [[0.5, 0]])
    assert path[-1]["zeros"][0] == pytest.approx([0.7, 0.5])
    assert "0.70000000" in cli(*words).stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((*PAIR, "--velocity", "1,0", "--time", 1), "flux 2 needs one velocity for each zero"),
        (
            ("--flux", 2, "--epsilon", 0.5, "--velocity", "1,0", "--velocity", "0,1", "--time", 1),
            "coincide",
        ),
        (("--epsilon", 0.5, "--velocity", "1,0", "--time", -1), "reverse the velocities"),
        (("--epsilon", 0.5, "--velocity", "2,0", "--time", 6000), "past the limit of 10000"),
        (("--epsilon", 0.5, "--velocity", "1e400,0", "--time", 1), "past the limit"),
        (("--epsilon", 0.5, "--velocity", "1", "--time", 1), "two numbers"),
        (("--epsilon", 0.5, "--velocity", "1,0", "--time", 1, "--tolerance", "1e-20"), "1e-11"),
        (("--epsilon", "1-1e-9", "--velocity", "1,0", "--time", 1), "memory"),
        (("--flux", 33, "--epsilon", 0.5, "--time", 1), "at most 32"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, words, cause):
    result = cli("geodesic", *words)
    assert result.exit_code == 2 and cause in result.stderr


def test_the_error_covers_the_rounding_of_zeros_that_start_very_close():
    """The square of the separation s moves uniformly, here from s0² at the rate −4 s0."""
    close = Problem(zeros=[(0.5, 0.5), ("0.5+1e-15", 0.5)])
    path = geodesic(close, None, [1, -1], 1, area=100, samples=2)
    separation = 10 * (path.zeros[1, 0, 1] - path.zeros[1, 1, 1])
    assert abs(abs(separation) - 2e-7) < 2 * path.error < 1e-6


def test_a_small_epsilon_costs_no_accuracy():
    ends = [
        geodesic(Problem(**TRIPLE), epsilon, [1, 1j, -1], 0.05, samples=2).zeros[-1]
        for epsilon in ("1e-9", "1e-13")
    ]
    assert abs(ends[0] - ends[1]).max() < 1e-9


def test_the_error_is_safe_where_both_runs_take_the_same_steps():
    """A short path is two steps in either run, so their difference misses the steps' own error."""
    pair = Problem(zeros=[(0.2, 0.3), (0.6, 0.5)])
    loose, tight = (
        geodesic(pair, 0.4, [1, 0], 0.4, tolerance=tolerance, samples=41)
        for tolerance in (1e-5, 1e-9)
    )
    side = float(pair.periods(0.4)[0][0])
    positions = side * np.linalg.norm(loose.zeros - tight.zeros, axis=2).max(axis=1)
    velocities = np.linalg.norm(loose.velocities - tight.velocities, axis=2).max(axis=1)
    assert (positions <= loose.errors).all() and (velocities <= loose.velocity_errors).all()
    assert 1e-10 < positions.max() < loose.error < 1e-6
