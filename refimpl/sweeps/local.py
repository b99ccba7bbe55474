"""Running cases on this machine's cores."""

from __future__ import annotations

import queue
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing

from refimpl.allocation import usable_cores
from refimpl.limits import shared_budget
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.process import Process
from refimpl.sweeps.worker import Message

Reply = tuple[SweepCase, Message]
#: While there is no reply, None comes every PULSE_SECONDS, so that the caller is never stuck.
Replies = Generator[Reply | None, None, None]
Ask = Callable[[SweepCase], Message]

ATTEMPTS = 3
PULSE_SECONDS = 0.25

_LEAST_SHARE = 250e6  # bytes: an interpreter with its libraries, and a small case


def run(cases: Sequence[SweepCase], request: Ask, workers: int | None) -> Replies:
    """Yield each case's reply as it comes.

    The processes share the memory budget equally. A case that does not fit in its share, or whose
    process dies, is put aside, and then run alone with the whole budget.
    """
    budget = shared_budget()
    width = max(1, min(workers or usable_cores(), len(cases), int(budget / _LEAST_SHARE)))
    for attempt in range(1, ATTEMPTS + 1):
        curable = ("died", "refused") if width > 1 else ("died",)
        again = []
        with closing(_round(cases, request, width, budget / width)) as replies:
            for reply in replies:
                if reply and reply[1]["status"] in curable and attempt < ATTEMPTS:
                    again.append(reply[0])
                    yield None
                else:
                    yield reply
        if not again:
            return
        cases, width = again, 1


def _round(cases: Sequence[SweepCase], request: Ask, width: int, share: float) -> Replies:
    idle: queue.SimpleQueue[Process] = queue.SimpleQueue()
    finished: queue.SimpleQueue[Future[Reply]] = queue.SimpleQueue()

    def ask(case: SweepCase) -> Reply:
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
        for case in cases:
            threads.submit(ask, case).add_done_callback(finished.put)
        for _ in cases:
            while (reply := _next_reply(finished)) is None:
                yield None
            yield reply


def _next_reply(finished: queue.SimpleQueue[Future[Reply]]) -> Reply | None:
    try:
        return finished.get(timeout=PULSE_SECONDS).result()
    except queue.Empty:
        return None
