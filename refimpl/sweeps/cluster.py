"""Running cases on Dask distributed. Requests and tables travel as messages, never as files."""

from __future__ import annotations

import itertools
import logging
import re
import time
import uuid
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any

from refimpl.errors import InputError
from refimpl.limits import memory_budget
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.local import ATTEMPTS, Ask, Replies
from refimpl.sweeps.process import Process
from refimpl.sweeps.worker import Message

CONNECT_SECONDS = 5

_POLL_SECONDS = 0.5
_TRANSFER_SECONDS = 60
_SETTLED = ("finished", "error", "cancelled")
_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):([0-9]{1,5})")


def require_cluster(address: str) -> None:
    """Check the address and the extra. Given anything else, Dask may start a cluster itself."""
    match = _ADDRESS.fullmatch(address) if isinstance(address, str) else None
    if not match or not 0 < int(match[1]) < 65536:
        raise InputError(
            f"{str(address)[:80]!r} is not a scheduler's address: "
            "give its host and port, as in tcp://127.0.0.1:8786"
        )
    if find_spec("distributed") is None:
        raise InputError(
            'a scheduler needs Dask: run pip install ".[cluster]" in the checkout, '
            "or leave the scheduler out to use local processes"
        )


def run(cases: Sequence[SweepCase], request: Ask, address: str, wait: float) -> Replies:
    """Yield each case's reply as it comes. Dask itself repeats the case of a worker that dies."""
    with _connection(address, min(wait, CONNECT_SECONDS)) as client:
        waiting, running = iter(cases), dict[Any, SweepCase]()
        for _ in cases:
            finished = None
            while finished is None:
                room = 2 * _threads(client, address, wait) - len(running)
                for case in itertools.islice(waiting, max(room, 0)):
                    key = f"sweep-{uuid.uuid4().hex}"
                    running[client.submit(run_on_worker, request(case), key=key)] = case
                finished = _first_finished(list(running))
            future, reply = finished
            future.release()
            yield running.pop(future), reply


def run_on_worker(request: Message) -> Message:
    """Answer in a process of its own, with this thread's share of the Dask worker's memory."""
    from distributed import get_worker

    worker, budget = get_worker(), memory_budget()
    share = min(budget, worker.memory_manager.memory_limit or budget) / worker.state.nthreads
    with Process(share) as process:
        for _ in range(ATTEMPTS):
            if (reply := process.ask(request))["status"] != "died":
                break
    return reply


@contextmanager
def _connection(address: str, seconds: float) -> Iterator[Any]:
    from distributed import Client

    with _quiet_logs():
        try:
            client = Client(address, timeout=seconds, set_as_default=False)
        except Exception as error:  # whatever answers at a wrong port can cause any error
            cause = "" if isinstance(error, OSError) else f" ({error!r:.200})"
            raise InputError(
                f"no Dask scheduler answered at {address} within {seconds:g} s{cause}: "
                "start one as docs/sweeps.md shows, or check the address"
            ) from None
        try:
            yield client
        except (OSError, CancelledError):
            raise _lost(address) from None
        finally:
            with suppress(OSError, CancelledError):
                client.close(timeout=seconds)


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Keep Dask's tracebacks off the screen: each failure gets a message of its own here."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _lost(address: str) -> InputError:
    return InputError(
        f"the scheduler at {address} went away. The finished tables are kept: "
        "start it again, and repeat the command to compute the rest"
    )


def _threads(client: Any, address: str, wait: float) -> int:
    """Count the cluster's threads, waiting until it has some."""
    start = time.monotonic()
    for poll in itertools.count():
        if client.status != "running":
            raise _lost(address)
        if threads := sum(client.nthreads().values()):
            return int(threads)
        if time.monotonic() - start >= wait:
            break
        if poll == 4:
            warnings.warn(f"{address} has no worker: waiting up to {wait:g} s", stacklevel=1)
        time.sleep(_POLL_SECONDS)
    raise InputError(
        f"the scheduler at {address} had no worker for {wait:g} s. Any finished tables are kept: "
        "start a worker, or wait longer with --wait, and repeat the command"
    )


def _first_finished(futures: list[Any]) -> tuple[Any, Message] | None:
    from distributed import KilledWorker

    deadline = time.monotonic() + _POLL_SECONDS
    while (future := next((f for f in futures if f.status in _SETTLED), None)) is None:
        if time.monotonic() > deadline:
            return None
        time.sleep(0.02)
    if future.status != "error":
        try:
            return future, future.result(timeout=_TRANSFER_SECONDS)
        except TimeoutError:  # its worker died holding the table, which is being computed again
            return None
    error = future.exception()
    if isinstance(error, KilledWorker):
        message = "every Dask worker that took this case died: give the workers more memory"
    else:
        message = (
            f"Dask could not run it ({error!r:.200}): "
            "install this version of bogomolny-torus for the scheduler and for every worker"
        )
    return future, {"status": "failed", "message": message}
