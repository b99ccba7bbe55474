"""Every bound state of the radial vortex: count them, guess them, refine them and prove them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any

import numpy as np
from flint import arb
from numpy.polynomial import polynomial
from numpy.typing import NDArray

from refimpl.errors import AccuracyError
from refimpl.fluctuations.radial_proof import SignUndecided, eigenvalue, most_bound_states
from refimpl.fluctuations.radial_waves import Arc, Wave, Well
from refimpl.plane_vortex.proof import RadialProof
from refimpl.plane_vortex.vortex import plane, proof_of
from refimpl.precision import bits_for, working_precision
from refimpl.progress import meter

Array = NDArray[Any]

_COUNTING_DIGITS = (24, 48, 96)
_GUARD_BITS = 32  # for the two derivatives of a short arc
_ROUNDING_BITS = 24
_GUESSED_BITS = 16
_NEWTON_STEPS = 12
_FAINT_KAPPA = 1e-3
# The mesh of the guess: cells of one width, then cells that widen by a fixed factor.
_CELL, _WIDENING, _WIDE_CELLS = 0.01, 1.01, 8000


@dataclass(frozen=True)
class BoundState:
    """The eigenvalue in the ball `omega2`, with the angular number `k` and so many `nodes` in r."""

    k: int
    nodes: int
    omega2: arb


class Piecewise:
    """Arcs that tile an interval, in double precision."""

    def __init__(self, arcs: Iterable[Arc]) -> None:
        ordered = sorted(arcs, key=lambda arc: float(arc.ends[1]))
        self.knots = np.array([float(arc.ends[1]) for arc in ordered])
        self._arcs = [
            (float(arc.start), float(arc.step), np.array([*arc.values.coeffs(), 0], float))
            for arc in ordered
        ]

    def __call__(self, r: Array, derivative: int = 0) -> Array:
        """Return the values or a derivative, and 0 beyond the last arc."""
        values, places = np.zeros(r.shape), np.searchsorted(self.knots, r)
        for place in np.unique(places[places < len(self.knots)]):
            start, step, terms = self._arcs[place]
            here, terms = places == place, polynomial.polyder(terms, derivative, 1 / step)
            values[here] = polynomial.polyval((r[here] - start) / step, terms)
        return values


def bound_states(flux: int, digits: int, progress: bool = False) -> list[BoundState]:
    """Return every bound state with k ≥ 0, ascending, each in a ball well within 10^-digits.

    A state nearer the continuum than that gets more digits, so that its ball lies below 1.
    """
    proof, counts = _counted(flux)
    guesses = [guess(proof, k, number) for k, number in enumerate(counts)]
    weakest = min(kappa for kappas in guesses for kappa in kappas)
    digits = max(digits, math.ceil(-2 * math.log10(weakest)) + 2)
    if digits > _COUNTING_DIGITS[0]:
        proof = proof_of(plane(flux, digits, progress=progress))
    bits = bits_for(digits) + _GUARD_BITS
    wells, states = ladder(proof, bits), []
    with meter(progress, sum(counts), "Bound states") as advance:
        for k, kappas in enumerate(guesses):
            for nodes, kappa in enumerate(kappas):
                with working_precision(bits + _ROUNDING_BITS):
                    states.append(BoundState(k, nodes, eigenvalue(refined(wells, k, kappa))))
                advance(1)
    with working_precision(bits + _ROUNDING_BITS):
        require_complete(states, counts)
    return sorted(states, key=lambda state: state.omega2.mid())


def require_complete(states: Sequence[BoundState], counts: Sequence[int]) -> None:
    """Check that each k has as many disjoint balls below 1 as it can have eigenvalues there."""
    for k, most in enumerate(counts):
        balls = [*(state.omega2 for state in states if state.k == k), arb(1)]
        if len(balls) != most + 1 or not all(low < high for low, high in pairwise(balls)):
            raise _too_near(k)


def _counted(flux: int) -> tuple[RadialProof, list[int]]:
    """Return the vortex, and the most bound states of each k = 0, 1, … that can have any."""
    counts: list[int] = []
    for digits in _COUNTING_DIGITS:
        proof, bits = proof_of(plane(flux, digits)), bits_for(digits) + _GUESSED_BITS
        with working_precision(bits + _ROUNDING_BITS), suppress(SignUndecided):
            well = Well.of(proof, bits)
            for k in count(len(counts)):
                if not (most := most_bound_states(well, k)):
                    return proof, counts
                counts.append(most)
    raise _too_near(len(counts))


def _too_near(k: int) -> AccuracyError:
    return AccuracyError(
        f"a state with the angular number k = {k} is too near the continuum at ω² = 1 to decide "
        "whether it is bound, so the count of bound states cannot be proved"
    )


def guess(proof: RadialProof, k: int, number: int) -> list[float]:
    """Return κ for the lowest states, to about five digits, by finite volumes.

    The mesh widens geometrically, since a weakly bound state reaches as far as 1/κ.
    """
    from scipy.linalg import eigvalsh_tridiagonal

    with working_precision(64):
        source = Piecewise(Well.of(proof, 40).arcs)
    uniform = np.ones(round((2 * math.sqrt(proof.flux) + 10) / _CELL))
    widths = _CELL * np.concatenate([uniform, _WIDENING ** np.arange(_WIDE_CELLS)])
    edges = np.cumsum(widths)
    r = edges - widths / 2
    masses, links = r * widths, edges[:-1] / np.diff(r)
    diagonal = (np.pad(links, (1, 0)) + np.pad(links, (0, 1))) / masses + (k / r) ** 2 + source(r)
    coupling = -links / np.sqrt(masses[:-1] * masses[1:])
    shifts = eigvalsh_tridiagonal(diagonal, coupling, "i", (0, number - 1), tol=1e-300)
    # The mesh may lift a state that is bound by less than its own error into the continuum.
    return [math.sqrt(-shift) if shift < 0 else _FAINT_KAPPA for shift in shifts]


def ladder(proof: RadialProof, bits: int) -> dict[int, Well]:
    """Return wells of rising precision, each within one Newton step of the last."""
    lower = ladder(proof, bits // 2 + 4) if bits > 2 * _GUESSED_BITS else {}
    with working_precision(bits + _ROUNDING_BITS):
        return lower | {bits: Well.of(proof, bits)}


def refined(wells: dict[int, Well], k: int, start: float) -> Wave:
    """Improve κ by Newton's method on ln κ, and return its wave at the last precision."""
    kappa = arb(start)
    for bits, well in wells.items():
        with working_precision(bits + _ROUNDING_BITS):
            for _ in range(_NEWTON_STEPS):
                wave = Wave.decaying(well, k, kappa).matched()
                (value, moment), (outer_value, outer_moment) = wave.edge_states()
                rise = (moment * outer_value - outer_moment * value) / wave.squared_norm()  # of ω²
                change = (-rise / (2 * kappa * kappa)).mid()
                kappa = (kappa * change.min(arb(1)).max(arb(-1)).exp()).mid()
                if change * change < arb(2) ** -bits:
                    break
    with working_precision(bits + _ROUNDING_BITS):
        return Wave.decaying(well, k, kappa).matched()
