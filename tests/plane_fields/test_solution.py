"""Vortices in the plane: their limits, their equations, and the result's files and pictures."""

import functools
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import refimpl
from refimpl import InputError, LimitError, Problem, plane, solve_plane
from refimpl.plane_fields.layout import FIELDS
from refimpl.storage.envelope import checksum

DATA = Path(__file__).parents[1] / "data"
X, Y = np.linspace(-9, 9, 37)[:, None], np.linspace(-4, 4, 17)


@functools.cache
def pair(half_distance, digits=6):
    return solve_plane(Problem(offsets=[(-half_distance, 0), (half_distance, 0)]), digits)


@functools.cache
def triple():
    return solve_plane(Problem(offsets=[(1, "1/3"), (-1, 0.5), (1, "1/3")]), 6)


def test_a_closing_pair_tends_to_the_double_vortex_as_the_square_of_the_distance():
    double = plane(2).sample("phi2", x=X, y=Y)
    far, near = (abs(pair(s).sample("phi2", X, Y) - double).max() for s in (0.1, 0.01))
    assert far / near == pytest.approx(100, rel=0.01) and near < 1e-4


def test_an_opening_pair_tends_to_two_single_vortices():
    single = plane(1)

    def excess(s):
        apart = single.sample("phi2", x=X - s, y=Y) * single.sample("phi2", x=X + s, y=Y)
        return abs(pair(s).sample("phi2", X, Y) - apart).max()

    assert excess(7) < 1e-5 < excess(3) < 0.02
    assert abs(pair(7).cores[0].slope - single.core_slope) < 2e-6


def test_the_fields_obey_the_bogomolny_equations_in_one_gauge():
    step = 1e-3

    def slope(field, dx, dy):
        ahead, behind = (triple().sample(field, X + s * dx, Y + s * dy) for s in (step, -step))
        return (ahead - behind) / (2 * step)

    phi, B, A1, A2, J1 = (triple().sample(name, X, Y) for name in ("phi", "B", "A1", "A2", "J1"))
    along_x, along_y = slope("phi", 1, 0) - 1j * A1 * phi, slope("phi", 0, 1) - 1j * A2 * phi
    curl, divergence = slope("A2", 1, 0) - slope("A1", 0, 1), slope("A1", 1, 0) + slope("A2", 0, 1)
    for residual in (
        along_x + 1j * along_y,
        curl - B,
        divergence,
        (phi.conj() * along_x).imag - J1,
    ):
        assert abs(residual).max() < 2e-6
    assert triple().grid("B", 80, box=36).mean() * 36**2 == pytest.approx(6 * np.pi, abs=1e-4)


def test_exact_values_agree_with_doubles_inside_and_outside_the_cell():
    frame = triple().to_pandas((5, 3), box=(-9, 81, -2, 4))
    for name in FIELDS:
        doubles = triple().grid(name, (5, 3), box=(-9, 81, -2, 4)).ravel()
        assert abs(frame[name] - doubles).max() <= frame[f"{name}_error"].max() + 1e-7 <= 1.1e-6
    assert [(float(core.x), core.multiplicity) for core in triple().cores] == [(1, 2), (-1, 1)]


@pytest.mark.parametrize("solution", [lambda: pair(3), lambda: solve_plane(Problem(2), 12)])
def test_a_solution_is_stored_pickled_and_verified(solution, tmp_path):
    solution = solution()
    solution.save(tmp_path / "plane.json", points=[(0, 0), ("1/3", 2), (100, 0)])
    loaded = refimpl.load(tmp_path / "plane.json")
    for copy in (loaded, pickle.loads(pickle.dumps(solution))):  # noqa: S301
        assert copy.at("1/3", 2) == loaded.points[1] and copy.cores == solution.cores
    assert refimpl.verify(tmp_path / "plane.json")


def forged(path, change):
    document = json.loads((DATA / "plane-solution-v1.json").read_text(encoding="utf-8"))
    change(document)
    path.write_text(json.dumps(document | {"checksum": checksum(document)}), encoding="utf-8")
    return path


def test_the_stored_format_verifies_and_a_forgery_does_not(tmp_path):
    path = tmp_path / "forged.json"
    assert refimpl.verify(DATA / "plane-solution-v1.json")
    assert not refimpl.verify(forged(path, lambda d: d["points"][0]["B"].update(error="1e-9")))
    for change in (
        lambda d: d["problem"].update(offsets=[["-2", "0"], ["2", "0"]]),
        lambda d: d["details"].update(images="1e-30"),
        lambda d: d.update(digits=2, points=[]),
    ):
        with pytest.raises(InputError, match="damaged"):
            refimpl.load(forged(path, change))
    with pytest.raises(InputError, match="at least 1"):  # before any value is read to so many
        refimpl.load(forged(path, lambda d: d.update(digits=-3)))


def test_exports_and_pictures(tmp_path):
    solution = pair(3)
    solution.save(tmp_path / "box.npz", grid=(6, 4), box=(12, 8))
    with np.load(tmp_path / "box.npz") as stored:
        assert stored["version"] == 1 and stored["x"][1] == -4 and stored["y"][1] == -2
        assert stored["B"][1, 1] == pytest.approx(float(solution.at(-4, -2).B), abs=1e-6)
    assert solution.to_xarray(4, box=12).phi2.sel(x=3, y=0) == pytest.approx(0, abs=1e-9)
    ax = solution.plot("phi2", box=(0, 8, -2, 2), streamlines=True)
    assert "in the plane" in ax.get_title() and ax.lines[-1].get_xydata().tolist() == [[3, 0]]
    assert solution.plot_cut("B", (3, 0), (3, 4)).lines[0].get_ydata()[0] == pytest.approx(0.5)


def test_refusals():
    with pytest.raises(LimitError, match="far apart"):
        solve_plane(Problem(offsets=[(-9000, -9000), (9000, 9000)]), 12)
    with pytest.raises(LimitError, match=r"take a torus of .* GB of memory"):
        solve_plane(Problem(offsets=[(-1, 0), (1, 0)]), 900)
    for problem in (Problem(zeros=[(0.2, 0.3)]), Problem(aspect=2)):
        with pytest.raises(InputError, match="plane"):
            solve_plane(problem)
    with pytest.raises(InputError, match="no field 'h'"):
        pair(3).sample("h", 0, 0)
