"""The eigenvalues of −Δ + |φ|², on the collocation grids of `radial` and `torus`.

`refimpl.vibrations` shoots with Taylor series in the plane, and works on Fourier modes on a torus.
Here the operator is a differentiation matrix, and an eigensolver in double precision finds and
counts the states by itself. Residuals in high precision then give their digits.
"""

from __future__ import annotations

import itertools
import math
import warnings
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat

from refimpl.errors import AccuracyError
from refimpl.golden.second.radial import Array, collocated, times
from refimpl.golden.second.torus import CollocatedTorus
from refimpl.precision import bits_for, current_bits, to_fraction, working_precision
from refimpl.problem import Problem, Real
from refimpl.progress import unreported

_SPARE_DIGITS = 4
_STEPS = 40
_GUARD_VECTORS = 7
_ROUGH_RESIDUAL = 5e-12


def _balls(values: Array) -> Array:
    return np.asarray(np.frompyfunc(arb, 1, 1)(values))


def bound_states(flux: int, digits: int) -> list[tuple[int, Fraction]]:
    """Return (k, ω²) for each bound state of the radial vortex, ascending in ω².

    With ψ = r^k f and ω² = 1 − κ², the equation is r f'' + (2k + 1) f' + r (V − κ²) f = 0, where
    V = 1 − |φ|². Beyond the last point ψ is K_k(κr).
    """
    aim, found = digits + _SPARE_DIGITS, []
    with working_precision(bits_for(aim + 30)):
        r, _, derivative, w = collocated(flux, aim)
        depth = 1 - r ** (2 * flux) * np.array([x.exp() for x in w])
        rough = np.array(derivative.entries(), float).reshape(len(r), -1)
        for k in itertools.count():
            operator = r.astype(float)[:, None] * (rough @ rough) + (2 * k + 1) * rough
            operator += np.diag((r * depth).astype(float))
            operator[-1] = rough[-1]
            starts = list(_rough_states(k, operator, r.astype(float)))
            if not starts:
                break
            for start in starts:
                kappa = _polished(k, r, derivative, depth, operator, start, aim)
                found.append((k, to_fraction(1 - kappa * kappa)))
    return sorted(found, key=lambda state: state[1])


def _rough_states(k: int, operator: Array, r: Array) -> Iterator[tuple[float, Array]]:
    """Yield κ and f for the states below 1, when ψ ends as it would at the threshold: as r^−k.

    That misses no bound state, however weakly it is bound.
    """
    conditions = operator[[0, -1]]
    conditions[1, -1] += 2 * k / r[-1]
    ends = -np.linalg.solve(conditions[:, [0, -1]], conditions[:, 1:-1])
    inner = operator[1:-1, 1:-1] + operator[1:-1, [0, -1]] @ ends
    inverses, vectors = np.linalg.eig(np.linalg.inv(inner / r[1:-1, None] - np.eye(len(inner))))
    for inverse, vector in zip(inverses, vectors.real.T, strict=True):
        if inverse.real < -1:  # the eigenvalue is −1/ω²
            first, last = ends @ vector
            yield math.sqrt(1 + 1 / inverse.real), np.concatenate([[first], vector, [last]]) / first


def _polished(
    k: int,
    r: Array,
    derivative: arb_mat,
    depth: Array,
    operator: Array,
    start: tuple[float, Array],
    digits: int,
) -> arb:
    """Find ln κ by Newton steps in double precision, with f(0) = 1 held fixed."""

    def decay(kappa: arb) -> arb:
        """Return −f'/f at the last point."""
        with working_precision(current_bits() + 4 * int(float(r[-1]))):
            z = kappa * r[-1].mid()
            return arb(kappa * z.bessel_k(k + 1) / z.bessel_k(k))

    kappa, f, nudge = arb(start[0]), _balls(start[1]), arb(2) ** -60
    for _ in range(_STEPS):
        slope, rate = times(derivative, f), decay(kappa)
        residual = (
            r * (times(derivative, slope) + (depth - kappa * kappa) * f) + (2 * k + 1) * slope
        )
        residual[-1] = slope[-1] + rate * f[-1]
        diagonal = -r * (kappa * kappa)
        by_kappa, nudged = 2 * diagonal * f, decay((kappa * (1 + nudge)).mid())
        diagonal[-1], by_kappa[-1] = rate, (nudged - rate) / nudge * f[-1]
        jacobian = operator + np.diag(diagonal.astype(float))
        jacobian[:, 0] = by_kappa.astype(float)
        scale = 1 / abs(jacobian).max(axis=1)
        step = np.linalg.solve(scale[:, None] * jacobian, scale * residual.astype(float))
        kappa = (kappa * arb(-step[0]).exp()).mid()
        f[1:] = [(x - change).mid() for x, change in zip(f[1:], step[1:].tolist(), strict=True)]
        if abs(step).max() < 10.0**-digits:
            return kappa
    raise AccuracyError(f"the collocation for k = {k} did not settle: please report this")


def lowest(problem: Problem, epsilon: str, count: int, digits: int) -> list[Fraction]:
    """Return the `count` lowest eigenvalues on a torus, to at most about 32 digits.

    For a unit vector with the quotient θ and the residual r, the eigenvalue is θ − r·(H − θ)⁻¹ r,
    on the vector's complement. Doubles suffice for that small correction. An eigenvalue is an
    integral, so the grid needs to resolve only about half its digits.
    """
    from scipy.sparse.linalg import LinearOperator, lobpcg, minres

    aim = digits + _SPARE_DIGITS
    with working_precision(bits_for(aim + 8)):
        torus = CollocatedTorus(problem, Real(epsilon), aim // 2 + 5, 8)
        density = torus.density(torus.solution(aim, unreported))
        rough, size = density.astype(float), density.size

        def filtered(factors: Array) -> LinearOperator:
            return LinearOperator(
                (size, size), lambda x: torus.filtered(x.reshape(torus.shape), factors).ravel()
            )

        def diagonal(values: Array) -> LinearOperator:
            return LinearOperator((size, size), lambda x: values.ravel() * x.ravel())

        operator, smooth = (
            filtered(torus.symbol) + diagonal(rough),
            filtered(1 / (torus.symbol + 0.2)),
        )
        vectors = smooth @ np.random.default_rng(0).normal(size=(size, count + _GUARD_VECTORS))
        for _ in range(_STEPS):  # LOBPCG stops early when its basis becomes dependent
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                levels, vectors = lobpcg(operator, vectors, M=smooth, tol=1e-12, largest=False)
            left = np.linalg.norm(operator @ vectors - levels * vectors, axis=0)
            if left[:count].max() < _ROUGH_RESIDUAL:
                break
        else:
            raise AccuracyError("the collocation's modes did not settle: please report this")

        found = []
        for vector in vectors.T[:count]:
            x = _balls(vector.reshape(torus.shape))
            image, weight = density * x - torus.laplacian(x), (x * x).sum()
            quotient = (x * image).sum() / weight
            residual = (image - x * quotient).astype(float).ravel()
            scale, shifted = abs(residual).max(), operator - diagonal(np.array(float(quotient)))
            step, _ = minres(shifted, residual / scale, M=smooth, rtol=1e-11)
            step -= vector * (vector @ step)
            found.append(to_fraction(quotient - scale * float(residual @ step) / weight))
    return sorted(found)
