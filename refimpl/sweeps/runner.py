"""A sweep from end to end: read the job, skip what is finished, run the rest, record it all."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from refimpl.errors import BogomolnyError, InputError
from refimpl.files import PathLike
from refimpl.limits import whole_number
from refimpl.progress import meter
from refimpl.sweeps import cluster, local, summary
from refimpl.sweeps.case import SweepCase
from refimpl.sweeps.folder import create, finished_table, store
from refimpl.sweeps.job import read_job
from refimpl.sweeps.results import Outcome, Status, Sweep
from refimpl.sweeps.worker import Message, request_for

MAX_WORKERS = 1024

_SUMMARY_SECONDS = 5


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

    `job` is a TOML file or a dict of the same form: see docs/sweeps.md. The folder of JOB.toml is
    JOB-tables by default. The cases run on `workers` local processes, by default one for each
    core, or on the Dask cluster whose `scheduler` is given, which may lack workers for `wait`
    seconds at a time.

    A table that is already there is skipped if its checksum holds and it matches its case. With
    `recheck` it must also pass `refimpl.verify`. A case that fails is recorded and stops no other.
    `dry_run` says what would happen, and writes nothing.
    """
    _require_options(workers, scheduler, wait)
    cases = read_job(job)
    record = _Record(_folder_of(job, folder), cases)
    with meter(progress, len(cases), "Reading earlier tables") as advance:
        for case in cases:
            record.survey(case)
            advance(1)
    due = record.having("pending", "skipped") if recheck else record.having("pending")
    if dry_run:
        return record.result()
    create(record.folder)
    summary.prepare(record.folder)
    record.write()
    if due:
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
    written = time.monotonic()
    try:
        with closing(replies), meter(progress, count, f"{count} cases") as advance:
            for case, reply in replies:
                record.receive(case, reply)
                advance(1)
                if time.monotonic() - written > _SUMMARY_SECONDS:
                    with suppress(InputError):  # a spreadsheet may have it locked for now
                        record.write()
                    written = time.monotonic()
    finally:
        record.write()


class _Record:
    """The outcome of every case so far."""

    def __init__(self, folder: Path, cases: list[SweepCase]) -> None:
        self.folder, self.cases = folder, cases
        self.outcomes: dict[str, Outcome] = {}

    def survey(self, case: SweepCase) -> None:
        try:
            case.validate()
        except BogomolnyError as error:
            self._set(case, "failed", message=str(error))
        else:
            table = finished_table(self.folder, case)
            self._set(case, "pending" if table is None else "skipped", table)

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
        if reply["status"] == "computed":
            try:
                table = store(self.folder, case, reply["table"].encode("latin-1"))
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
        if table is not None:
            row |= summary.measure(table) | {"status": "done", "file": case.file_name}
            path = self.folder / case.file_name
        self.outcomes[case.name] = Outcome(case.name, status, path, message, row)

    def write(self) -> None:
        summary.write(self.folder, (outcome.row for outcome in self.outcomes.values()))

    def result(self) -> Sweep:
        return Sweep(self.folder, tuple(self.outcomes.values()))
