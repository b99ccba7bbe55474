"""The operators D(α) and U(k), held exactly. Each element is a phase times a radial part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from flint import acb, arb, fmpq

from refimpl.elements.separation import Height, height_of_squares
from refimpl.errors import InputError, LimitError
from refimpl.limits import whole_number
from refimpl.precision import current_bits, working_precision
from refimpl.problem import Pair, Problem, Real, as_complex, as_pair, require_problem
from refimpl.problem.coordinates import sine_and_cosine

MAX_ALPHA = 10**8
MAX_WAVE_NUMBER = 10**6


@dataclass(frozen=True)
class Displacement:
    """D(re + i im), or U(k) if it has a wave vector `k` and a `flux`."""

    re: Real
    im: Real
    k: tuple[int, int] = (0, 0)
    flux: int = 1

    def __post_init__(self) -> None:
        with working_precision(64):
            if self.xi() > MAX_ALPHA**2:
                raise LimitError("|α| = √ξ is past the limit: give at most 1e8")

    def xi(self) -> arb:
        """Enclose ξ = |α|² at the working precision."""
        re, im = _parts(self.re, self.im, current_bits())
        return re * re + im * im

    def height(self) -> Height | None:
        """Bound the arithmetic complexity of ξ, if it is visibly an algebraic number."""
        return height_of_squares(self.re.tree, self.im.tree)

    def is_identity(self) -> bool:
        """Say whether α = 0, however it is written."""
        with working_precision(64):
            if self.xi() > 0:
                return False
            if (height := self.height()) and self.xi().abs_upper() < height.separation(1, 0):
                return True
        raise InputError(f"α = {self} cannot be told from zero: write it in a simpler form")

    def target(self, sector: int) -> int:
        """Return the only s' that the operator reaches from s."""
        return (sector + self.k[0]) % self.flux

    def phase(self, difference: int, sector: int = 0) -> acb:
        """Enclose the element's ratio to its radial part, where `difference` is m − n."""
        k1, k2 = self.k
        phase = acb(fmpq(-(2 * sector + k1) * k2 % (2 * self.flux), self.flux)).exp_pi_i()
        if difference:
            direction = acb(*_parts(self.re, self.im, current_bits())) / self.xi().sqrt()
            phase *= (direction if difference > 0 else -direction.conjugate()) ** abs(difference)
        return phase

    def __str__(self) -> str:
        return str(self.re) if self.im.fraction == 0 else f"{self.re},{self.im}"


@lru_cache(maxsize=32)
def _parts(re: Real, im: Real, bits: int) -> tuple[arb, arb]:
    """Remember α, since a part that cancels to zero, as on the 60° torus, is slow to enclose."""
    with working_precision(bits):
        return re.ball(), im.ball()


def as_alpha(alpha: Any) -> Pair:
    """Read α from a real or complex number, a pair, or text such as "6+8i" or "sqrt(pi)"."""
    return as_complex(alpha, "α")


def displacement(
    alpha: Any, problem: Problem | None, k: Sequence[int] | str | None
) -> Displacement:
    """Return the operator that either `alpha`, or `k` on the torus of `problem`, describes."""
    if (alpha is None) == (k is None):
        raise InputError("give either alpha, for D(α), or k, for U(k), and not both")
    if k is None:
        if problem is not None:
            raise InputError("D(α) does not depend on the torus: leave it out, or give k for U(k)")
        return Displacement(*as_alpha(alpha))
    if problem is not None:
        require_problem(problem)
    return _plane_wave(problem or Problem(), wave_vector(k))


def wave_vector(k: Any) -> tuple[int, int]:
    """Read k from two whole numbers, or from text such as "1,0"."""
    parts = [part.fraction for part in as_pair(k, "k")]
    whole = [int(part) for part in parts if part is not None and part.denominator == 1]
    if len(whole) != 2:
        raise InputError(f"k must be two whole numbers, such as 1,0; got {str(k)[:60]!r}")
    k1, k2 = (whole_number("k", part, -MAX_WAVE_NUMBER, MAX_WAVE_NUMBER) for part in whole)
    return k1, k2


def _plane_wave(problem: Problem, k: tuple[int, int]) -> Displacement:
    """Return U(k), whose α is κ̄ = √(π/(q τ sin φ)) (k1 τ sin φ + i (k2 − k1 τ cos φ))."""
    sine, cosine = sine_and_cosine(problem.angle)
    height, shear = problem.aspect * sine, problem.aspect * cosine
    scale = (Real("pi") / (height * problem.flux)).sqrt()
    return Displacement(scale * height * k[0], scale * (Real(k[1]) - shear * k[0]), k, problem.flux)
