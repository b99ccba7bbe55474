"""The Fourier modes of |χ|² as balls, order by order in ε, with a Gaussian envelope.

With zeros fixed relative to the periods there is one order. With offsets, the zeros sit at
(½, ½) + √(1−ε) · (their offsets at ε = 0), and |χ|² is a power series whose mean is 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import acb, acb_series, arb

from refimpl.precision import current_bits, refine, working_precision
from refimpl.problem import Mode, Pair, Problem
from refimpl.spectral import Gaussians
from refimpl.spectral.aliasing import cauchy_term
from refimpl.theta.lowest_level import LowestLevel, expand_product


def density_of(problem: Problem, order: int) -> Gaussians:
    """Return the orders of |χ|² that a series to `order` needs, at the current precision."""
    if problem.offsets is not None:
        return _moving_density(problem, order)
    level = LowestLevel.of(problem)
    return Gaussians(lambda mode: [level.density_mode(*mode)], [arb(1)], arb(1) / 2)


def _terms(series: acb_series, count: int) -> list[acb]:
    if series.prec < count:
        raise ArithmeticError("a power series was cut short")
    return (series.coeffs() + [acb(0)] * count)[:count]


def centroid(points: Sequence[Pair]) -> tuple[arb, arb]:
    """Return the mean of some points, as they were given."""
    u, v = (sum((point[axis].ball() for point in points), arb(0)) / len(points) for axis in (0, 1))
    return u, v


def _overlaps(problem: Problem, count: int) -> list[acb]:
    """List the orders of Σ_s c*_s c_{s+a} exp(2πi s b/q) / Σ|c_s|² by (a, b, order)."""
    flux, modulus, (du, dv) = problem.flux, problem.modulus(), centroid(problem.offset_fractions())
    with working_precision(current_bits(), terms=count):
        root = acb_series([1, -1]).sqrt()
        zeros = [
            root * (u.ball() - du + modulus * (v.ball() - dv)) + (1 + modulus) / 2
            for u, v in problem.offset_fractions()
        ]
        c = expand_product(modulus, zeros)
        # ε is real, so conjugation acts on each Taylor coefficient.
        conjugates = [acb_series([term.conjugate() for term in _terms(s, count)]) for s in c]
        norm = sum((left * right for left, right in zip(conjugates, c, strict=True)), acb_series(0))
        if _terms(norm, 1)[0].contains(0):
            return [acb(arb.nan())]
        listed = []
        for a in range(flux):
            products = [conjugates[s] * c[(s + a) % flux] / norm for s in range(flux)]
            for b in range(flux):
                phases = ((acb(2 * s * b) / flux).exp_pi_i() for s in range(flux))
                overlap = sum((p * z for p, z in zip(products, phases, strict=True)), acb_series(0))
                listed += _terms(overlap, count)
        return listed


def motion_bound(problem: Problem, k: int) -> arb:
    """Bound order k of exp(−2πi n·d √(1−ε)), the centre's motion, by this times exp(ξ_n/8).

    On |ε| ≤ t ≤ 1 the root's imaginary part is at most t/2. So by Cauchy the coefficient is at most
    t^−k exp(t √ξ |o|/2) ≤ t^−k exp(ξ/8 + t² |o|²/2), where o is the mean physical offset. Any t
    will do, and √k/|o| is the best. Order 0 has modulus 1.
    """
    if k == 0 or problem.offsets is None:
        return arb(1)
    x, y = centroid(problem.offsets)
    squared = (x * x + y * y).upper()
    t = arb(math.sqrt(k / max(float(squared), k)))
    return ((t * t * squared / 2).exp() / t**k).upper()


def _moving_density(problem: Problem, count: int) -> Gaussians:
    flux, bits = problem.flux, current_bits()
    listed = refine(lambda: _overlaps(problem, count), bits, "|χ|² as a series in ε")
    overlaps = [listed[start : start + count] for start in range(0, len(listed), count)]

    heights = [max(overlap[k].abs_upper() for overlap in overlaps) for k in range(count)]
    motion = [motion_bound(problem, k) for k in range(count)]
    envelope = [cauchy_term(heights, motion, k) for k in range(count)]
    spare = max(0, int(float(max(envelope).log_base(2))))
    with working_precision(bits + spare, terms=count):
        (a, b, c), (du, dv) = problem.xi_form(), centroid(problem.offset_fractions())
        root = acb_series([1, -1]).sqrt()

    def mode(n: Mode) -> list[acb]:
        n1, n2 = n
        with working_precision(bits + spare, terms=count):
            xi = a * (n1 * n1) + b * (n1 * n2) + c * (n2 * n2)
            factor = (acb(n1 * n2) / flux).exp_pi_i() * (-xi / 2).exp()
            phase = (root * acb(0, -2 * arb.pi() * (n1 * du + n2 * dv))).exp()
            return _terms(
                acb_series(overlaps[n1 % flux * flux + n2 % flux]) * phase * factor, count
            )

    return Gaussians(mode, envelope, arb(3) / 8)
