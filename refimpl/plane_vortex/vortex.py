"""The public face of the plane vortex: `plane`, and the results that it returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import ClassVar

from flint import arb

from refimpl.display import caption_of, html_table
from refimpl.errors import AccuracyError, InputError, LimitError
from refimpl.limits import MAX_DIGITS, MAX_FLUX, require_memory, whole_number
from refimpl.plane_vortex import observables, shooting
from refimpl.plane_vortex.proof import RadialProof, certify, plus_minus
from refimpl.precision import bits_for, refine, working_precision
from refimpl.problem import Bound, Real, RealLike, Value
from refimpl.problem.value import decimal_of, error_text
from refimpl.progress import meter

MAX_MOMENTUM = 200
MAX_COEFFICIENTS = 2000

_GUARD_BITS = 64  # for the proof's powers of R and of the series' length, and its exp(rise)
_GUARD_SHARE = 1.08  # the tail's bound loses exp(step), and a step grows with the precision
_PIECES = 60  # a generous count; many digits lengthen the pieces but add few


@dataclass(frozen=True)
class ProfilePoint:
    """The fields at distance `r` from the centre.

    `phi` is |φ|, `enclosed` is the flux within r in quanta of 2π, which equals r A_θ, and
    `energy` is the energy density.
    """

    r: Real
    phi: Value
    phi2: Value
    B: Value
    enclosed: Value
    energy: Value


@dataclass(frozen=True, repr=False)
class PlaneVortex:
    """The vortex of winding `flux`: |φ| ≈ `core_slope` r^q near 0, and B ≈ `tail` K0(r) far out.

    Every value that it gives is proved to lie within 10^-digits of the truth.
    """

    flux: int
    digits: int
    core_slope: Value
    tail: Value
    working_bits: int
    _certificate: RadialProof = field(compare=False)

    bound: ClassVar[Bound] = "proved"

    def at(self, r: RealLike) -> ProfilePoint:
        """Return the fields at the distance r ≥ 0.

        >>> print(plane(digits=12).at(4).phi)
        0.981225377552 ± 4.5e-13
        """
        distance = as_distance(r)
        ball = self._enclose(distance, "r")
        with working_precision(self.working_bits):
            modulus, ratio, winding = observables.profile(self._certificate, ball)
            density, gradient = modulus * modulus, ratio * winding
            B = (1 - density) / 2
            fields = modulus, density, B, self.flux - winding, B * B + gradient * gradient
        return ProfilePoint(distance, *(_rounded(ball, self.digits) for ball in fields))

    def coefficients(self, count: int = 4) -> tuple[Value, ...]:
        """Return de Vega and Schaposnik's D_1 … D_count, where r A_θ = −Σ D_s (r/2)^2s.

        >>> [float(value) for value in plane(digits=5).coefficients(4)]
        [-1.0, 0.72791, -0.48527, 0.31444]
        """
        count = as_count(count)
        with working_precision(self.working_bits):
            balls = observables.core_coefficients(self._certificate, count)
        return tuple(_rounded(ball, self.digits) for ball in balls)

    def Y(self, p: RealLike) -> Value:
        """Return the Fourier transform of B at momentum p ≥ 0, over 4πq. Y(0) is ½.

        >>> print(plane(digits=12).Y("sqrt(pi/10)"))
        0.326099342514 ± 2.3e-15
        """
        ball = self._enclose(as_momentum(p), "p")
        with working_precision(self.working_bits):
            # |dY/dp| ≤ ∫ B r² dr / 2q ≤ q + 12, by formula (10).
            moved = plus_minus((self.flux + 12) * ball.rad())
            transform = observables.transform(self._certificate, ball.mid()) + moved
        return _rounded(transform, self.digits)

    def _enclose(self, number: Real, name: str) -> arb:
        return refine(lambda: [number.ball()], self.working_bits, name)[0]

    def __repr__(self) -> str:
        return f"<PlaneVortex of winding {self.flux}, {self.bound} to {self.digits} decimals>"

    def _repr_html_(self) -> str:
        rows = {"core slope c": self.core_slope, "tail constant C": self.tail}
        return html_table(caption_of(self), rows.items())


def plane(flux: int = 1, digits: int = 16, *, progress: bool = False) -> PlaneVortex:
    """Return the radial vortex of winding `flux` in the plane, proved to 10^-digits.

    The core slope falls quickly with the winding, so it gets `digits` significant digits as well.

    >>> print(plane(digits=20).core_slope)
    0.60328785458167785890 ± 3.0e-21
    """
    flux = whole_number("flux", flux, 1, MAX_FLUX)
    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    tail_bits = 3 * math.sqrt(flux)  # C is about exp(2√q)
    bits = math.ceil(_GUARD_SHARE * (bits_for(digits) + tail_bits)) + _GUARD_BITS
    numbers = 2 * _PIECES * shooting.terms_for(bits)
    require_memory(numbers * (bits / 8 + 80), f"a vortex to {digits} digits", "ask for fewer")
    with meter(progress, shooting.predicted_cost(bits), "plane") as advance:
        pieces = shooting.shoot(flux, bits, advance)
        with working_precision(bits):
            certificate = certify(flux, pieces)
            zeros = math.floor(-float(certificate.core_slope.log()) / math.log(10))
    slope = _rounded(certificate.core_slope, digits + zeros)
    return PlaneVortex(flux, digits, slope, _rounded(certificate.tail, digits), bits, certificate)


def as_distance(r: RealLike) -> Real:
    """Read a distance from the centre."""
    distance = Real(r)
    if distance.sign() < 0:
        raise InputError(f"r = {distance} is negative: give a distance from the centre")
    return distance


def as_momentum(p: RealLike) -> Real:
    """Read the modulus of a momentum."""
    momentum = Real(p)
    if momentum.sign() < 0:
        raise InputError(f"p = {momentum} is negative: give the modulus of the momentum")
    if float(momentum) > MAX_MOMENTUM:
        raise LimitError(f"the momentum is past the limit: give p at most {MAX_MOMENTUM}")
    return momentum


def as_count(count: int) -> int:
    """Read a number of core coefficients."""
    return whole_number("the number of coefficients", count, 0, MAX_COEFFICIENTS)


def _rounded(ball: arb, decimals: int) -> Value:
    value = Value.from_ball(ball, decimals)
    if value.radius > decimal_of(1, decimals):
        raise AccuracyError(
            f"the proof reaches an error of {error_text(value.radius)}, not 1e-{decimals}: "
            "compute the vortex with more digits than you need"
        )
    return value
