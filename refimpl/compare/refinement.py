"""Settling, in high precision, what double precision leaves in doubt.

A verdict never rests on rounding: each point is either clear of the tolerance by more than the
reference's error, or is computed again with every digit of the data and a proved reference.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from refimpl.compare import placement, shown_digits
from refimpl.compare.conventions import Conventions
from refimpl.compare.differences import Comparison, Index, Measurement, measure
from refimpl.compare.reference import Reference
from refimpl.compare.samples import Samples
from refimpl.errors import AccuracyError
from refimpl.precision import bits_for, to_ball, to_fraction, working_precision
from refimpl.problem import Value
from refimpl.problem.decimal_forms import decimals_within

#: The most points that are computed in high precision when the verdict depends on them.
MAX_EXACT_POINTS = 300_000

#: Text with up to this many digits is taken to come from doubles, as numpy.savetxt's does.
DIGITS_OF_A_DOUBLE = 19

# The most that are computed only to give sharper figures: for doubles, and for longer numbers.
_SPARED_FOR_DOUBLES = 1024
_SPARED_FOR_LONG_NUMBERS = 20_000
_FIRST_BATCH = 64
_GUARD_DIGITS = 4


def settle(
    reference: Reference, samples: Samples, conventions: Conventions, tolerance: Fraction
) -> Measurement:
    """Measure finely enough to decide, and to resolve the error itself if that is cheap."""
    measured = measure(reference, samples, conventions)
    if not measured.is_resolved and reference.sharpen():
        measured = measure(reference, samples, conventions)
    met, missed = measured.verdicts(tolerance)
    doubtful = np.flatnonzero(~(met | missed))
    is_spared = reference.is_frugal or bool(samples.links)
    if ((measured.is_resolved or is_spared) and not doubtful.size) or (is_spared and missed.any()):
        return measured
    if samples.links:
        enough = shown_digits.short(measured.ceiling * 11 / 10)
        raise AccuracyError(
            f"a lattice is compared in double precision, which cannot decide on {samples.name}: "
            f"give a tolerance above {enough}"
        )
    given = samples.values.digits()
    digits = shown_digits.reference_digits(tolerance, given)
    if reference.is_frugal:
        digits = decimals_within(tolerance)
    factor = abs(float(conventions.factor(samples.quantity.name)))
    digits += _GUARD_DIGITS + max(0, round(math.log10(factor)) - 1)
    spared = _SPARED_FOR_LONG_NUMBERS if given > DIGITS_OF_A_DOUBLE else _SPARED_FOR_DOUBLES
    if not (measured.is_resolved or reference.is_frugal) and samples.size <= spared:
        return _refined(reference, measured, np.arange(samples.size), digits)
    if doubtful.size > spared and not missed.any():  # one point that fails would settle it
        likeliest = doubtful[np.argsort(abs(measured.errors.flat[doubtful]))[-_FIRST_BATCH:]]
        measured = _refined(reference, measured, likeliest, digits)
        missed = measured.verdicts(tolerance)[1]
    if not doubtful.size or (doubtful.size > spared and missed.any()):
        return measured
    if doubtful.size > MAX_EXACT_POINTS:
        enough = shown_digits.short(measured.ceiling * 11 / 10)
        raise AccuracyError(
            f"{doubtful.size:,} points of {samples.name} are too near the tolerance for double "
            f"precision to decide, and high precision takes at most {MAX_EXACT_POINTS:,}: keep "
            f"fewer points, or give a tolerance above {enough}"
        )
    return _refined(reference, measured, doubtful, digits)


def _refined(
    reference: Reference, measured: Measurement, chosen: NDArray[np.intp], digits: int
) -> Measurement:
    """Return the measurement with the points at these flat indices done exactly."""
    errors, slack, exact = measured.errors.copy(), measured.slack.copy(), dict(measured.exact)
    indices = list(map(tuple, np.transpose(np.unravel_index(chosen, errors.shape)).tolist()))
    for index, truth in _true_values(reference, measured, indices, digits):
        with working_precision(bits_for(digits) + 64):
            value, expected = _given(measured, index), _expected(measured, truth)
            # A field that vanishes by symmetry is exact, but a report has only so many digits.
            doubt = (value - expected).rad().max(arb(2) ** -(bits_for(digits) + 64))
            point = Comparison(*map(to_fraction, (value, expected, doubt)))
        exact[index], errors[index], slack[index] = point, point.value - point.expected, point.slack
    return replace(measured, errors=errors, slack=slack, exact=exact)


def _true_values(
    reference: Reference, measured: Measurement, indices: Sequence[Index], digits: int
) -> Iterator[tuple[Index, Value]]:
    name = measured.samples.quantity.name
    for on_zero, field in ((False, "phi" if name == "absphi" else name), (True, "phi2")):
        group = [index for index in indices if measured.on_zeros[index] == on_zero]
        points = [
            placement.exact_point(measured.samples, measured.conventions, reference.periods, index)
            for index in group
        ]
        yield from zip(group, reference.values(field, points, digits), strict=True)


def _given(measured: Measurement, index: Index) -> arb:
    """Enclose the quantity that is compared, from every digit of the data."""
    numbers = measured.samples.values
    if not abs(numbers.doubles[index]) < 1e100 or measured.values[index] > 1e100:
        return arb(measured.values[index])  # −∞, or so large that no digit matters
    scale = measured.conventions.scale.ball()
    value = to_ball(numbers.exact(index)) * scale
    if measured.on_zeros[index]:
        return value.exp()
    if measured.samples.quantity.name != "phi":
        return value
    return abs(acb(value, to_ball(numbers.imag.exact(index) if numbers.imag else 0) * scale))


def _expected(measured: Measurement, truth: Value) -> arb:
    centre = to_ball(Fraction(truth.re))
    if truth.im is not None:
        centre = abs(acb(centre, to_ball(Fraction(truth.im))))
    ball: arb = centre + arb(0, to_ball(Fraction(truth.radius)).upper())
    return ball * measured.conventions.factor(measured.samples.quantity.name).ball()
