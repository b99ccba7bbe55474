"""The separation at which the highest bound state of two vortices enters the continuum."""

from __future__ import annotations

from flint import arb

from refimpl.errors import AccuracyError
from refimpl.limits import whole_number
from refimpl.precision import working_precision
from refimpl.problem import Real, Value
from refimpl.progress import meter

MAX_THRESHOLD_DIGITS = 10

_BRACKET = 2.0, 4.0
_ROUGH_DIGITS = 4
_SECANT_STEPS = 6


def threshold_separation(digits: int = 8, *, progress: bool = False) -> Value:
    """Return the distance between two zeros at which the pair's upper mode reaches ω² = 1.

    Two coincident vortices have three bound states. As they part, two of these tend to the single
    vortex's. The third, which is odd across the line through the zeros, rises into the continuum.

    Parameters
    ----------
    digits : int
        The decimals wanted, at most 10.
    progress : bool
        Show progress on standard error.

    Returns
    -------
    Value
        The distance d between the zeros, which lie at ±d/2. Its error is estimated.

    Raises
    ------
    LimitError
        If more than 10 decimals are asked for.

    Examples
    --------
    >>> f"{float(threshold_separation(digits=2)):.1f}"
    '2.5'
    """
    from scipy.optimize import brentq

    digits = whole_number("digits", digits, 1, MAX_THRESHOLD_DIGITS)
    with meter(progress, _SECANT_STEPS, "Threshold") as advance:
        rough = brentq(lambda d: _excess(d, _ROUGH_DIGITS)[0], *_BRACKET, xtol=1e-4)
        last, distance = rough + 2e-4, rough
        before, _ = _excess(last, digits + 2)
        for _ in range(_SECANT_STEPS):
            advance(2)
            excess, doubt = _excess(distance, digits + 2, checked=True)
            slope = (excess - before) / (distance - last)
            step, span = -excess / slope, abs(distance - last)
            last, before, distance = distance, excess, distance + step
            # The secant's error is the product of the last two, times a curvature below 1.
            error = abs(step) * (abs(step) + span) + 2 * doubt / abs(slope)
            if error < 10.0**-digits / 2:
                with working_precision(64):
                    return Value.from_ball(arb(distance, error), digits, "estimated")
    raise AccuracyError(f"the threshold reached an error of {error:.1e}: ask for fewer digits")


def _excess(distance: float, digits: int, *, checked: bool = False) -> tuple[float, float]:
    """Return how far the upper state's eigenvalue of K(0) exceeds 1, and the doubt in that."""
    from refimpl.fluctuations.separate import SENSITIVITY, Kernel, Landscape

    half = Real(distance) / 2
    landscape = Landscape([(-half, Real(0)), (half, Real(0))], digits + 2 * checked)
    fine, *others = (
        float(Kernel(landscape, digits + extra).leading(0, 2)[0][1])
        for extra in ((3, 1.5) if checked else (3,))
    )
    return fine - 1, sum(abs(fine - other) for other in others) + SENSITIVITY * landscape.error
