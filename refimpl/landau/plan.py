"""Predicting the cutoffs that a request needs, and the memory and time that they cost.

The prediction only saves reruns. The error that is reported is always measured: see `estimate`.
Level n and the modes with ξ ≈ n feed each other, so one radius r = √levels = √ξ sets both.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

from refimpl.landau import geometry
from refimpl.landau.laguerre import RadialArithmetic
from refimpl.landau.lowest import lowest_state
from refimpl.landau.shells import Cutoffs, Layout
from refimpl.limits import require_memory
from refimpl.precision import bits_for
from refimpl.problem import Problem

#: How many digits better than the coarse run the fine run is meant to be.
GAP_DIGITS = 3
#: Below this many digits the truncation error does not yet fall steadily.
LEAST_DIGITS = 5
_GUARD_BITS, _COARSE_GUARD_BITS = 18, 10
#: Rows of modes closer than this, in √ξ, blur together among the levels.
_RESOLVED_SPACING = 2.5
_MODES_WORTH_LISTING = 20_000


@dataclass(frozen=True)
class Request:
    """What must be accurate: A_k and the modes up to `window`, or, if that is None, the state."""

    problem: Problem
    order: int
    window: int | None

    def window_radius(self) -> float:
        """Return the largest √ξ in the window, which is at a corner."""
        first, second = geometry.rough_mode_steps(self.problem)
        corner = max(abs(first + second), abs(first - second))
        return math.inf if self.window is None else self.window * corner * (1 + 1e-9)


def digits_reached(levels: float, order: int) -> float:
    """Return the digits of A_order that so many levels typically give, at any flux.

    The first form is a fit. The second is its limit: exp(−ξ/order) for a mode, squared.
    """
    return 1.5 + max(1.04 * math.pow(levels, 0.9) / math.pow(order, 0.7), 0.868 * levels / order)


def _radius(request: Request, digits: float) -> float:
    """Invert `digits_reached`, then widen the radius for the window.

    At twice the radius the state itself is negligible, and so is every mode further out.
    """
    order, excess, window = request.order, digits - 1.5, request.window_radius()
    plain = math.sqrt(min(math.pow(excess * order**0.7 / 1.04, 1 / 0.9), excess * order / 0.868))
    if window >= 2 * plain:
        return 2 * plain
    if order == 1:  # its modes do not feed each other; every lattice has one within 2
        return max(window, 2)
    widened = plain + window**2 / (2 * (window + 1.2 * math.pow(order, 0.7)))
    return max(widened, window)


def choose(request: Request, digits: float) -> tuple[Cutoffs, Cutoffs]:
    """Return cutoffs expected to reach the digits, and finer ones to measure that with."""
    digits = max(digits, LEAST_DIGITS)
    coarse = _radius(request, digits)
    fine = max(_radius(request, digits + GAP_DIGITS), coarse + 1)
    lay_out(request, _cutoffs(request, fine, bits_for(digits)))  # refuse before any slow step
    fine = max(fine, _past_next_row(request, coarse, digits))
    return (
        _cutoffs(request, coarse, bits_for(digits) + _COARSE_GUARD_BITS),
        _cutoffs(request, fine, bits_for(digits) + _GUARD_BITS),
    )


def _cutoffs(request: Request, radius: float, bits: int) -> Cutoffs:
    lowest_suffices = request.order == 1 and request.window is not None
    return Cutoffs(1 if lowest_suffices else math.ceil(radius**2), radius**2, bits)


def _past_next_row(request: Request, radius: float, digits: float) -> float:
    """Return a radius past the first row of modes beyond `radius`, if that row can matter.

    On a thin torus the modes lie in rows far apart. Two cutoffs between the same two rows could
    agree, and both be wrong. Row p has a size of about (order · exp(−spacing²/2))^p.
    """
    negligible = (digits + GAP_DIGITS) * math.log(10)
    spacing = _row_spacing(request.problem, 2 * (negligible + math.log(request.order)))
    row = math.floor(radius / spacing) + 1
    matters = row * (spacing**2 / 2 - math.log(request.order)) < negligible
    return row * spacing + 1 if matters and spacing > _RESOLVED_SPACING else 0


def _row_spacing(problem: Problem, xi: float) -> float:
    """Return the distance in √ξ between the rows of modes in which |χ|² is strong, up to `xi`."""
    flux, (first, second) = problem.flux, geometry.rough_mode_steps(problem)
    c = [complex(coefficient) for coefficient in lowest_state(problem, 53).coefficients]
    steps = {(k1, k2): k1 * first + k2 * second for k1, k2 in geometry.modes_within(problem, xi)}
    shortest = None
    for k1, k2 in sorted(steps, key=lambda mode: abs(steps[mode])):
        turn = cmath.exp(-2j * math.pi * k2 / flux)
        strength = abs(sum(c[(s + k1) % flux].conjugate() * c[s] * turn**s for s in range(flux)))
        if strength > 0.3 / math.sqrt(flux):
            shortest = shortest or (k1, k2)
            if shortest[0] * k2 != shortest[1] * k1:
                return abs((steps[k1, k2] / steps[shortest]).imag * steps[shortest])
    return math.inf


def lay_out(request: Request, cutoffs: Cutoffs) -> Layout:
    """Return the layout of a run, or refuse one that cannot fit."""
    _require_rough_room(request, cutoffs)
    layout = Layout(request.problem, cutoffs)
    modes = sum(len(shell.modes) for shell in layout.shells)
    _require_room(request, cutoffs, layout.rotation.fold, len(layout.shells), modes)
    return layout


def _require_rough_room(request: Request, cutoffs: Cutoffs) -> None:
    """Refuse without listing the modes, if there are so many that listing them would be slow."""
    flux, box = request.problem.flux, cutoffs.box
    modes = flux * cutoffs.xi if box is None else (2 * box + 1) ** 2
    if modes > _MODES_WORTH_LISTING or cutoffs.levels > _MODES_WORTH_LISTING:
        fold = geometry.rough_fold(request.problem)
        _require_room(request, cutoffs, fold, modes / max(2, fold) / 2, modes / fold)


def _require_room(
    request: Request, cutoffs: Cutoffs, fold: int, shells: float, modes: float
) -> None:
    levels, flux = math.ceil(cutoffs.levels / fold), request.problem.flux
    table = shells * levels**2 * min(fold, 2)
    images = modes * 4 * levels * flux * (request.order + 2)
    scratch = 4 * cutoffs.levels**2 / fold + 8 * modes * (request.order + 8)
    require_memory(
        (table + images + scratch) * (56 + cutoffs.bits / 8),
        f"the table of elements for {cutoffs.levels} Landau levels and {modes * fold:.0f} modes",
        "ask for a lower order, fewer digits or fewer modes, or use the Fourier method",
    )


def seconds(request: Request, layout: Layout, arithmetic: RadialArithmetic) -> tuple[float, float]:
    """Return roughly how long the table and one solution take, on one core."""
    levels, order = len(layout.levels), request.order
    terms = 1 + levels * layout.rotation.fold / 24 if arithmetic.formula == "sum" else 1
    step = 2e-6 * (1 + math.pow(arithmetic.digits / 2000, 1.5))
    table = step * len(layout.shells) * levels**2 * layout.rotation.fold * terms
    images = sum(len(shell.modes) for shell in layout.shells) * levels * request.problem.flux
    return table, images * order * (6e-6 + 2e-8 * (len(layout.rows) + 2 * order))
