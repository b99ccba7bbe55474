"""From enclosures to printed values: the precision rises until the digits asked are met."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import arb

from refimpl.display import html_table
from refimpl.errors import AccuracyError, InputError, LimitError
from refimpl.fields.approximant import Approximant
from refimpl.fields.certificate import Certificate
from refimpl.fields.observables import working_bits
from refimpl.fields.pointwise import FIELDS, Evaluator, Site
from refimpl.limits import MAX_COORDINATE, whole_number
from refimpl.precision import working_precision
from refimpl.problem import Pair, Real, Value, as_pair

MAX_GRID_SIDE = 16384

_BATCH = 256
_DOUBLINGS = 5


@dataclass(frozen=True, repr=False)
class Point:
    """The fields at u e1 + v e2. docs/fields.md defines them, and the gauge of `phi` and A."""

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

    def __repr__(self) -> str:
        return f"<Point ({self.u}, {self.v}): phi2 = {self.phi2}, B = {self.B}>"

    def _repr_html_(self) -> str:
        rows = ((name, getattr(self, name)) for name in FIELDS)
        return html_table(f"The fields at ({self.u}, {self.v})", rows)


def read_points(points: Iterable[Any]) -> list[Pair]:
    """Return exact pairs (u, v), from pairs or from text such as "0.35,1/2"."""
    if isinstance(points, str) or not isinstance(points, Iterable):
        raise InputError("the points must be a list of pairs, such as [(0, 0), (0.25, '1/3')]")
    pairs = [as_pair(point, "a point") for point in points]
    if any(abs(float(part)) > MAX_COORDINATE for pair in pairs for part in pair):
        raise LimitError(f"points are limited to ±{MAX_COORDINATE}: move them nearer the cell")
    return pairs


def read_grid(grid: Any) -> tuple[int, int]:
    """Return the sides (N1, N2) of a grid given as one whole number or as two."""
    sides = list(grid) if isinstance(grid, tuple | list) else [grid, grid]
    if len(sides) != 2:
        raise InputError("a grid is one whole number or two, such as 64 or (64, 128)")
    first, second = (whole_number("a grid's side", n, 1, MAX_GRID_SIDE) for n in sides)
    return first, second


def grid_points(sides: tuple[int, int]) -> Iterator[Pair]:
    """Yield (i/N1, j/N2), with j running fastest."""
    first, second = ([Real(j) / side for j in range(side)] for side in sides)
    return itertools.product(first, second)


def read_field(field: str, known: Sequence[str]) -> str:
    """Return the name of a field, if it is one of those known."""
    if not isinstance(field, str) or field not in known:
        raise InputError(f"there is no field {field!r} here: choose from {', '.join(known)}")
    return field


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
        return bool(ball.is_finite() and 4 * ball.rad() * arb(10) ** self.digits < 1)

    def rows(self, points: Iterable[Pair], fields: Sequence[str]) -> Iterator[list[Value]]:
        """Yield the fields at each point, a batch at a time."""
        stream = iter(points)
        while batch := list(itertools.islice(stream, _BATCH)):
            yield from self._batch(batch, fields, self.precisions())

    def _batch(
        self, points: Sequence[Pair], fields: Sequence[str], precisions: list[int]
    ) -> list[list[Value]]:
        if not precisions:
            raise AccuracyError(
                f"{', '.join(fields)} cannot be resolved at ({points[0][0]}, {points[0][1]}). "
                "The field u = ln|φ|² is −∞ at a zero: leave that point out, or ask for phi2"
            )
        rows, gradient = [], any(map(Site.needs_gradient, fields))
        with working_precision(precisions[0]):
            places = [(u.ball(), v.ball()) for u, v in points]
            sites = self.evaluator(precisions[0]).sites(places, gradient)
            for point, site in zip(points, sites, strict=True):
                balls = [site.field(name) for name in fields]
                if all(map(self.is_narrow, balls)):
                    rows.append([Value.from_ball(ball, self.digits) for ball in balls])
                else:
                    rows += self._batch([point], fields, precisions[1:])
        return rows
