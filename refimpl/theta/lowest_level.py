"""χ in ball arithmetic: theta functions, the coefficients c_s, and the modes of |χ|².

With t = e2/e1 and z = u + t v, the basis is η_s(z) = Σ_{p ≡ s mod q} exp(iπ t p²/q + 2πi p z).
Any q zeros are those of a centred state χ₀ ∝ exp(iπ q v z) Σ c_s η_s, moved by a shift d:

    χ(u, v) = exp(iπ q (u d_v − v d_u)) χ₀(u − d_u, v − d_v).

Everything here runs at FLINT's current precision. The theta functions are FLINT's, which use
modular transformations and return rigorous balls, so thin tori cost precision but never accuracy.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from flint import acb, acb_mat, acb_series, arb

from refimpl.errors import InputError
from refimpl.limits import MAX_DIGITS
from refimpl.precision import bits_for, current_bits, refine, to_fraction, working_precision
from refimpl.problem import Problem, Real

#: Irrational numbers count as equal if none of these precisions tells them apart.
EQUALITY_BITS = (64, bits_for(2 * MAX_DIGITS) + 64)

# The most that sampling on a line may cancel, in bits, before more lines are used.
_SAMPLING_LOSS = 400


def theta1(z: Any, modulus: acb) -> Any:
    """Return θ1(πz | t), for z a ball or a power series."""
    return z.modular_theta(modulus)[0]


def theta3(z: Any, modulus: acb) -> Any:
    """Return Σ_n exp(iπ t n² + 2πi n z), for z a ball or a power series."""
    return z.modular_theta(modulus)[2]


def basis_function(flux: int, modulus: acb, s: int, z: Any) -> Any:
    """Return η_s(z), the theta function with characteristics [s/q, 0], of a ball or a series."""
    exponent = modulus * (s * s) / flux + 2 * s * z
    is_series = isinstance(z, acb_series)
    factor = (exponent * acb(0, arb.pi())).exp() if is_series else exponent.exp_pi_i()
    return factor * theta3(flux * z + s * modulus, flux * modulus)


def theta_product(modulus: acb, zeros: Sequence[Any], z: acb) -> Any:
    """Return Π θ3(π(z − z_i + (1+t)/2) | t). The zeros z_i may be balls or power series.

    A zero that is repeated as the same object costs one theta function.
    """
    corner, distinct = z + (1 + modulus) / 2, {id(zero): zero for zero in zeros}
    return math.prod(
        math.prod([theta3(corner - distinct[name], modulus)] * count)
        for name, count in Counter(map(id, zeros)).items()
    )


def roots_of_unity(flux: int) -> list[acb]:
    """Return exp(2πi j/q) for j = 0 … q−1."""
    return [(acb(2 * j) / flux).exp_pi_i() for j in range(flux)]


def expand_product(modulus: acb, zeros: Sequence[Any]) -> list[Any]:
    """Return the c_s of `theta_product`, for zeros whose sum is exactly q (1+t)/2.

    η_s(z + j/q) = exp(2πi s j/q) η_s(z), and η_s has no zero with u = 0, so a discrete Fourier
    transform of q samples on a line of constant v gives the c_s. Coincident zeros are no special
    case. η_s falls off as exp(−π q Im t (v + s/q)²), so a long torus takes several lines.
    """
    flux, roots = len(zeros), roots_of_unity(len(zeros))
    loss_on_one_line = math.pi * flux * float(modulus.imag) / 4 / math.log(2)
    lines = min(flux, math.ceil(math.sqrt(loss_on_one_line / _SAMPLING_LOSS)))
    starts = [-modulus * line / lines for line in range(lines)]
    samples = [
        [theta_product(modulus, zeros, start + acb(j) / flux) for j in range(flux)]
        for start in starts
    ]

    def coefficient(s: int) -> Any:
        line = round(s * lines / flux) % lines
        total = sum(sample * roots[-s * j % flux] for j, sample in enumerate(samples[line]))
        return total * (1 / (flux * basis_function(flux, modulus, s, starts[line])))

    return [coefficient(s) for s in range(flux)]


@lru_cache(maxsize=16)
def lattice_excess(problem: Problem) -> tuple[int, int]:
    """Return the lattice vector nearest to Σ zeros − q (½, ½), with halves rounded up."""
    offset = Real(Fraction(1 - problem.flux, 2))
    first, second = (
        _floor_of_sum([offset, *(zero[axis] for zero in problem.zeros or ())]) for axis in (0, 1)
    )
    return first, second


def _floor_of_sum(terms: Sequence[Real]) -> int:
    """Round a sum down. The result fixes the gauge, so rounding errors must not decide it."""
    rational = [x.fraction for x in terms if x.fraction is not None]
    if len(rational) == len(terms):
        return math.floor(sum(rational))
    for bits in EQUALITY_BITS:
        with working_precision(bits):
            total = sum((x.ball() for x in terms), arb(0))
        if not total.contains_integer():
            break
    return math.floor(to_fraction(total) + to_fraction(total.rad()))


def centre_shift(problem: Problem) -> tuple[arb, arb]:
    """Return the shift d. It is zero when the zeros meet the centre-of-mass condition."""
    if problem.zeros is None:
        return arb(0), arb(0)
    du, dv = (
        (sum((zero[axis].ball() for zero in problem.zeros), arb(0)) - excess) / problem.flux - 0.5
        for axis, excess in enumerate(lattice_excess(problem))
    )
    return du, dv


def centred_zeros(problem: Problem) -> list[acb]:
    """Return the zeros z_i of χ₀. The first is moved by a period, so the sum is q (1+t)/2."""
    modulus, (du, dv), given = problem.modulus(), centre_shift(problem), problem.zeros or ()
    places = {(u, v): u.ball() - du + modulus * (v.ball() - dv) for u, v in set(given)}
    excess = lattice_excess(problem)
    first, *others = (places[zero] for zero in given)
    return [first - excess[0] - modulus * excess[1], *others]


def length(coefficients: Sequence[acb]) -> arb:
    """Return √Σ|c_s|²."""
    return sum((c * c.conjugate() for c in coefficients), acb(0)).real.sqrt()


def normalised(coefficients: Sequence[acb]) -> list[acb]:
    """Return the c_s scaled to unit length."""
    norm = length(coefficients)
    return [c / norm for c in coefficients]


def _unit_coefficients(problem: Problem) -> list[acb]:
    if problem.coefficients is not None:
        return normalised([acb(re.ball(), im.ball()) for re, im in problem.coefficients])
    if problem.zeros is None:
        raise InputError("with offsets, χ depends on ε: use problem.at(epsilon)")
    return normalised(expand_product(problem.modulus(), centred_zeros(problem)))


@dataclass(frozen=True)
class LowestLevel:
    """The normalised χ of a problem: unit coefficients c_s, and the shift d."""

    flux: int
    modulus: acb
    xi_form: tuple[arb, arb, arb]
    coefficients: tuple[acb, ...]
    shift: tuple[arb, arb]

    @classmethod
    def of(cls, problem: Problem) -> LowestLevel:
        """Build χ with its c_s accurate to the current precision, whatever cancels."""
        bits = current_bits()
        coefficients = tuple(refine(lambda: _unit_coefficients(problem), bits, "χ"))
        with working_precision(bits + 64):
            form, shift = problem.xi_form(), centre_shift(problem)
            return cls(problem.flux, problem.modulus(), form, coefficients, shift)

    def xi(self, n1: int, n2: int) -> arb:
        """Return ξ_n."""
        a, b, c = self.xi_form
        return a * (n1 * n1) + b * (n1 * n2) + c * (n2 * n2)

    def centred(self, u: arb, v: arb) -> acb:
        """Return z − d, the point at which χ₀ is taken."""
        return u - self.shift[0] + self.modulus * (v - self.shift[1])

    def gauge_factor(self, u: arb, v: arb) -> acb:
        """Return χ / Σ c_s η_s(z − d): the Gaussian, the shift's phase and the normalisation."""
        flux, (du, dv) = self.flux, self.shift
        phase = (flux * (self.centred(u, v) * (v - dv) + u * dv - v * du)).exp_pi_i()
        return phase * (2 * flux * self.modulus.imag).root(4)

    def combination(self, z: acb) -> acb:
        """Return Σ c_s η_s(z)."""
        present = ((s, c) for s, c in enumerate(self.coefficients) if not c.is_zero())
        return sum((c * basis_function(self.flux, self.modulus, s, z) for s, c in present), acb(0))

    def chi(self, u: arb, v: arb) -> acb:
        """Return χ at the point u e1 + v e2. |χ|² has mean 1."""
        return self.gauge_factor(u, v) * self.combination(self.centred(u, v))

    def sheet(self, us: Sequence[arb], vs: Sequence[arb]) -> tuple[acb_mat, acb_mat]:
        """Return S = Σ_p c_p exp(iπ t x²/q + 2πi p u), and the same sum weighted by x = p + q v.

        Entry [i, j] is at (us[i], vs[j]) − d. There χ is S exp(`sheet_logarithm`), and its
        covariant derivative along e1 is the second sum times 2πi/l1 and the same factor.
        """
        flux, reach = self.flux, self.sheet_reach()
        centres = [flux * (v - self.shift[1]) for v in vs]
        first = math.floor(-reach - max(to_fraction(x.upper()) for x in centres))
        last = math.ceil(reach - min(to_fraction(x.lower()) for x in centres))
        powers, scale = range(first, last + 1), self.modulus / flux
        waves = acb_mat([[acb(2 * p * (u - self.shift[0])).exp_pi_i() for p in powers] for u in us])
        plain, weighted = [], []
        for p in powers:
            places = [p + centre for centre in centres]
            terms = [self.coefficients[p % flux] * (scale * x * x).exp_pi_i() for x in places]
            plain.append(terms)
            weighted.append([term * x for term, x in zip(terms, places, strict=True)])
        tail = arb(0, self.sheet_tail(reach).upper())
        dropped = acb_mat(len(us), len(vs), [acb(tail, tail)] * (len(us) * len(vs)))
        return waves * acb_mat(plain) + dropped, waves * acb_mat(weighted) + dropped

    def sheet_reach(self) -> int:
        """Choose the largest |x| that `sheet` needs at the current precision."""
        rate = math.pi * float(self.modulus.imag) / self.flux
        return math.ceil(math.sqrt(current_bits() * math.log(2) / rate))

    def sheet_tail(self, reach: int) -> arb:
        """Bound Σ (1 + |x|) exp(−a x²) over points |x| ≥ K a unit apart, where a = π Im t/q.

        For x ≥ K a term is at most (1 + K) exp(−a K² − γ (x − K)), with γ = 2aK − 1/(1 + K).
        """
        rate = arb.pi() * self.modulus.imag / self.flux
        decay = 2 * rate * reach - arb(1) / (1 + reach)
        if not decay > 0:
            return arb.pos_inf()
        return 2 * (1 + reach) * (-rate * reach * reach).exp() / -(-decay).expm1()

    def sheet_logarithm(self, u: Any, v: Any) -> Any:
        """Return ln(χ/S) = ¼ ln(2q Im t) + iπ q ((u − 2d_u) v + d_u d_v), for balls or arrays."""
        du, dv = self.shift
        turn = acb(0, arb.pi() * self.flux)
        constant = turn * du * dv + (2 * self.flux * self.modulus.imag).log() / 4
        return ((u - 2 * du) * turn) * v + constant

    @cached_property
    def _overlaps(self) -> dict[tuple[int, int], list[acb]]:
        return {}

    def _overlap(self, n1: int, n2: int) -> acb:
        """Return Σ_s c̄_s c_{s+n1} exp(2πi s n2/q). One transform gives it for every n2."""
        flux, c = self.flux, self.coefficients
        key = (n1 % flux, current_bits())
        if key not in self._overlaps:
            self._overlaps[key] = acb.dft(
                [c[s].conjugate() * c[(s + n1) % flux] for s in range(flux)]
            )
        return self._overlaps[key][-n2 % flux]

    def density_mode(self, n1: int, n2: int) -> acb:
        """Return the mode n of |χ|². Its modulus is at most exp(−ξ_n/2), by Cauchy–Schwarz."""
        flux, (du, dv) = self.flux, self.shift
        phase = acb(arb(n1 * n2 % (2 * flux)) / flux - 2 * (n1 * du + n2 * dv)).exp_pi_i()
        return (-self.xi(n1, n2) / 2).exp() * phase * self._overlap(n1, n2)
