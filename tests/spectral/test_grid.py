"""The fast transforms, the sketches and the tail bounds, each against a plain computation."""

import itertools
import random

import numpy as np
import pytest
from flint import acb, arb

from refimpl import Problem
from refimpl.precision import working_precision
from refimpl.spectral import Format, Grid, Lattice, Modes, Sketch, Values, aliasing
from refimpl.spectral.symmetry import SYMMETRIES

every_symmetry = pytest.mark.parametrize("symmetry", SYMMETRIES, ids=lambda s: s.name)
SHAPES = [(1, 90), ("1/7", 90), (1, 60), (1.25, 70), (3, 11), (1, 179), (40, 2)]


def box_of(box):
    return list(itertools.product(*(range(-m, m + 1) for m in box)))


def random_function(symmetry, seed):
    """A grid, random symmetric data on the whole box in ulps, and the same as stored."""
    box = (4, 4) if any(motion.swap for motion in symmetry.group) else (3, 4)
    grid = Grid(Lattice.reduced(Problem()), box, Format(22, 5, 4), symmetry)
    rng = random.Random(seed)
    drawn = {m: rng.randrange(-(2**88), 2**88) >> 2 * (abs(m[0]) + abs(m[1])) for m in box_of(box)}
    whole = {m: drawn[symmetry.representative(m)] for m in drawn}
    stored = grid.numbers.from_integers([whole[m] for m in grid.modes()])
    return grid, whole, stored


def complex_modes(hartley):
    return {
        (m1, m2): complex(h + hartley[-m1, -m2], hartley[-m1, -m2] - h) / 2**89
        for (m1, m2), h in hartley.items()
    }


@every_symmetry
def test_each_symmetry_is_a_group(symmetry):
    images = {motion.move(1, 2) for motion in symmetry.group}
    assert {motion.move(*image) for motion in symmetry.group for image in images} == images
    assert len(images) == len(symmetry.group)


@every_symmetry
def test_transforms_match_the_defining_sum(symmetry):
    grid, whole, stored = random_function(symmetry, 1)
    values, modes = (grid.numbers.to_integers(f(stored)) for f in (grid.synthesise, grid.analyse))
    with working_precision(200):
        for (j1, j2), value, mode in zip(grid.modes(), values, modes, strict=True):
            waves = (
                acb(arb(2 * j1 * m1) / grid.sizes[0] + arb(2 * j2 * m2) / 9).exp_pi_i()
                for m1, m2 in whole
            )
            exact = sum(h * (w.real + w.imag) for h, w in zip(whole.values(), waves, strict=True))
            assert abs(value - exact) < 8 * (9 + 1)
            assert abs(mode - exact / len(whole)) < 16
    assert (
        abs(Values(grid, stored).mean() * 2**88 * len(whole) - sum(whole.values()))
        <= len(whole) / 2
    )


@every_symmetry
def test_a_sketch_bounds_the_norms_closely(symmetry):
    grid, whole, stored = random_function(symmetry, 2)
    sizes = {mode: abs(value) for mode, value in complex_modes(whole).items()}
    with working_precision(60):
        sketch = Sketch.of(Modes(grid, stored))
        assert float(sketch.mean) == pytest.approx(sizes.pop((0, 0)), rel=1e-12)
        assert 1 <= float(sketch.wiggle) / sum(sizes.values()) < 1.001
        assert 1 <= float(sketch.peak) / max(sizes.values()) < 1.001
        for axis, line in enumerate(sketch.lines):
            assert len(line) == grid.box[axis]
            for m, bound in enumerate(line, 1):
                assert (
                    1
                    <= float(bound) / sum(s for n, s in sizes.items() if abs(n[axis]) == m)
                    < 1.001
                )


@every_symmetry
def test_the_aliasing_bound_covers_the_folded_product(symmetry):
    (grid, first, left), (_, second, right) = (random_function(symmetry, seed) for seed in (3, 4))
    difference = {}
    for (m, f), (n, g) in itertools.product(*(complex_modes(h).items() for h in (first, second))):
        true = (m[0] + n[0], m[1] + n[1])
        folded = tuple(
            (t + cut) % (2 * cut + 1) - cut for t, cut in zip(true, grid.box, strict=True)
        )
        difference[true] = difference.get(true, 0) + f * g
        difference[folded] = difference.get(folded, 0) - f * g
    with working_precision(60):
        sketches = ([Sketch.of(Modes(grid, limbs))] for limbs in (left, right))
        bound = float(aliasing.interpolation_error(aliasing.product_tails(*sketches, 1)[0]))
    assert 1 <= bound / sum(map(abs, difference.values())) < 30


@pytest.mark.parametrize(("aspect", "angle"), SHAPES)
def test_the_basis_is_unimodular_and_its_bounds_hold(aspect, angle):
    lattice = Lattice.reduced(Problem(2, aspect=aspect, angle=angle))
    (p, q), (r, s) = lattice.given_mode(1, 0), lattice.given_mode(0, 1)
    assert abs(p * s - q * r) == 1
    box = lattice.box_for(30)
    m1, m2 = np.array(box_of((3 * box[0] + 3, 3 * box[1] + 3))).T
    n1, n2, tau, phi = (
        m1 * p + m2 * r,
        m1 * q + m2 * s,
        float(lattice.problem.aspect),
        np.radians(angle),
    )
    xi = np.pi / (2 * np.sin(phi)) * (tau * n1**2 + n2**2 / tau - 2 * n1 * n2 * np.cos(phi))
    outside = (abs(m1) > box[0]) | (abs(m2) > box[1])
    assert xi[outside].min() > 30
    with working_precision(100):
        assert float(lattice.least_xi()) == pytest.approx(np.sort(xi)[1], rel=1e-9)
        tail = float(lattice.gaussian_tail(box, arb(1) / 2))
    assert 1 <= tail / np.exp(-xi[outside] / 2).sum() < 10


def test_tiles_do_not_change_the_tails_of_a_series(monkeypatch):
    grid = random_function(SYMMETRIES[-1], 0)[0]
    with working_precision(60):
        terms = [Sketch.of(Modes(grid, random_function(SYMMETRIES[-1], k)[2])) for k in range(7)]
        single = [[float(aliasing.product_tails([a], [b], 1)[0]) for b in terms] for a in terms]
        monkeypatch.setattr(aliasing, "_TILE", 3)
        tails = list(map(float, aliasing.product_tails(terms, terms[::-1], 7)))
    assert tails == pytest.approx([np.trace(single, 6 - k) for k in range(7)])
