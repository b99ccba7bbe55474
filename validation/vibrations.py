"""Evidence for the shape modes: `python -m validation.vibrations`.

The main test evolves the full field equations on a lattice, from an exported mode. It knows nothing
of H or of the Bogomolny equations. The energy per unit area, in the gauge A0 = 0, is

    ½ |φ̇|² + ½ Σ (θ̇_i/a_i)² + ½ B² + ½ Σ |(U_i φ(x + a_i) − φ(x))/a_i|² + ⅛ (|φ|² − 1)²,

with U_i = exp(−iθ_i). Leapfrog steps of a quarter of the spacing are of second order, as the
lattice is.
"""

import itertools
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import least_squares
from scipy.sparse.linalg import eigsh

import refimpl
from refimpl import Problem
from refimpl.fluctuations import threshold_separation

AMPLITUDE = 1e-3
PERIODS = 3


def accelerations(phi, links, spacings):
    """Return the second time derivatives of φ and of each θ_i."""
    first, second = links
    around = first * np.roll(second, -1, 0) * (np.roll(first, -1, 1) * second).conj()
    field = -np.angle(around) / math.prod(spacings)
    curls = (np.roll(field, 1, 1) - field, field - np.roll(field, 1, 0))
    of_phi, of_angles = (1 - abs(phi) ** 2) * phi / 2, []
    for axis, (link, spacing) in enumerate(zip(links, spacings, strict=True)):
        ahead, behind = link * np.roll(phi, -1, axis), np.roll(link.conj() * phi, 1, axis)
        of_phi = of_phi + (ahead + behind - 2 * phi) / spacing**2
        of_angles.append(curls[axis] * spacing / spacings[1 - axis] + (phi.conj() * ahead).imag)
    return of_phi, np.array(of_angles)


def evolve(data, amplitude, spacings, step):
    """Release the solution plus a multiple of the mode from rest, and yield |φ|² at each step."""
    phi = data["phi"] + amplitude * data["delta_phi"]
    links = np.array(
        [data[f"U{i}"] * np.exp(-1j * amplitude * data[f"delta_theta{i}"]) for i in "12"]
    )
    velocity, turning = (step / 2 * part for part in accelerations(phi, links, spacings))
    while True:
        yield abs(phi) ** 2
        phi, links = phi + step * velocity, links * np.exp(-1j * step * turning)
        of_phi, of_angles = accelerations(phi, links, spacings)
        velocity, turning = velocity + step * of_phi, turning + step * of_angles


def ringing(path):
    """Return the frequency at which a lattice export rings, and how far it is from one cosine.

    The continuum's solution is not quite at rest on a lattice. Runs with opposite amplitudes share
    that motion, so their difference is the mode's alone.
    """
    with np.load(path) as stored:
        data = dict(stored)
    spacings = np.diag(data["periods"]) / data["phi"].shape
    step, weight = min(spacings) / 4, (data["phi"].conj() * data["delta_phi"]).real
    times = np.arange(0, PERIODS * 2 * math.pi / data["omega"], step)
    runs = (evolve(data, sign * AMPLITUDE, spacings, step) for sign in (1, -1))
    signal = np.array(
        [np.vdot(weight, up - down) for _, up, down in zip(times, *runs, strict=False)]
    )
    signal /= signal[0]
    crossings = np.flatnonzero(signal[1:] * signal[:-1] < 0)
    guess = math.pi / np.diff(times[crossings]).mean()
    fit = least_squares(lambda p: p[0] * np.cos(p[1] * times) - signal, [1, guess])
    return fit.x[1], abs(fit.fun).max()


def frequency_errors(mode, sizes):
    """Yield each lattice's size, the error of its frequency, and its distance from one cosine."""
    with tempfile.TemporaryDirectory() as folder:
        for size in sizes:
            mode.save(path := Path(folder, "mode.npz"), lattice=size)
            frequency, impurity = ringing(path)
            yield size, frequency - float(mode.omega), impurity


def lattices_ring():
    """The error of the frequency must fall fourfold when the spacing is halved."""
    pair = Problem(aspect="1.25", zeros=[("0.21", "0.33"), ("0.61", "0.52")])
    cases = [
        ("one vortex", Problem(), "0.8", 0),
        ("a pair", pair, "0.6", 0),
        ("a pair", pair, "0.6", 1),
    ]
    passed = True
    for name, problem, epsilon, index in cases:
        mode = refimpl.vibrations(problem, epsilon, 10, count=2).mode(index)
        print(f"\nMode {index} of {name} at ε = {epsilon}: ω = {mode.omega}")
        rows = list(frequency_errors(mode, (16, 32, 64)))
        for size, error, impurity in rows:
            print(f"  {size:3}² sites: error {error:+.3e}, one cosine to within {impurity:.1e}")
        orders = [math.log2(abs(a[1] / b[1])) for a, b in itertools.pairwise(rows)]
        print("  orders:", ", ".join(f"{order:.3f}" for order in orders))
        passed &= abs(orders[-1] - 2) < 0.1 and rows[-1][2] < 0.01
    return passed


def limits_hold():
    """The lowest value must be ε + O(ε²) at small ε, and tend to the plane's as the area grows."""
    print("\nOne vortex on a square")
    ratios, gaps = [], []
    for epsilon in ("1e-2", "1e-4", "1e-8"):
        lowest, exact = (
            refimpl.vibrations(Problem(), epsilon, 24, count=1).omega2[0],
            refimpl.Real(epsilon),
        )
        ratios.append(float((lowest - exact) / (exact * exact)))
        print(f"  ε = {epsilon}: (ω² − ε)/ε² = {ratios[-1]:.8f}")
    plane = refimpl.vibrations(Problem(), plane=True, digits=20).omega2[0]
    for area in (100, 400, 1600, 3600):
        gaps.append(float(refimpl.vibrations(Problem(), area=area, count=1).omega2[0] - plane))
        print(f"  area {area}: ω² less the plane's = {gaps[-1]:.2e}")
    shrinks = all(abs(b) < abs(a) / 50 for a, b in itertools.pairwise(gaps))
    return abs(ratios[-1] - ratios[-2]) < 1e-4 and shrinks and abs(gaps[-1]) < 1e-11


def strength_by_differences(solution, points):
    """Return the greatest μ with −μ Δψ = (1 − |φ|²) ψ, for ψ even in x and odd in y.

    These are finite volumes on a quarter of the plane, whose cells widen out to a distance of 10⁴.
    """
    edges, centres = (2 * np.sinh(9.3 * (np.arange(points + 1) + x) / points) for x in (0, 0.5))
    widths, links = np.diff(edges), 1 / np.diff(centres)
    even = sparse.diags([-links[:-1], links + np.append(0, links[:-1]), -links[:-1]], [-1, 0, 1])
    odd = even + sparse.diags(np.eye(points)[0] / centres[0])
    stiffness = sparse.kron(even, sparse.diags(widths)) + sparse.kron(sparse.diags(widths), odd)
    depth = 2 * solution.sample("B", centres[:-1, None], centres[:-1]) * np.outer(widths, widths)
    depth[np.add.outer(centres[:-1], centres[:-1]) > 30] = 0
    return eigsh(sparse.diags(depth.ravel()), 1, stiffness.tocsc())[0][0]


def pairs_part():
    """A pair must lose its third bound state at the threshold, and no sooner."""
    threshold = threshold_separation()
    print(f"\nTwo vortices in the plane, with the threshold at {threshold}")
    half = float(threshold) / 2
    solution = refimpl.solve_plane(Problem(offsets=[(-half, 0), (half, 0)]), 10)
    coarse, fine = (strength_by_differences(solution, points) for points in (120, 240))
    strength = (4 * fine - coarse) / 3
    print(f"  finite volumes bind a state there if the well is multiplied by {1 / strength:.7f}")
    counts = []
    for distance in (1, round(float(threshold) - 0.002, 3), round(float(threshold) + 0.002, 3), 12):
        pair = Problem(offsets=[(-distance / 2, 0), (distance / 2, 0)])
        found = refimpl.vibrations(pair, plane=True, digits=8)
        print(f"  distance {distance}:", ", ".join(f"{float(value):.8f}" for value in found.omega2))
        counts.append(len(found))
    return counts == [3, 3, 2, 2] and abs(strength - 1) < 1e-5


def main():
    failed = [check.__name__ for check in (lattices_ring, limits_hold, pairs_part) if not check()]
    print(f"\nFailed: {', '.join(failed)}" if failed else "\nAll passed.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
