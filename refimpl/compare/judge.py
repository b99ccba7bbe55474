"""Checking a field, at one resolution or several."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from refimpl.compare import observed_order, placement, shown_digits
from refimpl.compare.box_edges import Regions
from refimpl.compare.conventions import Conventions
from refimpl.compare.diagnosis import find_matches, lattice_matches
from refimpl.compare.differences import Measurement
from refimpl.compare.file_layout import LayoutError
from refimpl.compare.hints import NO_HINT, find_hints, scale_hints
from refimpl.compare.reference import Reference
from refimpl.compare.refinement import DIGITS_OF_A_DOUBLE, settle
from refimpl.compare.reports import FieldCheck, Match, WorstPoint
from refimpl.compare.roles import Quantity
from refimpl.compare.samples import Samples, require_kind
from refimpl.compare.submission import Reading, Submission
from refimpl.errors import AccuracyError, InputError, LimitError
from refimpl.limits import require_room_for_scipy
from refimpl.problem import Problem, Real
from refimpl.problem.decimal_forms import decimals_within, round_up
from refimpl.readers import Account

if TYPE_CHECKING:
    from refimpl.compare.finding.search import Fit
    from refimpl.compare.unknown_zeros import Search


#: Failures below this part of a field's range are not put down to a convention, or to the flux.
_SLIGHT, _GROSS = 3e-4, 0.02


@dataclass(frozen=True, eq=False)
class _Judged:
    """One resolution: its report, and what that came from."""

    report: FieldCheck
    measured: Measurement
    reference: Reference


@dataclass(frozen=True)
class Judge:
    """Everything that a verdict depends on, but the data. Each report carries the `notes`.

    With no `epsilon`, the problem is in the plane. If it is to `find_zeros`, each resolution's
    are fitted to the first field that is checked, and serve for any other.
    """

    problem: Problem
    epsilon: Real | None
    tolerance: Fraction
    conventions: Conventions
    expected_order: float | None
    diagnose: bool
    progress: bool
    notes: tuple[str, ...] = ()
    find_zeros: bool = False
    _fits: dict[int, Fit] = field(default_factory=dict)

    @functools.cached_property
    def reference(self) -> Reference:
        """The solution, which is not computed for data that cannot be read."""
        return Reference(self.problem, self.epsilon, self.tolerance, progress=self.progress)

    def verdict_on_files(self, files: Sequence[Submission], quantity: Quantity) -> FieldCheck:
        """Check a field in each file. A layout in doubt is refused, with the options that fit."""
        owners = {}
        for file in files:
            try:
                samples = file.samples(quantity)
                placement.require_applicable(samples, self.conventions, self.epsilon is None)
                owners[samples] = file
            except LayoutError as doubt:
                advice = ""
                with suppress(LimitError):  # the doubt is the thing to report
                    advice = self._advice(functools.partial(file.readings, quantity, doubt))
                raise InputError(f"{doubt}{advice}") from None
        return self.verdict(list(owners), lambda failed: owners[failed].readings(quantity, failed))

    def _advice(self, readings: Callable[[], Iterator[Reading]]) -> str:
        first = next(readings(), None) if self.diagnose else None
        if first is None:
            return ""
        matches = []
        if not self.find_zeros and not first[0].links:
            matches = find_matches(
                self.reference, None, readings(), self.conventions, self.tolerance
            )
        if not matches and (self.find_zeros or self._may_have_moved):
            search = self._search(first[0])
            matches = search.matches(readings(), None, self.tolerance, self.find_zeros)
        return f". It {matches[0]}" if matches else ""

    def _search(self, samples: Samples) -> Search:
        require_room_for_scipy("fitting the zeros")
        from refimpl.compare.unknown_zeros import Search  # it loads much of SciPy

        return Search(self.problem, self.epsilon, samples, self.conventions)

    @property
    def _may_have_moved(self) -> bool:
        """Whether no zeros were given, and a shift of the origin could not find them all."""
        return not has_zeros(self.problem) and (self.problem.flux > 1 or self.epsilon is None)

    def verdict(
        self,
        data: Sequence[Samples],
        readings: Callable[[Samples], Iterable[Reading]] = lambda _: (),
    ) -> FieldCheck:
        """Check each set of samples. Several make a study of their convergence."""
        for samples in data:
            placement.require_applicable(samples, self.conventions, self.epsilon is None)
            require_kind(samples, float(self.tolerance) / abs(float(self.conventions.scale)))
        judged = sorted(
            itertools.starmap(self._judged, enumerate(data)),
            key=lambda each: math.prod(each.report.density),
        )
        finest, result = judged[-1], judged[-1].report
        if len(judged) > 1:
            noise = max(_noise(each.measured) for each in judged)
            checks = [each.report for each in judged]
            result = observed_order.study(checks, noise, self.expected_order)
        result = replace(result, notes=self.notes + result.notes)
        if result.passed or not self.diagnose:
            return result
        layouts = functools.partial(readings, finest.measured.samples)
        try:
            matches, hints = self._diagnosis(finest.reference, finest.measured, layouts)
        except LimitError as error:  # the verdict stands without it
            matches, hints = [], [f"There is no diagnosis, because {error}."]
        return replace(result, matches=tuple(matches), notes=(*result.notes, *hints))

    def _judged(self, place: int, samples: Samples) -> _Judged:
        if not self.find_zeros:
            measured = settle(self.reference, samples, self.conventions, self.tolerance)
            report = _report(self.reference, measured, self.tolerance)
            return _Judged(report, measured, self.reference)
        search = self._search(samples)
        is_first = place not in self._fits
        fit = self._fits[place] = search.fit(self.tolerance) if is_first else self._fits[place]
        problem = search.problem_at(fit.zeros)
        reference = Reference(problem, self.epsilon, self.tolerance, progress=self.progress)
        measured = settle(reference, samples, self.conventions, self.tolerance)
        report = _report(reference, measured, self.tolerance)
        zeros = tuple((float(u), float(v)) for u, v in fit.zeros)
        notes = ["The zeros were fitted to the data, so an error in their places cannot show."]
        if hidden := fit.hidden:
            notes.append(
                f"The data do not show {hidden} of the {problem.flux} zeros, which the fit moved "
                "away. They have fewer vortices, or cover too little."
            )
        elif (
            is_first
            and not report.passed
            and fit.is_exact
            and not measured.winds_wrongly
            and search.is_rounding(measured)
        ):
            raise AccuracyError(
                f"the zeros are fitted in double precision, and came within "
                f"{shown_digits.short(measured.max_error)} of {samples.name}: give a tolerance "
                f"above that, or give the zeros, which are near {list(zeros)}"
            )
        passed = report.passed and not hidden
        report = replace(report, passed=passed, zeros=zeros, notes=(*notes, *report.notes))
        return _Judged(report, measured, reference)

    def _diagnosis(
        self, reference: Reference, failed: Measurement, layouts: Callable[[], Iterable[Reading]]
    ) -> tuple[list[Match], list[str]]:
        """Return the options that would explain a failure, and any other explanation."""
        tolerance, samples = self.tolerance, failed.samples
        misfit = float(failed.max_error) / max(float(np.ptp(failed.expected)), 1e-300)
        if samples.links:
            matches = lattice_matches(reference, failed, tolerance)
        else:
            matches = find_matches(reference, failed, layouts(), self.conventions, tolerance)
        is_seen = not any(fit.hidden for fit in self._fits.values())
        if self.find_zeros:  # the zeros belong to this reading, so only a close match means much
            matches = [match for match in matches if is_seen and match.max_error <= tolerance]
        is_open = not has_zeros(self.problem) or self.find_zeros
        if is_open and not any(match.max_error <= tolerance for match in matches):
            search, found = self._search(samples), []
            if misfit > _SLIGHT if self.find_zeros else self._may_have_moved or samples.links:
                readings = itertools.chain([(samples, {})], layouts())
                found = search.matches(readings, failed, tolerance, self.find_zeros)
            if found and all(2 * found[0].max_error < match.max_error for match in matches):
                matches = found
            is_unexplained = not matches or "scale" in matches[0].keywords
            is_gross = misfit > _GROSS or not is_seen
            if is_unexplained and is_gross and (note := search.other_flux()):
                return [], [note]
        if matches:
            return matches, scale_hints(reference, failed, matches[0])
        hints = find_hints(reference, failed)
        if self.epsilon is None and not is_seen:  # the error on the edge is the hidden zero's
            hints = [hint for hint in hints if hint != NO_HINT]
        elif self.epsilon is None and failed.max_error > tolerance:
            where = Regions.of(reference, failed).verdict(float(tolerance))
            hints = [where, *(hint for hint in hints if hint != NO_HINT)]
        elif self.find_zeros and hints == [NO_HINT] and failed.max_error > tolerance:
            hints = [
                "No solution of this flux and area fits the data. If a finer grid does not cure "
                "that, look at the coupling, the area, and whether the run has converged."
            ]
        return [], hints


def has_zeros(problem: Problem) -> bool:
    """Say whether a problem places its zeros, and does not leave them where they are by default."""
    return problem.zeros != Problem(problem.flux).zeros


def _account(samples: Samples, conventions: Conventions) -> Account:
    """Say which axis is which, now that the conventions are known."""
    names = "xy" if conventions.physical or conventions.box else "uv"
    order = -1 if placement.is_transposed(samples, conventions) else 1
    axes = (f"{name} from {axis}" for name, axis in zip(names, samples.axes[::order], strict=True))
    return replace(samples.account, axes=(*axes, *samples.account.axes))


def _noise(measured: Measurement) -> Fraction:
    """Return the error that the rounding of the data, or the reference, could cause alone."""
    digits = measured.samples.values.digits()
    kept = digits if digits > DIGITS_OF_A_DOUBLE else min(digits, 15)
    return max(measured.max_slack, Fraction(abs(measured.expected).max()) / 10**kept)


def _report(reference: Reference, measured: Measurement, tolerance: Fraction) -> FieldCheck:
    samples, shape = measured.samples, measured.errors.shape
    met, missed = (int(mask.sum()) for mask in measured.verdicts(tolerance))
    u, v = (np.broadcast_to(axis, shape) for axis in (measured.u, measured.v))
    index = measured.worst
    value, expected, slack = measured.at(index)
    shown = max(6, decimals_within(measured.ceiling) + 3)
    known = max(1, decimals_within(slack))
    errors = measured.errors.view()
    errors.flags.writeable = False
    count, parts = placement.resolution, measured.parts
    if reference.epsilon is None:
        count, regions = placement.steps_across, Regions.of(reference, measured)
        parts = {"edge": regions.edge} | ({} if regions.cores is None else {"cores": regions.cores})
    return FieldCheck(
        passed=met == samples.size and not measured.winds_wrongly,
        source=samples.name,
        problem=reference.problem,
        tolerance=shown_digits.rounded(tolerance, 10),
        max_error=shown_digits.supported(measured.max_error, slack),
        rms_error=shown_digits.supported(measured.rms_error, measured.max_slack),
        correct_digits=decimals_within(measured.ceiling),
        reference_error=round_up(measured.max_slack),
        bound="proved" if measured.is_exact else "estimated",
        conventions=measured.conventions.changes(),
        matches=(),
        notes=(*samples.notes, *_notes(measured, samples.size - met - missed)),
        read=_account(samples, measured.conventions),
        field=samples.quantity.name,
        epsilon=reference.epsilon,
        points=samples.size,
        missed=missed,
        resolution=count(measured.u, measured.v, samples.size),
        zeros=None,
        parts={
            name: shown_digits.supported(Fraction(error), measured.max_slack)
            for name, error in parts.items()
        },
        worst=WorstPoint(
            float(u[index]),
            float(v[index]),
            samples.place(index),
            shown_digits.to_decimals(value, shown),
            shown_digits.to_decimals(expected, min(shown, known)),
        ),
        u=u,
        v=v,
        errors=errors,
    )


def _notes(measured: Measurement, undecided: int) -> Iterator[str]:
    if measured.windings is not None:
        found, wanted = measured.windings
        verdict = "as it should be" if found == wanted else f"but it should be {wanted}"
        yield f"The winding number of φ around the grid's edge is {found}, {verdict}."
    elif measured.samples.quantity.name == "phi":
        yield "Only |φ| was compared: the winding is counted on a grid, in a smooth gauge."
    if count := int(measured.on_zeros.sum()):
        yield f"At the points on a zero of φ ({count}), u is −∞, so exp(u) was compared."
    if stray := measured.samples.stray:
        yield f"The imaginary parts, which should vanish, are up to {shown_digits.short(stray)}."
    if undecided:
        yield f"{undecided} more points are too near the tolerance for double precision to decide."
    if not measured.is_resolved and not measured.exact:
        yield "The error is at the level of the reference's own; a lower tolerance resolves it."
