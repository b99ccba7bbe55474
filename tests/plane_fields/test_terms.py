"""Each term of docs/proofs/plane-fields.md, section 4, on exact values and a known bound M."""

import pytest
from flint import arb

from refimpl import Problem, Real, solve
from refimpl.plane_fields.embedding import Embedding, image_bound
from refimpl.plane_fields.enclosures import CellSite, DistantSite
from refimpl.plane_fields.routes import LargeTorus
from refimpl.precision import working_precision

M = 1e-7
ZEROS = ((Real(1), Real(-2)),)
CELL = Embedding(ZEROS, (Real(0), Real(0)), (30, 20))
POINT = (Real(2), Real(1))
TORUS = {"phi": 0.5, "phi2": 0.25, "log_phi2": -1, "J1": 0.125, "J2": 0, "A1": 1, "A2": 2}


def radius(site, name):
    return pytest.approx(float(site.field(name).rad()) / M, rel=1e-4)


def test_the_margin_is_the_least_distance_to_the_edge():
    assert float(CELL.error()) == pytest.approx(float(image_bound(1, arb(8))))


@pytest.mark.parametrize(
    ("name", "share"),
    [
        ("log_phi2", 1),
        ("phi2", 0.25),
        ("absphi", 0.5 / 2),
        ("A1", 1.5 / 2),
        ("A2", 1.5 / 2),
        ("J1", 0.125 + 0.25 * 1.5 / 2),
        # B δB, and then |∇|φ||² = 1/4 times w, and twice |∇|φ|| |φ| |∇w|/2.
        ("energy_density", 0.375 * 0.25 + 0.25 + 0.5 * 0.5 * 1.5 * 2**0.5),
    ],
)
def test_inside_the_cell(name, share, monkeypatch):
    monkeypatch.setattr(Embedding, "error", lambda self: arb(M))
    with working_precision(128):
        torus = {key: arb(x) for key, x in TORUS.items()} | {"energy_density": arb(0.390625)}
        assert share == radius(CellSite(POINT, CELL, torus), name)


@pytest.mark.parametrize(
    ("name", "share"), [("log_phi2", 1), ("absphi", 1 / 2), ("A1", 1.5 / 2), ("J2", 1.5 / 2)]
)
def test_outside_the_cell(name, share):
    with working_precision(128):
        assert share == radius(DistantSite(POINT, ZEROS, arb(M)), name)


def test_at_a_zero(monkeypatch):
    monkeypatch.setattr(Embedding, "error", lambda self: arb(M))
    with working_precision(128):
        ((a, b),) = LargeTorus(ZEROS, 1, CELL, solve(Problem(), 0.1, 16)).expansions()
    assert [float(x.rad()) / M for x in (a, b.real, b.imag)] == pytest.approx([1, 1.5, 1.5])


def test_where_the_gradient_of_w_is_all_the_kinetic_energy(monkeypatch):
    monkeypatch.setattr(Embedding, "error", lambda self: arb(M))
    with working_precision(128):
        flat = CellSite(POINT, CELL, {"phi2": arb(1), "energy_density": arb(0)})
        for site in (flat, DistantSite(POINT, ZEROS, arb(M))):
            assert float(site.kinetic.upper()) / M**2 == pytest.approx(2 * 1.5**2 / 4, rel=1e-4)
