"""The plane vortex as a boundary-value problem, by Chebyshev collocation.

With |φ|² = r^2q exp(w), it solves w'' + w'/r = |φ|² − 1 on [0, R], with w'(0) = 0 and |φ(R)| = 1.
Then c = exp(w(0)/2). With u = ln|φ|², B obeys (1 − Δ) 2B = 4B² + |φ|² u'², so by Green's function

    C = ½ ∫ I0(r) (4B² + |φ|² u'²) r dr.

Stopping at R costs about exp(−R) in both.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from refimpl.errors import AccuracyError
from refimpl.precision import bits_for, to_fraction, working_precision

Array = NDArray[Any]

_STEPS = 60
_CORE = 3  # r = 3 sinh(s) spends the points on the core, where the poles are nearest
_SPARE_DIGITS = 8
_POINTS_PER_DIGIT = 12


def constants(flux: int, digits: int) -> list[Fraction]:
    """Return the core slope c and the tail's constant C, good to about `digits` decimals."""
    aim = digits + _SPARE_DIGITS
    with working_precision(bits_for(aim + 20)):
        r, weights, derivative, w = collocated(flux, aim)
        ratio = r ** (2 * flux - 2) * np.array([x.exp() for x in w])  # |φ|²/r²
        excess, winding = ratio * r * r - 1, 2 * flux + r * times(derivative, w)
        source = excess * excess + ratio * winding * winding
        tail = (weights * source * r * np.array([x.bessel_i(0) for x in r])).sum() / 2
        return [to_fraction((w[0] / 2).exp()), to_fraction(tail)]


def collocated(flux: int, digits: int) -> tuple[Array, Array, arb_mat, Array]:
    """Return the points r, their quadrature weights, d/dr and w, at FLINT's current precision."""
    radius = math.ceil(digits * math.log(10))
    r, weights, derivative = _chebyshev(_POINTS_PER_DIGIT * digits, radius)
    return r, weights, derivative, _solve(flux, r, derivative, digits)


def _chebyshev(count: int, radius: int) -> tuple[Array, Array, arb_mat]:
    """Return `count` + 1 points r, for an even count, with their quadrature weights and d/dr."""
    length, indices = (arb(radius) / _CORE).asinh(), np.arange(count + 1)
    cosines = np.array([(arb(j) / count).cos_pi() for j in range(2 * count)])
    s = length * (1 - cosines[: count + 1]) / 2
    r, stretch = (_CORE * np.array([f(x) for x in s]) for f in (arb.sinh, arb.cosh))
    halves = np.where(indices % count == 0, 0.5, 1.0)
    even, signs = indices[::2], (halves * (-1.0) ** indices).astype(object)
    moments = np.array([arb(2 * halves[k]) / (1 - k * k) for k in even.tolist()])
    weights, rows = [], []
    for i, x in enumerate(s):
        weights.append(moments.dot(cosines[even * i % (2 * count)]) * float(halves[i]))
        gaps = x - s
        gaps[i] = arb(1)
        row = signs / (gaps * (signs[i] * stretch[i]))
        row[i] -= row.sum()
        rows.append(row.tolist())
    return r, np.array(weights) * stretch * length / count, arb_mat(rows)


def times(matrix: arb_mat, values: Array) -> Array:
    """Return a matrix times an array of balls."""
    return np.array((matrix * arb_mat(len(values), 1, values.tolist())).entries())


def _solve(flux: int, r: Array, derivative: arb_mat, digits: int) -> Array:
    """Find w by Newton steps in double precision, on a residual in high precision."""
    rough = np.array(derivative.entries(), float).reshape(len(r), -1)
    operator = r.astype(float)[:, None] * (rough @ rough) + rough  # at r = 0 it is w'
    operator[-1] = np.arange(len(r)) == len(r) - 1
    scale = 1 / abs(operator).max(axis=1)
    w = np.array([arb(-flux * math.log(x * x + 3 * flux)) for x in r.astype(float)])
    for _ in range(_STEPS):
        density, slope = r ** (2 * flux) * np.array([x.exp() for x in w]), times(derivative, w)
        residual = r * (times(derivative, slope) - density + 1) + slope
        residual[-1] = w[-1] + 2 * flux * r[-1].log()
        jacobian = operator - np.diag(np.append((r * density).astype(float)[:-1], 0))
        step = np.linalg.solve(scale[:, None] * jacobian, scale * residual.astype(float))
        w = np.array([(x - change).mid() for x, change in zip(w, step.tolist(), strict=True)])
        if abs(step).max() < 10.0**-digits:
            return w
    raise AccuracyError(f"the collocation for flux {flux} did not settle: please report this")
