"""An array of numbers in double precision, with the exact values kept behind it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.errors import InputError, LimitError
from refimpl.limits import require_memory
from refimpl.readers import notation

MAX_POINTS = 20_000_000

TEXT = np.dtypes.StringDType()

_LONG = 18  # the characters of a cell from which `float` slows down
_BLOCK = 1 << 12
_BYTES_PER_POINT = 120
_SAMPLED = 4096


@dataclass(frozen=True, eq=False)
class Numbers:
    """Finite numbers. `doubles` holds their real parts, rounded; `imag` holds any imaginary parts.

    `source` has the same shape and loses nothing: it holds text, fractions or binary floats.
    Only numbers that were read as `logarithms` may be −∞.
    """

    doubles: NDArray[np.float64]
    source: NDArray[Any]
    imag: Numbers | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array."""
        return self.doubles.shape

    def arranged(self, arrange: Callable[[NDArray[Any]], NDArray[Any]]) -> Numbers:
        """Return the numbers sliced, transposed or reshaped as `arrange` does to an array."""
        imag = self.imag and self.imag.arranged(arrange)
        return Numbers(arrange(self.doubles), arrange(self.source), imag)

    def exact(self, index: Any) -> Fraction:
        """Return one real part, with every digit that it was given."""
        item = self.source[index]
        if isinstance(item, str):
            try:
                return notation.exact(notation.standard(item.strip()))
            except ValueError as error:
                raise LimitError(f"the number {item[:30]!r} is past a limit: {error}") from None
        if isinstance(item, np.integer):
            return Fraction(int(item))
        return Fraction(*item.as_integer_ratio())

    def digits(self) -> int:
        """Return the most significant digits that a number was given, judging by a sample."""
        if self.source.dtype.kind in "fiu":
            kind: Any = self.source.dtype if self.source.dtype.kind == "f" else float
            return int(np.finfo(kind).precision) + 2
        places = np.unique(np.linspace(0, self.source.size - 1, _SAMPLED).astype(int))
        return max(_digits(self.source[np.unravel_index(place, self.shape)]) for place in places)


def _digits(item: str | Fraction | float) -> int:
    if isinstance(item, float):
        return 0
    if isinstance(item, str):
        return notation.significant_digits(notation.standard(item))
    return math.ceil(item.numerator.bit_length() * math.log10(2))


def require_points(name: str, count: int) -> None:
    """Refuse an array that is past the limit, before it is loaded."""
    remedy = "keep every second or fourth point"
    if count > MAX_POINTS:
        raise LimitError(f"{name} is past the limit of {MAX_POINTS:,} points: {remedy}")
    require_memory(count * _BYTES_PER_POINT, f"checking {name}", remedy)


def usable(doubles: NDArray[np.float64], logarithms: bool) -> NDArray[np.bool_]:
    """Say which numbers are finite, or are the logarithm of zero where that is allowed."""
    return doubles < math.inf if logarithms else np.isfinite(doubles)


def from_text(cells: NDArray[Any], where: Callable[[int], str], logarithms: bool) -> Numbers:
    """Convert an array of cells. `where` names the place of a flat index, for messages."""
    flat = cells.reshape(-1)
    doubles, has_commas = np.empty(flat.size), False
    for start in range(0, flat.size, _BLOCK):
        texts = flat[start : start + _BLOCK].tolist()
        joined = "\n".join(texts)
        if not has_commas and (has_commas := "," in joined):
            require_one_decimal_mark(flat, where)
        block = _plain_reals(texts, joined)
        if block is None or not usable(block, logarithms).all():
            done = _one_by_one(flat, where, logarithms, doubles[:start])
            return done.arranged(lambda array: array.reshape(cells.shape))
        doubles[start : start + _BLOCK] = block
    return Numbers(doubles.reshape(cells.shape), cells)


def _plain_reals(cells: list[str], joined: str) -> NDArray[np.float64] | None:
    """The fast way, for a block of real decimals, which are also given `joined` by newlines."""
    if "_" in joined or not joined.isascii():  # float() would take 1_0, and any script's digits
        return None
    if len(joined) > _LONG * len(cells) and (doubles := _long_reals(cells, joined)) is not None:
        return doubles
    for respell in (False, True):
        try:
            spelled = notation.standard(joined).split("\n") if respell else cells
            doubles = np.fromiter(map(float, spelled), float, len(cells))
        except ValueError:
            continue
        return doubles if len(spelled) == len(cells) else None
    return None


def _long_reals(cells: list[str], joined: str) -> NDArray[np.float64] | None:
    """Return what `float` would, by way of C's long doubles, which parse twice as fast.

    Rounding twice can differ from rounding once only if the first result lies half way between two
    doubles, so those cells are read again. The closing 0 shows that the parser reached the end.
    """
    text = f"\n{joined}\n0"
    if "\n\n" in text or text.encode().translate(None, b"0123456789.+-eE\n"):
        return None
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            wide = np.fromstring(text[1:].replace("\n", ","), np.longdouble, sep=",")[:-1]
        except ValueError:
            return None
        doubles = wide.astype(float)
        if wide.size != len(cells) or not np.isfinite(doubles).all():
            return None
        mirrored = 2 * wide - doubles
        ties = np.flatnonzero((mirrored != doubles) & (mirrored.astype(float) == mirrored))
    doubles[ties] = [float(cells[index]) for index in ties]
    return doubles


def _one_by_one(
    cells: NDArray[Any], where: Callable[[int], str], logarithms: bool, head: NDArray[np.float64]
) -> Numbers:
    """The general way, for the cells after the `head` that is already converted."""
    require_one_decimal_mark(cells, where)
    sources = np.full((2, cells.size), "0", dtype=TEXT)
    doubles = np.zeros((2, cells.size))
    sources[0, : head.size], doubles[0, : head.size] = cells[: head.size], head
    is_complex = False
    for index, cell in enumerate(cells[head.size :], head.size):
        is_log_zero = logarithms and notation.is_minus_infinity(cell)
        for row, text in enumerate(["-inf"] if is_log_zero else require_parts(cell, index, where)):
            if text is not None:
                sources[row, index], doubles[row, index] = text, _double(text)
                is_complex |= row == 1
    if (overflowed := np.flatnonzero(~usable(doubles, logarithms).all(axis=0))).size:
        index = int(overflowed[0])
        raise InputError(f"{where(index)}: {cells[index][:30]!r} is too large: correct it")
    return Numbers(doubles[0], sources[0], Numbers(doubles[1], sources[1]) if is_complex else None)


def _double(text: str) -> float:
    try:
        return float(notation.exact(text) if "/" in text else text)
    except (ValueError, OverflowError):
        return math.inf


def require_parts(cell: str, index: int, where: Callable[[int], str]) -> tuple[str, str | None]:
    """Return a cell's real and imaginary parts, or say what is wrong with it."""
    if (found := notation.parts(cell)) is not None:
        return found
    shown = repr(cell.strip()[:40])
    if not cell.strip():
        raise InputError(f"{where(index)}: the cell is empty, and a gap cannot be checked: fill it")
    if notation.is_missing(cell):
        raise InputError(f"{where(index)}: {shown} is not a finite number: correct it")
    raise InputError(f"{where(index)}: {shown} is not a number: write it like -1.25e-3")


def require_one_decimal_mark(cells: NDArray[Any], where: Callable[[int], str]) -> None:
    """Refuse commas among points, since 1,234 could then be a thousand and more."""
    cells = cells.astype(TEXT, copy=False)
    commas = np.flatnonzero(np.strings.find(cells, ",") >= 0)
    if commas.size and (points := np.flatnonzero(np.strings.find(cells, ".") >= 0)).size:
        rare, usual = (int(found[0]) for found in sorted((commas, points), key=len))
        raise InputError(
            f"{where(rare)}: {cells[rare].strip()[:40]!r} is ambiguous, since the numbers hold "
            f"both commas and points ({cells[usual].strip()[:40]!r}): use one decimal mark, and "
            "no thousands separator"
        )
