"""A sweep from end to end: read the job, skip what is finished, run the rest, record it all."""

from __future__ import annotations

import os
import signal
import threading
import time
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from refimpl.errors import BogomolnyError, InputError
from refimpl.files import DiskFullError, PathLike, protecting
from refimpl.limits import whole_number
from refimpl.problem import Value
from refimpl.progress import meter
from refimpl.sweeps import cluster, local, summary
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.folder import Folder
from refimpl.sweeps.job import read_job
from refimpl.sweeps.kinds import kind_named
from refimpl.sweeps.results import Outcome, Status, Sweep
from refimpl.sweeps.worker import Message, request_for

MAX_WORKERS = 1024

_REST_PER_WRITE = 20
_ENDINGS = ("SIGINT", "SIGTERM", "SIGHUP")


def sweep(
    job: PathLike | Mapping[str, Any],
    folder: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    wait: float = 60,
    recheck: bool = False,
    dry_run: bool = False,
    progress: bool = False,
) -> Sweep:
    """Store a table for each case of `job`, and one summary.csv, in `folder`.

    A table that is already there is skipped if its checksum holds and it matches its case. Any
    other file in the way is renamed, with a warning. A case that fails is recorded and stops no
    other.

    Parameters
    ----------
    job : str, path or dict
        A TOML file, or a dict of the same form: see docs/sweeps.md.
    folder : str or path, optional
        Where the tables go. That of JOB.toml is JOB-tables by default.
    workers : int, optional
        The number of local processes, by default one for each usable core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then run the cases.
    wait : float
        The seconds for which the cluster may be without a worker.
    recheck : bool
        Skip a finished table only if it also passes `refimpl.verify`.
    dry_run : bool
        Say what would happen, and write nothing.
    progress : bool
        Show a bar on standard error.

    Returns
    -------
    Sweep
        The outcome of each case. It is true if none failed.

    Raises
    ------
    InputError
        If the job cannot be read, the disk is full, or the cluster is lost. Finished tables are
        kept.
    LimitError
        If the job has too many cases.

    Examples
    --------
    >>> sweep({"aspect": [1, 2], "order": 10}, "tables", dry_run=True)
    <Sweep of 2 cases: 2 pending>
    """
    _require_options(workers, scheduler, wait)
    cases = read_job(job)
    record = _Record(Folder(_folder_of(job, folder)), cases)
    with meter(progress, len(cases), "Reading earlier tables") as advance:
        for case in cases:
            record.survey(case)
            advance(1)
    if dry_run:
        return record.result()
    with protecting(() if isinstance(job, Mapping) else [job]):
        record.begin()
        if due := record.having("pending", "skipped") if recheck else record.having("pending"):
            if scheduler is None:
                replies = local.run(due, record.request, workers)
            else:
                replies = cluster.run(due, record.request, scheduler, wait)
            _collect(replies, record, len(due), progress)
    return record.result()


def _require_options(workers: int | None, scheduler: str | None, wait: float) -> None:
    if workers is not None:
        whole_number("workers", workers, 1, MAX_WORKERS)
    if isinstance(wait, bool) or not isinstance(wait, int | float) or not wait > 0:
        raise InputError(f"the wait must be a positive number of seconds, not {wait!r}")
    if scheduler is not None:
        if workers is not None:
            raise InputError("a scheduler has its own workers: give either it or their number")
        cluster.require_cluster(scheduler)


def _folder_of(job: PathLike | Mapping[str, Any], folder: PathLike | None) -> Path:
    if folder is None and not isinstance(job, Mapping):
        return Path(job).with_name(f"{Path(job).stem}-tables")
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InputError("name the folder that the tables should go to")
    return Path(folder)


def _collect(replies: local.Replies, record: _Record, count: int, progress: bool) -> None:
    """Store each reply as it comes. However this ends, the work stops and the summary is true."""
    with _termination_deferred() as signals:
        try:
            with closing(replies), meter(progress, count, f"{count} cases") as advance:
                for reply in replies:
                    if reply is not None:
                        record.receive(*reply)
                        advance(1)
                    if signals:
                        break
                    record.keep_current()
        except BaseException as error:
            with suppress(InputError):  # what stopped the sweep is the thing to report
                record.write()
            if isinstance(error, DiskFullError):
                raise DiskFullError(
                    f"{error}. The sweep stopped, and the finished tables are kept"
                ) from None
            raise
        record.write()


@contextmanager
def _termination_deferred() -> Iterator[list[int]]:
    """Yield a list of the signals that ask the process to end. They act after the block.

    A signal that the caller handles or ignores, as under `nohup`, is left alone.
    """
    received: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {n: signal.getsignal(n) for n in signal.Signals if is_main and n.name in _ENDINGS}
    taken = {n: h for n, h in handlers.items() if h in (signal.SIG_DFL, signal.default_int_handler)}
    for number in taken:
        signal.signal(number, lambda number, frame: received.append(number))
    try:
        yield received
    finally:
        for number, handler in taken.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])
            raise SystemExit(128 + received[0])  # the first process of a container survives that


class _Record:
    """The outcome of every case so far."""

    def __init__(self, folder: Folder, cases: list[SweepCase]) -> None:
        self.folder, self.cases = folder, cases
        self.outcomes: dict[str, Outcome] = {}
        self._summary = summary.SummaryFile(folder)
        self._is_stale, self._next_write = True, 0.0

    def survey(self, case: SweepCase) -> None:
        try:
            case.validate(kind_named(case.kind).least_order)
        except BogomolnyError as error:
            self._set(case, "failed", message=str(error))
        else:
            table = self.folder.finished_table(case)
            self._set(case, "pending" if table is None else "skipped", table)

    def begin(self) -> None:
        """Make the folder and the summary, and fail at once each case that could not be stored."""
        self.folder.create()
        for case in self.having("pending"):
            try:
                self.folder.require_replaceable(case.file_name)
            except InputError as error:
                self._set(case, "failed", message=str(error))
        self.write()

    def having(self, *statuses: Status) -> list[SweepCase]:
        return [case for case in self.cases if self.outcomes[case.name].status in statuses]

    def request(self, case: SweepCase) -> Message:
        """Ask for a case. If it has a table, that is being rechecked, and goes along."""
        path = self.outcomes[case.name].path
        try:
            return request_for(case, path.read_bytes().decode("latin-1") if path else None)
        except OSError:
            return request_for(case, None)

    def receive(self, case: SweepCase, reply: Message) -> None:
        if reply["status"] == "full":
            raise DiskFullError(reply["message"])
        if reply["status"] == "computed":
            try:
                table = self.folder.store(case, reply["table"].encode("latin-1"))
            except DiskFullError:
                raise
            except BogomolnyError as error:
                self._set(case, "failed", message=str(error))
            else:
                self._set(case, "computed", table)
        elif reply["status"] != "skipped":
            self._set(case, "failed", message=reply["message"])
        for text in reply.get("warnings", ()):
            warnings.warn(f"{case.name}: {text}", stacklevel=4)

    def _set(self, case: SweepCase, status: Status, table: Any = None, message: str = "") -> None:
        row, path = summary.describe(case) | {"status": status, "message": message}, None
        values: dict[str, Value] = {}
        if table is not None:
            kind = kind_named(case.kind)
            values |= kind.values(table)
            row |= summary.measure(kind, table, values) | {"status": "done", "file": case.file_name}
            path = self.folder.path / case.file_name
        self.outcomes[case.name] = Outcome(case.name, status, path, message, row, values)
        self._is_stale = True

    def write(self) -> None:
        self._summary.write([outcome.row for outcome in self.outcomes.values()])
        self._is_stale = False

    def keep_current(self) -> None:
        """Write the summary if it has changed, spending a small part of the time on that."""
        if not self._is_stale or (start := time.monotonic()) < self._next_write:
            return
        try:
            self.write()
        except DiskFullError:
            raise
        except InputError:  # a spreadsheet may have it locked for now
            pass
        self._next_write = start + _REST_PER_WRITE * (time.monotonic() - start)

    def result(self) -> Sweep:
        return Sweep(self.folder.path, tuple(self.outcomes.values()), tuple(self.folder.set_aside))
