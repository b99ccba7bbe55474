"""Locating singularities by differential approximants.

A series f is fitted by an equation Q2 θ²f + Q1 θf + Q0 f = P, with θ = ε d/dε and polynomial Q and
P. Its solutions can be singular only at the roots of Q2, but in any way there: this matters, since
the folds of the solution are square roots and its blow-ups carry logarithms. Many approximants are
fitted, to different rows, degrees and orders. True singularities recur in all of them, and the
spurious roots wander.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from refimpl.singularities.sequences import Floats

Roots = NDArray[np.complex128]

LEAST_ORDER = 16

_LARGEST_DEGREE = 14  # double precision determines no more
_QUORUM = 0.7
_LOOSEST = 0.1  # the relative spread beyond which roots do not count as recurring


@dataclass(frozen=True)
class Sighting:
    """A point of the upper half plane, with a root of most approximants within `spread` of it."""

    centre: complex
    spread: float


def recurring_roots(rows: Sequence[Floats], scale: float) -> list[Sighting]:
    """Return the clusters of roots in ε, nearest the origin first, for rows of c_k · scale^k."""
    fits = [
        roots * scale
        for row in rows
        if len(row) >= LEAST_ORDER
        for order in (len(row), len(row) - len(row) // 12)
        for degree in _degrees(order)
        if len(roots := singular_points(row[:order], degree))
    ]
    if len(fits) < 4:
        return []
    centres = np.concatenate(fits)
    centres = centres[(centres.imag >= 0) & (centres != 0)]
    distances = np.array([np.abs(centres[:, None] - roots).min(axis=1) for roots in fits])
    spreads = np.sort(distances, axis=0)[int(_QUORUM * len(fits))]
    clusters: list[Sighting] = []
    for index in np.argsort(spreads / np.abs(centres)):
        centre, spread = complex(centres[index]), float(spreads[index])
        if spread > _LOOSEST * abs(centre):
            break
        if all(abs(centre - other.centre) > 2 * (spread + other.spread) for other in clusters):
            clusters.append(Sighting(centre, spread))
    return sorted(clusters, key=lambda cluster: abs(cluster.centre))


def _degrees(order: int) -> set[int]:
    most = min(_LARGEST_DEGREE, (order - 2) // 4)
    return {most, most * 4 // 5, most * 3 // 5}


def singular_points(row: Floats, degree: int) -> Roots:
    """Return the roots of Q2, from a least-squares fit to the later coefficients.

    Order k of the equation reads Σ_j (Q2_j (k−j)² + Q1_j (k−j) + Q0_j) c_{k−j} = P_k. Leaving the
    first orders out is the same as giving P that many free coefficients.
    """
    order, half = len(row), len(row) // 2
    early, late = np.abs(row[:half][-4:]).max(), np.abs(row[-4:]).max()
    if not (early and late):
        return np.zeros(0, complex)
    growth = (late / early) ** (1 / (order - half))
    first = max(degree, min(order // 4, order - 3 * degree - 2))
    index = np.arange(first, order)[:, None] - np.arange(degree + 1)
    terms = row[index] * growth ** np.arange(degree + 1)
    terms /= np.abs(terms).max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
    k = (index + 1) / order
    matrix = np.hstack([terms * k * k, terms * k, terms])
    solution = np.linalg.lstsq(matrix[:, 1:], -matrix[:, 0], rcond=1e-15)[0]
    return np.asarray(np.roots([*solution[:degree][::-1], 1]) / growth, complex)
