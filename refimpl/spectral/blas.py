"""Matrix products of limbs and of whole numbers, done by BLAS and checked without it.

Every entry of such a product is a whole number of at most 2^53, so a correct BLAS gives it exactly,
in whatever order it adds and on however many threads. That is then tested. The entries must be in
that range. They are read as 64-bit integers, and their weighted sum modulo 2^64 must equal what the
factors' own weighted sums predict. Every weight is odd, so one wrong entry always shows. NumPy does
integer arithmetic in its own loops. See docs/proofs/spectral.md, section 3.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl.errors import BogomolnyError
from refimpl.spectral.limbs import Floats, Format, Limbs, significant

Residues = NDArray[np.uint64]

_LARGEST_ENTRY = 2.0**53
_CACHE_BYTES = 1 << 19
_BLOCK_BYTES = 1 << 20
_KEPT_BYTES = 1 << 22
_USES_BEFORE_KEEPING = 8


class ProductError(BogomolnyError):
    """BLAS returned a wrong matrix product."""


def _require_equal(found: Residues, predicted: Residues) -> None:
    _require(not np.count_nonzero(found != predicted))


def _require(is_right: bool) -> None:
    if not is_right:
        raise ProductError(
            "a matrix product from BLAS failed its checksum, so no result is given. The BLAS "
            "library under NumPy, or the machine, is faulty: upgrade NumPy, or run on one thread "
            "with OPENBLAS_NUM_THREADS=1"
        )


@cache
def _weights(name: bytes, count: int) -> Residues:
    """Return fixed odd numbers that follow no pattern."""
    return np.frombuffer(hashlib.shake_128(name).digest(8 * count), np.uint64) | np.uint64(1)


@cache
def _powers(count: int) -> Residues:
    """Return the weights of the limbs, t^i. So that of a product's column is its factors'."""
    base = int(_weights(b"limbs", 1)[0])
    return np.array([pow(base, i, 1 << 64) for i in range(count)], np.uint64)


def _whole(numbers: NDArray[Any]) -> NDArray[np.int64]:
    """Read limbs as 64-bit integers."""
    return numbers.astype(np.int64)


def _received(product: Floats) -> NDArray[np.int64]:
    """Read what BLAS returned as integers, which are then what gets checked and used.

    A NaN or a huge double would be read as −2^63, and two such errors cancel modulo 2^64.
    """
    _require(product.min(initial=0) >= -_LARGEST_ENTRY and product.max(initial=0) <= _LARGEST_ENTRY)
    return _whole(product)


class Matrix:
    """The matrix of constants `table[:, index]`, which will multiply about `width` columns.

    It is laid out a block of rows at a time, so it takes little memory and no call lasts long.
    The blocks of a small matrix that is used again and again are kept.
    """

    def __init__(self, table: Limbs, index: NDArray[Any], width: int) -> None:
        self.table, self.index = significant(table).astype(float), index
        self._step = max(16, _BLOCK_BYTES // (8 * len(self.table) * max(width, index.shape[1])))
        self._uses = 0
        self._kept: list[tuple[slice, Floats, Residues]] = []

    def blocks(self, terms: int) -> Iterable[tuple[slice, Floats, Residues]]:
        """Yield rows, their limbs, and at [i, j] the checksum of column j's limbs from i up."""
        self._uses += 1
        is_small = 8 * len(self.table) * self.index.size <= _KEPT_BYTES
        if is_small and self._uses == _USES_BEFORE_KEEPING:
            self._kept = list(self._lay_out(self.index.shape[1]))
        return self._kept or self._lay_out(terms)

    def _lay_out(self, terms: int) -> Iterator[tuple[slice, Floats, Residues]]:
        for start in range(0, len(self.index), self._step):
            rows = slice(start, start + self._step)
            block = self.table.take(self.index[rows, :terms], axis=1)
            weights = _weights(b"rows", block.shape[1])
            checks = np.einsum("irj,r->ij", _whole(block).view(np.uint64), weights)
            checks *= _powers(len(block))[:, None]
            yield rows, block, checks[::-1].cumsum(axis=0)[::-1]


def transform(numbers: Format, matrix: Matrix, data: Limbs) -> Limbs:
    """Return matrix @ data, within two ulps of the product with the true matrix.

    Rows of zeros at the end of the data may be left out. The modes of a smooth function fall off,
    so its leading limbs fill only a small corner, and only that corner is multiplied.
    """
    (_, terms, width), depth = data.shape, len(matrix.table)
    numbers.require_exact(terms)
    if terms > 1 << numbers.width:
        raise ArithmeticError(f"the constants of {numbers} are too short for {terms} terms")
    point = numbers.length + 1
    columns = numbers.columns(point, numbers.length + depth - 1)
    # Data limb j meets the matrix's limbs from lowest[j] up.
    lowest = np.maximum(columns.start - np.arange(numbers.length), 0)
    corners = [(j, corner) for j, corner in enumerate(_corners(data)) if lowest[j] < depth]
    weights, powers = _weights(b"columns", width), _powers(columns.stop)
    data_checks = np.einsum("jtk,k->jt", _whole(data).view(np.uint64), weights)
    data_checks = (data_checks * powers[: len(data), None])[lowest < depth]

    result = np.empty((numbers.length, len(matrix.index), width), np.int32)
    for rows, block, checks in matrix.blocks(terms):
        count = block.shape[1]
        sums, stacked = np.zeros((len(columns), count, width)), block.reshape(depth * count, -1)
        for j, corner in corners:
            if corner.size:
                part = np.matmul(stacked[lowest[j] * count :, : len(corner)], corner)
                place = slice(j + lowest[j] - columns.start, j + depth - columns.start)
                sums[place, :, : corner.shape[1]] += part.reshape(-1, count, corner.shape[1])
        whole = _received(sums)
        found = np.einsum("crk,k->cr", whole.view(np.uint64), weights)
        found *= powers[columns.start :, None] * _weights(b"rows", count)
        _require_equal(found.sum(), (checks[lowest[lowest < depth], :terms] * data_checks).sum())
        result[:, rows] = numbers.carry(whole, point - columns.start)
    return result


def _corners(data: Limbs) -> list[Floats]:
    """Return, for each limb of a matrix, the least leading block outside which it is zero."""
    filled = data != 0
    rows, columns = (
        (filled.any(axis=3 - axis) * np.arange(1, data.shape[axis] + 1)).max(axis=1).tolist()
        for axis in (1, 2)
    )
    return [limb[:m, :n].astype(float) for limb, m, n in zip(data, rows, columns, strict=True)]


def checksums(limbs: Limbs) -> Residues:
    """Return Σ_i limbs[i] t^i modulo 2^64, for each number."""
    return np.asarray(np.einsum("ip,i->p", _whole(limbs).view(np.uint64), _powers(len(limbs))))


def inner_products(
    numbers: Format, left: Floats, right: Floats, left_checks: Residues, right_checks: Residues
) -> Limbs:
    """Return Σ_j left[p, j] right[p, j] for each point p, within one ulp.

    The factors are laid out as (point, j, limb), and their `checksums` as (point, j).
    """
    points, terms, length = left.shape
    numbers.require_exact(terms)
    columns, powers = numbers.columns(numbers.fraction, 2 * length - 1), _powers(2 * length - 1)
    chunk = min(points, max(1, _CACHE_BYTES // (16 * length * length)))
    # Reading rows of 2L as rows of 2L − 1 shifts row i by i, which lines up equal weights.
    table = np.zeros((chunk, length, 2 * length))
    skewed = table.reshape(chunk, -1)[:, :-length].reshape(chunk, length, 2 * length - 1)
    ones, result = np.ones(length), np.empty((length, points), np.int32)
    for batch in numbers.chunks(points):
        sums = np.empty((batch.stop - batch.start, 2 * length - 1))
        for start in range(0, len(sums), chunk):
            part, count = slice(start, start + chunk), min(chunk, len(sums) - start)
            factors = left[batch][part].transpose(0, 2, 1), right[batch][part]
            np.matmul(*factors, out=table[:count, :, :length])
            np.matmul(ones, skewed[:count], out=sums[part])
        whole = _received(sums)
        _require_equal(
            np.einsum("pc,c->p", whole.view(np.uint64), powers),
            np.einsum("pj,pj->p", left_checks[batch], right_checks[batch]),
        )
        kept = np.zeros((len(columns), len(sums)), np.int64)
        kept[: 2 * length - 1 - columns.start] = whole[:, columns.start :].T
        result[:, batch] = numbers.carry(kept, numbers.fraction - columns.start)
    return result


def whole_product(left: Floats, right: Floats) -> NDArray[np.int64]:
    """Return left @ right exactly, if the rows of one and the columns of the other are short.

    Their norms must be below 2^26.5, so that no partial sum is rounded.
    """
    product = _received(left @ right)
    rows, columns = _weights(b"rows", len(left)), _weights(b"columns", right.shape[1])
    predicted = np.einsum("rj,r->j", _whole(left).view(np.uint64), rows)
    predicted *= np.einsum("jc,c->j", _whole(right).view(np.uint64), columns)
    found = np.einsum("rc,c->r", product.view(np.uint64), columns) * rows
    _require_equal(found.sum(), predicted.sum())
    return product
