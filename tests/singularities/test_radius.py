"""The radius and the singularities, against witnesses that use no series."""

import json
import subprocess
import sys
import warnings
from dataclasses import replace
from decimal import Decimal
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import binom

import refimpl
from refimpl import DivergenceWarning, InputError, LimitError, Problem, Value, fourier, solve
from refimpl.fields.radius import estimate_radius
from refimpl.problem import Series, Term
from refimpl.singularities.approximants import recurring_roots
from refimpl.singularities.estimate import warn_if_divergent
from refimpl.singularities.sequences import from_series
from refimpl.singularities.survey import survey
from validation.radii import TRIPLE, blow_up, fold, unsymmetric_fold

PAIR = Problem(zeros=[(0.35, 0.5), (0.65, 0.5)])

convergence, expand = cache(refimpl.convergence), cache(fourier.expand)


def warns(series):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_if_divergent(series)
    assert all(entry.category is DivergenceWarning for entry in caught)
    return bool(caught)


def shortened(series, order):
    return replace(series, terms=series.terms[:order])


@pytest.mark.parametrize(
    ("problem", "radius"),
    [
        (Problem(), 1),
        (Problem(angle=60), 1),
        (Problem(2), 1),
        (Problem(3), 1),
        (Problem(4), 1),
        (Problem(5), 0.67),
        (Problem(6), 0.50),
        (Problem(aspect=4), 0.96),
        (Problem(aspect=6), 0.79),
    ],
    ids=str,
)
def test_the_radii_that_a_separate_program_fitted(problem, radius):
    found = convergence(problem, 100)
    assert found.radius == pytest.approx(radius, abs=0.005)
    assert found.uncertainty < 0.05
    assert found.diverges == (radius < 1)


@pytest.mark.parametrize("flux", [4, 5, 6])
def test_coincident_zeros_blow_up_at_liouvilles_mass(flux):
    nearest = convergence(Problem(flux), 100).singularities[0]
    assert abs(complex(nearest) - blow_up(flux)) <= nearest.radius < 2e-3


def test_a_long_torus_has_a_fold_where_newtons_jacobian_is_singular():
    nearest, conjugate = convergence(Problem(aspect=3.5), 100).singularities[:2]
    assert abs(complex(nearest) - fold(3.5, 0.62 + 0.8j, 64)) <= nearest.radius < 2e-6
    assert complex(conjugate) == complex(nearest).conjugate()


@pytest.mark.parametrize("order", [8, 12, 20, 30, 45])
@pytest.mark.parametrize(("flux", "radius"), [(1, 1), (5, 2 / 3), (10, 1 / 4)])
def test_the_uncertainty_covers_the_truth_at_low_orders(flux, radius, order):
    found = convergence(Problem(flux), order)
    assert abs(found.radius - radius) <= found.uncertainty < 15 / order


def test_the_oblique_triple_has_a_fold_inside_the_unit_circle():
    found, witness = convergence(TRIPLE, 100), unsymmetric_fold(TRIPLE, 0.18 + 0.93j, 21)
    assert found.diverges and abs(found.radius - abs(witness)) < 2e-4  # the coarse grid's error


def test_the_description_of_a_lattice_does_not_matter():
    """The periods e1 and e2 + 8 e1 span the rectangle of aspect 8, and so do its sides swapped."""
    plain = convergence(Problem(aspect=8), 60)
    for problem in (Problem(aspect="8*sqrt(2)", angle=45), Problem(aspect="1/8")):
        assert abs(convergence(problem, 60).radius - plain.radius) <= 3 * plain.uncertainty < 1e-4


def test_rounding_that_breaks_a_symmetry_is_not_taken_for_divergence():
    """Nine evenly spaced zeros are nine copies of q = 1, but any other nine diverge near 0.54."""
    lattice = Problem(zeros=[(f"{i}/3", f"{j}/3") for i in range(3) for j in range(3)])
    found = convergence(lattice, 110)
    assert (found.radius, found.diverges) == (1, False)
    assert 50 < found.order < 110


def test_a_very_long_torus_keeps_its_orders():
    """Far along it the problem is one-dimensional, and the radius tends to 2/√aspect."""
    found = convergence(Problem(aspect=400), 60)
    assert found.order == 60
    assert found.radius == pytest.approx(0.1, abs=1e-3)


@pytest.mark.parametrize(
    "problem",
    [Problem(aspect=1.3, angle=63, zeros=[(0.1, 0.2), (0.5, 0.8)]), Problem(offsets=[(1, 0.5)])],
    ids=["oblique", "offset"],
)
def test_the_double_precision_run_matches_the_proved_series(problem):
    rough = survey(problem, 12, progress=False)
    assert rough.values[0] == pytest.approx(expand(problem, 12).A_array(), abs=1e-13)
    assert rough.errors.max() < 1e-13


def test_rescaling_keeps_the_coefficients(monkeypatch):
    plain = survey(Problem(6), 40, progress=False)
    monkeypatch.setattr("refimpl.singularities.survey._LARGEST", 100)
    scaled = survey(Problem(6), 40, progress=False)
    assert scaled.scale < 0.6
    assert scaled.values / scaled.scale ** np.arange(1, 41) == pytest.approx(plain.values)


@given(st.floats(0.3, 0.9), st.floats(0.5, 2.6))
def test_approximants_locate_a_known_pair_of_branch_points(modulus, angle):
    z, k = modulus * np.exp(1j * angle), np.arange(1, 61)
    row = (binom(0.5, k) * (-1 / z) ** k).real + 1 / k**2
    assert min(abs(cluster.centre - z) for cluster in recurring_roots([row], 1)) < 1e-7


def test_a_table_gives_the_same_radius_and_a_warning():
    table, best = expand(Problem(aspect=6), 45, 20, modes=2), convergence(Problem(aspect=6), 100)
    found = estimate_radius(table)
    assert abs(found.radius - best.radius) <= found.uncertainty < 1e-3
    with pytest.warns(DivergenceWarning, match=r"beyond ε ≈ 0\.79\. .*solve"):
        warn_if_divergent(table)
    assert warns(expand(Problem(6), 14, modes=0))


@pytest.mark.parametrize(("digits", "modes"), [(1, 1), (4, None), (16, 0), (16, 2)])
@pytest.mark.parametrize("problem", [Problem(), PAIR, Problem(4), Problem(aspect=3)], ids=str)
def test_no_false_alarm(problem, digits, modes):
    table = expand(problem, 24, digits, modes=modes)
    assert not any(warns(shortened(table, order)) for order in range(1, 25))


@given(
    st.integers(1, 90),
    st.sampled_from([0, 1, 10, 10**6]),
    st.sampled_from(["0", "1e-9", "1e9999"]),
    st.randoms(use_true_random=False),
)
def test_the_warning_never_raises_on_wild_tables(order, growth, error, random):
    def wild(k):
        return random.choice([0, 0, 1, -1, 10**9]) * growth**k

    terms = tuple(
        Term(Value(Decimal(wild(k)), None, Decimal(error)), {(1, 0): (wild(k), 0)}, Decimal(error))
        for k in range(order)
    )
    warns(Series(Problem(), 5, 1, False, "fourier", "proved", terms))


def test_coefficients_past_a_doubles_range_are_read():
    terms = tuple(
        Term(Value(Decimal((-1000) ** k), None, Decimal(0)), {}, Decimal(0)) for k in range(150)
    )
    table = Series(Problem(), 5, 0, False, "fourier", "proved", terms)
    assert np.isfinite(from_series(table).values).all()
    assert estimate_radius(table).radius == pytest.approx(1e-3, rel=0.02)


def test_the_warning_loads_no_scipy():
    code = (
        "import sys, refimpl;"
        "refimpl.series(refimpl.Problem(6), 20, 4, modes=1);"
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_bad_requests_are_refused(monkeypatch):
    with pytest.raises(InputError, match="at least 8"):
        refimpl.convergence(Problem(), 3)
    with pytest.raises(InputError, match="Problem"):
        refimpl.convergence(6)
    with pytest.raises(InputError, match="Series"):
        estimate_radius(Problem())
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "4")
    with pytest.raises(LimitError, match="lower the order"):
        refimpl.convergence(Problem(100), 2000)


def test_the_command(cli):
    data = json.loads(cli("convergence", "--flux", 6, "--order", 60, "--format", "json").stdout)
    assert abs(data["radius"] - 0.5) <= data["uncertainty"] < 0.005
    assert data["bound"] == "estimated"
    assert float(data["singularities"][0]["re"]) == -data["radius"]
    assert "diverges" in cli("convergence", "--aspect", 6, "--order", 40).stdout
    assert "diverges" not in cli("convergence", "--order", 40).stdout
    assert cli("convergence", "--order", 9, "--format", "csv").stdout.count("\nradius,1.0,") == 1
    assert "higher --order" in cli("convergence", "--flux", 6, "--order", 20).stdout
    assert "Bradlow" in cli("convergence", "--epsilon", 1).stderr


def test_the_result_displays():
    found = convergence(Problem(aspect=6), 100)
    assert "estimated radius 0.7898" in repr(found)
    assert "0.392028" in found._repr_html_()


def test_a_small_radius_is_not_taken_for_zero():
    long = Problem(aspect=1000)
    summed, newton = (solve(long, "1e-6", 6, method=way).N2 for way in ("series", "newton"))
    assert summed.re == newton.re
    found = convergence(long, 60)
    assert 0.01 < found.radius <= abs(complex(found.singularities[0]))


def test_the_singularities_make_a_frame():
    frame = convergence(Problem(6), 60).to_pandas()
    assert frame.epsilon[0] == pytest.approx(-0.5, abs=0.002) and frame.bound[0] == "estimated"


def test_the_plot_takes_keywords_and_an_empty_frame_has_its_columns():
    found = refimpl.convergence(Problem(), 20)
    assert list(found.to_pandas().columns) == ["epsilon", "epsilon_error", "bound"]
    point = Value(Decimal("0.5"), Decimal("0.25"), Decimal("0.01"))
    ax = replace(found, singularities=(point,)).plot(c="red")
    assert ax.containers[0][0].get_color() == "red"
