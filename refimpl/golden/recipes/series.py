"""Tables of the coefficients A_k and h^(k)_n."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from refimpl import fourier, landau
from refimpl.golden.plaintext import Header
from refimpl.golden.recipes.recipe import Computed, Key, Printed, Recipe, gaps, parts, torus_header
from refimpl.golden.second.series import coefficients, grid_for
from refimpl.problem import Mode, Problem, Series, Value

_LANDAU_MODES = 2
_SAMPLE_ORDER = 3
_SAMPLE_DIGITS = 10


@dataclass(frozen=True)
class SeriesRecipe(Recipe):
    """The series of `problem` to `order`, for |n1|, |n2| ≤ `modes`.

    A plain second recurrence confirms every digit. It checks the code but shares the formula, so
    other witnesses test that: `landau_runs` lists each (order, decimals) at which the Landau method
    is run. Its cost rises steeply with both, and with a lack of symmetry.
    """

    problem: Problem
    order: int
    modes: int
    landau_runs: tuple[tuple[int, int], ...]
    remark: str = ""

    kind = "series"
    key_columns = ("order", "n1", "n2")
    value_columns = ("re", "im")
    guard = 8

    def describe(self) -> Header:
        covers = f"A_k and h^(k)_n for k <= {self.order} and |n1|, |n2| <= {self.modes}"
        return [
            ("covers", covers),
            *([("remark", self.remark)] if self.remark else []),
            *torus_header(self.problem),
            (
                "layout",
                "N2 = sum A_k epsilon^k; h = sum h^(k)_n epsilon^k e^(2 pi i (n1 u + n2 v))",
            ),
            ("layout", "the row with n1 = n2 = 0 holds A_k, since that mode of h is zero"),
            ("layout", "only n1 > 0, or n1 = 0 and n2 >= 0, is listed: h_-n is the conjugate"),
        ]

    def row_keys(self) -> list[Key]:
        return [(k, *n) for k in range(1, self.order + 1) for n in _half_window(self.modes)]

    def compute(self, digits: int, progress: bool) -> Computed:
        problem, order = self.problem, self.order
        return _rows(fourier.expand(problem, order, digits, modes=self.modes, progress=progress))

    def samples(self) -> Iterator[tuple[Computed, str]]:
        low = fourier.expand(
            self.problem, min(_SAMPLE_ORDER, self.order), self.digits + 2, modes=self.modes
        )
        yield _rows(low), f"orders 1 to {low.order} to every decimal"
        rough = fourier.expand(self.problem, self.order, _SAMPLE_DIGITS, modes=min(self.modes, 2))
        yield (
            _rows(rough),
            f"the modes up to {rough.modes} of all orders to {rough.digits} decimals",
        )

    def confirm(self, printed: Printed, progress: bool) -> Iterator[str]:
        yield self.by_plain_recurrence(printed, progress)
        yield from self._by_closed_forms(printed)
        yield self._by_landau(printed, 1, self.digits, self.modes, progress)
        for order, digits in self.landau_runs:
            yield self._by_landau(printed, order, digits, min(self.modes, _LANDAU_MODES), progress)
        yield self._by_newton(printed, progress)

    def by_plain_recurrence(self, printed: Printed, progress: bool = False) -> str:
        """Confirm every digit of every row, by a method that shares no code with `compute`."""
        problem, order, digits = self.problem, self.order, self.digits + self.guard
        shape = grid_for(problem, order, digits, self.modes)
        other = coefficients(problem, order, digits, _half_window(self.modes), shape, progress)
        self.require_same_digits("the plain recurrence", printed, other.items())
        return (
            f"a separate program (theta products and big-integer transforms on {shape[0]} x "
            f"{shape[1]}) agrees to all {self.digits} decimals, for every coefficient of orders "
            f"1 to {order}: each rounds to the very digits printed"
        )

    def _by_closed_forms(self, printed: Printed) -> Iterator[str]:
        from refimpl import exact

        digits = self.digits + 2
        try:
            values = {(2, 0, 0): exact.second_order_norm(self.problem).value(digits)}
        except exact.NoClosedForm:
            return
        for n1, n2 in _half_window(self.modes)[1:]:
            values[1, n1, n2] = exact.first_order_value(self.problem, n1, n2, digits)
        found = [gap for key, z in values.items() for gap in gaps(printed[key], _centres(z))]
        agrees = self.agreement("SymPy", found, self.digits)
        yield f"SymPy's closed form {agrees}, for A_2 and every mode of order 1"

    def _by_landau(
        self, printed: Printed, order: int, digits: int, modes: int, progress: bool
    ) -> str:
        other = landau.expand(self.problem, order, digits + 1, modes=modes, progress=progress)
        found = [
            gap
            for key, row in _rows(other).items()
            for gap in gaps(printed[key], (centre for centre, _ in row))
        ]
        agrees = self.agreement("the Landau method", found, digits)
        orders = "order 1" if order == 1 else f"orders 1 to {order}"
        return f"the Landau method {agrees}, for {orders} and |n1|, |n2| <= {modes}"

    def _by_newton(self, printed: Printed, progress: bool) -> str:
        """Sum the table at an ε so small that the orders beyond it do not show."""
        from refimpl.fields.solver import solve

        power = -(-self.digits // self.order)
        epsilon = Fraction(1, 10**power)
        solution, found = solve(self.problem, epsilon, self.digits + 2, progress=progress), []
        for mode in _half_window(self.modes):
            value = solution.N2 if mode == (0, 0) else solution.mode("h", *mode)
            for part, centre in enumerate(_centres(value)):
                orders = range(1, self.order + 1)
                total = sum(Fraction(printed[(k, *mode)][part]) * epsilon**k for k in orders)
                found.append(total - centre)
        agrees = self.agreement("Newton's method", found, self.digits - 5)
        return (
            f"Newton's method at epsilon = 1e-{power} {agrees}, for the sum over k of every mode; "
            f"this tests order k to {power if power > 1 else ''}k decimals fewer"
        )


def _half_window(modes: int) -> list[Mode]:
    window = range(-modes, modes + 1)
    return [(n1, n2) for n1 in window for n2 in window if (n1, n2) >= (0, 0)]


def _centres(value: Value) -> list[Fraction]:
    return [Fraction(centre) for centre, _ in parts(value)]


def _rows(result: Series) -> Computed:
    return {
        (k, *mode): parts(result.A(k) if mode == (0, 0) else result.h(k, *mode))
        for k in range(1, result.order + 1)
        for mode in _half_window(result.modes)
    }
