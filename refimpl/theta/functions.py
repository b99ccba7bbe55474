"""χ, η and the transition functions at a point, and the modes of |χ|², as proved values."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, Literal

from flint import acb, arb

from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_COORDINATE, MAX_DIGITS, whole_number
from refimpl.precision import Ball, bits_for, current_bits, refine, working_precision
from refimpl.problem import Pair, Problem, Value, as_pair, require_problem
from refimpl.theta.lowest_level import (
    LowestLevel,
    basis_function,
    centre_shift,
    centred_zeros,
    expand_product,
    length,
    theta_product,
)


def require_fixed_chi(problem: Problem) -> None:
    """Refuse what is not a problem, and one whose χ changes with ε."""
    require_problem(problem)
    if problem.offsets is not None:
        raise InputError("with offsets, χ depends on ε: use problem.at(epsilon)")


def target_bits(digits: int) -> int:
    """Return the bits at which a ball's radius is negligible beside the rounding to `digits`."""
    return bits_for(whole_number("digits", digits, 1, MAX_DIGITS) + 3)


def proved(compute: Callable[[], Sequence[Ball]], digits: int, what: str) -> list[Value]:
    """Round the balls that `compute` gives, at a precision that puts them within 10^-digits."""
    return [Value.from_ball(ball, digits) for ball in refine(compute, target_bits(digits), what)]


@lru_cache(maxsize=16)
def _state_at(problem: Problem, bits: int) -> LowestLevel:
    with working_precision(bits):
        return LowestLevel.of(problem)


def state_of(problem: Problem) -> LowestLevel:
    """Return χ at the current precision. It is remembered, so that many points share the c_s."""
    return _state_at(problem, current_bits())


def _read_point(point: Any) -> Pair:
    pair = as_pair(point, "a point")
    if any(abs(float(part)) > MAX_COORDINATE for part in pair):
        raise LimitError(f"points are limited to ±{MAX_COORDINATE}: move it nearer the cell")
    return pair


def _require_writable_size(problem: Problem, v: float) -> None:
    """Refuse a point where η, which grows as exp(π q Im t v²), has too many digits to write."""
    with working_precision(64):
        size = math.pi * problem.flux * float(problem.modulus().imag) * v * v / math.log(10)
    if size > MAX_DIGITS:
        raise LimitError(
            f"η can be as large as 1e{size:.0f} there, past the limit of 1e{MAX_DIGITS}: "
            "take a point with smaller |v|, or use chi, which is bounded"
        )


def chi(
    problem: Problem, point: Any, digits: int = 16, *, form: Literal["sum", "product"] = "sum"
) -> Value:
    """Return χ at the point (u, v), scaled so that |χ|² has mean 1.

    The `form` "sum" adds up c_s η_s. The form "product" multiplies one theta function for each
    zero, and needs a problem given by its zeros. They are the same function, phase included.

    Parameters
    ----------
    problem : Problem
        The flux, the torus and the zeros. With offsets, pass `problem.at(epsilon)`.
    point : pair of numbers
        The exact point (u, v), in fractions of the periods.
    digits : int
        The error is proved to be at most 10^-digits.
    form : {"sum", "product"}
        Which formula to evaluate.

    Returns
    -------
    Value
        The complex value of χ.

    Raises
    ------
    InputError
        If the problem has offsets, or an argument cannot be understood.
    LimitError
        If the point is too far from the cell.

    Examples
    --------
    >>> print(chi(Problem(), (0, 0), 20))
    1.29199600748150393523 ± 5.0e-21
    """
    require_fixed_chi(problem)
    u, v = _read_point(point)
    if form not in ("sum", "product"):
        raise InputError(f"there is no form {form!r}: choose sum or product")
    if form == "sum":
        return proved(lambda: [state_of(problem).chi(u.ball(), v.ball())], digits, "χ")[0]
    if problem.zeros is None:
        raise InputError("the product needs the zeros: use the sum, or find them with zeros()")
    return proved(lambda: [_product(problem, u.ball(), v.ball())], digits, "χ")[0]


def _product(problem: Problem, u: arb, v: arb) -> acb:
    state, zeros = state_of(problem), centred_zeros(problem)
    product: acb = theta_product(state.modulus, zeros, state.centred(u, v))
    return state.gauge_factor(u, v) * product / _product_norm(problem, current_bits())


@lru_cache(maxsize=16)
def _product_norm(problem: Problem, bits: int) -> arb:
    with working_precision(bits):
        return length(expand_product(problem.modulus(), centred_zeros(problem)))


def eta(problem: Problem, point: Any, digits: int = 16) -> Value:
    """Return η = (2q Im t)^(1/4) Σ c_s η_s(z − d), the holomorphic factor of χ, at (u, v).

    Here t = e2/e1, z = u + t v, and d is the `shift`. When d is zero, χ = exp(iπ q v z) η.

    Parameters
    ----------
    problem : Problem
        The flux, the torus and the zeros. With offsets, pass `problem.at(epsilon)`.
    point : pair of numbers
        The exact point (u, v), in fractions of the periods.
    digits : int
        The error is proved to be at most 10^-digits.

    Returns
    -------
    Value
        The complex value of η.

    Raises
    ------
    InputError
        If the problem has offsets, or an argument cannot be understood.
    LimitError
        If the point is too far from the cell.

    Examples
    --------
    >>> eta(Problem(), ("1/2", "1/2")).contains(0)
    True
    """
    require_fixed_chi(problem)
    u, v = _read_point(point)
    with working_precision(64):
        _require_writable_size(problem, float(v.ball() - centre_shift(problem)[1]))

    def compute() -> list[acb]:
        state = state_of(problem)
        scale = (2 * state.flux * state.modulus.imag).root(4)
        return [scale * state.combination(state.centred(u.ball(), v.ball()))]

    return proved(compute, digits, "η")[0]


def eta_s(problem: Problem, s: int, point: Any, digits: int = 16) -> Value:
    """Return the basis function η_s = Σ_{p ≡ s mod q} exp(iπ t p²/q + 2πi p z) at (u, v).

    It depends on the problem's flux and shape alone.

    Parameters
    ----------
    problem : Problem
        Only its flux and its shape are used.
    s : int
        Which function, from 0 to q − 1.
    point : pair of numbers
        The exact point (u, v), in fractions of the periods.
    digits : int
        The error is proved to be at most 10^-digits.

    Returns
    -------
    Value
        The complex value of η_s.

    Raises
    ------
    InputError
        If an argument cannot be understood.
    LimitError
        If the point is too far from the cell.

    Examples
    --------
    >>> eta_s(Problem(2), 0, ("1/4", "1/2"), 20).contains(0)
    True
    """
    require_problem(problem)
    s, (u, v) = whole_number("s", s, 0, problem.flux - 1), _read_point(point)
    _require_writable_size(problem, float(v))

    def compute() -> list[acb]:
        modulus = problem.modulus()
        return [basis_function(problem.flux, modulus, s, u.ball() + modulus * v.ball())]

    return proved(compute, digits, "η_s")[0]


def transition(problem: Problem, period: int, point: Any, digits: int = 16) -> Value:
    """Return Ω_i at (u, v) for the `period` i = 1 or 2, so that χ(x + e_i) = Ω_i(x) χ(x).

    Ω_1 = exp(iπ q v) and Ω_2 = exp(−iπ q u).

    Parameters
    ----------
    problem : Problem
        Only its flux is used.
    period : {1, 2}
        The period along which χ is moved.
    point : pair of numbers
        The exact point (u, v), in fractions of the periods.
    digits : int
        The error is proved to be at most 10^-digits.

    Returns
    -------
    Value
        A complex number of modulus 1.

    Raises
    ------
    InputError
        If an argument cannot be understood.
    LimitError
        If the point is too far from the cell.

    Examples
    --------
    >>> complex(transition(Problem(), 1, (0, "1/2")))
    1j
    """
    require_problem(problem)
    period, (u, v) = whole_number("period", period, 1, 2), _read_point(point)
    angle = (v if period == 1 else -u) * problem.flux
    return proved(lambda: [acb(angle.ball()).exp_pi_i()], digits, "Ω")[0]


def density_mode(problem: Problem, n1: int, n2: int, digits: int = 16) -> Value:
    """Return the coefficient of exp(2πi (n1 u + n2 v)) in |χ|², from its closed form in the c_s.

    Parameters
    ----------
    problem : Problem
        The flux, the torus and the zeros. With offsets, pass `problem.at(epsilon)`.
    n1, n2 : int
        The mode.
    digits : int
        The error is proved to be at most 10^-digits.

    Returns
    -------
    Value
        The complex coefficient, which is the paper's (2.37).

    Raises
    ------
    InputError
        If the problem has offsets, or an argument cannot be understood.

    Examples
    --------
    >>> print(density_mode(Problem(), 1, 1, 20))
    -0.04321391826377224977 ± 4.5e-21
    """
    require_fixed_chi(problem)
    mode = (whole_number("n1", n1, -(10**9), 10**9), whole_number("n2", n2, -(10**9), 10**9))
    return proved(lambda: [state_of(problem).density_mode(*mode)], digits, "|χ|²")[0]
