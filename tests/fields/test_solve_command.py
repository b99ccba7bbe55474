"""`bogomolny solve`, as a user types it."""

import csv
import json
from decimal import Decimal

import numpy as np
import pytest

from refimpl import load


def test_json_has_the_fixed_keys_and_the_points_in_order(cli, reference):
    known = reference("field-unit-square-0.5")
    places = [word for p in known["points"][::-1] for word in ("--at", f"{p['u']},{p['v']}")]
    result = cli(
        "solve", "--epsilon", "1/2", "--digits", 20, *places, "--modes", 1, "--format", "json"
    )
    data = json.loads(result.stdout)
    assert data["bound"] == "proved" and len(data["modes"]) == 27
    assert abs(Decimal(data["N2"]["value"]) - Decimal(known["N2"])) <= Decimal(data["N2"]["error"])
    for point, expected in zip(data["points"], known["points"][::-1], strict=True):
        assert {"u", "v", "phi2", "B", "h", "A1", "phi_im", "error"} <= point.keys()
        assert Decimal(point["u"]) == Decimal(expected["u"])
        miss = abs(Decimal(point["phi2"]) - Decimal(expected["phi2"]))
        assert miss <= Decimal(point["error"]) <= Decimal("1e-20")
    assert data["cores"][0]["multiplicity"] == 1


def test_text_is_a_short_summary(cli):
    text = cli("solve", "--epsilon", 0.5, "--digits", 8, "--at", "0,0", "--modes", 0).stdout
    assert "0.52204991" in text and "0.72735409" in text and "Samols" in text
    assert len(text.splitlines()) < 25


def test_csv_holds_a_grid_or_else_the_summary(cli):
    words = ("solve", "--epsilon", 0.5, "--digits", 8, "--format", "csv")
    rows = list(csv.reader(cli(*words, "--grid", "2,3", "--field", "phi2").stdout.splitlines()))
    assert rows[:2] == [
        ["u", "v", "phi2", "error", "bound"],
        ["0", "0", "0.72735409", *rows[1][3:]],
    ]
    assert len(rows) == 7 and float(rows[2][1]) == 1 / 3
    summary = list(csv.DictReader(cli(*words, "--modes", 0).stdout.splitlines()))
    assert summary[0]["re"] == "0.52204991" and summary[-1]["re"] == "0.50000000"


def test_the_output_file_is_chosen_by_its_suffix(cli, tmp_path):
    words = ("solve", "--area", 30, "--digits", 8)
    assert cli(*words, "--at", "1/4,0", "-o", tmp_path / "a.json").exit_code == 0
    assert len(cli(*words, "--grid", 128, "-o", tmp_path / "a.npz").stdout) < 1000
    (point,) = load(tmp_path / "a.json").points
    assert np.load(tmp_path / "a.npz")["B"][32, 0] == pytest.approx(float(point.B), abs=1e-8)
    assert cli("verify", tmp_path / "a.json").exit_code == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--area 12", "Bradlow"),
        ("--epsilon 1.5", "Bradlow"),
        ("--epsilon 0.99999999", "bogomolny plane"),
        ("--epsilon 0.9 --flux 6 --method series", "radius of convergence"),
        ("--epsilon 0.5 --at 1", "two numbers"),
        ("--epsilon 0.5 --grid big", "not a size"),
        ("--epsilon 0.5 --grid 1,2,3", "one whole number or two"),
        ("--epsilon 0.5 --grid 4 --at 0,0", "not both"),
        ("--epsilon 0.5 --grid 16384", "streamed"),
        ("--epsilon 0.5 --field E", "choose from"),
        ("--epsilon 0.5 --at 0,0 --modes 1 --format csv", "either points or modes"),
    ],
)
def test_refusals_exit_2_with_a_reason(cli, words, message):
    result = cli("solve", *words.split())
    assert result.exit_code == 2 and message in result.stderr and not result.stdout


def test_a_text_table_of_too_many_modes_is_refused(cli, monkeypatch):
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "1")
    result = cli("solve", "--epsilon", "0.5", "--modes", 2000)
    assert result.exit_code == 2 and "--format csv" in result.stderr


@pytest.mark.parametrize("style", ["text", "json", "csv"])
def test_cores_that_cannot_be_resolved_do_not_cost_the_fields(cli, style):
    words = "--epsilon", 0.5, "--digits", 8, "--format", style
    close = cli("solve", "--zero", "1/2,1/2", "--zero", "1/2+1e-1800,1/2", *words)
    double = json.loads(cli("solve", "--flux", 2, *words[:-1], "json").stdout)
    assert double["N2"]["value"] in close.stdout
    assert "left out" in close.stderr and "slope" not in close.stdout


def test_many_cores_are_kept_out_of_the_text(cli):
    zeros = [word for k in range(5) for word in ("--zero", f"{k}/5,{2 * k}/5")]
    text = cli("solve", *zeros, "--epsilon", 0.1, "--digits", 4).stdout
    assert "--cores" in text and len(text.splitlines()) < 15
