"""Exact points and vectors: reading them, and changing between (u, v) and (x, y)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Set
from typing import Any

from refimpl.errors import InputError
from refimpl.limits import require_memory
from refimpl.problem.parsing import parse_complex
from refimpl.problem.real import Real, is_exact_real

Pair = tuple[Real, Real]
Periods = tuple[Pair, Pair]

_BYTES_PER_POINT = 128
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
        return as_pair([item.real, item.imag], what)
    return as_pair(item, what)


def one_pair(u: Any, v: Any, x: Any, y: Any) -> tuple[tuple[Any, Any], bool]:
    """Return whichever of (u, v) and (x, y) was given, and whether it is the physical one."""
    given = "".join(
        name for name, part in zip("uvxy", (u, v, x, y), strict=True) if part is not None
    )
    if given not in ("uv", "xy"):
        raise InputError("give either u and v, the fractions of the periods, or x= and y=")
    return ((u, v), False) if given == "uv" else ((x, y), True)


def as_doubles(*coordinates: Any) -> list[Any]:
    """Return arrays of finite doubles that broadcast together."""
    import numpy as np

    try:
        arrays = [np.asarray(part) for part in coordinates]
        if any(array.dtype.kind not in "iufO" for array in arrays):
            raise TypeError
        arrays = [array.astype(float) for array in arrays]
    except (TypeError, ValueError, OverflowError):
        raise InputError("coordinates must be real numbers, or arrays of them") from None
    if not all(np.isfinite(array).all() for array in arrays):
        raise InputError("coordinates must be finite: remove the points that are nan or inf")
    shapes = [array.shape for array in arrays]
    try:
        size = math.prod(np.broadcast_shapes(*shapes))
    except ValueError:
        raise InputError(
            f"coordinates of the shapes {shapes} do not broadcast: for a grid, give a column and "
            "a row, as in x[:, None] and y[None, :]"
        ) from None
    require_memory(_BYTES_PER_POINT * size, "this sample", "ask for fewer points")
    return arrays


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
    along = (
        x if isinstance(x2, float) and not x2 else x - y * (x2 / y2)
    )  # on a rectangle, a column stays a column
    return along / l1, y / y2
