"""One call for the shape modes, on a torus or in the plane."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from itertools import count as counter
from typing import Any

from flint import arb

from refimpl.errors import InputError, LimitError
from refimpl.fluctuations.result import Vibrations
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.plane_fields.embedding import distinct, embed, plane_offsets
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Bound, Pair, Problem, Real, RealLike, Value, require_problem

MAX_COUNT = 100
DEFAULT_COUNT = 5
DEFAULT_DIGITS = 16
#: For separate vortices in the plane: the default, and the most that double precision gives.
SEPARATE_DIGITS, MAX_DOUBLE_DIGITS = 10, 12

_LEAST_SEPARATE_DIGITS = 8  # so that few states are left undecided


def vibrations(
    problem: Problem,
    epsilon: RealLike | None = None,
    digits: int | None = None,
    *,
    count: int | None = None,
    area: RealLike | None = None,
    plane: bool = False,
    progress: bool = False,
) -> Vibrations:
    """Return the frequencies of the shape modes, whose ω² are the eigenvalues of −Δ + |φ|².

    On a torus, and for coincident zeros in the plane, each value is proved, and so is that none is
    missed. For separate vortices in the plane the values and their number are estimated.

    Parameters
    ----------
    problem : Problem
        In the plane, give a flux alone, or the zeros as `offsets`.
    epsilon, area : real, optional
        The size of the torus: either of them.
    digits : int, optional
        The decimals wanted. The default is 16, or 10 for separate vortices in the plane.
    count : int, optional
        How many of the lowest eigenvalues to give on a torus: 5 by default, and at most 100.
    plane : bool
        Give every bound state in the plane, which has ω² < 1.
    progress : bool
        Show progress on standard error.

    Returns
    -------
    Vibrations

    Raises
    ------
    InputError
        If the arguments describe no torus, or give the plane an area or a count.
    LimitError
        If the request is past a limit, or would not fit in memory.
    AccuracyError
        If the digits, or the number of bound states, cannot be proved.

    Examples
    --------
    >>> print(vibrations(Problem(), plane=True, digits=20).omega2[0])
    0.77747281253922948042 ± 3.5e-21
    >>> [round(float(value), 4) for value in vibrations(Problem(), "0.5", count=3).omega2]
    [0.4789, 2.0079, 2.0646]
    """
    require_problem(problem)
    if digits is not None:
        digits = whole_number("digits", digits, 1, MAX_DIGITS)
    if not plane:
        count = whole_number("count", DEFAULT_COUNT if count is None else count, 1, MAX_COUNT)
        exact = problem.epsilon(epsilon, area=area)
        return _on_torus(problem, exact, count, digits or DEFAULT_DIGITS, progress)
    if epsilon is not None or area is not None:
        raise InputError("the plane has no ε or area: leave it out, or leave out --plane")
    if count is not None:
        raise InputError("in the plane every bound state is given: leave out the count")
    offsets = plane_offsets(problem)
    if is_radial(offsets):
        return _radial(Problem(offsets=offsets), digits or DEFAULT_DIGITS, progress)
    return _separate(offsets, digits or SEPARATE_DIGITS, progress)


def is_radial(offsets: Sequence[Pair]) -> bool:
    """Say whether all the zeros coincide."""
    return len(distinct(offsets)) == 1


def _on_torus(problem: Problem, epsilon: Real, count: int, digits: int, show: bool) -> Vibrations:
    from refimpl.fluctuations.periodic import lowest

    with working_precision(64):  # the lowest ω² is about ε, and its root magnifies its error
        faintness = -float(epsilon.ball().log_base(100))
    working = digits + math.ceil(min(faintness, digits + 1) + 0.5)
    balls, details = lowest(problem, epsilon, count, working, show)
    values = _rounded(balls, [digits] * count, "proved")
    return Vibrations(problem, epsilon, digits, *values, details=details)


def _radial(problem: Problem, digits: int, progress: bool) -> Vibrations:
    from refimpl.fluctuations.radial_states import bound_states

    states = bound_states(problem.flux, digits, progress)
    balls = [state.omega2 for state in states]
    values = _rounded(balls, [_decimals_below_one(ball, digits) for ball in balls], "proved")
    return Vibrations(problem, None, digits, *values, tuple(state.k for state in states))


def _decimals_below_one(ball: arb, digits: int) -> int:
    """Return the decimals, `digits` or more, at which a bound state is seen to be below 1."""
    with working_precision(64):
        return next(n for n in counter(digits) if (1 - ball) * 10**n > 1 or ball.rad() * 10**n > 1)


def _separate(offsets: Sequence[Pair], digits: int, progress: bool) -> Vibrations:
    from refimpl.fluctuations.separate import Landscape, spectrum

    if digits > MAX_DOUBLE_DIGITS:  # no state has κ > 1, so this refusal need not wait for them
        _wide_torus(offsets, 1, 1, digits)
    working = min(max(digits, _LEAST_SEPARATE_DIGITS), MAX_DOUBLE_DIGITS)
    found = spectrum(Landscape(offsets, working, progress), progress)
    with working_precision(128):
        pairs = zip(found.states, found.errors, strict=True)
        balls = [1 - arb(state.kappa) ** 2 + arb(0, error) for state, error in pairs]
    details: dict[str, Any] = {"grid": list(found.kernel.grid.shape)}
    if digits > MAX_DOUBLE_DIGITS:
        balls, details = _on_wide_torus(offsets, balls, digits, progress)
    if found.undecided:
        warnings.warn(
            f"{found.undecided} more state{'s' * (found.undecided > 1)} may be bound, but too near "
            "the continuum at ω² = 1 to decide",
            stacklevel=3,
        )
    values = _rounded(sorted(balls, key=arb.mid), [digits] * len(balls), "estimated")
    return Vibrations(
        Problem(offsets=offsets), None, digits, *values, None, found.undecided, details
    )


def _on_wide_torus(
    offsets: Sequence[Pair], rough: Sequence[arb], digits: int, progress: bool
) -> tuple[list[arb], dict[str, Any]]:
    """Go beyond double precision, on a torus across which even the weakest state dies out."""
    from refimpl.fluctuations.periodic import lowest

    kappa = math.sqrt(max(1 - float(max(ball.upper() for ball in rough)), 1e-12))
    problem, epsilon = _wide_torus(offsets, kappa, len(rough), digits)
    balls, details = lowest(problem, epsilon, len(rough), digits + 1, progress)
    with working_precision(bits_for(digits) + 64):
        return [ball + arb(0, arb(10) ** -(digits + 1)) for ball in balls], details


def _wide_torus(
    offsets: Sequence[Pair], kappa: float, count: int, digits: int
) -> tuple[Problem, Real]:
    """Return that torus and its ε, unless `count` modes on it would not fit in memory.

    A state falls as exp(−κr) outside the cores, so its images move it by about exp(−2κ margin).
    """
    from refimpl.fluctuations.periodic import require_room

    cell = embed(offsets, 2 * math.sqrt(len(offsets)) + (digits + 2) * math.log(10) / (2 * kappa))
    try:
        epsilon = cell.problem.epsilon(area=cell.area)
        require_room(cell.problem, epsilon, count, digits + 1)
    except LimitError:
        raise LimitError(
            f"the weakest state reaches so far that {digits} digits need a torus of side at least "
            f"{max(cell.sides)}, which does not fit in memory: ask for at most {MAX_DOUBLE_DIGITS}"
        ) from None
    return cell.problem, epsilon


def _rounded(
    balls: Sequence[arb], decimals: Sequence[int], bound: Bound
) -> tuple[tuple[Value, ...], tuple[Value, ...]]:
    """Return each ω² and each ω."""
    omega2, omega = [], []
    for ball, places in zip(balls, decimals, strict=True):
        with working_precision(2 * bits_for(places) + 128):
            omega2.append(Value.from_ball(ball, places, bound))
            low, high = (end.max(arb(0)).sqrt() for end in (ball.lower(), ball.upper()))
            omega.append(Value.from_ball(low.union(high), places, bound))
    return tuple(omega2), tuple(omega)
