"""One integration of the geodesic equation, in the frame of the centre of mass.

The state is (p, dp/dt) in a `ClusterChart`, where the equation is smooth even as zeros collide.
SciPy's Dormand–Prince method of order 8 takes the steps, and the chart is renewed between them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.integrate import DOP853
from scipy.optimize import linear_sum_assignment

from refimpl.errors import AccuracyError
from refimpl.linearised.charts import ClusterChart
from refimpl.linearised.configuration import Configuration
from refimpl.linearised.sampled import Array, SampledTorus

_LEAST_RELATIVE_TOLERANCE = 2.3e-14  # SciPy's
_FIRST_STEP = 0.05
_SHORTEST_STEP = 1e-5
_LONGEST_MOVE = 2


@dataclass(frozen=True)
class Snapshot:
    """The zeros and their velocities, as complex numbers."""

    zeros: Array
    velocities: Array


def pairing_order(distances: Array) -> Array:
    """Return the column for each row that makes the sum of the squared distances least."""
    return np.asarray(linear_sum_assignment(abs(distances) ** 2)[1])


class Flight:
    """The motion from `start`, with an error of about `tolerance` in each step.

    `energy` is the kinetic energy at the start. `energy_drift` and `momentum_drift` are the largest
    changes at the end of any step so far. Neither conservation law is imposed. `speed` is the
    largest dp/dt at the start.
    """

    def __init__(self, torus: SampledTorus, start: Snapshot, tolerance: float) -> None:
        self._torus, self._tolerance, self._zeros = torus, tolerance, start.zeros
        self._state = Configuration.at(torus, start.zeros)
        rates = self._state.chart.rates(start.zeros, start.velocities)
        # A geodesic is the same curve at any speed. Follow it at a speed of about one.
        self.speed = float(abs(rates).max())
        self._rates = rates / (self.speed or 1)
        self.energy = self._energy(self._rates)
        self.energy_drift = self.momentum_drift = 0.0
        self.steps = 0

    def through(self, times: Array) -> Iterator[Snapshot]:
        """Yield the state at each of these increasing, positive times."""
        if not self.speed:
            yield from (Snapshot(self._zeros, self._rates) for _ in times)
            return
        stops = list(times[::-1] * self.speed)
        stepper = self._stepper(0, stops[0], self._rates, _FIRST_STEP)
        while True:
            self._anchor = np.split(stepper.y, 2)[0]
            stepper.step()
            self.steps += 1
            if stepper.status == "failed" or (
                stepper.status == "running" and stepper.step_size < _SHORTEST_STEP
            ):
                raise AccuracyError("the steps of the integrator became too short")
            coordinates, rates = np.split(stepper.y, 2)
            state = self._solve(coordinates)
            self._watch(rates)
            between = stepper.dense_output() if stops[-1] < stepper.t else None
            while stops and stops[-1] <= stepper.t:
                stop = stops.pop()
                yield self._snapshot(between(stop) if between else stepper.y)
            if not stops:
                return
            self._snapshot(stepper.y)
            if self._needs_new_chart():
                self._state = Configuration.at(self._torus, self._zeros, state)
                rates = _carried_over(rates, state, self._state)
                stepper = self._stepper(stepper.t, stops[0], rates, stepper.step_size)

    def _stepper(self, start: float, end: float, rates: Array, step: float) -> DOP853:
        self._anchor = self._state.coordinates

        def derivative(_: float, state: Array) -> Array:
            coordinates, rates = np.split(state, 2)
            # A step that is too long can throw a stage far off. A nan makes SciPy shorten it.
            if not abs(coordinates - self._anchor).max() < 4 * _LONGEST_MOVE:
                return state * math.nan
            return np.concatenate([rates, self._solve(coordinates).acceleration(rates)])

        return DOP853(
            derivative,
            start,
            np.concatenate([self._state.coordinates, rates]),
            end,
            first_step=min(step, end - start),
            max_step=_LONGEST_MOVE / abs(rates).max(),
            atol=self._tolerance,
            rtol=_LEAST_RELATIVE_TOLERANCE,
        )

    def _solve(self, coordinates: Array) -> Configuration:
        if not np.array_equal(coordinates, self._state.coordinates):
            self._state = Configuration(self._torus, self._state.chart, coordinates, self._state)
        return self._state

    def _energy(self, rates: Array) -> float:
        return self._state.energy(rates) * self.speed**2

    def _watch(self, rates: Array) -> None:
        momentum = math.pi * self.speed * abs(self._state.chart.total_shift() @ rates)
        self.momentum_drift = max(self.momentum_drift, float(momentum))
        self.energy_drift = max(self.energy_drift, abs(self._energy(rates) - self.energy))

    def _snapshot(self, state: Array) -> Snapshot:
        """Read the zeros off a state, and give each the place of the nearest one before."""
        chart, (coordinates, rates) = self._state.chart, np.split(state, 2)
        joined, zeros = chart.zeros(coordinates) + chart.images, self._zeros + chart.images
        for places in chart.members:
            found = joined[places]
            zeros[places] = found[pairing_order(zeros[places, None] - found)]
        self._zeros = zeros - chart.images
        velocities = chart.velocities(self._zeros, rates)
        for places in chart.members:
            coincident = places[~np.isfinite(velocities[places])]
            velocities[coincident] = -chart.unit * rates[places[0]] / len(places)
        return Snapshot(self._zeros, self.speed * velocities)

    def _needs_new_chart(self) -> bool:
        """Say whether the clusters have changed, or one has moved a unit from its centre."""
        old, new = self._state.chart, ClusterChart.about(self._torus, self._zeros)
        return (
            [list(places) for places in old.members] != [list(places) for places in new.members]
            or abs(old.images - new.images).max() > old.unit
            or abs(np.subtract(old.centres, new.centres)).max() > old.unit
        )


def _carried_over(rates: Array, old: Configuration, new: Configuration) -> Array:
    """Return the dp/dt in a new chart that changes |φ|² in the same way.

    The zeros' own velocities would not do for this: they are infinite at a collision.
    """
    columns = new.responses.reshape(len(rates), -1).T
    sizes = np.linalg.norm(columns, axis=0)
    change = np.tensordot(rates, old.responses, 1).ravel()
    return np.asarray(np.linalg.lstsq(columns / sizes, change)[0] / sizes)
