"""The torus's solution approaches the plane's as ε → 1."""

import math

import pytest

import refimpl
from refimpl import Problem


@pytest.mark.parametrize(("flux", "epsilons"), [(1, (0.8, 0.9, 0.95, 0.98)), (2, (0.8, 0.9, 0.95))])
def test_the_core_slope_approaches_the_planes(flux, epsilons):
    """The gap comes from the nearest images, so it falls as their field B at one period."""
    vortex, gaps, ratios = refimpl.plane(flux), [], []
    for epsilon in epsilons:
        (core,) = refimpl.solve(Problem(flux), epsilon, digits=14).cores
        gaps.append(1 - float(core.slope) / float(vortex.core_slope))
        period = math.sqrt(4 * math.pi * flux / (1 - epsilon))
        ratios.append(gaps[-1] / float(vortex.at(period).B))
    assert ratios == pytest.approx([ratios[-1]] * len(ratios), rel=0.1)
    assert 0 < gaps[-1] < 1e-8


def test_the_modes_of_b_are_the_planes_transform():
    """Poisson's formula, up to the overlap of the images."""
    torus, vortex = refimpl.solve(Problem(), 0.98, digits=12), refimpl.plane()
    for n1, n2 in ((1, 0), (3, 2), (5, 5)):
        mode = (-1) ** (n1 + n2) * float(torus.mode("B", n1, n2).re) / 0.02
        assert mode == pytest.approx(float(vortex.Y(f"sqrt(pi*{n1**2 + n2**2}/50)")), abs=1e-8)
