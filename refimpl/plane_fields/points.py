"""What a solution in the plane gives at one place: the fields at a point, and a zero's core."""

from __future__ import annotations

from dataclasses import dataclass

from refimpl.display import html_table
from refimpl.plane_fields.layout import FIELDS
from refimpl.problem import Real, Value


@dataclass(frozen=True, repr=False)
class PlanePoint:
    """The fields at one exact point of the plane.

    Attributes
    ----------
    x, y : Real
    B, phi2, phi, A1, A2, energy_density, J1, J2 : Value
        Only `phi` is complex. Its phase is that of Π (z − Z_r), and A has no divergence.
    """

    x: Real
    y: Real
    B: Value
    phi2: Value
    phi: Value
    A1: Value
    A2: Value
    energy_density: Value
    J1: Value
    J2: Value

    @property
    def absphi(self) -> Value:
        """|φ|."""
        return abs(self.phi)

    def __repr__(self) -> str:
        return f"<PlanePoint ({self.x}, {self.y}): phi2 = {self.phi2}, B = {self.B}>"

    def _repr_html_(self) -> str:
        rows = ((name, getattr(self, name)) for name in FIELDS)
        return html_table(f"The fields at (x, y) = ({self.x}, {self.y})", rows)


@dataclass(frozen=True)
class PlaneCore:
    """A zero in the plane. At a small displacement z from it,

        ln|φ|² = multiplicity · ln|z|² + a + Re(b̄ z) + O(|z|²).

    Attributes
    ----------
    x, y : Real
    multiplicity : int
    a, b : Value
        Samols' coefficients.
    slope : Value
        exp(a/2), so that |φ| ≈ slope · |z|^multiplicity.
    """

    x: Real
    y: Real
    multiplicity: int
    a: Value
    b: Value
    slope: Value
