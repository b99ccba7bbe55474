"""Running cases on Dask distributed. Requests and tables travel as messages, never as files."""

from __future__ import annotations

import itertools
import logging
import re
import time
import uuid
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent import futures
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any

from refimpl.errors import InputError
from refimpl.limits import shared_budget
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.local import ATTEMPTS, PULSE_SECONDS, Ask, Replies
from refimpl.sweeps.process import Process
from refimpl.sweeps.worker import Message

CONNECT_SECONDS = 5
SILENCE_SECONDS = 5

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
    """Yield each case's reply as it comes. Dask itself repeats the case of a worker that dies.

    Nothing here waits on the scheduler without a deadline, since one that has stopped answering
    may well keep its connections open.
    """
    import asyncio

    with _connection(address, min(wait, CONNECT_SECONDS)) as client:
        waiting, running = deque(cases), dict[Future[Message], SweepCase]()
        try:
            while waiting or running:
                threads = yield from _threads(client, address, wait)
                while waiting and len(running) < 2 * threads:
                    case = waiting.popleft()
                    task = client.submit(run_on_worker, request(case), key=f"sweep-{uuid.uuid4()}")
                    reply = asyncio.run_coroutine_threadsafe(_reply(task), client.loop.asyncio_loop)
                    running[reply] = case
                for reply in futures.wait(running, PULSE_SECONDS, futures.FIRST_COMPLETED).done:
                    yield running.pop(reply), reply.result()
                yield None
        finally:
            for reply in running:
                reply.cancel()


def run_on_worker(request: Message) -> Message:
    """Answer in a process of its own, with this thread's share of the Dask worker's memory."""
    from distributed import get_worker

    worker, budget = get_worker(), shared_budget()
    share = min(budget, worker.memory_manager.memory_limit or budget) / worker.state.nthreads
    with Process(share) as process:
        for _ in range(ATTEMPTS):
            if (reply := process.ask(request))["status"] != "died":
                break
    return reply


@contextmanager
def _connection(address: str, seconds: float) -> Iterator[Any]:
    from distributed import Client

    class PromptClient(Client):
        def start(self, **options: Any) -> None:
            # Dask's own timeout ends once the port is open, and leaves out the greeting.
            super().start(callback_timeout=seconds, **options)  # type: ignore[no-untyped-call]

    connect: Any = PromptClient
    with _quiet_logs():
        try:
            client = connect(address, timeout=seconds, set_as_default=False)
        except Exception as error:  # whatever answers at a wrong port can cause any error
            cause = "" if isinstance(error, OSError) else f" ({error!r:.200})"
            raise InputError(
                f"no Dask scheduler answered at {address} within {seconds:g} s{cause}: "
                "start one as docs/sweep-details.md shows, or check the address"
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


def _lost(address: str, how: str = "went away") -> InputError:
    return InputError(
        f"the scheduler at {address} {how}. The finished tables are kept: "
        "start it again, and repeat the command to compute the rest"
    )


def _threads(client: Any, address: str, wait: float) -> Generator[None, None, int]:
    """Count the cluster's threads, waiting until it has some."""
    start = time.monotonic()
    for poll in itertools.count():
        if client.status != "running":
            raise _lost(address)
        try:
            threads = sum(client.nthreads(callback_timeout=SILENCE_SECONDS).values())
        except TimeoutError:
            if client.status != "running":
                raise _lost(address) from None
            raise _lost(address, f"stopped answering for {SILENCE_SECONDS:g} s") from None
        if threads:
            return int(threads)
        if time.monotonic() - start >= wait:
            break
        if poll == 8:
            warnings.warn(f"{address} has no worker: waiting up to {wait:g} s", stacklevel=1)
        yield None
        time.sleep(PULSE_SECONDS)
    raise InputError(
        f"the scheduler at {address} had no worker for {wait:g} s. Any finished tables are kept: "
        "start a worker, or wait longer with --wait, and repeat the command"
    )


async def _reply(task: Any) -> Message:
    """Fetch a task's reply. This runs in the client's own thread, however long it takes."""
    from distributed import KilledWorker

    try:
        return dict(await task)
    except KilledWorker:
        message = "every Dask worker that took this case died: give the workers more memory"
    except Exception as error:
        if task.status != "error":  # the connection failed, not the case
            raise
        message = (
            f"Dask could not run it ({error!r:.200}): "
            "install this version of bogomolny-torus for the scheduler and for every worker"
        )
    finally:
        task.release()
    return {"status": "failed", "message": message}
