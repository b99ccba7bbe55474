"""The metric at one area: a separate program's values, exact identities, and other routes."""

import json
import math
import pickle
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refimpl import InputError, LimitError, Problem, Real, load, metric, scatter, verify, vibrations
from refimpl.linearised.configuration import Configuration
from refimpl.linearised.sampled import SampledTorus
from refimpl.storage.envelope import checksum

PI = Decimal("3.14159265358979323846264338327950288")
SHAPE = {"aspect": "1.25", "angle": "70"}
ZEROS = st.lists(
    st.tuples(st.integers(0, 19), st.integers(0, 19)), min_size=2, max_size=3, unique=True
).map(lambda zeros: [(u / 20, v / 20) for u, v in zeros])


def in_doubles(problem, epsilon, zeros):
    """Return g in the Z_r from the other solver, which does not know of the translation."""
    state = Configuration.at(SampledTorus(problem, Real(epsilon), 7), zeros)
    rates = np.array([state.chart.rates(zeros, axis) for axis in np.eye(len(zeros))])
    return rates @ state.metric @ rates.conj().T


def positions(problem, epsilon):
    return SampledTorus(problem, Real(epsilon), 1).point(*np.array(problem.zeros, float).T)


@pytest.mark.parametrize("name", ["pair-0.6", "triple-0.6", "double-and-single-0.7"])
def test_the_reference_values_are_met(reference, name):
    data = reference(f"moduli-{name}")
    problem = Problem(**{key: data[key] for key in ("zeros", "aspect", "angle")})
    result, slack = metric(problem, data["epsilon"], 25), Decimal("0.5e-25")
    pairs = [(result.potential.re, data["potential"], result.potential.radius)]
    for entry in data["metric"]:
        ours = result.g[entry["row"], entry["column"]]
        pairs += [(ours.re, entry["re"], ours.radius), (ours.im, entry["im"], ours.radius)]
    assert result.bound == "proved"
    assert all(abs(x - Decimal(y)) <= error + slack and error <= 1e-25 for x, y, error in pairs)


def test_one_vortex_has_the_mass_pi():
    problem = Problem(**SHAPE)
    assert metric(problem, 0.3, 30).g[0, 0].contains(PI)
    assert in_doubles(problem, 0.3, np.array([1 + 2j])) == pytest.approx(math.pi, abs=1e-12)


@settings(max_examples=5)
@given(ZEROS, st.sampled_from([0.05, 0.4, 0.7]))
def test_the_metric_is_positive_and_its_rows_sum_to_pi(zeros, epsilon):
    problem = Problem(zeros=zeros, **SHAPE)
    result, other = (
        metric(problem, epsilon, 11),
        in_doubles(problem, epsilon, positions(problem, epsilon)),
    )
    g = result.g.array()
    assert np.linalg.eigvalsh(g).min() > 1e-8
    assert abs(g - other).max() < 2e-11
    assert max(abs(x.sum(axis=1) - math.pi).max() for x in (g, other)) < 3e-11
    assert float(result.volume_element) == pytest.approx(np.linalg.det(other).real, abs=1e-10)


@settings(max_examples=5)
@given(ZEROS)
def test_the_metric_is_kaehler(zeros):
    problem, step = Problem(zeros=zeros, **SHAPE), 1e-3
    centre = positions(problem, 0.5)
    slopes = np.array(
        [
            sum(in_doubles(problem, 0.5, centre + step * t * axis) / t for t in (1, 1j, -1, -1j))
            for axis in np.eye(len(zeros))
        ]
    ) / (4 * step)
    assert abs(slopes - slopes.transpose(1, 0, 2)).max() < 1e-6


@settings(max_examples=3)
@given(ZEROS, st.integers(-2, 2))
def test_the_metric_is_covariant_under_a_change_of_periods(zeros, shear):
    """With e1' = e2 + shear e1 and e2' = −e1, the plane turns, and p_k turns k times as far."""
    zeros = [(Real(u), Real(v)) for u, v in (zeros[0], *zeros[:2])]
    first = metric(Problem(zeros=zeros, modulus=(0.25, 1)), 0.4, 10)
    e1 = 0.25 + shear + 1j
    size = Real(0.25 + shear) * (0.25 + shear) + 1
    modulus = (-Real(0.25 + shear) / size, 1 / size)
    second = metric(Problem(zeros=[(v, v * shear - u) for u, v in zeros], modulus=modulus), 0.4, 10)
    turns = (e1 / abs(e1)) ** np.array([c.power for c in first.coordinates])
    assert abs(second.g.array() - np.outer(turns, turns.conj()) * first.g.array()).max() < 3e-10


def test_nearly_coincident_zeros_tend_to_the_power_sums():
    """At ±σ, p_2 = 2σ², so the relative metric is 16 σ² g_22."""
    close = metric(Problem(offsets=[("1e-8", 0), ("-1e-8", 0)]), 0.1, 30)
    double = metric(Problem(2), 0.1, 14)
    assert [str(c) for c in double.coordinates] == ["p1(Z0)", "p2(Z0)"]
    relative = 2 * (close.g[0, 0].re - close.g[0, 1].re) / Decimal("16e-16")
    assert abs(relative - double.g[1, 1].re) < 2e-14 and double.g[1, 1].re > 0.01
    assert abs(close.curvature.re - double.curvature.re) < 2e-14


@pytest.mark.parametrize("gap", ["1e-12", "1e-1000"])
def test_zeros_closer_than_the_digits_asked_cost_no_more_digits(gap):
    close, double = (metric(Problem(offsets=[(0, 0), (x, 0)]), 0.3, 8) for x in (gap, 0))
    assert close.curvature.contains(double.curvature) and close.g[0, 1].contains(Real("pi/2"))
    assert close.details["working_digits"] == double.details["working_digits"]


def test_the_curvature_is_that_of_the_metric():
    problem, step = Problem(zeros=[(0.21, 0.33), (0.61, 0.52)], **SHAPE), 2e-3
    centre, apart = positions(problem, 0.6), np.array([1, -1])
    g = [
        (apart @ in_doubles(problem, 0.6, centre + step * t * apart) @ apart).real
        for t in (0, 1, 1j, -1, -1j)
    ]
    expected = -np.log(np.divide(g[1:], g[0])).sum() / step**2 / (2 * g[0])
    assert float(metric(problem, 0.6, 8).curvature) == pytest.approx(expected, abs=1e-6)


def test_a_tiny_area_above_the_critical_one_makes_a_round_sphere():
    """Its area is 8π²ε, so Gauss and Bonnet give K = 1/(2πε)."""
    result = metric(Problem(zeros=[(0.2, 0.3), (0.6, 0.5)]), "1e-40", 3)
    assert float(result.curvature) * 2 * math.pi * 1e-40 == pytest.approx(1, rel=1e-14)


def test_the_metric_in_the_coefficients_gives_the_same_lengths():
    def result(c):
        return metric(Problem(coefficients=[(2, 1), c, (0, -1)], **SHAPE), 0.3, 14)

    here, ends = result((1, 1)), [result((1 + x, 1)) for x in (-1e-6, 1e-6)]
    torus = SampledTorus(here.problem, here.epsilon, 1)
    before, after = (torus.point(*np.array(end.zeros, float).T) for end in ends)
    velocity, form = (after - before) / 2e-6, here.g_coefficients.array()
    assert velocity @ here.g.array() @ velocity.conj() == pytest.approx(form[1, 1], rel=1e-6)
    assert abs(np.array([2 + 1j, 1 + 1j, -1j]) @ form).max() < 1e-13


def test_a_multiple_zero_of_given_coefficients_is_only_estimated():
    result = metric(Problem(coefficients=[1, "sqrt(2)-1"]), 0.3, 8)
    assert (result.bound, result.g_coefficients[0, 0].bound) == ("estimated", "proved")
    assert result.g[1, 1].contains(metric(Problem(2), 0.3, 10).g[1, 1])


def test_the_plane_has_the_metric_of_scattering():
    result = metric(Problem(offsets=[(0, 1), (0, -1)]), plane=True, digits=4)
    assert (result.bound, result.epsilon, result.potential.bound) == (
        "estimated",
        None,
        "estimated",
    )
    squared = float(scatter(1, 4).F2(1))
    assert float(result.g[0, 0].re - result.g[0, 1].re) / math.pi == pytest.approx(
        squared, abs=1e-4
    )


def test_the_potential_of_one_vortex_in_the_plane():
    """A solver of the second-order equations gave dE/dλ = 0.2076766536 π."""
    potential = metric(Problem(), plane=True, digits=7).potential
    assert abs(float(potential) - 0.2076766536 * math.pi) < float(potential.radius) + 2e-10 < 1e-7


@pytest.fixture(scope="module")
def stored():
    return metric(Problem(coefficients=[1, (0.5, 0.25)]), 0.2, 8)


def test_a_metric_saves_loads_verifies_pickles_and_draws(stored, tmp_path):
    stored.save(path := tmp_path / "metric.json")
    assert load(path) == stored == pickle.loads(pickle.dumps(stored))  # noqa: S301
    assert verify(path).compared == 15
    assert stored.plot(cmap="magma", vmin=0.1).images[0].get_array()[0, 1] == abs(
        complex(stored.g[0, 1])
    )
    assert stored._repr_html_().count("<tr>") == 9


@pytest.mark.parametrize("key", ["metric", "coefficient_metric", "potential", "curvature"])
def test_verify_finds_a_wrong_last_digit(stored, tmp_path, key):
    stored.save(path := tmp_path / "metric.json")
    document = json.loads(path.read_text())
    entry, part = (document[key][2], "re") if "metric" in key else (document[key], "value")
    entry[part] = str(Decimal(entry[part]) + Decimal("2e-8"))
    path.write_text(json.dumps(document | {"checksum": checksum(document)}))
    verdict = verify(path)
    assert not verdict and key in verdict.reason


def test_a_stored_metric_in_the_plane_cannot_call_itself_proved(tmp_path):
    metric(Problem(), plane=True, digits=2).save(path := tmp_path / "metric.json")
    document = json.loads(path.read_text()) | {"bound": "proved"}
    path.write_text(json.dumps(document | {"checksum": checksum(document)}))
    with pytest.raises(InputError, match="in the plane they are estimated"):
        load(path)


@pytest.mark.parametrize("name", ["metric-v1.json", "metric-series-v1.json"])
def test_the_first_formats_still_verify(request, name):
    assert verify(request.config.rootpath / "tests" / "data" / name)


def test_the_command_gives_the_fixed_keys(cli):
    words = ("metric", "--flux", 2, "--epsilon", 0.2, "--digits", 6, "--format")
    data = json.loads(cli(*words, "json").stdout)
    assert data["bound"] == "proved" and set(data["potential"]) == {"value", "error"}
    assert data["metric"][0] == {
        "row": 0,
        "column": 0,
        "re": "1.570796",
        "im": "0",
        "error": "3.3e-7",
    }
    assert cli(*words, "csv").stdout.splitlines()[1] == "metric,0,0,1.570796,0,3.3e-7,proved"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((), "size is missing"),
        (("--epsilon", 0.5, "--order", 2), "only one"),
        (("--plane", "--epsilon", 0.5), "only one"),
        (("--plane", "--zero", "0.1,0.2"), "--offset"),
        (("--order", -1), "too small"),
        (("--flux", 65, "--epsilon", 0.5), "at most 64"),
        (("--flux", 3, "--epsilon", "1-1e-7"), "memory"),
        (("--flux", 30, "--order", 200, "--digits", 500), "memory"),
        (("--epsilon", 0.5, "--exact"), "--order"),
        (("--flux", 2, "--order", 1, "--exact"), "no closed form"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, words, cause):
    result = cli("metric", *words)
    assert result.exit_code == 2 and cause in result.stderr


def test_verify_rejects_an_error_that_a_new_run_cannot_support(stored, tmp_path):
    """The error is too small by less than that of a run with three more digits."""
    stored.save(path := tmp_path / "metric.json")
    document = json.loads(path.read_text())
    finer = metric(stored.problem, stored.epsilon, 20).potential
    document["potential"]["error"] = f"{abs(finer.re - stored.potential.re) * Decimal('0.99999'):e}"
    path.write_text(json.dumps(document | {"checksum": checksum(document)}))
    verdict = verify(path)
    assert not verdict and "potential" in verdict.reason


@pytest.mark.parametrize("compute", [metric, vibrations])
def test_a_thin_torus_that_cannot_fit_is_refused_before_solving(monkeypatch, compute):
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "0.5")
    monkeypatch.delattr("refimpl.fields.solver.newton")
    with pytest.raises(LimitError):
        compute(Problem(zeros=[(0.1, 0.1), (0.6, 0.55)], angle="0.5"), "0.9")
