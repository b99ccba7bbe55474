"""A series summed at one ε, with the errors of its coefficients and no others."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from refimpl.problem.real import Real
from refimpl.problem.value import Value

if TYPE_CHECKING:
    from refimpl.problem.series import Series


@dataclass(frozen=True, repr=False)
class PartialSum:
    """The orders 1 … `order` of a series, summed at `epsilon`.

    This is not the solution at that ε. Each error covers the coefficients summed, and says nothing
    of the orders left out, nor of whether the series converges.
    """

    series: Series
    epsilon: Real
    order: int

    @property
    def N2(self) -> Value:
        """The partial sum Σ A_k ε^k."""
        return self._sum(self.series.A)

    def h(self, n1: int, n2: int) -> Value:
        """Return the partial sum Σ h^(k)_n ε^k.

        Parameters
        ----------
        n1, n2 : int
            The mode.

        Returns
        -------
        Value
        """
        return self._sum(lambda order: self.series.h(order, n1, n2))

    def _sum(self, coefficient: Callable[[int], Value]) -> Value:
        total = coefficient(self.order) * self.epsilon
        for order in range(self.order - 1, 0, -1):
            total = (total + coefficient(order)) * self.epsilon
        return total

    def __repr__(self) -> str:
        return (
            f"<Partial sum to order {self.order} at ε = {self.epsilon}: 𝒩² = {self.N2}, "
            "with no bound on the orders left out>"
        )
