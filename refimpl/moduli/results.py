"""The results of `metric`: at one area or in the plane, and as a series in ε."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from refimpl.display import caption_of, html_table
from refimpl.files import PathLike
from refimpl.moduli.hermitian import Hermitian
from refimpl.moduli.tangents import Coordinate
from refimpl.problem import Bound, Problem, Real, Value
from refimpl.problem.frames import data_frame
from refimpl.problem.value import log_size
from refimpl.storage.delimited import is_csv, save_rows
from refimpl.storage.envelope import write_document

VERSION = 1
SCALARS = ("potential", "volume_element", "curvature")

#: A quantity's name, its order, row and column where it has them, and its value.
Entry = tuple[str, int | None, int | None, int | None, Value]


@dataclass(frozen=True, repr=False)
class _Result(ABC):
    """What both results have, and the ways in which they are written."""

    problem: Problem
    digits: int
    bound: Bound
    coordinates: tuple[Coordinate, ...]
    zeros: tuple[tuple[Value, Value], ...] | None
    details: Mapping[str, Any]

    _KIND: ClassVar[str]
    _COLUMNS: ClassVar[tuple[str, ...]]

    @abstractmethod
    def entries(self) -> Iterator[Entry]:
        """Yield every number as (quantity, order, row, column, value), with None for no index."""

    @abstractmethod
    def _body(self) -> dict[str, Any]:
        """Return the numbers as JSON data."""

    def to_dict(self) -> dict[str, Any]:
        """Return the result as JSON data, which `bogomolny metric --format json` prints."""
        found = [{"u": u.to_dict(), "v": v.to_dict()} for u, v in self.zeros or ()]
        return {
            "problem": self.problem.to_dict(),
            "bound": self.bound,
            "digits": self.digits,
            "details": dict(self.details),
            "coordinates": [asdict(coordinate) for coordinate in self.coordinates],
            **({"zeros": found} if found else {}),
            **self._body(),
        }

    def _records(self) -> Iterator[tuple[dict[str, Any], Value]]:
        for *labels, value in self.entries():
            named = zip(("quantity", "order", "row", "column"), labels, strict=True)
            yield {name: label for name, label in named if name in self._COLUMNS}, value

    def rows(self) -> Iterator[list[Any]]:
        """Yield a header, then a row of text for each number."""
        yield [*self._COLUMNS, "re", "im", "error", "bound"]
        for labels, value in self._records():
            parts = value.to_dict()
            real, imag = parts.get("re") or parts["value"], parts.get("im", "0")
            yield [*labels.values(), real, imag, parts["error"], value.bound]

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each number.

        Parameters
        ----------
        exact : bool
            Keep each number as it is. By default it becomes a double, beside its error.

        Returns
        -------
        pandas.DataFrame
        """
        return data_frame((labels | {"value": x} for labels, x in self._records()), exact=exact)

    def save(self, path: PathLike) -> None:
        """Store the result.

        Parameters
        ----------
        path : path
            A name ending in .csv gets the `rows`. Any other gets JSON, which `refimpl.load` reads
            and `refimpl.verify` recomputes.
        """
        if is_csv(path):
            save_rows(path, self.rows())
        else:
            write_document(path, self._KIND, VERSION, self.to_dict())

    def lines(self) -> list[tuple[str, Value]]:
        """Return the numbers with labels for a reader. A matrix shows its upper triangle."""
        lines = []
        for name, order, a, b, value in self.entries():
            if a is None or b is None:
                lines.append((name.replace("_", " "), value))
            elif a <= b:
                row, column = (self.coordinates[i] if name == "metric" else f"c{i}" for i in (a, b))
                power = "" if order is None else f"^({order})"
                lines.append((f"g{power}[{row}, {column}]", value))
        return lines

    def _repr_html_(self) -> str:
        return html_table(caption_of(self), self.lines())


@dataclass(frozen=True, repr=False)
class Metric(_Result):
    """The metric ds² = Σ g_ab dp_a dp̄_b of slow vortices, whose kinetic energy is ½ ds²/dt².

    Every `Value` is within 10^-digits of the truth.

    Attributes
    ----------
    g : Hermitian
        The metric. For a simple zero p is its physical position x + iy. At a zero of multiplicity
        m it is the power sums p_1 … p_m.
    coordinates : tuple of Coordinate
        What each row stands for.
    potential : Value
        V = ½ ∫ B². Just off the critical coupling, the energy is πq + (λ − 1) V.
    volume_element : Value
        det g, which multiplies the product of the d²p_a.
    curvature : Value or None
        For two vortices, the Gaussian curvature of the surface of their relative positions.
    g_coefficients : Hermitian or None
        For a problem given by its c_s, the metric in those, at the scale given. Rescaling them
        moves no zero, so it has one null direction.
    zeros : tuple of pairs of Value, or None
        For such a problem, the (u, v) of the zeros that `coordinates` counts.
    epsilon : Real or None
        None stands for the plane.
    bound : str
        "proved", or "estimated" in the plane and at a multiple zero that is given by the c_s.
    problem, digits, details
        What was asked, and how it was computed.
    """

    epsilon: Real | None
    g: Hermitian
    g_coefficients: Hermitian | None
    potential: Value
    volume_element: Value
    curvature: Value | None

    _KIND = "metric"
    _COLUMNS = ("quantity", "row", "column")

    def _matrices(self) -> dict[str, Hermitian]:
        matrices = {"metric": self.g, "coefficient_metric": self.g_coefficients}
        return {name: matrix for name, matrix in matrices.items() if matrix is not None}

    def scalars(self) -> dict[str, Value]:
        """Return the potential, the volume element and any curvature, by name."""
        return {name: value for name in SCALARS if (value := getattr(self, name)) is not None}

    def entries(self) -> Iterator[Entry]:
        """Yield every number as (quantity, None, row, column, value), with None for no index."""
        for name, matrix in self._matrices().items():
            yield from ((name, None, *item) for item in matrix.items())
        yield from ((name, None, None, None, value) for name, value in self.scalars().items())

    def _body(self) -> dict[str, Any]:
        return {
            "epsilon": None if self.epsilon is None else str(self.epsilon),
            **{name: matrix.records() for name, matrix in self._matrices().items()},
            **{name: value.to_dict() for name, value in self.scalars().items()},
        }

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the moduli of the entries of g.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure.
        **style
            Matplotlib's keywords for the image, such as `cmap`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from refimpl.drawing.motion import draw_metric

        names = list(map(str, self.coordinates))
        return draw_metric(
            self.g.array(), names, f"Metric {self._place()}", self._case(), ax, **style
        )

    def _place(self) -> str:
        return "in the plane" if self.epsilon is None else f"at ε = {self.epsilon}"

    def _case(self) -> str:
        if self.epsilon is not None:
            return str(self.problem)
        offsets = " ".join(f"({x}, {y})" for x, y in self.problem.offsets or ())
        return f"flux {self.problem.flux}, zeros at {offsets or 'the origin'}"

    def __repr__(self) -> str:
        return f"<Metric {self._place()}, {self.digits} {self.bound} decimals; {self._case()}>"


@dataclass(frozen=True, repr=False)
class MetricSeries(_Result):
    """The metric as a series, g = Σ g[k] ε^k. Every `Value` is within 10^-digits of the truth.

    Zeros stay at fixed (u, v) as ε varies, and offsets at a fixed physical distance.

    Attributes
    ----------
    g : tuple of Hermitian
        The coefficients, from order 0.
    g_coefficients : tuple of Hermitian, or None
        For a problem given by its c_s, those of the metric in the c_s.
    coordinates, zeros, bound, problem, digits, details
        As for `Metric`.
    """

    g: tuple[Hermitian, ...]
    g_coefficients: tuple[Hermitian, ...] | None

    _KIND = "metric-series"
    _COLUMNS = ("quantity", "order", "row", "column")

    @property
    def order(self) -> int:
        """The highest order."""
        return len(self.g) - 1

    def entries(self) -> Iterator[Entry]:
        """Yield every number as (quantity, order, row, column, value)."""
        for name, orders in (("metric", self.g), ("coefficient_metric", self.g_coefficients)):
            for order, matrix in enumerate(orders or ()):
                yield from ((name, order, *item) for item in matrix.items())

    def _body(self) -> dict[str, Any]:
        body: dict[str, Any] = {"order": self.order}
        for name, orders in (("orders", self.g), ("coefficient_orders", self.g_coefficients)):
            if orders is not None:
                body[name] = [x for k, matrix in enumerate(orders) for x in matrix.records(order=k)]
        return body

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the largest coefficient of each order, leaving out what is lost in its error.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure.
        **style
            Matplotlib's keywords for the curve, such as `color`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from refimpl.drawing.motion import draw_metric_orders

        sizes = ([log_size(value) for *_, value in matrix.items()] for matrix in self.g)
        logs = [max((x for x in row if not math.isnan(x)), default=math.nan) for row in sizes]
        return draw_metric_orders(logs, self.problem, ax, **style)

    def __repr__(self) -> str:
        digits = f"{self.digits} {self.bound} decimals"
        return f"<MetricSeries to order {self.order}, {digits}; {self.problem}>"
