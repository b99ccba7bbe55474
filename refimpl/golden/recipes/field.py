"""Tables of the fields at one ε, on a dyadic grid."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from refimpl.golden.plaintext import Header
from refimpl.golden.recipes.recipe import Computed, Key, Printed, Recipe, gaps, real, torus_header
from refimpl.golden.second.torus import collocate
from refimpl.problem import Problem, Real
from refimpl.problem.decimal_forms import decimal_of

#: Points along each period. As a power of two, it makes every point exact in binary.
SIDE = 16

_SAMPLE_STRIDE = 37
_SAMPLE_DIGITS = 10


@dataclass(frozen=True)
class FieldRecipe(Recipe):
    """The solution of `problem` at `epsilon`."""

    problem: Problem
    epsilon: str

    kind = "field"
    key_columns = ("u", "v")
    value_columns = ("phi2", "B", "h", "N2")
    guard = 5

    def describe(self) -> Header:
        return [
            ("covers", f"phi2, B, h and N2 at epsilon = {self.epsilon}, on a {SIDE} x {SIDE} grid"),
            ("epsilon", self.epsilon),
            *torus_header(self.problem),
            ("layout", f"u = i/{SIDE} and v = j/{SIDE}, j running fastest; N2 is one constant"),
        ]

    def row_keys(self) -> list[Key]:
        steps = [Decimal(str(Real(j) / SIDE)) for j in range(SIDE)]
        return [(u, v) for u in steps for v in steps]

    def compute(self, digits: int, progress: bool) -> Computed:
        return self._at(self.row_keys(), digits, progress)

    def samples(self) -> Iterator[tuple[Computed, str]]:
        """Sample a small torus by `solve`, and a larger one by collocation, which is quicker."""
        if float(self.epsilon) < 0.5:
            keys = self.row_keys()[::_SAMPLE_STRIDE]
            yield self._at(keys, self.digits + 2, False), f"{len(keys)} points to every decimal"
            return
        digits = min(_SAMPLE_DIGITS, self.digits)
        _, values = collocate(self.problem, self.epsilon, digits, SIDE)
        radius, scale = decimal_of(1, digits), 10 ** (digits + 2)
        rows = ([(decimal_of(round(x * scale), digits + 2), radius) for x in row] for row in values)
        description = f"every point to {digits} decimals, by collocation"
        yield dict(zip(self.row_keys(), rows, strict=True)), description

    def _at(self, keys: list[Key], digits: int, progress: bool) -> Computed:
        from refimpl.fields.solver import solve

        solution = solve(self.problem, self.epsilon, digits, progress=progress)
        columns = [solution.values(name, keys) for name in self.value_columns[:3]]
        return {
            key: [*map(real, values), real(solution.N2)]
            for key, *values in zip(keys, *columns, strict=True)
        }

    def confirm(self, printed: Printed, progress: bool) -> Iterator[str]:
        (rows, columns), values = collocate(self.problem, self.epsilon, self.digits, SIDE, progress)
        pairs = zip(self.row_keys(), values, strict=True)
        found = [gap for key, row in pairs for gap in gaps(printed[key], row)]
        agrees = self.agreement("collocation", found, self.digits)
        yield f"a separate solver (collocation on {rows} x {columns}) {agrees}, for every value"
