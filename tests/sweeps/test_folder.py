"""What a sweep does to the files that it finds, and what it returns. Cases run in this process."""

import csv
import errno
import json
import os
import pickle
from fractions import Fraction

import pytest

import refimpl
from refimpl import InputError, sweep
from refimpl.sweeps import local, worker

JOB = {"name": "a", "order": 2, "digits": 10, "modes": 1}

pytestmark = pytest.mark.filterwarnings("ignore:.*was set aside")


@pytest.fixture(autouse=True)
def computed(monkeypatch):
    """The names of the cases that were computed, one after another."""
    names = []

    def run(cases, request, workers):
        for case in cases:
            names.append(case.name)
            yield case, worker.answer(request(case))

    monkeypatch.setattr(local, "run", run)
    return names


def column(path, name):
    with open(path, encoding="utf-8", newline="") as stream:
        return [row[name] for row in csv.DictReader(stream)]


def test_no_change_of_digits_loses_a_table_or_its_summary(cli, tmp_path):
    job, folder = tmp_path / "job.toml", tmp_path / "job-tables"
    for digits, style in ((60, "text"), (10, "text"), (12, "json")):
        job.write_text(f'name = "a"\norder = 2\nmodes = 1\ndigits = {digits}')
        run = cli("sweep", job, "--format", style)
        assert ("set aside as summary.csv.old, a.json.old." in run.stdout) == (digits == 10)
    for suffix, digits in {".old": 60, ".old2": 10, "": 12}.items():
        assert refimpl.load(folder / f"a.json{suffix}").digits == digits
        assert column(folder / f"summary.csv{suffix}", "digits") == [str(digits)]
    kept = [str(folder / name) for name in ("summary.csv.old2", "a.json.old2")]
    assert json.loads(run.stdout)["set_aside"] == kept


def test_a_longer_range_replaces_its_summary_but_another_job_does_not(tmp_path):
    sweep(JOB | {"aspect": [1]}, tmp_path)
    assert sweep(JOB | {"aspect": [2, 1]}, tmp_path).set_aside == ()
    earlier = (tmp_path / "summary.csv").read_bytes()
    (kept,) = sweep(JOB | {"name": "b"}, tmp_path).set_aside
    assert kept.read_bytes() == earlier


def test_a_summary_with_a_column_of_notes_is_kept(tmp_path):
    path = sweep(JOB, tmp_path).summary
    header, row = path.read_text().splitlines()
    path.write_text(f"{header},note\n{row},mine\n")
    (kept,) = sweep(JOB, tmp_path).set_aside
    assert column(kept, "note") == ["mine"]


def test_the_summary_of_a_job_that_runs_meanwhile_is_kept(tmp_path, monkeypatch):
    def answer(request, real=worker.answer):
        if request["name"] == "a":
            sweep(JOB | {"name": "b"}, tmp_path)
        return real(request)

    monkeypatch.setattr(worker, "answer", answer)
    (kept,) = sweep(JOB, tmp_path).set_aside
    assert (column(kept, "name"), column(kept, "status")) == (["b"], ["done"])


def test_a_read_only_table_fails_before_the_work_and_a_private_one_stays_private(
    tmp_path, computed
):
    job = JOB | {"aspect": [1, 2]}
    first, second = (case.path for case in sweep(job, tmp_path).cases)
    first.chmod(0o444), second.chmod(0o600), computed.clear()
    result = sweep(job | {"digits": 11}, tmp_path)
    assert "read-only" in result.cases[0].message and refimpl.load(first).digits == 10
    assert computed == ["a_aspect-2"]
    assert os.name != "posix" or second.stat().st_mode & 0o777 == 0o600


def test_the_job_is_never_in_the_way_of_its_own_output(tmp_path):
    (job := tmp_path / "summary.csv").write_text("order = 1")
    with pytest.raises(InputError, match="also an input"):
        sweep(job, tmp_path)
    assert job.read_text() == "order = 1" and len(os.listdir(tmp_path)) == 1


@pytest.mark.parametrize("disk", ["the folder's", "the worker's"])
def test_a_full_disk_stops_the_sweep_and_displaces_nothing(tmp_path, monkeypatch, computed, disk):
    job = JOB | {"aspect": [1, 2, 3]}
    sweep(job, tmp_path)

    def no_room(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    def answer(request, real=worker.answer):
        reply = real(request) if disk == "the folder's" else None
        monkeypatch.setattr(os, "fsync", no_room)
        return reply or real(request)

    monkeypatch.setattr(worker, "answer", answer)
    computed.clear()
    with pytest.raises(InputError, match=r"No space left.*finished tables are kept"):
        sweep(job | {"digits": 11}, tmp_path)
    assert computed == ["a_aspect-1"]
    assert [refimpl.load(path).digits for path in tmp_path.glob("*.json*")] == [10] * 3
    assert not list(tmp_path.glob(".*"))


def test_the_result_pickles_and_gives_a_frame(tmp_path, reference):
    pytest.importorskip("pandas")
    result = sweep(JOB | {"digits": 30, "aspect": [1, "4/3", 0]}, tmp_path)
    copy = pickle.loads(pickle.dumps(result))  # noqa: S301
    assert copy == result and copy.cases[0].load().order == 2
    frame = copy.to_pandas()
    assert frame["status"].tolist() == ["done", "done", "failed"]
    assert frame["aspect"].tolist() == pytest.approx([1, 4 / 3, 0], abs=1e-14)
    assert frame["order"].dtype.kind == "i" and frame["A_2"].isna().tolist() == [False, False, True]
    true = next(a["value"] for a in reference("series-unit-square")["A"] if a["order"] == 2)
    assert abs(Fraction(frame["A_2"][0]) - Fraction(true)) <= frame["error"][0] < 1e-17
    assert copy.to_pandas(exact=True)["A_2"][0].radius < 1e-30
