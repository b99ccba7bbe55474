"""A BLAS that gets one product wrong must never yield a result."""

import random

import numpy as np
import pytest

from refimpl import BogomolnyError, Problem, series, solve

FAULTS = [
    lambda x: x + 1,
    lambda x: x - 2.0**40,
    lambda x: x + 2.0**32,
    lambda x: x + 1.5,
    lambda x: -x - 3,
    lambda x: np.nan,
    lambda x: np.inf,
    lambda x: 1e300,
]
RUNS = {
    "series": lambda: series(Problem(), 3, 12),
    "offsets": lambda: series(Problem(offsets=[(1, 0.2)]), 2, 6),
    "solve": lambda: solve(Problem(), "0.2", 14),
}


def with_fault(monkeypatch, at, spoil):
    """Spoil the product numbered `at`. Return the list in which products are counted."""
    honest, calls = np.matmul, []

    def matmul(*args, **options):
        product = honest(*args, **options)
        calls.append(None)
        if len(calls) == at:
            spoil(product)
        return product

    monkeypatch.setattr(np, "matmul", matmul)
    return calls


@pytest.mark.parametrize("name", RUNS)
def test_one_wrong_entry_is_always_caught(monkeypatch, name):
    with monkeypatch.context() as patch:
        calls = with_fault(patch, 0, None)
        RUNS[name]()
    rng = random.Random(1)
    for at, fault in zip(
        [len(calls), *rng.sample(range(1, len(calls)), 15)], 2 * FAULTS, strict=True
    ):

        def spoil(product, fault=fault):
            place = tuple(rng.randrange(side) for side in product.shape)
            product[place] = fault(product[place])

        with monkeypatch.context() as patch, pytest.raises(BogomolnyError, match="BLAS"):
            with_fault(patch, at, spoil)
            RUNS[name]()


@pytest.mark.parametrize("garbage", [np.nan, np.inf, -1e300, -(2.0**63)])
def test_two_entries_of_garbage_do_not_cancel(monkeypatch, garbage):
    """In place of zeros, each is an error of 2^63 once it is read as an integer."""

    def spoil(product):
        places = np.argwhere(product == 0)[:2]
        assert len(places) == 2
        product[tuple(places.T)] = garbage

    with_fault(monkeypatch, 1, spoil)
    with pytest.raises(BogomolnyError, match="BLAS"):
        RUNS["series"]()


def test_a_shuffled_product_is_caught(monkeypatch):
    def swap_columns(product):
        product[:, :2] = product[:, 1::-1]

    with_fault(monkeypatch, 1, swap_columns)
    with pytest.raises(BogomolnyError, match="BLAS"):
        RUNS["series"]()


def test_the_command_names_blas(cli, monkeypatch):
    with_fault(monkeypatch, 1, lambda product: product.fill(7))
    result = cli("solve", "--epsilon", 0.3)
    assert result.exit_code == 2 and "BLAS" in result.stderr
