"""Vortices in a box in the plane, by scikit-fem's quadratic elements on an unstructured mesh.

It needs the extra `solvers`. Taubes' function u = ln|φ|² obeys Δu = λ (eᵘ − 1) away from the
zeros, with λ = 1. Its logarithms are taken out, as u = v + Σ ln(r²/(r² + 4)), which leaves

    Δv = λ (eᵘ − 1) + Σ 16/(r² + 4)².

Newton's method solves that, with u = 0 on the edge: the vacuum, which is only nearly true there.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import skfem
from numpy.typing import NDArray
from scipy.spatial import Delaunay
from skfem.helpers import dot, grad

Reals = NDArray[np.float64]


def scattered_mesh(half_width: float, cells: int, refinements: int) -> skfem.MeshTri:
    """Triangulate shaken points, which crowd toward the middle, then halve every triangle."""
    places = np.stack(np.meshgrid(*[np.linspace(-1, 1, cells + 1)] * 2)).reshape(2, -1)
    places += np.random.default_rng(0).uniform(-0.6, 0.6, places.shape) / cells * (abs(places) < 1)
    points = half_width * np.sinh(2 * places) / np.sinh(2)
    triangles = np.ascontiguousarray(Delaunay(points.T).simplices.T)
    return skfem.MeshTri(points, triangles).refined(refinements)


def solve(
    zeros: Sequence[tuple[float, float]], mesh: skfem.MeshTri, *, coupling: float = 1.0
) -> dict[str, Reals]:
    """Return the columns x, y and phi2, at the corners and the middles of the triangles' sides."""
    basis = skfem.Basis(mesh, skfem.ElementTriP2())

    def squared_distances(x: Reals) -> Reals:
        return np.array([(x[0] - a) ** 2 + (x[1] - b) ** 2 for a, b in zeros])

    def cores(x: Reals) -> Reals:
        return np.prod(squared_distances(x) / (squared_distances(x) + 4), axis=0)

    @skfem.LinearForm
    def residual(test, w):
        source = np.sum(16 / (squared_distances(w.x) + 4) ** 2, axis=0)
        return dot(grad(w.v), grad(test)) + (coupling * (w.density - 1) + source) * test

    @skfem.BilinearForm
    def jacobian(trial, test, w):
        return dot(grad(trial), grad(test)) + coupling * w.density * trial * test

    edge, v = basis.get_dofs().all(), basis.zeros()
    v[edge] = -np.log(cores(basis.doflocs[:, edge]))
    inside = cores(np.asarray(basis.global_coordinates()))
    for _ in range(50):
        here = basis.interpolate(v)
        density = inside * np.exp(here)
        system = (
            jacobian.assemble(basis, density=density),
            residual.assemble(basis, v=here, density=density),
        )
        step = skfem.solve(*skfem.condense(*system, D=edge))
        v -= step
        if abs(step).max() < 1e-6:  # the next step would be its square
            x, y = basis.doflocs
            return {"x": x, "y": y, "phi2": cores(basis.doflocs) * np.exp(v)}
    raise RuntimeError("Newton's method did not converge")
