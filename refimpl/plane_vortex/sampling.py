"""The fast view of the plane vortex: its fields in double precision, with estimated errors."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import NDArray

from refimpl.plane_vortex.proof import RadialProof

Array = NDArray[Any]

#: The torus's fields but h.
FIELDS = ("B", "phi2", "absphi", "log_phi2", "phi", "A1", "A2", "energy_density", "J1", "J2")

_ROUNDING = 2.0**-52


class RadialSampler:
    """Evaluates the pieces of u = ln|φ|², rounded to doubles, and beyond them u = −2C K0(r)."""

    def __init__(self, proof: RadialProof) -> None:
        self.flux, self.tail, self.pieces = proof.flux, float(proof.tail), proof.pieces
        self.exponents = [np.array([*map(float, p.exponent.coeffs()), 0.0]) for p in proof.pieces]
        self.knots = np.array(
            [max(float(p.start), float(p.start) + float(p.step)) for p in proof.pieces]
        )
        rounding = 8 * _ROUNDING * (self.flux + max(abs(each).sum() for each in self.exponents))
        self.error = rounding + float(proof.error.upper()) + float(proof.moment_error.upper())

    def _profile(self, r: Array) -> tuple[Array, Array, Array]:
        """Return u, |φ|/r and the enclosed flux q − r u'/2."""
        from scipy.special import k0, k1

        taubes, ratio, enclosed = np.empty((3, *r.shape))
        homes = np.searchsorted(self.knots, r)
        for home in np.unique(homes):
            here = homes == home
            s, power = r[here], 0
            if home == len(self.pieces):
                regular, moment = -2 * self.tail * k0(s), 2 * self.tail * (s * k1(s))
            else:
                piece, exponent = self.pieces[home], self.exponents[home]
                power, step = piece.power, float(piece.step)
                x = (s - float(piece.start)) / step
                regular, moment = polyval(x, exponent), s * polyval(x, polyder(exponent)) / step
            if power:
                taubes[here] = regular + power * np.log(x)
                ratio[here] = np.exp(regular / 2) * x ** (self.flux - 1) / step
            else:
                taubes[here], ratio[here] = regular, np.exp(regular / 2) / s
            enclosed[here] = (2 * self.flux - power - moment) / 2
        return taubes, ratio, enclosed

    def sample(self, field: str, z: Array) -> Array:
        """Return a field at the points x + iy, in the gauge φ = |φ| exp(iqθ)."""
        r, angle = abs(z).ravel(), np.angle(z).ravel()
        with np.errstate(divide="ignore"):  # ln|φ|² is −∞ at the centre
            taubes, ratio, enclosed = self._profile(r)
        modulus, magnetic = np.exp(taubes / 2), -np.expm1(taubes) / 2
        gradient = ratio * (self.flux - enclosed)  # d|φ|/dr
        if field[0] in "AJ":  # both circle the centre
            size = modulus * gradient if field[0] == "J" else enclosed / np.where(r > 0, r, 1)
            values = -size * np.sin(angle) if field[1] == "1" else size * np.cos(angle)
        elif field == "phi":
            values = modulus * np.exp(1j * self.flux * angle)
        else:
            values = {
                "B": magnetic,
                "phi2": modulus**2,
                "absphi": modulus,
                "log_phi2": taubes,
                "energy_density": magnetic**2 + gradient**2,
                "enclosed": enclosed,
            }[field]
        return np.asarray(values).reshape(z.shape)
