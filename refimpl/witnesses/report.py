"""The outcome of a cross-check."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from refimpl.display import caption_of, html_table
from refimpl.problem import Series
from refimpl.problem.decimal_forms import error_text
from refimpl.problem.frames import data_frame


@dataclass(frozen=True)
class Agreement:
    """How closely two routes agree at one order.

    `max_difference` is rounded up, `worst` names the coefficient that has it, and `digits` counts
    the decimals that agree. `within_errors` says whether every difference is covered by the errors
    that the routes state. `passed` needs both that and the digits asked.
    """

    order: int
    max_difference: Decimal
    digits: int
    worst: str
    within_errors: bool
    passed: bool

    @property
    def verdict(self) -> str:
        """The outcome in a few words."""
        if self.passed:
            return "ok"
        return "TOO FEW DIGITS" if self.within_errors else "OUTSIDE THE STATED ERRORS"

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as JSON data."""
        return vars(self) | {"max_difference": error_text(self.max_difference)}


@dataclass(frozen=True, repr=False)
class CrossCheck:
    """The `fourier` and `landau` series, and how they agree in each of the `orders`.

    `exact` holds the first order of both against SymPy's closed form. If there is none, it is None
    and `exact_note` says why. The result is true if it `passed`.
    """

    digits: int
    orders: tuple[Agreement, ...]
    exact: Agreement | None
    exact_note: str
    fourier: Series
    landau: Series

    @property
    def passed(self) -> bool:
        """Whether every comparison passed."""
        return all(agreement.passed for _, agreement in self._labelled())

    @property
    def max_difference(self) -> Decimal:
        """The largest difference in any comparison."""
        return max(agreement.max_difference for _, agreement in self._labelled())

    @property
    def agreed_digits(self) -> int:
        """The decimals that agree in every comparison."""
        return min(agreement.digits for _, agreement in self._labelled())

    def summary(self) -> str:
        """Return the outcome in one sentence."""
        scope = f"A_k and the modes |n1|, |n2| ≤ {self.landau.modes} to order {len(self.orders)}"
        if self.passed:
            return f"passed: {scope} agree to {self.agreed_digits} decimals"
        failed = [agreement for _, agreement in self._labelled() if not agreement.passed]
        first = min(failed, key=lambda agreement: agreement.order)
        return (
            f"FAILED from order {first.order}: {scope} agree to {self.agreed_digits} decimals of "
            f"the {self.digits} asked"
            + ("" if first.within_errors else ", beyond the stated errors")
        )

    def rows(self) -> list[list[Any]]:
        """Return a table with a header, and a row for each comparison."""
        header = ["order", "compared", "max_difference", "digits", "worst", "verdict"]
        return [header] + [
            [row.order, label, error_text(row.max_difference), row.digits, row.worst, row.verdict]
            for label, row in self._labelled()
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return the report as JSON data."""
        return {
            "passed": self.passed,
            "problem": self.landau.problem.to_dict(),
            "digits": self.digits,
            "modes": self.landau.modes,
            "orders": [agreement.to_dict() for agreement in self.orders],
            "exact": self.exact and self.exact.to_dict(),
            "exact_note": self.exact_note,
            "fourier": dict(self.fourier.details),
            "landau": dict(self.landau.details),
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
        rows = ({"compared": label, **vars(agreement)} for label, agreement in self._labelled())
        return data_frame(rows, exact=exact)

    def _labelled(self) -> list[tuple[str, Agreement]]:
        exact = [("both vs SymPy", self.exact)] if self.exact else []
        return exact + [("Fourier vs Landau", agreement) for agreement in self.orders]

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        without = "" if self.exact else "; no closed form at first order"
        return f"<CrossCheck {self.summary()}{without}>"

    def _repr_html_(self) -> str:
        return html_table(caption_of(self), self.rows(), header=True)
