"""Quantities of the whole torus, and how small a residual all quantities need.

The enclosures work at FLINT's current precision. docs/proofs/fields.md, section 5, derives them.
"""

from __future__ import annotations

import math

import numpy as np
from flint import acb, arb, fmpz_mat

from refimpl.fields.approximant import Approximant
from refimpl.fields.certificate import Certificate
from refimpl.fields.torus import Torus
from refimpl.precision import bits_for, working_precision
from refimpl.problem.decimal_forms import error_text
from refimpl.spectral.spectrum import Array, reach_of, symbol, total

MODE_FIELDS = ("h", "B", "phi2")
INTEGRALS = ("N2", "flux", "energy", "abrikosov")


def working_bits(candidate: Approximant, digits: int) -> int:
    """Choose a precision at which rounding is negligible beside 10^-digits."""
    return bits_for(digits) + math.ceil(max(candidate.peak, 0) / math.log(2)) + 96


def integrals(candidate: Approximant, proof: Certificate) -> dict[str, arb]:
    """Enclose 𝒩², the flux, the energy and the Abrikosov ratio mean|φ|⁴/(mean|φ|²)²."""
    torus, epsilon, factor = candidate.torus, candidate.torus.epsilon.ball(), proof.error().exp()
    flux = torus.area() * (1 - epsilon * proof.mean_density.ball() * factor) / 2
    residual = arb(0, arb(error_text(proof.residual)).upper())
    root_mean_square = _implied_mean_square(candidate).sqrt() + residual
    return {
        "N2": epsilon * candidate.nu().exp() * factor,
        "flux": flux,
        "energy": flux / 2,  # the energy density is B/2 + Δ|φ|²/4
        "abrikosov": (root_mean_square * factor) ** 2,
    }


def _implied_mean_square(candidate: Approximant) -> arb:
    """Enclose the mean square of 1 − 2Δη, which is 1 + 4 Σ |k|⁴ |η_m|², from exact moments."""
    spectrum, (rows, columns) = candidate.spectrum, candidate.reach
    powers = fmpz_mat([[m2**j for j in range(5)] for m2 in range(-columns, columns + 1)])
    moments = [0] * 5  # Σ m1^(4 − j) m2^j |η_m|², in units
    for m1 in range(rows + 1):
        squares = spectrum.re[m1] ** 2 + spectrum.im[m1] ** 2
        for j, line in enumerate((fmpz_mat([squares.tolist()]) * powers).entries()):
            moments[j] += (2 if m1 else 1) * m1 ** (4 - j) * int(line)
    a, b, c = candidate.torus.laplacian_form()
    quartic = a * a, 2 * a * b, b * b + 2 * a * c, 2 * b * c, c * c
    terms = (weight * moment for weight, moment in zip(quartic, moments, strict=True))
    return 1 + 4 * sum(terms, arb(0)) / spectrum.scale**2


def fourier_mode(candidate: Approximant, proof: Certificate, field: str, n1: int, n2: int) -> acb:
    """Enclose one mode of h, B or |φ|², using |φ|² = ε − 2Δh and B = (1 − |φ|²)/2."""
    torus, epsilon = candidate.torus, candidate.torus.epsilon.ball()
    h = epsilon * candidate.mode(n1, n2)
    if (n1, n2) == (0, 0):
        return acb({"h": arb(0), "phi2": epsilon, "B": (1 - epsilon) / 2}[field])
    if field == "h":
        return h + acb(proof.error(), proof.error()) / 2
    a, b, c = torus.laplacian_form()
    m1, m2 = torus.reduced_mode(n1, n2)
    spread = acb(proof.laplacian_error(), proof.laplacian_error())
    phi2 = 2 * (a * m1 * m1 + b * m1 * m2 + c * m2 * m2) * h + spread
    return phi2 if field == "phi2" else -phi2 / 2


def _lost_digits(torus: Torus, eta: Array, nu: float) -> float:
    """Return log10 of the factor by which W must be more accurate than the printed digits.

    The fields at a point need a factor of 50, which leaves room for rounding the print. The
    errors of 𝒩², of the flux and of the Abrikosov ratio are relative.
    """
    with working_precision(64):
        epsilon = torus.epsilon.ball()
        abrikosov = 1 + total(abs(2 * eta * symbol(torus, reach_of(eta))) ** 2)
        factors = (4 * epsilon * arb(nu).exp(), 2 * epsilon * torus.area(), arb(10 * abrikosov))
        return max(math.log(50), *(float(factor.log()) for factor in factors)) / math.log(10)


def residual_digits(torus: Torus, digits: int, eta: Array, nu: float) -> float:
    """Return −log10 of the residual that gives `digits`, from rough doubles for η and ν."""
    oscillation = 4 * float(torus.epsilon) * total(np.abs(eta))
    return digits + _lost_digits(torus, eta, nu) + math.log10(2 + oscillation)


def proved_digits(candidate: Approximant, proof: Certificate) -> float:
    """Return the decimals to which the certificate gives every quantity."""
    with working_precision(64):
        distance, nu = float(proof.error().upper().log()) / math.log(10), float(candidate.nu())
    return -distance - _lost_digits(candidate.torus, candidate.doubles, nu)
