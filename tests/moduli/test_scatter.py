"""Two vortices in the plane, against a separate program and exact identities."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy.special import k0

from refimpl.moduli.scattering import scatter

TAIL = 1.70786418304248406  # B ≈ C K0(r)


@pytest.fixture(scope="module")
def result():
    return scatter(1, 8)


def test_the_reference_values_are_met(result, reference):
    for row in reference("scattering")["rows"]:
        angle, squared = result.deflections([row["at"]])[0].angle, result.F2(row["at"])
        assert max(angle.radius, squared.radius) <= 1e-8 and angle.bound == "estimated"
        assert abs(float(angle) - float(row["angle"])) <= 0.5e-7 + float(angle.radius)
        assert abs(float(squared) - float(row["F2"])) <= 0.5e-8 + float(squared.radius)


def test_the_missing_area_is_exact(result):
    nodes, weights = np.polynomial.legendre.leggauss(70)
    terms = [(1 - float(result.F2(s))) * s for s in (7 * (1 + nodes)).tolist()]
    assert 7 * weights @ terms == pytest.approx(1, abs=1e-7)


def test_the_metric_has_the_tail_of_two_point_vortices(result):
    assert 1 - float(result.F2(5)) == pytest.approx(4 * TAIL**2 * k0(10), rel=1e-3)


def test_the_ends_are_a_right_angle_and_no_deflection(result):
    head_on, far = result.deflections([0, 1000])
    assert abs(float(head_on.angle) - math.pi / 2) <= head_on.angle.radius
    assert head_on.closest.contains(0) and far.angle.contains(0) and result.F2(0).contains(0)


def test_a_rough_result_holds_a_fine_one_within_its_error(result):
    impacts = [0.01, 0.5, 2, 4, 6]
    for rough, fine in zip(*(r.deflections(impacts) for r in (scatter(1, 4), result)), strict=True):
        assert rough.angle.contains(fine.angle) and rough.closest.contains(fine.closest)


def test_the_result_pickles_and_draws(result):
    assert pickle.loads(pickle.dumps(result)).F2(2) == result.F2(2)  # noqa: S301
    assert result.plot(ls=":").lines[0].get_ydata()[0] == pytest.approx(math.pi / 2)


def test_the_command(cli, result):
    data = json.loads(cli("scatter", "--impact", 1, "--digits", 8, "--format", "json").stdout)
    assert (data["bound"], data["angle"]) == ("estimated", result.angle.to_dict())
    assert data["F2"] == [{"sigma": "1", **result.F2(1).to_dict()}]
    for words, cause in [((-1,), "negative"), ((1, "--digits", 11), "at most 10")]:
        refusal = cli("scatter", "--impact", *words)
        assert refusal.exit_code == 2 and cause in refusal.stderr
