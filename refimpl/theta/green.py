"""ln|χ|² as a sum over the zeros, which cancels nowhere. docs/chi.md has the argument.

    ln|χ|² = C + Σ_r G(x − x_r),        G(u, v) = ln|θ1(πz | t)|² − 2π v² Im t.

Far from the centre of a long torus, |χ|² can be exp(−10⁴) while its terms c_s η_s are not, and
which terms cancel depends on the choice of periods. This form has the same accuracy for every
choice. Everything runs at FLINT's current precision.
"""

from __future__ import annotations

from flint import acb, acb_series, arb

from refimpl.precision import current_bits, refine, working_precision
from refimpl.problem import Problem
from refimpl.theta.determinant import multiplicities
from refimpl.theta.functions import state_of
from refimpl.theta.lowest_level import theta1
from refimpl.theta.roots import enclose_zeros

Place = tuple[arb, arb]

#: The steps of an orbit that spreads evenly over any cell: powers of the plastic number.
ORBIT = (0.7548776662466927, 0.5698402909980532)


def distinct_zeros(problem: Problem) -> list[tuple[Place, int]]:
    """Enclose each zero at the current precision, with the number of zeros that the ball holds."""
    if (given := problem.zeros) is not None:
        counts = multiplicities(given).items()
        return [((given[first][0].ball(), given[first][1].ball()), n) for first, n in counts]
    found: list[tuple[Place, int]] = []
    for u, v in enclose_zeros(problem, current_bits()):
        u, v = (x - (x + 2.0**-40).mid().floor() for x in (u, v))
        if found and found[-1][0][0].overlaps(u) and found[-1][0][1].overlaps(v):
            (first, second), count = found.pop()
            found.append(((first.union(u), second.union(v)), count + 1))
        else:
            found.append(((u, v), 1))
    return sorted(found, key=lambda zero: [round(float(x), 12) for x in zero[0]])


class LogDensity:
    """Encloses ln|χ|², and its expansion about each of the distinct `zeros`."""

    def __init__(self, problem: Problem) -> None:
        self.modulus, self.zeros = problem.modulus(), distinct_zeros(problem)
        probe = _bright_point(problem)
        (size,) = refine(lambda: [abs(state_of(problem).chi(*probe)).log()], current_bits(), "χ")
        self.constant = 2 * size - self._sum(probe)

    def __call__(self, place: Place) -> arb:
        """Return ln|χ|² at a point. The ball is not finite at a zero."""
        return self.constant + self._sum(place)

    def about(self, index: int) -> tuple[arb, acb]:
        """Return a and b in ln|χ|² = m ln|ζ|² + a + Re(b̄ ζ) + O(|ζ|²), at z = z_index + ζ.

        θ1 is odd, so the zero's own G is ln|ζ|² + ln|dθ1/dz(0)|² + O(|ζ|²).
        """
        place, count = self.zeros[index]
        a, b = self.constant + 2 * count * abs(self._jet(acb(0))[1]).log(), acb(0)
        for zero, weight in self.zeros[:index] + self.zeros[index + 1 :]:
            z, v = self._between(place, zero)
            value, slope = self._jet(z)
            a += weight * self._green(value, v)
            b += weight * (2 * (slope / value).conjugate() - acb(0, 4 * arb.pi() * v))
        return a, b

    def _sum(self, place: Place) -> arb:
        total = arb(0)
        for zero, weight in self.zeros:
            z, v = self._between(place, zero)
            total += weight * self._green(theta1(z, self.modulus), v)
        return total

    def _between(self, place: Place, zero: Place) -> tuple[acb, arb]:
        """Return z and v of a difference. G is periodic, so the nearest image is taken."""
        u, v = (x - y - round(float(x - y)) for x, y in zip(place, zero, strict=True))
        return u + self.modulus * v, v

    def _green(self, theta: acb, v: arb) -> arb:
        return 2 * (abs(theta).log() - arb.pi() * self.modulus.imag * v * v)

    def _jet(self, z: acb) -> tuple[acb, acb]:
        with working_precision(current_bits(), terms=2):
            theta = theta1(acb_series([z, 1]), self.modulus)
        return theta[0], theta[1]


def _bright_point(problem: Problem) -> Place:
    """Return an exact point where |χ| is not small, so that the sum over s loses little there."""
    best, size = (arb(0), arb(0)), arb(-1)
    with working_precision(64):
        level = state_of(problem)
        for step in range(1, 8 * problem.flux + 64):
            u, v = (arb(step * x % 1) for x in ORBIT)
            if (here := level.chi(u, v).abs_lower()) > size:
                best, size = (u, v), here
            if size > 2.0**-20:
                break
    return best
