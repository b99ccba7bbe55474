"""One matrix element, to any number of significant digits."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from flint import acb, arb

from refimpl.elements.displacement import Displacement, displacement
from refimpl.elements.radial import GUARD_BITS, radial
from refimpl.errors import AccuracyError, InputError
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.precision import bits_for, to_fraction, working_precision
from refimpl.problem import Problem, Value

MAX_INDEX = 100_000


def element(
    m: int,
    n: int,
    alpha: Any = None,
    digits: int = 16,
    *,
    problem: Problem | None = None,
    k: Sequence[int] | str | None = None,
    s: int = 0,
    s_prime: int | None = None,
) -> Value:
    """Return ⟨m|D(α)|n⟩, or ⟨m,s'|U(k)|n,s⟩, with a proved error of at most 10^-digits of its size.

    D(α) = exp(α a† − ᾱ a), where `alpha` is a real or complex number or a pair (re, im), exact as
    typed. U(k) = exp(2πi(k1 u + k2 v)) acts on the torus of `problem`, by default the unit-flux
    square. It vanishes unless s' = s + k1 modulo the flux, which is the default `s_prime`.

    Parameters
    ----------
    m, n : int
        The levels.
    alpha : complex, optional
        The displacement α, exact as typed.
    problem : Problem, optional
    k : (int, int), optional
        The mode of U(k), in place of `alpha`.
    digits : int
        Significant digits.
    s, s_prime : int
        The states within the levels n and m.

    Returns
    -------
    Value

    Raises
    ------
    InputError
        Unless exactly one of `alpha` and `k` is given.

    Examples
    --------
    >>> print(element(50, 50, 5, digits=20))
    0.0924667532998277185962 ± 4.1e-23
    >>> print(element(1, 1, 1))
    0 ± 0
    >>> print(element(0, 0, 100, digits=5))
    3.36969e-2172 ± 4.2e-2178
    >>> print(element(2, 1, k=(1, 1), digits=5))
    (0.231980 + 0.231980i) ± 7.3e-8
    """
    m, n = (
        whole_number("the index m", m, 0, MAX_INDEX),
        whole_number("the index n", n, 0, MAX_INDEX),
    )
    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    operator = displacement(alpha, problem, k)
    s = _sector("s", s, operator)
    if s_prime is not None and _sector("s'", s_prime, operator) != operator.target(s):
        return significant(acb(0), digits)
    return significant(enclosure(m, n, operator, bits_for(digits + 4), s), digits)


def enclosure(m: int, n: int, operator: Displacement, bits: int, sector: int = 0) -> acb:
    """Enclose an element with a relative radius near 2^-bits, or return an exact zero."""
    ball = radial(min(m, n), abs(m - n), operator, bits)
    with working_precision(bits + GUARD_BITS):
        return acb(0) if ball.is_zero() else operator.phase(m - n, sector) * ball


def _sector(name: str, sector: int, operator: Displacement) -> int:
    sector = whole_number(f"the index {name}", sector, 0, 10**9)
    if sector >= operator.flux:
        raise InputError(
            f"the index {name} = {sector} must be below the flux, which is {operator.flux}: "
            "it tells apart the states of one Landau level, for U(k)"
        )
    return sector


def significant(ball: acb, digits: int) -> Value:
    """Keep `digits` decimals after the leading digit, without ever forming a huge power of ten."""
    if ball.is_zero():
        return Value(Decimal(0), Decimal(0), Decimal(0))
    with working_precision(bits_for(digits) + GUARD_BITS):
        larger = abs(ball.real).max(abs(ball.imag))
        exponent = int(to_fraction(larger.log() / arb(10).log()) // 1)
        scaled = ball * arb(10) ** -exponent
        value = Value.from_ball(scaled, digits)
        if not arb(str(value.radius)) * arb(10) ** digits < abs(scaled):
            raise AccuracyError("too much cancels inside α itself: write it in a simpler form")
    parts = (value.re, value.im or Decimal(0), value.radius)
    re, im, radius = (_shifted(part, exponent) for part in parts)
    return Value(re, im, radius)


def _shifted(number: Decimal, places: int) -> Decimal:
    sign, figures, exponent = number.as_tuple()
    return Decimal((sign, figures, int(exponent) + places))
