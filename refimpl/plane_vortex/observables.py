"""Enclosures of what a certified vortex determines: its profile, core series and transform.

Everything runs at FLINT's current precision. docs/proofs/plane.md gives the bounds.
"""

from __future__ import annotations

import math

from flint import arb, arb_poly

from refimpl.plane_vortex.proof import RadialProof, far_field, flux_beyond, norm, plus_minus
from refimpl.plane_vortex.taylor import Piece, expand, next_coefficient, scaled
from refimpl.precision import current_bits, working_precision


def profile(certificate: RadialProof, r: arb) -> tuple[arb, arb, arb]:
    """Enclose |φ|, |φ|/r and a = r u'/2, for a ball r that holds a non-negative radius.

    A ball that straddles a knot gets the union of both sides.
    """
    found = [
        _on_piece(certificate, piece, r)
        for piece in certificate.pieces
        if not (r < piece.ends[0] or r > piece.ends[1])
    ]
    if not r <= certificate.reach:
        flux, reach = certificate.flux, certificate.reach
        modulus = plus_minus(far_field(flux, reach)).exp()
        found.append((modulus, modulus / r, plus_minus(flux_beyond(flux, reach))))
    modulus, ratio, winding = (
        first.union(last) for first, last in zip(found[0], found[-1], strict=True)
    )
    return modulus, ratio, winding


def _on_piece(certificate: RadialProof, piece: Piece, r: arb) -> tuple[arb, arb, arb]:
    x = piece.coordinate(r)
    regular = ((piece.exponent(x) + plus_minus(certificate.error)) / 2).exp()
    winding = (piece.moment()(x) + plus_minus(certificate.moment_error)) / 2
    if not piece.power:
        return regular, regular / r, winding
    ratio = math.prod([x] * (certificate.flux - 1), start=regular / piece.step)
    return ratio * r, ratio, winding


def core_coefficients(certificate: RadialProof, count: int) -> list[arb]:
    """Enclose D_1 … D_count, where r u'/2 = q + Σ D_s (r/2)^2s."""
    start = 2 * certificate.core_slope.log()
    exponent, _ = expand(arb(0), start, arb(0), 2 * certificate.flux, 2 * count + 1)
    return [exponent[2 * s] * (s * 4**s) for s in range(1, count + 1)]


def transform(certificate: RadialProof, p: arb) -> arb:
    """Formula (9): enclose Y(p) = ∫ B J0(p r) r dr / 2q, for an exact p."""
    flux, reach = certificate.flux, certificate.reach
    inside = sum((_hankel(piece, p) for piece in certificate.pieces), arb(0))
    missed = certificate.source_error * reach * reach / 4 + flux_beyond(flux, reach)
    return (plus_minus(missed) - inside / 2) / (2 * flux)


def _hankel(piece: Piece, p: arb) -> arb:
    """Enclose ∫ source · J0(p r) r dr over a piece."""
    bits, phase = current_bits(), abs(p * piece.step)
    # No derivative of J0 exceeds 1, so its Taylor remainder is at most phase^n / n!.
    terms, remainder, negligible = 2, phase * phase / 2, arb(2) ** -bits
    while remainder > negligible:
        terms += 1
        remainder *= phase / terms
    with working_precision(bits + 2 * math.ceil(float(phase))):  # the series cancels by e^phase
        weight = piece.source * piece.radius * abs(piece.step)
        kernel = arb_poly(scaled(_bessel_series(p, piece.start, terms), piece.step))
        return (weight * kernel).integral()(arb(1)) + plus_minus(norm(weight) * remainder)


def _bessel_series(p: arb, centre: arb, terms: int) -> list[arb]:
    """Enclose the Taylor coefficients of J0(p r), which solves (r j')' = −p² r j."""
    with working_precision(2 * current_bits()):  # J0's own series cancels too
        series = [(p * centre).bessel_j(0), -p * (p * centre).bessel_j(1)]
    factor, source = -p * p, []
    while len(series) < terms:
        source.append(factor * series[-2])
        series.append(next_coefficient(centre, series, source))
    return series
