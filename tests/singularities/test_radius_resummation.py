"""Padé approximants beyond the radius, against Newton's method."""

import json
from decimal import Decimal

import pytest

import refimpl
from refimpl import AccuracyError, InputError, Problem, fourier
from refimpl.fields.radius import resum

LONG = Problem(aspect=6, zeros=[(0.3, 0.4)])  # the radius is 0.79, and the modes are complex


@pytest.fixture(scope="module")
def series():
    return fourier.expand(LONG, 50, 25)


@pytest.mark.parametrize(("epsilon", "widest"), [("0.4", 1e-15), ("0.85", 2e-3)])
def test_the_estimates_cover_newtons_values(series, epsilon, widest):
    pade, truth = resum(series, epsilon), refimpl.solve(LONG, epsilon, digits=25)
    pairs = (
        (pade.N2, truth.N2),
        (pade.h(0, 1), truth.mode("h", 0, 1)),
        (pade.h(1, -2), truth.mode("h", 1, -2)),
        (pade.h(0, 0), truth.mode("h", 0, 0)),
        (pade.B("1/3", 0.1), truth.at("1/3", 0.1).B),
        (pade.B(0.3, 0.4), truth.at(0.3, 0.4).B),
    )
    for found, expected in pairs:
        assert found.contains(expected)
        assert found.radius < widest
    assert pade.N2.bound == "estimated"


def test_the_partial_sum_is_useless_there(series):
    partial = sum(float(series.A(k)) * 0.9**k for k in range(1, 51))
    assert abs(partial - float(resum(series, 0.9).N2)) > 1


def test_few_digits_widen_the_estimate():
    rough = resum(fourier.expand(LONG, 50, 5, modes=0), "0.85").N2
    assert rough.contains(refimpl.solve(LONG, "0.85").N2)
    assert 1e-5 < rough.radius < 1


def test_bad_requests_are_refused(series):
    short = fourier.expand(Problem(), 5, modes=1)
    with pytest.raises(AccuracyError, match="raise the order"):
        resum(short, 0.5).h(1, 0)
    with pytest.raises(InputError, match="every mode"):
        resum(short, 0.5).B(0, 0)
    with pytest.raises(InputError, match="Bradlow"):
        resum(series, area=3)
    with pytest.raises(InputError, match="Series"):
        resum(LONG, 0.5)


def test_the_command_shows_newtons_value_beside_it(cli):
    words = "convergence", "--aspect", 6, "--order", 30, "--epsilon", 0.85, "--format", "json"
    sums = json.loads(cli(*words).stdout)["N2"]
    pade, newton = (Decimal(sums[name]["value"]) for name in ("pade", "newton"))
    assert abs(pade - newton) <= Decimal(sums["pade"]["error"]) < 0.01
    assert (sums["pade"]["bound"], sums["newton"]["bound"]) == ("estimated", "proved")
