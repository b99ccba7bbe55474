"""Products χ_a χ̄_b of states of the lowest Landau level: docs/proofs/metric.md, section 3.

For the states with the components a and b, and the shift d, the mode n is

    exp(−ξ_n/2) · exp(iπ n1 n2/q − 2πi n·d) · Σ_s b̄_s a_(s+n1) exp(2πi s n2/q).

By Cauchy–Schwarz the sum is at most |a| |b|.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb

from refimpl.moduli.tangents import Vector
from refimpl.problem import Mode
from refimpl.spectral import Function, Gaussians, Grid
from refimpl.spectral.aliasing import cauchy_term


class Parts(NamedTuple):
    """The real and the imaginary part of a complex function, each as its powers of ε."""

    real: list[Function]
    imag: list[Function]


class Products:
    """Encloses products on a grid, for states with one `shift`."""

    def __init__(self, grid: Grid, shift: tuple[arb, arb]) -> None:
        self._grid, self._shift, self._flux = grid, shift, grid.lattice.problem.flux
        self._xi_form = grid.lattice.problem.xi_form()
        self._factors: dict[Mode, acb] = {}

    def __call__(self, left: Vector, rights: Sequence[Vector]) -> list[Parts]:
        """Return χ_left times the conjugate of each χ_right."""
        grid, flux, count = self._grid, self._flux, len(left)
        tables = [table for right in rights for table in _overlaps(left, right)]
        sizes = [
            cauchy_term(_lengths(left), _lengths(right), order)
            for right in rights
            for order in range(count)
        ]

        def mode(n: Mode) -> list[acb]:
            half, listed = self._factor(n) / 2, []
            for table in tables:
                # The conjugate of the factor of −n is this one times exp(−2πi n1 n2/q).
                here = table[n[0] % flux][n[1] % flux]
                opposite = table[-n[0] % flux][-n[1] % flux].conjugate() * turns[n[0] * n[1] % flux]
                listed += [half * (here + opposite), half * (here - opposite) * acb(0, -1)]
            return listed

        turns = [(acb(-2 * j) / flux).exp_pi_i() for j in range(flux)]
        gaussians = Gaussians(mode, [size for size in sizes for _ in Parts._fields], arb(1) / 2)
        spectra = gaussians.spectra(grid.lattice, grid.numbers.fraction_bits)
        functions = [Function.of(grid, spectrum) for spectrum in spectra]
        real, imag = functions[::2], functions[1::2]
        return [
            Parts(real[start : start + count], imag[start : start + count])
            for start in range(0, len(real), count)
        ]

    def _factor(self, n: Mode) -> acb:
        if n not in self._factors:
            (n1, n2), (a, b, c), (du, dv) = n, self._xi_form, self._shift
            with self._grid.precision():
                xi = a * (n1 * n1) + b * (n1 * n2) + c * (n2 * n2)
                phase = arb(n1 * n2 % (2 * self._flux)) / self._flux - 2 * (n1 * du + n2 * dv)
                self._factors[n] = (-xi / 2).exp() * acb(phase).exp_pi_i()
        return self._factors[n]


def _lengths(vector: Vector) -> list[arb]:
    """Bound the length of each order. Its balls may hold 0, as where zeros nearly coincide."""
    return [sum((c.abs_upper() ** 2 for c in order), arb(0)).sqrt().upper() for order in vector]


def _overlaps(left: Vector, right: Vector) -> list[list[list[acb]]]:
    """Return the sums over s, by [order][n1 mod q][n2 mod q]. The powers of ε are real."""
    flux = len(left[0])
    a = [acb_poly([c[s] for c in left]) for s in range(flux)]
    b = [acb_poly([c[s].conjugate() for c in right]) for s in range(flux)]
    products = [[b[s] * a[(s + n1) % flux] for s in range(flux)] for n1 in range(flux)]
    sums = [[acb.dft([p[order] for p in row]) for row in products] for order in range(len(left))]
    return [[[row[-n2] for n2 in range(flux)] for row in table] for table in sums]


def complex_form(pairings: Sequence[Sequence[arb]]) -> acb_mat:
    """Return ⟨f_a, conj f_b⟩ from the real pairings of Re f_0, Im f_0, Re f_1, and so on."""
    evens = range(0, len(pairings), 2)
    entries = [
        acb(pairings[a][b] + pairings[a + 1][b + 1], pairings[a + 1][b] - pairings[a][b + 1])
        for a in evens
        for b in evens
    ]
    return acb_mat(len(evens), len(evens), entries)
