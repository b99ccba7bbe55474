"""`scatter`: the deflection of two slow vortices in the plane, and their metric F²(σ).

Each number is computed twice. The second time the torus is larger, the grid finer, the nodes more
and the asymptotic tail farther out. That is the value reported. Its error comes from the
differences between the two, taken in modulus over the whole range, so that none can cancel.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from flint import arb

from refimpl.display import caption_of, html_table
from refimpl.errors import AccuracyError, InputError, LimitError
from refimpl.limits import whole_number
from refimpl.precision import working_precision
from refimpl.problem import Bound, Real, RealLike, Value
from refimpl.problem.frames import Records
from refimpl.progress import meter

if TYPE_CHECKING:
    from refimpl.moduli.pair_profile import PairProfile

#: What double precision leaves, once F² has been differentiated.
MAX_SCATTERING_DIGITS = 10
MAX_LENGTH = 1000

_GUARD_DIGITS = (2.0, 3.5)
_SAFETY = 2
_ROUNDING = 2e-13
# Below this, a distance is 0 to every digit that is given, even under a square root.
_NEGLIGIBLE = 1e-60

_PROFILES: dict[int, tuple[PairProfile, PairProfile]] = {}


@dataclass(frozen=True)
class Deflection:
    """The `angle` in radians through which each vortex turns, at one `impact` parameter.

    `closest` is the least σ on the way, so the zeros pass at twice that distance.
    """

    impact: Real
    angle: Value
    closest: Value


@dataclass(frozen=True, repr=False)
class Scattering:
    """Two vortices at ±σ in the plane. Each value is estimated to be within 10^-digits.

    Attributes
    ----------
    impact : Real
        Each vortex's distance from the axis through the centre of mass, long before they meet.
    digits : int
        The decimals asked.
    """

    impact: Real
    digits: int
    _profiles: tuple[PairProfile, PairProfile] = field(compare=False)

    bound: ClassVar[Bound] = "estimated"

    @cached_property
    def _own(self) -> Deflection:
        return self.deflections([self.impact])[0]

    @property
    def angle(self) -> Value:
        """The deflection at the impact parameter, in radians."""
        return self._own.angle

    @property
    def closest(self) -> Value:
        """The least σ on the way."""
        return self._own.closest

    def deflections(self, impacts: Iterable[RealLike]) -> Records[Deflection]:
        """Return the deflection at other impact parameters, at almost no further cost.

        Parameters
        ----------
        impacts : sequence of numbers
            Each from 0 to 1000.

        Returns
        -------
        list of Deflection
            It also has `to_pandas()`.
        """
        if isinstance(impacts, str) or not isinstance(impacts, Iterable):
            raise InputError("the impact parameters must be a list, such as [0.5, 1, 2]")
        return Records(self._deflection(as_impact(impact)) for impact in impacts)

    def F2(self, sigma: RealLike) -> Value:
        """Return F² in the metric ds² = 2π F²(σ) |dσ|² of the relative motion.

        Parameters
        ----------
        sigma : number
            Half the distance between the zeros, from 0 to 1000.

        Returns
        -------
        Value
        """
        coarse, fine = self._profiles
        everywhere = np.linspace(0, fine.reach + 1, 2000)
        difference = abs(coarse.squared(everywhere) - fine.squared(everywhere)).max()
        return self._value(fine.squared(float(as_sigma(sigma))), difference)

    def _deflection(self, impact: Real) -> Deflection:
        radius = max(float(impact), _NEGLIGIBLE)
        rough, terms = (profile.deflection_terms(radius) for profile in self._profiles)
        coarse, fine = (
            profile.sigma_at(radius * np.linspace(0.5, 1.5, 201)) for profile in self._profiles
        )
        return Deflection(
            impact,
            self._value(terms.sum(), abs(terms - rough).sum()),
            self._value(fine[100], abs(fine - coarse).max()),
        )

    def _value(self, number: Any, difference: float) -> Value:
        error = _SAFETY * float(difference) + _ROUNDING * max(1, abs(float(number)) / 100)
        if not error < 0.49 * 10.0**-self.digits:
            raise AccuracyError(
                f"two resolutions agree only to {error:.1e}, not 1e-{self.digits}: ask for fewer "
                "digits"
            )
        with working_precision(64):
            return Value.from_ball(arb(float(number), error), self.digits, self.bound)

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame of one row. `deflections` gives longer ones.

        Parameters
        ----------
        exact : bool
            Keep each number as it is. By default it becomes a double, beside its error.

        Returns
        -------
        pandas.DataFrame
        """
        return Records([self._own]).to_pandas(exact=exact)

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the deflection against the impact parameter, and F² against σ.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure.
        **style
            Matplotlib's keywords for the curves, such as `color`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from refimpl.drawing.motion import draw_scattering

        profile, impact = self._profiles[1], float(self.impact)
        lengths = np.linspace(_NEGLIGIBLE, min(max(5, 1.1 * impact), 20), 120)
        angles = np.array([profile.deflection_terms(a).sum() for a in lengths])
        mark = impact, float(self.angle)
        return draw_scattering(lengths, angles, profile.squared(lengths), mark, ax, **style)

    def __repr__(self) -> str:
        return f"<Scattering at impact parameter {self.impact}: angle = {self.angle}>"

    def _repr_html_(self) -> str:
        rows = [
            ("deflection in radians", self.angle),
            ("in degrees, about", f"{math.degrees(float(self.angle)):.{max(self.digits - 2, 0)}f}"),
            ("least σ", self.closest),
        ]
        return html_table(caption_of(self), rows)


def scatter(impact: RealLike, digits: int = 8, *, progress: bool = False) -> Scattering:
    """Return the angle through which two slow vortices in the plane deflect each other.

    Parameters
    ----------
    impact : number
        Each vortex's distance from the axis through the centre of mass, from 0 to 1000. The
        incoming lines are twice that far apart.
    digits : int
        The decimals wanted, at most 10. The errors are estimated.
    progress : bool
        Show a progress bar on standard error.

    Returns
    -------
    Scattering
        The deflection. It also gives that of other impact parameters, and F²(σ).

    Raises
    ------
    InputError
        If the impact parameter is negative.
    LimitError
        If it, or the number of digits, is past its limit.

    Examples
    --------
    >>> result = scatter(1, digits=4)
    >>> print(result.angle.re, result.F2(1).re)
    0.7973 0.3765
    """
    exact = as_impact(impact)
    digits = whole_number("the digits of a deflection", digits, 1, MAX_SCATTERING_DIGITS)
    if digits not in _PROFILES:
        from refimpl.moduli.pair_profile import PairProfile

        with meter(progress, 3, "Scattering") as advance:
            coarse = PairProfile(digits + _GUARD_DIGITS[0], advance)
            fine = PairProfile(digits + _GUARD_DIGITS[1], lambda share: advance(2 * share))
        _PROFILES[digits] = coarse, fine
    return Scattering(exact, digits, _PROFILES[digits])


def as_impact(impact: RealLike) -> Real:
    """Read an impact parameter."""
    return _length("the impact parameter", impact)


def as_sigma(sigma: RealLike) -> Real:
    """Read half the distance between two zeros."""
    return _length("the half-separation σ", sigma)


def _length(name: str, number: RealLike) -> Real:
    length = Real(number)
    if length.sign() < 0:
        raise InputError(f"{name} {length} is negative: it is a distance, so give at least 0")
    if float(length) > MAX_LENGTH:
        raise LimitError(f"{name} is past the limit: give at most {MAX_LENGTH}")
    return length
