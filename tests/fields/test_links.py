"""Link variables, against quadrature of A, the flux, and the energy of a lattice gauge theory."""

import functools

import numpy as np
import pytest

from refimpl import InputError, Problem, solve
from refimpl.fields.links import lattice_of

OBLIQUE = Problem(zeros=[(0.1, 0.25), (0.62, 0.3), (0.62, 0.9)], aspect=1.3, angle=50)
solved = functools.cache(solve)


def lattice_energy(lattice):
    """The energy on triangles, with cotangent weights. On a rectangle it is the usual one."""
    phi, first, second, fluxes = lattice.phi, lattice.U1, lattice.U2, lattice.fluxes()
    a, b = lattice.periods / np.array(phi.shape)[:, None]
    cell = a[0] * b[1]
    right, up = first * np.roll(phi, -1, 0), second * np.roll(phi, -1, 1)
    diagonal = right - up * np.exp(0.5j * fluxes)  # the triangle holds half of the cell's flux
    steps = [(right - phi, b @ (b - a)), (up - phi, a @ (a - b)), (diagonal, a @ b)]
    gradient = sum(weight * abs(step) ** 2 for step, weight in steps) / cell
    return np.sum(fluxes**2 / cell + gradient + cell * (1 - abs(phi) ** 2) ** 2 / 4) / 2


@pytest.mark.parametrize("sides", [(4, 5), (24, 17), (150, 128)])
def test_the_links_carry_the_flux_to_rounding(sides):
    lattice = lattice_of(solved(OBLIQUE, "0.6"), sides)
    assert lattice.fluxes().sum() == pytest.approx(6 * np.pi, abs=1e-12)
    assert lattice.fluxes().min() > 0
    assert abs(abs(lattice.U1) - 1).max() < 1e-15


def test_each_link_is_the_line_integral_with_the_twist():
    """U φ[next] must be φ at the far end, carried back along the link, also past the edge."""
    solution, sides, origin = solved(OBLIQUE, "0.6"), (7, 5), (0.3, -0.15)
    lattice = lattice_of(solution, sides, origin)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    sites = np.mgrid[: sides[0], : sides[1]] / np.reshape(sides, (2, 1, 1))
    sites += np.reshape(origin, (2, 1, 1))
    for axis, links in enumerate((lattice.U1, lattice.U2)):
        step = np.eye(2)[axis].reshape(2, 1, 1) / sides[axis]
        path = sites[..., None] + step[..., None] * (nodes + 1) / 2
        dx, dy = lattice.periods[axis] / sides[axis]
        along = dx * solution.sample("A1", *path) + dy * solution.sample("A2", *path)
        carried = np.exp(-0.5j * along @ weights) * solution.sample("phi", *(sites + step))
        assert abs(links * np.roll(lattice.phi, -1, axis) - carried).max() < 1e-13


@pytest.mark.parametrize("problem", [Problem(aspect=1.5), OBLIQUE])
def test_the_lattice_energy_tends_to_the_bound_at_second_order(problem):
    lattices = (lattice_of(solved(problem, "0.6"), (n, n)) for n in (32, 64, 128))
    errors = np.array([lattice_energy(each) - np.pi * problem.flux for each in lattices])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx([2, 2], abs=0.02)


def test_a_lattice_too_coarse_for_the_flux_is_refused():
    with pytest.raises(InputError, match="too coarse to carry the flux"):
        lattice_of(solved(OBLIQUE, "0.6"), (2, 3))


def test_the_file_holds_the_arrays_and_a_version(tmp_path):
    lattice = lattice_of(solved(OBLIQUE, "0.6"), (6, 4))
    lattice.save(tmp_path / "start.npz")
    with np.load(tmp_path / "start.npz") as stored:
        assert (stored["format"], stored["version"]) == ("bogomolny-torus/lattice", 1)
        assert all((stored[name] == getattr(lattice, name)).all() for name in ("phi", "U1", "U2"))
    with pytest.raises(InputError, match=r"ends in \.npz"):
        lattice.save(tmp_path / "start.json")
