"""Sweeps on local processes."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction

import psutil
import pytest

import refimpl
from refimpl import InputError, Problem, sweep
from refimpl.storage.envelope import checksum
from refimpl.sweeps import process, worker
from refimpl.sweeps.job import read_job

JOB = {"name": "a", "order": 2, "digits": 10, "modes": 1, "aspect": [1, 2]}

pytestmark = pytest.mark.filterwarnings("ignore:.*was set aside")
posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def summary(folder):
    with open(folder / "summary.csv", encoding="utf-8", newline="") as stream:
        return {row["name"]: row for row in csv.DictReader(stream)}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def statuses(result):
    return [case.status for case in result.cases]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def workers_of(pid):
    found = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.Error):
            found += [child] * (process._PROGRAM in child.cmdline())
    return found


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    assert statuses(sweep(JOB, folder, workers=1)) == ["computed"] * 2
    return contents(folder)


@pytest.fixture
def folder(tmp_path, finished):
    """A copy of the finished sweep of JOB."""
    (tmp_path / "out").mkdir()
    for name, content in finished.items():
        (tmp_path / "out" / name).write_bytes(content)
    return tmp_path / "out"


def test_the_command_gives_the_reference_values_and_a_failure_loses_no_other(
    cli, tmp_path, reference
):
    job = tmp_path / "job.toml"
    job.write_text(
        'digits = 30\n[[case]]\nname = "pair"\nseparation = 0.3\norder = 3\n'
        '[[case]]\nname = "field"\nepsilon = [1.5, 0.5]\nat = [[0.25, 0.125]]\n'
        '[[case]]\nname = "short"\nepsilon = 0.5\nmethod = "series"\norder = 2\n'
    )
    run = cli("sweep", job, "--workers", 2)
    assert run.exit_code == 1
    assert "FAILED field_epsilon-1.5: ε = 1.5 is outside" in run.stdout
    assert "4 cases: 2 computed, 2 failed" in run.stdout
    rows = summary(tmp_path / "job-tables")
    assert [row["status"] for row in rows.values()] == ["done", "failed", "done", "failed"]
    assert "order" in rows["short"]["message"] and not rows["short"]["file"]
    third = next(a for a in reference("series-paper-pair")["A"] if a["order"] == 3)
    assert abs(Fraction(rows["pair"]["A_last"]) - Fraction(third["value"])) < 1e-30
    known = reference("field-unit-square-0.5")
    solution = refimpl.load(tmp_path / "job-tables" / rows["field_epsilon-0.5"]["file"])
    phi2 = next(p["phi2"] for p in known["points"] if (p["u"], p["v"]) == ("0.25", "0.125"))
    assert solution.points[0].phi2.contains(phi2) and solution.points[0].phi2.radius < 1e-30
    assert rows["field_epsilon-0.5"]["N2"] == str(solution.N2.re)
    again = json.loads(cli("sweep", job, "--dry-run", "--format", "json").stdout)
    assert [case["status"] for case in again["cases"]] == [
        "skipped",
        "failed",
        "skipped",
        "pending",
    ]
    job.write_text(job.read_text().replace("0.125", "0.5"))
    assert statuses(sweep(job, dry_run=True))[2] == "pending"


def test_a_table_is_what_the_series_itself_stores(folder, tmp_path):
    refimpl.series(Problem(aspect=2), 2, 10, modes=1).save(tmp_path / "direct.json")
    assert (folder / "a_aspect-2.json").read_bytes() == (tmp_path / "direct.json").read_bytes()


def test_a_metric_may_have_order_0_and_a_series_may_not(tmp_path):
    job = {"order": 0, "digits": 8, "case": [{"kind": "metric"}, {"kind": "series"}]}
    metric, series = sweep(job, tmp_path, workers=1).cases
    assert metric.status == "computed" and metric.load().order == 0
    assert series.status == "failed" and "at least 1" in series.message


def test_a_rerun_starts_no_process_and_changes_nothing(folder, finished, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    result = sweep(JOB, folder)
    assert result and statuses(result) == ["skipped"] * 2
    assert contents(folder) == finished
    assert result.cases[1].load().problem == Problem(aspect=2)
    assert repr(result) == "<Sweep of 2 cases: 2 skipped>" and "a_aspect-2" in result._repr_html_()


@pytest.mark.parametrize(
    "change", [{"digits": 11}, {"order": 3}, {"modes": 2}, {"angle": 80}, {"method": "landau"}]
)
def test_a_table_of_another_job_is_not_skipped(folder, finished, change):
    assert statuses(sweep(JOB | change, folder, dry_run=True)) == ["pending"] * 2
    assert contents(folder) == finished


def test_a_damaged_table_is_set_aside_and_computed_again(folder, finished):
    damaged = finished["a_aspect-1.json"].replace(b'"0.0562', b'"0.0563')
    (folder / "a_aspect-1.json").write_bytes(damaged)
    with pytest.warns(UserWarning, match="set aside as a_aspect-1.json.old"):
        assert statuses(sweep(JOB, folder)) == ["computed", "skipped"]
    assert contents(folder) == finished | {"a_aspect-1.json.old": damaged}


def test_recheck_finds_a_wrong_table_with_a_right_checksum(folder, finished):
    document = json.loads(finished["a_aspect-1.json"].replace(b'"0.0562', b'"0.0563'))
    (folder / "a_aspect-1.json").write_text(json.dumps(document | {"checksum": checksum(document)}))
    assert statuses(sweep(JOB, folder)) == ["skipped", "skipped"]
    assert statuses(sweep(JOB, folder, recheck=True, workers=1)) == ["computed", "skipped"]
    assert contents(folder).items() >= finished.items()


@posix
def test_nothing_is_written_through_a_link_and_a_blocked_name_fails_alone(tmp_path, finished):
    outside, folder = tmp_path / "precious", tmp_path / "out"
    outside.write_text("mine")
    (folder / "a_aspect-2.json").mkdir(parents=True)
    for name in ("a_aspect-1.json", "summary.csv"):
        (folder / name).symlink_to(outside)
    assert statuses(sweep(JOB, folder, workers=1)) == ["computed", "failed"]
    assert outside.read_text() == "mine"
    assert (folder / "a_aspect-1.json").read_bytes() == finished["a_aspect-1.json"]


def test_no_cell_of_the_summary_is_a_formula_and_a_strangers_file_is_kept(tmp_path):
    (tmp_path / "summary.csv").write_text("my,own\n")
    sweep({"order": 1, "aspect": ["-sqrt(2)", "-1/3"], "angle": "-pi+90"}, tmp_path)
    cells = [cell for row in summary(tmp_path).values() for cell in row.values()]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@"))] == [
        "-1.4142135623731",
        "-0.333333333333333",
    ]
    assert (tmp_path / "summary.csv.old").read_text() == "my,own\n"


def test_a_killed_worker_loses_nothing_and_workers_share_cores_and_memory(
    tmp_path, finished, monkeypatch
):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "3")
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(sweep, JOB, tmp_path, workers=2)
        victim = wait_for(lambda: workers_of(os.getpid()))[0]
        environment = victim.environ()
        victim.kill()
        assert statuses(running.result()) == ["computed"] * 2
    assert contents(tmp_path) == finished
    assert environment["OPENBLAS_NUM_THREADS"] == "1"
    assert environment["BOGOMOLNY_MEMORY_GB"] == "1.5"
    assert not workers_of(os.getpid())


def test_a_case_that_needs_all_the_memory_runs_alone(tmp_path, monkeypatch):
    asked = []

    def ask(self, request):
        share = float(self._environment["BOGOMOLNY_MEMORY_GB"])
        asked.append((request["name"], share))
        if request["name"] == "a_aspect-2" and share < 0.6:
            return {"status": "refused", "message": "too large"}
        return worker.answer(request)

    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "0.6")
    monkeypatch.setattr(process.Process, "ask", ask)
    assert sweep(JOB | {"aspect": [1, 2, 3]}, tmp_path, workers=64)
    assert sorted(asked[:3]) == [(f"a_aspect-{n}", 0.3) for n in (1, 2, 3)]
    assert asked[3:] == [("a_aspect-2", 0.6)]


def test_a_case_that_always_kills_its_process_fails_alone(tmp_path, monkeypatch):
    deadly = "import sys; sys.exit('a crash') if 'aspect-1' in input() else None"
    real = process.Process.ask
    monkeypatch.setattr(process, "_PROGRAM", deadly)
    monkeypatch.setattr(
        process.Process,
        "ask",
        lambda self, r: real(self, r) if r["name"] == "a_aspect-1" else worker.answer(r),
    )
    result = sweep(JOB, tmp_path, workers=1)
    assert statuses(result) == ["failed", "computed"]
    assert result.failed[0].message == "its process ended with status 1: a crash"
    with pytest.raises(InputError, match="a crash"):
        result.failed[0].load()


def test_a_worker_reads_its_input_only_between_cases(tmp_path):
    program = """if True:
        import os, sys, threading
        from refimpl.sweeps import worker

        def lines():
            print(threading.current_thread().name, file=sys.stderr)
            yield "1"
            print("read again", file=sys.stderr)

        sys.stdin, worker.answer = lines(), lambda request: print("computed", file=sys.stderr)
        worker.serve(str(os.getppid()), sys.argv[1])
    """
    run = subprocess.run([sys.executable, "-c", program, tmp_path], capture_output=True, text=True)
    assert run.stderr.splitlines() == ["MainThread", "computed", "read again"]


def test_a_worker_of_another_version_refuses():
    reply = worker.answer(worker.request_for(read_job(JOB)[0], None) | {"version": "0"})
    assert reply["status"] == "failed" and "one version everywhere" in reply["message"]


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGKILL", 9)])
def test_an_interrupt_stops_every_process_and_keeps_what_is_finished(tmp_path, number):
    job, folder = tmp_path / "job.toml", tmp_path / "job-tables"
    job.write_text("[[case]]\norder = 1\n[[case]]\norder = 99\nmethod = 'landau'")
    start = "import signal as s; s.signal(s.SIGINT, s.default_int_handler); import refimpl.__main__"
    start += " as m; m.main()"
    command = [sys.executable, "-c", start, "sweep", job, "--workers", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as run:
        try:
            wait_for((folder / "case1.json").exists)
            if number == signal.SIGKILL:  # so the summary must be current beforehand
                wait_for(lambda: summary(folder)["case1"]["status"] == "done")
            (child,) = workers_of(run.pid)
            scratch = child.cmdline()[-1]
            assert os.path.isdir(scratch)
            if number == signal.SIGINT:
                os.killpg(run.pid, number)  # as a terminal does
            else:
                run.send_signal(number)
            errors = run.communicate(timeout=60)[1].decode()
        finally:
            run.kill()

    def is_gone():
        with suppress(psutil.NoSuchProcess):
            return child.status() == psutil.STATUS_ZOMBIE
        return True

    wait_for(is_gone)
    assert "Traceback" not in errors and not os.path.exists(scratch)
    assert run.returncode == (130 if number == signal.SIGINT else -number)
    assert [row["status"] for row in summary(folder).values()] == ["done", "pending"]
    assert statuses(sweep(job, dry_run=True)) == ["skipped", "pending"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--workers", "0"], "at least 1"),
        (["--wait", "nan"], "positive number"),
        (["--workers", "2", "--scheduler", "127.0.0.1:1"], "either"),
        (["-o", "job.toml"], "is a file"),
    ],
)
def test_bad_options(cli, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "job.toml").write_text("order = 1")
    run = cli("sweep", "job.toml", *options)
    assert run.exit_code == 2 and message in run.stderr
    assert os.listdir() == ["job.toml"]
