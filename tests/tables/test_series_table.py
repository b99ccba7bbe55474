import csv
import json
import os
from decimal import Decimal
from pathlib import Path

import pytest

from refimpl import InputError, Problem, load, series, verify
from refimpl.files import atomic_write
from refimpl.fourier import expand
from refimpl.storage.envelope import checksum

DATA = Path(__file__).parent.parent / "data"
PAIR = Problem(zeros=[(0.2, "1/3"), (0.6, "sqrt(2)/2")], aspect=1.25, angle=70)


@pytest.fixture
def table(tmp_path):
    series(PAIR, 3, 25).save(tmp_path / "table.json")
    return tmp_path / "table.json"


def rewrite(path, change, *, resign=True):
    document = json.loads(path.read_text())
    change(document)
    if resign:
        document["checksum"] = checksum(document)
    path.write_text(json.dumps(document))


@pytest.mark.parametrize(
    "compute",
    [
        lambda: series(PAIR, 3, 25),
        lambda: series(Problem(coefficients=[1, 2j]), 2, 5, modes=0),
        lambda: series(Problem(offsets=["1,0"]), 2, 5, modes=30),
        lambda: series(Problem(), 2, 8, method="landau"),
        lambda: expand(Problem(6), 9, 10, cutoff=2),
    ],
)
def test_loading_returns_the_same_result(tmp_path, compute):
    result = compute()
    result.save(tmp_path / "t.json")
    assert load(tmp_path / "t.json") == result
    assert verify(tmp_path / "t.json").passed == result.meets_digits


def test_version_1_still_loads_and_verifies():
    stored = load(DATA / "series-v1.json")
    assert stored.problem == Problem(zeros=[(0.35, 0.5), (0.65, 0.5)])
    assert stored.A(2).re == Decimal("0.26606827126971596937")
    assert verify(DATA / "series-v1.json").passed
    assert load(DATA / "report-v1.json")["passed"] is True


def test_reformatting_does_not_harm_a_table(table):
    before = load(table)
    text = json.dumps(json.loads(table.read_text()), indent=4, sort_keys=True, ensure_ascii=False)
    table.write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert load(table) == before


def last_place(document):
    row = document["terms"][2]["h"][0]
    row[2] = row[2][:-1] + str((int(row[2][-1]) + 2) % 10)


@pytest.mark.parametrize(
    "change",
    [
        last_place,
        lambda d: d["terms"][1]["h"].pop(0),
        lambda d: d["terms"][1].update(h_error="1e-40"),
        lambda d: d["terms"][1]["A"].update(value="0.5" + "0" * 24),
        lambda d: d["problem"].update(aspect="1.2500000001"),
    ],
)
def test_wrong_values_fail_even_with_a_valid_checksum(table, change):
    rewrite(table, change)
    verdict = verify(table)
    assert not verdict.passed and "is stored as" in verdict.reason


def test_wide_errors_do_not_excuse_wrong_digits(table):
    rewrite(table, lambda d: d["terms"][1].update(h=[], h_error="1e3"))
    assert "errors reach" in verify(table).reason and not verify(table)


def test_a_repeated_key_is_damage(table):
    table.write_text(table.read_text().replace('"digits":', '"digits": 3, "digits":'))
    with pytest.raises(InputError, match="repeated"):
        load(table)


def test_an_edit_fails_the_checksum(table, cli):
    rewrite(table, last_place, resign=False)
    with pytest.raises(InputError, match="checksum"):
        load(table)
    outcome = cli("verify", table, "--format", "json")
    assert outcome.exit_code == 1 and json.loads(outcome.stdout)["passed"] is False


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.update(version=2), "upgrade"),
        (lambda d: d.update(format="bogomolny-torus/future"), "upgrade"),
        (lambda d: d.pop("format"), "not a stored table"),
        (lambda d: d.update(version="1"), "damaged"),
        (lambda d: d.pop("terms"), "lacks 'terms'"),
        (lambda d: d["terms"].pop(), "orders"),
        (lambda d: d["terms"][0]["h"].append([0, 1, "0", "0"]), "repeated"),
        (lambda d: d["terms"][0]["h"].append([9, 9, "nan", "0"]), "not a number"),
        (lambda d: d["terms"][0].update(h_error="-1"), "not an error bound"),
        (lambda d: d["problem"].update(aspect="open('x')"), "cannot read the number"),
        (lambda d: d.update(problem=[]), "damaged"),
        (lambda d: d["conventions"].update(fields="exp(+2h)"), "conventions"),
    ],
)
def test_damaged_and_newer_tables_are_refused(table, cli, change, words):
    rewrite(table, change)
    outcome = cli("verify", table)
    assert outcome.exit_code == 2 and words in outcome.stderr


@pytest.mark.parametrize(
    "content", [b"", b"\xff\x00\x80", b"[" * 100000, b'{"format": "bog', b"3"], ids=len
)
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "t").write_bytes(content)
    with pytest.raises(InputError):
        load(tmp_path / "t")


def test_csv_lists_every_mode(tmp_path):
    result = series(PAIR, 2, 20, modes=1)
    result.save(tmp_path / "t.CSV")
    with open(tmp_path / "t.CSV") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == 2 + 2 * 9
    assert Decimal(rows[1]["re"]) == result.A(2).re
    assert Decimal(rows[-1]["im"]) == result.h(2, 1, 1).im != 0


def test_an_interrupted_write_keeps_the_old_file_and_leaves_no_other(tmp_path):
    (tmp_path / "t").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(tmp_path / "t") as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == ["t"] and (tmp_path / "t").read_text() == "old"
