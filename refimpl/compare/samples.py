"""Someone's values of a field, with all that is known of where they lie."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from refimpl.compare.file_layout import Keywords
from refimpl.compare.roles import Quantity
from refimpl.errors import InputError
from refimpl.readers import Account, Numbers, as_numbers
from refimpl.readers.conversion import Index, index_place


@dataclass(frozen=True, eq=False)
class Samples:
    """A matrix of values, or values with two `coordinates` for each.

    `axes` names the two indices or coordinates. A matrix is `transposed` if its file says so, and
    its indices count from `start`. `physical` is None, or the value of that convention on which
    this reading depends. `stray` is the largest imaginary part that came with a real field.
    `doubts` yields the other layouts that the data could have. A lattice's φ has its two `links`.
    """

    name: str
    quantity: Quantity
    values: Numbers
    account: Account
    axes: tuple[str, str]
    coordinates: tuple[Numbers, Numbers] | None = None
    transposed: bool = False
    start: tuple[int, int] = (0, 0)
    physical: bool | None = None
    stray: float = 0
    place: Callable[[Index], str] = index_place
    notes: tuple[str, ...] = ()
    doubts: Callable[[], Iterable[Keywords]] = tuple
    links: tuple[Samples, ...] = ()

    @property
    def size(self) -> int:
        """The number of points."""
        return self.values.doubles.size


def at_points(name: str, data: Any, quantity: Quantity, points: Any) -> Samples:
    """Return values together with the two arrays of coordinates that the caller gave."""
    first, second = read_points(points)
    values = as_numbers(data, name, logarithms=quantity.name == "u").arranged(np.atleast_1d)
    account = Account("the values", values.shape, (), (), ())
    samples = Samples(name, quantity, values, account, ("points[0]", "points[1]"))
    return require_kind(with_coordinates(samples, first, second))


def read_points(points: Any) -> tuple[Numbers, Numbers]:
    """Check the caller's two arrays of coordinates."""
    if isinstance(points, str) or not hasattr(points, "__len__") or len(points) != 2:
        raise InputError("points must be two arrays of coordinates, as in points=(u, v)")
    first, second = (as_numbers(axis, "points") for axis in points)
    return first, second


def with_coordinates(samples: Samples, first: Numbers, second: Numbers) -> Samples:
    """Give each value its two coordinates, from arrays that broadcast to their shape."""
    if first.imag or second.imag:
        raise InputError(f"the coordinates of {samples.name} are complex: give real ones")
    shape = samples.values.shape
    try:
        first, second = (
            axis.arranged(lambda array: np.broadcast_to(array, shape)) for axis in (first, second)
        )
    except ValueError:
        raise InputError(
            f"{samples.name} has values of shape {shape}, but coordinates of shapes "
            f"{first.shape} and {second.shape}: give one pair for each value"
        ) from None
    return replace(samples, coordinates=(first, second))


def with_imaginary(samples: Samples, imag: Numbers) -> Samples:
    """Add an imaginary part that was stored by itself. A real field's must then be negligible."""
    if samples.values.imag or imag.imag:
        raise InputError(
            f"{samples.name} has complex values and a separate imaginary part too: keep one"
        )
    if samples.quantity.is_complex:
        return replace(samples, values=replace(samples.values, imag=imag))
    return replace(samples, stray=float(abs(imag.doubles).max()))


def with_second_file(real: Samples, imag: Samples) -> Samples:
    """Join the two parts from two files, which must list the same points in the same order."""
    placed = [(each.values.shape, each.transposed, each.start) for each in (real, imag)]
    pairs = zip(real.coordinates or (), imag.coordinates or (), strict=False)
    if placed[0] != placed[1] or any((a.doubles != b.doubles).any() for a, b in pairs):
        raise InputError(f"{real.name} and {imag.name} are not at the same points: match them")
    if imag.coordinates is not None and real.coordinates is None:
        raise InputError(f"{imag.name} has coordinates, and {real.name} has none: match them")
    account = replace(
        real.account,
        used=(*real.account.used, f"{imag.account.array} of {imag.name}, as the imaginary part"),
        ignored=(*real.account.ignored, *(f"{n} of {imag.name}" for n in imag.account.ignored)),
    )
    return with_imaginary(replace(real, account=account), imag.values)


def require_kind(samples: Samples, negligible: float = np.inf) -> Samples:
    """Refuse a complex array for a real field, and a separate imaginary part that matters."""
    imag = samples.values.imag
    if samples.quantity.is_complex or (imag is None and samples.stray <= negligible):
        return samples
    largest = samples.stray if imag is None else abs(imag.doubles).max()
    raise InputError(
        f"{samples.name} is complex (imaginary parts up to {largest:.1e}), but "
        f"{samples.quantity.symbol} is real: give its real part, or check it with --field phi"
    )
