"""`geodesic`: slow vortices from given zeros and velocities, with an estimated error.

The centre of mass moves uniformly, and that part is added exactly. The rest is integrated twice,
side by side. The second run has a finer grid and steps a hundred times more accurate. It is the one
that is reported. Its error is the distance between the two, plus what a step of the first may miss:
where both take the same steps, as they do at the start, their difference cannot show that.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from refimpl import theta
from refimpl.errors import AccuracyError, InputError, LimitError
from refimpl.limits import whole_number
from refimpl.moduli.path import Geodesic
from refimpl.problem import Pair, Problem, Real, RealLike, as_complex, as_pair, require_problem
from refimpl.progress import Advance, meter
from refimpl.theta.determinant import multiplicities

if TYPE_CHECKING:
    from refimpl.moduli.flight import Flight, Snapshot

MAX_MOVING_FLUX = 32
#: The most that the time, multiplied by the greatest speed, may be.
MAX_DISTANCE = 10_000
MAX_SAMPLES = 100_000
TOLERANCES = ("1e-11", "1e-2")

_SCALES = ("1e-100", "1e100")
# The coarse run's steps are this much more accurate than the whole path must be, and so on.
_MARGIN = 100
_FINEST_STEP_ERROR = 1e-14
_ROUNDING = 4 * np.finfo(float).eps
_TINY = 1e-300


def geodesic(
    problem: Problem,
    epsilon: RealLike | None = None,
    velocities: Iterable[Any] | None = None,
    time: RealLike | None = None,
    *,
    area: RealLike | None = None,
    tolerance: RealLike = "1e-8",
    samples: int = 101,
    progress: bool = False,
) -> Geodesic:
    """Follow slow vortices along a geodesic of the moduli space, through any collision.

    Geodesics are the limit of slow motion at the critical coupling. Radiation and the shape modes
    are left out, so a solution of the field equations departs from them as the speed grows.

    Parameters
    ----------
    problem : Problem
        The torus and the zeros at time 0, with a flux of at most 32. Zeros given by their c_s
        come in the order of `refimpl.theta.zeros`.
    epsilon, area : number
        The size of the torus: give one of them.
    velocities : sequence of pairs
        One physical velocity (vx, vy) for each zero, or vx + i vy. Zeros that coincide need equal
        ones.
    time : number
        When to stop. Multiplied by the greatest speed, it may be at most 10000.
    tolerance : number
        The error allowed in each zero's position, in physical units, from 1e-11 to 1e-2. Where
        another zero is at a distance d < 1, the error may be 1/d times that.
    samples : int
        The number of equally spaced times to report, both ends included.
    progress : bool
        Show a progress bar on standard error.

    Returns
    -------
    Geodesic
        The path, its estimated error, and the drift of its energy and momentum.

    Raises
    ------
    InputError
        If the velocities do not suit the zeros, or the time is not positive.
    LimitError
        If the flux, the distance or the grid is past its limit.
    AccuracyError
        If the tolerance cannot be kept. The message says where the path stopped.

    Examples
    --------
    >>> pair = Problem(zeros=[(0.4, 0.5), (0.6, 0.5)])
    >>> path = geodesic(pair, 0.5, [(1, 0), (-1, 0)], 0.7, tolerance=1e-4)
    >>> path.zeros[-1, :, 0].round(4)  # after a head-on collision, both have u = 1/2
    array([0.5, 0.5])
    """
    require_problem(problem)
    exact = problem.epsilon(epsilon, area=area)
    whole_number("the flux of a geodesic", problem.flux, 1, MAX_MOVING_FLUX)
    samples = whole_number("samples", samples, 2, MAX_SAMPLES)
    allowed = _within("the tolerance", tolerance, *TOLERANCES)
    zeros = _starting_zeros(problem.at(exact))
    given = _read_velocities(velocities, zeros)
    times = np.linspace(0, _read_time(time, given), samples)
    step_error = allowed / _MARGIN
    while True:
        try:
            with meter(progress, samples - 1, "Geodesic") as advance:
                return _Runs(problem, exact, zeros, given, step_error).path(times, allowed, advance)
        except AccuracyError:
            if step_error <= _MARGIN * _FINEST_STEP_ERROR:
                raise
            step_error = max(step_error / _MARGIN, _MARGIN * _FINEST_STEP_ERROR)


def _starting_zeros(problem: Problem) -> tuple[Pair, ...]:
    if problem.zeros is not None:
        return problem.zeros
    return tuple((Real(u.re), Real(v.re)) for u, v in theta.zeros(problem, 30))


def _within(name: str, number: RealLike, least: str, most: str) -> float:
    value = Real(number)
    if value.sign() <= 0:
        raise InputError(f"{name} must be positive, not {value}")
    if not float(least) <= float(value) <= float(most):
        raise LimitError(f"{name} {float(value):g} is past the limit: give {least} to {most}")
    return float(value)


def _read_velocities(velocities: Iterable[Any] | None, zeros: tuple[Pair, ...]) -> NDArray[Any]:
    if isinstance(velocities, str) or not isinstance(velocities, Iterable):
        raise InputError("the velocities must be a list of pairs, such as [(1, 0), (-1, 0)]")
    # Text must have both parts, as a lone number is more likely a slip than a motion along x.
    pairs = [
        (as_pair if isinstance(velocity, str) else as_complex)(velocity, "each velocity")
        for velocity in velocities
    ]
    if len(pairs) != len(zeros):
        raise InputError(
            f"flux {len(zeros)} needs one velocity for each zero, but the velocities number "
            f"{len(pairs)}: give 0,0 for a zero at rest"
        )
    given = np.array([complex(float(x), float(y)) for x, y in pairs])
    if given.any():
        _within("the greatest speed", min(float(abs(given).max()), 1e300), *_SCALES)
    for s, zero in enumerate(zeros):
        r = _first_alike(zeros, zero)
        if given[r] != given[s]:
            raise InputError(
                f"zeros {r} and {s} coincide, but their velocities differ. Zeros leave a "
                "collision infinitely fast: give them equal velocities, or start them apart"
            )
    return given


def _first_alike(zeros: tuple[Pair, ...], zero: Pair) -> int:
    """Return the first place in the list that holds the same point of the torus."""
    return next(r for r, other in enumerate(zeros) if len(multiplicities([other, zero])) == 1)


def _read_time(time: RealLike | None, velocities: NDArray[Any]) -> float:
    if time is None:
        raise InputError("the time is missing: say how long to follow the vortices")
    if Real(time).sign() < 0:
        raise InputError(f"the time {Real(time)} is negative: to go back, reverse the velocities")
    end = _within("the time", time, *_SCALES)
    if (distance := end * abs(velocities).max()) > MAX_DISTANCE:
        raise LimitError(
            f"the time multiplied by the greatest speed is {distance:.6g}, past the limit of "
            f"{MAX_DISTANCE}: give a shorter time"
        )
    return end


class _Runs:
    """The coarse and the fine integration of one path."""

    def __init__(
        self,
        problem: Problem,
        epsilon: Real,
        zeros: tuple[Pair, ...],
        velocities: NDArray[Any],
        step_error: float,
    ) -> None:
        from refimpl.linearised.sampled import SampledTorus
        from refimpl.moduli.flight import Flight, Snapshot

        self.problem, self.epsilon, self.velocities = problem, epsilon, velocities
        errors = step_error, max(step_error / _MARGIN, _FINEST_STEP_ERROR)
        # The metric's integrals have twice the digits of the grid.
        tori = [SampledTorus(problem, epsilon, -math.log10(error) / 2) for error in errors]
        self.torus, self.unseen = tori[1], _MARGIN * errors[1]
        self.cells = np.array([[math.floor(float(x)) for x in zero] for zero in zeros])
        inside = [
            [float(x - int(whole)) for x, whole in zip(zero, cell, strict=True)]
            for zero, cell in zip(zeros, self.cells, strict=True)
        ]
        relative = velocities - velocities[0]
        self.drift = velocities[0] + relative.mean()
        self.start = Snapshot(self.torus.point(*np.transpose(inside)), relative - relative.mean())
        self.given = np.array(zeros, float)
        # The coarse run starts a rounding error away, so the difference shows what that costs too.
        kinds = np.array([_first_alike(zeros, zero) for zero in zeros])
        jitter = _ROUNDING * sum(map(abs, self.torus.periods)) * np.exp(2.4j * kinds)
        starts = Snapshot(self.start.zeros + jitter, self.start.velocities), self.start
        self.flights: list[Flight] = list(map(Flight, tori, starts, errors))

    def path(self, times: NDArray[Any], tolerance: float, advance: Advance) -> Geodesic:
        """Integrate, for as long as the two runs agree within the tolerance."""
        states, errors, (coarse, fine) = [self.start], [(0.0, 0.0)], self.flights
        try:
            runs = (run.through(times[1:]) for run in self.flights)
            for time, rough, state in zip(times[1:], *runs, strict=True):
                unseen = self.unseen * min(fine.speed * time, 1)
                errors.append(self._errors(rough, state, unseen, tolerance))
                states.append(state)
                advance(1)
        except AccuracyError as cause:
            reached = times[len(states) - 1]
            u, v = self._fractions(states[-1].zeros + reached * self.drift).T
            places = " ".join(f"({a:.6f}, {b:.6f})" for a, b in zip(u, v, strict=True))
            raise AccuracyError(
                f"the path keeps the tolerance {tolerance:g} only up to t = {reached:.6g}, where "
                f"it stopped with zeros at {places}. Beyond that {cause}: give a shorter time, "
                "a looser tolerance, or a less thin torus"
            ) from None
        points = np.array([state.zeros for state in states]) + times[:, None] * self.drift
        velocities = np.array([state.velocities for state in states]) + self.drift
        zeros = self._fractions(points)
        zeros[0], velocities[0] = self.given, self.velocities
        size = abs(zeros).max(axis=(1, 2)) * sum(map(abs, self.torus.periods))
        position_errors, velocity_errors = np.transpose(errors)
        energy = fine.energy + math.pi * self.problem.flux * abs(self.drift) ** 2 / 2
        momentum = math.pi * self.velocities.sum()
        return Geodesic(
            self.problem,
            self.epsilon,
            tolerance,
            times=times,
            zeros=zeros,
            velocities=np.stack([velocities.real, velocities.imag], -1),
            errors=position_errors + _ROUNDING * size,
            velocity_errors=velocity_errors + _ROUNDING * abs(velocities).max(axis=1),
            energy=float(energy),
            energy_drift=float(fine.energy_drift / energy) if energy else 0.0,
            momentum=(float(momentum.real), float(momentum.imag)),
            momentum_drift=fine.momentum_drift,
            details={"grid": list(self.torus.shape), "steps": coarse.steps + fine.steps},
        )

    def _fractions(self, points: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(np.stack(self.torus.fractions(points), -1) + self.cells)

    def _errors(
        self, rough: Snapshot, state: Snapshot, unseen: float, limit: float
    ) -> tuple[float, float]:
        """Estimate the errors of a position and of a velocity, if the runs share one of `unseen`.

        A head-on collision leaves it open which zero is which, so they are paired afresh.
        """
        from refimpl.moduli.flight import pairing_order

        zeros, flux = state.zeros, len(state.zeros)
        gaps = abs(self.torus.nearest_image(zeros[:, None] - rough.zeros))
        order = pairing_order(gaps)
        distances = gaps[np.arange(flux), order]
        spacings = abs(self.torus.nearest_image(zeros[:, None] - zeros)) + np.eye(flux)
        spacings = np.sort(np.minimum(spacings, 1), axis=1)
        if (distances * spacings.prod(axis=1)).max() + unseen > limit:
            raise AccuracyError("nearby paths have spread too far for double precision")
        shifts = _root_shifts(unseen, spacings)
        turns = shifts / np.maximum(spacings[:, 0], shifts + _TINY)
        slips = abs(state.velocities - rough.velocities[order])
        return (distances + shifts).max(), (slips + turns * abs(state.velocities).max()).max()


def _root_shifts(error: float, spacings: NDArray[Any]) -> NDArray[Any]:
    """Return how far each root of a polynomial moves, when its values change by `error`.

    Row r holds the distances from root r to the others, ascending, and a 1. If the shift x exceeds
    m − 1 of them, then x^m times the product of the rest is the error.
    """
    rest = np.cumprod(spacings[:, ::-1], axis=1)[:, ::-1] + _TINY
    return np.asarray(((error / rest) ** (1 / np.arange(1, len(rest) + 1))).min(axis=1))
