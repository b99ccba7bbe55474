"""The verification of a stored `Solution`, which trusts nothing in the file.

A loaded solution computes everything from its modes and its certificate. So each of the
certificate's three numbers is proved again, by the plain proof in FLINT's balls, and must also be
small enough to give the digits that the file promises.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from flint import acb, arb

from refimpl.errors import AccuracyError
from refimpl.fields.certificate import Certificate, certify_plainly, distance_for
from refimpl.fields.observables import INTEGRALS, integrals, proved_digits
from refimpl.fields.pointwise import FIELDS
from refimpl.fields.readout import Point, Readout
from refimpl.fields.solution import Solution, readout_of
from refimpl.fields.solver import solve
from refimpl.limits import MAX_DIGITS
from refimpl.precision import to_ball, working_precision
from refimpl.problem import Value
from refimpl.problem.decimal_forms import decimal_of, error_text
from refimpl.progress import meter
from refimpl.storage.verdict import Verdict

# A stored bound is rounded up to two digits, which adds a tenth at most.
_ROUNDING_UP = Fraction(111, 100)
# How many digits finer than its stored error the mean density is enclosed, at first and at last.
_FINER = (4, 16)


def verify(stored: Solution, progress: bool) -> Verdict:
    """Solve again by Newton's method and compare, then prove the stored bounds again."""
    digits = min(stored.digits + 3, MAX_DIGITS)
    fresh = solve(stored.problem, stored.epsilon, digits, progress=progress)
    compared = 0
    for name, old, new in _printed_values(stored, fresh, progress):
        if not old.contains(new) or old.radius > decimal_of(1, stored.digits):
            return Verdict(False, compared, f"{name} is stored as {old}, but is {new}")
        compared += 1
    if fault := _distant_mode(stored, fresh) or _unproved_bound(stored, progress):
        return Verdict(False, compared, fault)
    readout = readout_of(stored)
    compared += 1 + len(readout.candidate.modes)
    reason = (
        f"the checksum holds, {compared} values lie within their errors of a new computation, and "
        f"the stored modes are proved again to be within {error_text(readout.proof.distance)}"
    )
    return Verdict(True, compared, reason)


def _printed_values(
    stored: Solution, fresh: Solution, progress: bool
) -> Iterator[tuple[str, Value, Value]]:
    for name in INTEGRALS:
        yield name, getattr(stored, name), getattr(fresh, name)
    again = fresh.at_points([(point.u, point.v) for point in stored.points], progress=progress)
    for old, new in zip(stored.points, again, strict=True):
        for name in FIELDS:
            yield f"{name} at ({old.u}, {old.v})", getattr(old, name), getattr(new, name)


def _distant_mode(stored: Solution, fresh: Solution) -> str | None:
    """Name a mode of ln 𝒩² − 2h that differs by more than the two bounds together."""
    old, new = readout_of(stored).candidate, readout_of(fresh).candidate
    decimals = max(old.decimals, new.decimals)
    a, b = 10 ** (decimals - old.decimals), 10 ** (decimals - new.decimals)
    allowed = (
        Fraction(readout_of(stored).proof.distance) + Fraction(readout_of(fresh).proof.distance)
    ) * 10**decimals
    if abs(old.nu_units * a - new.nu_units * b) > allowed:
        return "nu = ln(N2/ε) is not within its error of a new computation"
    # The distance bounds each mode of 2εη. Rounding ε is harmless, since the proof comes next.
    limit = int((allowed / Fraction(max(float(stored.epsilon), 1e-300) * 1.99)) ** 2)
    for mode in sorted(old.modes.keys() | new.modes.keys()):
        (x, y), (re, im) = old.modes.get(mode, (0, 0)), new.modes.get(mode, (0, 0))
        if (x * a - re * b) ** 2 + (y * a - im * b) ** 2 > limit:
            return f"the mode {mode} of h is not within its error of a new computation"
    return None


def _unproved_bound(stored: Solution, progress: bool) -> str | None:
    """Say what fails when the stored modes are certified afresh."""
    candidate, claimed = readout_of(stored).candidate, readout_of(stored).proof
    if fault := _useless_bound(stored):
        return fault
    least, radius = 1 - claimed.residual.adjusted(), claimed.mean_density.radius
    most = 2 * least + max(candidate.peak, 0) + 50  # no proof of this residual is finer
    for finer in _FINER:
        try:
            with meter(progress, 1, "Proof") as advance:
                digits = max(least, min(finer - radius.adjusted(), most))
                proof = certify_plainly(candidate, digits, advance, slack=1)
        except AccuracyError as error:
            return str(error)
        if proof.residual > claimed.residual or proof.distance > claimed.distance:
            return (
                f"its residual is stored as {error_text(claimed.residual)} and its error as "
                f"{error_text(claimed.distance)}, but the modes prove only "
                f"{error_text(proof.residual)} and {error_text(proof.distance)}"
            )
        old, new = claimed.mean_density, proof.mean_density
        if abs(Fraction(old.re) - Fraction(new.re)) + Fraction(new.radius) <= radius:
            return _unproved_value(stored, proof)
        if not old.contains(new):
            break
    return f"the mean density is stored as {old}, but the modes prove only {new}"


def _useless_bound(stored: Solution) -> str | None:
    """Name a stored bound that, even if true, is too wide for what is computed from it."""
    readout = readout_of(stored)
    candidate, claimed = readout.candidate, readout.proof
    residual, distance = error_text(claimed.residual), error_text(claimed.distance)
    if proved_digits(candidate, claimed) < stored.digits - 1e-9:
        return f"its bound of {distance} does not give {stored.digits} digits"
    with working_precision(readout.precisions()[0]):
        unrounded = to_ball(Fraction(claimed.residual) / _ROUNDING_UP)
        if not distance_for(candidate, unrounded) < arb(distance):
            return f"its residual of {residual} does not give its bound of {distance}"
        if not integrals(candidate, claimed)["flux"].rad() * arb(10) ** stored.digits < 1:
            return f"its mean density, {claimed.mean_density}, does not give {stored.digits} digits"
    return None


def _unproved_value(stored: Solution, proof: Certificate) -> str | None:
    """Name a value whose stored error does not cover its enclosure from the stored modes.

    Agreeing with a new computation cannot show that an error below that one's own is too small.
    `proof` has no slack, so its enclosures lie inside those that were stored.
    """
    readout = Readout(readout_of(stored).candidate, proof, stored.digits)
    precisions = [2 * bits for bits in readout.precisions()]
    with working_precision(precisions[0]):
        for name, ball in integrals(readout_of(stored).candidate, proof).items():
            if not covers(getattr(stored, name), ball):
                return f"the modes do not prove that {name} is {getattr(stored, name)}"
    for point in stored.points:
        for bits in precisions:
            if not (names := _uncovered_fields(readout, point, bits)):
                break
        else:
            place, value = f"({point.u}, {point.v})", getattr(point, names[0])
            return f"the modes do not prove that {names[0]} at {place} is {value}"
    return None


def _uncovered_fields(readout: Readout, point: Point, bits: int) -> list[str]:
    with working_precision(bits):
        (site,) = readout.evaluator(bits).sites([(point.u.ball(), point.v.ball())], gradient=True)
        return [name for name in FIELDS if not covers(getattr(point, name), site.field(name))]


def covers(value: Value, ball: arb | acb) -> bool:
    """Say whether every point of a ball is within a value's error."""
    re, im, radius = (to_ball(Fraction(x)) for x in (value.re, value.im or 0, value.radius))
    return bool((ball - acb(re, im)).abs_upper() <= radius)
