"""The zeros that fit the data best, on a torus or in the plane."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy.sparse.csgraph import connected_components

from refimpl.compare.finding.descent import MOST_STEPS, Guess, descend
from refimpl.compare.finding.observations import Observations
from refimpl.compare.finding.start import Picture
from refimpl.errors import AccuracyError, InputError
from refimpl.linearised.configuration import Configuration
from refimpl.linearised.sampled import Array, SampledTorus
from refimpl.plane_fields.embedding import embed, margin_for
from refimpl.problem import Pair, Problem, Real

_SCOUTING_DIGITS = 4
_PICTURE_DIGITS = 8
_DIGITS = (8, 14)
_ROUNDING = 1e-13
_POINTS = 3000
_MOST_STARTS = 16
#: The starts that are tried, times the zeros and the points of the grid, stay below this.
_EFFORT = 200_000
_AGREEING_STARTS = 3


@dataclass(frozen=True)
class Fit:
    """The fitted `zeros`, as (u, v) or as (x, y), and the largest `error` at the points used.

    `hidden` counts the zeros that lie so far from every point that the data do not show them.
    That is where a fit puts a vortex that the data do not have.
    """

    zeros: tuple[Pair, ...]
    error: float
    hidden: int

    @property
    def is_exact(self) -> bool:
        """Whether the fit's own rounding could be all that is left."""
        return self.error < _ROUNDING


@dataclass(frozen=True, eq=False)
class Frame:
    """A torus with its observations. Its point (u, v) is the user's corner + (u, v) · sides."""

    torus: SampledTorus
    observations: Observations
    corner: complex = 0
    sides: tuple[int, int] | None = None

    def given(self, zeros: Array) -> Array:
        """Return the user's two coordinates of points x + iy, as the parts of complex numbers."""
        (u, v), (width, height) = self.torus.fractions(zeros), self.sides or (1, 1)
        return np.asarray(self.corner + width * (u % 1) + 1j * height * (v % 1))

    def placed(self, given: Array) -> Array:
        """Undo `given`."""
        shifted, (width, height) = given - self.corner, self.sides or (1, 1)
        return self.torus.point(shifted.real / width, shifted.imag / height)

    def picture(self) -> Picture:
        """Interpolate the observations."""
        return Picture(self.torus, self.observations, is_plane=self.sides is not None)


#: Gives the frame whose solutions are right to so many digits.
Frames = Callable[[float], Frame]


def on_torus(problem: Problem, epsilon: Real, observations: Observations) -> Frames:
    """Set observations on the torus of a problem, whose own zeros play no part."""
    _require_enough(observations.u % 1, observations.v % 1, problem.flux)

    def frame(digits: float) -> Frame:
        torus = SampledTorus(problem, epsilon, digits)
        return Frame(torus, observations.thinned(_POINTS + int(3 * torus.area)))

    return frame


def in_plane(flux: int, observations: Observations) -> Frames:
    """Set the observations around the cores on a large torus, whose images lie far from them."""
    signal = abs(observations.values - observations.vacuum)
    cores = observations.subset(signal >= signal.max() / 10)
    ends = [(math.floor(axis.min()), math.ceil(axis.max())) for axis in (cores.u, cores.v)]
    (left, right), (bottom, top) = ends
    beyond = np.maximum.reduce(
        [
            left - observations.u,
            observations.u - right,
            bottom - observations.v,
            observations.v - top,
        ]
    )
    near = observations.subset(beyond <= max(2, np.sort(beyond)[: 16 * flux][-1]))
    _require_enough(near.u, near.v, flux)
    near = near.thinned(_POINTS + 3 * (right - left) * (top - bottom))

    def frame(digits: float) -> Frame:
        corners = [(Real(left), Real(bottom)), (Real(right), Real(top))]
        cell = embed(corners, max(margin_for(flux, digits, near_cores=True), 4))
        width, height = cell.sides
        corner = complex(left + right - width, bottom + top - height) / 2
        problem = Problem(flux, aspect=cell.problem.aspect)
        torus = SampledTorus(problem, problem.epsilon(area=cell.area), digits)
        u, v = (near.u - corner.real) / width, (near.v - corner.imag) / height
        inside = (abs(u - 0.5) < 0.5) & (abs(v - 0.5) < 0.5)
        return Frame(torus, replace(near, u=u, v=v).subset(inside), corner, cell.sides)

    return frame


def _require_enough(u: Array, v: Array, flux: int) -> None:
    """With hardly more points than unknowns, a fit would match anything."""
    needed, distinct = 4 * flux + 2, np.unique(np.round(u + 1j * v, 9)).size
    if distinct < needed:
        raise InputError(
            f"fitting the zeros at flux {flux} takes at least {needed} distinct points, and there "
            f"are {distinct}: give more points, or give the zeros"
        )


def rough_fit(frames: Frames) -> Fit:
    """Fit quickly, from one start and to a few digits, to see whether a flux is plausible."""
    frame = frames(_SCOUTING_DIGITS)
    guess = _scouted(frame, _first_guess(frames, frame))
    return Fit(_written(frame, guess), guess.error, guess.hidden.size)


def fit_zeros(frames: Frames, tolerance: float) -> Fit:
    """Fit the zeros as closely as the data and double precision allow.

    Other starts are tried only while the misfit is large, or above the `tolerance`.
    """
    frame = frames(_SCOUTING_DIGITS)
    guess = _best_start(frames, frame, tolerance)
    size = _size(frame.observations, frame.torus.epsilon)
    for digits in _DIGITS:
        if guess.has_fled:
            break
        given, frame = frame.given(guess.state.zeros), frames(digits)
        start = Guess(Configuration.at(frame.torus, frame.placed(given)), frame.observations)
        guess, is_settled = descend(start, 1e-5, size * 10.0**-digits)
        if not is_settled:
            places = " ".join(
                f"({z.real:.6g}, {z.imag:.6g})" for z in frame.given(guess.state.zeros)
            )
            raise AccuracyError(
                f"the fit of the zeros did not converge in {MOST_STEPS} steps. It came within "
                f"{guess.error:.1e} of the data, with the zeros at {places}: check the flux, the "
                "area and the conventions, or give the zeros"
            )
        if guess.error > size * 10.0 ** (3 - digits):
            break
    return Fit(_written(frame, guess), guess.error, guess.hidden.size)


def _size(observations: Observations, epsilon: float) -> float:
    """Return the scale of the field, which is small near Bradlow's bound."""
    return min(float(np.ptp(observations.values)), epsilon) or epsilon


def _first_guess(frames: Frames, frame: Frame) -> Array:
    finer = frames(_PICTURE_DIGITS)
    return frame.placed(finer.given(finer.picture().zeros()))


def _scouted(frame: Frame, zeros: Array) -> Guess:
    noise = _size(frame.observations, frame.torus.epsilon) * 10.0**-_SCOUTING_DIGITS
    start = Guess(Configuration.at(frame.torus, zeros), frame.observations)
    return descend(start, 1e-3, noise)[0]


def _best_start(frames: Frames, frame: Frame, tolerance: float) -> Guess:
    """Descend from the first guess, then from others until enough of them agree on the best."""
    torus, random = frame.torus, np.random.default_rng(0)
    size = _size(frame.observations, torus.epsilon)
    good = min(max(tolerance, 2e-3 * size), 0.05 * size)
    best, agreeing = _scouted(frame, _first_guess(frames, frame)), 1
    for attempt in range(min(_MOST_STARTS, 1 + _EFFORT // (torus.flux * torus.symbol.size))):
        if best.error <= good or agreeing == _AGREEING_STARTS:
            break
        shaken = best.state.zeros + random.normal(0, 1.5, 2 * torus.flux).view(complex)
        places = random.integers(frame.observations.values.size, size=torus.flux)
        anywhere = torus.point(frame.observations.u[places], frame.observations.v[places])
        guess = _scouted(frame, shaken if attempt % 2 else anywhere)
        agreeing = (
            1 if guess.cost < 0.98 * best.cost else agreeing + (guess.cost < best.cost / 0.98)
        )
        best = min(best, guess, key=lambda each: each.cost)
    return best


def _written(frame: Frame, guess: Guess) -> tuple[Pair, ...]:
    """Write the zeros as simply as the data allow: coincident, and with few decimals."""
    torus, found = frame.torus, guess.state.zeros
    noise = (
        1e-14 * _size(frame.observations, torus.epsilon)
        + 1e-15 * abs(frame.observations.values).max()
    )

    def fits(zeros: Array) -> bool:
        misfit = guess.misfit_at(found + torus.nearest_image(zeros - found))
        return bool(
            abs(misfit).max() <= 1.01 * guess.error + noise
            and misfit @ misfit <= 1.02 * guess.cost + misfit.size * noise**2
        )

    given = frame.given(next(filter(fits, _merged(torus, found)), found))
    decimals = next((n for n in range(3, 16) if fits(frame.placed(np.round(given, n)))), 16)
    pairs = [
        [Fraction(repr(round(float(part), decimals))) for part in (z.real, z.imag)] for z in given
    ]
    if frame.sides is None:
        pairs = [[u % 1, v % 1] for u, v in pairs]
    return tuple((Real(first), Real(second)) for first, second in sorted(pairs))


def _merged(torus: SampledTorus, zeros: Array) -> Iterator[Array]:
    """Yield the zeros with each group of close ones at its mean, for ever smaller groups.

    An error δ in the data splits an m-fold zero by the m-th root of δ.
    """
    gaps = torus.nearest_image(zeros - zeros[:, None])
    for reach in 0.1 ** np.arange(1, 8):
        labels = connected_components(abs(gaps) < reach)[1]
        leader = (labels == labels[:, None]).argmax(axis=1)
        together = labels == labels[:, None]
        yield zeros[leader] + (gaps[leader] * together).sum(axis=1) / together.sum(axis=1)
