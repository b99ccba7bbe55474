"""A problem: the flux, the shape of the torus, and where the Higgs field vanishes."""

from __future__ import annotations

import copy
import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import acb, arb

from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_ASPECT, MAX_COORDINATE, MAX_FLUX, MIN_ANGLE_DEGREES, whole_number
from refimpl.precision import working_precision
from refimpl.problem.coordinates import (
    Pair,
    as_complex,
    as_pair,
    fractional,
    is_sequence,
    polar,
    sine_and_cosine,
)
from refimpl.problem.real import Real, RealLike

_HALF = Real(Fraction(1, 2))
_FAMILIAR_ANGLES = (30, 45, 60, 90, 120, 135, 150)


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """`flux` vortices on the torus with periods (l1, 0) and l2 (cos angle, sin angle).

    Numbers are exact: see `Real`. A complex one may be a Python number, a pair (re, im), or text
    such as "1/2+sqrt(3)/2*i". Give at most one of `zeros`, `coefficients` and `offsets`. With none
    of them, every zero sits at (½, ½).

    Parameters
    ----------
    flux : int, optional
        The number q of vortices. By default it is the number of zeros given, or 1.
    aspect : real, optional
        The ratio l2/l1 of the periods' lengths. The default is 1.
    angle : real, optional
        The angle between the periods, in degrees. The default is 90.
    modulus : complex, optional
        The ratio e2/e1, in place of `aspect` and `angle`.
    periods : two complex numbers, optional
        e1 and e2, in place of `aspect` and `angle`. They also give the `area`, which then serves
        wherever no ε is given. The x axis always lies along e1.
    zeros : list of pairs, optional
        Each zero as (u, v), in fractions of the two periods.
    coefficients : list of complex numbers, optional
        The paper's c_s.
    offsets : list of complex numbers, optional
        Each zero's physical displacement x + iy from the centre, which stays fixed as ε varies.

    Raises
    ------
    InputError
        If the torus is degenerate, or the arguments contradict each other.
    LimitError
        If the flux, the shape or a zero is past a limit.

    Warns
    -----
    UserWarning
        If the angle looks like radians, or e1 is not along the x axis.

    Examples
    --------
    >>> Problem(zeros=[(0.35, "1/2"), (0.65, "1/2")]).flux
    2
    >>> print(Problem(modulus="(1 + sqrt(3)i)/2"))
    flux 1, aspect 1, angle 60°, zeros (0.5, 0.5)
    >>> Problem(periods=[6, 2 + 5j], offsets=[1j, -1j]).epsilon()
    Real('1-4*pi/15')
    """

    flux: int
    aspect: Real
    angle: Real
    zeros: tuple[Pair, ...] | None
    coefficients: tuple[Pair, ...] | None
    offsets: tuple[Pair, ...] | None
    #: Only a default for ε: it is neither compared nor stored, since a solution holds its own.
    area: Real | None = field(default=None, compare=False)

    def __init__(
        self,
        flux: int | None = None,
        *,
        aspect: RealLike | None = None,
        angle: RealLike | None = None,
        modulus: Any = None,
        periods: Iterable[Any] | None = None,
        zeros: Iterable[Any] | None = None,
        coefficients: Iterable[Any] | None = None,
        offsets: Iterable[Any] | None = None,
    ) -> None:
        choices = {"zeros": zeros, "coefficients": coefficients, "offsets": offsets}
        given = {kind: items for kind, items in choices.items() if items is not None}
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} each fix the solution: give only one kind")
        if flux is not None:
            flux = whole_number("flux", flux, 1, MAX_FLUX)
        kind, items = given.popitem() if given else ("zeros", [(_HALF, _HALF)] * (flux or 1))
        pairs = _read_pairs(kind, items, flux)
        fields = dict.fromkeys(choices) | {kind: pairs, "flux": len(pairs)}
        for name, value in (fields | _read_shape(aspect, angle, modulus, periods)).items():
            object.__setattr__(self, name, value)
        _check_shape(self.aspect, self.angle)
        for number in (self.aspect, self.angle, *(part for pair in pairs for part in pair)):
            Real(str(number))  # one built by arithmetic must be readable from a stored table too
        if angle is not None and _looks_like_radians(self.angle):
            size = float(self.angle)
            warnings.warn(
                f"angles are in degrees, so {self.angle} means {size:.3g}°; if you meant radians, "
                f"multiply by 180/pi, which gives {math.degrees(size):.6g}",
                stacklevel=2,
            )

    def modulus(self) -> acb:
        """Enclose e2/e1 = aspect · exp(i angle) at FLINT's current precision."""
        sine, cosine = (self.angle / 180).ball().sin_cos_pi()
        return acb(cosine, sine) * self.aspect.ball()

    def xi_form(self) -> tuple[arb, arb, arb]:
        """Enclose (a, b, c) with ξ_n = a n1² + b n1 n2 + c n2², at FLINT's current precision."""
        sine, cosine = (self.angle / 180).ball().sin_cos_pi()
        scale, aspect = arb.pi() / (self.flux * sine), self.aspect.ball()
        return scale * aspect, -2 * scale * cosine, scale / aspect

    def epsilon(self, epsilon: RealLike | None = None, *, area: RealLike | None = None) -> Real:
        """Return the exact ε = 1 − 4πq/area, checking Bradlow's bound.

        Parameters
        ----------
        epsilon, area : real, optional
            Either of them. A problem stated by its periods needs neither, and is rescaled, with a
            warning, if one is given that differs.

        Returns
        -------
        Real

        Raises
        ------
        InputError
            Unless 0 < ε < 1.

        Examples
        --------
        >>> Problem(2).epsilon(area=60)
        Real('1-2*pi/15')
        """
        if epsilon is None and area is None:
            return self._epsilon(None, self.area)
        value = self._epsilon(epsilon, area)
        # The package passes on, as a Real, an ε that has been through here already.
        if self.area is not None and not isinstance(epsilon, Real):
            asked = self._area_at(value)
            if asked != self.area:
                warnings.warn(
                    f"the periods span an area of {float(self.area):.6g}, and are rescaled to the "
                    f"{float(asked):.6g} asked for. To keep them, give no ε or area",
                    stacklevel=2,
                )
        return value

    def _area_at(self, epsilon: Real) -> Real:
        return Real("pi") * (4 * self.flux) / (1 - epsilon)

    def _epsilon(self, epsilon: RealLike | None, area: RealLike | None) -> Real:
        critical = Real("pi") * (4 * self.flux)
        bradlow = (
            f"flux q = {self.flux} fits only on an area above 4πq ≈ {float(critical):.6g} "
            "(the Bradlow bound), and ε = 1 − 4πq/area"
        )
        if area is not None and epsilon is None:
            with working_precision(64):
                roomy = (Real(area) - critical).ball() > 0
            if not roomy:
                raise InputError(f"area {Real(area)} is too small: {bradlow}. Give a larger area")
            return Real(str(1 - critical / Real(area)))
        if epsilon is None:
            raise InputError("the size of the torus is missing: give epsilon, or the area")
        if area is not None:
            raise InputError("epsilon and the area fix each other: give only one, not both")
        value = Real(epsilon)
        if value.sign() <= 0 or (value - 1).sign() >= 0:
            raise InputError(f"ε = {value} is outside (0, 1): {bradlow}. Give 0 < ε < 1")
        return value

    def periods(self, epsilon: RealLike | None = None) -> tuple[Pair, Pair]:
        """Return the periods at this ε.

        Parameters
        ----------
        epsilon : real, optional
            Needed unless the problem was stated by its periods.

        Returns
        -------
        e1, e2 : pairs of Real
            The exact Cartesian components. e1 lies along the x axis.

        Examples
        --------
        >>> Problem(aspect=2).periods("1/2")
        ((Real('2*sqrt(pi)'), Real('0')), (Real('0'), Real('4*sqrt(pi)')))
        """
        return self._periods_of_area(self._area_at(self.epsilon(epsilon)))

    def _periods_of_area(self, area: Real) -> tuple[Pair, Pair]:
        sine, cosine = sine_and_cosine(self.angle)
        first = (area / (self.aspect * sine)).sqrt()
        second = first * self.aspect
        return (first, Real(0)), (second * cosine, second * sine)

    def offset_fractions(self) -> tuple[Pair, ...]:
        """Return the offsets as fractions of the periods at ε = 0. They scale as √(1−ε)."""
        periods = self._periods_of_area(Real("pi") * (4 * self.flux))
        return tuple(fractional(periods, x, y) for x, y in self.offsets or ())

    def at(self, epsilon: RealLike) -> Problem:
        """Return the problem with any offsets turned into the zeros that they are at this ε.

        Parameters
        ----------
        epsilon : real

        Returns
        -------
        Problem
        """
        value = self.epsilon(epsilon)
        if self.offsets is None:
            return self
        periods = self._periods_of_area(self._area_at(value))
        (ux, _), (uy, vy) = (fractional(periods, Real(x), Real(y)) for x, y in ((1, 0), (0, 1)))
        zeros = [(_HALF + x * ux + y * uy, _HALF + y * vy) for x, y in self.offsets]
        if any(abs(float(part)) > MAX_COORDINATE for zero in zeros for part in zero):
            raise LimitError(f"an offset lies over {MAX_COORDINATE} periods away: move it nearer")
        placed = copy.copy(self)
        object.__setattr__(placed, "offsets", None)
        object.__setattr__(placed, "zeros", tuple((Real(str(u)), Real(str(v))) for u, v in zeros))
        return placed

    def to_dict(self) -> dict[str, Any]:
        """Return the problem as JSON data, which `Problem(**data)` reads back."""
        kind, pairs = self._placement()
        shape = {"flux": self.flux, "aspect": str(self.aspect), "angle": str(self.angle)}
        return shape | {kind: [[str(a), str(b)] for a, b in pairs]}

    def _placement(self) -> tuple[str, tuple[Pair, ...]]:
        kinds = {"zeros": self.zeros, "coefficients": self.coefficients, "offsets": self.offsets}
        return next((kind, pairs) for kind, pairs in kinds.items() if pairs is not None)

    def __str__(self) -> str:
        kind, pairs = self._placement()
        places = [f"({a}, {b})" for a, b in pairs]
        if len(pairs) > 1 and len(set(pairs)) == 1:
            places = [f"{len(pairs)} × {places[0]}"]
        shape = f"flux {self.flux}, aspect {self.aspect}, angle {self.angle}°"
        if "atan" in shape:
            sine, cosine = sine_and_cosine(self.angle)
            shape = f"flux {self.flux}, modulus ({self.aspect * cosine}, {self.aspect * sine})"
        return f"{shape}, {kind} {' '.join(places)}"

    def __repr__(self) -> str:
        return f"Problem({', '.join(f'{k}={v!r}' for k, v in self.to_dict().items())})"


def require_problem(problem: object) -> None:
    """Refuse anything but a `Problem`."""
    if not isinstance(problem, Problem):
        raise InputError(f"the problem must be a refimpl.Problem, not {type(problem).__name__}")


def _read_shape(aspect: Any, angle: Any, modulus: Any, periods: Any) -> dict[str, Real | None]:
    """Return the aspect, the angle and any area, from whichever way the torus was stated."""
    ways = [aspect is not None or angle is not None, modulus is not None, periods is not None]
    if sum(ways) > 1:
        raise InputError(
            "the aspect with the angle, the modulus, and the periods each fix the torus's shape: "
            "give only one of the three"
        )
    area = None
    if periods is not None:
        modulus, area = _modulus_and_area(periods)
    if modulus is not None:
        x, y = as_complex(modulus, "the modulus")
        if y <= 0:
            raise InputError(
                f"the modulus e2/e1 has the imaginary part {y}: give a positive one, as in 2+i"
            )
        aspect, angle = polar(x, y)
    aspect, angle = 1 if aspect is None else aspect, 90 if angle is None else angle
    return {"aspect": Real(aspect), "angle": Real(angle), "area": area}


def _modulus_and_area(periods: Any) -> tuple[Pair, Real]:
    if isinstance(periods, str) or not is_sequence(periods) or len(periods := list(periods)) != 2:
        raise InputError("a torus has two periods: give both, such as (6, 0) and (2, 5)")
    (x1, y1), (x2, y2) = (as_complex(period, "each period") for period in periods)
    area, squared = x1 * y2 - x2 * y1, x1 * x1 + y1 * y1
    if area == 0:
        raise InputError("the periods are parallel: give two vectors, such as (6, 0) and (0, 5)")
    if area < 0:
        raise InputError("the second period lies clockwise from the first: swap them")
    if y1 != 0 or x1 < 0:
        warnings.warn(
            "the first period is not along the x axis, so the torus is turned until it is: "
            "offsets, x, y and the components of vectors all refer to the turned axes",
            stacklevel=4,
        )
    return ((x1 * x2 + y1 * y2) / squared, area / squared), area


def _looks_like_radians(angle: Real) -> bool:
    """Below π, only a short decimal such as 1 or 0.25 is likely to be meant as degrees."""
    if float(angle) >= 3.15:
        return False
    if angle.fraction is None or (100 * angle.fraction).denominator > 1:
        return True
    return any(abs(float(angle) - math.radians(familiar)) < 0.005 for familiar in _FAMILIAR_ANGLES)


def _read_pairs(kind: str, items: Iterable[Any], flux: int | None) -> tuple[Pair, ...]:
    if isinstance(items, str) or not is_sequence(items):
        raise InputError(f"{kind} must be a list of pairs, such as [(0.35, 0.5), (0.65, 0.5)]")
    listed = list(items)
    whole_number(f"the number of {kind}", len(listed), 1, MAX_FLUX)
    if flux is not None and flux != len(listed):
        raise InputError(
            f"flux {flux} needs exactly {flux} {kind}, but got {len(listed)}: "
            "repeat a multiple zero, or leave the flux out"
        )
    if kind == "coefficients":
        pairs = tuple(as_complex(item, "a coefficient") for item in listed)
        with working_precision(64):
            if all(part.ball().contains(0) for pair in pairs for part in pair):
                raise InputError("all the coefficients c_s are zero: make at least one non-zero")
        return pairs
    read = as_complex if kind == "offsets" else as_pair
    pairs = tuple(read(item, f"each of the {kind}") for item in listed)
    if any(abs(float(part)) > MAX_COORDINATE for pair in pairs for part in pair):
        raise LimitError(f"{kind} are limited to ±{MAX_COORDINATE}: move them nearer the cell")
    return pairs


def _check_shape(aspect: Real, angle: Real) -> None:
    with working_precision(64):
        if not aspect.ball() > 0:
            raise InputError(f"aspect {aspect} gives a degenerate torus: give a positive l2/l1")
        if not (angle.ball() > 0 and (Real(180) - angle).ball() > 0):
            raise InputError(
                f"angle {angle} gives a degenerate torus: give degrees strictly between 0 and 180"
            )
        if aspect.ball() > MAX_ASPECT or (aspect * MAX_ASPECT).ball() < 1:
            raise LimitError(
                f"aspect {aspect} is past the limit: give one from 1/{MAX_ASPECT} to {MAX_ASPECT}"
            )
        if any((side - MIN_ANGLE_DEGREES).ball() < 0 for side in (angle, Real(180) - angle)):
            raise LimitError(
                f"angle {angle} is past the limit: keep it {MIN_ANGLE_DEGREES}° from 0 and 180, "
                "or describe the same lattice by its shortest periods"
            )
