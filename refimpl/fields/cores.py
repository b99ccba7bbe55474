"""The expansion of ln|φ|² about each zero: Samols' coefficients a_r and b_r."""

from __future__ import annotations

from dataclasses import dataclass

from flint import acb, arb

from refimpl.errors import AccuracyError
from refimpl.fields.pointwise import Site
from refimpl.fields.readout import Readout
from refimpl.precision import working_precision
from refimpl.problem import Bound, Value


@dataclass(frozen=True, repr=False)
class Core:
    """A zero at (u, v). At a small physical displacement (x, y) from it,

        ln|φ|² = multiplicity · ln(x² + y²) + a + x Re b + y Im b + O(x² + y²),

    so |φ| ≈ slope · r^multiplicity, with slope = exp(a/2).
    """

    u: Value
    v: Value
    multiplicity: int
    a: Value
    b: Value
    slope: Value

    def __repr__(self) -> str:
        place = f"({float(self.u):.6g}, {float(self.v):.6g})"
        return f"<Core at {place}, multiplicity {self.multiplicity}: a = {self.a}, b = {self.b}>"


def _expansion(site: Site, index: int) -> list[arb | acb]:
    """Return a, b and the slope, from ln|φ|² = W + ln|χ|² and z = (x + iy)/l1."""
    density, length = site.whole.log_density, site.whole.periods[0].real
    constant, linear = density.about(index)
    a = site.exponent + constant - 2 * density.zeros[index][1] * length.log()
    return [a, site.exponent_gradient + linear / length, (a / 2).exp()]


def find_cores(readout: Readout) -> tuple[Core, ...]:
    """Expand about every distinct zero. Zeros that are very close take more precision."""
    problem = readout.candidate.torus.problem
    for bits in readout.precisions():
        with working_precision(bits):
            zeros = readout.evaluator(bits).log_density.zeros
            sites = readout.evaluator(bits).sites([place for place, _ in zeros], gradient=True)
            cores = []
            for index, (site, (place, count)) in enumerate(zip(sites, zeros, strict=True)):
                balls = _expansion(site, index)
                if not all(map(readout.is_narrow, balls)):
                    break
                # Balls cannot tell a multiple zero of Σ c_s η_s from a tight cluster.
                bound: Bound = "estimated" if count > 1 and problem.zeros is None else "proved"
                u, v = (Value.from_ball(x, readout.digits) for x in place)
                a, b, slope = (Value.from_ball(x, readout.digits, bound) for x in balls)
                cores.append(Core(u, v, count, a, b, slope))
            else:
                return tuple(cores)
    raise AccuracyError(
        f"two zeros are too close to expand about each with {bits} bits of working precision: "
        "make them coincide, or ask for more digits"
    )
