"""Tables of slow motion: the metric on a torus, and two vortices in the plane."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING

from refimpl.golden.plaintext import Header
from refimpl.golden.recipes.recipe import (
    Computed,
    Key,
    Printed,
    Recipe,
    gaps,
    parts,
    real,
    torus_header,
)
from refimpl.problem import Problem, Value

if TYPE_CHECKING:
    from refimpl.golden.second.pair import SamolsPair
    from refimpl.moduli import Scattering

_METRIC_SAMPLE_DIGITS = 6
_PAIR_SAMPLE_DIGITS = 4
#: None has a value so near a tie that double precision cannot round it.
_LENGTHS = tuple(Decimal(quarters) / 4 for quarters in (*range(1, 11), 12, 14, 16, 18, 20, 24))


@dataclass(frozen=True)
class MetricRecipe(Recipe):
    """The metric of `problem` at `epsilon`."""

    problem: Problem
    epsilon: str

    kind = "metric"
    key_columns = ("row", "column")
    value_columns = ("re", "im", "potential")
    guard = 4

    def describe(self) -> Header:
        return [
            ("covers", f"the metric g = re + i im, and the potential, at epsilon = {self.epsilon}"),
            ("epsilon", self.epsilon),
            *torus_header(self.problem),
            ("conventions", "kinetic energy = sum of g[row, column] p'[row] conj(p'[column]) / 2"),
            ("conventions", "p = x + iy of a simple zero; p_k = sum (Z_r - Z)^k at a multiple one"),
            ("layout", "rows follow the zeros, from 0; potential = integral of B^2/2 is constant"),
        ]

    def row_keys(self) -> list[Key]:
        return list(product(range(self.problem.flux), repeat=2))

    def compute(self, digits: int, progress: bool) -> Computed:
        from refimpl.moduli import metric

        result = metric(self.problem, self.epsilon, digits, progress=progress)
        return {(a, b): [*parts(g), real(result.potential)] for a, b, g in result.g.items()}

    def samples(self) -> Iterator[tuple[Computed, str]]:
        digits = min(_METRIC_SAMPLE_DIGITS, self.digits)
        yield self.compute(digits, False), f"every value to {digits} decimals"

    def confirm(self, printed: Printed, progress: bool) -> Iterator[str]:
        from refimpl.golden.second.metric import collocated_metric

        entries, potential = collocated_metric(self.problem, self.epsilon, self.digits, progress)
        found = [gap for key, g in entries.items() for gap in gaps(printed[key], [*g, potential])]
        agrees = self.agreement("Samols' formula", found, self.digits)
        yield f"Samols' formula on a separate solver (collocation) {agrees}, for every value"


@dataclass(frozen=True)
class PairMetricRecipe(Recipe):
    """F² of two vortices in the plane."""

    kind = "scattering"
    key_columns = ("sigma",)
    value_columns = ("F2",)
    proved = False
    guard = 2

    def describe(self) -> Header:
        return [
            ("covers", "the metric of two vortices at +sigma and -sigma in the plane"),
            (
                "conventions",
                "ds^2 = 2 pi F2 |d sigma|^2; the Laplacian of ln|phi|^2 is |phi|^2 - 1",
            ),
        ]

    def row_keys(self) -> list[Key]:
        return [(length,) for length in _LENGTHS]

    def compute(self, digits: int, progress: bool) -> Computed:
        from refimpl.moduli.scattering import MAX_SCATTERING_DIGITS, scatter

        result = scatter(0, min(digits, MAX_SCATTERING_DIGITS), progress=progress)
        return {(length,): [real(self._first(result, length))] for length in _LENGTHS}

    def samples(self) -> Iterator[tuple[Computed, str]]:
        digits = min(_PAIR_SAMPLE_DIGITS, self.digits)
        yield self.compute(digits, False), f"every value to {digits} decimals"

    def confirm(self, printed: Printed, progress: bool) -> Iterator[str]:
        from refimpl.golden.second.pair import SamolsPair

        pair = SamolsPair()
        others = {length: Fraction(self._second(pair, float(length))) for length in _LENGTHS}
        found = [gap for length, x in others.items() for gap in gaps(printed[length,], [x])]
        agrees = self.agreement("Samols' formula", found, self.digits)
        yield f"Samols' formula on a separate solver (in a box) {agrees}, for every value"

    def _first(self, result: Scattering, length: Decimal) -> Value:
        return result.F2(length)

    def _second(self, pair: SamolsPair, length: float) -> float:
        return float(pair.squared(length))


@dataclass(frozen=True)
class DeflectionRecipe(PairMetricRecipe):
    """The deflection of two vortices in the plane."""

    key_columns = ("impact",)
    value_columns = ("angle",)

    def describe(self) -> Header:
        return [
            ("covers", "the deflection of two slow vortices in the plane, in radians"),
            (
                "conventions",
                "impact = each one's distance from the axis through the centre of mass",
            ),
            ("conventions", "the Laplacian of ln|phi|^2 is |phi|^2 - 1"),
        ]

    def _first(self, result: Scattering, length: Decimal) -> Value:
        return result.deflections([length])[0].angle

    def _second(self, pair: SamolsPair, length: float) -> float:
        return pair.deflection(length)
