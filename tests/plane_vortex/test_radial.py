"""The plane vortex, against published values, sum rules and independent solvers."""

import csv
import io
import json
from decimal import Decimal
from fractions import Fraction
from functools import cache

import flint
import mpmath
import numpy as np
import pytest
from scipy import integrate, special

import refimpl
from refimpl import InputError, LimitError, Value
from refimpl.precision import mpmath_context

vortex = cache(refimpl.plane)

# From Taylor shooting by a separate program, in which two outer radii agreed.
SHOOTING = {
    1: ("0.6032878545816778588970427321751279162462798984530", "1.70786418304248406"),
    2: ("0.2361459634208787973414422475836671756321920300901", "5.3365820220032564"),
}


def last_place(text):
    """A printed number, as a value that is uncertain by one unit in its last place."""
    number = Decimal(text)
    return Value(number, None, Decimal(1).scaleb(number.as_tuple().exponent))


def quadrature(reach=48):
    """Gauss nodes and weights for ∫ f r dr, in double precision."""
    nodes, weights = np.polynomial.legendre.leggauss(14)
    r = (np.arange(reach)[:, None] + (nodes + 1) / 2).ravel()
    return r, r * np.tile(weights / 2, reach)


@cache
def sampled(flux):
    points = [vortex(flux).at(float(r)) for r in quadrature()[0]]
    names = ("B", "enclosed", "energy")
    return {name: np.array([float(getattr(point, name)) for point in points]) for name in names}


@pytest.mark.parametrize("flux", SHOOTING)
@pytest.mark.parametrize("digits", [1, 16, 50])
def test_constants_match_a_separate_program(flux, digits):
    result = vortex(flux, digits)
    for value, text in zip((result.core_slope, result.tail), SHOOTING[flux], strict=True):
        assert value.contains(last_place(text))
        assert value.bound == "proved"
        assert value.radius <= Fraction(1, 10**digits)


def test_the_published_interval_certificate():
    """The interval certificate of docs/radial.md encloses the core slope and |φ| at r = 4."""
    result = vortex(1, 50)
    assert abs(Fraction(result.core_slope.re) - Fraction("0.6032878545816779")) < 7e-17
    assert Decimal("0.981225377546") < result.at(4).phi.re < Decimal("0.981225377554")


def test_de_vega_and_schaposniks_coefficients():
    quoted = [-1, 0.72791, -0.48527, 0.31444]
    assert list(map(float, vortex(1).coefficients(4))) == pytest.approx(quoted, abs=5e-6)


@pytest.mark.parametrize("flux", [1, 2])
def test_the_core_series_sums_to_the_profile_beyond_the_first_piece(flux):
    result = vortex(flux, 50)
    total = -sum(Fraction(d.re) / 4**s for s, d in enumerate(result.coefficients(80), 1))
    assert abs(total - Fraction(result.at(1).enclosed.re)) < 1e-49


def test_the_profile_matches_mpmaths_integrator():
    mp, result = mpmath_context(100), vortex(2, 50)

    def state(r):
        point = result.at(r)
        return [mp.mpf(str(point.phi.re)), mp.mpf(str(point.enclosed.re))]

    solution = mp.odefun(
        lambda r, y: [(2 - y[1]) * y[0] / r, r * (1 - y[0] ** 2) / 2], 2, state(2), degree=25
    )
    assert mp.norm(mp.matrix(solution(4)) - mp.matrix(state(4))) < 1e-27


@pytest.mark.parametrize("flux", [1, 3, 12])
def test_sum_rules(flux):
    """The flux, the Bogomolny energy, and the second moment of B integrated by parts."""
    (r, weights), fields = quadrature(), sampled(flux)
    assert weights @ fields["B"] == pytest.approx(flux, abs=1e-12)
    assert weights @ fields["energy"] == pytest.approx(flux / 2, abs=1e-12)
    assert weights @ (r**2 * fields["B"]) == pytest.approx(
        2 * weights @ (flux - fields["enclosed"]), abs=1e-10
    )


@pytest.mark.parametrize("flux", [3, 12])
def test_other_windings_match_scipys_collocation(flux):
    """Solve for w = u − q ln(r²/(1 + r²)), which is regular, in double precision."""

    def equation(r, y):
        density = (r * r / (1 + r * r)) ** flux * np.exp(y[0])
        return np.array([y[1], density - 1 + 4 * flux / (1 + r * r) ** 2])

    def ends(inner, outer):
        return np.array([inner[1], outer[0] - flux * np.log1p(1 / 40**2)])

    r = np.linspace(0, 40, 400)
    found = integrate.solve_bvp(
        equation, ends, r, np.zeros((2, 400)), S=np.diag([0, -1]), tol=1e-9, max_nodes=50_000
    )
    assert found.success
    assert float(vortex(flux).core_slope) == pytest.approx(np.exp(found.y[0, 0] / 2), rel=1e-9)
    far = 2 * np.sqrt(flux) + 11
    u = found.sol(far)[0] - flux * np.log1p(1 / far**2)
    assert float(vortex(flux).tail) == pytest.approx(-u / 2 / special.k0(far), rel=1e-4)


@pytest.mark.parametrize("flux", [1, 2])
def test_the_tail_constant_describes_the_far_field(flux):
    mp, result = mpmath_context(200), vortex(flux, 50)
    ratio = mp.mpf(str(result.at(55).B.re)) / mp.besselk(0, 55)
    assert abs(ratio - mp.mpf(str(result.tail.re))) < 1e-22


@pytest.mark.parametrize("flux", [1, 3])
@pytest.mark.parametrize("p", ["1/3", "sqrt(2)", "5"])
def test_the_transform_matches_quadrature(flux, p):
    r, weights = quadrature()
    expected = weights @ (sampled(flux)["B"] * special.j0(float(refimpl.Real(p)) * r)) / (2 * flux)
    assert float(vortex(flux).Y(p)) == pytest.approx(expected, abs=1e-13)


def test_the_transform_at_its_ends():
    assert vortex(2, 50).Y(0).contains(Fraction(1, 2))
    assert vortex(2, 50).Y(0).radius < 1e-50
    assert vortex(1, 1).Y(100).contains(0)  # B is analytic, so Y falls exponentially


@pytest.mark.parametrize("r", [0, "1e-30", "1/2", "sqrt(2)*sqrt(2)", "pi", 30, 95, "1e300"])
def test_few_digits_enclose_many(r):
    rough, fine = vortex(1, 16).at(r), vortex(1, 50).at(r)
    for name in ("phi", "phi2", "B", "enclosed", "energy"):
        assert getattr(rough, name).contains(getattr(fine, name))
        assert getattr(fine, name).radius <= 1e-50


def test_the_centre():
    result = vortex(1, 50)
    centre, slope = result.at(0), Fraction(result.core_slope.re)
    assert centre.phi.contains(0) and centre.B.contains("0.5") and centre.enclosed.contains(0)
    assert abs(Fraction(centre.energy.re) - Fraction(1, 4) - slope**2) < 1e-49


def test_a_tiny_core_slope_keeps_its_significant_digits():
    slope = vortex(12).core_slope
    assert slope.re < 1e-7
    assert slope.radius < slope.re * Decimal("1e-15")


def test_the_callers_precision_neither_matters_nor_changes(monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 10)
    with mpmath.workdps(3):
        result = refimpl.plane(1, 16)
        found = result.at("1/3"), result.Y("1/3"), result.coefficients()
    assert flint.ctx.prec == 10
    monkeypatch.undo()
    assert result == vortex(1, 16)
    assert found == (result.at("1/3"), result.Y("1/3"), result.coefficients())


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: refimpl.plane(0), InputError, "at least 1"),
        (lambda: refimpl.plane(1.5), InputError, "whole number"),
        (lambda: refimpl.plane(201), LimitError, "at most 200"),
        (lambda: refimpl.plane(digits=0), InputError, "at least 1"),
        (lambda: vortex(1).at(-1), InputError, "negative"),
        (lambda: vortex(1).at("far"), InputError, "cannot read"),
        (lambda: vortex(1).Y(-1), InputError, "negative"),
        (lambda: vortex(1).Y("1e999"), LimitError, "p at most 200"),
        (lambda: vortex(1).coefficients(10**6), LimitError, "at most 2000"),
    ],
)
def test_bad_requests_are_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_too_many_digits_for_the_memory_are_refused(cli, monkeypatch):
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "1")
    result = cli("plane", "--digits", 10_000)
    assert result.exit_code == 2
    assert "memory" in result.stderr


def test_the_command_checks_its_points_before_a_long_run(cli):
    assert cli("plane", "--digits", 2000, "--at", "-1").exit_code == 2


def test_the_commands_formats_agree(cli, tmp_path):
    words = "plane", "--flux", 2, "--at", 4, "--momentum", 0, "--coefficients", 3
    data = json.loads(cli(*words, "--format", "json", "-o", tmp_path / "plane.json").stdout)
    assert data["bound"] == "proved"
    assert last_place(data["tail"]["value"]).contains(SHOOTING[2][1])
    assert data["core_slope"] == vortex(2, 16).core_slope.to_dict()
    assert refimpl.load(tmp_path / "plane.json")["profile"] == data["profile"]
    rows = csv.DictReader(io.StringIO(cli(*words, "--format", "csv").stdout))
    values = {(row["quantity"], row["argument"]): row["value"] for row in rows}
    assert values["B", "4"] == data["profile"][0]["B"]["value"]
    assert values["D", "3"] == data["D"][2]["value"]
    assert Decimal(values["Y", "0"]) == Decimal("0.5")
    assert data["tail"]["value"] in cli(*words).stdout


def test_the_result_displays():
    assert "winding 1, proved to 16 decimals" in repr(vortex(1))
    assert "0.6032878545816779" in vortex(1)._repr_html_()
