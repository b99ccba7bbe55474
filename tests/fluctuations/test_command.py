"""The command, stored results and sweeps."""

import csv
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from refimpl import InputError, load, sweep, verify, vibrations
from refimpl.storage.envelope import checksum

DATA = Path(__file__).parents[1] / "data"


def test_the_json_on_a_torus(cli, reference):
    known = reference("moduli-pair-0.6")
    zeros = [word for zero in known["zeros"] for word in ("--zero", ",".join(zero))]
    shape = "--aspect", known["aspect"], "--angle", known["angle"], "--epsilon", known["epsilon"]
    done = cli("vibrations", *zeros, *shape, "--count", 2, "--digits", 20, "--format", "json")
    data = json.loads(done.stdout)
    assert data["bound"] == "proved" and set(data["omega2"][0]) == {"value", "error"}
    assert [entry["value"] for entry in data["omega2"]] == known["omega2"][:2]


def test_the_plane_in_each_format(cli, reference, tmp_path):
    modes, words = reference("modes-plane-2")["modes"], "vibrations --plane --flux 2 --digits 24"
    entries = json.loads(cli(*words.split(), "--format", "json").stdout)["omega2"]
    assert [{"k": entry["k"], "omega2": entry["value"]} for entry in entries] == modes
    text = cli(*words.split(), "-o", tmp_path / "a.csv").stdout
    assert "count are proved" in text and modes[1]["omega2"] in text
    rows = list(csv.DictReader((tmp_path / "a.csv").open()))
    assert [{"k": int(row["k"]), "omega2": row["omega2"]} for row in rows] == modes


def test_a_mode_is_exported_and_drawn(cli, tmp_path):
    files = "--export", tmp_path / "a.npz", "--plot", tmp_path / "a.png"
    assert (
        cli("vibrations", "--epsilon", 0.3, "--mode", 1, "--lattice", "6,8", *files).exit_code == 0
    )
    data = np.load(tmp_path / "a.npz")
    assert data["delta_theta2"].shape == (6, 8) and 0 < data["omega2"] - 0.7 * np.pi < 1
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give epsilon"),
        ("--epsilon 0.5 --count 1000", "at most 100"),
        ("--plane --aspect 2", "no periods"),
        ("--plane --flux 201", "at most 200"),
        ("--epsilon 0.5 --grid 8", "add --export"),
        ("--epsilon 0.5 --mode 1", "add --export"),
        ("--epsilon 0.5 --mode 5 --export a.npz", "modes are 0 to 4"),
        ("--epsilon 0.5 --lattice 8 --export a.csv", ".npz"),
        ("--epsilon 0.5 --grid x --export a.npz", "not a size"),
        ("--epsilon 0.5 -o a.npz", "--export"),
        ("--plane --box -1 --export a.npz", "positive"),
        ("--threshold --epsilon 0.5", "leave out --epsilon"),
        ("--epsilon 0.5 --sine --export mode.npz", "radial vortex"),
    ],
)
def test_bad_input_exits_2(cli, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    done = cli("vibrations", *words.split())
    assert (done.exit_code, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in done.stderr


@pytest.mark.parametrize("name", ["torus", "plane"])
def test_stored_results_load_verify_and_pickle(tmp_path, name):
    found = load(DATA / f"vibrations-{name}-v1.json")
    assert verify(DATA / f"vibrations-{name}-v1.json").compared == 2 * len(found)
    count = None if found.plane else len(found)
    fresh = vibrations(found.problem, found.epsilon, found.digits, count=count, plane=found.plane)
    fresh.save(tmp_path / "again.json")
    psi = found.mode(0).sample("psi", 0.25, 0.5)
    again = load(tmp_path / "again.json")
    assert again == fresh == pickle.loads(pickle.dumps(fresh))  # noqa: S301
    assert [value.re for value in again.omega2] == [value.re for value in found.omega2]
    assert pickle.loads(pickle.dumps(found.mode(0))).sample("psi", 0.25, 0.5) == psi  # noqa: S301
    assert pickle.loads(pickle.dumps(found)) == found  # noqa: S301


def forged(tmp_path, name, change):
    document = json.loads((DATA / f"vibrations-{name}-v1.json").read_text())
    change(document)
    document["checksum"] = checksum(document)
    (path := tmp_path / "forged.json").write_text(json.dumps(document))
    return path


def without(index):
    return lambda document: [document[key].pop(index) for key in ("omega2", "omega")]


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("torus", without(1), "omega2[1] is stored as"),
        ("torus", lambda d: d["omega"][0].update(error="1e-19"), "omega[0] is stored as"),
        ("plane", without(1), "lists 1 bound states, but there are 2"),
        ("plane", lambda d: d["omega2"][1].update(k=0), "angular numbers"),
    ],
)
def test_a_forged_result_fails(tmp_path, name, change, reason):
    verdict = verify(forged(tmp_path, name, change))
    assert not verdict and reason in verdict.reason


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.update(undecided=1),
        lambda d: d.update(plane=True),
        lambda d: d["omega2"][0].update(error="1"),
        lambda d: d["omega2"][0].update(value=0.5),
        lambda d: d["omega"].pop(),
    ],
)
def test_a_damaged_result_is_refused(tmp_path, change):
    with pytest.raises(InputError, match="damaged"):
        load(forged(tmp_path, "torus", change))


def test_verify_tests_every_decimal_that_is_stored(tmp_path):
    """A radial state may have more decimals than were asked for. A torus's may not."""

    def lengthened(document):
        document["digits"] = 2
        document["omega2"][0].update(value="0.5385970189999999", error="1e-16")

    verdict = verify(forged(tmp_path, "plane", lengthened))
    assert not verdict and "omega2[0] is stored as" in verdict.reason
    with pytest.raises(InputError, match="damaged"):
        load(forged(tmp_path, "torus", lambda document: document.update(digits=2)))


def test_too_many_digits_of_separate_vortices_are_refused_before_any_solve(cli, monkeypatch):
    monkeypatch.delattr("refimpl.fluctuations.separate.solve")
    done = cli("vibrations", "--plane", "--offset", "0,0", "--offset", "1,0", "--digits", 500)
    assert done.exit_code == 2 and "ask for at most 12" in done.stderr


def test_a_frame_has_a_row_for_each_state():
    pytest.importorskip("pandas")
    frame = load(DATA / "vibrations-plane-v1.json").to_pandas()
    assert frame["k"].tolist() == [0, 1] and np.allclose(frame["omega"] ** 2, frame["omega2"])


def test_a_sweep_over_a_pairs_distance(tmp_path):
    cases = [{"plane": True, "distance": [0, 4]}, {"epsilon": "0.3", "separation": 0.3, "count": 2}]
    job = {"kind": "vibrations", "case": cases}
    assert "3 computed" in repr(sweep(job, tmp_path, workers=1))
    closed, apart, _ = csv.DictReader((tmp_path / "summary.csv").open())
    upper = "0.9730355349540053"
    assert (closed["omega2_1"], closed["omega2_2"], apart["omega2_2"]) == (upper, upper, "")
    assert (closed["digits"], apart["digits"]) == ("16", "10")
    assert 0.538597 < float(apart["omega2_0"]) < 0.777473 < float(apart["omega2_1"]) < 0.973036
    assert "3 skipped" in repr(sweep(job, tmp_path, workers=1))
