"""Piecewise polynomials near a solution of the radial vortex's wave equation.

For ψ(r) exp(ikθ) and ω² = 1 − κ², the equation Hψ = ω²ψ reads

    r (r ψ')' = (k² + r² (κ² + S)) ψ,        S = |φ|² − 1.

The series follow the vortex's own pieces: outward from the origin and inward from a radius R, each
in the direction in which it grows, until they meet at the core's edge. Nothing is trusted but that
each series starts where the last one ends: `radial_proof` measures what is left of the equation.
Everything runs at FLINT's current precision.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, repeat

from flint import arb, arb_poly

from refimpl.errors import AccuracyError
from refimpl.plane_vortex.proof import RadialProof, norm
from refimpl.plane_vortex.taylor import OnlineProduct, Stretch
from refimpl.precision import current_bits, working_precision

#: ψ and its moment r ψ'.
CauchyData = tuple[arb, arb]

_BOUND_BITS = 64
_SETTLED_TERMS = 4


@dataclass(frozen=True)
class Arc(Stretch):
    """The polynomial `values` in x, on a stretch."""

    values: arb_poly

    @property
    def measure(self) -> arb:
        """∫ r dr over the arc."""
        return abs(self.step) * (self.start + self.step / 2)

    def moment(self) -> Arc:
        """Return r d/dr of the values."""
        return replace(self, values=self.moment_of(self.values))

    def last_state(self) -> CauchyData:
        """Return the value and the moment at x = 1."""
        return self.values(arb(1)), self.moment().values(arb(1))

    def squared_norm(self) -> arb:
        """Return ∫ values² r dr."""
        return (self.values * self.values * self.radius).integral()(arb(1)) * abs(self.step)


@dataclass(frozen=True)
class Well:
    """Polynomials S̃ near S: `inner` from the origin outward, and `outer` from R inward.

    `error` bounds |S − S̃| within R, and |S| ≤ `rim` · exp(R − r) beyond it.
    """

    inner: tuple[Arc, ...]
    outer: tuple[Arc, ...]
    error: arb
    rim: arb

    @classmethod
    def of(cls, proof: RadialProof, bits: int) -> Well:
        """Keep as much of a proved vortex as matters to 2^-bits (section 5 of the proof)."""

        def rim(r: arb) -> arb:
            with working_precision(_BOUND_BITS + 3 * int(float(r))):  # K0's series cancels
                return arb((2 * proof.tail * r.bessel_k(0)).upper())

        negligible, dropped = arb(2) ** -bits, arb(0)
        inner: list[Arc] = []
        outer: list[Arc] = []
        for piece in proof.pieces:
            if outer and rim(outer[-1].start) < negligible:
                break
            terms = piece.source.coeffs()
            length = max((n for n, term in enumerate(terms) if abs(term) > negligible), default=0)
            kept = arb_poly([(+term).mid() for term in terms[: length + 1]])
            dropped = dropped.max(norm(piece.source - kept))
            (inner if piece.step > 0 else outer).append(Arc(piece.start, piece.step, kept))
        if not (outer and inner[-1].ends[1] == outer[0].ends[0] and inner[0].step <= 1):
            raise AccuracyError("the vortex's pieces do not meet as expected: please report this")
        error = arb((proof.source_error + dropped).upper())
        return cls(tuple(inner), tuple(reversed(outer)), error, rim(outer[-1].start))

    @property
    def reach(self) -> arb:
        """The radius R."""
        return self.outer[0].start

    @property
    def arcs(self) -> tuple[Arc, ...]:
        """The inner arcs, then the outer ones."""
        return self.inner + self.outer


@dataclass(frozen=True)
class Wave:
    """An approximate ψ on the arcs of a `well`, with ψ(R) = 1 and ψ ≈ (r/step)^k at the origin."""

    well: Well
    k: int
    kappa: arb
    inner: tuple[Arc, ...]
    outer: tuple[Arc, ...]

    @classmethod
    def shot(cls, well: Well, k: int, kappa: arb, last_moment: arb) -> Wave:
        """Integrate from both ends. `last_moment` is r ψ' at R."""
        core, *others = well.inner
        first = replace(core, values=_converged(_core_terms(core, k, kappa)).left_shift(k))
        inner = first, *_march(others, k, kappa, first.last_state())
        return cls(
            well, k, kappa, inner, tuple(_march(well.outer, k, kappa, (arb(1), last_moment)))
        )

    @classmethod
    def decaying(cls, well: Well, k: int, kappa: arb) -> Wave:
        """Integrate the wave that continues beyond R as K_k(κr)/K_k(κR)."""
        ratio = _bessel_ratio(k, kappa, well.reach)
        return cls.shot(well, k, kappa, -k - kappa * well.reach * ratio)

    @property
    def arcs(self) -> tuple[Arc, ...]:
        """The inner arcs, then the outer ones."""
        return self.inner + self.outer

    def matched(self) -> Wave:
        """Scale the inner part to meet the outer one as nearly as it can."""
        (value, moment), (goal, goal_moment) = self.edge_states()
        weight = 1 / self.inner[-1].ends[1] ** 2
        overlap = value * goal + weight * moment * goal_moment
        scale = (overlap / (value * value + weight * moment * moment)).mid()
        return replace(self, inner=tuple(replace(a, values=a.values * scale) for a in self.inner))

    def joined(self) -> Wave:
        """Add a cubic to the last outer arc, which makes ψ and ψ' continuous at the edge."""
        (value, moment), (old, old_moment) = self.edge_states()
        last = self.outer[-1]
        jump, kink = value - old, (moment - old_moment) * last.step / last.ends[0]
        cubic = arb_poly([0, 0, 3 * jump - kink, kink - 2 * jump])
        return replace(self, outer=(*self.outer[:-1], replace(last, values=last.values + cubic)))

    def edge_states(self) -> tuple[CauchyData, CauchyData]:
        """Return the inner and the outer state, where the two parts meet."""
        return self.inner[-1].last_state(), self.outer[-1].last_state()

    def squared_norm(self) -> arb:
        """Return ∫ ψ² r dr from 0 to ∞, for a decaying wave."""
        reach = self.well.reach
        z, ratio = self.kappa * reach, _bessel_ratio(self.k, self.kappa, reach)
        beyond = reach * reach / 2 * (ratio * (ratio + 2 * self.k / z) - 1)
        return sum((arc.squared_norm() for arc in self.arcs), beyond)


def coefficient(source: Arc, k: int, kappa: arb) -> arb_poly:
    """Return k² + r² (κ² + S̃), which multiplies ψ in the equation."""
    return source.radius * source.radius * (source.values + kappa * kappa) + k * k


def _bessel_ratio(k: int, kappa: arb, r: arb) -> arb:
    """Return K_(k−1)(κr)/K_k(κr). The recurrence upward in k adds positive terms only."""
    with working_precision(current_bits() + 3 * int(float(kappa * r)) + 32):  # the series cancel
        z = kappa * r
        ratio = z.bessel_k(1) / z.bessel_k(0)
    for order in range(k):
        ratio = 1 / (ratio + 2 * order / z)
    return ratio


def _march(sources: Sequence[Arc], k: int, kappa: arb, state: CauchyData) -> Iterator[Arc]:
    """Yield arcs whose first two coefficients enclose the state at the end of the arc before."""
    for source in sources:
        arc = replace(source, values=_converged(_terms(source, k, kappa, state)))
        state = arc.last_state()
        yield arc


def _terms(source: Arc, k: int, kappa: arb, state: CauchyData) -> Iterator[arb]:
    """Yield the Taylor coefficients in x, from (1 + tx)((1 + tx) ψ_x)_x = t² Q ψ."""
    t = source.step / source.start
    now, following = state[0], state[1] * t
    yield from (now, following)
    factors = chain(coefficient(source, k, kappa).coeffs(), repeat(arb(0)))
    now, following, product = now.mid(), following.mid(), OnlineProduct()
    for n, factor in enumerate(factors):
        forcing = t * (product.push(factor, now) - n * n * now) - (n + 1) * (2 * n + 1) * following
        now, following = following, (t * forcing / ((n + 1) * (n + 2))).mid()
        yield following


def _core_terms(source: Arc, k: int, kappa: arb) -> Iterator[arb]:
    """Yield the Taylor coefficients of ψ/x^k at the origin."""
    factors = chain(coefficient(source, k, kappa).coeffs()[2:], repeat(arb(0)))
    now, following, product = arb(1), arb(0), OnlineProduct()
    yield from (now, following)
    for n, factor in zip(count(2), factors):
        now, following = following, (product.push(factor, now) / (n * (n + 2 * k))).mid()
        yield following


def _converged(terms: Iterator[arb]) -> arb_poly:
    """Take terms until several in a row are below the precision."""
    kept = [next(terms), next(terms)]
    negligible = (kept[0].abs_upper() + kept[1].abs_upper()) * arb(2) ** -current_bits()
    settled = 0
    while settled < _SETTLED_TERMS:
        kept.append(next(terms))
        settled = 0 if abs(kept[-1]) > negligible else settled + 1
    return arb_poly(kept)
