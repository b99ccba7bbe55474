"""No result depends on which pair of periods describes the torus."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refimpl import Problem, solve

coordinate = st.fractions(0, 1, max_denominator=12)
point = st.tuples(coordinate, coordinate)


def agree(first, second):
    gap = abs(complex(first) - complex(second))
    return gap <= float(first.radius + second.radius) + 1e-11 and first.radius <= 1e-6


@settings(max_examples=8)
@given(st.lists(point, min_size=1, max_size=3), st.sampled_from([1, 3, 40, 1000]))
def test_turning_the_periods_changes_nothing(zeros, aspect):
    # The periods (e2, −e1) are those of the aspect 1/τ, turned by a right angle.
    def turned(u, v):
        return v, -u

    epsilon, place = Fraction(1, 3 * aspect**2), (Fraction(6, 13), Fraction(8, 17))
    one = solve(Problem(zeros=zeros, aspect=aspect), epsilon, 6)
    other = solve(Problem(zeros=[turned(*z) for z in zeros], aspect=f"1/{aspect}"), epsilon, 6)
    assert agree(one.N2, other.N2) and agree(one.abrikosov, other.abrikosov)
    for field in ("u", "h", "B", "energy_density"):
        assert agree(*one.values(field, [place]), *other.values(field, [turned(*place)]))
    for core, image in zip(one.cores, other.cores, strict=True):
        assert agree(core.a, image.a)
        assert complex(core.b) == pytest.approx(1j * complex(image.b), abs=3e-6)


@settings(max_examples=5)
@given(st.lists(point, min_size=1, max_size=3), st.sampled_from([("30", 1), ("45", 0)]))
def test_shearing_the_periods_changes_nothing(zeros, shape):
    # With e2 + e1 for e2, the 60° rhombus has aspect √3 at 30°, and the square has √2 at 45°.
    angle, rhombus = shape

    def sheared(u, v):
        return u - v, v

    one = solve(Problem(zeros=zeros, angle=60 if rhombus else 90), "0.4", 6)
    moved = [sheared(*zero) for zero in zeros]
    other = solve(Problem(zeros=moved, aspect=f"sqrt({2 + rhombus})", angle=angle), "0.4", 6)
    place = Fraction(6, 13), Fraction(8, 17)
    for field in ("u", "h", "B", "J1", "J2"):
        assert agree(*one.values(field, [place]), *other.values(field, [sheared(*place)]))
    for core, image in zip(one.cores, other.cores, strict=True):
        assert agree(core.a, image.a) and agree(core.b, image.b)


@pytest.mark.parametrize("aspect", ["1000", "1/1000"])
def test_six_zeros_on_a_thin_torus(aspect):
    solution = solve(Problem(6, aspect=aspect), "1e-6", 6)
    assert str(solution.cores[0].a.re) == "-9396.323522"
    assert str(solution.values("u", [(0.47, 0.47)])[0].re) == "-8336.843749"
