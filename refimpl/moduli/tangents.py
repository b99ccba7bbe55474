"""Motions of the zeros as changes of the c_s: docs/proofs/metric.md, section 2.

A motion is a translation, whose metric is known, plus one that keeps the centre of mass. The second
changes χ = Σ c_s η_s within the lowest Landau level. Vectors here are lists of its q components,
one list for each power of ε. There is more than one power only for a series with offsets.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, acb_mat, acb_series, arb

from refimpl.errors import AccuracyError
from refimpl.limits import MAX_COORDINATE
from refimpl.precision import MAX_WORKING_BITS, current_bits, working_precision
from refimpl.problem import Bound, Problem, Real
from refimpl.spectral import Lattice
from refimpl.theta.determinant import multiplicities
from refimpl.theta.functions import state_of
from refimpl.theta.green import Place, distinct_zeros
from refimpl.theta.lowest_level import (
    basis_function,
    expand_product,
    length,
    roots_of_unity,
    theta1,
)

Vector = list[list[acb]]


@dataclass(frozen=True)
class Coordinate:
    """What a row of the metric stands for: the power sum p_k of a zero, with k = `power`.

    Attributes
    ----------
    zero : int
        The place of the zero in the problem's list, from 0. A repeated zero has its first place.
    multiplicity : int
        How many zeros lie there.
    power : int
        The k of p_k = Σ (Z_r − Z)^k. For a simple zero it is 1, and dp_1 is dZ.
    """

    zero: int
    multiplicity: int
    power: int

    def __str__(self) -> str:
        return f"Z{self.zero}" if self.multiplicity == 1 else f"p{self.power}(Z{self.zero})"


@dataclass(frozen=True)
class Tangents:
    """The unit `state` c, moved by `shift`, and q − 1 `vectors` that span its changes.

    Up to a multiple of c, row a of the metric changes c by Σ_j rows[a, j] vectors[j]. That row is a
    length to the power `powers[a]`. With no `coordinates`, the rows are the c_s themselves.
    """

    state: Vector
    shift: tuple[arb, arb]
    vectors: list[Vector]
    rows: acb_mat
    powers: list[int]
    coordinates: tuple[Coordinate, ...] = ()
    #: The (u, v) of every zero, if they do not move.
    places: tuple[Place, ...] = ()
    bound: Bound = "proved"

    def translation(self) -> acb_mat:
        """Return the metric of the centre of mass, (π/q) |Σ dZ_r|²."""
        shifts = acb_mat([[int(power == 1) for power in self.powers]])
        return shifts.transpose() * shifts * (arb.pi() / len(self.powers))

    def on_rows(self, form: acb_mat) -> acb_mat:
        """Carry a Hermitian form from the vectors over to the rows."""
        return self.rows * form * self.rows.conjugate().transpose()


def along_zeros(lattice: Lattice, count: int = 1) -> Tangents:
    """Return the tangents of the physical p_k, as accurate as the current precision.

    With offsets, they have `count` powers of ε.
    """
    bits, extra = current_bits(), 32
    while bits + extra <= MAX_WORKING_BITS:
        with working_precision(bits + extra, terms=count + lattice.problem.flux):
            tangents = _along_zeros(lattice, count)
            entries = [
                x for vector in (tangents.state, *tangents.vectors) for c in vector for x in c
            ]
            if all(x.is_finite() and x.rad() < arb(2) ** -bits for x in entries):
                return tangents
        extra *= 4
    raise AccuracyError("the motions of the zeros could not be resolved: try a less thin torus")


def along_coefficients(problem: Problem) -> Tangents:
    """Return the tangents of the c_s, at the scale at which the problem gives them."""
    given = [acb(re.ball(), im.ball()) for re, im in problem.coefficients or ()]
    size, flux = length(given), problem.flux
    state = [[c / size for c in given]]
    largest = max(range(flux), key=lambda s: abs(given[s]).mid())
    others = [s for s in range(flux) if s != largest]
    vectors = [_across(state, [[acb(s == t) for s in range(flux)]]) for t in others]
    rows = _rows([-given[t] / given[largest] for t in others], largest) * (1 / size)
    return Tangents(state, (arb(0), arb(0)), vectors, rows, [0] * flux)


def _rows(relation: Sequence[acb | arb], place: int) -> acb_mat:
    """Return the unit matrix, with one more row at `place`."""
    size = len(relation)
    rows = [[acb(i == j) for j in range(size)] for i in range(size)]
    rows.insert(place, [acb(weight) for weight in relation])
    return acb_mat(size + 1, size, [entry for row in rows for entry in row])


def _across(state: Vector, vector: Vector) -> Vector:
    """Take out the part along the state. It changes no zero, and would only have to cancel."""
    part = sum((c.conjugate() * x for c, x in zip(state[0], vector[0], strict=True)), acb(0)).mid()
    return [
        [x - part * c for c, x in zip(*pair, strict=True)]
        for pair in zip(state, vector, strict=True)
    ]


def _along_zeros(lattice: Lattice, count: int) -> Tangents:
    problem, flux, modulus = lattice.problem, lattice.problem.flux, lattice.problem.modulus()
    found = [] if problem.offsets else distinct_zeros(problem)
    state, shift, zeros = _fixed(problem, found) if found else _moving(problem)
    coordinates = tuple(
        Coordinate(first, multiplicity, power)
        for first, (_, multiplicity) in zeros.items()
        for power in range(1, multiplicity + 1)
    )
    # χ L is sampled at q points of a line, and a discrete Fourier transform gives its c_s.
    start = modulus * _clear_line([float(z[0].imag / modulus.imag) for z, _ in zeros.values()])
    roots, scales = (
        roots_of_unity(flux),
        [basis_function(flux, modulus, s, start) for s in range(flux)],
    )

    def transform(terms: Sequence[acb_series], sign: int) -> list[acb_series]:
        return [
            sum((term * roots[sign * s * j % flux] for s, term in enumerate(terms)), acb_series(0))
            for j in range(flux)
        ]

    samples = transform([c * scale for c, scale in zip(state, scales, strict=True)], 1)
    poles = [
        _relative_poles(modulus, start + acb(j) / flux, list(zeros.values())) for j in range(flux)
    ]
    unit, period = _terms(state, count), lattice.periods()[0]
    vectors = []
    for a, coordinate in list(enumerate(coordinates))[1:]:
        sums = transform([chi * pole[a] for chi, pole in zip(samples, poles, strict=True)], -1)
        size = flux * period**coordinate.power
        changes = [total * (1 / (size * scale)) for total, scale in zip(sums, scales, strict=True)]
        vectors.append(_across(unit, _terms(changes, count)))
    # Moving every zero alike changes no c_s.
    weights = [arb(c.multiplicity * (c.power == 1)) for c in coordinates]
    rows = _rows([-weight / weights[0] for weight in weights[1:]], 0)
    # Balls cannot tell a multiple zero of Σ c_s η_s from a tight cluster.
    bound: Bound = "estimated" if problem.coefficients and len(zeros) < flux else "proved"
    powers, places = [c.power for c in coordinates], tuple(z for z, n in found for _ in range(n))
    return Tangents(unit, shift, vectors, rows, powers, coordinates, places, bound)


#: For the first place of each distinct zero: its z in the centred state, and its multiplicity.
_Zeros = dict[int, tuple[acb_series, int]]


def _fixed(
    problem: Problem, found: list[tuple[Place, int]]
) -> tuple[list[acb_series], tuple[arb, arb], _Zeros]:
    level, counts = state_of(problem), [count for _, count in found]
    firsts = (
        multiplicities(problem.zeros)
        if problem.zeros
        else [sum(counts[:r]) for r in range(len(counts))]
    )
    zeros = {
        first: (acb_series([level.centred(u - math.floor(float(u)), v - math.floor(float(v)))]), n)
        for first, ((u, v), n) in zip(firsts, found, strict=True)
    }
    return [acb_series([c]) for c in level.coefficients], level.shift, zeros


def _moving(problem: Problem) -> tuple[list[acb_series], tuple[arb, arb], _Zeros]:
    """The zeros sit at √(1−ε) times their places at ε = 0. The metric ignores their centroid."""
    modulus, root = problem.modulus(), acb_series([1, -1]).sqrt()
    points = [u.ball() + modulus * v.ball() for u, v in problem.offset_fractions()]
    centroid = sum(points, acb(0)) / len(points)
    series = [root * (point - centroid) + (1 + modulus) / 2 for point in points]
    state = expand_product(modulus, series)
    scale = 1 / length([c[0] for c in state])
    # Shrunk into one cell, offsets coincide only if they are equal.
    shrink = Real(4 * MAX_COORDINATE)
    counts = multiplicities([(x / shrink, y / shrink) for x, y in problem.offsets or ()])
    zeros = {first: (series[first], count) for first, count in counts.items()}
    return [c * scale for c in state], (arb(0), arb(0)), zeros


def _clear_line(heights: Sequence[float]) -> float:
    """Return a v that is as far as can be from every zero's, modulo 1."""
    ordered = sorted(height % 1 for height in heights)
    low, high = max(
        zip(ordered, [*ordered[1:], ordered[0] + 1], strict=True), key=lambda p: p[1] - p[0]
    )
    return ((low + high) / 2 + 0.5) % 1 - 0.5


def _relative_poles(
    modulus: acb, z: acb, zeros: Sequence[tuple[acb_series, int]]
) -> list[acb_series]:
    """List each L = (−1)^k ∂^k ln θ1(z − zero)/k!, less its share of the common translation."""
    poles, translation = [], acb_series(0)
    for zero, multiplicity in zeros:
        theta = theta1(acb_series([z - zero[0], 1]), modulus)
        motion = -acb_series([0, *zero.coeffs()[1:]])
        pole = -theta.derivative() / theta if not theta[0].contains(0) else acb_series([arb.nan()])
        for power in range(1, multiplicity + 1):
            poles.append((power, pole(motion) if motion.length() else acb_series([pole[0]])))
            pole = pole.derivative() * (acb(-1) / (power + 1))
        translation += poles[-multiplicity][1] * multiplicity
    share = translation * (acb(1) / len(poles))
    return [pole - share if power == 1 else pole for power, pole in poles]


def _terms(components: Sequence[acb_series], count: int) -> Vector:
    if min(series.prec for series in components) < count:
        raise ArithmeticError("a power series was cut short")
    return [[series[order] for series in components] for order in range(count)]
