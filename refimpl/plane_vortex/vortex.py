"""The public face of the plane vortex: `plane`, and the results that it returns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

from refimpl.display import caption_of, html_table
from refimpl.errors import AccuracyError, InputError, LimitError
from refimpl.files import PathLike, require_writable
from refimpl.limits import MAX_DIGITS, MAX_FLUX, require_memory, whole_number
from refimpl.plane_vortex import observables, shooting, stored
from refimpl.plane_vortex.proof import RadialProof, certify, plus_minus
from refimpl.plane_vortex.sampling import FIELDS, RadialSampler
from refimpl.plane_vortex.taylor import Piece
from refimpl.precision import HoldsBalls, bits_for, refine, working_precision
from refimpl.problem import Bound, Real, RealLike, Value
from refimpl.problem.coordinates import as_doubles
from refimpl.problem.decimal_forms import decimal_of, decimal_text, error_text
from refimpl.problem.field_names import field_named
from refimpl.problem.frames import data_frame
from refimpl.progress import meter
from refimpl.storage.delimited import is_csv, save_rows
from refimpl.storage.envelope import write_document

CONSTANTS = ("core_slope", "tail")

MAX_MOMENTUM = 200
MAX_COEFFICIENTS = 2000

_GUARD_BITS = 64  # for the proof's powers of R and of the series' length, and its exp(rise)
_GUARD_SHARE = 1.08  # the tail's bound loses exp(step), and a step grows with the precision
_PIECES = 60  # a generous count; many digits lengthen the pieces but add few


@dataclass(frozen=True)
class ProfilePoint:
    """The fields at distance `r` from the centre.

    Attributes
    ----------
    r : Real
    phi2, B : Value
    enclosed : Value
        The flux within r in quanta of 2π, which equals r A_θ.
    phi, energy : Value
        Other names for `absphi` and `energy_density`.
    """

    r: Real
    phi: Value
    phi2: Value
    B: Value
    enclosed: Value
    energy: Value

    COLUMNS: ClassVar[tuple[str, ...]] = ("r", "absphi", "phi2", "B", "enclosed", "energy_density")

    @property
    def absphi(self) -> Value:
        """|φ|."""
        return self.phi

    @property
    def energy_density(self) -> Value:
        """The energy density."""
        return self.energy

    @property
    def log_phi2(self) -> Value:
        """Taubes' function ln|φ|². It has fewer digits where |φ| is small."""
        return 2 * self.phi.log()


@dataclass(frozen=True, repr=False)
class PlaneVortex(HoldsBalls):
    """The radial vortex in the plane. Every `Value` is proved to 10^-digits.

    Attributes
    ----------
    flux : int
        The winding q.
    digits : int
    core_slope : Value
        c, where |φ| ≈ c r^q near the centre.
    tail : Value
        C, where B ≈ C K0(r) far out.
    working_bits : int
    """

    flux: int
    digits: int
    core_slope: Value
    tail: Value
    working_bits: int
    _certificate: RadialProof = field(compare=False)

    bound: ClassVar[Bound] = "proved"

    def at(self, r: RealLike) -> ProfilePoint:
        """Return the fields at the distance r from the centre.

        Parameters
        ----------
        r : real
            It is exact, and at least 0.

        Returns
        -------
        ProfilePoint

        Examples
        --------
        >>> print(plane(digits=12).at(4).absphi)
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

        Parameters
        ----------
        count : int

        Returns
        -------
        tuple of Value

        Examples
        --------
        >>> [float(value) for value in plane(digits=5).coefficients(4)]
        [-1.0, 0.72791, -0.48527, 0.31444]
        """
        count = as_count(count)
        with working_precision(self.working_bits):
            balls = observables.core_coefficients(self._certificate, count)
        return tuple(_rounded(ball, self.digits) for ball in balls)

    def Y(self, p: RealLike) -> Value:
        """Return the Fourier transform of B at momentum p ≥ 0, over 4πq. Y(0) is ½.

        Parameters
        ----------
        p : real

        Returns
        -------
        Value

        Examples
        --------
        >>> print(plane(digits=12).Y("sqrt(pi/10)"))
        0.326099342514 ± 2.3e-15
        """
        ball = self._enclose(as_momentum(p), "p")
        with working_precision(self.working_bits):
            # |dY/dp| ≤ ∫ B r² dr / 2q ≤ q + 12, by formula (10).
            moved = plus_minus((self.flux + 12) * ball.rad())
            transform = observables.transform(self._certificate, ball.mid()) + moved
        return _rounded(transform, self.digits)

    def sample(
        self,
        field: str,
        r: ArrayLike | None = None,
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
    ) -> NDArray[Any]:
        """Return a field in double precision, at many points.

        Parameters
        ----------
        field : str
            Any of a torus's fields but h, or "enclosed". The gauge is φ = |φ| exp(iqθ).
        r : array_like
            Distances from the centre, along the x axis.
        x, y : array_like
            Points anywhere, in place of r. They broadcast together.

        Returns
        -------
        numpy.ndarray
            `sample_error` estimates its error.

        Examples
        --------
        >>> plane(digits=12).sample("absphi", [0, 4]).round(6)
        array([0.      , 0.981225])
        """
        name = read_field(field)
        if (r is None) == (x is None) or (x is None) != (y is None):
            raise InputError("give either the distances r, or x= and y=")
        first, second = as_doubles(x, y) if r is None else as_doubles(r, 0)
        if r is not None and (first < 0).any():
            raise InputError(
                "a distance r is negative: for a line through the centre, give x and y"
            )
        return self._sampler.sample(name, np.asarray(first + 1j * second))

    def sample_error(self, field: str) -> float:
        """Estimate the absolute error of `sample`.

        Parameters
        ----------
        field : str
            Next to the centre, log_phi2 is also rounded relative to its own large size.

        Returns
        -------
        float
        """
        read_field(field)
        return float(self._sampler.error)

    @cached_property
    def _sampler(self) -> RadialSampler:
        return RadialSampler(self._certificate)

    @property
    def _extent(self) -> int:
        """A radius that shows the core, whose own is 2√q, and the start of the tail."""
        return math.ceil(2 * math.sqrt(self.flux)) + 6

    def _profile(self, radii: Iterable[RealLike] | None) -> Iterable[ProfilePoint]:
        if radii is None:
            radii = (Real(tenths) / 10 for tenths in range(10 * self._extent + 1))
        if isinstance(radii, str) or not isinstance(radii, Iterable):
            raise InputError("the radii must be a list, such as [0, 0.5, 1]")
        return map(self.at, radii)

    def to_pandas(self, radii: Iterable[RealLike] | None = None, *, exact: bool = False) -> Any:
        """Return the profile as a frame, with a row for each radius.

        Parameters
        ----------
        radii : list of reals, optional
            By default they go in steps of 0.1, to well outside the core.
        exact : bool
            Keep each number as a `Real` or a `Value`. By default it becomes a double.

        Returns
        -------
        pandas.DataFrame
        """
        return data_frame(self._profile(radii), exact=exact, flux=self.flux, digits=self.digits)

    def save(self, path: PathLike, *, radii: Iterable[RealLike] | None = None) -> None:
        """Store the vortex as JSON that `refimpl.load` reads, or export its profile.

        Parameters
        ----------
        path : str or path
            A name ending in .csv exports the profile, with every digit.
        radii : list of reals, optional
            The rows of the export, as for `to_pandas`.
        """
        require_writable(path)
        if not is_csv(path):
            write_document(path, "plane-vortex", stored.VERSION, document_of(self))
            return
        rows: list[Sequence[str]] = [(*ProfilePoint.COLUMNS, "error", "bound")]
        for point in self._profile(radii):
            values = [getattr(point, name) for name in ProfilePoint.COLUMNS[1:]]
            cells = (decimal_text(value.re) for value in values)
            rows.append((str(point.r), *cells, error_text(max(x.radius for x in values)), "proved"))
        save_rows(path, rows)

    def plot(
        self,
        field: str | Sequence[str] = ("absphi", "B"),
        ax: Any = None,
        *,
        radius: RealLike | None = None,
        **style: Any,
    ) -> Any:
        """Draw fields against the distance from the centre.

        Parameters
        ----------
        field : str or list of str
            As for `sample`.
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        radius : real, optional
            Where the curves end. By default, well outside the core.
        **style
            Keywords of Matplotlib's `plot`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from refimpl.drawing.profile import draw_profiles

        names = list(field) if isinstance(field, list | tuple) and field else [field]
        r = np.linspace(0, self._extent if radius is None else float(as_distance(radius)), 801)
        curves = {name: self.sample(name, r) for name in map(read_field, names)}
        title, caption = "The vortex in the plane", f"winding {self.flux}"
        return draw_profiles(r, curves, "$r$", title, caption, ax, **style)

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

    Parameters
    ----------
    flux : int
    digits : int
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    PlaneVortex

    Raises
    ------
    LimitError
        If the winding or the digits are past their limits.

    Examples
    --------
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
        return certified(flux, digits, bits, pieces)


def certified(flux: int, digits: int, bits: int, pieces: Sequence[Piece]) -> PlaneVortex:
    """Prove how near the pieces are to the vortex, and wrap them."""
    with working_precision(bits):
        certificate = certify(flux, pieces)
        if not (certificate.core_slope < 1 and certificate.error * arb(10) ** digits < 1):
            raise AccuracyError(f"the plane vortex's pieces do not prove {digits} digits")
        zeros = math.floor(-float(certificate.core_slope.log()) / math.log(10))
    slope = _rounded(certificate.core_slope, digits + zeros)
    return PlaneVortex(flux, digits, slope, _rounded(certificate.tail, digits), bits, certificate)


def proof_of(vortex: PlaneVortex) -> RadialProof:
    """Return the pieces and their bounds, for the layers that build on the vortex."""
    return vortex._certificate


def document_of(vortex: PlaneVortex) -> dict[str, Any]:
    """Return the stored form without its envelope, as `plane_vortex_table.decode` takes it."""
    return {
        "flux": vortex.flux,
        "digits": vortex.digits,
        "bound": vortex.bound,
        "working_bits": vortex.working_bits,
        **{name: getattr(vortex, name).to_dict() for name in CONSTANTS},
        "conventions": stored.CONVENTIONS,
        "pieces": [stored.piece_record(piece) for piece in proof_of(vortex).pieces],
    }


def read_field(name: object) -> str:
    """Return the unambiguous name of a field that the vortex has."""
    return "enclosed" if name == "enclosed" else field_named(name, (*FIELDS, "enclosed")).name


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
