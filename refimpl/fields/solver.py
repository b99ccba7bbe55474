"""One call for the solution at one area, whichever method finds it.

A problem passes through four stages: plan, iterate, certify and read out.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from refimpl.errors import AccuracyError, InputError
from refimpl.fields.approximant import Approximant
from refimpl.fields.certificate import Certificate, certify
from refimpl.fields.newton import newton
from refimpl.fields.observables import integrals, proved_digits, working_bits
from refimpl.fields.plan import NewtonPlan, portion
from refimpl.fields.readout import Readout
from refimpl.fields.solution import Solution, restore
from refimpl.fields.torus import Torus
from refimpl.limits import MAX_DIGITS, MAX_ORDER, whole_number
from refimpl.precision import working_precision
from refimpl.problem import Problem, RealLike, Value, require_problem
from refimpl.problem.decimal_forms import error_text
from refimpl.progress import meter

METHODS = ("newton", "series")

_ATTEMPTS = 5


def solve(
    problem: Problem,
    epsilon: RealLike | None = None,
    digits: int = 16,
    *,
    area: RealLike | None = None,
    method: str = "newton",
    order: int | None = None,
    progress: bool = False,
) -> Solution:
    """Solve at `epsilon` = 1 − 4πq/area, or at `area`, with a proved error of at most 10^-digits.

    The method "newton" works for every 0 < ε < 1, and chooses its own grid. The method "series"
    sums the series in ε, to `order` if that is given, and raises `AccuracyError` where the sum
    misses the digits. The bound comes from the residual of the result, and holds at every point.

    Parameters
    ----------
    problem : Problem
        The flux, the shape of the torus and the zeros.
    epsilon : real number, optional
        ε, strictly between 0 and 1. Leave out both it and `area` if the problem's periods already
        fix the area.
    digits : int
        The decimals wanted of every quantity.
    area : real number, optional
        The area, above 4πq, in place of `epsilon`.
    method : {"newton", "series"}
        How the candidate is found. Both end in the same proof.
    order : int, optional
        The order at which the series is cut. By default it is the least that gives the digits.
    progress : bool
        Whether a long run shows a bar on standard error.

    Returns
    -------
    Solution
        The fields, which can be evaluated anywhere, and the quantities of the whole torus.

    Raises
    ------
    InputError
        If the area is missing or below Bradlow's bound, or the method is unknown.
    LimitError
        If the grid would not fit in memory.
    AccuracyError
        If the digits are not reached, as when the series diverges.

    Examples
    --------
    >>> print(solve(Problem(), "0.5", digits=30).N2.re)
    0.522049908876309465895693036118
    """
    require_problem(problem)
    exact = problem.epsilon(epsilon, area=area)
    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}: choose {' or '.join(METHODS)}")
    if order is not None and method != "series":
        raise InputError("an order belongs to the series method: choose it, or leave the order out")
    torus = Torus.of(problem, exact)
    details: dict[str, Any] = {}
    if method == "newton":
        candidate, proof = _by_newton(torus, digits, progress)
    else:
        from refimpl.fields.summation import summed

        order = None if order is None else whole_number("order", order, 1, MAX_ORDER)
        candidate, proof, details["order"] = summed(problem, torus, digits, order, progress)
    details |= {
        "grid": list(proof.grid),
        "working_bits": proof.bits,
        "residual": error_text(proof.residual),
        "distance": error_text(proof.distance),
    }
    return _read_out(problem, digits, method, candidate, proof, details)


def _by_newton(torus: Torus, digits: int, progress: bool) -> tuple[Approximant, Certificate]:
    """Return a candidate whose certificate proves every quantity to `digits` decimals."""
    with meter(progress, 1, "Plan") as advance:
        plan = NewtonPlan.make(torus, digits, advance)
    for _ in range(_ATTEMPTS):  # the first nearly always serves
        with meter(progress, plan.total_effort, "Newton") as advance:
            candidate, target = newton(plan, advance)
            proof = certify(candidate, target, portion(advance, plan.proof_effort))
        if proved_digits(candidate, proof) >= digits:
            return candidate, proof
        plan = plan.widened()
    raise AccuracyError(
        f"Newton's method stalled at an error of {proof.distance:e}: ask for fewer digits"
    )


def _read_out(
    problem: Problem,
    digits: int,
    method: str,
    candidate: Approximant,
    proof: Certificate,
    details: Mapping[str, Any],
) -> Solution:
    """Measure a certified candidate, and wrap it."""
    with working_precision(working_bits(candidate, digits)):
        balls = integrals(candidate, proof)
        values = {name: Value.from_ball(ball, digits) for name, ball in balls.items()}
    return restore(problem, method, Readout(candidate, proof, digits), values, details, ())
