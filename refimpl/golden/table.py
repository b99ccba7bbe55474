"""A golden table in memory."""

from __future__ import annotations

import html
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from refimpl.errors import BogomolnyError, InputError
from refimpl.files import PathLike, atomic_write
from refimpl.golden import plaintext
from refimpl.problem import Problem, Real, RealLike
from refimpl.problem.frames import data_frame
from refimpl.storage.delimited import is_csv, save_rows
from refimpl.storage.envelope import write_report

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, repr=False)
class GoldenTable:
    """Correctly rounded reference values, as `load` returns them.

    `header` says what the table `covers`, its `bound`, how it was `confirmed`, and the `command`
    that makes it. `rows` holds exact decimals, under `columns`.

    Parameters
    ----------
    text : str
        The whole file.

    Examples
    --------
    >>> from refimpl import golden
    >>> golden.load("plane")
    <GoldenTable plane: 5 rows of flux core_slope tail>
    """

    text: str

    @classmethod
    def _read(cls, content: bytes, source: str) -> GoldenTable:
        table = cls(plaintext.checked_text(content, source))
        vars(table)["_parts"] = plaintext.parse(table.text, source)
        return table

    @cached_property
    def _parts(self) -> tuple[dict[str, str], list[str]]:
        return plaintext.parse(self.text, "the table")

    @property
    def header(self) -> Mapping[str, str]:
        """The lines above the numbers. A key that has several lines has them joined."""
        return MappingProxyType(self._parts[0])

    @property
    def name(self) -> str:
        """The name that loads it."""
        return self.header["name"]

    @property
    def kind(self) -> str:
        """What it holds, such as "series", "field", "plane" or "elements"."""
        return self.header["kind"]

    @property
    def digits(self) -> int:
        """The decimals of each value, or for elements the significant digits."""
        return int(self.header["digits"])

    @property
    def problem(self) -> Problem | None:
        """The problem of a series or a field."""
        if "problem" not in self.header:
            return None
        try:
            return Problem(**json.loads(self.header["problem"]))
        except (BogomolnyError, TypeError, ValueError, RecursionError) as error:
            raise InputError(f"{self.name} has a damaged problem ({error})") from None

    @property
    def epsilon(self) -> Real | None:
        """The ε of a field."""
        return Real(self.header["epsilon"]) if "epsilon" in self.header else None

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return tuple(self.header["columns"].split(" "))

    @cached_property
    def rows(self) -> tuple[tuple[Decimal, ...], ...]:
        """Every row."""
        return tuple(tuple(map(Decimal, line.split(" "))) for line in self._parts[1])

    @cached_property
    def _keys(self) -> tuple[str, ...]:
        """The columns that say which quantity a row holds. They come first, and are exact."""
        if "keys" in self.header:
            return tuple(self.header["keys"].split())
        return plaintext.usual_keys(self.columns)

    @cached_property
    def _by_key(self) -> dict[tuple[Decimal | Fraction | None, ...], plaintext.Row]:
        return {row[: len(self._keys)]: row for row in self.rows}

    def row(self, *key: RealLike) -> dict[str, Decimal]:
        """Return the row with these first columns, such as (order, n1, n2) or (u, v).

        Parameters
        ----------
        *key : number or str
            One exact number for each of the columns that say which quantity a row holds.

        Returns
        -------
        dict of str to Decimal
            Each column's value, with every digit.

        Raises
        ------
        InputError
            If there is no such row.

        Examples
        --------
        >>> from refimpl import golden
        >>> print(golden.load("field-square-0.5").row("1/2", 0.5)["B"].normalize())
        0.5
        """
        exact = tuple(Real(part).fraction for part in key)
        if exact not in self._by_key:
            raise InputError(
                f"{self.name} has no row with ({', '.join(self._keys)}) = "
                f"({', '.join(map(str, key))}): it covers {self.header['covers']}"
            )
        return dict(zip(self.columns, self._by_key[exact], strict=True))

    def array(self, column: str | None = None) -> NDArray[np.float64]:
        """Return one column, or the whole table, rounded to double precision.

        Parameters
        ----------
        column : str, optional
            One of `columns`.

        Returns
        -------
        numpy.ndarray
            Of shape (rows,) for one column, and otherwise (rows, columns).

        Raises
        ------
        InputError
            If there is no such column.

        Examples
        --------
        >>> from refimpl import golden
        >>> golden.load("plane").array("flux")
        array([1., 2., 3., 4., 5.])
        """
        import numpy as np

        if column is not None and column not in self.columns:
            raise InputError(
                f"there is no column {column!r}: choose from {', '.join(self.columns)}"
            )
        whole = np.array(self.rows, dtype=float)
        return whole if column is None else whole[:, self.columns.index(column)].copy()

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return the table as a pandas frame, with the header in its `attrs`.

        Parameters
        ----------
        exact : bool
            Keep every digit, as decimals. By default each value is rounded to a double.
            Columns that count, such as the order, are integers either way.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        InputError
            If pandas is not installed.

        Examples
        --------
        >>> from refimpl import golden
        >>> frame = golden.load("plane").to_pandas().set_index("flux")
        >>> float(frame.loc[1, "core_slope"])
        0.6032878545816779
        """
        counts = [
            name
            for place, name in enumerate(self.columns)
            if name in self._keys and all(row[place] == int(row[place]) for row in self.rows)
        ]
        frame = data_frame(
            (dict(zip(self.columns, row, strict=True)) for row in self.rows), exact=exact
        )
        frame = frame.astype(dict.fromkeys(counts, "int64"))
        frame.attrs.update(self.header)
        if not exact:
            frame.attrs["bound"] += ", before it is rounded to a double"
        return frame

    def _cells(self) -> Iterator[list[str]]:
        """Yield the names of the columns, and then each row, as text."""
        yield list(self.columns)
        yield from (line.split(" ") for line in self._parts[1])

    def to_dict(self) -> dict[str, Any]:
        """Return the header and the rows as JSON data, with every number as a string.

        Returns
        -------
        dict
            With the keys "name", "header", "columns" and "rows".

        Examples
        --------
        >>> from refimpl import golden
        >>> golden.load("plane").to_dict()["columns"]
        ['flux', 'core_slope', 'tail']
        """
        columns, *rows = self._cells()
        return {"name": self.name, "header": dict(self.header), "columns": columns, "rows": rows}

    def save(self, path: PathLike) -> None:
        """Write the table as it is, or as CSV or JSON if `path` ends in .csv or .json.

        Parameters
        ----------
        path : str or path
            The file. Every form keeps every digit, but only the text can be verified.

        Raises
        ------
        InputError
            If the file cannot be written.

        Examples
        --------
        >>> import tempfile
        >>> from refimpl import golden
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     golden.load("plane").save(f"{folder}/copy.txt")
        ...     golden.load(f"{folder}/copy.txt").name
        'plane'
        """
        if is_csv(path):
            save_rows(path, self._cells())
        elif str(path).lower().endswith(".json"):
            write_report(path, {"command": "golden export", **self.to_dict()})
        else:
            with atomic_write(path) as stream:
                stream.write(self.text.encode())

    def __reduce__(self) -> tuple[type[GoldenTable], tuple[str]]:
        """Pickle the text alone, and none of what has been parsed from it."""
        return type(self), (self.text,)

    def __repr__(self) -> str:
        return f"<GoldenTable {self.name}: {self.header['rows']} rows of {self.header['columns']}>"

    def _repr_html_(self) -> str:
        cells = (
            (key, html.escape(text).replace("\n", "<br>")) for key, text in self.header.items()
        )
        body = "".join(f"<tr><td>{key}</td><td>{text}</td></tr>" for key, text in cells)
        return f"<table>{body}</table>"
