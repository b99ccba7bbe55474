"""Whole matrices of D(α) and U(k): in mpmath, or correctly rounded in NumPy."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from flint import acb, arb

from refimpl.elements.displacement import Displacement, displacement
from refimpl.elements.radial import GUARD_BITS, diagonals
from refimpl.elements.single import enclosure
from refimpl.errors import AccuracyError, InputError
from refimpl.limits import MAX_DIGITS, require_memory, whole_number
from refimpl.precision import bits_for, to_mpmath, working_precision
from refimpl.problem import Problem
from refimpl.progress import meter

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray

MAX_SIZE = 10_000

#: A phase this accurate settles a part that is exactly zero: its ball rounds to 0 in any dtype.
_PHASE_BITS = 1200
_FIRST_BITS = 80
_LAST_BITS = 1 << 17
_BYTES_PER_MPC = 600


def element_matrix(
    size: int | tuple[int, int],
    alpha: Any = None,
    digits: int = 16,
    *,
    problem: Problem | None = None,
    k: Sequence[int] | str | None = None,
    progress: bool = False,
) -> Any:
    """Return the elements between the first `size` levels, as an `mpmath.matrix`.

    Each is proved to lie within 10^-digits of the truth, relative to its own modulus, and keeps
    its digits whatever `mp.dps` is. `size` may be a pair (rows, columns). The operator is given
    as for `element`. For U(k) at flux q, the state |n,s⟩ has the index n q + s.

    Parameters
    ----------
    size : int or (int, int)
    alpha : complex, optional
        The displacement α, exact as typed.
    problem : Problem, optional
    k : (int, int), optional
        The mode of U(k), in place of `alpha`.
    digits : int
        Significant digits.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    mpmath.matrix

    Raises
    ------
    InputError
        If the operator is not given in exactly one way, or an argument is not valid.
    LimitError
        If the matrix has over 10,000 levels, or does not fit in memory.

    Examples
    --------
    >>> import mpmath
    >>> mpmath.nstr(element_matrix(3, 1, digits=30)[2, 0].real, 25)
    '0.4288819424803533982400948'
    """
    import mpmath

    operator, shape = displacement(alpha, problem, k), _shape(size)
    bits = bits_for(whole_number("digits", digits, 1, MAX_DIGITS)) + 8
    needed = shape[0] * shape[1] * operator.flux * (_BYTES_PER_MPC + bits / 4)
    require_memory(needed, "this matrix", "ask for fewer levels or digits")
    matrix = mpmath.matrix(shape[0] * operator.flux, shape[1] * operator.flux)
    for m, n, s, balls in _stripes(shape, operator, bits, progress):
        with working_precision(bits + GUARD_BITS):
            for step, ball in enumerate(balls):
                if ball.rel_accuracy_bits() < bits - 6:
                    raise AccuracyError("too much cancels inside α: write it in a simpler form")
                matrix[_place(operator, m + step, n + step, s)] = to_mpmath(_snapped(ball))
    return matrix


def element_array(
    size: int | tuple[int, int],
    alpha: Any = None,
    *,
    problem: Problem | None = None,
    k: Sequence[int] | str | None = None,
    dtype: DTypeLike = complex,
    progress: bool = False,
) -> NDArray[Any]:
    """Return the matrix of `element_matrix` as a NumPy array, every part correctly rounded.

    `dtype` is complex128 or complex64, or float64 or float32 for a real matrix. A part too small
    for it rounds to a subnormal number or to zero; `element_matrix` keeps such values.

    Parameters
    ----------
    size : int or (int, int)
    alpha : complex, optional
        The displacement α, exact as typed.
    problem : Problem, optional
    k : (int, int), optional
        The mode of U(k), in place of `alpha`.
    dtype : numpy.dtype
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    numpy.ndarray

    Raises
    ------
    InputError
        If the operator is not given in exactly one way, or an argument is not valid.
    LimitError
        If the matrix has over 10,000 levels, or does not fit in memory.

    Examples
    --------
    >>> element_array(2, 1, dtype=float).tolist()
    [[0.6065306597126334, -0.6065306597126334], [0.6065306597126334, 0.0]]
    """
    import numpy as np

    operator, shape, kind = displacement(alpha, problem, k), _shape(size), _dtype(dtype)
    full = (shape[0] * operator.flux, shape[1] * operator.flux)
    require_memory(full[0] * full[1] * kind.itemsize, "this array", "ask for fewer levels")
    array, info = np.zeros(full, kind), np.finfo(kind)
    grid = (int(info.nmant) + 1, int(info.minexp) - int(info.nmant))
    for m, n, s, balls in _stripes(shape, operator, _FIRST_BITS, progress):
        with working_precision(_FIRST_BITS + GUARD_BITS):
            for step, ball in enumerate(balls):
                value = _nearest_complex(ball, *grid)
                if value is None:
                    value = _settle(m + step, n + step, operator, s, grid)
                if value.imag and kind.kind == "f":
                    raise InputError(f"this matrix is complex, and {kind} is real: leave dtype out")
                array[_place(operator, m + step, n + step, s)] = value if value.imag else value.real
    return array


def _shape(size: Any) -> tuple[int, int]:
    pair = size if isinstance(size, tuple | list) and len(size) == 2 else (size, size)
    rows, columns = (whole_number("the size", side, 1, MAX_SIZE) for side in pair)
    return rows, columns


def _dtype(dtype: Any) -> Any:
    import numpy as np

    names = ("complex128", "complex64", "float64", "float32")
    try:
        if np.dtype(dtype).name in names:
            return np.dtype(dtype)
    except (TypeError, ValueError):
        pass
    raise InputError(f"dtype {dtype!r} is not supported: choose one of {', '.join(names)}")


def _place(operator: Displacement, m: int, n: int, sector: int) -> tuple[int, int]:
    return m * operator.flux + operator.target(sector), n * operator.flux + sector


def _stripes(
    shape: tuple[int, int], operator: Displacement, bits: int, progress: bool
) -> Iterator[tuple[int, int, int, list[acb]]]:
    """Yield (m, n, s, balls), where balls[j] encloses the element from |n+j,s⟩ to level m + j."""
    rows, columns = shape
    lengths = [min(max(shape) - gap, min(shape)) for gap in range(max(shape))]
    with meter(progress, sum(lengths), "elements") as advance:
        for gap, diagonal in enumerate(diagonals(lengths, operator, bits)):
            for m, n in {(gap, 0), (0, gap)}:
                radials = diagonal[: max(0, min(rows - m, columns - n))]
                for sector in range(operator.flux if any(not r.is_zero() for r in radials) else 0):
                    with working_precision(max(bits, _PHASE_BITS) + GUARD_BITS):
                        phase = operator.phase(m - n, sector)
                    with working_precision(bits + GUARD_BITS):
                        balls = [phase * ball for ball in radials]
                    yield m, n, sector, balls
            advance(len(diagonal))


def _snapped(ball: acb) -> acb:
    """Replace a part that may be zero by zero, which at most doubles its error."""
    return acb(*(arb(0) if part.contains(0) else part for part in (ball.real, ball.imag)))


def _settle(m: int, n: int, operator: Displacement, sector: int, grid: tuple[int, int]) -> complex:
    """Raise the precision for an element that lies very near the middle of two floats."""
    bits = 2 * _FIRST_BITS
    while bits <= _LAST_BITS:
        with working_precision(bits + GUARD_BITS):
            value = _nearest_complex(enclosure(m, n, operator, bits, sector), *grid)
        if value is not None:
            return value
        bits *= 2
    raise AccuracyError(f"the rounding of element ({m}, {n}) is undecided: use element_matrix")


def _nearest_complex(ball: acb, precision: int, finest: int) -> complex | None:
    """Return the nearest complex float, if every point of the ball agrees on it."""
    parts = []
    for part in (ball.real, ball.imag):
        nearest = 0.0 if part.is_zero() else _nearest(part.lower(), precision, finest)
        if not part.is_exact() and nearest != _nearest(part.upper(), precision, finest):
            return None
        parts.append(nearest)
    return complex(*parts)


def _nearest(point: arb, precision: int, finest: int) -> float:
    """Round to `precision` bits, in steps of at least 2^finest.

    A tie goes upward. No element is a tie, and the ends of a ball only need a monotonic rule.
    """
    mantissa, exponent = map(int, point.man_exp())
    shift = max(mantissa.bit_length() - precision, finest - exponent)
    if shift <= 0:
        return math.ldexp(mantissa, exponent)
    units = ((mantissa >> (shift - 1)) + 1) >> 1
    return math.ldexp(units, exponent + shift)
