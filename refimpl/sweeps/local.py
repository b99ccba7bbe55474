"""Running cases on this machine's cores."""

from __future__ import annotations

import math
import os
import queue
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from refimpl.limits import memory_budget
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.process import Process
from refimpl.sweeps.worker import Message

Replies = Generator[tuple[SweepCase, Message], None, None]
Ask = Callable[[SweepCase], Message]

ATTEMPTS = 3

_LEAST_SHARE = 250e6  # bytes: an interpreter with its libraries, and a small case


def usable_cores() -> int:
    """Count the cores that this process may use, within a batch allocation or a container."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        return min(cores or 1, math.ceil(quota / period))
    return cores or 1


def run(cases: Sequence[SweepCase], request: Ask, workers: int | None) -> Replies:
    """Yield each case's reply as it comes.

    The processes share the memory budget equally. A case that does not fit in its share, or whose
    process dies, is put aside, and then run alone with the whole budget.
    """
    budget = memory_budget()
    width = max(1, min(workers or usable_cores(), len(cases), int(budget / _LEAST_SHARE)))
    for attempt in range(1, ATTEMPTS + 1):
        curable = ("died", "refused") if width > 1 else ("died",)
        again = []
        with closing(_round(cases, request, width, budget / width)) as replies:
            for case, reply in replies:
                if reply["status"] in curable and attempt < ATTEMPTS:
                    again.append(case)
                else:
                    yield case, reply
        cases, width = again, 1


def _round(cases: Sequence[SweepCase], request: Ask, width: int, share: float) -> Replies:
    idle: queue.SimpleQueue[Process] = queue.SimpleQueue()

    def ask(case: SweepCase) -> tuple[SweepCase, Message]:
        process = idle.get()
        try:
            return case, process.ask(request(case))
        finally:
            idle.put(process)

    # On leaving, in this order: kill the processes, wait for the threads, remove the scratch.
    with ExitStack() as stack:
        processes = [stack.enter_context(Process(share)) for _ in range(width)]
        threads = ThreadPoolExecutor(width)
        stack.callback(threads.shutdown, cancel_futures=True)
        for process in processes:
            stack.callback(process.stop)
            idle.put(process)
        for future in as_completed(threads.submit(ask, case) for case in cases):
            yield future.result()
