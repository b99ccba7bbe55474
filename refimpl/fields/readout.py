"""From enclosures to printed values: the precision rises until the digits asked are met."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from flint import arb

from refimpl.display import html_table
from refimpl.errors import AccuracyError, InputError, LimitError
from refimpl.fields.approximant import Approximant
from refimpl.fields.certificate import Certificate
from refimpl.fields.observables import working_bits
from refimpl.fields.pointwise import FIELDS, Evaluator, Site
from refimpl.fields.sheet import Sheet, suits_sheets
from refimpl.limits import MAX_COORDINATE, whole_number
from refimpl.precision import working_precision
from refimpl.problem import Pair, Real, Value, as_complex, as_pair
from refimpl.problem.coordinates import Periods, cartesian
from refimpl.problem.field_names import FIELD_NAMES, field_named

MAX_GRID_SIDE = 16384

#: The further fields are given only when asked for: one is redundant, and one is −∞ at the zeros.
ALL_FIELDS = (*FIELDS, "absphi", "log_phi2")

#: What a table holds for ln|φ|² exactly at a zero.
MINUS_INFINITY = Value(Decimal("-Infinity"), None, Decimal(0))

_BRIEF = 24
_BATCH = 256
_SHEET = 8192
_DOUBLINGS = 5


@dataclass(frozen=True, repr=False)
class Point:
    """The fields at one exact point. docs/fields.md defines them, and the gauge of `phi` and A.

    Attributes
    ----------
    u, v : Real
        The point is u e1 + v e2.
    h, B, phi2, phi, A1, A2, energy_density, J1, J2 : Value
        Only `phi` is complex.
    """

    u: Real
    v: Real
    h: Value
    B: Value
    phi2: Value
    phi: Value
    A1: Value
    A2: Value
    energy_density: Value
    J1: Value
    J2: Value
    _periods: Periods | None = field(default=None, compare=False, kw_only=True)

    COLUMNS: ClassVar[tuple[str, ...]] = ("u", "v", "x", "y", *FIELDS)

    @cached_property
    def _place(self) -> Pair:
        return cartesian(self._periods, self.u, self.v)

    @property
    def x(self) -> Real:
        """The exact physical coordinate along e1."""
        return self._place[0]

    @property
    def y(self) -> Real:
        """The exact physical coordinate across e1."""
        return self._place[1]

    @property
    def absphi(self) -> Value:
        """|φ|."""
        return abs(self.phi)

    @property
    def log_phi2(self) -> Value:
        """Taubes' function ln|φ|². Near a zero, `Solution.values` gives it more digits."""
        return 2 * self.absphi.log()

    def __repr__(self) -> str:
        return f"<Point {_briefly(self.u, self.v)}: phi2 = {self.phi2}, B = {self.B}>"

    def _repr_html_(self) -> str:
        rows = ((name, getattr(self, name)) for name in FIELDS)
        place = f"(u, v) = {_briefly(self.u, self.v)}, where (x, y) = {_briefly(self.x, self.y)}"
        return html_table(f"The fields at {place}", rows)


def _briefly(*place: Real) -> str:
    """Write a point exactly, but for a long coordinate, which is marked as rounded."""
    texts = (str(x) if len(str(x)) <= _BRIEF else f"≈{float(x):.6g}" for x in place)
    return f"({', '.join(texts)})"


def read_points(points: Iterable[Any], *, physical: bool = False) -> list[Pair]:
    """Return exact pairs, from pairs or text such as "0.35,1/2". Physical ones may be x + iy."""
    if isinstance(points, str) or not isinstance(points, Iterable):
        raise InputError("the points must be a list of pairs, such as [(0, 0), (0.25, '1/3')]")
    pairs = [(as_complex if physical else as_pair)(point, "a point") for point in points]
    if not physical:
        require_near(pairs)
    return pairs


def require_near(pairs: Iterable[Pair]) -> None:
    """Refuse a point (u, v) that is too many periods away."""
    if any(abs(float(part)) > MAX_COORDINATE for pair in pairs for part in pair):
        raise LimitError(
            f"points are limited to ±{MAX_COORDINATE} periods: move them nearer the cell"
        )


def read_grid(grid: Any) -> tuple[int, int]:
    """Return the sides (N1, N2) of a grid given as one whole number or as two."""
    sides = list(grid) if isinstance(grid, tuple | list) else [grid, grid]
    if len(sides) != 2:
        raise InputError("a grid is one whole number or two, such as 64 or (64, 128)")
    first, second = (whole_number("a grid's side", n, 1, MAX_GRID_SIDE) for n in sides)
    return first, second


def read_field(name: str, known: Collection[str] = ALL_FIELDS) -> str:
    """Return the unambiguous name of a field, if it is one of those known."""
    return field_named(name, known).name


@dataclass(frozen=True, repr=False)
class Readout:
    """Gives a certified candidate's fields to `digits` decimals."""

    candidate: Approximant
    proof: Certificate
    digits: int

    @cached_property
    def _evaluators(self) -> dict[int, Evaluator]:
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Readout, (self.candidate, self.proof, self.digits)  # balls do not pickle

    def precisions(self) -> list[int]:
        """Return the working precisions to try, in turn."""
        return [working_bits(self.candidate, self.digits) << k for k in range(_DOUBLINGS + 1)]

    def evaluator(self, bits: int) -> Evaluator:
        """Return the evaluator for a precision, which must be the current one."""
        if bits not in self._evaluators:
            self._evaluators[bits] = Evaluator(self.candidate, self.proof)
        return self._evaluators[bits]

    def is_narrow(self, ball: Any) -> bool:
        """Say whether a ball is still within 10^-digits once it has been rounded."""
        return bool(ball.is_finite() and ball.rad() < self._widest)

    @cached_property
    def _widest(self) -> arb:
        with working_precision(64):
            return (arb(10) ** -self.digits / 4).lower()

    def rows(self, points: Iterable[Pair], fields: Sequence[str]) -> Iterator[list[Value]]:
        """Yield the fields at each point, a batch at a time."""
        stream = iter(points)
        while batch := list(itertools.islice(stream, _BATCH)):
            yield from self._batch(batch, fields, self.precisions())

    def product_rows(
        self, us: Sequence[Real], vs: Sequence[Real], fields: Sequence[str]
    ) -> Iterator[list[Value]]:
        """Yield the fields at each (us[i], vs[j]), with j running fastest."""
        bits, lines = self.precisions()[0], max(1, _SHEET // len(vs))
        with working_precision(bits):
            separates = "log_phi2" not in fields and suits_sheets(self.evaluator(bits))
        for start in range(0, len(us), lines):
            strip = us[start : start + lines]
            points = itertools.product(strip, vs)
            if not separates:
                yield from self.rows(points, fields)
                continue
            with working_precision(bits):
                gradient = any(map(Site.needs_gradient, fields))
                sheet = Sheet(self.evaluator(bits), strip, vs, gradient)
                columns = [np.ravel(_enclosure(sheet, name)).tolist() for name in fields]
            for point, *balls in zip(points, *columns, strict=True):
                yield self._rounded(balls) or self._batch([point], fields, self.precisions())[0]

    def _rounded(self, balls: Sequence[Any]) -> list[Value] | None:
        if not all(map(self.is_narrow, balls)):
            return None
        return [Value.from_ball(ball, self.digits) for ball in balls]

    def _batch(
        self, points: Sequence[Pair], fields: Sequence[str], precisions: list[int]
    ) -> list[list[Value]]:
        if not precisions:
            raise unresolved(points[0], fields)
        rows, gradient = [], any(map(Site.needs_gradient, fields))
        with working_precision(precisions[0]):
            places = [(u.ball(), v.ball()) for u, v in points]
            sites = self.evaluator(precisions[0]).sites(places, gradient)
            for point, site in zip(points, sites, strict=True):
                row = self._rounded([_enclosure(site, name) for name in fields])
                rows.append(row or self._retry(point, fields, precisions))
        return rows

    def _retry(self, point: Pair, fields: Sequence[str], precisions: list[int]) -> list[Value]:
        if "log_phi2" not in fields or not self._is_zero(point):
            return self._batch([point], fields, precisions[1:])[0]
        finite = [name for name in fields if name != "log_phi2"]
        row = self._batch([point], finite, precisions)[0] if finite else []
        values = dict(zip(finite, row, strict=True))
        return [values.get(name, MINUS_INFINITY) for name in fields]

    def _is_zero(self, point: Pair) -> bool:
        """Say whether a point is, by its very form, one of the zeros given."""
        for zero in self.candidate.torus.problem.zeros or ():
            gaps = [(a - b).fraction for a, b in zip(point, zero, strict=True)]
            if all(gap is not None and gap.denominator == 1 for gap in gaps):
                return True
        return False


def _enclosure(site: Site, name: str) -> Any:
    return abs(site.field("phi")) if name == "absphi" else site.field(FIELD_NAMES[name].key)


def unresolved(point: Pair, fields: Sequence[str]) -> AccuracyError:
    """Return the refusal of a point at which no working precision gives the digits."""
    remedy = "solve to more digits"
    if "log_phi2" in fields:
        remedy = "u = ln|φ|² is −∞ at a zero, so leave that point out, or ask for phi2"
    return AccuracyError(
        f"{', '.join(fields)} cannot be resolved at ({point[0]}, {point[1]}): {remedy}"
    )
