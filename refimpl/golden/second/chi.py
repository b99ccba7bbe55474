"""|χ|² on a grid, as a product of one θ1 for each zero. It uses neither the c_s nor any mode."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

import numpy as np
from flint import acb, arb, arb_mat
from numpy.typing import NDArray

from refimpl.errors import InputError
from refimpl.precision import current_bits
from refimpl.problem import Pair, Problem

Array = NDArray[Any]
Shape = tuple[int, int]


def chi_squared(problem: Problem, shape: Shape) -> Array:
    """Return |χ|² at (u, v) = (i/N1, j/N2), scaled to mean 1, as balls at the current precision."""
    if problem.zeros is None:
        raise InputError("the second methods need a problem that is given by its zeros")
    modulus = acb(problem.angle.ball() / 180).exp_pi_i() * problem.aspect.ball()
    zeros = Counter(problem.zeros)
    factors = [(_theta_squared(zero, modulus, shape), n) for zero, n in zeros.items()]
    product: Any = math.prod(factor for factor, n in factors for _ in range(n))
    return np.asarray(product * (product.size / product.sum()))


def _theta_squared(zero: Pair, modulus: acb, shape: Shape) -> Array:
    """Return |θ1(π(u + τv))|² exp(−2π Im τ v²), with (u, v) measured from a zero. It is periodic.

    That is |Σ (−1)^n exp(iπτ(n + ½ + v)²) exp(2πi(n + ½)u)|², one term for each whole n.
    """
    u, v = ([arb(j) / n - x.ball() for j in range(n)] for n, x in zip(shape, zero, strict=True))
    reach = math.sqrt(current_bits() * math.log(2) / (math.pi * float(modulus.imag))) + 2
    centre = float(zero[1])
    terms = range(math.floor(centre - reach), math.ceil(centre + reach))
    waves = [[acb((2 * n + 1) * x + n).exp_pi_i() for n in terms] for x in u]
    bumps = [[(modulus * (y + n + 0.5) * (y + n + 0.5)).exp_pi_i() for y in v] for n in terms]
    (a, b), (c, d) = (
        [arb_mat([[getattr(z, part) for z in row] for row in rows]) for part in ("real", "imag")]
        for rows in (waves, bumps)
    )
    re, im = (np.array(m.mid().entries()).reshape(shape) for m in (a * c - b * d, a * d + b * c))
    return np.asarray(re * re + im * im)
