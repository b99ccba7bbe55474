"""Checking one number: the total energy, which is πq on every torus and in the plane."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from flint import arb

from refimpl.compare import choice, headings, shown_digits, slicing
from refimpl.compare.alternatives import IMPROVEMENT
from refimpl.compare.bundle import Bundle, gather
from refimpl.compare.conventions import DISTINCT_UNITS, Conventions, as_options
from refimpl.compare.reports import EnergyCheck, Match
from refimpl.compare.roles import Quantity
from refimpl.compare.submission import Submission
from refimpl.errors import InputError
from refimpl.precision import bits_for, to_ball, to_fraction, working_precision
from refimpl.problem import Problem
from refimpl.problem.decimal_forms import decimals_within, round_up
from refimpl.readers import Account

TOTAL_ENERGY = Quantity("total_energy", "the total energy", ("total_energy", "E", "energy"))

_UNIT_KEYWORDS = ("units", "vacuum", "charge", "scale")
_NEAR = Fraction(1, 50)


def check_energy(
    file: Submission, problem: Problem, tolerance: Fraction, *, diagnose: bool
) -> EnergyCheck:
    """Compare the one number that a file holds, or names, with Bogomolny's bound."""
    conventions = file.conventions
    if others := {
        k: v for k, v in conventions.changes().items() if k not in (*_UNIT_KEYWORDS, "flux_sign")
    }:
        raise InputError(f"the total energy is at no point: leave out {as_options(others)}")
    given, account = _read(file)
    digits = shown_digits.reference_digits(tolerance, 0) + 4
    value, expected, slack = _compared(given, problem.flux, conventions, digits)
    error, shown = abs(value - expected), max(6, decimals_within(abs(value - expected) + slack) + 3)
    passed = error + slack <= tolerance
    matches: tuple[Match, ...] = ()
    notes: tuple[str, ...] = ()
    if diagnose and not passed:
        matches = tuple(_matches(given, problem.flux, conventions, digits, error))[:1]
        notes = () if matches else tuple(_hints(value / expected, problem.flux))
    return EnergyCheck(
        passed=passed,
        source=file.contents.name,
        problem=problem,
        tolerance=shown_digits.rounded(tolerance, 10),
        max_error=shown_digits.supported(error, slack),
        rms_error=shown_digits.supported(error, slack),
        correct_digits=decimals_within(error + slack),
        reference_error=round_up(slack),
        bound="proved",
        conventions=conventions.changes(),
        matches=matches,
        notes=notes,
        read=account,
        value=shown_digits.to_decimals(value, shown),
        reference=shown_digits.to_decimals(expected, min(shown, decimals_within(slack))),
    )


def _read(file: Submission) -> tuple[Fraction, Account]:
    contents, layout = headings.as_declared(file.contents, file.layout)
    names = TOTAL_ENERGY.names if layout.variable is None else (layout.variable,)
    named = next(filter(None, map(contents.named, names)), None)
    if named is None and layout.variable is None:
        named = [choice.only_array(contents, contents.arrays)]
    if named is None or len(named) > 1:
        raise InputError(f"{contents.name} holds {contents.listing()}: choose one with --variable")
    (array,) = named
    found = Bundle((array,))
    if layout.select:
        found = slicing.arranged(gather(contents, named, layout), layout)
    values = found.values
    if values.size != 1 or file.imaginary is not None or values.numbers().imag is not None:
        raise InputError(
            f"the total energy is one real number, and {values.title} is not: name it with "
            "--variable, or take one time with --select"
        )
    ignored = tuple(a.path for a in contents.arrays if a is not array and a.path not in found.used)
    account = Account(array.path or "the one number", array.shape, found.steps, found.used, ignored)
    return values.numbers().arranged(lambda items: items.reshape(1)).exact(0), account


def _compared(
    given: Fraction, flux: int, conventions: Conventions, digits: int
) -> tuple[Fraction, Fraction, Fraction]:
    """Return the value, πq in the units of the data, and the rounding of their difference."""
    with working_precision(bits_for(digits) + 512):  # a vacuum value may be as large as 1e20
        value = to_ball(given) * conventions.scale.ball()
        expected = arb.pi() * flux * conventions.factor(TOTAL_ENERGY.name).ball()
        slack = to_fraction((value - expected).rad()) + Fraction(1, 10**digits)
        return to_fraction(value), to_fraction(expected), slack


def _matches(
    given: Fraction, flux: int, asked: Conventions, digits: int, error: Fraction
) -> Iterator[Match]:
    for units in DISTINCT_UNITS:
        other = replace(asked, units=units)
        value, expected, slack = _compared(given, flux, other, digits)
        if abs(value - expected) <= min(error / IMPROVEMENT, expected * _NEAR):
            yield Match(other.changes(asked), round_up(abs(value - expected) + slack))


def _hints(ratio: Fraction, flux: int) -> Iterator[str]:
    count = round(ratio * flux)
    if 0 < count != flux and count < 10**6 and abs(ratio * flux - count) < _NEAR:
        yield f"That is about the energy of {count} vortices, and not of {flux}."
    elif ratio < 1:
        yield "No field has less energy than πq: this is an error of the method, or λ is below 1."
    else:
        yield "A run that has not converged has more energy than πq, and so has one with λ above 1."
