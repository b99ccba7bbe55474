"""The installed tables: a sample of each is recomputed, and held against a separate program."""

from fractions import Fraction
from importlib import resources
from pathlib import Path

import pytest

from refimpl import Problem, golden

DATA = Path(str(resources.files("refimpl.golden") / "data"))


def assert_close(ours, theirs, decimals):
    """Both are rounded, so each may be half a unit off."""
    assert abs(Fraction(ours) - Fraction(theirs)) <= Fraction(1, 10**decimals)


def problem_of(known):
    return Problem(zeros=known["zeros"], aspect=known["aspect"], angle=known["angle"])


def test_the_folder_holds_just_the_named_tables_in_under_10_mb():
    assert {path.name for path in DATA.iterdir()} == {f"{name}.txt" for name in golden.names()}
    assert sum(path.stat().st_size for path in DATA.iterdir()) < 10_000_000


@pytest.mark.parametrize("name", golden.names())
def test_a_sample_is_recomputed(name):
    verdict = golden.verify(name)
    assert verdict, verdict.reason
    assert verdict.compared >= 4
    table = golden.load(name)
    assert table.text.isascii()
    assert f"agrees to all {table.digits} " in table.header["confirmed"]
    assert table.header["command"] == f"bogomolny golden regenerate {name} -o FOLDER"


@pytest.mark.parametrize(
    ("name", "source"),
    [("square", "unit-square"), ("pair", "paper-pair"), ("oblique", "oblique-triple")],
)
def test_series_match_a_separate_program(reference, name, source):
    table, known = golden.load(f"series-{name}"), reference(f"series-{source}")
    assert table.problem == problem_of(known)
    for A in known["A"]:
        assert_close(table.row(A["order"], 0, 0)["re"], A["value"], known["decimals"])
    window = max(table.array("n1"))
    inside = [h for h in known["h"] if max(abs(h["n1"]), abs(h["n2"])) <= window]
    assert len(inside) > 20 and max(h["order"] for h in inside) == 51
    for h in inside:
        sign = 1 if (h["n1"], h["n2"]) > (0, 0) else -1
        row = table.row(h["order"], sign * h["n1"], sign * h["n2"])
        assert_close(row["re"], h["re"], known["decimals"])
        assert_close(sign * Fraction(row["im"]), h["im"], known["decimals"])


@pytest.mark.parametrize(
    "source", ["unit-square-0.5", "unit-square-0.9", "unit-square-0.99", "paper-pair-0.9"]
)
def test_fields_match_a_separate_program(reference, source):
    known = reference(f"field-{source}")
    table = golden.load(f"field-{source.partition('-')[2]}")
    assert (table.problem, str(table.epsilon)) == (problem_of(known), known["epsilon"])
    for point in known["points"]:
        row, decimals = table.row(point["u"], point["v"]), min(table.digits, known["decimals"])
        assert_close(row["phi2"], point["phi2"], decimals)
        assert_close(row["N2"], known["N2"], decimals)


def test_elements_match_a_separate_program_and_their_inputs_are_doubles(reference):
    table = golden.load("elements")
    for known in reference("elements")["elements"]:
        row = table.row(known["m"], known["n"], *known["alpha"])
        size = max(abs(Fraction(known[part])) for part in ("re", "im"))
        for part in ("re", "im"):
            assert abs(Fraction(row[part]) - Fraction(known[part])) <= size / 10**49
    assert all(Fraction(float(x)) == Fraction(x) for row in table.rows for x in row[2:4])


def test_the_plane_matches_the_published_enclosure():
    """The interval certificate cited in docs/radial.md proves c = 0.6032878545816779 ± 7e-17."""
    slope = Fraction(golden.load("plane").row(1)["core_slope"])
    assert abs(slope - Fraction("0.6032878545816779")) <= Fraction("7e-17")


def test_only_the_divergent_series_grows():
    def growth(name):
        table = golden.load(name)
        order, re = table.array("order"), abs(table.array("re")) * (table.array("n2") != 0)
        return re[order > 41].max() / re[order <= 10].max()

    assert growth("series-divergent") > 10 and growth("series-triangular") < 1
