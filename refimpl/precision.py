"""The only owner of the number libraries' global state, and exact conversions between them.

FLINT keeps one precision for the whole process, and even negation rounds to it. All ball
arithmetic therefore runs inside `working_precision`. mpmath's global context is never changed:
code that computes with mpmath takes a private one from `mpmath_context`.
"""

from __future__ import annotations

import dataclasses
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeVar

import flint
from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly, fmpq

from refimpl.errors import AccuracyError

Ball = TypeVar("Ball", arb, acb)

MAX_WORKING_BITS = 1 << 21

_FLINT_LOCK = threading.RLock()


def bits_for(digits: float) -> int:
    """Return the number of bits that resolves 10^-digits."""
    return math.ceil(digits * math.log2(10))


@contextmanager
def working_precision(bits: int, *, terms: int | None = None) -> Iterator[None]:
    """Set FLINT's precision, and the length of its power series, then restore the caller's.

    Threads take turns, since the setting belongs to the process.
    """
    with _FLINT_LOCK:
        saved = flint.ctx.prec, flint.ctx.cap
        flint.ctx.prec = bits
        if terms is not None:
            flint.ctx.cap = terms
        try:
            yield
        finally:
            flint.ctx.prec, flint.ctx.cap = saved


def current_bits() -> int:
    """Return the precision of the innermost `working_precision`."""
    return int(flint.ctx.prec)


def refine(compute: Callable[[], Sequence[Ball]], bits: int, what: str) -> list[Ball]:
    """Run `compute` at rising precision until every ball's radius is at most 2^-bits."""
    extra = 32
    while bits + extra <= MAX_WORKING_BITS:
        with working_precision(bits + extra):
            balls = list(compute())
            allowed = arb(2) ** -bits
            if all(ball.is_finite() and ball.rad() <= allowed for ball in balls):
                return balls
        extra *= 4
    raise AccuracyError(
        f"{what} could not be resolved with {MAX_WORKING_BITS} bits of working precision; "
        "try a less extreme torus or fewer digits"
    )


def mpmath_context(bits: int) -> Any:
    """Return a private mpmath context, which the caller's `mp.dps` does not affect."""
    import mpmath

    context = mpmath.MPContext()
    context.prec = bits
    return context


@contextmanager
def gmpy2_precision(bits: int) -> Iterator[None]:
    """Run gmpy2 under a fresh round-to-nearest context, then restore the caller's."""
    import gmpy2

    with gmpy2.context(precision=bits):
        yield


def to_ball(number: Fraction | int) -> arb:
    """Enclose a rational number at the working precision."""
    return arb(fmpq(number.numerator, number.denominator))


def to_fraction(number: Any) -> Fraction:
    """Return the exact value of a finite mpmath real, or of an `arb`'s midpoint."""
    if isinstance(number, arb):
        mantissa, exponent = map(int, number.mid().man_exp())
    else:
        negative, mantissa, exponent, _ = map(int, number._mpf_)
        if mantissa == 0 and exponent != 0:
            raise ValueError(f"{number} is not finite")
        mantissa = -mantissa if negative else mantissa
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def to_mpmath(ball: arb | acb) -> Any:
    """Return a ball's midpoint as an `mpmath.mpf` or `mpc`, with no rounding."""
    import mpmath

    def raw(part: arb) -> Any:
        return mpmath.libmp.from_man_exp(*map(int, part.mid().man_exp()))

    if isinstance(ball, acb):
        return mpmath.mp.make_mpc((raw(ball.real), raw(ball.imag)))
    return mpmath.mp.make_mpf(raw(ball))


class HoldsBalls:
    """Lets an object pickle, though its attributes hold FLINT's balls, which do not.

    They are found inside lists, tuples, dicts, arrays and dataclasses. Midpoints travel exactly,
    and a radius may grow by a part in 10^9.
    """

    def __getstate__(self) -> Any:
        return _portable(vars(self))

    def __copy__(self) -> Any:
        return _instance(type(self), vars(self))


class _Call:
    """Stands in a pickle for the result of a call."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self.call


def _portable(item: Any) -> Any:
    if isinstance(item, arb):
        parts = (tuple(map(int, part.man_exp())) for part in (item.mid(), item.rad()))
        return _Call(_ball, *parts) if item.is_finite() else _Call(arb, "nan")
    if isinstance(item, acb):
        return _Call(acb, _portable(item.real), _portable(item.imag))
    if isinstance(item, arb_poly | acb_poly):
        return _Call(type(item), _portable(item.coeffs()))
    if isinstance(item, arb_mat | acb_mat):
        return _Call(type(item), item.nrows(), item.ncols(), _portable(item.entries()))
    if type(item) in (list, tuple):
        return type(item)(map(_portable, item))
    if type(item) is dict:
        return {key: _portable(value) for key, value in item.items()}
    if getattr(item, "dtype", None) == "O":
        return _Call(_object_array, _portable(item.ravel().tolist()), item.shape)
    if dataclasses.is_dataclass(item) and type(item).__reduce__ is object.__reduce__:
        return _Call(_instance, type(item), _portable(vars(item)))
    return item


def _ball(middle: tuple[int, int], radius: tuple[int, int]) -> arb:
    with working_precision(max(64, middle[0].bit_length())):
        return arb(middle, radius) if radius[0] else arb(middle)


def _object_array(entries: list[Any], shape: tuple[int, ...]) -> Any:
    import numpy as np

    return np.fromiter(entries, object, len(entries)).reshape(shape)


def _instance(kind: type, state: dict[str, Any]) -> Any:
    instance: Any = object.__new__(kind)
    vars(instance).update(state)
    return instance
