"""Fitting the zeros to someone's samples, and what a fit can say about a failure."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from refimpl.compare import alternatives, placement
from refimpl.compare.conventions import Conventions
from refimpl.compare.differences import Measurement, measure
from refimpl.compare.file_layout import Keywords
from refimpl.compare.finding import search
from refimpl.compare.finding.observations import Observations
from refimpl.compare.reference import Reference, periods_of
from refimpl.compare.reports import Match
from refimpl.compare.roles import OWN_BASE
from refimpl.compare.samples import Samples
from refimpl.compare.submission import Reading
from refimpl.errors import AccuracyError, BogomolnyError, LimitError
from refimpl.limits import MAX_COORDINATE, MAX_FLUX
from refimpl.problem import Pair, Problem, Real
from refimpl.problem.decimal_forms import round_up

#: A diagnosis makes fits while their number, times the flux and the area, stays below this.
_EFFORT = 60_000
_MOST_FITS = 12
_AREA_IN_THE_PLANE = 300
_MOST_LAYOUTS = 6
#: A fit explains the data if it is within this part of their range. Rough ones come to the second.
_CLOSE, _ROUGH = 0.04, 5e-4


@dataclass(frozen=True, eq=False)
class Search:
    """The search for the zeros of `samples`, at the flux and on the torus of `problem`.

    With no `epsilon`, it is in the plane.
    """

    problem: Problem
    epsilon: Real | None
    samples: Samples
    conventions: Conventions

    @cached_property
    def observations(self) -> Observations:
        """The samples in the paper's units, as |φ|² if they determine it."""
        samples, name = self.samples, self.samples.quantity.name
        with np.errstate(over="ignore", invalid="ignore"):
            u, v = placement.points(
                samples, self.conventions, periods_of(self.problem, self.epsilon)
            )
            values = alternatives.moduli(samples.values) * float(self.conventions.scale)
        if not max(abs(u).max(), abs(v).max()) < MAX_COORDINATE:
            raise LimitError(f"{samples.name} has points past ±{MAX_COORDINATE}: move them nearer")
        base = np.clip(alternatives.as_base(name, values, self.conventions), -1e3, 1e3)
        arrays = (array.ravel() for array in np.broadcast_arrays(u, v, base))
        return Observations(name if name in OWN_BASE else "phi2", *arrays)

    @cached_property
    def _frames(self) -> search.Frames:
        if self.epsilon is None:
            return search.in_plane(self.problem.flux, self.observations)
        return search.on_torus(self.problem, self.epsilon, self.observations)

    @property
    def affordable_fits(self) -> int:
        """How many fits of this size a diagnosis may make without being asked."""
        flux = self.problem.flux
        area = _AREA_IN_THE_PLANE * flux
        if self.epsilon is not None:
            area = round(4 * math.pi * flux / float(1 - self.epsilon))
        return min(_MOST_FITS, _EFFORT // (flux * area))

    def fit(self, tolerance: Fraction) -> search.Fit:
        """Fit the zeros."""
        unit = abs(float(self.conventions.factor(self.samples.quantity.name)))
        return search.fit_zeros(self._frames, float(tolerance) / unit)

    def problem_at(self, zeros: tuple[Pair, ...]) -> Problem:
        """Return the problem with these zeros."""
        if self.epsilon is None:
            return Problem(offsets=zeros)
        return Problem(aspect=self.problem.aspect, angle=self.problem.angle, zeros=zeros)

    @cached_property
    def rough_misfit(self) -> float:
        """The error that a quick fit leaves, as a part of the data's range; 1 if a zero hides."""
        try:
            fit = search.rough_fit(self._frames)
        except BogomolnyError:
            return math.inf
        return 1 if fit.hidden else fit.error / max(float(np.ptp(self.observations.values)), 1e-300)

    def is_rounding(self, measured: Measurement) -> bool:
        """Say whether an error at every point is small enough to come from rounding the zeros."""
        unit = abs(float(self.conventions.factor(self.samples.quantity.name)))
        return bool(measured.max_error < 1e-12 * unit)

    def other_flux(self) -> str | None:
        """Say so if another number of vortices fits the data, and this one does not."""
        if not self.affordable_fits or not _CLOSE / 2 < self.rough_misfit < math.inf:
            return None
        for other, where in list(self._other_fluxes())[: self.affordable_fits]:
            if other.rough_misfit <= min(self.rough_misfit / alternatives.IMPROVEMENT, 2 * _CLOSE):
                count = other.problem.flux
                return (
                    f"The data have {count} {'vortex' if count == 1 else 'vortices'}, and not "
                    f"{self.problem.flux}: they fit with --flux {count} --find-zeros{where}."
                )
        return None

    def _other_fluxes(self) -> Iterator[tuple[Search, str]]:
        flux, epsilon = self.problem.flux, self.epsilon

        def at(count: int, epsilon: Real | None) -> Search:
            problem = Problem(count, aspect=self.problem.aspect, angle=self.problem.angle)
            return replace(self, problem=problem, epsilon=epsilon)

        picture = self._frames(8).picture()
        guess = picture.flux_at_this_area()
        if epsilon is not None:
            if 0 < (count := round(guess)) != flux and count <= MAX_FLUX:
                moved = 1 - (1 - epsilon) * count / flux
                if moved.sign() > 0:
                    yield at(count, moved), f" at the same area, where ε = {moved}"
            guess = 1.04 * picture.flux_at_this_epsilon()  # a blurred picture counts too few
        near = math.floor(min(max(guess, 0), MAX_FLUX))
        for count in sorted({near, near + 1, flux - 1, flux + 1}, key=lambda n: abs(n - guess)):
            if 0 < count != flux and count <= MAX_FLUX and at(count, epsilon).affordable_fits:
                yield at(count, epsilon), " at the same ε" * (epsilon is not None)

    def matches(
        self,
        layouts: Iterable[Reading],
        failed: Measurement | None,
        tolerance: Fraction,
        is_fitted: bool,
    ) -> list[Match]:
        """Return the options, with the zeros fitted, that would explain a failure or a refusal.

        If the `failed` check `is_fitted` already, only other conventions are tried.
        """
        tried: list[tuple[Search, Keywords]] = []
        for other, keywords in self._alternatives(layouts):
            if len(tried) == self.affordable_fits:
                break
            if keywords or not is_fitted:
                tried.append((other, keywords))
                if other.rough_misfit <= _ROUGH:
                    break
        best = min((other.rough_misfit for other, _ in tried), default=math.inf)
        if best > 2 * _CLOSE:
            return []
        other, keywords = next(pair for pair in tried if pair[0].rough_misfit <= 1.5 * best)
        try:
            fit = other.fit(tolerance)
        except AccuracyError:
            return []
        reference = Reference(other.problem_at(fit.zeros), self.epsilon, tolerance, progress=False)
        signs = alternatives.signs(other.samples, other.conventions)
        measured = min(
            (measure(reference, other.samples, conventions) for conventions in signs),
            key=lambda each: (each.winds_wrongly, each.ceiling),
        )
        error, size = measured.ceiling, float(np.ptp(measured.expected))
        is_better = failed is None or alternatives.IMPROVEMENT * error <= failed.max_error
        if measured.winds_wrongly or fit.hidden:
            return []
        if error > tolerance and not (is_better and error <= _CLOSE * size):
            return []
        keywords = keywords | measured.conventions.changes(other.conventions)
        return [Match(keywords | ({} if is_fitted else {"find_zeros": True}), round_up(error))]

    def _alternatives(self, layouts: Iterable[Reading]) -> Iterator[tuple[Search, Keywords]]:
        """Yield the readings whose values could be a solution's, the simplest first."""
        asked, is_plane = self.conventions, self.epsilon is None
        is_symmetric = is_plane or self.problem.aspect == 1
        for (samples, changes), _ in zip(layouts, range(_MOST_LAYOUTS), strict=False):
            layout = {name: value for name, value in changes.items() if name != "physical"}
            found = []
            for placed in alternatives.placements(samples, asked, is_plane):
                is_turned = placed.transposed != asked.transposed and not samples.links
                if alternatives.is_shifted(samples, placed, asked) or (is_turned and is_symmetric):
                    continue
                for read, conventions in alternatives.fields_and_units(
                    samples, placed, layout, is_plane
                ):
                    other = replace(self, samples=read, conventions=conventions)
                    field = (
                        {"field": read.quantity.name} if read.quantity != samples.quantity else {}
                    )
                    found.append((other, layout | field | conventions.changes(asked)))
            found.sort(key=lambda pair: len(pair[1]))
            yield from (pair for pair in found if pair[0]._is_plausible())
            if not changes and (scaled := self._rescaled()) is not None:
                yield scaled, scaled.conventions.changes(asked)

    def _level(self) -> float:
        """Return the mean of |φ|² over ε, or in the plane its maximum. Either should be near 1."""
        values = self._few().observations.values
        return float(values.max() if self.epsilon is None else values.mean() / float(self.epsilon))

    def _few(self) -> Search:
        """Return the same search on a thousand of the values, wherever they lie."""
        stride = max(1, self.samples.size // 1000) | 1
        values = self.samples.values.arranged(lambda items: items.flat[::stride][:, None])
        few = replace(self.samples, values=values, coordinates=None)
        return replace(self, samples=few, conventions=replace(self.conventions, endpoint=False))

    def _is_plausible(self) -> bool:
        values = self._few().observations.values
        if self.samples.quantity.name in OWN_BASE:
            return bool(abs(values).max() < (math.inf if self.samples.quantity.name == "h" else 1))
        return bool(-0.1 < values.min() < values.max() < 1.1 and 0.75 < self._level() < 1.3)

    def _rescaled(self) -> Search | None:
        """Return the search with the factor that gives the values a solution's mean or maximum."""
        name, level = self.samples.quantity.name, 0.0
        if name in ("phi2", "absphi", "phi", "lattice") and not self._is_plausible():
            values = self.observations.values
            level = values.max() if self.epsilon is None else values.mean() / float(self.epsilon)
            level = level if name == "phi2" else math.sqrt(abs(level))
        elif name == "B" and self.epsilon is not None and not self._is_plausible():
            level = (1 - self.observations.values.mean()) / float(1 - self.epsilon)
        if not 1e-30 < abs(level) < 1e30:
            return None
        scale = Real(f"{float(self.conventions.scale) / level:.10g}")
        return replace(self, conventions=replace(self.conventions, scale=scale))
