"""Checking a field, at one resolution or several."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from refimpl.compare import observed_order, placement, shown_digits
from refimpl.compare.conventions import Conventions
from refimpl.compare.diagnosis import find_matches
from refimpl.compare.differences import Measurement
from refimpl.compare.file_layout import LayoutError
from refimpl.compare.hints import find_hints, scale_hints
from refimpl.compare.reference import Reference
from refimpl.compare.refinement import DIGITS_OF_A_DOUBLE, settle
from refimpl.compare.reports import FieldCheck, WorstPoint
from refimpl.compare.roles import Quantity
from refimpl.compare.samples import Samples, require_kind
from refimpl.compare.submission import Reading, Submission
from refimpl.errors import InputError
from refimpl.problem import Problem, Real
from refimpl.problem.value import decimals_within, round_up
from refimpl.readers import Account


@dataclass(frozen=True)
class Judge:
    """Everything that a verdict depends on, but the data. Each report carries the `notes`."""

    problem: Problem
    epsilon: Real
    tolerance: Fraction
    conventions: Conventions
    expected_order: float | None
    diagnose: bool
    progress: bool
    notes: tuple[str, ...] = ()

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
                placement.require_applicable(samples, self.conventions)
                owners[samples] = file
            except LayoutError as doubt:
                raise InputError(f"{doubt}{self._advice(file.readings(quantity, doubt))}") from None
        return self.verdict(list(owners), lambda failed: owners[failed].readings(quantity, failed))

    def _advice(self, readings: Iterator[Reading]) -> str:
        first = next(readings, None) if self.diagnose else None
        if first is None:
            return ""
        every = itertools.chain([first], readings)
        matches = find_matches(self.reference, None, every, self.conventions, self.tolerance)
        return f". It {matches[0]}" if matches else ""

    def verdict(
        self,
        data: Sequence[Samples],
        readings: Callable[[Samples], Iterable[Reading]] = lambda _: (),
    ) -> FieldCheck:
        """Check each set of samples. Several make a study of their convergence."""
        conventions, tolerance = self.conventions, self.tolerance
        for samples in data:
            placement.require_applicable(samples, conventions)
            require_kind(samples, float(tolerance) / abs(float(conventions.scale)))
        reference = self.reference
        measured = [settle(reference, samples, conventions, tolerance) for samples in data]
        pairs = [(_report(reference, each, tolerance), each) for each in measured]
        pairs.sort(key=lambda pair: math.prod(pair[0].resolution))
        checks = [check for check, _ in pairs]
        result = checks[0]
        if len(checks) > 1:
            result = observed_order.study(checks, max(map(_noise, measured)), self.expected_order)
        result = replace(result, notes=self.notes + result.notes)
        if result.passed or not self.diagnose:
            return result
        finest = pairs[-1][1]
        matches = find_matches(reference, finest, readings(finest.samples), conventions, tolerance)
        hints = (
            scale_hints(reference, finest, matches[0]) if matches else find_hints(reference, finest)
        )
        return replace(result, matches=tuple(matches), notes=(*result.notes, *hints))


def _account(samples: Samples, conventions: Conventions) -> Account:
    """Say which axis is which, now that the conventions are known."""
    names = "xy" if conventions.physical else "uv"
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
        resolution=placement.resolution(measured.u, measured.v, samples.size),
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
