"""The grid, precision, time and memory that a solution takes. No bound depends on any of this."""

from __future__ import annotations

import math

import numpy as np

from refimpl.fields.torus import Torus
from refimpl.limits import require_memory
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Real
from refimpl.spectral import Symmetry
from refimpl.spectral.spectrum import Array, Reach, Shape, grid_for, odd_grid_for, resolved_by

#: |φ|² continues analytically about this far off the real plane, whatever the zeros, so its modes
#: fall as exp(−2.3 |k|).
STRIP = 2.3
_INTERPRETER_BYTES = 5e7
_LIMB_BITS = 21


def newton_reach(torus: Torus, digits: float) -> tuple[float, float]:
    """Predict the reach beyond which the modes of g sum to 10^-digits.

    At small ε the order j of the series gives modes of size ε^(j−1) exp(−k²/2j), and the largest
    of these falls as exp(−|k| √(2 ln 1/ε))/ε: the strip is wider.
    """
    decay = (digits + 2) * math.log(10)
    with working_precision(128):
        tallest = torus.epsilon.ball() * _chi_norm(torus) / 4
        faintness = min(max(-float(tallest.log()), 0), decay)
        lengths = [min(float(abs(period)), 1e100) for period in torus.reduced_periods()]
    wave_number = (decay + faintness) / math.sqrt(STRIP**2 + 2 * faintness)
    first, second = (wave_number * length / (2 * math.pi) for length in lengths)
    return first, second


def _chi_norm(torus: Torus) -> float:
    """Return about the most that Σ |mode of |χ|²| can be."""
    with working_precision(128):
        return math.prod(1 + math.sqrt(2 * math.pi / float(rate)) for rate in torus.line_rates())


def working_bits(torus: Torus, shape: Shape, digits: float, peak: float) -> int:
    """Choose the bits after the point that give the residual, if ν − 2εη is at most `peak`.

    Rounding reaches every mode. The exponential magnifies that of |χ|², and Δ that of η.
    """
    with working_precision(128):
        steepest = float(torus.steepest(resolved_by(shape)).log_base(2))
    magnified = max(peak, 0) / math.log(2) + math.log2(16 * _chi_norm(torus))
    return bits_for(digits) + math.ceil(max(magnified, steepest) + 2 * math.log2(max(shape)))


def integer_bits(torus: Torus, peak: float) -> int:
    """Choose the bits before the point. They hold η, ν − 2εη, |χ|² and g, with room for sums."""
    with working_precision(128):
        depth = _chi_norm(torus) * (1 + 1 / float(torus.least_xi()))
    return math.ceil(math.log2(16 * (depth + 8 * abs(peak))))


def prefers_limbs(reach: tuple[float, float], bits: int, symmetry: Symmetry) -> bool:
    """Say whether the equation is quicker to evaluate in limbs than in balls.

    It is, but for very long numbers or a very long side: limbs are multiplied the long way, and
    their transforms are dense matrices. The constants are seconds on an ordinary machine.
    """
    first, second = (m + 1 for m in reach)
    length, sheets = bits / _LIMB_BITS + 2, len(symmetry.sheets)
    pairs, points = length * (length + 5) / 2, 4 * first * second
    matrices = sheets * (first * first + second * second) * (1e-8 * length + 5e-10 * pairs)
    transforms = sheets * first * second * (1.5e-10 * pairs * (first + second) + 1e-7 * length)
    products = points / len(symmetry.group) * length**2 * (5e-9 + 1e-10 * length)
    return matrices + transforms + products < points * 2e-5 * (1 + math.pow(bits / 600, 1.5))


def require_limbs(torus: Torus, shape: Shape, bits: int, symmetry: Symmetry) -> None:
    """Refuse a grid of limbs that does not fit in memory, with the doubles and the result."""
    arrays = 4 * (bits / _LIMB_BITS + 2) * (6 / len(symmetry.group) + len(symmetry.sheets) * 0.75)
    result = 100 + bits / 3
    _require(torus, shape[0] * shape[1] * (max(arrays, 100) + result))


def require_balls(torus: Torus, shape: Shape, reach: Reach, bits: int) -> None:
    """Refuse a grid of balls that does not fit in memory, with an η of this reach."""
    ball = 144 + (2 * (16 + bits / 8) if bits > 128 else 0)
    modes = (2 * reach[0] + 1) * (2 * reach[1] + 1)
    _require(torus, 0.6 * ball * shape[0] * shape[1] + (1.2 * ball + 60) * modes)


def require_source(torus: Torus, bits: int) -> None:
    """Refuse a precision at which even the modes of |χ|² do not fit in memory."""
    _require(torus, torus.problem.flux * float(bits) * (80 + bits / 8))


def _require(torus: Torus, size: float) -> None:
    remedy = "ask for fewer digits, or a smaller area"
    if float(torus.epsilon) >= 0.9:
        remedy += (
            ". On so large a torus the vortices are close to those of the plane, "
            "which `bogomolny plane` (refimpl.plane) computes"
        )
    with working_precision(64):
        gap = (Real(1) - torus.epsilon).ball().str(3, radius=False)
    require_memory(_INTERPRETER_BYTES + size, f"the grid for 1 − ε = {gap}", remedy)


def require_room(torus: Torus, digits: float, peak: float, symmetry: Symmetry) -> None:
    """Refuse, before the work starts, if the grid of the final proof will not fit."""
    reach = newton_reach(torus, digits + 1 + peak / math.log(10))
    bits = working_bits(torus, odd_grid_for(reach), digits, peak)
    if prefers_limbs(reach, bits, symmetry):
        require_limbs(torus, odd_grid_for(reach), bits, symmetry)
    else:
        kept = resolved_by(grid_for(newton_reach(torus, digits)))
        require_balls(torus, grid_for(reach), kept, bits)


def guess(torus: Torus, digits: int) -> tuple[float, float]:
    """Guess at once, on the low side, the residual's digits and the exponent's peak.

    The exponent makes up for a small |χ|². That is so near a cluster of m zeros, by about
    m ln(their density over the mean density), and along a thin torus, where it makes 𝒩² large as
    well. Zeros that share one core count as if they filled it, however close they are.
    """
    dilutions = _dilutions(torus)
    counts = np.arange(1, len(dilutions) + 1)
    with working_precision(64):
        first, second = torus.reduced_periods()
        spread = -float((Real(1) - torus.epsilon).ball().log())
        thinness = float(torus.epsilon) * (float((second / first).imag) - 1)
    crowding = float((counts * (spread - np.log(np.maximum(dilutions, 1)))).max())
    along = max(thinness, 0) * int(counts[dilutions < 0.8].max()) ** 2 / torus.problem.flux
    return digits + 4 + along / 5, 0.8 * crowding + along


def _dilutions(torus: Torus) -> Array:
    """Return, for m = 1, 2, …, the area of the least disc about a zero that holds m zeros.

    Each is in units of 4πm, the area of the core of an m-fold zero.
    """
    if torus.problem.zeros is None:
        return np.zeros(1)
    u, v = np.array(torus.problem.zeros, dtype=float).T
    with working_precision(64):
        first, second = torus.reduced_periods()
        modulus, length = complex(second / first), min(float(abs(first)), 1e100)
    x, y = (gap - np.round(gap) for gap in torus.reduced_point(u[:, None] - u, v[:, None] - v))
    radii = length * np.sort(abs(x + modulus * y)).min(axis=0)
    return np.asarray(radii**2 / (4 * np.arange(1, len(u) + 1)))
