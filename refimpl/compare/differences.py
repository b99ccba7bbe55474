"""The error at each point in double precision, and how far rounding leaves it in doubt."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from refimpl.compare import lattices, placement
from refimpl.compare.conventions import UNSCALED, Conventions
from refimpl.compare.placement import Reals
from refimpl.compare.reference import Reference
from refimpl.compare.samples import Samples
from refimpl.compare.shown_digits import root_mean_square
from refimpl.compare.winding import winding
from refimpl.errors import LimitError
from refimpl.limits import MAX_COORDINATE

Index = tuple[int, ...]
Mask = NDArray[np.bool_]

_ROUNDING = 2.0**-53
_LOG_OF_ZERO = math.log(math.ulp(0.0))  # stands for −∞, so that an error stays finite
_LARGEST = 1e300
_NEAR_A_ZERO = -4.0
_RESOLVED = 10


class Comparison(NamedTuple):
    """The data's number and the reference's, whose difference is uncertain by `slack`."""

    value: Fraction
    expected: Fraction
    slack: Fraction

    @property
    def error(self) -> Fraction:
        """The distance between the two."""
        return abs(self.value - self.expected)


@dataclass(frozen=True, eq=False)
class Measurement:
    """`errors` are `values` less `expected`, each uncertain by its `slack`.

    The points in `exact` were done again with a proved reference, and the arrays only mirror them.
    At the points `on_zeros`, Taubes' u was compared as exp(u). A site of a lattice shows the worst
    of its invariants, and `parts` has the largest error of each.
    """

    samples: Samples
    conventions: Conventions
    u: Reals
    v: Reals
    values: Reals
    expected: Reals
    errors: Reals
    slack: Reals
    on_zeros: Mask
    windings: tuple[int, int] | None
    exact: Mapping[Index, Comparison] = field(default_factory=dict)
    parts: Mapping[str, float] = field(default_factory=dict)

    def at(self, index: Index) -> Comparison:
        """Return the comparison at one point."""
        rounded = (array[index] for array in (self.values, self.expected, self.slack))
        return self.exact.get(index) or Comparison(*map(Fraction, rounded))

    def _greatest(self, rounded: Reals, key: Callable[[Comparison], Fraction]) -> Index:
        """Return the index at which a quantity, given in both precisions, is greatest."""
        top = tuple(map(int, np.unravel_index(rounded.argmax(), rounded.shape)))
        return max([top, *self.exact], key=lambda index: key(self.at(index)))

    @cached_property
    def worst(self) -> Index:
        """The index of the largest error."""
        return self._greatest(abs(self.errors), lambda point: point.error)

    @property
    def max_error(self) -> Fraction:
        """The largest error, as measured."""
        return self.at(self.worst).error

    @property
    def rms_error(self) -> Fraction:
        """The root of the mean squared error."""
        if self.is_exact:
            return root_mean_square([point.error for point in self.exact.values()])
        return root_mean_square(abs(self.errors))

    @cached_property
    def ceiling(self) -> Fraction:
        """The most that the largest error can be."""
        top = self.at(self._greatest(abs(self.errors) + self.slack, lambda p: p.error + p.slack))
        return top.error + top.slack

    @property
    def max_slack(self) -> Fraction:
        """The reference's own error."""
        return self.at(self._greatest(self.slack, lambda point: point.slack)).slack

    @property
    def is_exact(self) -> bool:
        """Whether every point was done with a proved reference."""
        return len(self.exact) == self.samples.size

    @property
    def is_resolved(self) -> bool:
        """Whether the largest error is the data's, and not the reference's."""
        return bool((abs(self.errors) > _RESOLVED * self.slack).any())

    @property
    def winds_wrongly(self) -> bool:
        """Whether the phase of φ is smooth, and counts other vortices than the reference's."""
        return self.windings is not None and self.windings[0] != self.windings[1]

    def verdicts(self, tolerance: Fraction) -> tuple[Mask, Mask]:
        """Say which points meet the tolerance, and which miss it. The rest are in doubt."""
        met = abs(self.errors) + self.slack <= float(tolerance)
        missed = abs(self.errors) - self.slack > float(tolerance)
        for index, point in self.exact.items():
            met[index] = point.error + point.slack <= tolerance
            missed[index] = not met[index]
        return met, missed


def measure(reference: Reference, samples: Samples, conventions: Conventions) -> Measurement:
    """Compare in double precision."""
    with np.errstate(over="ignore", invalid="ignore"):
        u, v = placement.points(samples, conventions, reference.periods)
    reach = max(abs(u).max(), abs(v).max())
    if not reach < MAX_COORDINATE:
        raise LimitError(
            f"{samples.name} has points past ±{MAX_COORDINATE} periods: move them nearer the cell"
        )
    if samples.links:
        return _on_lattice(reference, samples, conventions, u, v)
    drift = _drift(reach, conventions, reference)
    name, given = samples.quantity.name, samples.values
    values = _scaled(given.doubles, conventions)
    source = "phi" if name == "absphi" else name
    expected = reference.sample(source, u, v)
    slack = np.full(values.shape, reference.sample_error(source) + reference.steepness * drift)
    on_zeros, windings = np.zeros(values.shape, bool), None
    if name == "phi" and given.imag:
        values = values + 1j * _scaled(given.imag.doubles, conventions)
        oriented = expected if conventions.flux_sign > 0 else expected.conj()
        windings = winding(*placement.on_grid(u, v, values, oriented))
    if source == "phi":
        values, expected = abs(values) if name == "phi" else values, abs(expected)
    elif name == "u":
        slack += _logarithmic_slack(reference, (u, v), expected, drift)
        on_zeros = ~(slack < 0.1)
        powers = np.exp(np.minimum(values, math.log(_LARGEST)))
        values = np.where(on_zeros, powers, np.maximum(values, _LOG_OF_ZERO))
        expected[on_zeros], slack[on_zeros] = 0, (1000 * reference.steepness * drift) ** 2
    factor = conventions.factor(name)
    expected, slack = expected * float(factor), slack * abs(float(factor))
    roundings = 2 if conventions.scale == UNSCALED and conventions.vacuum == UNSCALED else 5
    slack += roundings * _ROUNDING * (abs(values) + abs(expected))
    errors = values - expected
    return Measurement(
        samples, conventions, u, v, values, expected, errors, slack, on_zeros, windings
    )


def _on_lattice(
    reference: Reference, samples: Samples, conventions: Conventions, u: Reals, v: Reals
) -> Measurement:
    """Give each site its largest error, and a slack that reaches the most that any could be."""
    values, expected, ceiling = np.zeros((3, *samples.values.shape))
    parts, least_slack = dict.fromkeys(lattices.PARTS, 0.0), math.inf
    for part in lattices.compared(reference, samples, conventions):
        errors = abs(part.values - part.expected)
        parts[part.name] = max(parts[part.name], float(errors.max()))
        is_worse = errors >= abs(values - expected)
        values[is_worse], expected[is_worse] = part.values[is_worse], part.expected[is_worse]
        ceiling = np.maximum(ceiling, errors + part.slack)
        least_slack = min(least_slack, part.slack)
    slack = np.maximum(ceiling - abs(values - expected), least_slack)
    arrays = values, expected, values - expected, slack, np.zeros(values.shape, bool)
    return Measurement(samples, conventions, u, v, *arrays, None, parts=parts)


def _scaled(doubles: Reals, conventions: Conventions) -> Reals:
    with np.errstate(over="ignore"):
        return np.clip(doubles * float(conventions.scale), -_LARGEST, _LARGEST)


def _drift(reach: float, conventions: Conventions, reference: Reference) -> float:
    """Return how far the rounding of u and v, and of the terms they are sums of, moves a point."""
    terms = reach + 2 * max(abs(float(part)) for part in conventions.origin)
    if conventions.physical or conventions.box:
        (l1, _), (x2, _) = reference.periods
        terms *= 4 * (1 + abs(float(x2 / l1)))
    return _ROUNDING * max(terms, 1)


def _logarithmic_slack(
    reference: Reference, points: tuple[Reals, Reals], taubes: Reals, drift: float
) -> Reals:
    """Return the change of ln |φ|² when a point drifts. It is unbounded, or nan, at a zero."""
    near = taubes < _NEAR_A_ZERO
    change = np.where(near, 0, 2 * math.exp(-_NEAR_A_ZERO / 2) * reference.steepness * drift)
    if near.any():
        u, v = (np.broadcast_to(axis, near.shape)[near] for axis in points)
        for moved in ((u + 4 * drift, v), (u, v + 4 * drift)):
            with np.errstate(invalid="ignore"):
                change[near] += abs(reference.sample("u", *moved) - taubes[near])
    return change
