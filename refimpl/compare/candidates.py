"""Readings of failed data, each set against the reference at a few hundred of its points.

A constant factor and a shift of the origin can be fitted to them, alone and together.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from refimpl.compare import fitting, placement
from refimpl.compare.alternatives import (
    PART_OF_RANGE,
    WITH_UNITS,
    as_base,
    base_of,
    fields_and_units,
    is_shifted,
    moduli,
    placements,
    signs,
)
from refimpl.compare.conventions import Conventions
from refimpl.compare.file_layout import Keywords
from refimpl.compare.placement import Reals
from refimpl.compare.reference import Reference
from refimpl.compare.samples import Samples
from refimpl.compare.submission import Reading
from refimpl.limits import MAX_COORDINATE
from refimpl.problem import Real

_SAMPLED = 256
_MOST_SEARCHED = 400
_MOST_POLISHED = 8


@dataclass(frozen=True, eq=False)
class Candidate:
    """One reading of the data, at the sampled `points`, where its `base` should be `expected`."""

    samples: Samples
    conventions: Conventions
    layout: Keywords
    values: Reals
    points: tuple[Reals, Reals]
    expected: Reals
    error: float = math.inf
    fits: int = 0

    @property
    def base(self) -> str:
        """What the values are compared as."""
        return base_of(self.samples.quantity.name)

    def converted(self, scale: float) -> Reals:
        """Return the values, times a factor, as their base."""
        with np.errstate(over="ignore"):
            return as_base(self.samples.quantity.name, self.values * scale, self.conventions)

    def as_field(self, base: Reals) -> Reals:
        """Undo `converted`."""
        name = self.samples.quantity.name
        if name == "u":
            return np.log(np.maximum(base, 1e-300))
        if name in ("absphi", "phi"):
            base = np.sqrt(abs(base))
        return ((1 - base) / 2 if name == "B" else base) * float(self.conventions.factor(name))

    def measured(self) -> Candidate:
        """Return the candidate with its `error`."""
        error = abs(self.converted(float(self.conventions.scale)) - self.expected).max()
        return replace(self, error=float(error))


def candidates_of(
    reference: Reference, reading: Reading, asked: Conventions
) -> Iterator[Candidate]:
    """Yield a layout in each placement. Only the user's own is also read as the other fields."""
    samples, changes = reading
    layout = {name: value for name, value in changes.items() if name != "physical"}
    chosen = np.random.default_rng(0).choice(samples.size, min(samples.size, _SAMPLED), False)
    index = np.unravel_index(chosen, samples.values.shape)
    picked = samples.values.arranged(operator.itemgetter(index))
    values, few = moduli(picked), samples
    if samples.coordinates is not None:
        first, second = (axis.arranged(operator.itemgetter(index)) for axis in samples.coordinates)
        few = replace(samples, values=picked, coordinates=(first, second))
    is_plane = reference.epsilon is None
    for placed in placements(samples, asked, is_plane):
        with np.errstate(over="ignore", invalid="ignore"):
            u, v = placement.points(few, placed, reference.periods)
        if few is samples:
            u, v = (np.broadcast_to(axis, samples.values.shape)[index] for axis in (u, v))
        if not max(abs(u).max(), abs(v).max()) < MAX_COORDINATE:
            continue
        expected: dict[str, Reals] = {}
        for read, conventions in fields_and_units(samples, placed, layout, is_plane):
            name = read.quantity.name
            if (base := base_of(name)) not in expected:
                expected[base] = reference.sample(base, u, v)
            field = {} if name == samples.quantity.name else {"field": name}
            for signed in signs(read, conventions):
                yield Candidate(
                    read, signed, layout | field, values, (u, v), expected[base]
                ).measured()


def with_factors(
    reference: Reference, candidates: list[Candidate], asked: Conventions
) -> Iterator[Candidate]:
    """Fit a factor to each reading, where it stands."""
    for candidate in (candidate for candidate in candidates if _is_plain(candidate, asked)):
        scale = fitting.best_factor(candidate.values, candidate.as_field(candidate.expected))
        error = abs(candidate.converted(scale) - candidate.expected).max() if scale else math.inf
        if error <= PART_OF_RANGE * reference.span(candidate.base):
            yield from filter(None, [_with_scale(candidate, scale)])


def with_origins(
    reference: Reference, candidates: list[Candidate], asked: Conventions
) -> Iterator[Candidate]:
    """Fit an origin to each reading whose values have about the right range."""
    starts = [
        (candidate, float(asked.scale))
        for candidate in candidates
        if _is_distinct(candidate, asked)
    ]
    return _fit_origins(reference, starts, asked, is_scaled=False)


def with_both(
    reference: Reference, candidates: list[Candidate], asked: Conventions
) -> Iterator[Candidate]:
    """Fit both, starting from the ratio of the mean sizes, which no shift changes."""
    starts = []
    for candidate in (c for c in candidates if _is_distinct(c, asked) and _is_plain(c, asked)):
        size = fitting.ratio_of_sizes(
            candidate.as_field(reference.overview(candidate.base)), candidate.values
        )
        starts += [(candidate, size), (candidate, -size)] * bool(size)
    return _fit_origins(reference, starts, asked, is_scaled=True)


def _is_plain(candidate: Candidate, asked: Conventions) -> bool:
    """Leave out the signs and units of a field, which a factor would only cancel."""
    conventions = candidate.conventions
    has_units = conventions.units != asked.units and not (conventions.physical or conventions.box)
    return candidate.samples.quantity.name not in WITH_UNITS or not (
        has_units or conventions.flux_sign != asked.flux_sign
    )


def _is_distinct(candidate: Candidate, asked: Conventions) -> bool:
    return not is_shifted(candidate.samples, candidate.conventions, asked)


def _with_scale(candidate: Candidate, scale: float) -> Candidate | None:
    """Return the candidate with the shortest decimal that does as well as the fitted factor."""
    if not 1e-59 < abs(scale) < 1e59:
        return None

    def error(factor: float) -> float:
        return float(abs(candidate.converted(factor) - candidate.expected).max())

    text = fitting.shortest_decimal(scale, error)
    scaled = replace(candidate, conventions=replace(candidate.conventions, scale=Real(text)))
    return replace(scaled, fits=candidate.fits + 1).measured()


def _fit_origins(
    reference: Reference,
    starts: list[tuple[Candidate, float]],
    asked: Conventions,
    *,
    is_scaled: bool,
) -> Iterator[Candidate]:
    searched: list[tuple[float, Candidate, float, Reals]] = []
    for candidate, scale in starts:
        low, high = reference.extremes(candidate.base)
        margin, values = PART_OF_RANGE * (high - low), candidate.converted(scale)
        room = margin * (1 + 2 * is_scaled)
        if (
            low - room <= values.min()
            and values.max() <= high + room
            and len(searched) < _MOST_SEARCHED
        ):
            u, v = (
                axis - float(at) for axis, at in zip(candidate.points, asked.origin, strict=True)
            )
            shift, misfit = fitting.search_shift(reference.overview(candidate.base), (u, v), values)
            searched.append((misfit / margin, replace(candidate, points=(u, v)), scale, shift))
    for misfit, candidate, scale, shift in sorted(searched, key=operator.itemgetter(0))[
        :_MOST_POLISHED
    ]:
        if misfit <= 1:
            yield from _polished(reference, candidate, shift, scale, is_scaled=is_scaled)


def _polished(
    reference: Reference, candidate: Candidate, shift: Reals, scale: float, *, is_scaled: bool
) -> Iterator[Candidate]:
    def expected(shift: Iterable[float | Fraction]) -> Reals:
        u, v = (axis + float(part) for axis, part in zip(candidate.points, shift, strict=True))
        found: Reals = reference.sample(candidate.base, u, v)
        return found

    def residual(unknowns: Reals) -> Reals:
        factor = scale * (1 + unknowns[2]) if is_scaled else scale
        return expected(unknowns[:2]) - candidate.converted(factor)

    fitted = fitting.polish(residual, np.append(shift, [0.0] * is_scaled))
    u, v = placement.points(candidate.samples, candidate.conventions, reference.periods)
    first, second = fitting.simplest_shift(
        fitted[:2],
        placement.resolution(u, v, candidate.samples.size),
        lambda simple: float(abs(residual(np.append(np.array(simple, float), fitted[2:]))).max()),
    )
    conventions = replace(candidate.conventions, origin=(Real(first), Real(second)))
    moved = replace(candidate, conventions=conventions, expected=expected((first, second)), fits=1)
    yield from filter(
        None, [_with_scale(moved, scale * (1 + fitted[2])) if is_scaled else moved.measured()]
    )
