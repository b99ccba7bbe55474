"""The metric on a torus, from the derivatives of W at the zeros, as in Samols' formula.

Integrating the L² form by parts leaves only a term at each zero. For the row a, and the column b of
the power sum p_k of a zero Z,

    g_ab = 4π²/Area · [both are a p_1] + (4π/k!) ∂̄^k (∂W/∂p_a) at Z.

∂W/∂p_a comes from collocation, and its source from differences of |χ|² at moved zeros. `metric`
works on Fourier modes instead, from the c_s, and splits off the translation.
"""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction

import numpy as np
from flint import acb, acb_mat, arb

from refimpl.golden.second.chi import Array, chi_squared
from refimpl.golden.second.torus import CollocatedTorus
from refimpl.precision import bits_for, current_bits, to_fraction, working_precision
from refimpl.problem import Pair, Problem, Real
from refimpl.progress import meter, unreported

_SPARE_DIGITS = 5
_GAIN = 12


def collocated_metric(
    problem: Problem, epsilon: str, digits: int, progress: bool = False
) -> tuple[dict[tuple[int, int], list[Fraction]], Fraction]:
    """Return the real and imaginary part of each g_ab, and the potential ½∫B²."""
    aim, flux = digits + _SPARE_DIGITS, problem.flux
    rows = [(zero, k) for zero, m in Counter(problem.zeros).items() for k in range(1, m + 1)]
    with working_precision(bits_for(aim + 8)), meter(progress, flux + 1, "Collocation") as advance:
        torus = CollocatedTorus(problem, Real(epsilon), aim, 2)
        w = torus.solution(aim, unreported)
        area, modulus = 4 * arb.pi() * flux / (1 - torus.epsilon), problem.modulus()
        length, field = (area / modulus.imag).sqrt(), (1 - torus.density(w)) / 2
        advance(1)
        entries = {}
        for a, (moved, power) in enumerate(rows):
            along_x, along_y = (
                _response(torus, w, _slope(problem, torus, moved, power, turn), aim)
                for turn in (0, Fraction(1, 2))
            )
            response = acb_mat(along_x.tolist()) - acb_mat(along_y.tolist()) * acb(0, 1)
            for b, (zero, k) in enumerate(rows):
                contact = _bar_derivative(response, modulus, zero, k) / (2 * length ** (power + k))
                g = (
                    4
                    * arb.pi()
                    * (arb.pi() / area * (power == k == 1) + contact / math.factorial(k))
                )
                entries[a, b] = [to_fraction(g.real), to_fraction(g.imag)]
            advance(1)
        return entries, to_fraction(area * (field * field).sum() / (2 * field.size))


def _slope(
    problem: Problem, torus: CollocatedTorus, zero: Pair, power: int, half_turns: Fraction | int
) -> Array:
    """Differentiate |χ|² by p_k/l1^k, in a direction of the complex plane.

    k zeros on a regular polygon change p_k, and no other power sum to first order.
    """
    with working_precision(2 * current_bits()):
        step, modulus, ends = arb(2) ** -(current_bits() // 4), problem.modulus(), []
        for sense in (0, 1):
            zeros = list(problem.zeros or ())
            places = [r for r, other in enumerate(zeros) if other == zero][:power]
            for j, r in enumerate(places):
                turn = acb(Real(half_turns + sense + 2 * j).ball() / power).exp_pi_i()
                shift = (step / power).root(power) * turn
                dv = shift.imag / modulus.imag
                du = shift.real - dv * modulus.real
                zeros[r] = zero[0] + to_fraction(du), zero[1] + to_fraction(dv)
            moved = Problem(aspect=problem.aspect, angle=problem.angle, zeros=zeros)
            ends.append(chi_squared(moved, torus.shape))
        return np.asarray((ends[0] - ends[1]) / (2 * step))


def _response(torus: CollocatedTorus, w: Array, slope: Array, digits: int) -> Array:
    """Solve Δ δW = |φ|² δW + exp(W) δ|χ|²."""
    weight, rough = np.frompyfunc(arb.exp, 1, 1)(w), w.astype(float)
    source, density, change = weight * slope, weight * torus.chi2, w * 0
    for _ in range(math.ceil(digits / _GAIN)):
        residual = torus.laplacian(change) - density * change - source
        change = change + torus.correction(rough, residual.astype(float), 1e-14)
    return np.asarray(change)


def _bar_derivative(values: acb_mat, modulus: acb, point: Pair, order: int) -> acb:
    """Apply ∂̄ = (t ∂u − ∂v)/(t − t̄) so many times to the interpolant of values, at a point."""
    total = acb(0)
    for i in range(order + 1):
        left = _weights(values.nrows(), point[0], i)
        right = _weights(values.ncols(), point[1], order - i).transpose()
        total += (
            math.comb(order, i) * modulus**i * (-1) ** (order - i) * (left * values * right)[0, 0]
        )
    return total / (modulus - modulus.conjugate()) ** order


def _weights(count: int, place: Real, order: int) -> acb_mat:
    """Return the row that takes `count` values to a derivative of their interpolant."""
    signed = ((n + count // 2) % count - count // 2 for n in range(count))
    waves = [
        acb(0, 2 * arb.pi() * n) ** order
        * acb(2 * n * place.ball()).exp_pi_i()
        * (2 * abs(n) < count)
        for n in signed
    ]
    return acb_mat([acb.dft(waves)]) / count
