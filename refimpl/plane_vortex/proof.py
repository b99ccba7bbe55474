"""Bounds on the distance from any pieces ũ to the true vortex u.

The formulas are numbered as in docs/proofs/plane.md. Each returned ball stands for its upper end.
Everything runs at FLINT's current precision.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb, arb_poly

from refimpl.errors import AccuracyError
from refimpl.plane_vortex.taylor import Piece
from refimpl.precision import working_precision

_BOUND_BITS = 64


@dataclass(frozen=True)
class RadialProof:
    """Pieces that tile 0 ≤ r ≤ R, with what has been proved about them."""

    flux: int
    pieces: tuple[Piece, ...]
    error: arb  # bounds |u − ũ|
    moment_error: arb  # bounds |r u' − r ũ'|
    source_error: arb  # bounds |eᵘ − 1 − piece.source|
    core_slope: arb  # encloses c
    tail: arb  # encloses C

    @property
    def reach(self) -> arb:
        """The outer radius R."""
        return self.pieces[-1].ends[1]


def plus_minus(bound: arb) -> arb:
    """Return a ball that holds every number of modulus at most `bound`."""
    return arb(0, bound.abs_upper())


def norm(polynomial: arb_poly) -> arb:
    """Bound a polynomial's modulus on 0 ≤ x ≤ 1."""
    return sum((coefficient.abs_upper() for coefficient in polynomial.coeffs()), arb(0))


def far_field(flux: int, r: arb) -> arb:
    """Formula (1): |u| ≤ 12 exp(2q − r) for r ≥ 2q."""
    return 12 * (2 * flux - r).exp()


def flux_beyond(flux: int, r: arb) -> arb:
    """Formula (2): bound ∫ B s ds over s ≥ r, which is r u'/2, for r ≥ 2q."""
    return far_field(flux, r) * (r + 1) / 2


def exponential_error(piece: Piece) -> arb:
    """Formula (4): bound |exp(ũ) − 1 − piece.source| on the piece."""
    exponent, growth = piece.exponent, piece.growth
    slope = exponent.derivative()
    drift = norm((growth.derivative() - slope - slope * growth).integral())
    return norm(slope.integral()).exp() * (abs(growth[0] - exponent[0].expm1()) + drift)


def residual(piece: Piece, mismatch: arb) -> arb:
    """Formula (5): bound |step| · |(r ũ')' − r (exp(ũ) − 1)|, given `exponential_error`."""
    polynomial = piece.moment().derivative() - piece.radius * piece.source * piece.step
    return norm(polynomial) + abs(piece.step) * piece.ends[1] * mismatch


def certify(flux: int, pieces: Sequence[Piece]) -> RadialProof:
    """Prove how far the pieces are from the vortex, and enclose its two constants."""
    _require_tiling(flux, pieces)
    core, reach = pieces[0], pieces[-1].ends[1]
    mismatches = [exponential_error(piece) for piece in pieces]
    # The jumps at each piece's outer end; the last piece has none.
    jumps, kinks = zip(*map(_jumps, pieces, pieces[1:]), (arb(0), arb(0)), strict=True)
    leaks = [own + kink for own, kink in zip(map(residual, pieces, mismatches), kinks, strict=True)]
    leak, (last_value, last_moment) = sum(leaks, arb(0)), pieces[-1].state(reach)

    # Formulas (6) and (7).
    correction = sum(jumps, arb(0)) + leak * (1 + (reach / core.step).log())
    error = 2 * correction + far_field(flux, reach) + abs(last_value)
    density_error = error * error.exp()
    moment_error = leak + density_error * reach * reach / 2

    # Formula (8): 2 |C − C̃| ≤ fixed + C · relative.
    fixed = arb(0)
    for piece, mismatch, jump, lost in zip(pieces, mismatches, jumps, leaks, strict=True):
        r = piece.ends[1]
        shifted = error * abs(piece.step) * r * (norm(piece.source) + mismatch)
        with working_precision(_BOUND_BITS):
            fixed += r.bessel_i(0) * (lost + r * jump + shifted)
    relative = 2 * error * reach + far_field(flux, reach)
    if not relative < 1:
        raise AccuracyError("the plane vortex's residual is too large to prove anything")
    tail = (reach.bessel_i(0) * last_moment - reach * reach.bessel_i(1) * last_value) / 2
    tail += plus_minus((fixed + abs(tail) * relative) / (2 - relative))

    slope = ((core.exponent[0] + plus_minus(error)) / 2).exp() / core.step**flux
    source_error = density_error + max(mismatch.abs_upper() for mismatch in mismatches)
    return RadialProof(flux, tuple(pieces), error, moment_error, source_error, slope, tail)


def _jumps(inner: Piece, outer: Piece) -> tuple[arb, arb]:
    """Bound the jumps of ũ and of r ũ' between neighbours."""
    knot = inner.ends[1]
    (u_in, moment_in), (u_out, moment_out) = inner.state(knot), outer.state(knot)
    return (u_out - u_in).abs_upper(), (moment_out - moment_in).abs_upper()


def _require_tiling(flux: int, pieces: Sequence[Piece]) -> None:
    """Check the proof's hypotheses. Balls compare equal only when both are exact."""
    core, *others = pieces
    if not (
        core.start == 0
        and core.step > 0
        and core.power == 2 * flux
        and core.exponent[1] == 0
        and all(
            inner.ends[1] == outer.ends[0] and outer.power == 0
            for inner, outer in zip(pieces, others, strict=False)
        )
        and pieces[-1].ends[1] >= 2 * flux
    ):
        raise AccuracyError("the plane vortex's pieces do not cover its disc: please report this")
