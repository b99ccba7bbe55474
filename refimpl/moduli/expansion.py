"""The metric's series in ε: docs/proofs/metric.md, section 6.

With P = |χ|², E = exp(w) = 𝒩² exp(−2h)/ε and T_a = χ_a χ̄, the paper's equation and its response are

    (1 − ε) ξ w = −ε P E,        (1 − ε) ξ X_a = −ε (P U_a − T_a E),        U_a = E X_a,

mode by mode. Each gives one order from the order before, and the mean of its right side fixes the
constant term. The relative metric is ε · Area · mean(E χ_a χ̄_b − U_a T̄_b). Every quantity is a
`Function`, so it carries its own proved error.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from flint import acb, acb_mat, acb_series, arb

from refimpl.errors import AccuracyError
from refimpl.fourier.plan import Growth, Plan
from refimpl.limits import require_memory
from refimpl.moduli.products import Products, complex_form
from refimpl.moduli.tangents import Tangents, along_coefficients, along_zeros
from refimpl.precision import bits_for, current_bits, working_precision
from refimpl.progress import Advance, meter, unreported
from refimpl.spectral import Format, Function, Grid, History, Lattice, Sketch
from refimpl.spectral.aliasing import product_errors

_ATTEMPTS = 6
_PILOT_ORDER = 10
_PILOT_BITS = 160


class _Cauchy:
    """The product of a `known` series with one whose terms arrive in turn.

    `known` may still grow. If `is_constant`, it has one term for good. A run that is not `proved`
    leaves out the aliasing.
    """

    def __init__(self, known: list[Function], count: int, is_constant: bool, proved: bool) -> None:
        self._known, self._proved, grid = known, proved, known[0].grid
        self._sketches: list[Sketch] = []
        self._histories = (
            None if is_constant else (History(grid, count), History(grid, count, newest_first=True))
        )

    def __call__(self, term: Function) -> Function:
        """Take the next term, and return the product's term of the same order."""
        self._newest, grid, order = term, term.grid, len(self._sketches)
        self._sketches.append(_sketch(term))
        if self._histories is None:
            values = self._known[0].values * term.values
        else:
            self._histories[0].append(self._known[order].values)
            self._histories[1].append(term.values)
            values = self._histories[0].convolve(self._histories[1])
        error = max(grid.sizes) * grid.ulp() + grid.transform_error()
        for first, second in zip(map(_sketch, self._known), self._sketches[::-1], strict=False):
            if self._proved:
                error += product_errors([first], [second], 1)[0]
            else:
                error += first.slack * second.norm + first.norm * second.slack
        return Function(values.modes(), error.upper(), False)

    def amend(self, constant: arb) -> None:
        """Add a constant to the newest term. Its values and its mean get the same rounding."""
        self._sketches[-1] = _sketch(self._newest + constant)
        if self._histories is not None:
            self._histories[1].replace_newest(self._newest.values + constant)


def _sketch(function: Function) -> Sketch:
    return function.sketch.loosened(function.error)


class _Recurrence:
    """The first `count` orders of E, from those of P = |χ|², and the response to any source."""

    def __init__(self, chi2: list[Function], count: int, advance: Advance, proved: bool) -> None:
        self.chi2, self.count, self._advance, self._proved = chi2, count, advance, proved
        zero = chi2[0].midpoint() * 0
        self.weight, w = [zero + 1], zero
        growth, densities = self._times(self.weight, is_constant=False), self._times(chi2)
        density = densities(self.weight[0])
        for k in range(1, count):
            w -= 2 * density.over_two_xi()
            term = growth(k * w) / k  # k E_k = Σ j w_j E_(k−j)
            density = densities(term)
            constant = -density.mean()
            growth.amend(k * constant)
            densities.amend(constant)
            self.weight.append(term + constant)
            density += chi2[0] * constant
            advance(k)

    def _times(self, known: list[Function], *, is_constant: bool | None = None) -> _Cauchy:
        is_constant = len(known) == 1 if is_constant is None else is_constant
        return _Cauchy(known, self.count, is_constant, self._proved)

    def response(self, source: list[Function]) -> Iterator[Function]:
        """Yield the orders of U = E X, for one real source T."""
        weighted, screened, driven = map(self._times, (self.weight, self.chi2, source))
        x = source[0].midpoint() * 0
        for k in range(self.count):
            u = weighted(x)
            excess = screened(u) - driven(self.weight[k])
            constant = -excess.mean()
            weighted.amend(constant)
            screened.amend(constant)
            yield u + constant
            x -= 2 * (excess + self.chi2[0] * constant).over_two_xi()
            self._advance(k)


def _means(first: Sequence[Function], second: Sequence[Function]) -> list[arb]:
    """Return the orders of the mean of a product, as many as `second` has."""
    return [
        sum((f.inner(g) for f, g in zip(first, second[k::-1], strict=False)), arb(0))
        for k in range(len(second))
    ]


def _forms(recurrence: _Recurrence, products: Products, tangents: Tangents) -> list[acb_mat]:
    """Return the orders of mean(E χ_a χ̄_b − U_a T̄_b)."""
    vectors = len(tangents.vectors)
    forms = [acb_mat(vectors, vectors) for _ in range(recurrence.count)]
    sources: list[list[Function]] = []
    for a, vector in enumerate(tangents.vectors):
        source, *pairs = products(vector, [tangents.state, *tangents.vectors[: a + 1]])
        sources += source
        for b, pair in enumerate(pairs):
            for form, *parts in zip(
                forms, *(_means(p, recurrence.weight) for p in pair), strict=True
            ):
                form[b, a], form[a, b] = acb(*parts).conjugate(), acb(*parts)
    responses = (list(recurrence.response(source)) for source in sources)
    pairings = [[_means(source, response) for source in sources] for response in responses]
    return [
        form - complex_form([[orders[k] for orders in row] for row in pairings])
        for k, form in enumerate(forms)
    ]


def _metric_orders(tangents: Tangents, forms: Sequence[acb_mat]) -> list[acb_mat]:
    """Multiply by ε · Area and by the change of each row's length, and add the translation."""
    flux, powers = len(tangents.powers), tangents.powers
    on_rows = [tangents.on_rows(form) for form in forms]
    orders = [acb_mat(flux, flux) for _ in range(len(forms) + 1)]
    with working_precision(current_bits(), terms=len(orders)):
        half_log = acb_series([1, -1]).log() / 2
        for a, b in ((a, b) for a in range(flux) for b in range(flux)):
            series = acb_series([0, *(form[a, b] for form in on_rows)]) * (4 * arb.pi() * flux)
            series *= (half_log * (powers[a] + powers[b] - 2)).exp()
            for k, matrix in enumerate(orders):
                matrix[a, b] = series[k]
    return [orders[0] + tangents.translation(), *orders[1:]]


def _tangents(lattice: Lattice, count: int) -> list[Tangents]:
    problem = lattice.problem
    zeros = along_zeros(lattice, max(count, 1) if problem.offsets else 1)
    return [zeros, along_coefficients(problem)] if problem.coefficients else [zeros]


def _pilot(lattice: Lattice, order: int) -> Growth:
    """Measure on a coarse grid how fast the terms grow, and how fast they amplify an error."""
    count = min(order, _PILOT_ORDER)
    box, room = Plan.make(lattice, count, 1, 0, Growth(0, 0, 0)).box, 40
    while True:
        grid = Grid(lattice, box, Format.choose(room, _PILOT_BITS + 2 * room, max(count, *box) + 1))
        _require_memory(grid.lattice, box, grid.numbers, count)
        with grid.precision():
            tangents, seed = _tangents(lattice, count)[0], arb(2) ** -(100 + room)
            products = Products(grid, tangents.shift)
            chi2, source = (
                [f.midpoint().widened(seed) for f in products(left, [tangents.state])[0].real]
                for left in (tangents.state, tangents.vectors[-1])
            )
            try:
                recurrence = _Recurrence(chi2, count, unreported, proved=False)
                terms = list(zip(recurrence.weight, recurrence.response(source), strict=True))
            except OverflowError:
                room *= 2
                continue
            sizes = [float((1 + e.sketch.norm + u.sketch.norm).log_base(10)) for e, u in terms]
            errors = [float((u.error / seed).log_base(10)) for _, u in terms]
        half = count // 2
        size_rate, error_rate = (
            (logs[-1] - logs[half - 1]) / (count - half) if half else 0 for logs in (sizes, errors)
        )
        start = max(sizes[0], errors[-1] - error_rate * count)
        return Growth(start, max(size_rate, 0), error_rate)


def _require_memory(lattice: Lattice, box: tuple[int, int], numbers: Format, count: int) -> None:
    flux, points = lattice.problem.flux, (2 * box[0] + 1) * (2 * box[1] + 1)
    arrays = count * (8 + 4 * flux if lattice.problem.offsets else 4) + 3 * flux + 20
    what = f"order {count} of the metric for flux {flux}"
    require_memory(
        6e7 + 8 * numbers.length * points * arrays, what, "lower the order or the digits"
    )


def expand(
    lattice: Lattice, order: int, digits: int, progress: bool
) -> tuple[Tangents, list[list[acb_mat]], dict[str, object]]:
    """Enclose the orders 0 … `order` of the metric in the zeros, and in the c_s if they are given.

    Also return the zeros' tangents, and a record of the grid.
    """
    vectors = lattice.problem.flux - 1
    if not (order and vectors):  # only the translation is left
        with working_precision(bits_for(digits) + 64):
            bases, nothing = _tangents(lattice, 1), [acb_mat(vectors, vectors)] * order
            return bases[0], [_metric_orders(basis, nothing) for basis in bases], {}
    least = Plan.make(lattice, order, digits, 0, Growth.guess(lattice))
    _require_memory(lattice, least.box, least.numbers, order)
    growth, margin = _pilot(lattice, order), 1 + math.log10(4 * math.pi * (vectors + 1) * order)
    for _ in range(_ATTEMPTS):
        plan = Plan.make(lattice, order, digits, 0, growth, margin=margin)
        _require_memory(lattice, plan.box, plan.numbers, order)
        grid = Grid(lattice, plan.box, plan.numbers)
        try:
            with grid.precision():
                bases = _tangents(lattice, order)
                results = _run(grid, bases, order, progress)
                worst = max(x.rad() for orders in results for m in orders for x in m.entries())
                shortfall = float(worst.log_base(10)) + digits + 1
        except OverflowError:
            shortfall = 6 + margin
        if shortfall <= 0:
            return (
                bases[0],
                results,
                {"grid": list(grid.sizes), "working_bits": plan.numbers.fraction_bits},
            )
        margin += 2 + 1.3 * min(shortfall, digits + margin + order * growth.error_rate / 4)
    raise AccuracyError(
        f"{_ATTEMPTS} ever larger grids did not prove {digits} digits of the metric at order "
        f"{order}: lower the order or the digits"
    )


def _run(grid: Grid, bases: list[Tangents], order: int, progress: bool) -> list[list[acb_mat]]:
    state, vectors = bases[0].state, len(bases[0].vectors)
    products, runs = Products(grid, bases[0].shift), 1 + 2 * vectors * len(bases)
    with meter(progress, runs * order * (order + 19) / 2, "Metric series") as advance:
        chi2 = products(state, [state])[0].real
        recurrence = _Recurrence(chi2, order, lambda k: advance(k + 10), proved=True)
        return [_metric_orders(b, _forms(recurrence, products, b)) for b in bases]
