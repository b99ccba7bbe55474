"""What tells one solution from another: the zeros, the c_s, the centre of mass and v."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Literal

from flint import arb

from refimpl.errors import InputError
from refimpl.precision import refine
from refimpl.problem import Problem, Real, RealLike, Value, require_problem
from refimpl.problem.decimal_forms import decimal_of
from refimpl.theta.determinant import determinant_coefficients, is_whole, multiplicities
from refimpl.theta.functions import proved, require_fixed_chi, state_of, target_bits
from refimpl.theta.lowest_level import centre_shift, normalised
from refimpl.theta.roots import enclose_zeros


def zeros(problem: Problem, digits: int = 16) -> list[tuple[Value, Value]]:
    """Return the q zeros (u, v) of χ in [0, 1)², sorted, and repeated by their multiplicity.

    From the c_s they are found and then proved: the true zeros match them one to one, modulo the
    periods, each within the errors given.

    Parameters
    ----------
    problem : Problem
        The flux, the torus and the zeros. With offsets, pass `problem.at(epsilon)`.
    digits : int
        The error is proved to be at most 10^-digits.

    Returns
    -------
    list of (Value, Value)
        One pair (u, v) for each unit of flux.

    Raises
    ------
    InputError
        If the problem has offsets, or an argument cannot be understood.

    Examples
    --------
    >>> for u, v in zeros(Problem(coefficients=[1, "sqrt(2)-1"]), 12):
    ...     print(u.re, v.re)
    0.500000000000 0.500000000000
    0.500000000000 0.500000000000
    """
    require_fixed_chi(problem)
    bits, given = target_bits(digits), problem.zeros
    if given is None:
        balls = [part for zero in enclose_zeros(problem, bits) for part in zero]
    else:
        balls = refine(lambda: [part.ball() for zero in given for part in zero], bits, "the zeros")
    values = [_into_cell(Value.from_ball(ball, digits), digits) for ball in balls]
    pairs = zip(values[::2], values[1::2], strict=True)
    return sorted(pairs, key=lambda zero: (zero[0].re, zero[1].re))


def _into_cell(coordinate: Value, digits: int) -> Value:
    units = int(Fraction(coordinate.re) % 1 * 10**digits)
    return replace(coordinate, re=decimal_of(units, digits))


def coefficients(
    problem: Problem, digits: int = 16, *, method: Literal["product", "determinant"] = "product"
) -> list[Value]:
    """Return the c_s, scaled to unit length, of the state with its zeros moved back by `shift`.

    The `method` "product" expands the theta product in the η_s. "determinant" is the paper's
    formula, with rows of derivatives where zeros coincide. Both give the same values, phase
    included. A problem given by its c_s has them scaled and returned.

    Parameters
    ----------
    problem : Problem
        The flux, the torus and the zeros. With offsets, pass `problem.at(epsilon)`.
    digits : int
        The error is proved to be at most 10^-digits.
    method : {"product", "determinant"}
        Which formula to use.

    Returns
    -------
    list of Value
        The complex c_s, for s = 0 … q − 1.

    Raises
    ------
    InputError
        If the problem has offsets, or an argument cannot be understood.

    Examples
    --------
    >>> for c in coefficients(Problem(zeros=[(0.35, 0.5), (0.65, 0.5)]), 12):
    ...     print(c)
    0.971351118730 ± 1.4e-13
    0.237648909407 ± 2.3e-13
    """
    require_fixed_chi(problem)
    if method not in ("product", "determinant"):
        raise InputError(f"there is no method {method!r}: choose product or determinant")
    if method == "product" or problem.zeros is None:
        return proved(lambda: state_of(problem).coefficients, digits, "the c_s")
    counts = multiplicities(problem.zeros[:-1])
    return proved(lambda: normalised(determinant_coefficients(problem, counts)), digits, "the c_s")


def meets_centre_of_mass(problem: Problem) -> bool:
    """Say whether the zeros add up to q (½, ½) modulo the periods, so that v = 0.

    The answer is exact for rational zeros. For others, True means to 20000 decimals.

    Parameters
    ----------
    problem : Problem
        The flux, the torus and the zeros. With offsets, pass `problem.at(epsilon)`.

    Returns
    -------
    bool
        Whether the paper's condition (2.31) holds.

    Raises
    ------
    InputError
        If the problem has offsets, or an argument cannot be understood.

    Examples
    --------
    >>> meets_centre_of_mass(Problem(zeros=[(0.35, 0.5), (0.65, 0.5)]))
    True
    >>> meets_centre_of_mass(Problem(zeros=[(0.35, 0.5)]))
    False
    """
    require_fixed_chi(problem)
    if problem.zeros is None:
        return True
    centre = [Real(Fraction(problem.flux, 2))]
    return all(is_whole(axis, centre) for axis in zip(*problem.zeros, strict=True))


def shift(problem: Problem, digits: int = 16) -> tuple[Value, Value]:
    """Return the least (d_u, d_v) whose removal makes the zeros meet the centre-of-mass condition.

    Each part lies in [−1/2q, 1/2q).

    Parameters
    ----------
    problem : Problem
        The flux, the torus and the zeros. With offsets, pass `problem.at(epsilon)`.
    digits : int
        The error is proved to be at most 10^-digits.

    Returns
    -------
    (Value, Value)
        The shift, in fractions of the periods.

    Raises
    ------
    InputError
        If the problem has offsets, or an argument cannot be understood.

    Examples
    --------
    >>> [float(part) for part in shift(Problem(zeros=[(0.75, 0.5)]))]
    [0.25, 0.0]
    """
    require_fixed_chi(problem)
    du, dv = proved(lambda: centre_shift(problem), digits, "the shift")
    return du, dv


def constant_v(problem: Problem, epsilon: RealLike, digits: int = 16) -> tuple[Value, Value]:
    """Return the Cartesian parts (v1, v2) of the paper's constant v in the gauge potential.

    It is f (D2, −D1), where f = (1−ε)/2 and D = d_u e1 + d_v e2 is the `shift`. Adding 2π times a
    vector of the dual lattice is a change of gauge.

    Parameters
    ----------
    problem : Problem
        The flux, the torus and the zeros.
    epsilon : number or str
        1 − 4πq/area, between 0 and 1.
    digits : int
        The error is proved to be at most 10^-digits.

    Returns
    -------
    (Value, Value)
        The parts along x and y.

    Raises
    ------
    InputError
        If an argument cannot be understood.

    Examples
    --------
    >>> v1, v2 = constant_v(Problem(zeros=[(0.75, 0.5)]), 0.5, 12)
    >>> print(v2)
    -0.313328534329 ± 1.3e-13
    """
    require_problem(problem)
    placed, ((l1, _), (x2, y2)) = problem.at(epsilon), problem.periods(epsilon)
    field = (1 - Real(epsilon)) / 2

    def compute() -> list[arb]:
        (du, dv), f = centre_shift(placed), field.ball()
        return [f * dv * y2.ball(), -f * (du * l1.ball() + dv * x2.ball())]

    v1, v2 = proved(compute, digits, "v")
    return v1, v2
