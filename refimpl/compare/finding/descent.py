"""Least squares over the space of solutions, by Gauss–Newton steps within a trust region.

A step is taken in the coordinates of a `Chart`, which are smooth where zeros coincide, and its
Jacobian is the linear response ∂ρ/∂p. The chart is made anew after every step, as zeros meet and
part. That is why SciPy's least squares, which keep one set of coordinates, do not serve.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from refimpl.compare.finding.observations import Observations
from refimpl.linearised.configuration import Configuration
from refimpl.linearised.sampled import Array

MOST_STEPS = 100

_LONGEST_STEP = 4.0
#: Within this distance, a vortex changes |φ|² by a tenth.
_IN_SIGHT = 3


@dataclass(frozen=True, eq=False)
class Guess:
    """A solution, set against the observations."""

    state: Configuration
    observations: Observations

    @cached_property
    def misfit(self) -> Array:
        """The solution's field less the values."""
        return self.observations.misfit(self.state.torus, self.state.density)

    @property
    def cost(self) -> float:
        """The sum of the squared misfits."""
        return float(self.misfit @ self.misfit)

    @property
    def error(self) -> float:
        """The largest misfit."""
        return float(abs(self.misfit).max())

    @cached_property
    def jacobian(self) -> Array:
        """The misfit's derivatives, with a column for Re p_1, for Im p_1, and so on."""
        changes = self.observations.change(self.state.torus, self.state.responses)
        return np.asarray(np.ascontiguousarray(2 * changes.conj().T).view(float))

    @cached_property
    def hidden(self) -> Array:
        """The distances to the data of those zeros whose effect on it is lost in the misfit."""
        torus = self.state.torus
        points = torus.point(self.observations.u, self.observations.v)
        gaps = np.array([abs(torus.nearest_image(points - z)).min() for z in self.state.zeros])
        return np.asarray(gaps[(gaps > _IN_SIGHT) & (np.exp(-gaps) < 30 * self.error + 1e-11)])

    @property
    def has_fled(self) -> bool:
        """Whether a zero is leaving the data, as one too many does. It would go on for ever."""
        return bool((self.hidden > 2 * _IN_SIGHT).any())

    def misfit_at(self, zeros: Array) -> Array:
        """Predict the misfit for nearby zeros, given in the same order."""
        chart = self.state.chart
        step = chart.coordinates(zeros) - self.state.coordinates
        return np.asarray(self.misfit + self.jacobian @ step.view(float))


def descend(guess: Guess, gain: float, noise: float) -> tuple[Guess, bool]:
    """Return the best guess found, and whether the search is over.

    It is if no step cuts the cost by the part `gain`, or moves the field by more than `noise`.
    """
    radius = 1.0
    for _ in range(MOST_STEPS):
        if guess.has_fled:
            return guess, True
        # The coefficient p_k of m zeros in one core is of the size m^(k/2).
        scales = np.empty(guess.state.torus.flux)
        for places in guess.state.chart.members:
            scales[places] = len(places) ** (np.arange(1, len(places) + 1) / 2)
        scaled = _bounded_step(guess.jacobian * scales.repeat(2), guess.misfit, radius)
        step, length = scaled * scales.repeat(2), float(np.linalg.norm(scaled))
        change = guess.jacobian @ step
        promised = -change @ (2 * guess.misfit + change)
        if promised <= gain * guess.cost or abs(change).max() <= noise:
            return guess, True
        moved = Guess(guess.state.moved(step.view(complex)), guess.observations)
        gained = guess.cost - moved.cost
        if gained < promised / 4:
            radius = length / 4
        elif gained > promised / 2:
            radius = min(max(radius, 2 * length), _LONGEST_STEP)
        if gained > 0:
            guess = moved
    return guess, False


def _bounded_step(jacobian: Array, misfit: Array, radius: float) -> Array:
    """Return the step of Levenberg and Marquardt, damped until it is within the radius."""
    left, sizes, right = np.linalg.svd(jacobian, full_matrices=False)
    pull = -sizes * (misfit @ left)
    damping = (1e-9 * sizes[0]) ** 2 + 1e-300
    while np.linalg.norm(step := pull / (sizes**2 + damping)) > radius:
        damping *= 2
    return np.asarray(step @ right)
