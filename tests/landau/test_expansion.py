"""The Landau-level series against separate values, and the honesty of its errors."""

import decimal
import json
from decimal import Decimal

import flint
import mpmath
import pytest

import refimpl
from refimpl import AccuracyError, InputError, LimitError, Problem, Value
from refimpl.landau import estimate, expand, plan
from refimpl.precision import working_precision

pytestmark = pytest.mark.filterwarnings("ignore::refimpl.DivergenceWarning")


def pairs_with(series, truth):
    yield from ((series.A(k), truth.A(k)) for k in range(1, series.order + 1))
    yield from ((h, truth.h(k, n1, n2)) for k, n1, n2, h in series.coefficients())


def true_error(series):
    """Check every stated error against the Fourier method, and return the largest difference."""
    truth = refimpl.series(series.problem, series.order, series.digits + 10, modes=series.modes)
    pairs = list(pairs_with(series, truth))
    assert all(ours.contains(theirs) for ours, theirs in pairs)
    return max(abs(a.re - b.re) + abs((a.im or 0) - (b.im or 0)) for a, b in pairs)


@pytest.mark.parametrize(
    ("name", "order", "digits"),
    [
        ("unit-square", 10, 14),
        ("unit-square", 2, 55),
        ("paper-pair", 3, 20),
        ("oblique-triple", 3, 9),
    ],
)
def test_reference_values(reference, name, order, digits):
    data = reference(f"series-{name}")
    problem = Problem(zeros=data["zeros"], aspect=data["aspect"], angle=data["angle"])
    series = expand(problem, order, digits, modes=3)
    assert (series.method, series.bound, series.complete) == ("landau", "estimated", False)
    assert series.meets_digits
    for row in data["A"]:
        assert row["order"] > order or series.A(row["order"]).contains(row["value"])
    rows = [row for row in data["h"] if row["order"] <= order and row["n1"] <= 3]
    assert len(rows) >= 12
    for row in rows:
        expected = Value(Decimal(row["re"]), Decimal(row["im"]), Decimal(0))
        assert series.h(row["order"], row["n1"], row["n2"]).contains(expected)


@pytest.mark.parametrize(
    ("problem", "order", "digits", "modes"),
    [
        (Problem(), 25, 2, 0),
        (Problem(), 3, 8, 12),
        (Problem(), 1, 400, 3),
        (Problem(angle=60), 8, 12, 2),
        (Problem(aspect="sqrt(2)", angle=135, zeros=[(0.1, 7.9)]), 4, 10, 2),
        (Problem(aspect=6), 5, 4, 2),
        (Problem(aspect="1/200"), 3, 4, 1),
        (Problem(zeros=[(0.1, 0.2), (0.4, -0.3)], angle=75), 4, 8, 2),
        (Problem(3), 3, 8, 2),
        (Problem(zeros=[(0.3, 0.4), (0.3, "0.4+1e-30"), (0.8, 0.6)], angle=100), 3, 8, 1),
        (Problem(coefficients=[1, 0, 0, 0]), 2, 8, 4),
        (Problem(coefficients=[1, 2j, (0.5, -1)], aspect=0.8, angle=70), 3, 7, 2),
    ],
    ids=str,
)
def test_chosen_cutoffs_reach_the_digits(problem, order, digits, modes):
    series = expand(problem, order, digits, modes=modes)
    assert series.meets_digits
    assert true_error(series) <= Decimal(10) ** -digits


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (Problem(), {"levels": 1}),
        (Problem(), {"levels": 30}),
        (Problem(), {"cutoff": 1}),
        (Problem(angle=60), {"levels": 70, "cutoff": 3}),
        (Problem(aspect=3), {"levels": 20}),
        (Problem(2), {"levels": 12, "cutoff": 5}),
        (Problem(), {"element_digits": 6}),
        (Problem(), {"levels": 70, "formula": "sum", "element_digits": 16}),
    ],
    ids=str,
)
def test_poor_settings_give_large_errors_that_are_safe_and_sharp(problem, options):
    series = expand(problem, 6, 14, **options)
    assert not series.meets_digits
    assert series.max_error < Decimal("1.5") * true_error(series)


def test_ample_settings_by_hand_meet_the_digits():
    series = expand(Problem(), 4, 10, levels=80, cutoff=6, formula="sum")
    assert series.meets_digits
    assert true_error(series) < 1e-10
    assert (series.details["levels"], series.details["cutoff"]) == (80, 6)
    assert (series.details["element_digits"], series.details["mpmath_backend"]) == (300, "gmpy")
    assert expand(Problem(), 1, 30, levels=1).meets_digits


@pytest.mark.parametrize(
    ("problem", "order"), [(Problem(), 12), (Problem(aspect=4), 5), (Problem(2, angle=70), 3)]
)
def test_before_rounding_the_estimate_is_ten_times_the_true_error_or_more(problem, order):
    result = estimate.converge(plan.Request(problem, order, 1), 6, progress=False)
    truth = refimpl.series(problem, order, 30, modes=1)
    with working_precision(200):
        for k, (A, h) in enumerate(zip(result.run.A, result.run.h, strict=True), 1):
            errors = [A.mid() - truth.A(k).ball()]
            errors += [h[n] - truth.h(k, *n).ball() for n in [(1, 0), (0, 1), (1, 1), (1, -1)]]
            assert all(10 * abs(error) < result.errors[k - 1] < 1e-6 for error in errors)


def test_a_wrong_prediction_costs_time_and_no_digits(monkeypatch):
    predicted = plan._radius
    monkeypatch.setattr(plan, "_radius", lambda request, digits: 0.7 * predicted(request, digits))
    series = expand(Problem(), 6, 12)
    assert series.meets_digits
    assert true_error(series) < 1e-12


def test_the_finer_run_passes_the_next_row_of_modes_on_a_thin_torus():
    """At aspect 8 the rows are at ξ = 8πp². At order 20, the first rows all matter."""
    for digits in (12, 15, 18):
        coarse, fine = plan.choose(plan.Request(Problem(aspect=8), 20, 0), digits)
        assert any(coarse.xi < 8 * mpmath.pi * p**2 < fine.xi for p in range(1, 6))


def test_the_callers_precision_is_neither_used_nor_changed():
    expected = expand(Problem(2), 2, 20).terms
    saved = flint.ctx.prec
    try:
        flint.ctx.prec = 7
        with mpmath.workdps(3), decimal.localcontext(prec=2):
            assert expand(Problem(2), 2, 20).terms == expected
            assert (flint.ctx.prec, mpmath.mp.dps) == (7, 3)
    finally:
        flint.ctx.prec = saved


@pytest.mark.parametrize(
    "options",
    [{"order": 2000}, {"digits": 10_000}, {"levels": 10**6}, {"levels": 5000}, {"cutoff": 2000}],
    ids=str,
)
def test_a_table_that_cannot_fit_is_refused_before_any_is_built(monkeypatch, options):
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "2")
    monkeypatch.delattr("refimpl.landau.estimate.ShellTable")
    with pytest.raises(LimitError, match=r"Landau levels .* would need about \S+ GB"):
        expand(Problem(3), **{"order": 5, "digits": 12} | options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"problem": Problem(offsets=[(1, 0), (-1, 0)])}, "offsets"),
        ({"problem": "square"}, "Problem"),
        ({"order": 0}, "order"),
        ({"digits": 1.5}, "digits"),
        ({"modes": -1}, "modes"),
        ({"levels": 0}, "levels"),
        ({"cutoff": 0}, "cutoff"),
        ({"formula": "laguerre"}, "recurrence or sum"),
        ({"element_digits": 0}, "digits"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(InputError, match=words):
        expand(**{"problem": Problem(), "order": 2} | options)


def test_series_refuses_cutoffs_that_miss_the_digits():
    with pytest.raises(AccuracyError):
        refimpl.series(Problem(), 5, 16, method="landau", levels=20)


def test_the_command(cli, reference):
    result = cli("series", "--method", "landau", "--order", 2, "--digits", 20, "--format", "json")
    data = json.loads(result.stdout)
    assert (data["bound"], len(data["h"])) == ("estimated", 2 * 25)
    expected = reference("series-unit-square")["A"][1]["value"]
    assert abs(Decimal(data["A"][1]["value"]) - Decimal(expected)) < 1e-20


def test_a_large_flux_is_refused_before_its_lowest_state_is_sought(monkeypatch):
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "2")
    monkeypatch.delattr(plan, "lowest_state")
    with pytest.raises(LimitError, match="would need about"):
        expand(Problem(200), 2, 5)


@pytest.mark.parametrize("modes", [0, 1, 3])
def test_first_order_holds_few_modes_beyond_the_window(modes):
    series = expand(Problem(angle=60), 1, 500, modes=modes)
    assert series.meets_digits and series.details["modes_held"] < 200
    truth = refimpl.series(Problem(angle=60), 1, 505, modes=modes)
    assert all(h.contains(truth.h(*label)) for *label, h in series.coefficients())
