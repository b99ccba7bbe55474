"""`check` on real solvers: it finds their true accuracy, and catches their planted bugs."""

import ast
from pathlib import Path

import numpy as np
import pytest

from refimpl import Problem, check
from validation.solvers import brandt, elements, lattice
from validation.solvers.__main__ import (
    brandt_check,
    check_noise,
    element_study,
    lattice_study,
    noise_study,
)

SIZES = (12, 24)


@pytest.mark.parametrize("solver", [brandt, elements, lattice])
def test_the_solvers_import_nothing_of_ours(solver):
    nodes = list(ast.walk(ast.parse(Path(solver.__file__).read_text(encoding="utf-8"))))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    allowed = {"__future__", "collections", "dataclasses", "numpy", "scipy", "skfem"}
    assert {name.split(".")[0] for name in names} <= allowed


def test_the_lattice_is_of_second_order(tmp_path):
    study = lattice_study(tmp_path, bug=False, sizes=SIZES)
    assert study.passed and study.observed_order == pytest.approx(2, abs=0.05)


def test_the_fencepost_error_is_of_first_order(tmp_path):
    study = lattice_study(tmp_path, bug=True, sizes=SIZES)
    assert not study.passed and study.observed_order == pytest.approx(1, abs=0.1)
    assert "look at the area" in study.notes[-1]


def test_a_double_vortex():
    runs = [lattice.minimise(size, 0.4, flux=2) for size in (20, 40)]
    options = {"problem": Problem(2), "epsilon": 0.4, "tolerance": 2e-3, "expected_order": 2}
    phi = check([run.phi for run in runs], field="phi", **options)
    assert phi.passed and "is 2, as it should be" in phi.notes[0]
    # B lives on the plaquettes. Taken for site values, it converges at first order.
    misplaced = check([run.B for run in runs], field="B", **options)
    assert not misplaced.passed and misplaced.matches[0].keywords == {"cell_centres": True}
    assert check([run.B for run in runs], field="B", cell_centres=True, **options)


def test_the_lattice_on_a_rectangle():
    runs = [abs(lattice.minimise(size, 0.6, aspect=1.5).phi) for size in SIZES]
    assert check(runs, Problem(aspect=1.5), 0.6, field="absphi", tolerance=5e-3, expected_order=2)


def test_brandts_iteration_is_near_machine_precision(tmp_path):
    undeclared = brandt_check(tmp_path, bug=False, declared=False)
    wanted = {"cell_centres": True, "origin": "0.5,0.5", "units": "brandt"}
    assert not undeclared.passed and undeclared.matches[0].keywords == wanted
    result = brandt_check(tmp_path, bug=False, declared=True)
    assert result.passed and result.max_error < 5e-14


def test_h_from_brandts_density_on_an_oblique_torus():
    """2Δh = ε − |φ|² gives h from the iteration's ω, with no part of the reference."""
    size, epsilon, aspect, angle = 48, 0.6, 1.2, np.radians(70)
    omega = brandt.iterate(size, epsilon, aspect=aspect, angle=70).omega
    m, n = np.meshgrid(*[np.fft.fftfreq(size, 1 / size)] * 2, indexing="ij")
    xi = np.pi / np.sin(angle) * (aspect * m**2 + n**2 / aspect - 2 * m * n * np.cos(angle))
    xi[0, 0] = np.inf
    h = np.fft.ifft2(np.fft.fft2(omega) / (2 * (1 - epsilon) * xi)).real
    where = {"cell_centres": True, "origin": (0.5, 0.5)}
    assert check(h, Problem(aspect=aspect, angle=70), epsilon, field="h", tolerance=1e-13, **where)


def test_a_single_precision_pi_is_caught(tmp_path):
    result = brandt_check(tmp_path, bug=True, declared=True)
    assert not result.passed and not result.matches and result.correct_digits == 7
    # ε = 1 − 4π/area, so an area that is too large by δπ/π moves it by (1 − ε) δπ/π.
    assert f"{0.5 * (float(np.float32(np.pi)) / np.pi - 1):.1e}" == "1.4e-08"
    assert "ε + 1.4e-8" in result.notes[-1]


def test_three_vortices_from_noise_are_of_second_order(tmp_path):
    study = noise_study(tmp_path, "noise", (24, 48))
    assert study.passed and study.observed_order == pytest.approx(2, abs=0.05)
    assert study.checks[0].zeros != study.checks[1].zeros


@pytest.mark.parametrize("fault", [{"coupling": 1.2}, {"steps": 25}])
def test_a_wrong_coupling_or_an_unfinished_run_fails_with_any_zeros(tmp_path, fault):
    result = noise_study(tmp_path, "wrong", (24,), **fault)
    assert not result.passed and not result.matches and result.max_error > 0.05


def test_a_bug_that_the_density_hides_is_found_in_the_links(tmp_path):
    result = noise_study(tmp_path, "mean", (48,), zero_mode_bug=True)
    assert not result.passed and "the constant part of A" in result.notes[-1]
    assert check_noise([tmp_path / "mean-48.npz"], "phi")


def test_finite_elements_are_of_third_order_and_a_small_box_is_told_apart(tmp_path):
    assert element_study(tmp_path, 16, (0, 1)).passed
    small, stiff = (
        element_study(tmp_path, 6, (0,)),
        element_study(tmp_path, 16, (0,), coupling=1.05),
    )
    assert not small and "comes from the edge of the box" in small.notes[-1]
    assert not stiff and "is in the cores" in stiff.notes[-1]
