"""`check` on a box in the plane."""

import json
from pathlib import Path

import numpy as np
import pytest

from refimpl import InputError, Problem, check, plane, solve_plane

DATA = Path(__file__).parents[1] / "data"
VORTEX = plane(1)
X, Y = np.meshgrid(np.linspace(-7, 7, 33), np.linspace(-7, 9, 33), indexing="ij")
PHI2 = VORTEX.sample("phi2", x=X, y=Y)


def test_a_table_of_any_extent_is_physical(cli, tmp_path):
    x, y = np.random.default_rng(0).normal(size=(2, 60)) * np.geomspace(0.1, 500, 60)
    table = np.transpose([x, y, VORTEX.sample("B", x=x - 1, y=y)])
    np.savetxt(tmp_path / "B.txt", table, header="x y B")
    words = ["check", tmp_path / "B.txt", "--plane", "--offset", "1,0", "--tolerance", "1e-13"]
    report = json.loads(cli(*words, "--format", "json", "--error-map", tmp_path / "map.csv").stdout)
    assert report["passed"] and report["epsilon"] is None and report["worst"]["x"] in x
    assert (tmp_path / "map.csv").read_text().startswith("x,y,error")


def test_a_matrix_needs_its_box_and_its_conventions_are_diagnosed():
    with pytest.raises(InputError, match="--box"):
        check(PHI2, plane=True, field="phi2")
    failed = check(PHI2, plane=True, field="phi2", box=(-7, 7, -7, 9))
    assert not failed.passed and failed.matches[0].keywords == {"endpoint": True}
    result = check(PHI2, plane=True, field="phi2", box=(-7, 7, -7, 9), endpoint=True)
    assert result.passed and result.plot().lines[-1].get_xydata().tolist() == [[0, 0]]


def test_the_edge_is_told_from_the_cores():
    """Images across the sides hold |φ|² at 1 there. A wrong length changes the cores."""
    images = sum(1 - VORTEX.sample("phi2", x=X - 14 * side, y=Y) for side in (-1, 1))
    stretched = VORTEX.sample("phi2", x=X * 1.01, y=Y * 1.01)
    options = {"plane": True, "field": "phi2", "points": (X, Y), "tolerance": 1e-4}
    edge, cores = check(PHI2 + images, **options), check(stretched, **options)
    assert "from the edge of the box" in edge.notes[-1] and "widen" in edge.notes[-1]
    assert float(edge.parts["edge"]) == pytest.approx(images.max()) and edge.parts["cores"] < 1e-4
    assert "in the cores" in cores.notes[-1] and cores.parts["cores"] == cores.max_error
    assert "as large in the cores" in check(PHI2 - 0.01 - X**2 / 1e4, **options).notes[-1]
    assert "look at the boundary" in check(PHI2 * np.where(X == 7, 0.5, 1), **options).notes[-1]


def test_the_order_follows_the_spacing_and_not_the_count():
    def run(half_width, step):
        x = np.arange(-half_width, half_width + step / 2, step)
        return {"x": x, "y": x, "B": VORTEX.sample("B", x=x[:, None], y=x) * (1 + step**2 / 100)}

    study = check([run(4, 0.25), run(12, 0.5)], plane=True, tolerance=1e-3)
    assert study.passed and study.observed_order == pytest.approx(2, abs=1e-3)


def test_zeros_are_found_in_a_box_and_counted():
    zeros = [(-0.5, 1.25), (1.5, 0.25)]
    data = {"x": X, "y": Y, "phi2": solve_plane(Problem(offsets=zeros), 8).sample("phi2", X, Y)}
    result = check(data, Problem(2), plane=True, find_zeros=True)
    assert result.passed and np.allclose(result.zeros, zeros, atol=1e-7, rtol=0)
    assert "--offset -0.5,1.25 --offset 1.5,0.25" in str(result)
    assert "2 vortices, and not 1" in check(data, plane=True).notes[-1]


def test_a_zero_too_many_is_not_blamed_on_the_box():
    """The fit moves it so far out that the error which it leaves is small, and on the edge."""
    pair = solve_plane(Problem(offsets=[(-1.5, 0.3), (2, 0)]), 6).grid("phi2", 32, 16)
    options = {"plane": True, "field": "phi2", "box": 16, "tolerance": 1e-3, "find_zeros": True}
    result = check(pair, Problem(3), **options)
    assert not result.passed and "2 vortices, and not 3" in result.notes[-1]
    assert "widen" not in str(result)


def test_a_vortex_cannot_hide_outside_the_box():
    options = {"plane": True, "field": "phi2", "points": (X, Y), "find_zeros": True}
    result = check(PHI2, Problem(2), tolerance=0.05, **options)
    assert not result.passed and "1 vortex, and not 2" in result.notes[-1]


def test_an_export_states_its_problem_and_a_function_needs_no_points(cli):
    assert cli("check", DATA / "plane-fields-v1.npz", "--tolerance", "1e-13").exit_code == 0
    assert check(lambda x, y: VORTEX.sample("J2", x=x, y=y), plane=True, field="J2", shape=(6, 5))
    for options in ({"epsilon": 0.5, "plane": True}, {"epsilon": 0.5, "box": 4}):
        with pytest.raises(InputError, match="plane"):
            check(PHI2, field="phi2", **options)
