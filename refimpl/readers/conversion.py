"""From an array of anything that stands for numbers to `Numbers`, with no digit lost."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.errors import InputError
from refimpl.precision import to_fraction
from refimpl.problem import Real, Value
from refimpl.readers import notation
from refimpl.readers.numerals import TEXT, Numbers, from_text, require_points, usable

Index = tuple[Any, ...]


def index_place(index: Index) -> str:
    """Name a place in an array, for a message."""
    return f"index {list(map(int, index))}"


def as_array(data: Any, name: str) -> NDArray[Any]:
    """Return the caller's data as a NumPy array, without rounding any number."""
    if type(data).__module__.startswith(("mpmath", "flint")) and hasattr(data, "tolist"):
        data = data.tolist()  # from mpmath 1.4, NumPy would round a matrix to doubles
    try:
        found = np.asanyarray(data)
    except ValueError:
        raise InputError(f"{name} is ragged: give rows of equal length") from None
    return np.asarray(found) if isinstance(found, np.matrix) else found


def as_numbers(
    data: Any, name: str, *, logarithms: bool = False, place: Callable[[Index], str] = index_place
) -> Numbers:
    """Convert floats of any width, complex numbers, text, fractions, decimals or mpmath numbers."""
    given = as_array(data, name)
    require_points(name, given.size)
    if not given.size:
        raise InputError(f"{name} is empty: give at least one value")

    def where(flat: int) -> str:
        return f"{name}, {place(np.unravel_index(flat, given.shape))}"

    if np.ma.is_masked(given):
        first = int(np.argmax(np.ma.getmaskarray(given)))
        raise InputError(f"{where(first)}: the value is masked, and a gap cannot be checked")
    items = np.asarray(given)
    if items.dtype.kind in "UT":
        return from_text(items.astype(TEXT), where, logarithms)
    if items.dtype.kind == "O":
        return _from_objects(items, where, logarithms)
    if items.dtype.kind not in "fciu":
        raise InputError(f"{name} holds {items.dtype}, not numbers: give real or complex numbers")
    imag = _from_binary(items.imag, where, False) if items.imag.any() else None
    return Numbers(_from_binary(items.real, where, logarithms).doubles, items.real, imag)


def _from_binary(items: NDArray[Any], where: Callable[[int], str], logarithms: bool) -> Numbers:
    with np.errstate(over="ignore", invalid="ignore"):
        doubles = items.astype(float, copy=False)
    if not (finite := usable(doubles, logarithms)).all():
        first = int(np.argmin(finite))
        raise InputError(f"{where(first)}: {items.flat[first]} is not a finite number: correct it")
    return Numbers(doubles, items)


def _from_objects(items: NDArray[Any], where: Callable[[int], str], logarithms: bool) -> Numbers:
    exact = np.empty((2, items.size), dtype=object)
    doubles = np.empty((2, items.size))
    for index, item in enumerate(items.flat):
        try:
            is_log_zero = logarithms and item == -math.inf
            exact[:, index] = (-math.inf, 0) if is_log_zero else _exact_parts(item)
            doubles[:, index] = exact[:, index]
        except (ValueError, TypeError, AttributeError, ArithmeticError):
            shown = repr(item)[:40]
            raise InputError(f"{where(index)}: {shown} is not a finite number") from None
    imag = Numbers(doubles[1], exact[1]) if exact[1].any() else None
    return Numbers(doubles[0], exact[0], imag).arranged(lambda array: array.reshape(items.shape))


def _exact_parts(item: Any) -> tuple[Fraction, Fraction]:
    if isinstance(item, Value):
        return Fraction(item.re), Fraction(item.im or 0)
    if isinstance(item, Real):
        item = str(item)
    if isinstance(item, str):
        re, im = notation.parts(item) or ("not a number", None)
        return notation.exact(re), notation.exact(im or "0")
    return _exact_real(getattr(item, "real", item)), _exact_real(getattr(item, "imag", 0))


def _exact_real(item: Any) -> Fraction:
    if hasattr(item, "numerator"):
        return Fraction(int(item.numerator), int(item.denominator))
    if not math.isfinite(item):
        raise ValueError
    if hasattr(item, "as_integer_ratio"):
        return Fraction(*map(int, item.as_integer_ratio()))
    return to_fraction(item)
