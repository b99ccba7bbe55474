"""Two routes to the metric of simple zeros that need no linear solve and no L² form.

Both differentiate, by central differences in many digits, what `solve` and `series` give at
slightly moved zeros. So their errors are estimated. docs/proofs/metric.md, section 8, has the
formulas. Call them inside `working_precision(bits_for_routes(digits))`.
"""

from __future__ import annotations

import itertools
import math

from flint import acb, acb_mat, acb_series, arb

from refimpl import fourier
from refimpl.fields.solver import solve
from refimpl.precision import bits_for, current_bits, to_fraction, working_precision
from refimpl.problem import Problem, Real
from refimpl.progress import Advance
from refimpl.spectral import Lattice
from refimpl.theta.green import LogDensity

_TURNS = (1, 1j, -1, -1j)
#: Two zeros are at least 10^-this apart, in periods.
CLOSEST = 20


def bits_for_routes(digits: int) -> int:
    """Return a precision that covers the cancellation in the differences."""
    return bits_for(2 * digits + 4 * CLOSEST + 40)


def least_gap(problem: Problem) -> float:
    """Return the least difference between two zeros in u or v, whichever is larger."""
    gaps = (
        max(
            abs(float(d - round(float(d))))
            for d in ((a - b).ball() for a, b in zip(*pair, strict=True))
        )
        for pair in itertools.combinations(problem.zeros or (), 2)
    )
    return min(gaps, default=1.0)


def _moved(problem: Problem, steps: dict[int, acb]) -> Problem:
    """Move some zeros, each by a step in ζ = Z/l1."""
    modulus, zeros = problem.modulus(), list(problem.zeros or ())
    for r, step in steps.items():
        dv = step.imag / modulus.imag
        du = step.real - dv * modulus.real
        zeros[r] = zeros[r][0] + to_fraction(du), zeros[r][1] + to_fraction(dv)
    return Problem(aspect=problem.aspect, angle=problem.angle, zeros=zeros)


def samols(problem: Problem, epsilon: Real, digits: int, advance: Advance) -> acb_mat:
    """Return g_rs = π (δ_rs + 2 ∂b_s/∂Z_r), with the b of `Solution.cores` (Samols, 1992)."""
    # A neighbour at the distance d adds a term of size 1/d to b, and step²/d⁴ to the error.
    places = math.ceil(digits / 2 + 3 - 2 * math.log10(least_gap(problem)))
    step, flux = arb(2) ** -bits_for(places), problem.flux
    length = Lattice.reduced(problem, epsilon).periods()[0].real
    metric = acb_mat(flux, flux)
    for r, turn in itertools.product(range(flux), map(acb, _TURNS)):
        solution = solve(_moved(problem, {r: step * turn}), epsilon, digits + places + 3)
        for s, core in enumerate(solution.cores):
            metric[r, s] += (
                arb.pi() * (int(r == s) + 2 * core.b.ball() / (step * turn * length)) / 4
            )
        advance(1 / (4 * flux))
    return metric


def from_normalisation(
    problem: Problem, order: int, digits: int, advance: Advance
) -> list[acb_mat]:
    """Return the orders of g from the paper's A_k alone, through a Kähler potential K:

        g_rs = π (1 − ε)/q + π ε δ_rs + Im(e2/e1) ∂²K/∂ζ_r∂ζ̄_s.

    K does not change when all the zeros move alike, which gives the last row and column.
    """
    places, flux = math.ceil(digits / 2 + 3 + math.log10(order)), problem.flux
    step, free = arb(2) ** -bits_for(places), range(flux - 1)

    def potential(steps: dict[int, acb]) -> acb_series:
        advance(1 / (1 + 4 * len(free) ** 2))
        return _kaehler_potential(_moved(problem, steps), order, digits + 2 * places + 4)

    def levi(direction: dict[int, complex]) -> acb_series:
        """Return Σ v_r v̄_s ∂_r∂̄_s K, which is a quarter of the Laplacian along v."""
        circle = ({r: step * acb(v * turn) for r, v in direction.items()} for turn in _TURNS)
        return sum((potential(steps) - centre for steps in circle), acb_series(0)) / (
            4 * step * step
        )

    with working_precision(current_bits(), terms=order + 1):
        centre = potential({})
        hessian = {(r, r): levi({r: 1}) for r in free}
        for r, s in itertools.combinations(free, 2):
            re, im = (levi({r: 1, s: v}) - hessian[r, r] - hessian[s, s] for v in (1, 1j))
            hessian[r, s], hessian[s, r] = (re + im * acb(0, 1)) / 2, (re - im * acb(0, 1)) / 2
        spread = acb_mat(
            flux, flux - 1, [int(r == s) - int(r == flux - 1) for r in range(flux) for s in free]
        )
        blocks = (
            acb_mat(flux - 1, flux - 1, [hessian[r, s][k] for r in free for s in free])
            for k in range(order + 1)
        )
        orders = [spread * block * spread.transpose() * problem.modulus().imag for block in blocks]
    for r, s in itertools.product(range(flux), repeat=2):
        orders[0][r, s] += arb.pi() / flux
        orders[1][r, s] += arb.pi() * int(r == s) - arb.pi() / flux
    return orders


def _kaehler_potential(problem: Problem, order: int, digits: int) -> acb_series:
    """Return K = ε ln M − (1 − ε) ∫ ln(𝒩²/t) dt/(1 − t)², where M is the mean of exp(Σ G)."""
    series, gap = fourier.expand(problem, order, digits, modes=0), acb_series([1, -1])
    log_norm = acb_series([series.A(k).ball() for k in range(1, order + 1)]).log()
    return (
        acb_series([0, -LogDensity(problem).constant]) - gap * (log_norm / (gap * gap)).integral()
    )
