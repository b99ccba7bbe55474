"""The bound on a torus's images, and the plane's enclosures, against the radial vortex."""

import functools

import numpy as np
import pytest
from flint import arb
from scipy.special import k0

from refimpl import Problem, Real, plane, solve, solve_plane
from refimpl.plane_fields.embedding import Embedding, embed, image_bound, margin_for
from refimpl.plane_fields.layout import ALL_FIELDS
from refimpl.plane_fields.routes import LargeTorus
from refimpl.plane_fields.solution import route_of
from refimpl.precision import working_precision

ZERO = (Real("1/2"), Real("-1/3"))
#: The zero, next to it, the core, the edge of a cell of side 20 from both sides, and far out.
POINTS = [
    ZERO,
    (ZERO[0] + Real("1e-70"), ZERO[1]),
    (Real("0.501"), Real("-0.33")),
    *((Real(x), Real(y)) for x, y in [(2, 1), (-4, 5), (10, 0), (10.01, 0), (-1, -10), (40, 9)]),
]


@functools.cache
def through_torus(flux, sides, digits, shown=1):
    """The zeros are off the cell's centre, so that no symmetry hides a wrong term."""
    cell = Embedding((ZERO,) * flux, (Real(0), Real(0)), sides)
    return LargeTorus(cell.offsets, shown, cell, solve(cell.problem, None, digits, area=cell.area))


@pytest.mark.parametrize(("flux", "decimals"), [(1, 3), (7, 12), (200, 100)])
def test_the_bound_is_the_sum_over_the_images(flux, decimals):
    margin, core = margin_for(flux, decimals), 1 + np.sqrt(1 + 4 * flux)
    bound = float(image_bound(flux, arb(margin)))
    n, m = np.mgrid[:40, :40]
    images = 2 * flux * k0((margin - 1) * np.hypot(1 + 2 * n, m)).sum()
    geometric = 2 * flux * k0(margin - 1) * np.exp(-(margin - 1) * (n + m) / 5).sum()
    assert images <= geometric < bound / (2 * flux / (core * k0(core))) < 1.03 * geometric
    assert 0.98 < bound * 10.0**decimals < 1
    assert not image_bound(flux, arb(core + 0.9)).is_finite()


@pytest.mark.parametrize("flux", [1, 3])
def test_the_torus_lies_below_the_plane_by_less_than_the_bound(flux):
    route, vortex = through_torus(flux, (20, 22), 12), plane(flux)
    x, y = np.linspace(-10, 10, 81)[:, None], np.linspace(-11, 11, 89)
    taubes = vortex.sample("log_phi2", x=x - 0.5, y=y + 1 / 3)
    change, bound = taubes - route.sample("log_phi2", x, y), float(route.cell.error())
    assert -1e-11 < change.min() < change.max() < bound < 500 * change.max()
    assert max(abs(slope).max() for slope in np.gradient(change, 0.25)) < 1.5 * bound


@pytest.mark.parametrize("flux", [1, 3])
def test_every_enclosure_holds_the_radial_value_where_the_images_show(flux):
    route = through_torus(flux, (20, 22), 12)
    truth = solve_plane(Problem(offsets=[ZERO] * flux), 14)
    rows, bound = route_of(truth).rows(POINTS[1:], ALL_FIELDS), route.cell.error()
    for point, torus, row in zip(
        POINTS[1:], route.sources(POINTS[1:], ALL_FIELDS), rows, strict=True
    ):
        with working_precision(400):
            site = route.site(point, torus)
            for name, value in zip(ALL_FIELDS, row, strict=True):
                ball = site.field(name)
                assert ball.overlaps(value.ball()) and ball.rad() < 3 * bound, (name, point)


def test_a_single_vortex_through_the_large_torus_is_the_radial_one():
    cell = embed([ZERO, (Real(1), Real(1))], margin_for(1, 9.4))
    route = through_torus(1, (cell.sides[0] + 2, cell.sides[1]), 9, shown=8)
    truth = solve_plane(Problem(offsets=[ZERO]), 20)
    names = [name for name in ALL_FIELDS if name != "log_phi2"]
    for ours, radial in zip(
        *(r.rows(POINTS, names) for r in (route, route_of(truth))), strict=True
    ):
        assert all(a.contains(b) and a.radius <= 1e-8 for a, b in zip(ours, radial, strict=True))
    ((a, b),) = route.expansions()
    assert a.contains(truth.cores[0].a.ball()) and b.contains(0) and a.rad() + b.rad() < 1e-8
    x, y = np.array(POINTS, dtype=float).T
    for name in names:
        error = abs(route.sample(name, x, y) - truth.sample(name, x, y)).max()
        assert error < route.sample_error(name) < 1e-7
