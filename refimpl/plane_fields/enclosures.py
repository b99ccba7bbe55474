"""The fields of the plane at exact points, in ball arithmetic.

The gauge is φ = exp(S/2) Π (z − Z_r) and A = −(i/2) ∇S, with S real and smooth. Vectors are
x + iy. docs/proofs/plane-fields.md derives each formula, in its sections 3 to 5. Everything here
runs at FLINT's current precision.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from flint import acb, acb_series, arb

from refimpl.plane_fields.embedding import Embedding
from refimpl.plane_vortex.observables import profile
from refimpl.plane_vortex.proof import RadialProof, plus_minus
from refimpl.precision import current_bits, working_precision
from refimpl.problem import Pair
from refimpl.theta.lowest_level import centre_shift

_I = acb(0, 1)


def _box(bound: arb) -> acb:
    return acb(plus_minus(bound), plus_minus(bound))


def _squared(x: arb) -> arb:
    return x * x  # a power is nan for a ball that is centred on 0


class PlaneSite:
    """Enclosures at one point. A subclass gives those that depend on how the plane was solved."""

    absphi: arb
    log_phi2: arb
    potential: acb
    current: acb
    #: |D1 φ|², which is the square of the gradient of |φ|.
    kinetic: arb

    def __init__(self, point: Pair, offsets: Sequence[Pair]) -> None:
        self.point, self.offsets = point, offsets

    def field(self, name: str) -> Any:
        """Enclose a field."""
        if name in ("A1", "A2", "J1", "J2"):
            vector = self.potential if name[0] == "A" else self.current
            return vector.real if name[1] == "1" else vector.imag
        return getattr(self, name)

    @cached_property
    def displacements(self) -> list[acb]:
        """z − Z_r."""
        x, y = self.point
        return [acb((x - a).ball(), (y - b).ball()) for a, b in self.offsets]

    @property
    def phi(self) -> acb:
        phase = math.prod((z / abs(z) for z in self.displacements), start=acb(1))
        return self.absphi * phase if phase.is_finite() and phase.rad() < 0.1 else _box(self.absphi)

    @property
    def phi2(self) -> arb:
        return _squared(self.absphi)

    @property
    def B(self) -> arb:
        return (1 - self.phi2) / 2

    @property
    def energy_density(self) -> arb:
        return _squared(self.B) + self.kinetic


class RadialSite(PlaneSite):
    """A point near coincident zeros (section 5)."""

    def __init__(self, point: Pair, offsets: Sequence[Pair], proof: RadialProof) -> None:
        super().__init__(point, offsets)
        z = self.displacements[0]
        r = abs(z)
        self.absphi, ratio, winding = profile(proof, r)
        self.log_phi2 = 2 * self.absphi.log()
        self.kinetic = _squared(ratio * winding)
        self.current = _I * z * _squared(ratio) * winding
        # A_θ/r is half the mean of B over the disc, and B falls from ½ at the centre.
        near, far = (self.B / 2).union(arb(1) / 4), (proof.flux - winding) / _squared(r)
        self.potential = _I * z * (far if far.rad() < near.rad() else near)


class DistantSite(PlaneSite):
    """A point outside the cell, where the fields are the vacuum's within the `error` M."""

    def __init__(self, point: Pair, offsets: Sequence[Pair], error: arb) -> None:
        super().__init__(point, offsets)
        self.log_phi2, slope = change(error)
        self.absphi = (self.log_phi2 / 2).exp()
        self.potential = _I * (sum(1 / z.conjugate() for z in self.displacements) - slope / 2)
        self.current = _I * self.phi2 * slope / 2
        self.kinetic = self.phi2 * _squared(abs(slope)) / 4


def change(error: arb) -> tuple[arb, acb]:
    """Formula (4): enclose w = u_plane − u_torus and ∇w, given M."""
    return plus_minus(error), _box(3 * error / 2)


#: The fields of the torus from which `CellSite` makes each of the plane's.
SOURCES = {
    "phi2": ("phi2",),
    "B": ("phi2",),
    "absphi": ("phi",),
    "phi": ("phi",),
    "log_phi2": ("log_phi2",),
    "A1": ("A1", "A2"),
    "A2": ("A1", "A2"),
    "J1": ("phi2", "J1", "J2"),
    "J2": ("phi2", "J1", "J2"),
    "energy_density": ("phi2", "energy_density"),
}


class CellSite(PlaneSite):
    """A point inside the cell, where the `torus` has these fields (section 4)."""

    def __init__(self, point: Pair, cell: Embedding, torus: Mapping[str, Any]) -> None:
        super().__init__(point, cell.offsets)
        self._cell, self._torus = cell, torus
        self._change, self._slope = change(cell.error())

    @property
    def phi2(self) -> arb:
        density: arb = self._torus["phi2"]
        return density * self._change.exp()

    @cached_property
    def absphi(self) -> Any:
        return abs(self._torus["phi"]) * (self._change / 2).exp()

    @cached_property
    def log_phi2(self) -> Any:
        return self._torus["log_phi2"] + self._change

    @cached_property
    def current(self) -> Any:
        own = acb(self._torus["J1"], self._torus["J2"])
        return self._change.exp() * (own + _I * self._torus["phi2"] * self._slope / 2)

    @cached_property
    def kinetic(self) -> Any:
        density = self._torus["phi2"]
        own = self._torus["energy_density"] - _squared((1 - density) / 2)
        added = density.abs_upper().sqrt() * self._slope.abs_upper() / 2
        cross = plus_minus(added * (2 * own.abs_upper().sqrt() + added))
        return self._change.exp() * (own + cross)

    @cached_property
    def potential(self) -> Any:
        (width, height), area = self._cell.sides, self._cell.area
        u, v = (x.ball() for x in self._cell.on_torus(self.point))
        du, dv = centre_shift(self._cell.problem)
        position = acb((u - 2 * du) * width, (v - 2 * dv) * height)
        uniform = _I * arb.pi() * len(self.offsets) / area * position
        modulus = acb(0, height) / width
        images = sum(
            _I * _pull_of_images(z / width, modulus).conjugate() / width
            + 2 * arb.pi() * z.imag / area
            for z in self.displacements
        )
        return acb(self._torus["A1"], self._torus["A2"]) - uniform - images - _I * self._slope / 2


def _pull_of_images(z: acb, modulus: acb) -> Any:
    """Enclose the derivative of ln(θ1(πz)/z), which is regular at z = 0."""
    is_tiny = not abs(z) > arb(2) ** -(current_bits() // 3)
    with working_precision(current_bits(), terms=3):
        jet = acb_series([_box(abs(z)) if is_tiny else z, 1]).modular_theta(modulus)[0]
    return jet[2] / jet[1] if is_tiny else jet[1] / jet[0] - 1 / z
