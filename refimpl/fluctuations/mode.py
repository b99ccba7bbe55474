"""A shape mode as a change of the fields: δφ = ψφ and δA = (∂2 ψ, −∂1 ψ), in double precision."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from refimpl.drawing.region import Cell
from refimpl.errors import InputError
from refimpl.fields.links import require_lattice_file, require_sites
from refimpl.fields.readout import read_grid
from refimpl.files import PathLike, require_writable
from refimpl.limits import require_memory
from refimpl.plane_fields.box import Box
from refimpl.problem import Real, Value
from refimpl.problem.coordinates import as_doubles, one_pair
from refimpl.storage.delimited import is_csv, save_rows
from refimpl.storage.npz import is_npz, save_arrays

if TYPE_CHECKING:
    from refimpl.fluctuations.shapes import Shape

VERSION = 1
DEFAULT_GRID = 64

#: Each field, with its name in a picture.
FIELDS = {
    "psi": r"$\psi$",
    "delta_phi": r"$\delta\phi$",
    "delta_A1": r"$\delta A_1$",
    "delta_A2": r"$\delta A_2$",
    "delta_phi2": r"$\delta|\phi|^2$",
    "delta_B": r"$\delta B$",
}
_BACKGROUND = ("phi", "A1", "A2")
_BYTES_PER_POINT = 250

Array = NDArray[Any]
Sides = int | tuple[int, int]


@dataclass(frozen=True, repr=False, eq=False)
class ModeLattice:
    """A solution and one of its modes, as link variables.

    Attributes
    ----------
    phi, U1, U2 : complex arrays
        The Higgs field at each site, and the links exp(−i ∫A·dx) that leave it.
    delta_phi : complex array
        δφ at each site.
    delta_theta1, delta_theta2 : arrays
        ∫δA·dx along each link.
    """

    phi: Array
    U1: Array
    U2: Array
    delta_phi: Array
    delta_theta1: Array
    delta_theta2: Array

    def perturbed(self, amplitude: float) -> tuple[Array, Array, Array]:
        """Return initial data, to be released from rest.

        Parameters
        ----------
        amplitude : float
            The multiple of the mode to add.

        Returns
        -------
        (array, array, array)
            φ + a δφ, U1 exp(−i a δθ1) and U2 exp(−i a δθ2).
        """
        size = float(Real(amplitude))
        return (
            self.phi + size * self.delta_phi,
            self.U1 * np.exp(-1j * size * self.delta_theta1),
            self.U2 * np.exp(-1j * size * self.delta_theta2),
        )

    def __repr__(self) -> str:
        return f"<ModeLattice of {' × '.join(map(str, self.phi.shape))} sites>"


class ShapeMode(ABC):
    """One mode of `Vibrations`, normalised so that ∫ (|δφ|² + |δA|²) = 1.

    Its fields are psi, delta_phi, delta_A1, delta_A2, delta_phi2 and delta_B. They are added to the
    phi, A1 and A2 of the solution, which it also gives, in the same gauge.

    Attributes
    ----------
    omega2, omega : Value
        The eigenvalue, and the angular frequency.
    error : float
        An estimate of the absolute error of ψ, δφ and δA.

    Examples
    --------
    >>> from refimpl import Problem, vibrations
    >>> mode = vibrations(Problem(), "0.5", count=1, digits=8).mode(0)
    >>> round(float(mode.sample("psi", 0.5, 0.5)), 6)
    0.370157
    >>> mode.lattice(32)
    <ModeLattice of 32 × 32 sites>
    """

    def __init__(self, shape: Shape, omega2: Value, omega: Value, frequency: float) -> None:
        self.omega2, self.omega, self.error = omega2, omega, shape.error / frequency
        self._shape, self._frequency = shape, frequency  # ∫ (ρψ² + |∇ψ|²) = ω² ∫ψ²

    @abstractmethod
    def _coordinates(self, pair: Sequence[Any], physical: bool) -> Sequence[Array]:
        """Return the coordinates that the shape takes."""

    @abstractmethod
    def _background(self, field: str, first: Array, second: Array) -> Array:
        """Return a field of the solution."""

    @abstractmethod
    def _axes(self, sides: tuple[int, int], box: Any) -> tuple[Array, Array]:
        """Return a grid's coordinates, as a column and a row."""

    @abstractmethod
    def _places(self, first: Array, second: Array) -> dict[str, Array]:
        """Return the coordinates that an export holds."""

    @abstractmethod
    def _links(self, first: Array, second: Array) -> tuple[Array, ...]:
        """Return φ, U1, U2, δθ1 and δθ2 on a grid, for ∫ψ² = 1."""

    @abstractmethod
    def _cell(self, box: Any) -> Cell:
        """Return the region to draw."""

    @abstractmethod
    def _labels(self) -> dict[str, Any]:
        """Return what an export says of the problem."""

    def _field(self, field: str, first: Array, second: Array) -> Array:
        if field in _BACKGROUND:
            return self._background(field, first, second)
        if field in ("delta_A1", "delta_A2"):
            slope = self._shape.slope(first, second) / self._frequency
            return np.asarray(slope.imag if field == "delta_A1" else -slope.real)
        psi = np.asarray(self._shape.value(first, second) / self._frequency)
        if field == "psi":
            return psi
        name, factor = {"delta_phi2": ("phi2", 2), "delta_B": ("phi2", -1)}.get(field, ("phi", 1))
        return np.asarray(factor * psi * self._background(name, first, second))

    def sample(
        self,
        field: str,
        u: ArrayLike | None = None,
        v: ArrayLike | None = None,
        *,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
    ) -> Array:
        """Return a field at many points.

        Parameters
        ----------
        field : str
        u, v : array_like
            Fractions of the periods, which broadcast together. In the plane they are x and y.
        x, y : array_like
            Physical coordinates, in place of u and v.

        Returns
        -------
        numpy.ndarray

        Raises
        ------
        InputError
            If there is no such field, or the coordinates are not finite.
        """
        name, (pair, physical) = read_mode_field(field), one_pair(u, v, x, y)
        return self._field(name, *self._coordinates(as_doubles(*pair), physical))

    def grid(self, field: str, sides: Sides, *, box: Any = None) -> Array:
        """Return a field on a grid.

        Parameters
        ----------
        field : str
        sides : int or (int, int)
            N1 and N2. On a torus, entry [i, j] is at u = i/N1 and v = j/N2.
        box : real, or two or four reals, optional
            In the plane: a side L or two sides, centred on the origin, or the ends X0, X1, Y0 and
            Y1. Entry [i, j] is i/N1 and j/N2 of the way across. By default it shows the cores.

        Returns
        -------
        numpy.ndarray
        """
        return self.sample(field, *self._axes(read_grid(sides), box))

    def lattice(self, sides: Sides, *, box: Any = None) -> ModeLattice:
        """Return the solution and the mode as link variables, on the sites of `grid`.

        On a torus the last links hold the twist, so indices are plainly periodic. In the plane
        they end on the box's far edges.

        Parameters
        ----------
        sides : int or (int, int)
        box : optional
            As for `grid`.

        Returns
        -------
        ModeLattice

        Raises
        ------
        InputError
            If the lattice is too coarse to carry the flux.
        """
        require_sites(read_grid(sides))
        axes = self._axes(read_grid(sides), box)
        phi, U1, U2, first, second = self._links(*axes)
        delta_phi = self._field("psi", *axes) * phi
        return ModeLattice(
            phi, U1, U2, delta_phi, first / self._frequency, second / self._frequency
        )

    def save(
        self,
        path: PathLike,
        *,
        grid: Sides | None = None,
        lattice: Sides | None = None,
        box: Any = None,
    ) -> None:
        """Export the mode with its solution, for a solver's initial data.

        Parameters
        ----------
        path : str or Path
            A name that ends in .npz, or for a grid also in .csv.
        grid : int or (int, int), optional
            Write psi, delta_phi, delta_A1, delta_A2, phi, A1 and A2 on this grid, by default 64.
        lattice : int or (int, int), optional
            Write the arrays of a `ModeLattice` instead.
        box : optional
            As for `grid`.

        Raises
        ------
        InputError
            If both a grid and a lattice are given, or the name has another suffix.
        """
        sides = export_sides(path, grid, lattice)
        axes = self._axes(sides, box)
        if lattice is None:
            arrays = {name: self._field(name, *axes) for name in (*list(FIELDS)[:4], *_BACKGROUND)}
        else:
            links = self.lattice(sides, box=box)
            arrays = {part.name: getattr(links, part.name) for part in fields(links)}
        if is_csv(path):
            save_rows(path, _rows(self._places(*axes) | arrays, sides))
            return
        labels = self._labels() | {"omega": self._frequency, "omega2": self._frequency**2}
        labels |= {"error": self.error, "bound": "estimated"}
        places = {name: np.broadcast_to(a, sides) for name, a in self._places(*axes).items()}
        kind = "mode" if lattice is None else "mode-lattice"
        save_arrays(path, kind, VERSION, places | arrays | labels)

    def plot(self, field: str = "psi", ax: Any = None, *, box: Any = None, **style: Any) -> Any:
        """Draw a field over the cell, or over a box in the plane.

        Parameters
        ----------
        field : str
            Of a complex field, the phase is drawn.
        ax : matplotlib.axes.Axes, optional
        box : optional
            As for `grid`.
        **style
            Keywords for Matplotlib's `pcolormesh`, such as `cmap`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from refimpl.drawing.modes import draw_mode

        name, cell = read_mode_field(field), self._cell(box)

        def sample(u: Array, v: Array) -> Array:
            if cell.epsilon is not None:
                return self.sample(name, u, v)
            return self.sample(name, cell.place(u, 0)[0], cell.place(0, v)[1])

        return draw_mode(cell, FIELDS.get(name, name), self._frequency**2, sample, ax, **style)

    def __repr__(self) -> str:
        return f"<ShapeMode with ω² = {self.omega2}>"


def read_mode_field(field: str) -> str:
    """Return the name of one of a mode's fields."""
    if not isinstance(field, str) or field not in (*FIELDS, *_BACKGROUND):
        names = ", ".join((*FIELDS, *_BACKGROUND))
        raise InputError(f"a mode has no field {str(field)[:40]!r}: choose from {names}")
    return field


def read_box(box: Any, *, plane: bool) -> Box | None:
    """Return a rectangle in the plane, if one is given."""
    if box is not None and not plane:
        raise InputError("a box belongs to the plane: on a torus the grid covers the cell")
    return None if box is None else Box.of(box)


def export_sides(path: PathLike, grid: Any, lattice: Any) -> tuple[int, int]:
    """Return the sides of an export, or refuse one that cannot be written."""
    if grid is not None and lattice is not None:
        raise InputError("a file holds either a grid or a lattice: give only one")
    if lattice is not None:
        require_lattice_file(path)
    elif not (is_npz(path) or is_csv(path)):
        raise InputError(f"cannot tell how to export a mode to {path}: end it in .npz or .csv")
    require_writable(path)
    sides = read_grid(next(given for given in (lattice, grid, DEFAULT_GRID) if given is not None))
    what = f"a mode on {sides[0]} × {sides[1]} points"
    require_memory(_BYTES_PER_POINT * math.prod(sides), what, "ask for fewer")
    return sides


def _rows(arrays: Mapping[str, Array], sides: tuple[int, int]) -> Iterator[Sequence[Any]]:
    """Yield a header and a row for each point, with two columns for a complex field."""
    columns: dict[str, Array] = {}
    for name, array in arrays.items():
        is_complex = np.iscomplexobj(array)
        columns |= (
            {f"{name}_re": array.real, f"{name}_im": array.imag} if is_complex else {name: array}
        )
    yield list(columns)
    for line in zip(*(np.broadcast_to(array, sides) for array in columns.values()), strict=True):
        yield from np.transpose(line).tolist()
