"""The bound states of any vortices in the plane, in double precision. Errors are estimated.

A large torus gives V = 1 − |φ|², which falls as exp(−r). A weakly bound state falls only as
exp(−κr), with κ² = 1 − ω², and would need a far larger torus. So the state is found with the
plane's own Green function G = K0(κr)/2π: it exists when

    K(κ) = √V G √V

has the eigenvalue 1, which is Birman and Schwinger's principle. Each eigenvalue of K falls as κ
grows, so those that exceed 1 as κ → 0 count the bound states.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, special
from scipy.optimize import brentq
from scipy.sparse.linalg import lobpcg

from refimpl.errors import AccuracyError
from refimpl.fields.solver import solve
from refimpl.limits import require_memory
from refimpl.linearised.sampled import Array, SampledTorus
from refimpl.plane_fields.embedding import embed, margin_for
from refimpl.problem import Pair, Problem
from refimpl.progress import Advance, meter, unreported

#: An error in V moves an eigenvalue of K(0) by less than this many times as much.
SENSITIVITY = 100

_ROUNDING = 5e-14
_GUARD_VECTORS = 3
_MAX_STEPS = 60
_BYTES_PER_POINT_AND_STATE = 40


class Landscape:
    """V for zeros at these `offsets`, within `error`, and a disc beyond which it is negligible."""

    def __init__(self, offsets: Sequence[Pair], digits: int, progress: bool = False) -> None:
        self.digits = digits
        self.margin = margin_for(len(offsets), self.digits + 1)
        self._cell = embed(offsets, self.margin)
        self.centre = complex(*map(float, self._cell.centre))
        self.zeros = np.array([complex(float(x), float(y)) for x, y in offsets]) - self.centre
        self.radius = float(abs(self.zeros).max()) + self.margin
        points = (4 * self.radius * (self.digits + 5) / (2 * math.pi)) ** 2
        require_memory(
            points * (1300 + _BYTES_PER_POINT_AND_STATE * len(offsets)),
            f"the bound states of vortices spread over a distance {2 * abs(self.zeros).max():.3g}",
            "vortices so far apart vibrate by themselves, so compute each group alone",
        )
        self._torus = solve(
            self._cell.problem, digits=self.digits + 1, area=self._cell.area, progress=progress
        )
        self.error = float(self._cell.error().upper()) + 2 * 10.0 ** -(self.digits + 1)

    def depth(self, x: Array, y: Array) -> Array:
        """Return V at a column x and a row y, measured from the centre."""
        (width, height), nearest = self._cell.sides, np.full((x.size, y.size), math.inf)
        for zero in self.zeros:
            nearest = np.minimum(nearest, abs(x + 1j * y - zero))
        values = 2 * self._torus.sample("B", x / width + 0.5, y / height + 0.5)
        return np.where(nearest < self.margin, np.maximum(values, 0), 0)


class Kernel:
    """K(κ) on a grid that is fine enough for eigenvalues to about 10^-digits.

    No two points of the disc are farther apart than its diameter T, so G may be cut off there. It
    then has a smooth Fourier transform, and a square of side 2T has no images (Vico, Greengard and
    Ferrando's method).
    """

    def __init__(self, landscape: Landscape, digits: float) -> None:
        self.side = math.ceil(4 * landscape.radius)
        self.grid = SampledTorus(Problem(), Problem().epsilon(area=self.side**2), digits / 2)
        x, y = (self.side * fft.fftfreq(points) for points in self.grid.shape)
        depth = landscape.depth(x[:, None], y[None, :])
        self._support = depth > 0
        self.root = np.sqrt(depth[self._support])
        self._tolerance = 10.0 ** (-digits / 2)
        self._symbol = self.grid.symbol[:, : len(y) // 2 + 1]
        phase = np.sqrt(self._symbol) * self.side / 2
        self._j0, self._j1 = special.j0(phase), phase * special.j1(phase)

    def green(self, kappa: float) -> Array:
        """Return the transform of the cut-off G. At κ = 0 it is that of −ln(r/T)/2π."""
        cut = self.side / 2
        if kappa == 0:
            safe = np.where(self._symbol > 0, self._symbol, 1)
            return np.where(self._symbol > 0, (1 - self._j0) / safe, cut * cut / 4)
        z = kappa * cut
        edge = self._j1 * special.k0(z) - self._j0 * z * special.k1(z)
        return np.asarray((1 + edge) / (self._symbol + kappa * kappa))

    def _source(self, vector: Array) -> Array:
        values = np.zeros(self.grid.shape)
        values[self._support] = self.root * vector
        return np.asarray(fft.rfft2(values))

    def wave(self, green: Array, vector: Array) -> Array:
        """Return ψ = G √V vector on the grid. It is right inside the disc."""
        return np.asarray(fft.irfft2(green * self._source(vector), self.grid.shape))

    def leading(
        self, kappa: float, number: int, start: Array | None = None, advance: Advance = unreported
    ) -> tuple[Array, Array]:
        """Return at least `number` of the largest eigenvalues of K, descending, and their vectors.

        As κ → 0 one eigenvalue grows as ln 1/κ, with the vector √V. At 0 that is left out.
        """
        green, size = self.green(kappa), number + _GUARD_VECTORS
        if start is None or start.shape[1] < size:
            noise = np.random.default_rng(0).standard_normal((self.root.size, size))
            start = self.root[:, None] * noise
        unit = self.root[:, None] / np.linalg.norm(self.root)

        def project(block: Array) -> Array:
            return block if kappa else np.asarray(block - unit @ (unit.T @ block))

        def apply(block: Array) -> Array:
            advance(0)
            images = [self.root * self.wave(green, x)[self._support] for x in project(block).T]
            return project(np.transpose(images))

        with warnings.catch_warnings():  # only the guard vectors may fall short, as checked below
            warnings.simplefilter("ignore", UserWarning)
            values, vectors, history = lobpcg(
                apply,
                project(start[:, :size]).copy(),
                tol=self._tolerance,
                maxiter=_MAX_STEPS,
                retResidualNormsHistory=True,
            )
        if max(history[-1][:number]) > 3 * self._tolerance:
            raise AccuracyError("the bound states did not converge: ask for fewer digits")
        return values, vectors

    def quotient(self, vector: Array) -> Callable[[float], float]:
        """Return a unit vector's Rayleigh quotient, as a function of κ."""
        power = abs(self._source(vector)) ** 2 / self.grid.symbol.size
        power[:, 1:] *= 2
        return lambda kappa: float((power * self.green(kappa)).sum())

    def balance(self, vector: Array, least: float) -> float:
        """Return the κ ≥ `least` at which a unit vector's Rayleigh quotient is 1."""
        quotient = self.quotient(vector)
        if quotient(least) <= 1:
            return least
        return math.exp(brentq(lambda s: quotient(math.exp(s)) - 1, math.log(least), 0, xtol=1e-15))


@dataclass(frozen=True)
class KernelState:
    """A bound state's κ, and its eigenvector of K. If it is `faint`, κ is only an upper bound."""

    kappa: float
    vector: Array
    faint: bool


@dataclass(frozen=True)
class Spectrum:
    """The bound `states` on a `kernel`, from the lowest, with the `errors` of their ω².

    `undecided` more are too near the continuum to say whether they are bound.
    """

    kernel: Kernel
    states: list[KernelState]
    errors: list[float]
    undecided: int


def spectrum(landscape: Landscape, progress: bool = False) -> Spectrum:
    """Find the bound states on two grids, whose difference is the error of the finer one."""
    digits = landscape.digits
    coarse, fine = (Kernel(landscape, digits + extra) for extra in (1.5, 3))
    size = len(landscape.zeros) + 1
    with meter(progress, 1, "Count") as advance:
        while (strengths := fine.leading(0, size, advance=advance)[0][:size])[-1] > 0.99:
            size *= 2
        others = coarse.leading(0, size, advance=advance)[0][:size]
    doubt = abs(strengths - others) + SENSITIVITY * landscape.error
    number = 1 + int((strengths > 1 + doubt).sum())
    with meter(progress, number * (number + 1), "Bound states") as advance:
        rough = _states(coarse, [0.5] * number, digits, advance)
        states = _states(fine, [state.kappa for state in rough], digits, advance)
    errors = [
        abs(state.kappa**2 - other.kappa**2) + landscape.error + 10.0 ** -(digits + 2) + _ROUNDING
        for state, other in zip(states, rough, strict=True)
    ]
    return Spectrum(fine, states, errors, int((abs(strengths - 1) <= doubt).sum()))


def _states(
    kernel: Kernel, guesses: Sequence[float], digits: int, advance: Advance
) -> list[KernelState]:
    """Make the j-th eigenvalue of K equal 1, for each j. Each step squares the error of κ.

    States of one κ keep the vectors of one solve, so they stay orthogonal.
    """
    negligible, states = 10.0 ** -(digits / 2 + 1), []
    solved_at = guesses[0]
    _, vectors = kernel.leading(solved_at, len(guesses), advance=advance)
    for j in range(len(guesses)):
        for step in range(_MAX_STEPS):
            kappa = kernel.balance(vectors[:, j], negligible)
            if max(kappa, solved_at) * abs(math.log(kappa / solved_at)) < negligible:
                break
            is_guess_better = step == 0 and guesses[j] != guesses[0]
            solved_at = guesses[j] if is_guess_better else kappa
            _, vectors = kernel.leading(solved_at, len(guesses), vectors, advance)
        else:
            raise AccuracyError("a bound state did not settle: ask for fewer digits")
        states.append(KernelState(kappa, vectors[:, j], kappa == negligible))
        advance(j + 1)
    return states
