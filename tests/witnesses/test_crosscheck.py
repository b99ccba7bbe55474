"""The cross-check passes on agreement, and fails on every kind of disagreement."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

import refimpl
from refimpl import Problem, crosscheck, exact, fourier, landau
from refimpl.landau import geometry, operators, orders
from refimpl.spectral import History

SLANTED = ("--zero", "0.1,0.2", "--angle", 70, "--order", 3, "--digits", 8)


def tamper(monkeypatch, method, order, change):
    """Change one order of what a method returns."""
    honest = method.expand

    def expand(*args, **options):
        series = honest(*args, **options)
        terms = list(series.terms)
        terms[order - 1] = change(terms[order - 1])
        return replace(series, terms=tuple(terms))

    monkeypatch.setattr(method, "expand", expand)


def conjugated(term):
    return replace(term, h={mode: (re, -im) for mode, (re, im) in term.h.items()})


def nudged(units, error=None):
    def change(term):
        re, im = term.h[1, 0]
        h = {**term.h, (1, 0): (re + units, im)}
        return replace(term, h=h, h_error=error or term.h_error)

    return change


def failing_orders(cli):
    result = cli("crosscheck", *SLANTED, "--format", "json")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["passed"]) == (1, False)
    return [row["order"] for row in data["orders"] if not row["passed"]], data["exact"]["passed"]


def test_agreement(cli):
    result = cli("crosscheck", *SLANTED, "--format", "json")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["passed"], data["exact"]["passed"]) == (0, True, True)
    assert [row["order"] for row in data["orders"]] == [1, 2, 3]
    assert all(Decimal(row["max_difference"]) <= 1e-8 for row in data["orders"])


def test_a_flipped_sign_inside_the_fourier_method(cli, monkeypatch):
    honest = Problem.xi_form

    def flipped(problem):
        a, b, c = honest(problem)
        return a, -b, c

    monkeypatch.setattr(Problem, "xi_form", flipped)
    assert failing_orders(cli) == ([1, 2, 3], False)


def test_a_flipped_sign_in_the_fourier_products(cli, monkeypatch):
    honest = History.convolve
    monkeypatch.setattr(History, "convolve", lambda *args: -honest(*args))
    assert failing_orders(cli) == ([2, 3], True)


@pytest.mark.parametrize(
    ("owner", "name", "first_failure"),
    [(geometry, "index_phase", 1), (operators.Operators, "weights", 2), (orders, "_norm_term", 2)],
)
def test_a_flipped_sign_inside_the_landau_method(cli, monkeypatch, owner, name, first_failure):
    honest = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: -honest(*args))
    assert failing_orders(cli) == (list(range(first_failure, 4)), first_failure > 1)


@pytest.mark.parametrize("method", [fourier, landau])
def test_a_flipped_sign_at_one_order(cli, monkeypatch, method):
    tamper(monkeypatch, method, 2, conjugated)
    tamper(monkeypatch, method, 3, lambda term: replace(term, A=replace(term.A, re=-term.A.re)))
    assert failing_orders(cli) == ([2, 3], True)


def test_sympy_catches_a_mistake_that_both_methods_share(cli, monkeypatch):
    for method in (fourier, landau):
        tamper(monkeypatch, method, 1, conjugated)
    assert failing_orders(cli) == ([], False)


def test_a_wrong_closed_form(cli, monkeypatch):
    honest = exact.first_order_value
    monkeypatch.setattr(exact, "first_order_value", lambda p, n1, n2, d: honest(p, n1, -n2, d))
    assert failing_orders(cli) == ([], False)


def test_a_large_error_estimate_cannot_buy_a_pass(monkeypatch):
    tamper(monkeypatch, landau, 2, nudged(300, error=Decimal(1)))
    row = crosscheck(Problem(), 2, 10).orders[1]
    assert (row.passed, row.within_errors, row.digits, row.worst) == (False, True, 8, "h(1,0)")
    assert row.max_difference == Decimal("3e-9")


def test_a_difference_beyond_the_stated_errors_fails_even_if_small(monkeypatch):
    tamper(monkeypatch, landau, 2, nudged(5))
    row = crosscheck(Problem(), 2, 10).orders[1]
    assert (row.passed, row.within_errors, row.digits) == (False, False, 10)


def test_a_mode_that_one_method_drops_is_noticed(monkeypatch):
    def drop(term):
        return replace(term, h={mode: parts for mode, parts in term.h.items() if mode != (3, 0)})

    tamper(monkeypatch, landau, 2, drop)
    assert crosscheck(Problem(), 2, 10, modes=3).orders[1].worst == "h(3,0)"


def test_too_few_levels_fail_from_some_order_on(cli):
    result = cli("crosscheck", "--order", 6, "--digits", 12, "--levels", 60)
    assert result.exit_code == 1
    assert "TOO FEW DIGITS" in result.stdout
    assert "FAILED from order" in result.stdout
    assert "OUTSIDE" not in result.stdout


@pytest.mark.parametrize("style", ["text", "json", "csv"])
def test_a_missing_closed_form_is_reported(cli, style):
    zeros = ("--zero", "0.35,0.5", "--zero", "0.65,0.5")
    result = cli("crosscheck", *zeros, "--order", 2, "--digits", 6, "--format", style)
    assert result.exit_code == 0
    assert "not held against SymPy" in result.output
    assert "both vs SymPy" not in result.output


def test_sympy_is_not_claimed_when_no_mode_is_compared():
    result = crosscheck(Problem(), 2, 6, modes=0)
    assert (result.passed, result.exact) == (True, None)
    assert "no mode" in result.exact_note


def test_the_report_is_stored(cli, tmp_path):
    assert cli("crosscheck", *SLANTED, "-o", tmp_path / "report.json").exit_code == 0
    stored = refimpl.load(tmp_path / "report.json")
    assert (stored["command"], stored["passed"], len(stored["orders"])) == ("crosscheck", True, 3)


def test_the_result_describes_itself():
    result = crosscheck(Problem(coefficients=[1, 1j]), 2, 6)
    assert result
    assert "passed" in repr(result)
    assert result._repr_html_().count("<tr>") == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--order", 2, "--offset", "1,0"), "offsets"),
        (("--order", 0), "order"),
        (("--order", 2, "--digits", 0), "digits"),
        (("--order", 2000, "--flux", 3), "GB"),
    ],
)
def test_refusals(cli, words, message):
    result = cli("crosscheck", *words)
    assert result.exit_code == 2
    assert message in result.stderr
