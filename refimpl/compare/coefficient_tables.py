"""Finding series coefficients in a table or among arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_MODES, MAX_ORDER
from refimpl.problem import Mode
from refimpl.readers import Account, Contents, Table
from refimpl.readers.account import account_of, imaginary_column

Exact = tuple[Fraction, Fraction]

MAX_COEFFICIENTS = 2_000_000

ORDER = ("order", "k")
_FIRST_NORM = (Fraction(1), Fraction(0))
_KIND = ("quantity",)
_A = ("A", "Ak")
_REAL = ("re", "real", "re h", "h re", "h real", "real part", "h", "value", "coefficient")
_IMAGINARY = ("im", "imag", "im h", "h im", "h imag", "imaginary")
NAMES = (*ORDER, *_KIND, "n1", "n2", *_A, *_REAL, *_IMAGINARY, "error", "bound")


@dataclass(frozen=True, slots=True)
class Coefficient:
    """Someone's h^(k)_n, or A_k if `mode` is None."""

    order: int
    mode: Mode | None
    value: Exact
    place: str

    def __str__(self) -> str:
        name = "A" if self.mode is None else f"h({self.mode[0]}, {self.mode[1]})"
        return f"{name}, {self.place}"


def holds_series(contents: Contents) -> bool:
    """Say whether the names are those of a table of coefficients."""
    has_order = contents.has("order") or (contents.has(*ORDER) and contents.has("n1", *_A, *_REAL))
    return has_order and not contents.has("v", "y")


def find_coefficients(contents: Contents) -> tuple[list[Coefficient], int, Account]:
    """Return the coefficients, the most significant digits of any, and what was read."""
    if not holds_series(contents):
        raise InputError(
            f"{contents.name} is no table of coefficients: give it the header order,n1,n2,re,im "
            "or order,A, or name its columns with --columns"
        )
    table = contents.table(*ORDER)
    if len(table) > MAX_COEFFICIENTS:
        raise LimitError(f"{table.name} is past {MAX_COEFFICIENTS:,} rows: keep fewer modes")
    has_modes = table.has("n1", "n2")
    parts: list[tuple[Table, tuple[str, ...], bool]]
    if table.has(*_KIND):
        kinds = [text.lower() for text in table.texts(*_KIND)]
        if odd := [row for row, kind in enumerate(kinds) if kind not in ("a", "h")]:
            raise InputError(f"{table.where(odd[0])}: the quantity must be A or h: correct it")
        is_a = np.array(kinds) == "a"
        parts = [(table.rows(is_a), _REAL, False), (table.rows(~is_a), _REAL, True)]
    elif has_modes:
        parts = [(table, _REAL, True)] + [(table, _A, False)] * table.has(*_A)
    else:
        parts = [(table, (*_A, "value"), False)]
    parts = [part for part in parts if len(part[0])]
    labels = [names for names in (ORDER, _KIND, ("n1",), ("n2",)) if table.has(*names)]
    keys = [table.position(*names) for names in labels]
    reals = [table.position(*names) for _, names, _ in parts]
    found, values = [], set(reals)
    for (rows, _, has_modes), real in zip(parts, reals, strict=True):
        is_alone = has_modes or len(set(reals)) == 1  # beside h, a bare "im" is not A's
        stems = ("h" if has_modes else "A", *("", "value") * is_alone)
        imag = imaginary_column(rows, real, [*keys, *reals], stems)
        if imag is not None and not has_modes and rows.is_blank(imag):
            imag = None  # A_k is real, and our own export leaves the cell empty
        found += _read(rows, real, imag, has_modes)
        values |= set() if imag is None else {imag}
    digits = max(rows.digits(*names) for rows, names, _ in parts)
    return _with_norms(found), digits, account_of(table, values, keys)


def _with_norms(found: list[Coefficient]) -> list[Coefficient]:
    """Read the mode (0, 0) as A_k, as in a golden table, if it starts with A_1 = 1.

    That mode of h is zero, so the two readings cannot be confused.
    """
    if _FIRST_NORM not in (c.value for c in found if c.order == 1 and c.mode == (0, 0)):
        return found
    return [replace(c, mode=None) if c.mode == (0, 0) else c for c in found]


def _read(table: Table, real: int, imag: int | None, has_modes: bool) -> list[Coefficient]:
    orders = _within(table, ORDER, 0, MAX_ORDER)
    values = table.complexes(real)
    modes: list[Mode | None] = [None] * len(table)
    if has_modes:
        n1, n2 = (_within(table, (name,), -MAX_MODES, MAX_MODES) for name in ("n1", "n2"))
        modes = list(zip(n1, n2, strict=True))
    if imag is not None:
        pairs = zip(values, table.fractions(imag), strict=True)
        values = [(re, im + more) for (re, im), more in pairs]
    places = (f"{table.row_word} {line}" for line in table.lines)
    return [Coefficient(*row) for row in zip(orders, modes, values, places, strict=True)]


def _within(table: Table, names: tuple[str, ...], least: int, most: int) -> list[int]:
    numbers = table.integers(*names)
    for row, number in enumerate(numbers):
        if not least <= number <= most:
            raise InputError(f"{table.where(row)}: {names[0]} must be from {least} to {most}")
    return numbers
