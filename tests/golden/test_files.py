"""The format, the Python interface and the commands."""

import csv
import hashlib
import json
import pickle
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import refimpl
from refimpl import InputError, golden
from refimpl.golden import making

FIXTURE = Path(__file__).parents[1] / "data" / "golden-v1.txt"
TEXT = FIXTURE.read_text()


def resealed(text):
    """Give an edited table the checksum that the manual describes."""
    first, _, body = text.split("\n", 2)
    return f"{first}\n# sha256: {hashlib.sha256(body.encode()).hexdigest()}\n{body}"


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "table.txt").write_bytes(text.encode())
        return tmp_path / "table.txt"

    return file


def test_version_1_is_still_read():
    table = golden.load(FIXTURE)
    assert resealed(TEXT) == TEXT
    assert (table.name, table.kind, table.digits, table.problem) == ("plane", "plane", 50, None)
    assert table.row(2)["tail"] == Decimal("5.33658202200325639841839238872552644218861771456300")
    assert np.array_equal(table.array(), np.loadtxt(FIXTURE))
    assert repr(table) == "<GoldenTable plane: 5 rows of flux core_slope tail>"
    assert "Chebyshev" in table._repr_html_()


def test_a_table_pickles_as_its_text():
    table = golden.load("field-square-0.5")
    row, pickled = table.row(0, 0), pickle.dumps(table)
    copy = pickle.loads(pickled)  # noqa: S301 (made just above)
    assert copy == table and copy.row(0, 0) == row and copy.problem == table.problem
    assert len(pickled) < len(table.text) + 200


def test_a_frame_has_whole_keys_and_doubles_or_every_digit():
    table = golden.load("elements")
    frame, exact = table.to_pandas(), table.to_pandas(exact=True)
    assert tuple(frame.columns) == table.columns
    assert [dtype.kind for dtype in frame.dtypes] == list("iiffff")
    assert np.array_equal(frame.to_numpy(), np.loadtxt(table.text.splitlines()))
    assert tuple(exact.itertuples(index=False, name=None)) == table.rows
    assert exact.attrs == table.header and "double" in frame.attrs["bound"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saving_it_again_on_windows_changes_nothing(tmp_path, encoding):
    (tmp_path / "saved").write_bytes(f"{TEXT}\n".replace("\n", " \r\n").encode(encoding))
    assert golden.load(tmp_path / "saved") == golden.load(FIXTURE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a golden table"),
        (TEXT.replace("version 1", "version 2"), "upgrade"),
        (TEXT[:-20], "checksum"),
        (TEXT.replace("proved", "hoped"), "checksum"),
        (resealed(TEXT.replace("# digits: 50\n", "")), "lacks 'digits'"),
        (resealed(TEXT.replace("rows: 5", "rows: 6")), "miscounted"),
        (resealed(TEXT.replace("\n2 0.", "\nnan 0.")), "line 15"),
        (resealed(TEXT.replace("\n2 0.", "\n0.")), "line 15"),
    ],
    ids=range(8),
)
def test_a_damaged_file_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        golden.load(file(text))


def test_asking_for_what_is_not_there_says_what_is():
    with pytest.raises(InputError, match="Did you mean series-square"):
        golden.load("series-sqare")
    with pytest.raises(InputError, match=r"covers .* flux 1 to 5"):
        golden.load("plane").row(6)
    with pytest.raises(InputError, match="choose from flux"):
        golden.load("plane").array("B")


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("845305 ", "845306 ", "core_slope at flux = 1"),
        ("\n3 0.", "\n7 0.", "its rows"),
        ("digits: 50", "digits: 60", "its line 'digits'"),
    ],
)
def test_verify_sees_through_a_right_checksum(cli, file, old, new, reason):
    run = cli("golden", "verify", file(resealed(TEXT.replace(old, new))))
    assert run.exit_code == 1 and reason in run.stdout


def test_a_digit_outside_the_sample_is_seen_and_a_full_verification_places_it(cli, file):
    *lines, last = golden.load("field-square-0.5").text.splitlines()
    wrong = last[:-1] + str((int(last[-1]) + 1) % 10)
    path = file(resealed("\n".join([*lines, wrong, ""])))
    verdict = golden.verify(path)
    assert not verdict and "differ from the installed" in verdict.reason
    run = cli("golden", "verify", path, "elements", "--full", "--format", "json")
    tables = json.loads(run.stdout)["tables"]
    assert run.exit_code == 1 and [table["passed"] for table in tables] == [False, True]
    assert "N2 at u = 0.9375, v = 0.9375" in tables[0]["reason"]


def test_a_changed_file_fails_verification(cli, file):
    run = cli("golden", "verify", file(TEXT.replace("0.6032", "0.6033")))
    assert run.exit_code == 1 and "checksum" in run.stdout


def test_list_and_show(cli):
    listed = json.loads(cli("golden", "list", "--format", "json").stdout)["tables"]
    assert [table["name"] for table in listed] == golden.names()
    assert len(cli("golden", "list", "field-*-0.99").stdout.splitlines()) == 7
    shown = cli("golden", "show", "plane", "--rows", 1).stdout
    assert "# confirmed:" in shown and "\n1 0.6032" in shown and "4 more rows" in shown


def test_export_keeps_every_digit_in_every_form(cli, tmp_path):
    table = golden.load("plane")
    assert cli("golden", "export", "plane").stdout == table.text
    cli("golden", "export", "plane", "elements", "-o", tmp_path / "new")
    assert golden.load(tmp_path / "new" / "plane.txt") == table
    for suffix in ("csv", "json"):
        cli("golden", "export", "plane", "-o", tmp_path / f"plane.{suffix}")
    with open(tmp_path / "plane.csv", newline="") as stream:
        header, *rows = csv.reader(stream)
    assert tuple(header) == table.columns
    assert tuple(tuple(map(Decimal, row)) for row in rows) == table.rows
    assert refimpl.load(tmp_path / "plane.json")["rows"] == rows


def test_regenerate_writes_where_it_is_told_and_reports_a_difference(
    cli, file, tmp_path, monkeypatch
):
    run = cli("golden", "regenerate", "elements", "-o", tmp_path / "fresh")
    assert run.exit_code == 0 and "identical" in run.stdout
    assert golden.load(tmp_path / "fresh" / "elements.txt") == golden.load("elements")
    other = golden.load(file(resealed(TEXT.replace("0.6032", "0.6033"))))
    monkeypatch.setattr(making, "make", lambda recipe, progress: other)
    run = cli("golden", "regenerate", "plane")
    assert run.exit_code == 1 and "DIFFER" in run.stdout


@pytest.mark.parametrize(
    "words",
    [
        ["show", "nothing"],
        ["export"],
        ["export", "plane", "--format", "csv", "-o", "plane.txt"],
        ["regenerate", "series-square", "../plane"],
        ["regenerate", "series-square", "-o", FIXTURE],
        ["verify", FIXTURE, "-o", FIXTURE],
        ["verify", __file__],
    ],
)
def test_bad_requests_are_refused_at_once(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(making, "make", None)
    run = cli("golden", *words)
    assert run.exit_code == 2 and not list(tmp_path.iterdir())
