"""What a sweep returns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from refimpl.display import caption_of, html_table
from refimpl.errors import InputError
from refimpl.problem import Value
from refimpl.problem.frames import data_frame
from refimpl.sweeps import summary
from refimpl.tables import load

Status = Literal["computed", "skipped", "failed", "pending"]

_ROWS_SHOWN = 30


@dataclass(frozen=True, repr=False)
class Outcome:
    """What became of one case of a sweep.

    Attributes
    ----------
    name : str
        The case's name, with the values that vary.
    status : {"computed", "skipped", "failed", "pending"}
        A case is "skipped" if its table was already there, and "pending" only in a dry run.
    path : Path or None
        Its table.
    message : str
        The cause of a failure.
    row : mapping
        Its cells of the summary, as text.

    Examples
    --------
    >>> from refimpl import sweep
    >>> sweep({"name": "square", "order": 10}, "tables", dry_run=True).cases[0]
    <Outcome square: pending>
    """

    name: str
    status: Status
    path: Path | None
    message: str
    row: Mapping[str, str]
    _values: Mapping[str, Value] = field(default_factory=dict)

    def load(self) -> Any:
        """Read the case's table.

        Returns
        -------
        object
            The stored result, such as a `Series` or a `Solution`.

        Raises
        ------
        InputError
            If the case has no table, or the table is damaged.
        """
        if self.path is None:
            raise InputError(f"{self.name} has no table: {self.message or 'run the sweep first'}")
        return load(self.path)

    def __repr__(self) -> str:
        return f"<Outcome {self.name}: {self.status}{self.message and ', as '}{self.message}>"


@dataclass(frozen=True, repr=False)
class Sweep:
    """The outcome of a job. It is true if no case failed.

    Attributes
    ----------
    folder : Path
        Where the tables are.
    cases : tuple of Outcome
        In the job's order.
    set_aside : tuple of Path
        The new name of each earlier file that was in the way.

    Examples
    --------
    >>> from refimpl import sweep
    >>> result = sweep({"aspect": [1, 0], "order": 10}, "tables", dry_run=True)
    >>> bool(result), [case.name for case in result.failed]
    (False, ['case_aspect-0'])
    """

    folder: Path
    cases: tuple[Outcome, ...]
    set_aside: tuple[Path, ...] = ()

    @property
    def summary(self) -> Path:
        """The path of the summary CSV."""
        return self.folder / summary.FILE_NAME

    @property
    def failed(self) -> tuple[Outcome, ...]:
        """The cases that failed."""
        return tuple(case for case in self.cases if case.status == "failed")

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return the summary as a pandas frame, with a row for each case.

        Parameters
        ----------
        exact : bool
            Keep each result as a `Value`. By default it becomes a double, and a column such as
            `N2_error` bounds its error, the rounding included. `error` covers them all.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        InputError
            If pandas is not installed.

        Examples
        --------
        >>> from refimpl import sweep
        >>> result = sweep({"aspect": [1, "3/2"], "order": 10}, "tables", dry_run=True)
        >>> result.to_pandas()["aspect"].tolist()
        [1.0, 1.5]
        """
        rows = (summary.typed(case.row, case._values) for case in self.cases)
        frame = data_frame(rows, exact=exact, folder=str(self.folder))
        if "error" in frame and not exact:
            frame["error"] = frame.filter(regex="(^|_)error$").max(axis=1)
        return frame

    def __bool__(self) -> bool:
        return not self.failed

    def __str__(self) -> str:
        counts = Counter(case.status for case in self.cases)
        parts = ", ".join(f"{counts[status]} {status}" for status in sorted(counts))
        return f"{len(self.cases)} case{'s' * (len(self.cases) != 1)}: {parts}"

    def __repr__(self) -> str:
        return f"<Sweep of {self}>"

    def _repr_html_(self) -> str:
        shown = sorted(self.cases, key=lambda case: case.status != "failed")[:_ROWS_SHOWN]
        return html_table(caption_of(self), ((c.name, c.status, c.message) for c in shown))
