"""The memory and the cores that this process has been given.

The least of what the machine, the process's control groups and Slurm allow is shared with any
child processes. A `ulimit` binds each process alone.
"""

from __future__ import annotations

import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

THREAD_VARIABLES = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

_PROCESS = Path("/proc/self")
_MEBIBYTE = 2**20  # Slurm's unit
#: Each BLAS thread reserves 40 MB in NumPy and again in SciPy. This keeps that to a twelfth.
_ULIMIT_PER_THREAD = 1e9


def shared_memory() -> int:
    """Return the bytes that this process and its children may hold together."""
    import psutil

    ceilings = [int(psutil.virtual_memory().total)]
    for folder in _control_groups("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            ceilings += _numbers(folder / name)
    if per_node := _slurm("MEM_PER_NODE"):
        ceilings.append(per_node * _MEBIBYTE)
    elif per_core := _slurm("MEM_PER_CPU"):
        ceilings.append(per_core * _MEBIBYTE * (_slurm_cores() or 1))
    return min(ceilings)


def ulimits() -> dict[str, int]:
    """Return the bytes of `ulimit -d` and `ulimit -v`, if set, under psutil's names for them."""
    if sys.platform == "win32":
        return {}
    import resource

    kinds = {"data": resource.RLIMIT_DATA, "vms": resource.RLIMIT_AS}
    limits = {name: resource.getrlimit(kind)[0] for name, kind in kinds.items()}
    return {name: size for name, size in limits.items() if size != resource.RLIM_INFINITY}


def reserved(measure: str) -> int:
    """Return the bytes that count against one of the `ulimits`, though they hold no data."""
    if sys.platform != "linux":
        return 0
    import psutil

    usage = psutil.Process().memory_info()
    return max(0, int(getattr(usage, measure) - (usage.rss - usage.shared)))


def usable_cores() -> int:
    """Count the cores that this process may use, within a batch allocation or a container."""
    ceilings = [_visible_cores(), _slurm_cores() or sys.maxsize]
    for folder in _control_groups("cpu"):
        share = _numbers(folder / "cpu.max") or [
            *_numbers(folder / "cpu.cfs_quota_us"),
            *_numbers(folder / "cpu.cfs_period_us"),
        ]
        if len(share) == 2:
            ceilings.append(math.ceil(share[0] / share[1]))
    return min(ceilings)


def fit_threads() -> None:
    """Keep BLAS within the allocation, unless the user chose its threads or it is loaded."""
    if "numpy" in sys.modules or os.environ.keys() & THREAD_VARIABLES:
        return
    affordable = (max(1, int(size / _ULIMIT_PER_THREAD)) for size in ulimits().values())
    if (threads := min([usable_cores(), *affordable])) < _visible_cores():
        os.environ.update(dict.fromkeys(THREAD_VARIABLES, str(threads)))


def _visible_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _slurm(name: str) -> int:
    """Return the number that one of Slurm's variables starts with. Zero means no limit."""
    match = re.match("[0-9]{1,15}", os.environ.get(f"SLURM_{name}", ""))
    return int(match[0]) if match else 0


def _slurm_cores() -> int:
    return _slurm("CPUS_PER_TASK") or _slurm("CPUS_ON_NODE") or _slurm("JOB_CPUS_PER_NODE")


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's group and of those above it, whose limits bind it too.

    In version 1 each controller has a hierarchy of its own. Version 2 has one, which names none.
    """
    groups = {}
    for line in _lines(_PROCESS / "cgroup"):
        controllers, _, group = line.partition(":")[2].partition(":")
        if controller in controllers.split(",") or not controllers:
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for line in _lines(_PROCESS / "mountinfo"):
        with suppress(ValueError, KeyError):
            mount, system = line.split(" - ")
            (root, place), (kind, _, options) = mount.split()[3:5], system.split()
            own = groups[kind]
            if kind == "cgroup2" or controller in options.split(","):
                # A container may see its own group as the top, under the host's name for it.
                inner = own.relative_to(root) if own.is_relative_to(root) else PurePosixPath()
                yield from (Path(place, level) for level in (inner, *inner.parents))


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").splitlines()
    except OSError:
        return []


def _numbers(path: Path) -> list[int]:
    """Return the positive numbers in a control file. "max" and −1 mean no limit."""
    words = [word for line in _lines(path) for word in line.split()]
    return [int(word) for word in words if word.isdecimal() and int(word) > 0]
