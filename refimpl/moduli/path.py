"""The result of `geodesic`: where the zeros are at each time, and how well that is known."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from refimpl.display import caption_of, html_table
from refimpl.fields.outline import cell_of
from refimpl.files import PathLike
from refimpl.problem import Bound, Problem, Real
from refimpl.problem.frames import data_frame
from refimpl.storage.delimited import is_csv, save_rows
from refimpl.storage.envelope import write_report

_COLUMNS = ("t", "zero", "u", "v", "vx", "vy", "error", "velocity_error")


@dataclass(frozen=True, repr=False, eq=False)
class Geodesic:
    """The path of slow vortices, in double precision. Its errors are estimated.

    Attributes
    ----------
    problem, epsilon, tolerance
        What was asked.
    times : ndarray
        The times, from 0 to the end.
    zeros : ndarray
        Entry [i, r] is the (u, v) of zero r at time i. It runs on past the edge of the cell.
        After a head-on collision, which zero is which is a convention.
    velocities : ndarray
        Entry [i, r] is that zero's physical velocity (vx, vy). It diverges at a collision.
    errors, velocity_errors : ndarray
        At each time, the largest error of a position in physical units, and of a velocity.
    energy, energy_drift : float
        The kinetic energy, and its largest relative change along the path.
    momentum, momentum_drift
        π times the sum of the velocities, and its largest change along the path.
    details : mapping
        How the integration ran.
    """

    problem: Problem
    epsilon: Real
    tolerance: float
    times: NDArray[np.float64]
    zeros: NDArray[np.float64]
    velocities: NDArray[np.float64]
    errors: NDArray[np.float64]
    velocity_errors: NDArray[np.float64]
    energy: float
    energy_drift: float
    momentum: tuple[float, float]
    momentum_drift: float
    details: Mapping[str, Any]

    bound: ClassVar[Bound] = "estimated"

    @property
    def error(self) -> float:
        """The largest estimated error of a position, in physical units."""
        return float(self.errors.max())

    def to_dict(self) -> dict[str, Any]:
        """Return the path as JSON data, which `bogomolny geodesic --format json` prints."""
        columns = self.times, self.zeros, self.velocities, self.errors, self.velocity_errors
        keys = ("t", "zeros", "velocities", "error", "velocity_error")
        scalars = ("tolerance", "bound", "error", "energy", "energy_drift", "momentum_drift")
        return {
            "problem": self.problem.to_dict(),
            "epsilon": str(self.epsilon),
            **{name: getattr(self, name) for name in scalars},
            "momentum": list(self.momentum),
            "details": dict(self.details),
            "path": [
                dict(zip(keys, row, strict=True))
                for row in zip(*(column.tolist() for column in columns), strict=True)
            ],
        }

    def rows(self) -> Iterator[list[Any]]:
        """Yield a header, then a row for each time and zero."""
        yield list(_COLUMNS)
        for i, time in enumerate(self.times.tolist()):
            errors = float(self.errors[i]), float(self.velocity_errors[i])
            for r, state in enumerate(np.hstack([self.zeros[i], self.velocities[i]]).tolist()):
                yield [time, r, *state, *errors]

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a pandas frame with a row for each time and zero.

        Parameters
        ----------
        exact : bool
            Has no effect, since a path holds only doubles.

        Returns
        -------
        pandas.DataFrame
        """
        header, *rows = self.rows()
        records = (dict(zip(header, row, strict=True)) for row in rows)
        return data_frame(records, exact=exact, bound=self.bound)

    def save(self, path: PathLike) -> None:
        """Write the path.

        Parameters
        ----------
        path : path
            A name ending in .csv gets the `rows`. Any other gets `to_dict` as a JSON report.
        """
        if is_csv(path):
            save_rows(path, self.rows())
        else:
            write_report(path, {"command": "geodesic", **self.to_dict()})

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the paths on the cell.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure.
        **style
            Matplotlib's keywords for the paths, such as `cmap` or `linewidth`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from refimpl.drawing.motion import draw_paths

        return draw_paths(cell_of(self.problem, self.epsilon), self.times, self.zeros, ax, **style)

    def summary(self) -> list[tuple[str, str]]:
        """Return the error and the conserved quantities, as labelled lines."""
        px, py = self.momentum
        return [
            ("estimated error of a position", f"{self.error:.1e}"),
            ("kinetic energy", f"{self.energy:.6g}, relative drift {self.energy_drift:.1e}"),
            ("momentum", f"({px:.6g}, {py:.6g}), drift {self.momentum_drift:.1e}"),
        ]

    def __repr__(self) -> str:
        return (
            f"<Geodesic to t = {self.times[-1]:.6g} at ε = {self.epsilon}, with an estimated "
            f"error of {self.error:.1e}; {self.problem}>"
        )

    def _repr_html_(self) -> str:
        ends = [
            (f"zero {r} ends at", f"({u:.4f}, {v:.4f})") for r, (u, v) in enumerate(self.zeros[-1])
        ]
        return html_table(caption_of(self), [*self.summary(), *ends])
