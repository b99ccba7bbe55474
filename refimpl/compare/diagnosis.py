"""Finding the options under which failed data would match.

Each layout that the data could have is read as each field, turned into |φ|² if it can be, and set
against every placement of a few hundred of its points. If nothing fits, a constant factor and a
shift of the origin are fitted too, alone and together: units are arbitrary, and a solver on a torus
may leave its vortices anywhere. What looks best is then measured on all the points.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from refimpl.compare.alternatives import IMPROVEMENT, NOISE, PART_OF_RANGE, signs
from refimpl.compare.candidates import (
    Candidate,
    candidates_of,
    with_both,
    with_factors,
    with_origins,
)
from refimpl.compare.conventions import Conventions
from refimpl.compare.differences import Measurement, measure
from refimpl.compare.file_layout import Keywords
from refimpl.compare.reference import Reference
from refimpl.compare.reports import Match
from refimpl.compare.roles import QUANTITIES
from refimpl.compare.submission import Reading
from refimpl.errors import InputError, LimitError
from refimpl.problem.decimal_forms import round_up

_FEWEST_FOR_A_FIT = 12
_MOST_MATCHES = 2
_MOST_MEASURED = 6
# A fitted factor absorbs some of any smooth error, so it must do better.
_IMPROVEMENT_BY_A_FACTOR = 10


def find_matches(
    reference: Reference,
    failed: Measurement | None,
    others: Iterable[Reading],
    asked: Conventions,
    tolerance: Fraction,
) -> list[Match]:
    """Return the simplest changes that would explain a failure, or resolve a refusal.

    `others` are the further layouts to try. After a refusal there is no `failed` measurement.
    """

    def keywords(candidate: Candidate) -> Keywords:
        return candidate.layout | candidate.conventions.changes(asked)

    def complexity(candidate: Candidate) -> float:
        """A fitted number explains too easily, so it counts for more than two switches.

        Using coordinates that the file holds goes before any other single change, and taking
        back an option goes after.
        """
        changes = keywords(candidate)
        is_retracted = any(value is False for value in changes.values())
        return (
            len(changes)
            + 1.5 * candidate.fits
            + 0.5 * is_retracted
            - 0.25 * (changes.get("physical") is True)
        )

    candidates = (
        [] if failed is None else list(candidates_of(reference, (failed.samples, {}), asked))
    )
    unchanged = [candidate.error for candidate in candidates if not keywords(candidate)]
    baseline = math.inf if failed is None or failed.winds_wrongly else min(unchanged)
    if baseline <= IMPROVEMENT * NOISE:
        return []
    enough = max(NOISE, min(float(tolerance), baseline / IMPROVEMENT) / IMPROVEMENT)
    is_placed_otherwise = failed is not None and failed.samples.physical is not None
    for reading in others if is_placed_otherwise or _best(candidates) > enough else ():
        candidates += candidates_of(reference, reading, asked)
        if _best(candidates) <= enough:
            break
    large = [candidate for candidate in candidates if candidate.samples.size >= _FEWEST_FOR_A_FIT]
    for fit, factor in (
        (with_origins, 1),
        (with_factors, _IMPROVEMENT_BY_A_FACTOR),
        (with_both, _IMPROVEMENT_BY_A_FACTOR),
    ):
        if (best := _best(candidates)) > enough and (
            reference.epsilon is not None or fit is with_factors
        ):
            is_near = best <= PART_OF_RANGE * reference.span("phi2")
            goal = best / (factor if is_near else 1)
            candidates += [
                candidate for candidate in fit(reference, large, asked) if candidate.error <= goal
            ]
    goal = min(baseline / IMPROVEMENT, max(2 * _best(candidates) + NOISE, enough))
    promising = [
        candidate
        for candidate in candidates
        if candidate.error <= min(goal, PART_OF_RANGE * reference.span(candidate.base))
        and keywords(candidate)
    ]
    found: list[tuple[bool, float, Match]] = []
    for candidate in sorted(promising, key=lambda c: (complexity(c), c.error))[:_MOST_MEASURED]:
        passing = [rank for misses, rank, _ in found if not misses]
        if len(passing) == _MOST_MATCHES or (passing and complexity(candidate) > passing[0]):
            break
        if (
            found
            and candidate.error > IMPROVEMENT * tolerance
            and complexity(candidate) > found[0][1]
        ):
            break
        if (error := _confirmed(reference, candidate, failed, tolerance)) is not None:
            match = Match(keywords(candidate), round_up(error))
            found += [(error > tolerance, complexity(candidate), match)] * all(
                match != f[2] for f in found
            )
    found.sort(key=operator.itemgetter(0, 1))
    return [match for *rank, match in found if rank == list(found[0][:2])][:_MOST_MATCHES]


def _best(candidates: list[Candidate]) -> float:
    return min((candidate.error for candidate in candidates), default=math.inf)


def _confirmed(
    reference: Reference, candidate: Candidate, failed: Measurement | None, tolerance: Fraction
) -> Fraction | None:
    try:
        measured = measure(reference, candidate.samples, candidate.conventions)
    except (InputError, LimitError):
        return None
    error = measured.ceiling
    if candidate.samples.stray * abs(float(candidate.conventions.scale)) > tolerance:
        return None
    if (
        failed is None
        or failed.winds_wrongly
        or "scale" in candidate.conventions.changes(failed.conventions)
    ):
        is_better = error <= np.ptp(measured.expected) * PART_OF_RANGE
    else:
        is_better = IMPROVEMENT * error <= failed.max_error
    # Among many candidates, one is bound to come near a handful of points.
    is_better &= candidate.samples.size >= _FEWEST_FOR_A_FIT
    is_good = error <= max(tolerance, Fraction(NOISE))
    return error if (is_better or is_good) and not measured.winds_wrongly else None


def lattice_matches(reference: Reference, failed: Measurement, tolerance: Fraction) -> list[Match]:
    """Return the simplest change that explains a lattice. Its |φ|² says where the sites lie."""
    samples, asked = failed.samples, failed.conventions
    moduli_only = replace(samples, quantity=QUANTITIES["phi"], links=())
    candidates = candidates_of(reference, (moduli_only, {}), asked)
    places = [c for c in candidates if c.conventions.flux_sign == asked.flux_sign]
    if _best(places) > PART_OF_RANGE * reference.span("phi2"):
        places += list(with_factors(reference, places, asked))
    found = []
    for candidate in places:
        if candidate.error > 2 * _best(places) + NOISE or candidate.conventions.endpoint:
            continue
        for signed in signs(samples, candidate.conventions):
            error = _confirmed(
                reference,
                replace(candidate, samples=samples, conventions=signed),
                failed,
                tolerance,
            )
            if error is not None and error <= PART_OF_RANGE * reference.span("phi2"):
                found.append((error > tolerance, len(signed.changes(asked)), error, signed))
    best = sorted(found, key=operator.itemgetter(0, 1, 2))[:1]
    return [Match(signed.changes(asked), round_up(error)) for *_, error, signed in best]
