"""`metric`: one call for the metric at one area, in the plane, or as a series in ε."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, overload

from flint import acb, acb_mat, arb

from refimpl.errors import AccuracyError, InputError
from refimpl.fields.observables import integrals
from refimpl.fields.solution import readout_of
from refimpl.fields.solver import solve
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.moduli.curvature import gaussian_curvature
from refimpl.moduli.form import Background, require_room
from refimpl.moduli.hermitian import Hermitian
from refimpl.moduli.results import Metric, MetricSeries
from refimpl.moduli.tangents import Tangents, along_coefficients, along_zeros
from refimpl.plane_fields.embedding import embed, margin_for, plane_offsets
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Bound, Problem, Real, RealLike, Value, require_problem
from refimpl.progress import meter
from refimpl.spectral import Lattice

MAX_METRIC_FLUX = 64
MAX_METRIC_ORDER = 200
#: Leaves the solution room for its further digits.
MAX_METRIC_DIGITS = MAX_DIGITS // 2

_ATTEMPTS = 5
# The second torus of the plane has this much more margin, which cuts its error by about exp(−3).
_MORE_MARGIN = 1.5


@overload
def metric(
    problem: Problem, *, order: int, digits: int = 16, progress: bool = False
) -> MetricSeries: ...


@overload
def metric(
    problem: Problem,
    epsilon: RealLike | None = None,
    digits: int = 16,
    *,
    area: RealLike | None = None,
    plane: bool = False,
    progress: bool = False,
) -> Metric: ...


@overload
def metric(
    problem: Problem,
    epsilon: RealLike | None = None,
    digits: int = 16,
    *,
    area: RealLike | None = None,
    order: int | None = None,
    plane: bool = False,
    progress: bool = False,
) -> Metric | MetricSeries: ...


def metric(
    problem: Problem,
    epsilon: RealLike | None = None,
    digits: int = 16,
    *,
    area: RealLike | None = None,
    order: int | None = None,
    plane: bool = False,
    progress: bool = False,
) -> Metric | MetricSeries:
    """Return the metric on the space of solutions, whose geodesics slow vortices follow.

    Parameters
    ----------
    problem : Problem
        The torus and the zeros, with a flux of at most 64.
    epsilon, area : number, optional
        The size of the torus.
    digits : int
        Every value is to be within 10^-digits. On a torus that is proved.
    order : int, optional
        In place of a size: give the series in ε, from order 0 to this one, which is at most 200.
    plane : bool
        In place of a size: put the zeros in the plane, at the problem's offsets. The errors are
        then estimated, from two large tori.
    progress : bool
        Show progress bars on standard error.

    Returns
    -------
    Metric or MetricSeries
        The second if an order is given.

    Raises
    ------
    InputError
        Unless just one of `epsilon`, `area`, `order` and `plane` is given.
    LimitError
        If the request is past a limit, or would not fit in memory.

    Examples
    --------
    >>> pair = Problem(zeros=[(0.21, 0.33), (0.61, 0.52)], aspect=1.25, angle=70)
    >>> print(metric(pair, 0.6, digits=20).g[0, 1].real.re)
    0.39106530343703051813
    >>> print(metric(pair, order=2, digits=10).g[0][0, 1].real.re)  # π/2
    1.5707963268
    """
    require_problem(problem)
    whole_number("the flux of a metric", problem.flux, 1, MAX_METRIC_FLUX)
    digits = whole_number("digits", digits, 1, MAX_METRIC_DIGITS)
    sized = epsilon is not None or area is not None
    if sized + (order is not None) + bool(plane) > 1:
        raise InputError(
            "a size (epsilon or the area), an order and the plane each ask for a different metric: "
            "give only one of them"
        )
    if order is not None:
        return _series(problem, whole_number("order", order, 0, MAX_METRIC_ORDER), digits, progress)
    if plane:
        return _in_the_plane(problem, digits, progress).rounded(problem, None, digits)
    if not sized and problem.area is None:
        raise InputError("the size is missing: give epsilon or the area, or an order, or the plane")
    exact = problem.epsilon(epsilon, area=area)
    return _on_torus(problem, exact, digits, progress).rounded(problem, exact, digits)


@dataclass(frozen=True)
class _Enclosures:
    """The balls of a `Metric`: g, then any metric in the c_s, and the scalars by name."""

    tangents: Tangents
    matrices: list[acb_mat]
    scalars: dict[str, arb]
    bound: Bound
    details: dict[str, Any]

    def balls(self) -> list[arb | acb]:
        return [*(x for matrix in self.matrices for x in matrix.entries()), *self.scalars.values()]

    def shortfall(self, digits: float) -> float:
        """Return the digits that the widest ball lacks. Rounding needs most of the last place."""
        if not all(ball.is_finite() for ball in self.balls()):
            return math.inf
        with working_precision(64):
            widest = max(ball.rad() for ball in self.balls()) + arb(10) ** -(digits + 9)
            return float(widest.log_base(10)) + digits + 0.8

    def rounded(self, problem: Problem, epsilon: Real | None, digits: int) -> Metric:
        def value(name: str, bound: Bound) -> Value:
            return Value.from_ball(self.scalars[name], digits, bound)

        # Only what is written in the zeros depends on how they are grouped.
        others: Bound = "estimated" if epsilon is None else "proved"
        g, *rest = self.matrices
        return Metric(
            problem,
            digits,
            self.bound,
            self.tangents.coordinates,
            _found_zeros(problem, self.tangents, digits),
            self.details,
            epsilon,
            g=Hermitian.rounded(g, digits, self.bound),
            g_coefficients=Hermitian.rounded(rest[0], digits, others) if rest else None,
            potential=value("potential", others),
            volume_element=value("volume_element", self.bound),
            curvature=value("curvature", others) if "curvature" in self.scalars else None,
        )


def _found_zeros(
    problem: Problem, tangents: Tangents, digits: int
) -> tuple[tuple[Value, Value], ...] | None:
    if problem.coefficients is None:
        return None
    return tuple(
        (Value.from_ball(u, digits), Value.from_ball(v, digits)) for u, v in tangents.places
    )


def _on_torus(problem: Problem, epsilon: Real, digits: int, progress: bool) -> _Enclosures:
    """Enclose everything, from a solution with as many digits as that takes."""
    lattice = Lattice.reduced(problem.at(epsilon), epsilon)
    # The determinant is about π^q. The curvature is about 1/ε, and its proof is less sharp.
    extra = max(0.35 * problem.flux - 1.1, 0)
    if problem.flux == 2:
        with working_precision(64):
            extra = float(((lattice.area() / 15) ** 2.5 / epsilon.ball()).log_base(10))
    shortfall = math.inf
    for _ in range(_ATTEMPTS):
        require_room(lattice, digits + extra)
        found = _enclose(lattice, min(digits + math.ceil(extra), MAX_DIGITS), progress)
        previous, shortfall = shortfall, found.shortfall(digits)
        if shortfall <= 0:
            return found
        if previous <= shortfall < math.inf:
            break
        extra += 1 + (shortfall if shortfall < math.inf else digits + extra)
    raise AccuracyError(
        f"the metric is still {shortfall:.1f} digits short of the {digits} asked: ask for fewer "
        "digits, or a less thin torus"
    )


def _enclose(lattice: Lattice, digits: int, progress: bool) -> _Enclosures:
    problem, flux = lattice.problem, lattice.problem.flux
    readout = readout_of(solve(problem, lattice.epsilon, digits, progress=progress))
    background = Background(readout)
    with (
        background.grid.precision(),
        meter(progress, 1 + bool(problem.coefficients), "Metric") as advance,
    ):
        tangents, error = along_zeros(lattice), arb(10) ** -(digits + 2) / flux**2
        bases = [tangents, along_coefficients(problem)] if problem.coefficients else [tangents]
        matrices = [background.relative_metric(basis, error, advance) for basis in bases]
        matrices[0] += tangents.translation()
        # B = (1 − ρ)/2, the mean of ρ is ε, and that of ρ² is ε² times Abrikosov's ratio.
        ratio = integrals(readout.candidate, readout.proof)["abrikosov"]
        epsilon = lattice.epsilon.ball()
        scalars = {
            "potential": lattice.area() * (1 - 2 * epsilon + epsilon * epsilon * ratio) / 8,
            "volume_element": matrices[0].det().real,
        }
        if flux == 2:
            scalars["curvature"] = gaussian_curvature(background, tangents)
    details = {"grid": list(background.grid.sizes), "working_digits": digits}
    return _Enclosures(tangents, matrices, scalars, tangents.bound, details)


def _in_the_plane(problem: Problem, digits: int, progress: bool) -> _Enclosures:
    """Take the larger of two tori, and widen each ball by its distance from the smaller one's."""
    offsets = plane_offsets(problem)

    def on_torus(margin: float) -> _Enclosures:
        torus = embed(offsets, margin)
        found = _on_torus(
            torus.problem, torus.problem.epsilon(area=torus.area), digits + 1, progress
        )
        return replace(
            found, bound="estimated", details=found.details | {"sides": list(torus.sides)}
        )

    margin = margin_for(problem.flux, digits + problem.flux / 2 - 1, near_cores=True)
    larger, smaller = on_torus(margin + _MORE_MARGIN), on_torus(margin)  # any refusal comes first
    for step in range(2, 2 + _ATTEMPTS):
        with working_precision(bits_for(digits + problem.flux) + 64):
            spreads = iter(
                [
                    arb(0, abs(a - b).upper())
                    for a, b in zip(larger.balls(), smaller.balls(), strict=True)
                ]
            )
            (g,), size = larger.matrices, problem.flux
            entries = [x + acb(1, 1) * next(spreads) for x in g.entries()]
            scalars = {name: x + next(spreads) for name, x in larger.scalars.items()}
            found = replace(larger, matrices=[acb_mat(size, size, entries)], scalars=scalars)
        if found.shortfall(digits - 0.2) <= 0:
            return found
        smaller, larger = larger, on_torus(margin + step * _MORE_MARGIN)
    raise AccuracyError(f"ever larger tori did not settle to {digits} digits: ask for fewer")


def _series(problem: Problem, order: int, digits: int, progress: bool) -> MetricSeries:
    from refimpl.moduli.expansion import expand

    tangents, (g, *rest), details = expand(Lattice.reduced(problem), order, digits, progress)
    return MetricSeries(
        problem,
        digits,
        tangents.bound,
        tangents.coordinates,
        _found_zeros(problem, tangents, digits),
        details,
        tuple(Hermitian.rounded(matrix, digits, tangents.bound) for matrix in g),
        tuple(Hermitian.rounded(matrix, digits, "proved") for matrix in rest[0]) if rest else None,
    )
