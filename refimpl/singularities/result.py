"""What is estimated about a series' convergence."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from refimpl.display import caption_of, html_table
from refimpl.problem import Bound, Problem, Value
from refimpl.problem.decimal_forms import decimal_of, round_up
from refimpl.problem.frames import data_frame


@dataclass(frozen=True, repr=False)
class Convergence:
    """The series converges for |ε| < `radius` ± `uncertainty`. Nothing here is proved.

    `diverges` says whether the coefficients rule out a radius of 1. `singularities` lists the
    points of the complex ε plane that they resolve, nearest first and with their conjugates. ε = 1,
    where the area is infinite, is singular too and is not listed. `order` counts the orders that
    were reliable enough to use.
    """

    problem: Problem
    order: int
    radius: float
    uncertainty: float
    diverges: bool
    singularities: tuple[Value, ...]
    _likeliest: float

    bound: ClassVar[Bound] = "estimated"

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the singularities in the ε plane.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
        **style
            Matplotlib's keywords for the markers, such as `color`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from refimpl.drawing.decay import draw_disc

        name = f"radius {self.radius} ± {self.uncertainty}"
        points = [(complex(point), float(point.radius)) for point in self.singularities]
        title = f"Convergence, estimated from {self.order} orders"
        return draw_disc(self.radius, name, points, title, self.problem, ax, **style)

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return the singularities as a pandas frame. With `exact`, each stays a `Value`."""
        rows = ({"epsilon": point} for point in self.singularities)
        frame = data_frame(rows, exact=exact, radius=self.radius, uncertainty=self.uncertainty)
        columns = ["epsilon"] if exact else ["epsilon", "epsilon_error", "bound"]
        return frame.reindex(columns=columns)  # even if none was located

    def __repr__(self) -> str:
        return (
            f"<Convergence: estimated radius {self.radius} ± {self.uncertainty} from "
            f"{self.order} orders; {self.problem}>"
        )

    def _repr_html_(self) -> str:
        rows = [(str(point), f"{abs(complex(point)):.3g}") for point in self.singularities]
        head = [("singularity in ε", "modulus")] if rows else []
        return html_table(caption_of(self), head + rows, header=True)


def likeliest_radius(found: Convergence) -> float:
    """Return the radius before it was rounded for print. Decisions are taken on this."""
    return found._likeliest


def rounded_estimate(z: complex, error: float) -> Value:
    """Round to the error's leading digit, and widen the error by what that moves.

    A small number keeps two digits of its own, so that it is never taken for zero.
    """
    decimals = max(1, -math.floor(math.log10(error)))
    if 0 < abs(z) < 0.1:
        decimals = max(decimals, 1 - math.floor(math.log10(abs(z))))
    re, im = (decimal_of(round(Fraction(x) * 10**decimals), decimals) for x in (z.real, z.imag))
    moved = abs(complex(float(re), float(im)) - z)
    return Value(re, im, round_up(Fraction(f"{error + moved:.9e}")), "estimated")
