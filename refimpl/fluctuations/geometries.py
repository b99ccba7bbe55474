"""What differs between a mode on a torus and one in the plane: coordinates, grids and links."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from refimpl.drawing.region import Cell
from refimpl.errors import InputError
from refimpl.fields.links import lattice_of, line_integrals
from refimpl.fields.outline import cell_of
from refimpl.fluctuations.mode import Array, ShapeMode, read_box
from refimpl.plane_fields.box import Box
from refimpl.plane_fields.embedding import plane_offsets
from refimpl.problem import Value
from refimpl.problem.coordinates import cartesian, fractional

if TYPE_CHECKING:
    from refimpl.fields.solution import Solution
    from refimpl.fluctuations.shapes import PeriodicShape, Shape
    from refimpl.plane_fields.solution import PlaneSolution

_LONGEST_LINK = 20


class TorusMode(ShapeMode):
    """A mode of a `solution` on a torus."""

    def __init__(
        self,
        solution: Solution,
        shape: PeriodicShape,
        omega2: Value,
        omega: Value,
        frequency: float,
    ) -> None:
        super().__init__(shape, omega2, omega, frequency)
        self._solution, self._modes = solution, shape.modes
        self._periods = np.array(solution.periods, dtype=float)

    def _coordinates(self, pair: Sequence[Any], physical: bool) -> Sequence[Array]:
        return list(map(np.asarray, fractional(self._periods, *pair))) if physical else pair

    def _background(self, field: str, first: Array, second: Array) -> Array:
        return self._solution.sample(field, first, second)

    def _axes(self, sides: tuple[int, int], box: Any) -> tuple[Array, Array]:
        read_box(box, plane=False)
        first, second = (np.arange(side) / side for side in sides)
        return first[:, None], second[None, :]

    def _places(self, first: Array, second: Array) -> dict[str, Array]:
        x, y = cartesian(self._periods, first, second)
        return {"u": first, "v": second, "x": x, "y": y}

    def _links(self, first: Array, second: Array) -> tuple[Array, ...]:
        sides, (n1, n2, modes) = (first.size, second.size), self._modes
        still = lattice_of(self._solution, sides)
        return (
            still.phi,
            still.U1,
            still.U2,
            *line_integrals((n1, n2, -modes), self._periods, sides),
        )

    def _cell(self, box: Any) -> Cell:
        read_box(box, plane=False)
        return cell_of(self._solution.problem, self._solution.epsilon)

    def _labels(self) -> dict[str, Any]:
        epsilon = self._solution.epsilon
        problem = json.dumps(self._solution.problem.to_dict() | {"epsilon": str(epsilon)})
        return {"problem": problem, "epsilon": float(epsilon), "periods": self._periods}


class PlaneMode(ShapeMode):
    """A bound state of a `solution` in the plane."""

    def __init__(
        self, solution: PlaneSolution, shape: Shape, omega2: Value, omega: Value, frequency: float
    ) -> None:
        super().__init__(shape, omega2, omega, frequency)
        self._offsets, self._solution = plane_offsets(solution.problem), solution

    def _coordinates(self, pair: Sequence[Any], physical: bool) -> Sequence[Array]:
        return pair

    def _background(self, field: str, first: Array, second: Array) -> Array:
        return self._solution.sample(field, first, second)

    def _box(self, box: Any) -> Box:
        return read_box(box, plane=True) or Box.around(self._offsets)

    def _axes(self, sides: tuple[int, int], box: Any) -> tuple[Array, Array]:
        first, second = (np.array(axis, dtype=float) for axis in self._box(box).axes(sides))
        return first[:, None], second[None, :]

    def _places(self, first: Array, second: Array) -> dict[str, Array]:
        return {"x": first, "y": second}

    def _links(self, first: Array, second: Array) -> tuple[Array, ...]:
        if min(first.size, second.size) < 2:
            raise InputError("a lattice in the plane needs at least 2 sites along each side")
        steps = float(first[1, 0] - first[0, 0]), float(second[0, 1] - second[0, 0])
        if max(steps) > _LONGEST_LINK:
            raise InputError(f"a link {max(steps):.3g} long steps over a vortex: use more sites")
        # The fields are analytic within 2 of each link, so these Gauss rules reach the rounding.
        nodes, weights = np.polynomial.legendre.leggauss(math.ceil(4 + 5 * max(steps)))

        def integral(field: str, dx: float, dy: float) -> Array:
            values = (self._field(field, first + t * dx, second + t * dy) for t in (nodes + 1) / 2)
            return np.asarray(sum(map(np.multiply, weights, values)) * (dx + dy) / 2)

        along = {"A1": (steps[0], 0.0), "A2": (0.0, steps[1])}
        links = (np.exp(-1j * integral(name, *step)) for name, step in along.items())
        shifts = (
            self._frequency * integral(f"delta_{name}", *step) for name, step in along.items()
        )
        return self._background("phi", first, second), *links, *shifts

    def _cell(self, box: Any) -> Cell:
        return self._box(box).outline(self._offsets)

    def _labels(self) -> dict[str, Any]:
        return {"offsets": np.array(self._offsets, dtype=float)}
