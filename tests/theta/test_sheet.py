"""The two further forms of χ, against FLINT's theta functions and mpmath's."""

import math

import mpmath
import pytest
from flint import arb

from refimpl import Problem
from refimpl.precision import working_precision
from refimpl.theta.green import LogDensity
from refimpl.theta.lowest_level import LowestLevel

PROBLEMS = [
    Problem(zeros=[(0.1, 0.3), (0.6, 0.55), (0.6, 0.55)], aspect=1.25, angle=70),
    Problem(coefficients=[(1, 0), (0.3, -2)], aspect="1/5", angle=120),
]


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(("reach", "width"), [(None, 1e-25), (7, 1e-3)])
def test_a_sheet_encloses_chi_even_when_it_is_cut_short(problem, reach, width, monkeypatch):
    if reach:
        monkeypatch.setattr(LowestLevel, "sheet_reach", lambda self: reach)
    with working_precision(110):
        level, us, vs = LowestLevel.of(problem), [arb(-0.3), arb(0.9)], [arb(2.45)]
        sums, _ = level.sheet(us, vs)
        for i, u in enumerate(us):
            chi = sums[i, 0] * level.sheet_logarithm(u, vs[0]).exp()
            assert chi.overlaps(level.chi(u, vs[0])) and chi.rad() < width


@pytest.mark.parametrize("reach", [3, 6, 12])
def test_the_tail_of_a_sheet_is_bounded_closely(reach):
    with working_precision(64):
        bound = float(LowestLevel.of(Problem(4, aspect=0.5)).sheet_tail(reach))
    tail = 2 * sum((1 + x) * math.exp(-math.pi / 8 * x * x) for x in range(reach, 60))
    assert tail <= bound <= 1.1 * tail


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_sum_over_zeros_is_the_logarithm_of_the_density(problem):
    with working_precision(120):
        place = arb(0.23), arb(-1.4)
        found = LogDensity(problem)(place)
        assert found.overlaps(2 * abs(LowestLevel.of(problem).chi(*place)).log())
        assert found.rad() < 1e-25


def test_the_logarithm_keeps_its_digits_where_chi_is_tiny():
    # On a long rectangle G(0, v) = ln 4 sinh²(π v T) − 2π T v², up to a constant and exp(−πT).
    def green(v):
        return mpmath.log(4 * mpmath.sinh(mpmath.pi * v * 1000) ** 2) - 2000 * mpmath.pi * v * v

    with working_precision(80):
        density = LogDensity(Problem(6, aspect="1/1000"))
        drop = density((arb(0.5 + 1 / 32), arb(0.5))) - density((arb(0.75), arb(0.5)))
    assert float(drop) == pytest.approx(float(6 * (green(1 / 32) - green(0.25))), abs=1e-9)
    assert drop.rad() < 1e-15
