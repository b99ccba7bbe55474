"""The floating-point kernels against Python's integers, at the extremes of the size condition."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from refimpl.precision import working_precision
from refimpl.spectral import blas
from refimpl.spectral.exponential import EXPONENTIAL_ULPS, times_exp
from refimpl.spectral.limbs import Format, nearest_integer


def limbs_like(numbers, shape, pattern, seed):
    """Limbs that are all least, all greatest, a mixture of the two, or random."""
    half, rng = 2 ** (numbers.width - 1), np.random.default_rng(seed)
    choices = {"least": [-half], "greatest": [half - 1], "mixed": [-half, half - 1]}
    if pattern == "random":
        return rng.integers(-half, half, shape).astype(np.int32)
    return rng.choice(choices[pattern], shape).astype(np.int32)


def integers(numbers, limbs):
    return sum(
        limb.astype(int).astype(object) << (numbers.width * i) for i, limb in enumerate(limbs)
    )


def at_the_limit(width, length, fraction):
    numbers = Format(width, length, fraction)
    terms = 2**53 // (length * 4 ** (width - 1))
    assert numbers.is_exact(terms) and not numbers.is_exact(terms + 1)
    return numbers, terms


def inner_products(numbers, left, right):
    """Take arrays of (limb, point, term)."""
    checks = (blas.checksums(x.reshape(len(x), -1)).reshape(x.shape[1:]) for x in (left, right))
    factors = (x.transpose(1, 2, 0).astype(float, order="C") for x in (left, right))
    return blas.inner_products(numbers, *factors, *checks)


def transform(numbers, matrix, data):
    index = np.arange(matrix[0].size).reshape(matrix.shape[1:])
    laid_out = blas.Matrix(matrix.reshape(len(matrix), -1), index, data.shape[2])
    return blas.transform(numbers, laid_out, data)


patterns = st.sampled_from(["least", "greatest", "mixed", "random"])
seeds = st.integers(0, 2**32)


@settings(max_examples=60)
@given(st.integers(22, 24), st.integers(2, 16), patterns, patterns, seeds)
def test_inner_products_are_exact_at_the_size_limit(width, length, first, second, seed):
    # With every limb after the point, the largest sums still fit the result.
    numbers, terms = at_the_limit(width, length, length)
    left = limbs_like(numbers, (length, 3, terms), first, seed)
    right = limbs_like(numbers, (length, 3, terms), second, seed + 1)
    numbers = Format(width, length, length + 1)
    result = inner_products(numbers, left, right)
    exact = (integers(numbers, left) * integers(numbers, right)).sum(axis=1)
    for got, wanted in zip(numbers.to_integers(result), exact, strict=True):
        assert abs(got - Fraction(wanted, 2**numbers.fraction_bits)) < 1


@settings(max_examples=60)
@given(st.integers(22, 24), st.integers(2, 16), patterns, patterns, seeds)
def test_matrix_products_are_exact_at_the_size_limit(width, length, first, second, seed):
    numbers, terms = at_the_limit(width, length, 1)
    matrix = limbs_like(numbers, (length + 2, 3, terms), first, seed)
    matrix[-2:] = 0  # entries below 1/B, so that the largest sums fit the result
    data = limbs_like(numbers, (length, terms, 2), second, seed + 1)
    result = transform(numbers, matrix, data)
    exact = integers(numbers, matrix) @ integers(numbers, data)
    for got, wanted in zip(numbers.to_integers(result), exact.ravel(), strict=True):
        assert abs(got - Fraction(wanted, 2**numbers.constant_bits)) < 1


@given(st.integers(8, 24), st.integers(3, 12), patterns, seeds, st.integers(1, 5))
def test_elementwise_operations(width, length, pattern, seed, divisor):
    numbers = Format(width, length, length)
    left, right = (limbs_like(numbers, (length, 5), pattern, seed + i) for i in (0, 1))
    a, b = integers(numbers, left), integers(numbers, right)
    assert numbers.to_integers(left) == list(a)
    assert (numbers.from_integers(list(a)) == left).all()
    for got, wanted in zip(numbers.to_integers(numbers.multiply(left, right)), a * b, strict=True):
        assert abs(got - Fraction(wanted, 2**numbers.fraction_bits)) < 1
    for got, wanted in zip(numbers.to_integers(numbers.divide(left, divisor)), a, strict=True):
        assert abs(got - Fraction(wanted, divisor)) < 1
    with working_precision(1000):
        thirds = numbers.constants([arb(-1) / 3] * 5)
    for got, wanted in zip(numbers.to_integers(numbers.scale(thirds, left)), a, strict=True):
        assert abs(got + Fraction(wanted, 3)) < 2


@pytest.mark.parametrize("kept", [True, False])
def test_blocks_and_empty_corners_change_nothing(monkeypatch, kept):
    monkeypatch.setattr(blas, "_BLOCK_BYTES", 1)
    monkeypatch.setattr(blas, "_USES_BEFORE_KEEPING", 1 if kept else 2)
    numbers = Format(20, 6, 5)
    matrix, data = (limbs_like(numbers, s, "random", 1) for s in [(7, 21, 14), (6, 12, 9)])
    for j, limb in enumerate(data):
        limb[max(12 - 3 * j, 0) :], limb[:, 9 - j :] = 0, 0
    exact = integers(numbers, matrix)[:, :12] @ integers(numbers, data)
    found = numbers.to_integers(transform(numbers, matrix, data))
    for got, wanted in zip(found, exact.ravel(), strict=True):
        assert abs(got - Fraction(wanted, 2**numbers.constant_bits)) < 1


@pytest.mark.parametrize("numbers", [Format(8, 3, 1), Format(12, 6, 4), Format(22, 21, 19)])
@pytest.mark.parametrize(("low", "high"), [(-40, 3), (-1e-3, 1e-3), (-9, -5), (0, 0)])
def test_the_exponential_is_within_its_bound(numbers, low, high):
    count = 1100 if low == -40 else 50  # so many take long tables
    rng, ulp = np.random.default_rng(0), 2**numbers.fraction_bits
    x, f = (numbers.from_doubles(rng.uniform(a, b, count)) for a, b in [(low, high), (-3, 3)])
    x[0] = limbs_like(numbers, count, "mixed", 0)
    arrays = map(numbers.to_integers, (times_exp(numbers, f, x), f, x))
    with working_precision(600):
        for got, factor, power in zip(*arrays, strict=True):
            bound = EXPONENTIAL_ULPS * (1 + abs(factor) / ulp) * np.exp(high) + 2
            assert abs(got - factor * (arb(power) / ulp).exp()) < bound


@given(st.integers(8, 26), patterns, seeds)
def test_magnitudes_and_doubles(width, pattern, seed):
    numbers = Format(width, 6, 3)
    limbs = np.triu(limbs_like(numbers, (6, 7), pattern, seed), 1)  # of 0 to 6 limbs
    sizes, tops = numbers.magnitudes(limbs)
    exact = integers(numbers, limbs)
    for size, top, number in zip(sizes, tops.tolist(), exact, strict=True):
        bound = Fraction(size) * 2 ** (width * top)
        assert abs(number) * (1 - 2**-50) <= bound <= abs(number) * (1 + 5 / 4**width + 2**-50)
    doubles = numbers.to_doubles(limbs, 7)
    assert doubles * 2.0 ** (7 + 3 * width) == pytest.approx(exact, abs=2**-50 * max(abs(exact)))
    back = integers(numbers, numbers.from_doubles(doubles, 3))
    assert back * 16 == pytest.approx(exact, abs=16 + 2**-50 * max(abs(exact)))


def test_sums_that_would_round_are_refused():
    numbers, terms = at_the_limit(23, 4, 3)
    too_long = np.zeros((4, 1, terms + 1), np.int32)
    with pytest.raises(ArithmeticError, match="would round"):
        inner_products(numbers, too_long, too_long)
    with pytest.raises(ArithmeticError, match="would round"):
        transform(numbers, too_long, too_long.transpose(0, 2, 1))


def test_overflow_is_never_silent():
    numbers = Format(20, 3, 2)
    large = numbers.from_integers([2**55])
    with pytest.raises(OverflowError):
        numbers.multiply(large, large)
    for number in (2**60, -(2**60)):
        with pytest.raises(OverflowError):
            numbers.from_integers([number])


def test_an_inaccurate_constant_is_refused():
    with working_precision(30), pytest.raises(ArithmeticError, match="accurately"):
        nearest_integer(arb.pi(), 40)


@given(st.integers(1, 500), st.integers(1, 30000), st.integers(1, 4000))
def test_a_chosen_format_is_exact_and_large_enough(integer_bits, fraction_bits, terms):
    numbers = Format.choose(integer_bits, fraction_bits, terms)
    assert terms * numbers.length * 4 ** (numbers.width - 1) <= 2**53
    assert numbers.fraction_bits >= fraction_bits
    assert numbers.width * (numbers.length - numbers.fraction) > integer_bits
