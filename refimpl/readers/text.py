"""Finding the table in a text file: its separator, its header, and where its rows start.

Lines above the table are skipped only if they cannot be damaged rows. Below its first row, every
line that is not blank or a comment must be a whole row.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import IO

from refimpl.errors import InputError
from refimpl.limits import require_memory
from refimpl.readers import naming, notation
from refimpl.readers.cells import Table
from refimpl.readers.numerals import MAX_POINTS, require_points
from refimpl.readers.rows import Line, RowReader, meaningful, split, trimmed
from refimpl.readers.sources import as_text

_LINES_SURVEYED = 200
_CHARACTERS_SURVEYED = 1000
_BYTES_PER_CHARACTER = 20

_PROSE = re.compile(r"(?i)=|\b(rows?|columns?|is|are|at|along)\b")
_UNIT = re.compile(r"\s+(?=[(\[@])|(?<=@)\s+")
_TIME = re.compile(r"@\s*\w+=")


def parse_table(name: str, content: bytes, known: Collection[str]) -> Table:
    """Return the table in a text file whose rows are all whole."""
    top, stream, spread, separator, layout = _survey(name, content, known)
    start, width, header, tentative = layout
    _require_size(name, content, top[start].number, 1 if header else width)
    table = RowReader(name, header, separator, width, spread).read(top[start:], stream)
    blank = 0  # a spreadsheet's table need not start in its first column
    while blank < width - 1 and not any(header[blank : blank + 1]) and table.is_blank(blank):
        blank += 1
    is_open = separator is not None and len(split(top[start].text, separator)) > width
    notes = ("The last column is empty, and was left out.",) * is_open
    return Table(name, header[blank:], table.cells[:, blank:], table.lines, tentative, notes=notes)


def uneven_rows(
    name: str, content: bytes, known: Collection[str]
) -> tuple[list[int], list[list[str]]] | None:
    """Return the line and the cells of each row of any length, or None under a header."""
    top, _, spread, separator, (start, _, header, tentative) = _survey(name, content, known)
    if header and not tentative:
        return None
    require_memory(len(content) * _BYTES_PER_CHARACTER, f"reading {name}", "keep fewer rows")
    every = meaningful(enumerate(as_text(content), 1), spread=spread)
    lines = [line for line in every if line.number >= top[start].number and not line.comment]
    # In rows of any length, a tab at the start only indents.
    rows = [trimmed(split(line.text.lstrip("\t"), separator)) for line in lines]
    return [line.number for line in lines], rows


def _survey(
    name: str, content: bytes, known: Collection[str]
) -> tuple[list[Line], IO[str], bool, str | None, tuple[int, int, tuple[str, ...], bool]]:
    """Return the first lines, the rest, whether numbers are spread, the separator and layout."""
    if re.match(rb'\s*\{\s*"', content):
        raise InputError(
            f"{name} is JSON: give a text table or an array. This package writes a table with "
            "--format csv, and `bogomolny verify` checks the JSON that -o stores"
        )
    stream = as_text(content)
    top = _first_lines(meaningful(enumerate(stream, 1), spread=False))
    if spread := any(notation.has_spread_complex(line.text[:_CHARACTERS_SURVEYED]) for line in top):
        top = [line._replace(text=notation.close_up_complex(line.text)) for line in top]
    keys = set(map(naming.key, known))
    separator = _separator([line.text for line in top if not line.comment], keys)
    return top, stream, spread, separator, _layout(name, top, separator, keys)


def _require_size(name: str, content: bytes, first: int, points_per_row: int) -> None:
    """Refuse too many points from a count of the lines, before any is parsed."""
    rows = content.count(b"\n") - first
    if rows * points_per_row > MAX_POINTS:
        rows -= sum(map(content.count, (b"\n\n", b"\n\r\n", b"\n#")))
        require_points(name, rows * points_per_row)


def _first_lines(lines: Iterator[Line]) -> list[Line]:
    """Take enough lines to judge the layout by, however many comments come first."""
    top, count = [], 0
    for line in lines:
        top.append(line)
        count += not line.comment
        if count == _LINES_SURVEYED:
            break
    return top


def _separator(texts: list[str], known: set[str]) -> str | None:
    """Return the separator that most lines vote for. None stands for any white space."""
    votes: Counter[str | None] = Counter()
    for text in texts[-25:]:
        text = text[:_CHARACTERS_SURVEYED]
        cells = {mark: split(text, mark) for mark in (";", "\t", "|", None, ",")}
        values = {mark: sum(map(notation.is_value, found)) for mark, found in cells.items()}
        marked = [mark for mark in (";", "\t", "|") if mark in text and values[mark] > 1]
        if "\t" in marked and _is_padded(cells["\t"]):
            marked.remove("\t")
        if marked:
            votes[marked[0]] += values[marked[0]] - 1
        elif any(values.values()):
            surplus = {mark: 2 * values[mark] - len(trimmed(cells[mark])) for mark in cells}
            best = max((None, ",", ";"), key=lambda mark: (values[mark] > 0, surplus[mark]))
            votes[best] += max(values[best] - 1, 0)
        else:  # a line of known names has one vote
            votes.update(m for m, names in cells.items() if _score(names, known) == len(names) > 1)
    return votes.most_common(1)[0][0] if votes else None


def _is_padded(cells: list[str]) -> bool:
    """Say whether tabs only align a line: some are doubled, or spaces separate numbers too."""
    words = [cell.split() for cell in trimmed(cells)]
    inner = itertools.dropwhile(lambda found: not found, words)
    return any(len(found) != 1 and all(map(notation.is_value, found)) for found in inner)


def _layout(
    name: str, top: list[Line], separator: str | None, known: set[str]
) -> tuple[int, int, tuple[str, ...], bool]:
    """Return the first row's index, the width, the header, and whether that is a comment."""
    rows = {i: trimmed(split(line.text, separator)) for i, line in enumerate(top)}
    rows = {i: cells for i, cells in rows.items() if not top[i].comment}
    values = {i: sum(map(notation.is_value, cells[:50])) for i, cells in rows.items()}
    filled = {i: sum(map(bool, cells[:50])) for i, cells in rows.items()}
    numeric = [i for i in rows if 2 * values[i] > filled[i]] or [i for i in rows if values[i]]
    if not numeric:
        raise InputError(
            f"{name} holds no rows of numbers: give a table, or one of the binary formats"
        )
    width = Counter(len(rows[i]) for i in numeric).most_common(1)[0][0]

    def is_row(i: int) -> bool:
        is_setting = "=" in top[i].text or ":" in top[i].text
        is_damaged = len(rows[i]) == width and values[i] > 0 and not is_setting
        return i in numeric or is_damaged or _is_broken_row(top[i].text, separator, width)

    whole = next(i for i in numeric if len(rows[i]) == width)
    headers = {i: _names(top[i], separator, width, known) for i in range(whole)}
    scores = {i: _score(names, known) for i, names in headers.items() if names}
    best = max(scores, key=lambda i: (scores[i], not top[i].comment, i), default=None)
    if best is not None and scores[best] > 1 and not top[best].comment:
        start = next(i for i in rows if i > best and (values[i] or is_row(i)))
    else:
        start = next(filter(is_row, rows))
    if best is None or best > start or (top[best].comment and known and not scores[best]):
        return start, width, (), False
    header = headers[best]
    if top[best].comment and len(header) not in (width, len(split(top[whole].text, separator))):
        return start, width, (), False
    return start, len(header), header, top[best].comment


def _is_broken_row(text: str, separator: str | None, width: int) -> bool:
    """Say whether a line is a row with another separator, or one that breaks off into words."""
    for mark in (";", "\t", ",", None):
        cells = trimmed(split(text, mark))
        if len(cells) == width and all(map(notation.is_value, cells)):
            return True
    return separator is not None and notation.is_value(split(text, separator)[0])


def _names(line: Line, separator: str | None, width: int, known: set[str]) -> tuple[str, ...]:
    """Return a line's column names, or nothing if it cannot be a header."""
    text = re.sub(r"(?i)^(columns?|fields|variables)\s*[:=]\s*", "", line.text)
    if line.comment and _PROSE.search(_TIME.sub("", text)):
        return ()
    options = [
        tuple(trimmed(split(_UNIT.sub("", text) if mark is None else text, mark)))
        for mark in (separator, ",", None)
    ]
    if all(map(notation.is_value, text.split())):
        return ()
    options = [names for names in options if not any(map(notation.is_value, names))]
    # A header of known names stands even if the rows do not fit it: they are then reported.
    fitting = [names for names in options if len(names) == width]
    evident = [names for names in options[:1] if 2 * _score(names, known) > max(2, len(names))]
    return max(fitting + evident, key=lambda names: _score(names, known), default=())


def _score(names: Collection[str], known: set[str]) -> int:
    return sum(bool(naming.keys(name) & known) for name in names)
