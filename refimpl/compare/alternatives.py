"""The other ways in which values could be meant: as another field, in other units, elsewhere.

The diagnosis tries each of them, and so does the search for unknown zeros.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from refimpl.compare.conventions import CENTRE, DISTINCT_UNITS, NO_SHIFT, Conventions
from refimpl.compare.file_layout import Keywords
from refimpl.compare.placement import Reals
from refimpl.compare.roles import DERIVED, OWN_BASE, QUANTITIES
from refimpl.compare.samples import Samples
from refimpl.readers import Numbers

#: A match must cut the error by this factor, and to this part of the field's own range.
IMPROVEMENT = 4
PART_OF_RANGE = 0.1

#: An error below this is the rounding of doubles, which no change explains.
NOISE = 1e-13

#: The fields whose values depend on the unit of length.
WITH_UNITS = ("B", *DERIVED)


def moduli(numbers: Numbers) -> Reals:
    """Return real numbers as they are, and the moduli of complex ones."""
    with np.errstate(over="ignore"):
        return np.hypot(numbers.doubles, numbers.imag.doubles) if numbers.imag else numbers.doubles


def base_of(field: str) -> str:
    """Name what a field is compared as: |φ|² if it determines that, or else itself."""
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


def is_shifted(samples: Samples, conventions: Conventions, asked: Conventions) -> bool:
    """Say whether a placement differs from another only by a shift, as cell centres do."""
    centres = asked.cell_centres and not conventions.endpoint and samples.coordinates is None
    return conventions.cell_centres != centres or conventions.origin != asked.origin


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
        is_free = name in WITH_UNITS and not (placed.physical or is_plane)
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
