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
from refimpl.theta.lowest_level import centre_shift, theta1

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
    """A point inside the cell (section 4). It has what the fields of the `torus` determine."""

    def __init__(self, point: Pair, cell: Embedding, torus: Mapping[str, Any]) -> None:
        super().__init__(point, cell.offsets)
        w, slope = change(cell.error())
        self._density: arb = torus.get("phi2", arb.nan()) * w.exp()
        if "phi" in torus:
            self.absphi = abs(torus["phi"]) * (w / 2).exp()
        if "log_phi2" in torus:
            self.log_phi2 = torus["log_phi2"] + w
        if "J1" in torus:
            self.current = w.exp() * acb(torus["J1"], torus["J2"]) + _I * self._density * slope / 2
        if "energy_density" in torus:
            own = torus["energy_density"] - _squared((1 - torus["phi2"]) / 2)
            added = torus["phi2"].abs_upper().sqrt() * slope.abs_upper() / 2
            self.kinetic = w.exp() * (
                own + plus_minus(added * (2 * own.abs_upper().sqrt() + added))
            )
        if "A1" in torus:
            self.potential = acb(torus["A1"], torus["A2"]) - self._regauging(cell) - _I * slope / 2

    @property
    def phi2(self) -> arb:
        return self._density

    def _regauging(self, cell: Embedding) -> Any:
        """Enclose the gradient of the phase by which the torus's φ leads the plane's."""
        (width, height), (du, dv) = cell.sides, centre_shift(cell.problem)
        u, v = (x.ball() for x in cell.on_torus(self.point))
        position = acb((u - 2 * du) * width, (v - 2 * dv) * height)
        return sum(
            _I * _pull_of_images(z / width, acb(0, height) / width).conjugate() / width
            + arb.pi() * (2 * z.imag + _I * position) / cell.area
            for z in self.displacements
        )


def _pull_of_images(z: acb, modulus: acb) -> Any:
    """Enclose the derivative of ln(θ1(πz)/z), which is regular at z = 0."""
    is_tiny = not abs(z) > arb(2) ** -(current_bits() // 3)
    with working_precision(current_bits(), terms=3):
        jet = theta1(acb_series([_box(abs(z)) if is_tiny else z, 1]), modulus)
    return jet[2] / jet[1] if is_tiny else jet[1] / jet[0] - 1 / z
