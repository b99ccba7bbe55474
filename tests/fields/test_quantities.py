"""The laws that the printed fields must obey, checked from their values alone."""

import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refimpl import AccuracyError, InputError, LimitError, Problem, solve

mp = mpmath.MPContext()
mp.dps = 50

DIGITS, STEP = 21, Fraction(1, 10**7)

coordinates = st.fractions(-1, 2, max_denominator=97)
pairs = st.tuples(coordinates, coordinates)
shapes = {"aspect": st.sampled_from(["1", "0.6", "1.7"]), "angle": st.sampled_from([90, 35, 110])}
problems = st.one_of(
    st.builds(Problem, zeros=st.lists(pairs, min_size=1, max_size=3), **shapes),
    st.builds(Problem, coefficients=st.tuples(st.just(1), pairs), **shapes),
)
epsilons = st.sampled_from(["0.05", "0.3", "0.55"])


def number(value):
    return mp.mpf(str(value.re)) if value.im is None else mp.mpc(str(value.re), str(value.im))


def real(fraction):
    return mp.mpf(fraction.numerator) / fraction.denominator


def periods(solution):
    """Return e1 and e2 as complex numbers, from the definitions."""
    problem = solution.problem
    modulus = real(problem.aspect.fraction) * mp.expjpi(real(problem.angle.fraction) / 180)
    area = 4 * mp.pi * problem.flux / (1 - real(solution.epsilon.fraction))
    first = mp.sqrt(area / modulus.imag)
    return first, first * modulus


def gradients(solution, u, v):
    """Return a function that gives a field's (∂x, ∂y) by central differences."""
    around = solution.at_points([(u + STEP, v), (u - STEP, v), (u, v + STEP), (u, v - STEP)])
    e1, e2 = periods(solution)

    def gradient(name):
        a, b, c, d = (number(getattr(point, name)) / (2 * real(STEP)) for point in around)
        along_x = (a - b) / e1
        return along_x, (c - d - e2.real * along_x) / e2.imag

    return gradient


@settings(max_examples=12)
@given(problems, epsilons, pairs)
def test_both_bogomolny_equations_hold_off_the_grid(problem, epsilon, place):
    solution = solve(problem, epsilon, DIGITS)
    point, gradient = solution.at(*place), gradients(solution, *place)
    phi, field = number(point.phi), number(point.B)
    d1, d2 = (
        x - 1j * number(a) * phi for x, a in zip(gradient("phi"), (point.A1, point.A2), strict=True)
    )
    curl = gradient("A2")[0] - gradient("A1")[1]
    energy = curl**2 / 2 + (abs(d1) ** 2 + abs(d2) ** 2) / 2 + (1 - abs(phi) ** 2) ** 2 / 8
    misses = [
        d1 + 1j * d2,
        curl - (1 - abs(phi) ** 2) / 2,
        curl - field,
        number(point.phi2) - abs(phi) ** 2,
        number(point.energy_density) - energy,
        number(point.J1) - (phi.conjugate() * d1).imag,
        number(point.J2) - (phi.conjugate() * d2).imag,
        number(point.J1) - gradient("B")[1],
    ]
    assert max(map(abs, misses)) < 1e-11


@settings(max_examples=10)
@given(problems, epsilons, pairs)
def test_phi_obeys_its_boundary_conditions(problem, epsilon, place):
    (u, v), flux = place, problem.flux
    solution = solve(problem, epsilon, 14)
    here, right, up = map(number, solution.values("phi", [(u, v), (u + 1, v), (u, v + 1)]))
    assert abs(right - mp.expjpi(flux * real(v)) * here) < 2e-14
    assert abs(up - mp.expjpi(-flux * real(u)) * here) < 2e-14


@settings(max_examples=6)
@given(problems, st.sampled_from(["0.05", "0.2"]))
def test_quadrature_gives_the_flux_the_energy_and_the_modes(problem, epsilon):
    solution, side = solve(problem, epsilon, 10), 28
    points = solution.at_points(
        (Fraction(i, side), Fraction(j, side)) for i in range(side) for j in range(side)
    )
    grid = {
        name: np.array([float(getattr(point, name)) for point in points]).reshape(side, side)
        for name in ("B", "energy_density", "phi2", "h")
    }
    area, flux = float(solution.area), problem.flux
    assert area * grid["B"].mean() == pytest.approx(2 * np.pi * flux, abs=1e-6)
    assert area * grid["energy_density"].mean() == pytest.approx(np.pi * flux, abs=1e-6)
    assert solution.flux.contains(str(2 * mp.pi * flux))
    assert solution.energy.contains(str(mp.pi * flux))
    assert solution.flux.radius <= Decimal("1e-10")
    ratio = (grid["phi2"] ** 2).mean() / grid["phi2"].mean() ** 2
    assert float(solution.abrikosov) == pytest.approx(ratio, abs=1e-6)
    for name in ("h", "B", "phi2"):
        transform = np.fft.fft2(grid[name], norm="forward")
        for mode in [(0, 0), (1, 0), (-1, 2), (0, -1)]:
            assert complex(solution.mode(name, *mode)) == pytest.approx(transform[mode], abs=1e-7)


@pytest.mark.parametrize(
    ("problem", "multiplicities", "bound"),
    [
        (Problem(zeros=[(0.1, 0.2), (2.5, -0.9), (0.1, 1.2)], angle=40), [2, 1], "proved"),
        (Problem(coefficients=[1, (0.3, 0.4)], aspect=1.3), [1, 1], "proved"),
        (Problem(coefficients=[1, "sqrt(2)-1"]), [2], "estimated"),
    ],
)
def test_cores_give_the_expansion_of_the_logarithm(problem, multiplicities, bound):
    solution = solve(problem, "0.3", 24)
    (e1, e2), step = periods(solution), Fraction(1, 10**8)
    assert [core.multiplicity for core in solution.cores] == multiplicities
    for core in solution.cores:
        assert core.a.bound == bound and core.b.radius <= Decimal("1e-24")
        assert abs(number(core.slope) - mp.exp(number(core.a) / 2)) < 1e-23
        for du, dv in [(step, 0 * step), (-step, 2 * step)]:
            z = real(du) * e1 + real(dv) * e2
            (found,) = solution.values("u", [(Fraction(core.u.re) + du, Fraction(core.v.re) + dv)])
            linear = (number(core.b).conjugate() * z).real
            expected = 2 * core.multiplicity * mp.log(abs(z)) + number(core.a) + linear
            assert abs(number(found) - expected) < 1e-13
    # A translation costs nothing, so the b_r add up to zero.
    assert abs(sum(core.multiplicity * number(core.b) for core in solution.cores)) < 1e-23


def test_zeros_that_nearly_coincide_keep_their_digits():
    solution = solve(Problem(zeros=[(0.5, 0.5), ("0.5+1e-40", 0.5)]), "0.3", 10)
    first, second = solution.cores
    separation = periods(solution)[0] * mp.mpf("1e-40")
    assert abs(number(second.b) * separation - 2) < 1e-40 and first.b.radius <= Decimal("1e-10")


def test_bad_points_and_names_are_explained():
    solution = solve(Problem(), "0.1", 6)
    assert solution.values("B", []) == [] and solution.at(0.5, 0.5).phi2.contains(0)
    with pytest.raises(AccuracyError, match="−∞ at a zero"):
        solution.values("u", [(0.5, 0.5)])
    with pytest.raises(InputError, match="choose from h, B"):
        solution.values("E", [(0, 0)])
    with pytest.raises(InputError, match=r"choose from h, B, phi2$"):
        solution.mode("phi", 1, 0)
    with pytest.raises(InputError, match="two numbers"):
        solution.at_points((0.1, 0.2))
    with pytest.raises(LimitError, match="nearer the cell"):
        solution.at("1e9", 0)


def test_a_point_displays_every_field():
    point = solve(Problem(), "0.1", 6).at("1/3", 0)
    page = point._repr_html_()
    assert all(f"<td>{value}</td>" in page for value in (point.phi, point.A1, point.J2))


def test_the_cores_are_a_tuple_that_gives_a_frame():
    cores = solve(Problem(zeros=[(0.25, 0.5), (0.75, 0.5), (0.75, 0.5)]), "0.1", 6).cores
    assert isinstance(cores, tuple) and cores == pickle.loads(pickle.dumps(cores))  # noqa: S301
    frame = cores.to_pandas()
    assert list(frame.u) == [0.25, 0.75] and list(frame.multiplicity) == [1, 2]
