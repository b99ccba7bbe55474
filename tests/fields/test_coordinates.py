"""Physical coordinates, the fields' names, and the forms in which the fields leave."""

import csv
import json
import math
import sys
from fractions import Fraction

import numpy as np
import pytest
import xarray

import refimpl
from refimpl import InputError, Problem, Real, check, solve
from refimpl.fields import solution as solution_module
from refimpl.problem.field_names import FIELD_NAMES


@pytest.fixture(scope="module")
def solution():
    """Its periods are (6, 0) and (2, 5), so (u, v) is at (6u + 2v, 5v)."""
    return solve(Problem(periods=[6, 2 + 5j], offsets=[1 + 0.5j, -1]), digits=18)


def test_a_point_is_the_same_in_both_coordinates(solution):
    point = solution.at(x=2, y=2.5)
    assert point == solution.at("1/6", "1/2") and (point.x, point.y) == (2, 2.5)
    assert solution.periods == ((6, 0), (2, 5)) and solution.area == 30
    assert solution.values("B", [2 + 2.5j], physical=True) == [point.B]
    sampled = solution.sample("B", x=[[2], [8]], y=[2.5, 1])
    assert sampled.shape == (2, 2) and abs(point.B - sampled[1, 0]) < 1e-14
    for attempt in ({"u": 0}, {"u": 0, "y": 0}, {"u": 0, "v": 0, "x": 0, "y": 0}):
        with pytest.raises(InputError, match="either u and v"):
            solution.at(**attempt)


def test_irrational_periods_give_the_typed_point_back():
    point = solve(Problem(aspect="sqrt(2)", angle=70), 0.3, 6).at(x=1, y="1/3")
    assert (point.x.fraction, point.y.fraction) == (1, Fraction(1, 3))
    assert float(point.v) == pytest.approx(
        1 / 3 / math.sqrt(4 * math.pi / 0.7 * 2**0.5 * 0.93969262)
    )


def test_what_comes_out_goes_back_in(solution):
    core = solution.cores[0]
    assert solution.at(core.u, core.v).absphi < 1e-17
    x, y = solution.xy(core.u, core.v)
    assert x.contains(5) and y.contains(3) and x.radius < 1e-17
    assert solution.uv(5, 3) == (Fraction(19, 30), 0.6)
    np.testing.assert_allclose(solution.xy([0, 1], [1, 1]), [[2, 8], [5, 5]])
    assert (
        abs(solution.total_flux - 4 * Real("pi"))
        < 1e-18
        > abs(solution.total_energy - 2 * Real("pi"))
    )


def test_every_name_of_every_field_works(solution, cli):
    point = solution.at(0.25, 0.125)
    for field in FIELD_NAMES.values():
        exact = getattr(point, field.name)
        for name in field.names:
            assert solution.values(name, [(0.25, 0.125)])[0].contains(exact)
            assert abs(exact - solution.sample(name, 0.25, 0.125).item()) < 1e-13
    words = "solve --epsilon 0.5 --digits 8 --grid 2 --field u --field absphi --format csv"
    rows = list(csv.DictReader(cli(*words.split()).stdout.splitlines()))
    assert float(rows[0]["log_phi2"]) == pytest.approx(math.log(0.72735409))
    assert float(rows[0]["absphi"]) ** 2 == pytest.approx(0.72735409)
    assert (rows[3]["log_phi2"], rows[3]["absphi"]) == ("-inf", "0")
    assert solve(Problem(), 0.5, 4).to_pandas(2, "taubes").log_phi2[3] == -math.inf


@pytest.mark.parametrize("where", ["--at 1/3,1/3", "--grid 3", "--at-xy sqrt(8*pi)/3,sqrt(8*pi)/3"])
def test_a_row_is_true_at_the_coordinates_that_it_prints(cli, where):
    words = f"solve --zero 1/3,1/3 --epsilon 0.5 {where} --field phi --format csv"
    header, *rows = csv.reader(cli(*words.split()).stdout.splitlines())
    finer = solve(Problem(zeros=["1/3,1/3"]), 0.5, 45)
    truths = finer.values("phi", [row[:2] for row in rows], physical=header[0] == "x")
    for (_, _, re, im, error, _), truth in zip(rows, truths, strict=True):
        assert abs(truth.real - Real(re) + 1j * (truth.imag - Real(im))) < Real(error)
    assert 1e-30 < min(map(abs, truths), key=float) < 1e-27


def test_the_command_takes_periods_and_physical_points(solution, cli, tmp_path):
    words = [
        "solve",
        "--period",
        "6,0",
        "--period",
        "2+5i",
        "--offset",
        "1+0.5i",
        "--offset",
        "-1,0",
        "--digits",
        "18",
    ]
    outcome = cli(*words, "--at-xy", "0:2:3,2.5", "--format", "json", "-o", tmp_path / "a.json")
    data = json.loads(outcome.stdout)
    assert data["periods"] == [["6", "0"], ["2", "5"]]
    assert [(p["x"], p["v"]) for p in data["points"]] == [(x, "0.5") for x in "012"]
    assert data["points"][2]["B"] == solution.at(x=2, y=2.5).B.to_dict()["value"]
    assert refimpl.load(tmp_path / "a.json").points[1].x == 1
    assert cli(*words, "--at-xy", "0:2,1").exit_code == 2


def test_the_fields_do_not_wait_for_cores_that_nobody_asked_for(cli, monkeypatch):
    calls = []

    def find_cores(readout):
        print("[the cores start]")
        return calls.append(1) or ()

    monkeypatch.setattr(solution_module, "find_cores", find_cores)
    zeros = [word for j in range(5) for word in ("--zero", f"{j}/5,0")]
    words = ["solve", *zeros, "--epsilon", "0.01", "--digits", "3", "--at", "0,0"]
    for options in ([], ["--format", "csv"], ["--format", "json", "--no-cores"]):
        assert cli(*words, *options).exit_code == 0 and not calls
    assert '"phi2"' in cli(*words, "--format", "json").stdout.partition("[the cores start]")[0]
    assert calls.pop()
    assert cli(*words, "--cores").exit_code == 0 and calls


def test_a_dataset_saves_to_netcdf_and_passes_check(solution, tmp_path):
    dataset = solution.to_xarray((6, 4))
    assert dataset.B.dims == ("u", "v") and dataset.x[3, 2] == 4 and dataset.y[3, 2] == 2.5
    assert abs(solution.at(0.5, 0.25).phi.imag - dataset.phi_im.sel(u=0.5, v=0.25).item()) < 1e-14
    dataset.to_netcdf(tmp_path / "theirs.nc")
    solution.save(tmp_path / "ours.nc", grid=(6, 4))
    for name in ("theirs.nc", "ours.nc"):
        assert xarray.load_dataset(tmp_path / name).identical(dataset)
        for field in ("B", "phi"):
            assert check(tmp_path / name, field=field, tolerance=1e-13)


def test_frames_hold_coordinates_and_errors(solution):
    frame = solution.to_pandas(2, ["rho"])
    assert list(frame) == ["u", "v", "x", "y", "phi2", "phi2_error", "bound"]
    assert abs(solution.at(0.5, 0.5).phi2 - Fraction(frame.phi2[3])) < frame.phi2_error[3] < 1e-16
    assert solution.at_points([(0.5, 0.5)]).to_pandas().x[0] == frame.x[3] == 4


@pytest.mark.parametrize("library", ["pandas", "xarray"])
def test_a_missing_library_gives_its_install_command(solution, monkeypatch, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=r"pip install 'bogomolny-torus\[formats\]'"):
        getattr(solution, f"to_{library}")(2)
