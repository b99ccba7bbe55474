"""A mode's fields: they solve the equation, are normalised, and make a lattice ring."""

import csv

import numpy as np
import pytest
from matplotlib import pyplot

from refimpl import InputError, Problem, vibrations
from validation.vibrations import frequency_errors


@pytest.fixture(scope="module")
def torus():
    problem = Problem(zeros=["0.21,0.33", "0.61,0.52"], aspect="1.25", angle=130)
    return vibrations(problem, "0.6", 14, count=3)


@pytest.fixture(scope="module")
def double():
    return vibrations(Problem(offsets=[(1, -2)] * 2), plane=True, digits=14)


@pytest.fixture(scope="module")
def close_pair():
    return vibrations(Problem(offsets=[("1-1e-4", -2), ("1+1e-4", -2)]), plane=True, digits=8)


def derivatives(mode, field, x, y):
    """Return ∂x and ∂y by differences of sixth order."""
    steps, weights = 0.02 * np.arange(-3, 4), np.array([-1, 9, -45, 0, 45, -9, 1]) / (60 * 0.02)
    along_x = mode.sample(field, x=x[:, None] + steps, y=y[:, None])
    return along_x @ weights, mode.sample(field, x=x[:, None], y=y[:, None] + steps) @ weights


@pytest.mark.parametrize(
    ("name", "index", "sine"),
    [("torus", 0, False), ("torus", 2, False), ("double", 0, False), ("double", 1, True)],
)
def test_the_fields_solve_the_equation(request, name, index, sine):
    """δA = (∂2ψ, −∂1ψ) has the curl −Δψ, which must be ω²ψ + δB, as δB = −|φ|²ψ."""
    mode = request.getfixturevalue(name).mode(index, sine=sine)
    x, y = np.array([1, 0.3, -2.5, 7, 70]), np.array([-2, 1.1, -0.4, 3, 20])
    psi, change, A1, A2 = (
        mode.sample(f, x=x, y=y) for f in ("psi", "delta_B", "delta_A1", "delta_A2")
    )
    assert np.allclose(derivatives(mode, "psi", x, y), (-A2, A1), rtol=0, atol=1e-10)
    curl = derivatives(mode, "delta_A2", x, y)[0] - derivatives(mode, "delta_A1", x, y)[1]
    assert abs(curl - float(mode.omega2) * psi - change).max() < 1e-10 < abs(psi).max() / 1e8
    assert mode.error < 1e-11


def overlap(first, second, sides, **box):
    fields = ("delta_phi", "delta_A1", "delta_A2")
    return sum(np.vdot(first.grid(f, sides, **box), second.grid(f, sides, **box)) for f in fields)


def test_modes_are_orthonormal(torus, double):
    modes, cell = [torus.mode(i) for i in range(3)], 8 * np.pi / 0.4 / 40**2
    table = [[overlap(a, b, 40) * cell for a in modes] for b in modes]
    assert np.allclose(table, np.eye(3), rtol=0, atol=1e-12)
    for mode in (double.mode(0), double.mode(1)):
        assert overlap(mode, mode, 300, box=150) * 0.25 == pytest.approx(1, abs=1e-8)


def test_a_closing_pair_tends_to_the_double_vortex(double, close_pair):
    """The levels move by less than the square of the distance, and k = 1 splits in two."""
    assert (close_pair.bound, close_pair.k, close_pair.undecided) == ("estimated", None, 0)
    for value, index in zip(close_pair.omega2, (0, 1, 1), strict=True):
        assert abs(value - double.omega2[index]) < 4e-8 and value.radius < 1e-8


def test_the_two_methods_in_the_plane_give_one_shape(double, close_pair):
    """A pair along x has its lower k = 1 mode along x. The last point is beyond the disc."""
    x, y = np.array([1, 0.3, -2.5, 12, 40]), np.array([-2, 1.1, -0.4, 3, 20])
    for index, radial in enumerate([double.mode(0), double.mode(1), double.mode(1, sine=True)]):
        mode = close_pair.mode(index)
        sign = np.sign(mode.sample("psi", x, y) @ radial.sample("psi", x, y))
        for field in ("psi", "delta_phi", "delta_A1", "delta_A2"):
            gap = abs(sign * mode.sample(field, x, y) - radial.sample(field, x, y)).max()
            assert gap < (1e-4 if index else mode.error), (index, field)


def test_a_lattice_rings_at_our_frequency():
    mode = vibrations(Problem(aspect="1.2"), "0.7", 8, count=1).mode()
    (_, coarse, _), (_, fine, impurity) = frequency_errors(mode, (20, 40))
    assert coarse / fine == pytest.approx(4, rel=0.1) and abs(fine) < 2e-3 and impurity < 0.02


@pytest.mark.parametrize(("name", "box"), [("torus", {}), ("double", {"box": 12})])
def test_links_hold_the_line_integrals(request, tmp_path, name, box):
    mode = request.getfixturevalue(name).mode(1)
    mode.save(tmp_path / "links.npz", lattice=(12, 9), **box)
    data, (nodes, weights) = np.load(tmp_path / "links.npz"), np.polynomial.legendre.leggauss(14)
    x, y, t = data["x"], data["y"], (nodes + 1) / 2
    for axis, (i, j) in (("1", (5, 3)), ("2", (4, 4))):
        dx, dy = x[i, j] - x[4, 3], y[i, j] - y[4, 3]
        along = {"x": x[4, 3] + t * dx, "y": y[4, 3] + t * dy}
        A, change = (
            weights
            @ (mode.sample(f"{f}A1", **along) * dx + mode.sample(f"{f}A2", **along) * dy)
            / 2
            for f in ("", "delta_")
        )
        assert data[f"U{axis}"][4, 3] == pytest.approx(np.exp(-1j * A), abs=1e-12)
        assert data[f"delta_theta{axis}"][4, 3] == pytest.approx(change, abs=1e-13)
    phi, U1, _ = mode.lattice((12, 9), **box).perturbed(0.5)
    assert np.allclose(phi, data["phi"] * (1 + mode.grid("psi", (12, 9), **box) / 2))
    assert np.allclose(U1, data["U1"] * np.exp(-0.5j * data["delta_theta1"]))


def test_grids_are_exported_as_arrays_and_as_csv(torus, tmp_path):
    mode = torus.mode(-1)
    for name in ("mode.npz", "mode.csv"):
        mode.save(tmp_path / name, grid=(4, 6))
    data, rows = (
        np.load(tmp_path / "mode.npz"),
        list(csv.DictReader((tmp_path / "mode.csv").open())),
    )
    assert data["omega2"] == pytest.approx(float(torus.omega2[2]), abs=1e-13)
    assert (len(rows), float(rows[7]["u"]), float(rows[7]["v"])) == (24, 1 / 4, 1 / 6)
    expected = mode.sample("delta_phi", 1 / 4, 1 / 6)
    assert data["delta_phi"][1, 1] == pytest.approx(expected, abs=1e-14)
    assert float(rows[7]["delta_phi_im"]) == pytest.approx(expected.imag, abs=1e-14)


def test_pictures(torus, double):
    ax = torus.mode(1).plot("delta_B", cmap="PiYG")
    low, high = ax.collections[0].get_clim()
    assert "ω² = " in ax.get_title() and low == -high < 0
    assert double.mode(1).plot(box=10).get_xlim() == pytest.approx((-5, 5), abs=0.6)
    bars = double.plot().collections[0].get_segments()
    assert [bar[0][1] for bar in bars] == [float(value) for value in double.omega2]
    pyplot.close("all")


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda found, _: found.mode(3), "modes are 0 to 2"),
        (lambda found, _: found.mode(0, sine=True), "partner"),
        (lambda found, _: found.mode().sample("dphi", 0, 0), "choose from psi"),
        (lambda found, _: found.mode().sample("psi", np.nan, 0), "finite"),
        (lambda found, _: found.mode().grid("psi", 8, box=3), "belongs to the plane"),
        (lambda found, _: found.mode().lattice(1), "too coarse"),
        (lambda found, path: found.mode().save(path / "a.json"), ".npz or .csv"),
        (lambda found, path: found.mode().save(path / "a.npz", grid=4, lattice=4), "only one"),
        (lambda found, path: found.save(path / "a.npz"), "--export"),
    ],
)
def test_refusals(torus, tmp_path, action, cause):
    with pytest.raises(InputError, match=cause):
        action(torus, tmp_path)
    assert not list(tmp_path.iterdir())
