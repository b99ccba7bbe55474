"""The budgets follow ulimit, the process's own control group, and Slurm."""

import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from refimpl import Problem, allocation, solve
from refimpl.limits import MEMORY_VARIABLE, memory_budget

MACHINE = 512 * 10**9


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A machine of 64 cores with no other limit. The function writes its files."""
    for name in [MEMORY_VARIABLE, *(name for name in os.environ if name.startswith("SLURM_"))]:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(allocation, "_PROCESS", tmp_path)
    monkeypatch.setattr(allocation, "_visible_cores", lambda: 64)
    monkeypatch.setattr(allocation, "ulimits", dict)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=MACHINE))

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text.replace("@", str(tmp_path)) + "\n")

    return write


VERSION_2 = {
    "cgroup": "0::/job/step",
    "mountinfo": "30 23 0:26 / @/fs rw shared:4 - cgroup2 cgroup2 rw",
    "fs/job/memory.max": "2000000000",
    "fs/job/cpu.max": "max 100000",
    "fs/job/step/memory.max": "max",
    "fs/job/step/cpu.max": "250000 100000",
    "fs/other/memory.max": "1000",
}
VERSION_1 = {
    "cgroup": "4:memory:/job\n2:cpu,cpuacct:/batch\n0::/",
    "mountinfo": "1 2 0:3 / @/m rw - cgroup cgroup rw,memory\n"
    "1 2 0:4 / @/c rw - cgroup cgroup rw,cpu,cpuacct",
    "m/memory.limit_in_bytes": "9223372036854771712",
    "m/job/memory.limit_in_bytes": "2000000000",
    "c/cpu.cfs_quota_us": "-1",
    "c/cpu.cfs_period_us": "100000",
    "c/batch/cpu.cfs_quota_us": "300000",
    "c/batch/cpu.cfs_period_us": "100000",
}
CONTAINER = {
    "cgroup": "0::/docker/abc",
    "mountinfo": "30 23 0:26 /docker/abc @/fs ro - cgroup2 cgroup2 rw",
    "fs/memory.max": "2000000000",
    "fs/cpu.max": "300000 100000",
}


@pytest.mark.parametrize("files", [VERSION_2, VERSION_1, CONTAINER])
def test_the_processs_own_group_and_those_above_it_bind(machine, files):
    machine(files)
    assert (memory_budget(), allocation.usable_cores()) == (1.6e9, 3)


@pytest.mark.parametrize(
    ("variables", "memory", "cores"),
    [
        ({}, MACHINE, 64),
        ({"MEM_PER_NODE": "2048", "CPUS_ON_NODE": "8", "CPUS_PER_TASK": "2"}, 2**31, 2),
        ({"MEM_PER_CPU": "512", "CPUS_ON_NODE": "4"}, 2**31, 4),
        ({"MEM_PER_CPU": "512"}, 2**29, 64),
        ({"JOB_CPUS_PER_NODE": "6(x2),3"}, MACHINE, 6),
        ({"MEM_PER_NODE": "0", "CPUS_PER_TASK": "many"}, MACHINE, 64),
    ],
)
def test_slurm(machine, monkeypatch, variables, memory, cores):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert (memory_budget(), allocation.usable_cores()) == (0.8 * memory, cores)


def test_the_variable_overrides_all_but_a_ulimit(machine, monkeypatch):
    machine(VERSION_2)
    monkeypatch.setenv(MEMORY_VARIABLE, "100")
    assert memory_budget() == 100e9
    monkeypatch.setattr(allocation, "ulimits", lambda: {"data": 10e9})
    monkeypatch.setattr(allocation, "reserved", lambda measure: 1e9)
    assert memory_budget() == 7e9


linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -d")


def run_limited(*words):
    unset = {k: v for k, v in os.environ.items() if k not in allocation.THREAD_VARIABLES}
    command = ["sh", "-c", 'ulimit -d 200000; exec "$@"', "sh", sys.executable, "-m", "refimpl"]
    return subprocess.run([*command, *words], env=unset, capture_output=True, text=True)


@linux_only
def test_under_a_data_limit_a_large_solve_is_refused_and_a_small_one_runs():
    large = run_limited("solve", "--epsilon", "0.9999", "--digits", "60")
    assert large.returncode == 2 and "set by ulimit" in large.stderr
    assert run_limited("solve", "--epsilon", "0.5").returncode == 0


@linux_only
def test_under_a_data_limit_a_fit_is_refused_and_a_verdict_is_still_given(tmp_path):
    """Left to run out of memory, SciPy's libraries crash, or exit with the status of a failure."""
    np.save(path := tmp_path / "B.npy", solve(Problem(), "0.5", 8).grid("B", 32))
    words = ("check", path, "--field", "B", "--epsilon", "0.5")
    fit = run_limited(*words, "--find-zeros")
    assert fit.returncode == 2 and "ulimit allows" in fit.stderr
    wrong = run_limited(*words, "--flux", "2")
    assert wrong.returncode == 1 and "There is no diagnosis" in wrong.stdout
