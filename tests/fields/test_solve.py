"""Newton's method against values from elsewhere, on the hard cases, and at its limits."""

import pickle
from decimal import Decimal, localcontext
from fractions import Fraction

import flint
import mpmath
import pytest

from refimpl import AccuracyError, InputError, LimitError, Problem, series, solve
from refimpl.fields import cost, plan, solver
from validation.newton import taubes_defect

PLANE_SLOPE = Fraction("0.60328785458167785889704273217512791624628")


@pytest.mark.parametrize(
    "name", ["unit-square-0.5", "unit-square-0.9", "unit-square-0.99", "paper-pair-0.9"]
)
def test_reference_values_lie_within_the_bound(reference, name):
    known = reference(f"field-{name}")
    problem = Problem(zeros=known["zeros"], aspect=known["aspect"], angle=known["angle"])
    solution = solve(problem, known["epsilon"], known["decimals"])
    points = solution.at_points((point["u"], point["v"]) for point in known["points"])
    pairs = [(solution.N2, known["N2"])]
    pairs += [(p.phi2, k["phi2"]) for p, k in zip(points, known["points"], strict=True)]
    for value, expected in pairs:
        assert value.re == Decimal(expected)
        assert value.radius <= Decimal(f"1e-{known['decimals']}")
    assert solution.bound == "proved"


@pytest.mark.parametrize(
    ("problem", "epsilon"),
    [
        (Problem(6), "0.9"),
        (Problem(aspect=6), "0.9"),
        (Problem(), "1e-6"),
        (Problem(aspect=60), "0.5"),
    ],
)
def test_hard_cases_reach_25_decimals(problem, epsilon):
    solution = solve(problem, epsilon, 25)
    point = solution.at("0.3", "0.45")
    values = (solution.N2, solution.flux, solution.abrikosov, point.phi, point.J1, point.h)
    assert all(value.radius <= Decimal("1e-25") for value in values)
    assert taubes_defect(solution, Fraction(1, 10**6)) < 1e-9


def test_tiny_epsilon_matches_the_first_orders():
    terms, solution = series(Problem(), 5, 30), solve(Problem(), "1e-6", 25)
    expected = sum(Fraction(terms.A(k).re) / 10 ** (6 * k) for k in range(1, 6))
    assert solution.N2.contains(expected)


@pytest.mark.parametrize("angle", [90, 60])
def test_abrikosov_ratio_tends_to_its_closed_form(angle):
    with mpmath.workdps(40):
        square = mpmath.sqrt(mpmath.pi) / mpmath.gamma("0.75") ** 2
        third = mpmath.mpf(1) / 3
        triangle = 3 * mpmath.gamma(third) ** 3 / (2 ** (7 * third) * mpmath.pi**2)
        expected = str(square if angle == 90 else triangle)
    ratio = solve(Problem(angle=angle), "1e-500", 30).abrikosov
    assert ratio.contains(expected) and ratio.radius <= Decimal("1e-30")


def test_core_slope_approaches_the_planes():
    slopes = (solve(Problem(), epsilon, 12).cores[0].slope for epsilon in (0.5, 0.9, 0.97))
    gaps = [abs(Fraction(slope.re) - PLANE_SLOPE) for slope in slopes]
    assert gaps[0] > 100 * gaps[1] > 1e5 * gaps[2] and gaps[2] < 1e-8


def test_a_skewed_basis_gives_the_same_fields():
    """On the square e1 + e2 has length √2 at 45°. In that basis (u, v) becomes (u − v, v)."""
    square = solve(Problem(zeros=[("0.3", "0.1"), ("0.7", "0.4")]), "0.4", 15)
    zeros = [("0.2", "0.1"), ("0.3", "0.4")]
    skewed = solve(Problem(zeros=zeros, aspect="sqrt(2)", angle=45), "0.4", 15)
    assert skewed.N2.contains(square.N2)
    for name in ("h", "phi2", "J1", "J2", "energy_density"):
        assert getattr(skewed.at("0.7", "0.2"), name).contains(
            getattr(square.at("0.9", "0.2"), name)
        )
    assert skewed.mode("B", 1, 3).contains(square.mode("B", 1, 2))


def test_offsets_are_physical_distances():
    problem = Problem(offsets=[(1, 0), (-1, 0)])
    solution = solve(problem, area=64, digits=12)
    assert [float(core.u) for core in solution.cores] == [0.625, 0.375]
    assert solution.problem == problem and float(solution.area) == 64


def test_the_callers_precision_is_neither_used_nor_changed():
    expected = solve(Problem(), "0.2", 20)
    with mpmath.workdps(3), flint.ctx.workprec(11), localcontext(prec=2):
        solution = solve(Problem(), "0.2", 20)
        found = solution.at("1/3", "0.2"), solution.cores, solution.mode("h", 1, 0)
        sample = solution.sample("phi", 0.3, 0.2)
        assert flint.ctx.prec == 11
    assert solution == expected and sample == expected.sample("phi", 0.3, 0.2)
    assert found == (expected.at("1/3", "0.2"), expected.cores, expected.mode("h", 1, 0))


def test_a_used_solution_pickles_and_shows_itself():
    solution = solve(Problem(), "0.2", 8)
    point, _, _ = solution.at(0, 0), solution.cores, solution.grid("phi", 4)
    assert pickle.loads(pickle.dumps(solution)).at(0, 0) == point  # noqa: S301
    assert "8 proved decimals" in repr(solution) and str(solution.N2) in solution._repr_html_()


@pytest.mark.parametrize(
    ("problem", "epsilon"),
    [
        (Problem(zeros=[(0.1, 0.37)]), "0.7"),
        (Problem(zeros=[(0.1, 0.2), (0.3, 0.7)], aspect="1/3", angle=35), "0.4"),
        (Problem(coefficients=[1, 2j, 0.5]), "0.2"),
        (Problem(2, aspect=30), "0.5"),
    ],
)
def test_limbs_and_balls_agree_and_one_proof_serves(monkeypatch, problem, epsilon):
    honest, proofs, solutions = solver.certify, [], []
    monkeypatch.setattr(solver, "certify", lambda *args: proofs.append(honest(*args)) or proofs[-1])
    for in_limbs in (True, False):
        monkeypatch.setattr(cost, "prefers_limbs", lambda *_, answer=in_limbs: answer)
        solutions.append(solve(problem, epsilon, 20))
    assert [proof.grid[0] % 2 for proof in proofs] == [1, 0]
    first, second = solutions
    assert first.N2.contains(second.N2) and first.abrikosov.contains(second.abrikosov)
    assert first.at("0.3", "0.9").phi.contains(second.at("0.3", "0.9").phi)


def test_a_grid_that_is_too_coarse_is_widened_and_never_believed(monkeypatch):
    expected, predict = solve(Problem(), "0.5", 24).N2, cost.newton_reach
    monkeypatch.setattr(cost, "newton_reach", lambda torus, digits: predict(torus, digits / 2))
    assert solve(Problem(), "0.5", 20).N2.contains(expected)
    monkeypatch.setattr(cost, "newton_reach", lambda torus, digits: (7, 7))
    with pytest.raises(AccuracyError, match="stalled"):
        solve(Problem(), "0.5", 20)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"epsilon": 0}, "Bradlow"),
        ({"epsilon": 1}, "Bradlow"),
        ({"area": "4*pi"}, "Bradlow"),
        ({}, "give epsilon, or the area"),
        ({"epsilon": 0.5, "area": 30}, "not both"),
        ({"epsilon": 0.5, "digits": 0}, "digits"),
        ({"epsilon": 0.5, "method": "guess"}, "newton or series"),
        ({"epsilon": 0.5, "order": 5}, "series method"),
        ({"epsilon": 0.5, "method": "series", "order": 0}, "order"),
    ],
)
def test_bad_requests_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(Problem(), **arguments)


@pytest.mark.parametrize("epsilon", ["0.9999", "1-1e-900"])
def test_an_area_too_large_for_memory_points_to_the_plane(monkeypatch, epsilon):
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "1")
    monkeypatch.setattr(plan, "Relaxation", None)  # no work may start
    with pytest.raises(LimitError, match="bogomolny plane"):
        solve(Problem(), epsilon, 20)


def test_a_tight_cluster_is_refused_as_early_as_a_multiple_zero(monkeypatch):
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "4")
    monkeypatch.setattr(plan, "Relaxation", None)  # no work may start
    across_the_edge = [(Fraction(k, 100_000) % 1, 0) for k in range(-100, 100)]
    with pytest.raises(LimitError, match="memory"):
        solve(Problem(zeros=across_the_edge), "0.8")
    loose = [(Fraction(i, 35), Fraction(j, 35)) for i in range(14) for j in range(14)]
    with pytest.raises(LimitError, match="memory"):
        solve(Problem(zeros=loose), "0.9")
