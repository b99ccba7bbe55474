"""Holding the three routes to the metric against each other."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from flint import acb_mat

from refimpl import theta
from refimpl.display import caption_of, html_table
from refimpl.errors import InputError
from refimpl.limits import whole_number
from refimpl.precision import to_fraction, working_precision
from refimpl.problem import Problem, Real, RealLike, require_problem
from refimpl.problem.decimal_forms import error_text, round_up
from refimpl.problem.frames import data_frame
from refimpl.progress import meter

MAX_DIGITS = 400
MAX_FLUX = 8


@dataclass(frozen=True)
class MetricAgreement:
    """The `max_difference` between two routes' entries: at one `order`, or at ε if that is None."""

    compared: str
    order: int | None
    max_difference: Decimal
    passed: bool


@dataclass(frozen=True, repr=False)
class MetricCrossCheck:
    """How the routes to the metric agree. It is true if it `passed`.

    Attributes
    ----------
    samols : MetricAgreement
        The proved L² form against Samols' formula, at ε.
    summed : MetricAgreement
        The L² form against the series from the A_k, summed at ε.
    orders : tuple of MetricAgreement
        Each order of the proved series against that from the A_k.
    problem, epsilon, digits
        What was asked.
    """

    problem: Problem
    epsilon: Real
    digits: int
    samols: MetricAgreement
    summed: MetricAgreement
    orders: tuple[MetricAgreement, ...]

    def _agreements(self) -> tuple[MetricAgreement, ...]:
        return self.samols, self.summed, *self.orders

    @property
    def passed(self) -> bool:
        """Whether every difference is at most 10^-digits."""
        return all(agreement.passed for agreement in self._agreements())

    def summary(self) -> str:
        """Return the outcome in one sentence."""
        scope = f"the three routes to the metric at ε = {self.epsilon}"
        if self.passed:
            return f"passed: {scope} agree to {self.digits} decimals"
        only_the_sum = self.samols.passed and all(order.passed for order in self.orders)
        advice = ". Only the sum of the series misses: raise the order, or lower ε" * only_the_sum
        return f"FAILED: {scope} do not agree to {self.digits} decimals{advice}"

    def rows(self) -> list[list[Any]]:
        """Return a table with a header, and a row for each comparison."""
        return [["compared", "order", "max_difference", "verdict"]] + [
            [
                row.compared,
                "" if row.order is None else row.order,
                error_text(row.max_difference),
                "ok" if row.passed else "TOO FEW DIGITS",
            ]
            for row in self._agreements()
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return the report as JSON data."""

        def data(row: MetricAgreement) -> dict[str, Any]:
            return vars(row) | {"max_difference": error_text(row.max_difference)}

        return {
            "passed": self.passed,
            "problem": self.problem.to_dict(),
            "epsilon": str(self.epsilon),
            "digits": self.digits,
            "samols": data(self.samols),
            "summed": data(self.summed),
            "orders": list(map(data, self.orders)),
        }

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each comparison.

        Parameters
        ----------
        exact : bool
            Keep each difference as a decimal. By default it becomes a double.

        Returns
        -------
        pandas.DataFrame
        """
        return data_frame(self._agreements(), exact=exact)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<MetricCrossCheck {self.summary()}>"

    def _repr_html_(self) -> str:
        return html_table(caption_of(self), self.rows(), header=True)


def crosscheck_metric(
    problem: Problem,
    epsilon: RealLike | None,
    order: int,
    digits: int = 16,
    *,
    area: RealLike | None = None,
    progress: bool = False,
) -> MetricCrossCheck:
    """Compare the metric's L² form, Samols' formula, and the series that the A_k give.

    Parameters
    ----------
    problem : Problem
        At most 8 zeros, all simple. Offsets stand for the zeros that they are at this ε.
    epsilon, area : number
        The size of the torus. The summed series needs ε^(order + 1) below about 10^-digits.
    order : int
        Compare the series up to this order.
    digits : int
        Demand that every difference is at most 10^-digits. At most 400.
    progress : bool
        Show progress bars on standard error.

    Returns
    -------
    MetricCrossCheck

    Raises
    ------
    InputError
        If two zeros coincide, where Samols' formula fails.

    Examples
    --------
    >>> pair = Problem(zeros=[(0.35, 0.5), (0.65, 0.6)])
    >>> crosscheck_metric(pair, 0.01, order=2, digits=5).passed
    True
    """
    from refimpl.moduli import Hermitian, metric
    from refimpl.moduli.measurement import MAX_METRIC_ORDER
    from refimpl.witnesses import metric_routes as routes

    require_problem(problem)
    exact = problem.epsilon(epsilon, area=area)
    digits, order = (
        whole_number("digits", digits, 1, MAX_DIGITS),
        whole_number("order", order, 1, MAX_METRIC_ORDER),
    )
    whole_number("the flux of this cross-check", problem.flux, 1, MAX_FLUX)
    placed = problem.at(exact)
    if placed.zeros is None:
        zeros = [(u.re, v.re) for u, v in theta.zeros(placed, digits + 2 * routes.CLOSEST)]
        placed = Problem(aspect=placed.aspect, angle=placed.angle, zeros=zeros)

    def agreement(name: str, k: int | None, ours: Hermitian, theirs: acb_mat) -> MetricAgreement:
        worst = max(abs(x.ball().mid() - theirs[a, b].mid()).mid() for a, b, x in ours.items())
        difference = round_up(to_fraction(worst))
        return MetricAgreement(name, k, difference, difference <= Decimal(f"1e-{digits}"))

    with working_precision(routes.bits_for_routes(digits)):
        if routes.least_gap(placed) < 10.0**-routes.CLOSEST:
            raise InputError(
                "Samols' formula needs simple zeros, and two of these coincide or nearly do: move "
                f"them at least 1e-{routes.CLOSEST} apart"
            )
        series, g = (
            metric(placed, order=order, digits=digits + 2).g,
            metric(placed, exact, digits + 2).g,
        )
        with meter(progress, 2, "Witnesses") as advance:
            slopes = routes.samols(placed, exact, digits + 1, advance)
            terms = routes.from_normalisation(placed, order, digits + 1, advance)
        total = sum((term * exact.ball() ** k for k, term in enumerate(terms[1:], 1)), terms[0])
        return MetricCrossCheck(
            problem,
            exact,
            digits,
            agreement("L² form vs Samols", None, g, slopes),
            agreement("L² form vs summed A_k", None, g, total),
            tuple(agreement("series vs A_k", k, series[k], terms[k]) for k in range(order + 1)),
        )
