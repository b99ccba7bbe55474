"""The floating-point systems that the algorithms run in.

An algorithm is written once, on NumPy arrays. They hold hardware floats, or MPFR numbers, whose
exponents are unbounded for our purposes. Elementary functions are correctly rounded in both, so at
equal precision the two agree bit for bit until something overflows or underflows.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import gmpy2
import mpmath
import numpy as np
from flint import arb
from numpy.typing import NDArray

from refimpl.errors import InputError
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.precision import bits_for, gmpy2_precision

Array = NDArray[Any]
#: "float32", "float64", or a number of decimal digits.
Precision = str | int

MIN_DIGITS = 5
_HARDWARE_BITS = {"float32": 24, "float64": 53}


@dataclass(frozen=True)
class Arithmetic:
    """Rounding to nearest with `bits` bits, in NumPy's `dtype`; "object" stands for MPFR."""

    precision: Precision
    bits: int
    dtype: str

    @classmethod
    def of(cls, precision: Any) -> Arithmetic:
        """Return the system that a user names."""
        if precision in (float, np.float32, np.float64):
            precision = np.dtype(precision).name
        if isinstance(precision, str):
            if precision in _HARDWARE_BITS:
                return cls(precision, _HARDWARE_BITS[precision], precision)
            if not precision.isdecimal() or len(precision) > 30:
                raise InputError(
                    f"there is no precision {precision[:40]!r}: give float32, float64 or a whole "
                    "number of digits"
                )
            precision = int(precision)
        digits = whole_number("the precision", precision, MIN_DIGITS, MAX_DIGITS)
        return cls(digits, bits_for(digits), "object")

    @property
    def hardware(self) -> bool:
        """Whether the range of exponents is limited."""
        return self.dtype != "object"

    @property
    def tiny(self) -> float:
        """The least number that has full precision."""
        return float(np.finfo(self.dtype).tiny) if self.hardware else 0.0

    def unbounded(self) -> Arithmetic:
        """Return the same precision with no overflow or underflow."""
        return replace(self, dtype="object")

    @contextmanager
    def active(self) -> Iterator[set[str]]:
        """Compute in this system. The set fills with the range exceptions that occur."""
        raised: set[str] = set()
        watch = np.errstate(all="call", call=lambda kind, flag: raised.add(kind))
        with gmpy2_precision(self.bits), watch:
            yield raised

    def numbers(self, values: Any) -> Array:
        """Round integers, floats or MPFR numbers into this system."""
        return self.apply(gmpy2.mpfr, values)

    def apply(self, function: Callable[[Any], Any], values: Any) -> Array:
        """Apply a function of gmpy2 to each value, with one rounding."""
        array = np.asarray(values)
        results = np.array([function(x) for x in array.ravel().tolist()], dtype=object)
        return results.astype(self.dtype).reshape(array.shape)

    def zeros(self, shape: int | tuple[int, ...]) -> Array:
        """Return an array of zeros."""
        return np.full(shape, gmpy2.mpfr(0), dtype=self.dtype)


def precision_text(precision: Precision) -> str:
    """Name a precision for a reader."""
    return precision if isinstance(precision, str) else f"{precision} digits"


def tenths(digits: float) -> float:
    """Round a count of digits to one decimal, which is all that it means."""
    return round(float(digits), 1) + 0.0 if math.isfinite(digits) else float(digits)


def to_mpfr(ball: arb) -> Any:
    """Round a ball's midpoint to gmpy2's current precision."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    return (gmpy2.mul_2exp if exponent > 0 else gmpy2.div_2exp)(gmpy2.mpfr(mantissa), abs(exponent))


def mpfr_to_mpmath(number: Any) -> Any:
    """Return an MPFR number as an `mpmath.mpf`, with no rounding."""
    if not gmpy2.is_finite(number):
        return mpmath.mpf(float(number))
    mantissa, exponent = map(int, number.as_mantissa_exp())
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(mantissa, exponent))
