"""Tables of the shape modes' frequencies: in the plane, and on a torus at several areas."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from refimpl.errors import AccuracyError
from refimpl.golden.plaintext import Header
from refimpl.golden.recipes.recipe import Computed, Key, Printed, Recipe, gaps, real, torus_header
from refimpl.problem import Problem

_SAMPLE_DIGITS = 12
_MEANING = (
    "conventions",
    "omega2 is an eigenvalue of -Laplacian + |phi|^2, the square of a shape mode's frequency",
)


@dataclass(frozen=True)
class PlaneVibrationsRecipe(Recipe):
    """Every bound state of the vortices of winding 1, 2, …. `states` has the k of each."""

    states: tuple[tuple[int, ...], ...]

    kind = "vibrations-plane"
    key_columns = ("flux", "index", "k")
    value_columns = ("omega2",)

    def describe(self) -> Header:
        return [
            ("covers", f"every bound state of the plane vortices of flux 1 to {len(self.states)}"),
            _MEANING,
            ("conventions", "B = (1 - |phi|^2)/2; the continuum starts at omega2 = 1"),
            ("layout", "ascending for each flux; a state with k > 0 stands for two modes"),
        ]

    def row_keys(self) -> list[Key]:
        return [
            (q, i, k) for q, numbers in enumerate(self.states, 1) for i, k in enumerate(numbers)
        ]

    def compute(self, digits: int, progress: bool) -> Computed:
        return self._rows(range(1, len(self.states) + 1), digits, progress)

    def samples(self) -> Iterator[tuple[Computed, str]]:
        yield self._rows([1], self.digits + 2, False), "flux 1 to every decimal"
        last, digits = len(self.states), min(_SAMPLE_DIGITS, self.digits)
        yield self._rows([last], digits, False), f"flux {last} to {digits} decimals"

    def _rows(self, fluxes: Iterable[int], digits: int, progress: bool) -> Computed:
        from refimpl.fluctuations import vibrations

        rows: Computed = {}
        for flux in fluxes:
            found = vibrations(Problem(flux), digits=digits, plane=True, progress=progress)
            self._require_states(flux, found.k or (), "the proof")
            pairs = zip(self.states[flux - 1], found.omega2, strict=True)
            rows |= {(flux, i, k): [real(value)] for i, (k, value) in enumerate(pairs)}
        return rows

    def confirm(self, printed: Printed, progress: bool) -> Iterator[str]:
        from refimpl.golden.second.vibrations import bound_states

        found: list[Fraction] = []
        for flux in range(1, len(self.states) + 1):
            states = bound_states(flux, self.digits)
            self._require_states(flux, [k for k, _ in states], "collocation")
            for index, (k, value) in enumerate(states):
                found += gaps(printed[flux, index, k], [value])
        agrees = self.agreement("collocation", found, self.digits)
        yield f"a separate solver (Chebyshev collocation) finds the same states, and {agrees}"

    def _require_states(self, flux: int, numbers: Iterable[int], method: str) -> None:
        if tuple(numbers) != self.states[flux - 1]:
            raise AccuracyError(
                f"for flux {flux}, {method} finds states with k = {tuple(numbers)}, where "
                f"{self.name} lists {self.states[flux - 1]}: please report this"
            )


@dataclass(frozen=True)
class VibrationsRecipe(Recipe):
    """The `count` lowest eigenvalues of `problem`, at each of the `epsilons`."""

    problem: Problem
    epsilons: tuple[str, ...]
    count: int

    kind = "vibrations"
    key_columns = ("epsilon", "index")
    value_columns = ("omega2",)

    def describe(self) -> Header:
        return [
            ("covers", f"the {self.count} lowest omega2 at epsilon = {', '.join(self.epsilons)}"),
            *torus_header(self.problem),
            _MEANING,
            ("layout", "ascending for each epsilon, and repeated by multiplicity; none is missed"),
        ]

    def row_keys(self) -> list[Key]:
        return [(Decimal(epsilon), i) for epsilon in self.epsilons for i in range(self.count)]

    def compute(self, digits: int, progress: bool) -> Computed:
        return self._rows(self.epsilons, digits, progress)

    def samples(self) -> Iterator[tuple[Computed, str]]:
        rows = self._rows(self.epsilons[:1], self.digits + 2, False)
        yield rows, f"epsilon = {self.epsilons[0]} to every decimal"

    def _rows(self, epsilons: Iterable[str], digits: int, progress: bool) -> Computed:
        from refimpl.fluctuations import vibrations

        rows: Computed = {}
        for epsilon in epsilons:
            found = vibrations(self.problem, epsilon, digits, count=self.count, progress=progress)
            rows |= {(Decimal(epsilon), i): [real(value)] for i, value in enumerate(found.omega2)}
        return rows

    def confirm(self, printed: Printed, progress: bool) -> Iterator[str]:
        from refimpl.golden.second.vibrations import lowest

        found: list[Fraction] = []
        for epsilon in self.epsilons:
            for index, value in enumerate(lowest(self.problem, epsilon, self.count, self.digits)):
                found += gaps(printed[Decimal(epsilon), index], [value])
        agrees = self.agreement("collocation", found, self.digits)
        yield f"a separate solver (collocation in real space, and LOBPCG) {agrees}, for every value"
