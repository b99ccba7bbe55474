from decimal import Decimal

import pytest
from flint import arb

from refimpl.precision import working_precision
from refimpl.problem import Value
from refimpl.tables.recomputation import judge


def verdict_on(error, bound="proved", most=100):
    """Judge 3.14159 ± error, whose true distance from π is 2.65358979e-6."""
    stored, runs = Value(Decimal("3.14159"), None, Decimal(error), bound), []

    def recompute(digits):
        runs.append(digits)
        with working_precision(200):
            return [("pi", stored, Value.from_ball(arb.pi(), digits, bound))]

    return judge(recompute, 5, most), runs


@pytest.mark.parametrize(
    ("error", "passed", "runs"),
    [
        ("2.7e-6", True, [8]),
        ("2.65359e-6", True, [8, 13]),
        ("2.6535e-6", False, [8, 13]),
        ("2.6e-6", False, [8]),
    ],
)
def test_an_error_passes_only_if_it_covers_the_truth(error, passed, runs):
    verdict, made = verdict_on(error)
    assert (verdict.passed, made) == (passed, runs)


@pytest.mark.parametrize("bound", ["proved", "estimated"])
def test_a_run_that_can_be_no_finer_supports_no_finer_error(bound):
    assert verdict_on("2.7e-6", bound, most=5)[0]
    assert "supports only" in verdict_on("1e-30", bound, most=5)[0].reason
