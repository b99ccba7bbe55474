"""Long checks of the metric and of slow motion: `python -m validation.motion [PART ...]`.

The volume of the space of q vortices is π^q A (A − 4πq)^(q−1)/q! (Manton and Nasir; Baptista,
arXiv:1003.1296). So the mean of det g over the positions of the zeros is π^q ε^(q−1). det g is
smooth and periodic in them, and an evenly spaced rule converges exponentially.
"""

import itertools
import math
import sys
from collections import Counter
from fractions import Fraction

import click
import numpy as np

import refimpl
from refimpl import Problem, Real
from refimpl.witnesses import crosscheck_metric

PI = Real("pi")
TRIPLE = Problem(zeros=[(0.21, 0.33), (0.61, 0.52), (0.72, 0.71)], aspect="1.25", angle=70)


def judge(name, error, allowed):
    """Print one line, and return whether the error is allowed."""
    passed = error <= allowed
    print(f"{name}: {error:.1e}, allowed {allowed:.0e}{'' if passed else '  FAILED'}", flush=True)
    return passed


def distance(value, exact):
    """Return how far a `Value` can be from an exact number."""
    difference = value - exact
    return abs(complex(difference)) + float(difference.radius)


def arrangements(flux, side):
    """Count the ways to put distinct zeros on a grid, up to the motions of the square torus.

    Where two zeros coincide det g vanishes, so those points of the rule are left out.
    """
    sites = list(itertools.product(range(side), repeat=2))[1:]
    classes = Counter()
    for others in itertools.combinations(sites, flux - 1):
        zeros = [(0, 0), *others]
        images = (
            sorted(((s * (z[i] - o[i])) % side, (t * (z[1 - i] - o[1 - i])) % side) for z in zeros)
            for o, i, s, t in itertools.product(zeros, (0, 1), (1, -1), (1, -1))
        )
        classes[tuple(min(images))] += math.factorial(flux - 1)
    for zeros, count in classes.items():
        problem = Problem(zeros=[(Fraction(u, side), Fraction(v, side)) for u, v in zeros])
        yield problem, Fraction(count, side ** (2 * flux - 2))


def two():
    """The volume for two vortices, and Gauss and Bonnet's theorem for their curvature."""
    epsilon, volume, turning = Real("0.3"), 0, 0
    for problem, weight in arrangements(2, 28):
        result = refimpl.metric(problem, epsilon, 28)
        volume += result.volume_element * weight
        turning += result.curvature * result.volume_element * weight
    area = 8 * PI / (1 - epsilon)
    exact = PI**2 * area * (area - 8 * PI) / 2
    # The sphere has the element det g d²z/2π, and one cell of separations z is half of it.
    checks = [
        judge("volume of two vortices", distance(volume * (area**2 / 2), exact), 1e-25),
        judge("total curvature less 4π", distance(turning * (area / PI), 4 * PI), 1e-20),
    ]
    return all(checks)


def orders():
    """The same volume, order by order: the mean of det g is π² ε, with no other power."""
    order, means = 4, Counter()
    for problem, weight in arrangements(2, 30):
        g = refimpl.metric(problem, order=order, digits=27).g
        for j, k in itertools.product(range(order + 1), repeat=2):
            means[j + k] += (g[j][0, 0] * g[k][1, 1] - g[j][0, 1] * g[k][1, 0]) * weight
    errors = [distance(means[k], PI**2 * int(k == 1)) for k in range(order + 1)]
    checks = [judge(f"mean of det g at order {k}", x, 1e-25) for k, x in enumerate(errors)]
    return all(checks)


def three():
    """The volume for three vortices."""
    epsilon = Real("0.3")
    mean = sum(
        refimpl.metric(problem, epsilon, 10).volume_element * weight
        for problem, weight in arrangements(3, 10)
    )
    return judge("volume of three, relative", distance(mean / (PI**3 * epsilon**2), 1), 1e-8)


def routes():
    """The L² form, Samols' formula and the series from the A_k, for three generic zeros."""
    near = crosscheck_metric(TRIPLE, "0.02", order=11, digits=20)
    far = crosscheck_metric(TRIPLE, "0.6", order=1, digits=20)
    checks = [
        judge("L² form vs Samols at ε = 0.6", far.samols.max_difference, 1e-20),
        judge("L² form vs Samols at ε = 0.02", near.samols.max_difference, 1e-20),
        judge("L² form vs summed series at ε = 0.02", near.summed.max_difference, 1e-20),
        judge("series vs A_k, to order 11", max(x.max_difference for x in near.orders), 1e-20),
    ]
    return all(checks)


def paths():
    """Three vortices there and back, a triple collision, and a deflection found by integration."""
    out = refimpl.geodesic(TRIPLE, "0.6", [(1, 0), (0, 1), (-0.6, -0.8)], 5)
    end = Problem(zeros=out.zeros[-1].tolist(), aspect=TRIPLE.aspect, angle=TRIPLE.angle)
    back = refimpl.geodesic(end, "0.6", (-out.velocities[-1]).tolist(), 5)

    # Three vortices that meet symmetrically leave along the lines between those they came on.
    rays = np.exp(2j * math.pi * np.arange(3) / 3).tolist()
    star = Problem(offsets=rays, angle=60)
    after = refimpl.geodesic(star, "0.6", [-ray for ray in rays], 1).velocities[-1] @ (1, 1j)

    # The pair turns about its centre by (π − Θ)/2 between infinity and the closest approach.
    scattering = refimpl.scatter(1, 8)
    closest = float(scattering.closest)
    pair = Problem(offsets=[(closest, 0), (-closest, 0)])
    away = refimpl.geodesic(pair, None, [(0, 1), (0, -1)], 9, area=1100, tolerance=1e-5)
    vx, vy = away.velocities[-1, 0]
    checks = [
        judge(
            "distance from the start, after a return",
            abs(back.zeros[-1] - out.zeros[0]).max(),
            1e-9,
        ),
        judge("relative drift of the energy", max(out.energy_drift, back.energy_drift), 1e-9),
        judge("turn of 60° in a triple collision", abs(np.angle(-(after**3))).max() / 3, 1e-7),
        judge(
            "deflection on a large torus",
            abs(2 * math.atan2(vx, vy) - float(scattering.angle)),
            1e-4,
        ),
    ]
    return all(checks)


PARTS = {part.__name__: part for part in (two, orders, three, routes, paths)}


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(PARTS)))
def main(names):
    failed = [name for name in names or PARTS if not PARTS[name]()]
    print(f"Failed: {', '.join(failed)}" if failed else "Every check passed.")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
