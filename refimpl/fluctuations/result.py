"""The result of `vibrations`: eigenvalues with their errors, and the way to their modes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from refimpl.display import caption_of, html_table
from refimpl.errors import InputError
from refimpl.files import PathLike
from refimpl.limits import whole_number
from refimpl.problem import Bound, Problem, Real, Value
from refimpl.problem.frames import data_frame
from refimpl.storage.delimited import is_csv, save_rows
from refimpl.storage.envelope import write_document
from refimpl.storage.npz import is_npz

if TYPE_CHECKING:
    from refimpl.fluctuations.eigenfunctions import Eigenfunctions
    from refimpl.fluctuations.mode import ShapeMode

VERSION = 1


@dataclass(frozen=True, repr=False)
class Vibrations:
    """The lowest eigenvalues of H = −Δ + |φ|² on a torus, or its bound states in the plane.

    Attributes
    ----------
    problem : Problem
        In the plane, it has the zeros as its `offsets`.
    epsilon : Real or None
        None in the plane.
    digits : int
        Every value is within 10^-digits of the truth.
    omega2, omega : tuple of Value
        The eigenvalues and the angular frequencies, ascending. Each is repeated by its
        multiplicity, except that a radial vortex lists each k > 0 once, for its two modes.
    k : tuple of int, or None
        The angular numbers, for a radial vortex.
    undecided : int
        The number of further states of separate vortices that are too near the continuum to say
        whether they are bound.
    details : mapping
        How it was computed.

    Examples
    --------
    >>> from refimpl import Problem, vibrations
    >>> found = vibrations(Problem(2), plane=True, digits=10)
    >>> found.k, [float(value) for value in found.omega2]
    ((0, 1), [0.538597019, 0.973035535])
    """

    problem: Problem
    epsilon: Real | None
    digits: int
    omega2: tuple[Value, ...]
    omega: tuple[Value, ...]
    k: tuple[int, ...] | None = None
    undecided: int = 0
    details: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @property
    def plane(self) -> bool:
        """Whether the vortices are in the plane."""
        return self.epsilon is None

    @property
    def bound(self) -> Bound:
        """Whether the values, their order and their number are "proved" or "estimated"."""
        return self.omega2[0].bound

    def __len__(self) -> int:
        return len(self.omega2)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_eigenfunctions"}

    @cached_property
    def _eigenfunctions(self) -> Eigenfunctions:
        from refimpl.fluctuations.eigenfunctions import eigenfunctions

        return eigenfunctions(self.problem, self.epsilon, self.k, len(self))

    def mode(self, index: int = 0, *, sine: bool = False) -> ShapeMode:
        """Return a mode's fields, to sample, draw or export.

        They are computed in double precision when they are first asked for. The modes of a repeated
        eigenvalue are some orthonormal basis of its space.

        Parameters
        ----------
        index : int
            Its place in `omega2`, from 0, or back from −1.
        sine : bool
            For a radial vortex's k > 0, take the mode with sin kθ, and not cos kθ.

        Returns
        -------
        ShapeMode

        Raises
        ------
        InputError
            If there is no such mode.
        """
        index = read_index(index, len(self))
        if sine and not (self.k and self.k[index]):
            raise InputError("only a radial vortex's modes with k > 0 have a partner with sin kθ")
        return self._eigenfunctions.mode(index, sine, self.omega2[index], self.omega[index])

    def _records(self) -> Iterator[dict[str, Any]]:
        for index, (omega2, omega) in enumerate(zip(self.omega2, self.omega, strict=True)):
            yield {"index": index, **self._angular(index), "omega2": omega2, "omega": omega}

    def _angular(self, index: int) -> dict[str, int]:
        return {} if self.k is None else {"k": self.k[index]}

    def to_pandas(self, *, exact: bool = False) -> Any:
        """Return a frame with a row for each eigenvalue.

        Parameters
        ----------
        exact : bool
            Keep each number as a `Value`. By default it becomes a double, beside its error.

        Returns
        -------
        pandas.DataFrame
        """
        return data_frame(self._records(), exact=exact)

    def save(self, path: PathLike) -> None:
        """Store the result as JSON that `refimpl.load` reads, or as CSV if the name ends in .csv.

        Parameters
        ----------
        path : str or Path

        Raises
        ------
        InputError
            If the file cannot be written. A mode's fields are exported by its own `save`.
        """
        require_table_file(path)
        if is_csv(path):
            save_rows(path, rows(self))
        else:
            write_document(path, "vibrations", VERSION, document(self))

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the levels: against k for a radial vortex, and otherwise in their order.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
        **style
            Keywords for Matplotlib's `hlines`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from refimpl.drawing.modes import draw_levels

        columns, name = (range(len(self)), "index") if self.k is None else (self.k, "$k$")
        return draw_levels(columns, name, list(map(float, self.omega2)), place(self), ax, **style)

    def __repr__(self) -> str:
        what = f"{len(self)} {'bound state' if self.plane else 'eigenvalue'}{'s' * (len(self) > 1)}"
        what += f" and {self.undecided} undecided" * bool(self.undecided)
        return f"<Vibrations: {what}, {self.digits} {self.bound} decimals; {place(self)}>"

    def _repr_html_(self) -> str:
        return html_table(caption_of(self), table(self), header=True)


def read_index(index: int, count: int) -> int:
    """Return a mode's place among `count`, from 0."""
    index = whole_number("the mode's index", index, -(10**9), 10**9)
    if not -count <= index < count:
        raise InputError(f"there is no mode {index}: the modes are 0 to {count - 1}")
    return index % count


def require_table_file(path: PathLike) -> None:
    """Refuse a name that promises arrays."""
    if is_npz(path):
        raise InputError(
            "the eigenvalues are stored as .json or .csv. For a mode's arrays, use --export "
            "(mode(index).save in Python)"
        )


def place(result: Vibrations) -> str:
    """Say where the vortices are."""
    problem = result.problem
    if not result.plane:
        return f"ε = {result.epsilon}, {problem}"
    if result.k is not None:
        return f"the plane vortex of winding {problem.flux}"
    return f"zeros at {' '.join(f'({x}, {y})' for x, y in problem.offsets or ())} in the plane"


def table(result: Vibrations) -> list[Sequence[object]]:
    """Return the rows that a reader sees, the header first."""
    records, names = list(result._records()), {"omega2": "ω²", "omega": "ω"}
    return [[names.get(key, key) for key in records[0]], *(list(row.values()) for row in records)]


def rows(result: Vibrations) -> Iterator[Sequence[object]]:
    """Yield the rows of the CSV form, the header first."""
    yield "index", *result._angular(0), "omega2", "error", "omega", "omega_error", "bound"
    for index, values in enumerate(zip(result.omega2, result.omega, strict=True)):
        texts = (text for value in values for text in value.to_dict().values())
        yield index, *result._angular(index).values(), *texts, result.bound


def document(result: Vibrations) -> dict[str, Any]:
    """Return the result as JSON data."""
    lists = {
        name: [
            result._angular(i) | value.to_dict() for i, value in enumerate(getattr(result, name))
        ]
        for name in ("omega2", "omega")
    }
    return {
        "problem": result.problem.to_dict(),
        "plane": result.plane,
        "epsilon": None if result.epsilon is None else str(result.epsilon),
        "bound": result.bound,
        "digits": result.digits,
        "undecided": result.undecided,
        "details": dict(result.details),
        **lists,
    }
