"""The two ways to the plane: the radial vortex for coincident zeros, and else a large torus.

Each gives the fields at exact points with proved errors, and at arrays in double precision.
"""

from __future__ import annotations

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from refimpl import theta
from refimpl.fields.readout import MINUS_INFINITY, unresolved
from refimpl.fields.solution import Solution, readout_of
from refimpl.plane_fields.embedding import Embedding
from refimpl.plane_fields.enclosures import (
    SOURCES,
    CellSite,
    DistantSite,
    PlaneSite,
    RadialSite,
    change,
)
from refimpl.plane_vortex.vortex import PlaneVortex, proof_of
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Pair, Real, Value
from refimpl.problem.decimal_forms import decimal_of

Array = NDArray[Any]
#: Samols' a and b at a zero.
Expansion = tuple[arb, acb]

_BATCH = 256


@dataclass(frozen=True, repr=False)
class Route(ABC):
    """Gives the fields of the zeros at `offsets` to `digits` decimals."""

    offsets: tuple[Pair, ...]
    digits: int

    @property
    def bits(self) -> int:
        """The working precision. Next to a zero, the potential loses two thirds of it."""
        return 3 * bits_for(self.digits) + 128

    @abstractmethod
    def site(self, point: Pair, torus: dict[str, Value]) -> PlaneSite:
        """Enclose the fields at a point, at the current precision."""

    @abstractmethod
    def expansions(self) -> list[Expansion]:
        """Enclose Samols' coefficients at each distinct zero, in the order given."""

    @abstractmethod
    def sample(self, field: str, x: Array, y: Array) -> Array:
        """Return a field in double precision."""

    @abstractmethod
    def sample_error(self, field: str) -> float:
        """Estimate the error of `sample`."""

    def sources(self, points: Sequence[Pair], fields: Sequence[str]) -> Iterable[dict[str, Value]]:
        """Return, for each point, what `site` needs to give these fields."""
        return ({} for _ in points)

    def rows(self, points: Iterable[Pair], fields: Sequence[str]) -> Iterator[list[Value]]:
        """Yield the fields at each point, a batch at a time."""
        stream = iter(points)
        while batch := list(itertools.islice(stream, _BATCH)):
            for point, torus in zip(batch, self.sources(batch, fields), strict=True):
                yield self._row(point, torus, fields)

    def product_rows(
        self, xs: Sequence[Real], ys: Sequence[Real], fields: Sequence[str]
    ) -> Iterator[list[Value]]:
        """Yield the fields at each (xs[i], ys[j]), with j running fastest."""
        return self.rows(itertools.product(xs, ys), fields)

    def _row(self, point: Pair, torus: dict[str, Value], fields: Sequence[str]) -> list[Value]:
        with working_precision(self.bits):
            site = self.site(point, torus)
            is_zero = "log_phi2" in fields and any(z.is_zero() for z in site.displacements)
            return [
                MINUS_INFINITY
                if is_zero and name == "log_phi2"
                else self.rounded(site.field(name), point, name)
                for name in fields
            ]

    def rounded(self, ball: Any, point: Pair, name: str) -> Value:
        """Round a ball, and refuse it if that leaves an error above 10^-digits."""
        value = Value.from_ball(ball, self.digits) if ball.is_finite() else None
        if value is None or value.radius > decimal_of(1, self.digits):
            raise unresolved(point, [name])
        return value


@dataclass(frozen=True, repr=False)
class RadialVortex(Route):
    """Coincident zeros."""

    vortex: PlaneVortex

    def site(self, point: Pair, torus: dict[str, Value]) -> PlaneSite:
        return RadialSite(point, self.offsets, proof_of(self.vortex))

    def expansions(self) -> list[Expansion]:
        return [(2 * proof_of(self.vortex).core_slope.log(), acb(0))]

    def sample(self, field: str, x: Array, y: Array) -> Array:
        centre = self.offsets[0]
        return self.vortex.sample(field, x=x - float(centre[0]), y=y - float(centre[1]))

    def sample_error(self, field: str) -> float:
        return self.vortex.sample_error(field) + _rounding_of_places(self.offsets)


@dataclass(frozen=True, repr=False)
class LargeTorus(Route):
    """Any zeros: the `torus` inside the `cell`, and the vacuum outside it."""

    cell: Embedding
    torus: Solution

    def _fraction(self, x: Real, axis: int) -> Real | None:
        """Return a coordinate on the torus, or None outside the cell."""
        gap, side = x - self.cell.centre[axis], self.cell.sides[axis]
        return gap / side + Real("1/2") if abs(float(gap)) <= side / 2 else None

    def sources(self, points: Sequence[Pair], fields: Sequence[str]) -> Iterable[dict[str, Value]]:
        names = _sources_of(fields)
        places = [(self._fraction(x, 0), self._fraction(y, 1)) for x, y in points]
        inside = [(u, v) for u, v in places if u is not None and v is not None]
        rows = readout_of(self.torus).rows(inside, names)
        for u, v in places:
            yield {} if u is None or v is None else dict(zip(names, next(rows), strict=True))

    def product_rows(
        self, xs: Sequence[Real], ys: Sequence[Real], fields: Sequence[str]
    ) -> Iterator[list[Value]]:
        names = _sources_of(fields)
        us, vs = ([self._fraction(x, axis) for x in line] for axis, line in enumerate((xs, ys)))
        first, second = ([x for x in line if x is not None] for line in (us, vs))
        rows = readout_of(self.torus).product_rows(first, second, names)
        for (x, u), (y, v) in itertools.product(zip(xs, us, strict=True), zip(ys, vs, strict=True)):
            torus = {} if u is None or v is None else dict(zip(names, next(rows), strict=True))
            yield self._row((x, y), torus, fields)

    def site(self, point: Pair, torus: dict[str, Value]) -> PlaneSite:
        if not torus:
            return DistantSite(point, self.offsets, self.cell.error())
        balls = {
            name: x.ball() if x is not MINUS_INFINITY else arb.nan() for name, x in torus.items()
        }
        return CellSite(point, self.cell, balls)

    def expansions(self) -> list[Expansion]:
        value, slope = change(self.cell.error())
        return [(core.a.ball() + value, core.b.ball() + slope) for core in self.torus.cores]

    def sample(self, field: str, x: Array, y: Array) -> Array:
        u, v = (
            (line - float(middle)) / side + 0.5
            for line, middle, side in zip((x, y), self.cell.centre, self.cell.sides, strict=True)
        )
        inside, u, v = (abs(u - 0.5) <= 0.5) & (abs(v - 0.5) <= 0.5), u.clip(0, 1), v.clip(0, 1)
        own = self.torus.sample("absphi" if field == "phi" else field, u, v)
        displacements = (x - float(a) + 1j * (y - float(b)) for a, b in self.offsets)
        if field == "phi":
            phase = np.exp(1j * sum(map(np.angle, displacements)))
            return np.asarray(np.where(inside, own, 1) * phase)
        if field not in ("A1", "A2"):
            return np.where(inside, own, float(field in ("phi2", "absphi")))
        (width, height), area = self.cell.sides, self.cell.area
        du, dv = map(float, theta.shift(self.cell.problem, 20))
        position = (u - 2 * du) * width + 1j * (v - 2 * dv) * height
        added = np.where(inside, -1j * math.pi * len(self.offsets) / area * position, 0)
        for z in displacements:
            pull = _pull_of_images(np.where(inside, z, 0) / width, height / width) / width
            near = -1j * pull.conj() - 2 * math.pi * z.imag / area
            added = added + np.where(inside, near, 1j / np.where(inside, 1, z).conj())
        return np.asarray(np.where(inside, own, 0) + (added.real if field == "A1" else added.imag))

    def sample_error(self, field: str) -> float:
        moved = _rounding_of_places([*self.offsets, self.cell.sides])
        return self.torus.sample_error(field) + 2 * float(self.cell.error().upper()) + moved


def _sources_of(fields: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(source for name in fields for source in SOURCES[name]))


def _rounding_of_places(places: Sequence[Any]) -> float:
    """Estimate what rounding a point to doubles does to a field, whose slope is below 1."""
    return 2.0**-51 * float(abs(np.array(places, dtype=float)).max())


def _pull_of_images(z: Array, aspect: float) -> Array:
    """Return the derivative of ln(θ1(πz)/z) on a rectangle, as a sum over the rows of images."""
    w, rows = math.pi * z, 1j * math.pi * aspect * np.arange(1, 2 + math.ceil(6 / aspect))
    is_small = abs(w) < 0.1
    safe = np.where(is_small, 1, w)
    series = -w * np.polyval([2 / 93555, 1 / 4725, 2 / 945, 1 / 45, 1 / 3], w * w)  # cot w − 1/w
    own_row = np.where(is_small, series, 1 / np.tan(safe) - 1 / safe)
    others = sum(1 / np.tan(w - row) + 1 / np.tan(w + row) for row in rows)
    return np.asarray(math.pi * (own_row + others))
