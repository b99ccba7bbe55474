"""The quick parser of long decimals gives exactly what Python's own does."""

import math
from decimal import Decimal, localcontext

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from refimpl.readers.numerals import _long_reals


def parsed(cells):
    return _long_reals(cells, "\n".join(cells))


def test_numbers_beside_a_tie_are_rounded_once():
    cells = []
    with localcontext(prec=60):
        for x in [1.0, math.nextafter(2, 0), 5e-324, *np.random.default_rng(0).normal(size=200)]:
            tie = (Decimal(x) + Decimal(math.nextafter(x, math.inf))) / 2
            cells += [str(tie * (1 + side * Decimal("1e-30"))) for side in (-1, 0, 1)]
    assert parsed(cells).tolist() == list(map(float, cells))


@settings(max_examples=400)
@given(st.lists(st.text("12.+-e", max_size=5), min_size=1, max_size=3))
def test_a_malformed_cell_is_never_read(cells):
    if (doubles := parsed(cells)) is not None:
        assert doubles.tolist() == list(map(float, cells))
