"""The plane's bounds must hold for bad guesses too, where the errors are large enough to see."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import arb, arb_poly
from hypothesis import given
from hypothesis import strategies as st

import refimpl
from refimpl import AccuracyError
from refimpl.plane_vortex import observables, proof, shooting
from refimpl.plane_vortex.taylor import OnlineProduct
from refimpl.precision import to_ball, working_precision

BITS = 90


@pytest.fixture(scope="module")
def truth():
    return refimpl.plane(2, 40)


@pytest.fixture(autouse=True)
def precision():
    with working_precision(BITS):
        yield


@pytest.fixture(scope="module")
def pieces():
    return shooting.shoot(2, BITS, lambda cost: None)


def assert_encloses(pieces, truth, widest):
    certificate = proof.certify(2, pieces)
    pairs = [
        (certificate.core_slope, truth.core_slope),
        (certificate.tail, truth.tail),
        (observables.transform(certificate, arb(1)), truth.Y(1)),
        (observables.core_coefficients(certificate, 3)[-1], truth.coefficients(3)[-1]),
    ]
    for r in (Fraction(k, 3) for k in (1, 4, 8, 9, 20, 60)):
        modulus, _, winding = observables.profile(certificate, to_ball(r))
        pairs += [(modulus, truth.at(r).phi), (2 - winding, truth.at(r).enclosed)]
    for ball, value in pairs:
        assert ball.contains(value.ball())
        assert ball.rad() < widest


@pytest.mark.parametrize("errors", [(1e-12, 0), (0, 1e-12), (-1e-12, 1e-12)])
def test_wrong_shooting_parameters_are_covered(truth, errors):
    core, tail = 2 * truth.core_slope.ball().log(), truth.tail.ball().log()
    inner, outer = shooting._sweep(2, core + errors[0], tail + errors[1])
    assert_encloses(inner + outer[::-1], truth, 1e-6)


def test_short_series_are_covered(truth, pieces):
    def cut(polynomial):
        return arb_poly(polynomial.coeffs()[:28])

    short = [replace(p, exponent=cut(p.exponent), growth=cut(p.growth)) for p in pieces]
    assert_encloses(short, truth, 1e-6)


def test_a_bump_that_leaves_no_jump_is_covered(truth, pieces):
    x = arb_poly([0, 1])
    bumped = replace(pieces[1], exponent=pieces[1].exponent + (x * (1 - x)) ** 2 * 2.0**-50)
    bound = proof.certify(2, [pieces[0], bumped, *pieces[2:]]).error
    assert 2.0**-54 < bound < 1e-11


def test_a_small_disc_is_covered(truth, pieces):
    assert_encloses([piece for piece in pieces if piece.ends[1] < 30], truth, 1e-4)


def test_a_gap_or_a_hopeless_guess_proves_nothing(pieces):
    with pytest.raises(AccuracyError, match="do not cover"):
        proof.certify(2, pieces[:3] + pieces[4:])
    with pytest.raises(AccuracyError, match="too large"):
        proof.certify(2, [replace(pieces[0], exponent=pieces[0].exponent + 1), *pieces[1:]])


@pytest.mark.parametrize("r", [4, 6, 20, 60])
def test_the_far_field_bounds(truth, r):
    point = truth.at(r)
    u, flux_beyond = -point.phi2.ball().log(), 2 - point.enclosed.ball()
    assert u < proof.far_field(2, arb(r)) < 1000 * u
    assert flux_beyond < proof.flux_beyond(2, arb(r)) < 1000 * flux_beyond


def test_the_exponentials_bound(pieces):
    piece = replace(pieces[1], growth=arb_poly(pieces[1].growth.coeffs()[:6]))
    actual = abs(piece.exponent(arb(1)).expm1() - piece.source(arb(1)))
    assert actual < proof.exponential_error(piece) < 100 * actual


@given(st.integers(1, 200), st.randoms(use_true_random=False))
def test_the_online_product_is_the_product(length, random):
    left, right = ([arb(random.randint(1, 99)) for _ in range(length)] for _ in range(2))
    online = list(map(OnlineProduct().push, left, right))
    assert online == (arb_poly(left) * arb_poly(right)).coeffs()[:length]
