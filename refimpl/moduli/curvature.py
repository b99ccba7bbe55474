"""The curvature of the two-vortex space: docs/proofs/metric.md, section 7.

At a fixed centre of mass the space is a sphere, with the chart χ + t χ'. Its metric g |dt|² has the
Gaussian curvature K = −2 (∂∂̄g − |∂g|²/g)/g². With L = χ'/χ and H X = ρL, put

    η = L − X,        σ = X² − 2XL.

Then, with ⟨f⟩ = ∫ f̄ H⁻¹ f,

    g = ∫ ρ η L̄,        ∂g = ∫ ρ σ η̄,        ∂∂̄g = ∫ ρ |σ|² − ⟨ρσ⟩ − 2 ⟨ρ |η|²⟩.

Every integrand is smooth, since no more than one L and one L̄ ever multiply ρ.
"""

from __future__ import annotations

from flint import acb, arb

from refimpl.moduli.form import Background
from refimpl.moduli.products import Products
from refimpl.moduli.tangents import Tangents
from refimpl.progress import unreported
from refimpl.spectral import Function


def gaussian_curvature(background: Background, tangents: Tangents) -> arb:
    """Enclose K. Each complex function is written out as its real and imaginary parts."""
    grid, state = background.grid, tangents.state
    # Any χ' will do. A motion of the zeros would be a poor one, as it vanishes where they meet.
    first, second = state[0]
    vector = [[-second.conjugate(), first.conjugate()]]
    operator = background.operator.made_true(background.readout)
    slip = operator.exponent.error.expm1()
    mixed, square = Products(grid, tangents.shift)(vector, [state, vector])

    def weighted(product: Function) -> Function:
        """Multiply by the true ρ/|χ|²."""
        approximate = background.weight * product
        return approximate.widened(approximate.norm() * slip)

    # ρ, ρL, ρ|L|² and X.
    rho, l_re, l_im = operator.density, weighted(mixed.real[0]), weighted(mixed.imag[0])
    l_squared, x_re, x_im = weighted(square.real[0]), operator.solve(l_re), operator.solve(l_im)
    # |X|², X², and ρ Re(X̄L).
    xx, yy, xy = x_re * x_re, x_im * x_im, x_re * x_im
    modulus, square_re, square_im = xx + yy, xx - yy, 2 * xy
    along, across = x_re * l_re, x_im * l_im
    overlap, screened = along + across, rho * modulus
    # ρσ and ρ|η|².
    sigma_re = rho * square_re - 2 * (along - across)
    sigma_im = rho * square_im - 2 * (x_re * l_im + x_im * l_re)
    energy = l_squared - 2 * overlap + screened

    metric = l_squared.mean() - overlap.mean()
    slope = acb(  # X² ρL̄ − 2X ρ|L|² − X̄ ρσ
        square_re.inner(l_re) + square_im.inner(l_im) - 2 * x_re.inner(l_squared)
        - x_re.inner(sigma_re) - x_im.inner(sigma_im),
        square_im.inner(l_re) - square_re.inner(l_im) - 2 * x_im.inner(l_squared)
        - x_re.inner(sigma_im) + x_im.inner(sigma_re),
    )  # fmt: skip
    table = operator.pairings([sigma_re, sigma_im, energy], energy.error, unreported)
    bend = modulus.inner(screened - 4 * overlap + 4 * l_squared)
    bend -= table[0][0] + table[1][1] + 2 * table[2][2]
    squared_slope = (slope * slope.conjugate()).real
    return -2 * (bend - squared_slope / metric) / (grid.lattice.area() * metric * metric)
