"""The proved series against separate values, against more digits, and under symmetries."""

import decimal
import os
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from refimpl import AccuracyError, LimitError, Problem, Value, series
from refimpl.fourier import expand, expansion
from refimpl.fourier.plan import Growth, Plan
from refimpl.spectral import Format, Lattice
from refimpl.spectral.symmetry import SYMMETRIES

TRIPLE = Problem(zeros=[(0.2, 0.3), (0.6, 0.5), (0.7, 0.7)], aspect=1.25, angle=70)
coordinates = st.fractions(-1, 2, max_denominator=20)
points = st.tuples(coordinates, coordinates)
problems = st.builds(
    Problem,
    aspect=st.fractions("1/3", 3, max_denominator=5),
    angle=st.sampled_from([90, 60, 35, 71, 140]),
    zeros=st.lists(points, min_size=1, max_size=4),
)


def assert_encloses(rough, truth, modes):
    for k in range(1, rough.order + 1):
        assert rough.A(k).contains(truth.A(k))
    for k, n1, n2, value in rough.coefficients(modes):
        assert value.contains(truth.h(k, n1, n2)), (k, n1, n2)


@pytest.mark.filterwarnings("ignore::refimpl.DivergenceWarning")
@pytest.mark.parametrize("full", [False, True], ids=["6 digits", "full precision"])
@pytest.mark.parametrize("name", ["unit-square", "paper-pair", "oblique-triple"])
def test_reference_values_lie_within_the_bound(reference, name, full):
    data = reference(f"series-{name}")
    digits = data["decimals"] if full else 6
    problem = Problem(zeros=data["zeros"], aspect=data["aspect"], angle=data["angle"])
    result = series(problem, 51, digits, modes=7)
    assert result.bound == "proved"
    assert result.max_error <= Decimal(f"0.72e-{digits}")
    rounding = Decimal(f"0.71e-{data['decimals']}")
    for row in data["A"]:
        assert result.A(row["order"]).contains(Value(Decimal(row["value"]), None, rounding))
    for row in data["h"]:
        wanted = Value(Decimal(row["re"]), Decimal(row["im"]), rounding)
        assert result.h(row["order"], row["n1"], row["n2"]).contains(wanted)


@pytest.mark.parametrize("digits", [1, 5, 17, 60, 400])
def test_first_order_is_the_closed_form(digits):
    result = series(Problem(aspect=2), 1, digits)
    assert result.meets_digits
    with mpmath.workdps(digits + 30):
        for n1, n2 in [(1, 0), (0, 1), (1, 1), (-3, 2), (40, 1)]:
            xi = mpmath.pi * (2 * n1**2 + mpmath.mpf(n2**2) / 2)
            value = result.h(1, n1, n2)
            assert (
                abs(value.value - (-1) ** (n1 * n2) * mpmath.exp(-xi / 2) / (2 * xi)) <= value.error
            )


@given(problems, st.integers(1, 7), st.integers(1, 8))
def test_a_bound_at_low_precision_encloses_the_value_at_high(problem, order, digits):
    rough = expand(problem, order, digits)
    assert rough.meets_digits
    assert_encloses(rough, expand(problem, order, digits + 12), min(rough.modes + 2, 6))


@given(problems, points)
def test_translation_multiplies_each_mode_by_a_phase(problem, shift):
    zeros = [(u + shift[0], v + shift[1]) for u, v in problem.zeros]
    moved = expand(Problem(aspect=problem.aspect, angle=problem.angle, zeros=zeros), 4, 14, modes=3)
    original, n = expand(problem, 4, 14, modes=3), np.arange(-3, 4)
    phases = np.exp(-2j * np.pi * (n[:, None] * float(shift[0]) + n * float(shift[1])))
    np.testing.assert_allclose(moved.h_array(), original.h_array() * phases, rtol=1e-13, atol=2e-14)
    assert moved.A(4).contains(original.A(4))


@given(st.lists(points, min_size=1, max_size=3), st.integers(-3, 3).filter(bool), st.integers(1, 2))
def test_a_change_of_lattice_basis_relabels_the_modes(zeros, shear, height):
    # e2' = e2 + shear · e1 on a rectangle of aspect |shear| · √3^±1, so the new angle is exact.
    aspect = f"{abs(shear)}*sqrt(3)^{(1, -1)[height - 1]}"
    angle = (60, 30)[height - 1]
    sheared = Problem(
        aspect=f"sqrt(({aspect})^2+({shear})^2)",
        angle=angle if shear > 0 else 180 - angle,
        zeros=[(u - shear * v, v) for u, v in zeros],
    )
    new, old = expand(sheared, 3, 15), expand(Problem(aspect=aspect, zeros=zeros), 3, 15)
    assert new.meets_digits and new.A(3).contains(old.A(3))
    for k, n1, n2, value in old.coefficients(2):
        assert new.h(k, n1, n2 + shear * n1).contains(value)


@pytest.mark.parametrize(
    ("zeros", "symmetry"),
    [
        ([(0.1, 0.7)], "square"),
        ([(0.1, 0.7), (0.4, 0.7)], "two mirrors"),
        ([(0.1, 0.7), (0.3, 0.9)], "two diagonals"),
        ([(0.6, 0.7), (0.3, 0.6), (0.4, 0.3), (0.7, 0.4)], "quarter turn"),
        ([(0.2, 0.3), (0.3, 0.2), (0.7, 0.7)], "diagonal"),
        ([(0.2, 0.7), (0.3, 0.8), (0.7, 0.3)], "antidiagonal"),
        ([(0.1, 0.7), (0.3, 0.2)], "inversion"),
        ([(0.3, 0.2), (0.7, 0.2), (0.5, 0.6)], "mirror in u"),
        ([(0.2, 0.3), (0.2, 0.7), (0.6, 0.5)], "mirror in v"),
    ],
)
def test_each_symmetry_gives_what_the_general_path_gives(zeros, symmetry):
    symmetric = expand(Problem(zeros=zeros), 6, 12)
    assert symmetric.details["symmetry"] == symmetry
    # A lopsided ξ forbids the mirrors, and a third zero out of place forbids the inversion.
    nudged = [(Fraction(str(zeros[0][0])) + Fraction(1, 10**16), zeros[0][1]), *zeros[1:]]
    general = expand(Problem(zeros=nudged, angle="90+1e-16", aspect="1+1e-16"), 6, 12)
    assert general.details["symmetry"] == ("none" if len(zeros) > 2 else "inversion")
    assert_encloses(symmetric, general, 4)


@pytest.mark.parametrize(
    ("shape", "symmetry"),
    [({"angle": "90+1e-200"}, "two diagonals"), ({"aspect": "1+1e-200"}, "two mirrors")],
)
def test_a_symmetry_must_keep_xi_exactly(shape, symmetry):
    assert expand(Problem(**shape), 2, 5).details["symmetry"] == symmetry


def test_two_zeros_on_a_double_cell_repeat_the_single_vortex():
    single = expand(Problem(), 12, 25)
    double = expand(Problem(aspect=2, zeros=[(0.5, 0.25), (0.5, 0.75)]), 12, 25)
    assert double.A(12).contains(single.A(12))
    for k, n1, n2, value in single.coefficients(3):
        assert double.h(k, n1, 2 * n2).contains(value)
        assert double.h(k, n1, 2 * n2 + 1).contains(0)


@pytest.mark.parametrize(
    "problem", [Problem(), TRIPLE, Problem(6), Problem(offsets=["1,0.3", "-0.5,0"])], ids=str
)
def test_a_coarse_grid_widens_the_bound_and_still_encloses(problem):
    truth, errors, misses = expand(problem, 7, 30), [], []
    for cutoff in (2, 5, 9, 13):
        rough = expand(problem, 7, 30, cutoff=cutoff)
        assert_encloses(rough, truth, cutoff + 2)
        errors.append(rough.max_error)
        misses.append(abs(rough.h_array(15) - truth.h_array(15)).max())
    assert errors == sorted(set(errors), reverse=True)
    assert misses[0] > 1e-5  # the grid really is too coarse
    assert errors[-1] < 1e7 * misses[-1] + 1e-9  # and the bound is not vacuous
    with pytest.raises(AccuracyError, match="raise them"):
        series(problem, 7, 30, cutoff=5)


@pytest.mark.parametrize("problem", [TRIPLE, Problem(offsets=["1,0.3", "-0.5,0"])], ids=str)
def test_too_few_bits_widen_the_bound_and_still_enclose(problem):
    plan = Plan.make(Lattice.reduced(problem), 6, 20, 4, Growth(0, 0, 0))
    rough, shortfall = expansion._run(replace(plan, numbers=Format(21, 3, 2)), False)
    assert shortfall > 0 and 1e-12 < rough.max_error < 0.01
    assert_encloses(rough, expand(problem, 6, 20, modes=4), 4)


def test_a_poor_plan_is_enlarged_until_the_digits_are_proved(monkeypatch):
    truth = expand(Problem(8), 16, 10, modes=2)
    guess = Growth(0, 0, 0), SYMMETRIES[0]
    monkeypatch.setattr(expansion, "measure_growth", lambda plan: guess)
    result = expand(Problem(8), 16, 10, modes=2)
    assert result.meets_digits
    assert_encloses(result, truth, 2)


@pytest.mark.parametrize(
    "offsets", [["1,0", "-1,0"], ["0.7,0.2"], ["1,0.5", "-0.3,0", "0,-1"]], ids=len
)
def test_the_series_with_offsets_sums_to_the_series_with_those_zeros(offsets):
    problem, epsilon = Problem(offsets=offsets, aspect=1.1, angle=80), Fraction(1, 50)
    sums = [expand(p, 14, 20, modes=2) for p in (problem, problem.at(epsilon))]
    assert sums[0].bound == "proved" and sums[0].meets_digits
    assert not sums[0].h(2, 1, 0).contains(sums[1].h(2, 1, 0))
    for part in (
        lambda s, k: s.A(k).re,
        lambda s, k: s.h(k, 1, 0).re,
        lambda s, k: s.h(k, 1, -2).im,
    ):
        moving, fixed = (sum(Fraction(part(s, k)) * epsilon**k for k in range(1, 15)) for s in sums)
        assert abs(moving - fixed) < 1e-20


def test_the_callers_precision_neither_matters_nor_changes(monkeypatch):
    wanted = series(TRIPLE, 3, 40, modes=1)
    text, number = str(wanted.A(3)), wanted.A(3).value
    monkeypatch.setattr(flint.ctx, "prec", 10)
    monkeypatch.setattr(flint.ctx, "cap", 2)
    with mpmath.workdps(3), decimal.localcontext(prec=2), np.errstate(all="raise"):
        result = series(TRIPLE, 3, 40, modes=1)
        assert (result, str(result.A(3)), result.A(3).value) == (wanted, text, number)
        assert (flint.ctx.prec, flint.ctx.cap, mpmath.mp.dps) == (10, 2, 3)


def test_the_digits_do_not_depend_on_the_thread_count():
    command = [sys.executable, "-m", "refimpl", "series", "--order", "8", "--digits", "150"]
    outputs = {
        subprocess.run(
            [*command, "--modes", "3", "--format", "csv"],
            env=os.environ | {"OPENBLAS_NUM_THREADS": threads, "OMP_NUM_THREADS": threads},
            capture_output=True,
            check=True,
        ).stdout
        for threads in ("1", "2")
    }
    assert len(outputs) == 1


def test_a_request_that_cannot_fit_is_refused_before_any_work(monkeypatch):
    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "1")
    monkeypatch.setattr(expansion, "measure_growth", None)
    with pytest.raises(LimitError, match=r"would need about .* GB"):
        series(Problem(), 500, 100)


@pytest.mark.parametrize("symmetry", SYMMETRIES[:-1], ids=lambda symmetry: symmetry.name)
def test_symmetric_offsets_on_any_grid_enclose_the_general_path(monkeypatch, symmetry):
    seeds = {8: [(1, 0)], 4: [(1, 0.4)], 2: [(1, 0.4), (-0.3, 0.7)]}[len(symmetry.group)]
    problem = Problem(offsets=sorted({m.move(*p) for m in symmetry.group for p in seeds}))
    results = [expand(problem, 3, 8, modes=2, cutoff=cutoff) for cutoff in (4, 9, None)]
    assert {result.details["symmetry"] for result in results} == {symmetry.name}
    assert results[0].max_error > results[1].max_error > results[2].max_error
    monkeypatch.setattr(Lattice, "symmetries", lambda lattice, box: [SYMMETRIES[-1]])
    truth = expand(problem, 3, 11, modes=2)
    for result in results:
        assert_encloses(result, truth, 2)


@pytest.mark.parametrize(
    "problem", [Problem(zeros=[(0.2, 0.3), (0.6, 0.5)], angle=35), Problem(offsets=[(1, 2)])]
)
def test_a_window_of_first_order_is_that_of_the_whole_run(problem):
    window, whole = expand(problem, 1, 30, modes=2), expand(problem, 1, 34)
    assert window.meets_digits and window.details["cutoffs"] == [2, 2] and window.A(1).re == 1
    for mode in [(n1, n2) for n1 in range(-2, 3) for n2 in range(-2, 3)]:
        assert window.h(1, *mode).contains(whole.h(1, *mode))


def test_first_order_to_thousands_of_digits():
    with flint.ctx.workprec(15000):
        truth = (-flint.arb.pi() / 2).exp() / (2 * flint.arb.pi())
        found = expand(Problem(), 1, 4400, modes=1).h(1, 1, 0)
        assert found.ball().contains(truth) and found.radius.adjusted() < -4400


def test_a_distant_centre_needs_no_larger_box():
    """One zero's offset is a translation by √(1−ε) times it, and 𝒩² does not see that."""
    far, near = (expand(Problem(offsets=[(x, 0)]), 3, 8, modes=1) for x in (300, 0))
    assert max(far.details["cutoffs"]) < 12 and far.meets_digits
    assert all(far.A(k).contains(near.A(k)) for k in (1, 2, 3))
