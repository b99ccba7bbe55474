"""The metric's bounds, forced to matter: by a spoiled solution, and by a grid that is too small."""

from dataclasses import replace

import pytest
from flint import acb, arb

from refimpl import Problem, metric, solve
from refimpl.fields.certificate import certify
from refimpl.fields.readout import Readout
from refimpl.fields.solution import readout_of
from refimpl.moduli import expansion
from refimpl.moduli.curvature import gaussian_curvature
from refimpl.moduli.form import Background
from refimpl.moduli.tangents import along_zeros
from refimpl.spectral import Format, Grid, Lattice

PAIR = Problem(zeros=[(0.21, 0.33), (0.61, 0.52)], aspect=1.25, angle=70)
# From a separate program, at ε = 0.6.
OFF_DIAGONAL = "0.3910653034370305181295472"


@pytest.fixture(scope="module")
def spoiled():
    """A candidate whose density is too large by a part in 10^8, on a grid made for a good one."""
    good = readout_of(solve(PAIR, "0.6", 12))
    units = good.candidate.nu_units + 10 ** (good.candidate.decimals - 8)
    candidate = replace(good.candidate, nu_units=units)
    background = Background(Readout(candidate, certify(candidate, 14, lambda _: None), 6))
    background.grid = Background(good).grid
    return background


def test_the_metric_of_a_spoiled_solution_holds_the_truth(spoiled):
    with spoiled.grid.precision():
        tangents = along_zeros(spoiled.grid.lattice)
        g = spoiled.relative_metric(tangents, arb(1e-14), lambda _: None) + tangents.translation()
        assert g[0, 1].contains(acb(OFF_DIAGONAL))
        assert 1e-9 < abs(g[0, 1].mid() - acb(OFF_DIAGONAL)) < g[0, 1].rad() < 1e-6


def test_the_curvature_of_a_spoiled_solution_holds_the_truth(spoiled):
    truth = metric(PAIR, "0.6", 12).curvature.ball()
    with spoiled.grid.precision():
        curvature = gaussian_curvature(spoiled, along_zeros(spoiled.grid.lattice))
        assert 1e-10 < abs(curvature.mid() - truth) < curvature.rad() < 1e-2


@pytest.mark.parametrize(("box", "bits"), [((3, 4), 120), ((10, 12), 40)], ids=["box", "bits"])
def test_a_series_on_a_poor_grid_holds_the_truth(box, bits):
    lattice, truth = Lattice.reduced(PAIR), metric(PAIR, order=2, digits=16).g[2][0, 1].ball()
    grid = Grid(lattice, box, Format.choose(20, bits, 20))
    with grid.precision():
        (orders,) = expansion._run(grid, [along_zeros(lattice)], 2, progress=False)
        assert 1e-14 < abs(orders[2][0, 1].mid() - truth) < orders[2][0, 1].rad() < 0.1
