"""Choosing the box of modes and the precision, and predicting the cost.

All of this is heuristic and none of it enters the proof. A poor plan gives a wide bound, and the
run is then repeated with a larger one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from refimpl.fourier.density import motion_bound
from refimpl.limits import require_memory
from refimpl.precision import bits_for, working_precision
from refimpl.problem import Mode
from refimpl.spectral import Format, Lattice, Symmetry

#: The computation's own error is held this many places below the last decimal printed.
GUARD_DIGITS = 2

_INTERPRETER_BYTES = 55e6
_WORK_ARRAYS = 9


@dataclass(frozen=True)
class Growth:
    """In decimal digits: the size of k w_k at order 0 and its gain per order, and the bound's."""

    size: float
    size_rate: float
    error_rate: float

    @classmethod
    def guess(cls, lattice: Lattice) -> Growth:
        """Return a low estimate from the torus alone, good enough to refuse a request at once."""
        with working_precision(64):
            xi = float(lattice.least_xi())
        size_rate = math.log10(max(1.0, 1 / xi - 1))
        return cls(0, size_rate, math.log10(1 + min(3 / xi**2, 6 / xi)))


def decay_digits(xi: float, order: int) -> float:
    """Estimate −log10 of the modes of one order at this ξ.

    They fall as exp(−ξ/k) at first, and as the product of k Gaussians, exp(−ξ/2k), far out.
    """
    x = xi / order
    return (x / 2 + min(x / 2, 0.75 * order * math.log1p(x / order))) / math.log(10)


def xi_for(digits: float, order: int) -> float:
    """Invert `decay_digits`."""
    low, high = order * digits * math.log(10), 2 * order * digits * math.log(10)
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (middle, high) if decay_digits(middle, order) < digits else (low, middle)
    return high


@dataclass(frozen=True)
class Plan:
    """The box and the number format of one run, for a result of `order`, `digits` and `modes`."""

    lattice: Lattice
    order: int
    digits: int
    modes: int | None
    box: Mode
    numbers: Format

    @classmethod
    def make(
        cls,
        lattice: Lattice,
        order: int,
        digits: int,
        modes: int | None,
        growth: Growth,
        *,
        margin: float = 0,
        cutoff: int | None = None,
    ) -> Plan:
        """Plan so that no amplified aliasing or rounding error reaches the guard digits."""
        wanted = digits + GUARD_DIGITS + margin + growth.size + 2
        # Spectra are wider than the model's where errors grow fast.
        widening = growth.size_rate + 0.2 * growth.error_rate
        xi = max(
            xi_for(wanted + widening * k + growth.error_rate * (order - k), k)
            for k in {max(1, order * sixteenth // 16) for sixteenth in range(17)}
        )
        box = (
            lattice.box_for(xi + _motion_xi(lattice, order)) if cutoff is None else (cutoff, cutoff)
        )
        rounding = math.log10(16 * (2 * max(box) + 1) ** 2)
        fraction = bits_for(wanted + growth.error_rate * order + rounding)
        integer = bits_for(growth.size + growth.size_rate * order + margin) + order.bit_length() + 8
        terms = max(order, *box) + 1
        return cls(lattice, order, digits, modes, box, Format.choose(integer, fraction, terms))

    def memory(self, symmetry: Symmetry) -> float:
        """Estimate the peak in bytes, for the run and for holding and storing its result."""
        points, length = 4 * (self.box[0] + 1) * (self.box[1] + 1), self.numbers.length
        histories = 2 if self.lattice.problem.offsets is None else 3
        stored = histories * self.order * (1 + 1 / length) / len(symmetry.group)
        arrays = 8 * length * points * (stored + _WORK_ARRAYS / len(symmetry.sign_changes))
        matrices = min(32 * length * sum((cutoff + 1) ** 2 for cutoff in self.box), 4e7)
        sketches = self.order * (histories * 200 * sum(self.box) + 50 * self.order)
        kept = self._modes_kept() * (200 + self.digits / 2)
        return _INTERPRETER_BYTES + max(arrays + matrices + sketches + kept, 3 * kept)

    def _modes_kept(self) -> float:
        """Half of the ellipse ξ_n < ξ holds q ξ/2 modes."""
        window = math.inf if self.modes is None else 2 * self.modes * (self.modes + 1)
        most = min(window, 2 * (self.box[0] + 1) * (self.box[1] + 1))
        flux, orders = self.lattice.problem.flux, range(1, self.order + 1)
        return sum(min(most, flux * xi_for(self.digits, k) / 2) for k in orders)

    def require_memory(self, symmetry: Symmetry | None = None) -> None:
        """Refuse the plan if it cannot fit with this symmetry, or with the best it may have."""
        symmetry = symmetry or self.lattice.symmetries(self.box)[0]
        remedy = "lower the order or the digits"
        if self.modes is None:
            remedy += ", or keep fewer modes"
        if _motion_xi(self.lattice, self.order) > 1:
            remedy += ", or shift the offsets so that they add up to zero"
        what = f"order {self.order} at {self.digits} digits for flux {self.lattice.problem.flux}"
        require_memory(self.memory(symmetry), what, remedy)

    def source_seconds(self) -> float:
        """Return the time that the modes of |χ|² take, before the first order."""
        bits, problem = self.numbers.fraction_bits, self.lattice.problem
        modes = min(problem.flux * bits, 2 * (self.box[0] + 1) * (self.box[1] + 1))
        terms = 1 if problem.offsets is None else self.order * (1 + self.order / 100)
        return modes * terms * 2e-5 * (1 + math.pow(bits / 2800, 1.6))

    def seconds(self, symmetry: Symmetry) -> list[float]:
        """Return each order's time: its transforms, and a product for each lower order.

        The constants are a fit to runs on one core of an ordinary machine.
        """
        points, length = 4 * (self.box[0] + 1) * (self.box[1] + 1), self.numbers.length
        transforms = length * (2e-7 + 1.6e-11 * length * sum(self.box)) / len(symmetry.sign_changes)
        pairs = (1 if self.lattice.problem.offsets is None else 2) * length**2 / len(symmetry.group)
        orders = range(1, self.order + 1)
        return [points * (transforms + pairs * (6e-9 + 1.3e-10 * k)) for k in orders]


def _motion_xi(lattice: Lattice, order: int) -> float:
    """Return the extra reach in ξ that covers the envelope of a moving centre of mass."""
    with working_precision(64):
        return 8 / 3 * float(motion_bound(lattice.problem, order - 1).log())
