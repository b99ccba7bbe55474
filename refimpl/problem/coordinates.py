"""Exact points and vectors: reading them, and changing between (u, v) and (x, y)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

from refimpl.errors import InputError
from refimpl.problem.parsing import parse_complex
from refimpl.problem.real import Real, is_exact_real

Pair = tuple[Real, Real]
Periods = tuple[Pair, Pair]

_DEGREE = Real("pi/180")


def is_sequence(items: Any) -> bool:
    """Say whether `items` holds several things in a meaningful order."""
    unordered = isinstance(items, Mapping | Set | bytes)
    return isinstance(items, Iterable) and not unordered and getattr(items, "ndim", 1) > 0


def as_pair(item: Any, what: str) -> Pair:
    """Read two exact numbers from a sequence, or from text such as "0.35,1/2"."""
    parts = item.split(",") if isinstance(item, str) else item
    if not is_sequence(parts) or len(parts := list(parts)) != 2:
        raise InputError(f"{what} must be two numbers, such as 0.35,1/2; got {str(item)[:60]!r}")
    return Real(parts[0]), Real(parts[1])


def as_complex(item: Any, what: str) -> Pair:
    """Read x + iy from a real or complex number, a pair, or text such as "2+i" or "2,1"."""
    if getattr(item, "ndim", None) == 0:
        item = item[()]
    if isinstance(item, str) and "," not in item:
        x, y = (Real(str(Real._from_tree(part))) for part in parse_complex(item))
        return x, y
    if is_exact_real(item):
        return Real(item), Real(0)
    if hasattr(item, "as_real_imag"):
        return as_pair(item.as_real_imag(), what)
    if hasattr(item, "imag") and not isinstance(item, Iterable | bool):
        return Real(item.real), Real(item.imag)
    return as_pair(item, what)


def sine_and_cosine(degrees: Real) -> Pair:
    """Return both exactly. Those of familiar angles, and of `polar`'s, are algebraic in form."""
    if degrees.fraction == 90:
        return Real(1), Real(0)
    radians = degrees * _DEGREE
    return radians._apply("sin"), radians._apply("cos")


def polar(x: Real, y: Real) -> Pair:
    """Return the modulus of x + iy and its argument in degrees, for y > 0."""
    if x == 0:
        return y, Real(90)
    acute = (y / abs(x))._apply("atan") / _DEGREE
    return (x * x + y * y).sqrt(), acute if x > 0 else 180 - acute


def cartesian(periods: Any, u: Any, v: Any) -> tuple[Any, Any]:
    """Return x and y of the point u e1 + v e2, where e1 lies along the x axis."""
    (l1, _), (x2, y2) = periods
    return u * l1 + v * x2, v * y2


def fractional(periods: Any, x: Any, y: Any) -> tuple[Any, Any]:
    """Return u and v of the point (x, y), where e1 lies along the x axis."""
    (l1, _), (x2, y2) = periods
    return (x - y * (x2 / y2)) / l1, y / y2
