"""`bogomolny solve --plane` and `--lattice`."""

import json

import numpy as np
import pytest

PAIR = ["solve", "--plane", "--offset", "-1,0", "--offset", "1,0", "--digits", "4"]


def test_points_are_physical_and_proved(cli):
    report = json.loads(cli("solve", "--plane", "--at", "0,4", "--format", "json").stdout)
    (point,) = report["points"]
    assert (report["bound"], report["method"], point["x"], point["y"]) == (
        "proved",
        "radial",
        "0",
        "4",
    )
    assert 0.981225377546**2 < float(point["phi2"]) < 0.981225377554**2  # the published enclosure
    assert float(point["error"]) <= 1e-16
    assert report["cores"][0]["slope"]["value"] == "0.6032878545816779"


def test_a_grid_over_a_box_as_csv(cli):
    words = ["--grid", "4,2", "--box", "4,2", "--field", "log_phi2", "--format", "csv"]
    rows = [line.split(",") for line in cli(*PAIR, *words).stdout.splitlines()]
    assert rows[0] == ["x", "y", "log_phi2", "error", "bound"] and len(rows) == 9
    assert [row[:2] for row in rows if row[2] == "-inf"] == [["-1", "0"], ["1", "0"]]


def test_a_lattice_is_written(cli, tmp_path):
    cli("solve", "--epsilon", "0.5", "--angle", "60", "--lattice", "6,8", "-o", tmp_path / "a.npz")
    with np.load(tmp_path / "a.npz") as stored:
        assert {stored[name].shape for name in ("phi", "U1", "U2")} == {(6, 8)}
        assert np.mean(abs(stored["phi"]) ** 2) == pytest.approx(0.5, abs=1e-6)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--plane --epsilon 0.5", "--epsilon has a meaning only on a torus"),
        ("--plane --zero 0.2,0.3", "--offset"),
        ("--plane --period 9,0 --period 0,9", "no periods"),
        ("--plane --lattice 8", "only on a torus"),
        ("--plane --grid 4 --box 3,1,0,1", "the box is empty"),
        ("--plane --offset -5000,0 --offset 5000,0", "far apart"),
        ("--epsilon 0.5 --box 4", "only with --plane"),
        ("--epsilon 0.5 --lattice 8", "-o FILE.npz"),
        ("--epsilon 0.5 --lattice 0", "too small"),
    ],
)
def test_refusals(cli, words, cause):
    result = cli("solve", *words.split())
    assert result.exit_code == 2 and cause in result.stderr
