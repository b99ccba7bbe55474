"""Storing, exporting, loading and verifying a solution."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from refimpl import InputError, Problem, load, solve, verify
from refimpl.fields import certificate
from refimpl.storage.envelope import checksum

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def solution():
    return solve(
        Problem(zeros=[("1/3", "0.2"), ("0.7", "sqrt(2)/2")], angle=50), area=36, digits=10
    )


def edited(tmp_path, change, source=DATA / "solution-v1.json"):
    """Return a copy of a stored solution that is changed, but has a valid checksum."""
    document = json.loads(source.read_text())
    change(document)
    document["checksum"] = checksum(document)
    (tmp_path / "edited.json").write_text(json.dumps(document))
    return tmp_path / "edited.json"


def test_a_stored_solution_comes_back_whole(solution, tmp_path):
    solution.save(tmp_path / "a.json")
    loaded = load(tmp_path / "a.json")
    assert loaded == solution and loaded.at("0.1", "0.9") == solution.at("0.1", "0.9")
    assert verify(tmp_path / "a.json").compared > 100


@pytest.mark.parametrize(
    "arguments",
    [
        {"problem": Problem(offsets=[(1, 0), (0, 1)]), "epsilon": "0.05", "method": "series"},
        {"problem": Problem(coefficients=[1, 2]), "epsilon": "1e-400"},
        {"problem": Problem(aspect=40), "epsilon": "0.5"},
    ],
)
def test_every_kind_of_solution_verifies(arguments, tmp_path):
    solve(**arguments, digits=6).save(tmp_path / "a.json", grid=2)
    assert verify(tmp_path / "a.json") and len(load(tmp_path / "a.json").points) == 4


def test_version_1_still_loads_and_verifies(reference):
    stored, known = load(DATA / "solution-v1.json"), reference("field-unit-square-0.5")
    assert stored.N2.contains(known["N2"]) and stored.points[0].phi2.contains(
        known["points"][1]["phi2"]
    )
    assert stored.at(0, 0).phi2.contains(known["points"][0]["phi2"])
    assert verify(DATA / "solution-v1.json")


def test_the_bound_is_proved_again_in_balls(monkeypatch):
    honest, proofs = certificate._Certification.in_balls, []
    monkeypatch.setattr(
        certificate._Certification,
        "in_balls",
        lambda *args: proofs.append(honest(*args)) or proofs[-1],
    )
    assert verify(DATA / "solution-v1.json") and len(proofs) == 1


def nudge(row, place, amount):
    row[place] = format(Decimal(row[place]) + Decimal(amount), "f")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda d: nudge(d["N2"], "value", "1e-6"), "N2 is stored"),
        (lambda d: d["flux"].update(error="1e-2"), "flux is stored"),
        (lambda d: nudge(d["points"][0]["J1"], "value", "-1e-6"), "J1 at (0.25, 0.125)"),
        (lambda d: nudge(d["candidate"], "nu", "1e-8"), "nu ="),
        (lambda d: nudge(d["candidate"]["eta"][0], 2, "1e-8"), "the mode (0, 1)"),
        (lambda d: d["candidate"]["eta"].pop(0), "the mode (0, 1)"),
        (lambda d: nudge(d["candidate"]["eta"][5], 2, "3e-11"), "the modes prove only"),
        (lambda d: nudge(d["candidate"]["mean_density"], "value", "1e-7"), "mean density"),
        (lambda d: d["details"].update(residual="1e-14"), "the modes prove only"),
        (lambda d: d["details"].update(distance="1e-5"), "does not give 6 digits"),
        (lambda d: d["details"].update(residual="1e-3"), "its residual of 1"),
        (lambda d: nudge(d["details"], "residual", d["details"]["residual"]), "its residual of"),
        (lambda d: d["candidate"]["mean_density"].update(error="0"), "mean density is stored"),
        (lambda d: d["candidate"]["mean_density"].update(error="1e-900"), "mean density is stored"),
        (lambda d: d["candidate"]["mean_density"].update(error="1e-3"), "its mean density"),
        (lambda d: d.update(epsilon="0.5001"), "N2 is stored"),
    ],
)
def test_verification_finds_what_the_checksum_cannot(tmp_path, change, reason):
    verdict = verify(edited(tmp_path, change))
    assert not verdict and reason in verdict.reason


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda d: d["N2"].update(error="0"), "do not prove that N2 is"),
        (lambda d: d["points"][0]["B"].update(error="1e-99"), "do not prove that B at (0, 0)"),
    ],
)
def test_verification_finds_an_error_understated_far_below_the_digits(tmp_path, change, reason):
    """Here 𝒩² is about ε, and B is about ½ − 0.83 ε, so both edited errors are false."""
    solve(Problem(), "1e-30", 6).save(tmp_path / "a.json", points=[(0, 0), ("1/2", "1/2")])
    assert verify(tmp_path / "a.json")
    verdict = verify(edited(tmp_path, change, tmp_path / "a.json"))
    assert not verdict and reason in verdict.reason


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.pop("candidate"),
        lambda d: d.update(epsilon="2"),
        lambda d: d.update(bound="estimated"),
        lambda d: d.update(points=[1]),
        lambda d: d.update(details=[]),
        lambda d: d["N2"].update(value="nan"),
        lambda d: d["details"].update(distance="0"),
        lambda d: d["candidate"]["eta"].append(d["candidate"]["eta"][0]),
        lambda d: d["candidate"]["eta"].append([-1, 0, "0", "0"]),
        lambda d: d["candidate"]["eta"].append([10**8, 0, "0", "0"]),
        lambda d: d["candidate"]["eta"].append([1.5, 0, "0", "0"]),
        lambda d: d["candidate"].update(nu="1" + "0" * 400),
        lambda d: nudge(d["candidate"]["eta"][0], 2, "1e20"),
    ],
)
def test_a_malformed_table_is_refused(tmp_path, change):
    with pytest.raises(InputError, match="damaged"):
        load(edited(tmp_path, change))


def test_csv_has_every_digit(solution, tmp_path):
    solution.save(tmp_path / "a.CSV", grid=(3, 2), fields=["phi", "B"])
    rows = list(csv.DictReader((tmp_path / "a.CSV").read_text().splitlines()))
    point = solution.at("1/3", "1/2")
    assert list(rows[3]) == ["u", "v", "phi_re", "phi_im", "B", "error", "bound"]
    assert (rows[3]["u"], rows[3]["v"]) == ("0." + "3" * 22, "0.5")
    assert (Decimal(rows[3]["B"]), Decimal(rows[3]["phi_im"])) == (point.B.re, point.phi.im)


def test_npz_has_doubles_and_their_coordinates(solution, tmp_path):
    solution.save(tmp_path / "grid.npz")
    solution.save(tmp_path / "points.npz", points=[("1/4", "1/2")])
    grid, single = (
        np.load(tmp_path / name, allow_pickle=False) for name in ("grid.npz", "points.npz")
    )
    assert grid["phi"].shape == (32, 32) and single["phi"].shape == (1,)
    assert grid["phi"][8, 16] == pytest.approx(complex(solution.at("1/4", "1/2").phi), abs=1e-10)
    assert (grid["x"][8, 16], grid["B"][8, 16]) == pytest.approx((single["x"][0], single["B"][0]))
    assert np.linalg.det(grid["periods"]) == pytest.approx(36)
    assert json.loads(str(grid["problem"]))["angle"] == "50"


def test_npz_version_1_is_what_is_still_written(tmp_path):
    load(DATA / "solution-v1.json").save(tmp_path / "a.npz", grid=2, fields=["B"])
    old, new = np.load(DATA / "fields-v1.npz"), np.load(tmp_path / "a.npz")
    assert old.files == new.files and new["version"] == 1
    assert new["B"] == pytest.approx(old["B"], abs=1e-14)


def test_a_failed_export_leaves_the_old_file(solution, tmp_path):
    (tmp_path / "a.csv").write_text("kept")
    with pytest.raises(InputError, match="no field"):
        solution.save(tmp_path / "a.csv", fields=["nothing"])
    assert (tmp_path / "a.csv").read_text() == "kept"
