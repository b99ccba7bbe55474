"""The metric's series in ε, against the metric at one area, the A_k and closed forms."""

import json
import math
from fractions import Fraction

import pytest
import sympy

from refimpl import InputError, Problem, load, metric, verify
from refimpl.moduli import leading_metric
from refimpl.witnesses import crosscheck_metric, metric_routes

PAIR = Problem(zeros=[(0.35, 0.5), (0.65, 0.6)], angle=70)


@pytest.mark.parametrize(
    "problem",
    [
        Problem(zeros=[(0.31, 0.43), (0.31, 0.43), (0.83, 0.11)], aspect=2, angle=30),
        Problem(offsets=[(1, 0), (1, 0), (-1, 2)]),
        Problem(coefficients=[(2, 1), 1]),
    ],
)
def test_the_series_sums_to_the_metric(problem):
    series, direct = metric(problem, order=4, digits=14), metric(problem, "0.001", 14)
    pairs = [(series.g, direct.g), (series.g_coefficients, direct.g_coefficients)]
    assert series.bound == "proved" and series.coordinates == direct.coordinates
    for orders, matrix in pairs[: 1 + (problem.coefficients is not None)]:
        for a, b, value in matrix.items():
            total = sum(order[a, b] * Fraction(1, 1000**k) for k, order in enumerate(orders))
            assert abs(complex(total - value)) < 4e-14


def test_few_digits_hold_many_within_their_errors():
    rough, fine = (metric(PAIR, order=9, digits=digits) for digits in (3, 15))
    pairs = list(zip(rough.entries(), fine.entries(), strict=True))
    assert all(x.contains(y) and x.radius <= 1e-3 for (*_, x), (*_, y) in pairs)


def test_offsets_that_coincide_away_from_the_centre_have_the_series_of_a_double_zero():
    """Their χ does not depend on ε, so its higher orders are balls about 0."""
    moved, fixed = (
        metric(p, order=3, digits=8) for p in (Problem(offsets=[(1, 0)] * 2), Problem(2))
    )
    pairs = zip(moved.entries(), fixed.entries(), strict=True)
    assert all(x.contains(y) for (*_, x), (*_, y) in pairs)


def test_one_vortex_has_no_correction():
    assert [complex(g[0, 0]) for g in metric(Problem(), order=2).g] == [math.pi, 0, 0]


def test_the_closed_form_is_the_first_order():
    problem = Problem(coefficients=[1, ("1/2", "1/3"), "sqrt(2)"], angle=60)
    (_, form), first = leading_metric(problem), metric(problem, order=1).g_coefficients[1]
    assert not form.atoms(sympy.Float)
    assert all(abs(complex(form[s, t]) - complex(x)) < 1e-14 for s, t, x in first.items())


def test_a_series_is_stored_and_listed_from_order_0(cli, tmp_path):
    words = ("metric", "--zero", "1/4,1/2", "--zero", "3/4,1/2", "--order", 2, "--digits", 6)
    data = json.loads(cli(*words, "--exact", "--format", "json", "-o", tmp_path / "g.json").stdout)
    assert [row["order"] for row in data["orders"]] == [0] * 4 + [1] * 4 + [2] * 4
    assert set(data["orders"][0]) == {"order", "row", "column", "re", "im", "error"}
    assert sorted(row["value"] for row in data["closed_form"]["metric"]) == ["0", "0", "0", "8*pi"]
    assert verify(tmp_path / "g.json").compared == 12
    assert len(load(tmp_path / "g.json").plot(ms=5).lines[0].get_ydata()) == 3


def test_the_three_routes_agree(cli):
    zeros = ("--zero", "0.21,0.33", "--zero", "0.61,0.52", "--zero", "0.72,0.71")
    result = cli("crosscheck", "--metric", *zeros, "--epsilon", 0.01, "--order", 2, "--digits", 5)
    assert result.exit_code == 0 and "agree to 5 decimals" in result.stdout


def test_a_wrong_route_or_a_short_series_fails(monkeypatch):
    short = crosscheck_metric(PAIR, 0.1, 1, 5)
    assert not short and short.samols.passed and "raise the order" in short.summary()
    right = metric_routes.samols
    monkeypatch.setattr(metric_routes, "samols", lambda *words: right(*words) * (1 + 1e-4))
    assert not crosscheck_metric(PAIR, 0.001, 1, 5).samols.passed


def test_the_witnesses_refuse_a_multiple_zero():
    with pytest.raises(InputError, match="simple zeros"):
        crosscheck_metric(Problem(2), 0.01, 2)
