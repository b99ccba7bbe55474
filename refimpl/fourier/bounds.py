"""From a run's sketches to the errors of its coefficients: docs/proofs/fourier.md, sections 3 to 5.

First the drift: how far the computed σ = ρ/ε is from |χ|² exp(w) for the computed w. Then the error
e = w − w̃ of the exponent, which obeys a linear equation whose resolvent is diagonal in the modes.
Every function takes and returns upper bounds, listed by the power of ε, at FLINT's current
precision. σ_k = ρ_{k+1}.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb

from refimpl.spectral import Grid, Sketch
from refimpl.spectral.aliasing import cauchy_term, product_errors


def drift(grid: Grid, slopes: Sequence[Sketch], terms: Sequence[Sketch]) -> list[arb]:
    """Bound y − y_0 exp(w), for terms y_k computed from k y_k = Σ j w_j y_{k−j}.

    `slopes[j − 1]` sketches j w_j. The difference obeys the same recurrence, driven by its defect.
    """
    products = product_errors(slopes, terms, len(terms) - 1)
    norms = [slope.norm for slope in slopes]
    bounds = [arb(0)]
    for k in range(1, len(terms)):
        rounding = (k + 2) * max(grid.sizes) * grid.ulp()
        defect = products[k - 1] + rounding + k * terms[k].slack
        bounds.append(((cauchy_term(norms, bounds, k - 1) + defect) / k).upper())
    return bounds


def moving_drift(
    grid: Grid,
    slopes: Sequence[Sketch],
    exponentials: Sequence[Sketch],
    densities: Sequence[Sketch],
    sigmas: Sequence[Sketch],
) -> list[arb]:
    """Bound σ − |χ|² exp(w), for σ computed as the product of the series |χ|² and exp(w)."""
    inner = drift(grid, slopes, exponentials)
    products = product_errors(densities, exponentials, len(sigmas))
    norms = [density.norm + density.slack for density in densities]
    rounding = 2 * max(grid.sizes) * grid.ulp()
    return [arb(0)] + [
        (products[k] + rounding + sigmas[k].slack + cauchy_term(norms, inner, k)).upper()
        for k in range(1, len(sigmas))
    ]


@dataclass(frozen=True)
class Errors:
    """At index k: bounds on the Wiener norm of the error of −2 h^(k), and on the error of a_k."""

    wiggle: list[arb]
    mean: list[arb]


def resolvent_bounds(least_xi: arb, count: int) -> list[arb]:
    """Bound |1 − 1/ξ|^i / ξ over ξ ≥ least_xi, for i < count.

    As a function of x = 1/ξ it has one interior maximum, at x = 1/(i + 1).
    """
    reach = 1 / least_xi
    bounds = [reach.upper()]
    for i in range(1, count):
        bound = reach * abs(1 - reach).upper() ** i
        if not reach * (i + 1) < 1:
            bound = bound.max((arb(i) / (i + 1)) ** i / (i + 1))
        bounds.append(bound.upper())
    return bounds


def propagate(
    sigmas: Sequence[Sketch], drifts: Sequence[arb], steps: Sequence[arb], least_xi: arb
) -> Errors:
    """Bound the errors through order N = len(sigmas).

    `drifts[k]` bounds σ̃ − |χ|² exp(w̃) and `steps[k]` the error made in updating −2h, at order k.
    """
    order = len(sigmas)
    resolvent = resolvent_bounds(least_xi, order)
    ratio = (1 / least_xi - 1).max(arb(1)).upper()
    wiggles = [sigma.wiggle + sigma.slack for sigma in sigmas]
    peaks = [sigma.peak + sigma.slack for sigma in sigmas]
    norms = [1 + wiggles[0], *wiggles[1:]]

    zero = arb(0)
    errors = Errors([zero], [zero])
    total, slope, forcing = [zero], [zero], [zero]  # ‖e_k‖, k ‖e_k‖ and ‖((σ̃ − 1) e + s)_k‖
    exponential, curvature = [arb(1)], [zero]  # exp(e), and exp(e) − 1 − e
    carried = zero
    for k in range(1, order + 1):
        carried = (ratio * carried + steps[k]).upper()
        errors.wiggle.append((carried + cauchy_term(resolvent, forcing, k - 1)).upper())
        if k == order:
            break
        curvature.append(cauchy_term(slope, exponential, k) / k)
        remainder = cauchy_term(norms, curvature, k) + cauchy_term(drifts, exponential, k)
        errors.mean.append((cauchy_term(peaks, errors.wiggle, k) + remainder).upper())
        total.append(errors.wiggle[k] + errors.mean[k])
        slope.append(k * total[k])
        exponential.append(curvature[k] + total[k])
        forcing.append(cauchy_term(wiggles, total, k) + remainder)
    return errors
