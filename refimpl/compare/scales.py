"""What the names and the numbers of a pair of arrays say of their use as coordinates."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from refimpl.compare import roles
from refimpl.compare.choice import Axes
from refimpl.readers import Labelled, Numbers

_FEWEST_INDICES = 3
_EVEN = 1e-2


def are_named(pair: Axes, names: tuple[str, str]) -> bool:
    """Say whether the two arrays have these two names."""
    return all(roles.is_named(axis.label, name) for axis, name in zip(pair, names, strict=True))


def are_tied(pair: Axes) -> bool:
    """Say whether the file itself binds either array to the values."""
    return any(axis.attributes.get("is_tied") for axis in pair)


def are_binding(pair: Axes) -> bool:
    """u and v are coordinates whatever they hold, and so are whole arrays called x and y.

    Scales under other names, and the fields of a struct, may be in any units.
    """
    is_own = all(axis.path.split("/")[-1] == axis.label or axis.noun == "border" for axis in pair)
    return are_named(pair, roles.FRACTIONS) or (is_own and are_named(pair, roles.LENGTHS))


def holds_indices(axis: Labelled) -> bool:
    """Say whether an array holds only whole numbers, and enough of them to count a grid."""
    doubles = axis.numbers().doubles
    return bool((doubles == np.rint(doubles)).all()) and np.unique(doubles).size >= _FEWEST_INDICES


def spans_a_period(axis: Labelled) -> bool:
    """Say whether its numbers could be fractions of a period."""
    doubles = axis.numbers().doubles
    return bool(0.5 <= float(doubles.max()) - float(doubles.min()) <= 1 + _EVEN)


def is_even(line: NDArray[np.float64]) -> bool:
    """Say whether a rising line has equal steps, to one part in a hundred."""
    steps = np.diff(line)
    return not steps.size or bool(steps.max() - steps.min() < _EVEN * steps.min())


def first_index(line: NDArray[np.float64], ghosts: int) -> int:
    """A grid counted from 1 starts where one counted from 0 does."""
    first = round(line[0] / (line[1] - line[0])) if line.size > 1 else 0
    return 0 if 0 <= first <= 1 + ghosts else first


def as_scale(axis: Labelled) -> Labelled:
    """Return the vector that a mesh repeats, as after `meshgrid`, or else the mesh."""
    for along, name in enumerate(axis.dimensions if len(axis.shape) == 2 else ()):
        if not np.ptp(axis.numbers().doubles, axis=along).any():
            return axis.cut(name, 0)
    return axis


def spread(axis: Labelled, values: Labelled) -> Numbers:
    """Return a coordinate in a shape that broadcasts to the values, matching dimensions by name."""
    order = np.argsort([values.dimensions.index(name) for name in axis.dimensions])
    shape = [axis.sizes.get(name, 1) for name in values.dimensions]
    return axis.numbers().arranged(lambda array: array.transpose(order).reshape(shape))
