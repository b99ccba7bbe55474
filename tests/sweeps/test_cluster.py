"""Sweeps on a real Dask scheduler and workers, which loopback.py confines to 127.0.0.1."""

import json
import os
import runpy
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from refimpl import InputError, sweep
from refimpl.sweeps import cluster

pytest.importorskip("distributed")

GUARD = Path(__file__).with_name("loopback.py")
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
JOB = {
    "digits": 12,
    "case": [
        {"name": "series", "order": 4, "aspect": [1, 2]},
        {"name": "pair", "separation": "0.3", "epsilon": "0.3", "at": [[0, 0]]},
        {"name": "metric", "kind": "metric", "separation": "0.3", "epsilon": "0.1", "digits": 4},
        {"name": "short", "epsilon": "0.5", "method": "series", "order": 1},
    ],
}


@pytest.fixture(autouse=True)
def confined(monkeypatch):
    runpy.run_path(str(GUARD))["confine"](monkeypatch.setattr)


class Dask:
    """The processes that one test starts, each in a folder of its own."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, *words):
        home = self.folder / f"node{len(self.processes)}"
        home.mkdir()
        with open(home / "log", "w") as log:
            command = [sys.executable, GUARD, *words, *LOCAL]
            self.processes.append(subprocess.Popen(command, cwd=home, stdout=log, stderr=log))
        return self.processes[-1]

    def logs(self):
        return "".join(path.read_text() for path in sorted(self.folder.glob("node*/log")))

    def wait_for(self, condition):
        deadline = time.monotonic() + 120
        while not (found := condition()):
            assert time.monotonic() < deadline, self.logs()
            time.sleep(0.02)
        return found

    def start_scheduler(self):
        note = self.folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", note)
        self.wait_for(lambda: note.exists() and note.read_text().rstrip().endswith("\n}"))
        self.address = json.loads(note.read_text())["address"]

    def start_worker(self):
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", "."]
        return self.start("worker", self.address, *options)

    def wait_until_busy(self, *workers):
        """Return a worker that is computing a case, which it does in a child process."""
        return self.wait_for(lambda: [w for w in workers if psutil.Process(w.pid).children()])[0]


@pytest.fixture
def dask(tmp_path):
    nodes = Dask(tmp_path)
    try:
        nodes.start_scheduler()
        yield nodes
    finally:
        for node in nodes.processes:
            node.kill()
            node.wait()
    assert "left the loopback" not in nodes.logs()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.filterwarnings("ignore:.*has no worker")
def test_a_worker_killed_mid_run_changes_no_byte(dask, tmp_path):
    workers = [dask.start_worker(), dask.start_worker()]
    sweep(JOB, tmp_path / "local", workers=1)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(sweep, JOB, tmp_path / "dask", scheduler=dask.address)
        dask.wait_until_busy(*workers).kill()
        assert not running.done()
        result = running.result()
    assert [case.status for case in result.cases] == ["computed"] * 4 + ["failed"]
    assert contents(tmp_path / "dask") == contents(tmp_path / "local")
    assert "Remove worker" in dask.logs()
    assert not list(tmp_path.glob("node*/**/*.json"))


@pytest.mark.filterwarnings("ignore:.*has no worker")
def test_a_cluster_without_workers_and_then_without_a_scheduler_is_refused(dask, tmp_path, capfd):
    job = {"order": 99, "method": "landau"}
    with pytest.raises(InputError, match="had no worker"):
        sweep(job, tmp_path / "out", scheduler=dask.address, wait=0.5)
    worker = dask.start_worker()
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(sweep, job, tmp_path / "out", scheduler=dask.address)
        dask.wait_until_busy(worker)
        dask.scheduler.kill()
        worker.kill()
        with pytest.raises(InputError, match="went away"):
            running.result()
    assert "case,pending" in (tmp_path / "out" / "summary.csv").read_text()
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="a suspended process keeps its connections")
@pytest.mark.filterwarnings("ignore:.*has no worker")
def test_a_scheduler_that_falls_silent_ends_the_sweep(dask, tmp_path):
    job = tmp_path / "job.toml"
    job.write_text("[[case]]\norder = 1\n[[case]]\norder = 99\nmethod = 'landau'")
    start = f"import runpy; runpy.run_path({str(GUARD)!r})['confine'](); runpy.run_module("
    start += "'refimpl', run_name='__main__')"
    command = [sys.executable, "-c", start, "sweep", job, "--scheduler", dask.address]
    worker, summary = dask.start_worker(), tmp_path / "job-tables" / "summary.csv"
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        try:
            dask.wait_for(lambda: summary.exists() and "case1,done" in summary.read_text())
            psutil.Process(dask.scheduler.pid).suspend()
            worker.kill()
            errors = run.communicate(timeout=120)[1]
        finally:
            run.kill()
    assert run.returncode == 2 and "stopped answering" in errors.splitlines()[-1]
    assert "Traceback" not in errors and "case2,pending" in summary.read_text()


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_or_mute_scheduler_is_exit_2(cli, tmp_path, monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    (tmp_path / "job.toml").write_text("order = 1")
    with socket.socket() as reserved:  # bound, so nobody else's
        reserved.bind(("127.0.0.1", 0))
        if listening:
            reserved.listen()
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        run = cli("sweep", tmp_path / "job.toml", "--scheduler", address)
    assert run.exit_code == 2 and f"no Dask scheduler answered at {address}" in run.stderr


@pytest.mark.parametrize("address", ["", "127.0.0.1", "inproc://", "127.0.0.1:99999", 8786])
def test_a_malformed_address_never_reaches_dask(address):
    with pytest.raises(InputError, match="not a scheduler's address"):
        cluster.require_cluster(address)


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        cluster.require_cluster("tcp://127.0.0.1:8786")


def test_the_command_does_not_import_dask():
    check = "import sys, refimpl.cli.sweep; sys.exit(bool({'dask', 'scipy'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


@pytest.mark.filterwarnings("ignore:.*has no worker")
def test_a_pairs_spectrum_on_a_cluster(dask, tmp_path):
    dask.start_worker()
    job = {"kind": "vibrations", "plane": True, "distance": [0, 4], "digits": 6}
    closed, apart = (
        case.load() for case in sweep(job, tmp_path / "t", scheduler=dask.address).cases
    )
    assert (closed.k, str(closed.omega2[0].re)) == ((0, 1), "0.538597")
    assert apart.omega2[0] < 0.777473 < apart.omega2[1]
