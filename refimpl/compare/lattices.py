"""The gauge-invariant content of φ and its links, set against the reference's.

That content is |φ|², the flux through each cell, and the products φ̄[x] U_i[x] φ[x + 1_i]. A flux is
divided by its cell's area, and the imaginary part of a product by its link's length. They are then
B and the current, so that a fine lattice cannot hide an error in either.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from refimpl.compare import placement
from refimpl.compare.alternatives import IMPROVEMENT, PART_OF_RANGE
from refimpl.compare.conventions import Conventions
from refimpl.compare.placement import Reals
from refimpl.compare.reference import Reference
from refimpl.compare.samples import Samples
from refimpl.compare.shown_digits import short
from refimpl.errors import InputError
from refimpl.fields.links import Complexes, cell_fluxes

Sites = tuple[NDArray[np.intp], NDArray[np.intp]]

#: What each part is called in a report.
PARTS = {
    "phi2": "|φ|²",
    "B": "flux/area",
    "current": "Im(φ*Uφ)/length",
    "overlap": "Re(φ*Uφ)",
    "modulus": "|U|",
}

_LARGEST = 1e50
_OFF_SITE = 1e-4
_LEAST_SIDE = 2


class Part(NamedTuple):
    """One invariant at each point: in the data, in the reference, and the latter's error."""

    name: str
    values: Reals
    expected: Reals
    slack: float


class OnSites(NamedTuple):
    """φ and the links as matrices, whose site [0, 0] is at `origin`. `sites` places the data."""

    phi: Complexes
    links: tuple[Complexes, Complexes]
    origin: tuple[float, float]
    sites: Sites

    @property
    def flux(self) -> int:
        """The quanta of flux that the links carry."""
        return round(float(cell_fluxes(*self.links).sum()) / (2 * math.pi))


def _on_sites(reference: Reference, samples: Samples, conventions: Conventions) -> OnSites:
    """Put the data on the lattice, in our signs and with the vacuum value 1."""
    u, v = placement.points(samples, conventions, reference.periods)
    sides, origin = placement.resolution(u, v, samples.size), (float(u.min()), float(v.min()))

    def placed(part: Samples, shift: float) -> tuple[Complexes, Sites]:
        points = np.broadcast_arrays(*placement.points(part, conventions, reference.periods))
        steps = [(x - start) * side for x, start, side in zip(points, origin, sides, strict=True)]
        i, j = (np.floor(x + 0.25).astype(int) % n for x, n in zip(steps, sides, strict=True))
        is_regular = all(abs(x / shift - np.rint(x / shift)).max() < _OFF_SITE for x in steps)
        if not (is_regular and part.size == math.prod(sides) == np.unique(i * sides[1] + j).size):
            raise InputError(
                f"{part.account.array} of {part.name} does not fill a regular lattice once: give "
                "phi, U1 and U2 at every site, with no repeated end point. --columns matrix leaves "
                "the file's coordinates aside, and --physical reads them as lengths"
            )
        numbers, matrix = part.values, np.empty(sides, complex)
        real, imag = numbers.doubles, numbers.imag.doubles if numbers.imag else 0
        matrix[i, j] = np.clip(real, -_LARGEST, _LARGEST) + 1j * np.clip(imag, -_LARGEST, _LARGEST)
        return (matrix if conventions.flux_sign > 0 else matrix.conj()), (i, j)

    if min(sides) < _LEAST_SIDE:
        raise InputError(f"{samples.name} is no lattice: give at least two sites along each period")
    phi, sites = placed(samples, 1)
    first, second = (placed(part, 0.5)[0] for part in samples.links)  # they may be placed midway
    links = (first.conj(), second.conj()) if conventions.conjugate_links else (first, second)
    phi *= min(abs(float(conventions.scale / conventions.vacuum)), _LARGEST)
    return OnSites(phi, links, origin, sites)


def compared(reference: Reference, samples: Samples, conventions: Conventions) -> list[Part]:
    """Return every invariant, in the units of the data and in the order of their points."""
    return _parts(reference, _on_sites(reference, samples, conventions), conventions)


def _parts(reference: Reference, found: OnSites, conventions: Conventions) -> list[Part]:
    truth = reference.lattice((found.phi.shape[0], found.phi.shape[1]), found.origin)
    steps = truth.periods / np.array(found.phi.shape)[:, None]
    pairs = zip(
        _invariants(found.phi, found.links, steps),
        _invariants(truth.phi, (truth.U1, truth.U2), steps),
        strict=True,
    )
    # The phases of the links are rounded, in the reference and in any gauge of the data.
    rounding = 2.0**-50 * (1 + math.pi * reference.problem.flux * (1 + max(map(abs, found.origin))))
    slack = {
        "phi2": 2 * truth.error,
        "B": reference.sample_error("B") + rounding / np.linalg.det(steps),
        "current": reference.sample_error("J1")
        + (truth.error + rounding) / np.hypot(*steps.T).min(),
        "overlap": 3 * truth.error + rounding,
        "modulus": 2.0**-51,
    }
    units = {"phi2": "phi2", "overlap": "phi2", "B": "B", "current": "J1", "modulus": "h"}
    parts = []
    for (name, values), (_, expected) in pairs:
        factor = float(conventions.factor(units[name]))
        values, expected = (factor * array[found.sites] for array in (values, expected))
        parts.append(Part(name, values, expected, abs(factor) * slack[name]))
    return parts


def _invariants(
    phi: Complexes, links: tuple[Complexes, Complexes], steps: Reals
) -> Iterator[tuple[str, Any]]:
    yield "phi2", abs(phi) ** 2
    yield "B", cell_fluxes(*links) / np.linalg.det(steps)
    for axis, link in enumerate(links):
        product = phi.conj() * link * np.roll(phi, -1, axis)
        yield "current", product.imag / math.hypot(*steps[axis])
        yield "overlap", product.real
        yield "modulus", abs(link)


def hints(reference: Reference, samples: Samples, conventions: Conventions) -> Iterator[str]:
    """Say where the fault lies, if that is in the links."""
    found = _on_sites(reference, samples, conventions)
    errors = _errors(reference, found, conventions)
    if errors["modulus"] > 1e-3:
        yield "The links do not have modulus 1: give U = exp(−iθ), and not the angle θ."
    elif backwards := _stored_backwards(reference, found, conventions, max(errors.values())):
        yield backwards
    elif abs(found.flux) != reference.problem.flux:
        yield (
            f"The links carry {found.flux} quanta of flux, and not {reference.problem.flux}. "
            "If the data have the right number of vortices, fold the twist into the last links."
        )
    elif errors["B"] > 6 * errors["phi2"]:
        yield (
            f"|φ|² is within {short(errors['phi2'])}, but the flux is not: the fault is in the "
            "links. If the worst point is in the last row or column, look at the twist."
        )
    elif errors["current"] > 4 * max(errors["phi2"], errors["B"]):
        yield (
            f"|φ|² and B are within {short(max(errors['phi2'], errors['B']))}, but the current is "
            "not: φ and the links are in different gauges, or the constant part of A is wrong."
        )


def _errors(reference: Reference, found: OnSites, conventions: Conventions) -> dict[str, float]:
    """Return the largest error of each invariant, or the rounding if that is more."""
    parts = _parts(reference, found, conventions)
    errors = dict.fromkeys(PARTS, max(part.slack for part in parts))
    for part in parts:
        errors[part.name] = max(errors[part.name], float(abs(part.values - part.expected).max()))
    return errors


def _stored_backwards(
    reference: Reference, found: OnSites, conventions: Conventions, error: float
) -> str | None:
    """Return a hint if the links would fit when each is taken from the next site."""
    span = reference.span("phi2") * abs(float(conventions.factor("phi2")))
    goal = min(error / IMPROVEMENT, PART_OF_RANGE * span)
    first, second = (np.roll(link, -1, axis) for axis, link in enumerate(found.links))
    for links, more in (
        ((first, second), ""),
        ((first.conj(), second.conj()), ", and conjugate it"),
    ):
        left = max(_errors(reference, found._replace(links=links), conventions).values())
        if left <= goal:
            return (
                "The links seem to join each site to the previous one, and not to the next: move "
                f"each back by one site along its own direction{more}. "
                f"They would then match to {short(left)}."
            )
    return None
