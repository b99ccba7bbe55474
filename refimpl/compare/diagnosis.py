"""Finding the options under which failed data would match.

Each layout that the data could have is read as each field, turned into |φ|² if it can be, and set
against every placement of a few hundred of its points. If nothing fits, a constant factor and a
shift of the origin are fitted too, alone and together: units are arbitrary, and a solver on a torus
may leave its vortices anywhere. What looks best is then measured on all the points.
"""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from refimpl.compare import fitting, placement
from refimpl.compare.conventions import CENTRE, DISTINCT_UNITS, NO_SHIFT, Conventions
from refimpl.compare.differences import Measurement, measure
from refimpl.compare.file_layout import Keywords
from refimpl.compare.placement import Reals
from refimpl.compare.reference import Reference
from refimpl.compare.reports import Match
from refimpl.compare.roles import DERIVED, OWN_BASE, QUANTITIES
from refimpl.compare.samples import Samples
from refimpl.compare.submission import Reading
from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_COORDINATE
from refimpl.problem import Real
from refimpl.problem.value import round_up
from refimpl.readers import Numbers

_SAMPLED = 256
_FEWEST_FOR_A_FIT = 12
_MOST_MATCHES = 2
_MOST_MEASURED = 6
_MOST_SEARCHED = 400
_MOST_POLISHED = 8
_NOISE = 1e-13
_WITH_UNITS = ("B", *DERIVED)

#: A match must cut the error by this factor, and to this part of the field's own range.
IMPROVEMENT = 4
_PART_OF_RANGE = 0.1
# A fitted factor absorbs some of any smooth error, so it must do better.
_IMPROVEMENT_BY_A_FACTOR = 10


@dataclass(frozen=True, eq=False)
class _Trial:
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
        return _base(self.samples.quantity.name)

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

    def measured(self) -> _Trial:
        error = abs(self.converted(float(self.conventions.scale)) - self.expected).max()
        return replace(self, error=float(error))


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

    def keywords(trial: _Trial) -> Keywords:
        return trial.layout | trial.conventions.changes(asked)

    def complexity(trial: _Trial) -> float:
        """A fitted number explains too easily, so it counts for more than two switches.

        Using coordinates that the file holds goes before any other single change, and taking
        back an option goes after.
        """
        changes = keywords(trial)
        is_retracted = any(value is False for value in changes.values())
        return (
            len(changes)
            + 1.5 * trial.fits
            + 0.5 * is_retracted
            - 0.25 * (changes.get("physical") is True)
        )

    trials = [] if failed is None else list(_trials(reference, (failed.samples, {}), asked))
    unchanged = [trial.error for trial in trials if not keywords(trial)]
    baseline = math.inf if failed is None or failed.winds_wrongly else min(unchanged)
    if baseline <= IMPROVEMENT * _NOISE:
        return []
    enough = max(_NOISE, min(float(tolerance), baseline / IMPROVEMENT) / IMPROVEMENT)
    is_placed_otherwise = failed is not None and failed.samples.physical is not None
    for reading in others if is_placed_otherwise or _best(trials) > enough else ():
        trials += _trials(reference, reading, asked)
        if _best(trials) <= enough:
            break
    large = [trial for trial in trials if trial.samples.size >= _FEWEST_FOR_A_FIT]
    for fit, factor in (
        (_moved, 1),
        (_scaled, _IMPROVEMENT_BY_A_FACTOR),
        (_scaled_and_moved, _IMPROVEMENT_BY_A_FACTOR),
    ):
        if (best := _best(trials)) > enough and (reference.epsilon is not None or fit is _scaled):
            is_near = best <= _PART_OF_RANGE * reference.span("phi2")
            goal = best / (factor if is_near else 1)
            trials += [trial for trial in fit(reference, large, asked) if trial.error <= goal]
    goal = min(baseline / IMPROVEMENT, max(2 * _best(trials) + _NOISE, enough))
    promising = [
        trial
        for trial in trials
        if trial.error <= min(goal, _PART_OF_RANGE * reference.span(trial.base)) and keywords(trial)
    ]
    found: list[tuple[bool, float, Match]] = []
    for trial in sorted(promising, key=lambda t: (complexity(t), t.error))[:_MOST_MEASURED]:
        passing = [rank for misses, rank, _ in found if not misses]
        if len(passing) == _MOST_MATCHES or (passing and complexity(trial) > passing[0]):
            break
        if found and trial.error > IMPROVEMENT * tolerance and complexity(trial) > found[0][1]:
            break
        if (error := _confirmed(reference, trial, failed, tolerance)) is not None:
            match = Match(keywords(trial), round_up(error))
            found += [(error > tolerance, complexity(trial), match)] * all(
                match != f[2] for f in found
            )
    found.sort(key=operator.itemgetter(0, 1))
    return [match for *rank, match in found if rank == list(found[0][:2])][:_MOST_MATCHES]


def _best(trials: list[_Trial]) -> float:
    return min((trial.error for trial in trials), default=math.inf)


def _confirmed(
    reference: Reference, trial: _Trial, failed: Measurement | None, tolerance: Fraction
) -> Fraction | None:
    try:
        measured = measure(reference, trial.samples, trial.conventions)
    except (InputError, LimitError):
        return None
    error = measured.ceiling
    if trial.samples.stray * abs(float(trial.conventions.scale)) > tolerance:
        return None
    if (
        failed is None
        or failed.winds_wrongly
        or "scale" in trial.conventions.changes(failed.conventions)
    ):
        is_better = error <= np.ptp(measured.expected) * _PART_OF_RANGE
    else:
        is_better = IMPROVEMENT * error <= failed.max_error
    # Among many trials, one is bound to come near a handful of points.
    is_better &= trial.samples.size >= _FEWEST_FOR_A_FIT
    is_good = error <= max(tolerance, Fraction(_NOISE))
    return error if (is_better or is_good) and not measured.winds_wrongly else None


def _trials(reference: Reference, reading: Reading, asked: Conventions) -> Iterator[_Trial]:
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
            if (base := _base(name)) not in expected:
                expected[base] = reference.sample(base, u, v)
            field = {} if name == samples.quantity.name else {"field": name}
            for signed in signs(read, conventions):
                yield _Trial(
                    read, signed, layout | field, values, (u, v), expected[base]
                ).measured()


def moduli(numbers: Numbers) -> Reals:
    """Return real numbers as they are, and the moduli of complex ones."""
    with np.errstate(over="ignore"):
        return np.hypot(numbers.doubles, numbers.imag.doubles) if numbers.imag else numbers.doubles


def _base(field: str) -> str:
    return field if field in OWN_BASE else "phi2"


def as_base(field: str, values: Reals, conventions: Conventions) -> Reals:
    """Return a field in the paper's units, and as |φ|² if it determines that."""
    with np.errstate(over="ignore"):
        values = np.clip(values / float(conventions.factor(field)), -1e6, 1e6)
    if field == "u":
        return np.exp(np.minimum(values, 10))
    if field in ("absphi", "phi", "lattice"):
        return values * (abs(values) if field == "absphi" else values)
    return 1 - 2 * values if field == "B" else values


def placements(samples: Samples, asked: Conventions, is_plane: bool) -> Iterator[Conventions]:
    """Yield the ways in which the points of some samples could be meant."""
    plain = replace(asked, endpoint=False, cell_centres=False, physical=False)
    systems = dict.fromkeys((*DISTINCT_UNITS, asked.units))
    if samples.coordinates is None:
        kinds = [plain, replace(plain, cell_centres=True)]
        kinds += [replace(plain, endpoint=True)] * (min(samples.values.shape) > 1)
        if is_plane:
            kinds = [replace(kind, units=units) for kind in kinds for units in systems if kind.box]
    else:
        kinds = [replace(plain, physical=True, units=units) for units in systems if not plain.box]
        kinds = [plain] * (not is_plane) + kinds
    if not is_plane:
        kinds = [kind for kind in kinds if samples.physical in (None, kind.physical)]
    origins = dict.fromkeys((asked.origin, NO_SHIFT, *[CENTRE] * (not is_plane)))
    for kind, transposed, origin in itertools.product(kinds, (False, True), origins):
        if not (samples.links and kind.endpoint):
            yield replace(kind, transposed=transposed, origin=origin)


def fields_and_units(
    samples: Samples, placed: Conventions, layout: Keywords, is_plane: bool
) -> Iterator[tuple[Samples, Conventions]]:
    """Yield each field that the values could be, with the units and the sign that change it.

    Only the user's own `layout`, which is the empty one, is also read as the other fields.
    """
    given = samples.quantity.name
    names = [name for name in QUANTITIES if (name in DERIVED) == (given in DERIVED)]
    names = [n for n in names if n == given or (n != "phi" and {n, given} != {"phi", "absphi"})]
    for name in [given] if layout or samples.values.imag or samples.links else names:
        if name == "h" and is_plane:
            continue
        read = samples if name == given else replace(samples, quantity=QUANTITIES[name])
        is_free = name in _WITH_UNITS and not (placed.physical or is_plane)
        systems = dict.fromkeys((*DISTINCT_UNITS, placed.units)) if is_free else (placed.units,)
        directions = (1, -1) if name in ("B", "J1", "J2") else (placed.flux_sign,)
        for sign, units in itertools.product(directions, systems):
            yield read, replace(placed, flux_sign=sign, units=units)


def signs(samples: Samples, conventions: Conventions) -> Iterator[Conventions]:
    """Yield the signs that leave |φ| as it is, but change its winding or its links."""
    yield conventions
    if samples.quantity.is_complex:
        yield replace(conventions, flux_sign=-conventions.flux_sign)
    for sign in (1, -1) if samples.links else ():
        yield replace(conventions, flux_sign=sign, conjugate_links=not conventions.conjugate_links)


def lattice_matches(reference: Reference, failed: Measurement, tolerance: Fraction) -> list[Match]:
    """Return the simplest change that explains a lattice. Its |φ|² says where the sites lie."""
    samples, asked = failed.samples, failed.conventions
    moduli_only = replace(samples, quantity=QUANTITIES["phi"], links=())
    trials = _trials(reference, (moduli_only, {}), asked)
    places = [t for t in trials if t.conventions.flux_sign == asked.flux_sign]
    if _best(places) > _PART_OF_RANGE * reference.span("phi2"):
        places += list(_scaled(reference, places, asked))
    found = []
    for trial in places:
        if trial.error > 2 * _best(places) + _NOISE or trial.conventions.endpoint:
            continue
        for signed in signs(samples, trial.conventions):
            error = _confirmed(
                reference, replace(trial, samples=samples, conventions=signed), failed, tolerance
            )
            if error is not None and error <= _PART_OF_RANGE * reference.span("phi2"):
                found.append((error > tolerance, len(signed.changes(asked)), error, signed))
    best = sorted(found, key=operator.itemgetter(0, 1, 2))[:1]
    return [Match(signed.changes(asked), round_up(error)) for *_, error, signed in best]


def _is_plain(trial: _Trial, asked: Conventions) -> bool:
    """Leave out the signs and units of a field, which a factor would only cancel."""
    conventions = trial.conventions
    has_units = conventions.units != asked.units and not (conventions.physical or conventions.box)
    return trial.samples.quantity.name not in _WITH_UNITS or not (
        has_units or conventions.flux_sign != asked.flux_sign
    )


def _with_scale(trial: _Trial, scale: float) -> _Trial | None:
    """Return the trial with the shortest decimal that does as well as the fitted factor."""
    if not 1e-59 < abs(scale) < 1e59:
        return None

    def error(factor: float) -> float:
        return float(abs(trial.converted(factor) - trial.expected).max())

    text = fitting.shortest_decimal(scale, error)
    scaled = replace(trial, conventions=replace(trial.conventions, scale=Real(text)))
    return replace(scaled, fits=trial.fits + 1).measured()


def _scaled(reference: Reference, trials: list[_Trial], asked: Conventions) -> Iterator[_Trial]:
    """Fit a factor to each reading, where it stands."""
    for trial in (trial for trial in trials if _is_plain(trial, asked)):
        scale = fitting.best_factor(trial.values, trial.as_field(trial.expected))
        error = abs(trial.converted(scale) - trial.expected).max() if scale else math.inf
        if error <= _PART_OF_RANGE * reference.span(trial.base):
            yield from filter(None, [_with_scale(trial, scale)])


def _moved(reference: Reference, trials: list[_Trial], asked: Conventions) -> Iterator[_Trial]:
    """Fit an origin to each reading whose values have about the right range."""
    starts = [(trial, float(asked.scale)) for trial in trials if _is_distinct(trial, asked)]
    return _fit_origins(reference, starts, asked, is_scaled=False)


def _scaled_and_moved(
    reference: Reference, trials: list[_Trial], asked: Conventions
) -> Iterator[_Trial]:
    """Fit both, starting from the ratio of the mean sizes, which no shift changes."""
    starts = []
    for trial in (t for t in trials if _is_distinct(t, asked) and _is_plain(t, asked)):
        size = fitting.ratio_of_sizes(trial.as_field(reference.overview(trial.base)), trial.values)
        starts += [(trial, size), (trial, -size)] * bool(size)
    return _fit_origins(reference, starts, asked, is_scaled=True)


def _is_distinct(trial: _Trial, asked: Conventions) -> bool:
    return not is_shifted(trial.samples, trial.conventions, asked)


def is_shifted(samples: Samples, conventions: Conventions, asked: Conventions) -> bool:
    """Say whether a placement differs from another only by a shift, as cell centres do."""
    centres = asked.cell_centres and not conventions.endpoint and samples.coordinates is None
    return conventions.cell_centres != centres or conventions.origin != asked.origin


def _fit_origins(
    reference: Reference, starts: list[tuple[_Trial, float]], asked: Conventions, *, is_scaled: bool
) -> Iterator[_Trial]:
    searched: list[tuple[float, _Trial, float, Reals]] = []
    for trial, scale in starts:
        low, high = reference.extremes(trial.base)
        margin, values = _PART_OF_RANGE * (high - low), trial.converted(scale)
        room = margin * (1 + 2 * is_scaled)
        if (
            low - room <= values.min()
            and values.max() <= high + room
            and len(searched) < _MOST_SEARCHED
        ):
            u, v = (axis - float(at) for axis, at in zip(trial.points, asked.origin, strict=True))
            shift, misfit = fitting.search_shift(reference.overview(trial.base), (u, v), values)
            searched.append((misfit / margin, replace(trial, points=(u, v)), scale, shift))
    for misfit, trial, scale, shift in sorted(searched, key=operator.itemgetter(0))[
        :_MOST_POLISHED
    ]:
        if misfit <= 1:
            yield from _polished(reference, trial, shift, scale, is_scaled=is_scaled)


def _polished(
    reference: Reference, trial: _Trial, shift: Reals, scale: float, *, is_scaled: bool
) -> Iterator[_Trial]:
    def expected(shift: Iterable[float | Fraction]) -> Reals:
        u, v = (axis + float(part) for axis, part in zip(trial.points, shift, strict=True))
        found: Reals = reference.sample(trial.base, u, v)
        return found

    def residual(unknowns: Reals) -> Reals:
        factor = scale * (1 + unknowns[2]) if is_scaled else scale
        return expected(unknowns[:2]) - trial.converted(factor)

    fitted = fitting.polish(residual, np.append(shift, [0.0] * is_scaled))
    u, v = placement.points(trial.samples, trial.conventions, reference.periods)
    first, second = fitting.simplest_shift(
        fitted[:2],
        placement.resolution(u, v, trial.samples.size),
        lambda simple: float(abs(residual(np.append(np.array(simple, float), fitted[2:]))).max()),
    )
    conventions = replace(trial.conventions, origin=(Real(first), Real(second)))
    moved = replace(trial, conventions=conventions, expected=expected((first, second)), fits=1)
    yield from filter(
        None, [_with_scale(moved, scale * (1 + fitted[2])) if is_scaled else moved.measured()]
    )
