"""A plain product of two matrices of whole numbers, checked as the products of limbs are."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from refimpl.spectral.blas import _require_equal, _weights, _whole
from refimpl.spectral.limbs import Floats


def whole_product(left: Floats, right: Floats) -> NDArray[np.int64]:
    """Return left @ right exactly, if the rows of one and the columns of the other are short.

    Their norms must be below 2^26.5, so that no partial sum is rounded.
    """
    product = _whole(left @ right)
    rows, columns = _weights(b"rows", len(left)), _weights(b"columns", right.shape[1])
    predicted = np.einsum("rj,r->j", _whole(left).view(np.uint64), rows)
    predicted *= np.einsum("jc,c->j", _whole(right).view(np.uint64), columns)
    found = np.einsum("rc,c->r", product.view(np.uint64), columns) * rows
    _require_equal(found.sum(), predicted.sum())
    return product
