"""A real trigonometric polynomial at many points, in double precision."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from refimpl.fields.torus import Torus
from refimpl.limits import require_memory
from refimpl.spectral.spectrum import (
    Array,
    grid_for,
    indices,
    reach_of,
    resized,
    synthesise_doubles,
    total,
)

ROUNDING = 2.0**-53

# FINUFFT's kernel exp(β(√(1 − x²) − 1)) (Barnett, Magland and af Klinteberg, SIAM J. Sci. Comput.
# 41, C479), over 16 points of a grid that is at least twice as fine as the modes need.
# That library is nearly three times as fast, but refuses a tolerance below 2e-14 on large tori,
# which is several times the error here and would limit what `check` can judge.
_WIDTH = 16
_SHARPNESS = 2.3 * _WIDTH
_BATCH = 1024
_TILES = 128
_PEAKS = 32
_LEAST_SEPARABLE_SIDE = 8


def _kernel(x: Array) -> Array:
    squared = x * x
    return np.asarray(np.exp(-_SHARPNESS * squared / (1 + np.sqrt(1 - squared))))


def _kernel_transform(frequencies: Array) -> Array:
    """Integrate the kernel against cos(2π f s), with s in grid steps. It vanishes at its ends."""
    nodes = np.linspace(-1, 1, 4 * _WIDTH + 1)
    return np.asarray(
        np.cos(math.pi * _WIDTH * frequencies[..., None] * nodes) @ _kernel(nodes) / 4
    )


def trimmed(spectrum: Array, tolerance: float) -> Array:
    """Drop the outer lines of modes that are all below `tolerance` times the largest."""
    m1, column = np.nonzero(abs(spectrum) > tolerance * abs(spectrum).max())
    reach = int(m1.max(initial=0)), int(abs(column - reach_of(spectrum)[1]).max(initial=0))
    return resized(spectrum, reach)


def waves(turns: Array, modes: Array) -> Array:
    """Return exp(2πi turns · modes), with a last axis for the modes."""
    return np.asarray(np.exp(2j * math.pi * (turns - np.round(turns))[..., None] * modes))


class Polynomial:
    """The real function with this spectrum."""

    def __init__(self, torus: Torus, spectrum: Array) -> None:
        self.torus, self.spectrum = torus, trimmed(spectrum, 1e-20)

    def __call__(self, u: Array, v: Array) -> Array:
        """Evaluate at finite coordinates that broadcast together."""
        shape = np.broadcast_shapes(u.shape, v.shape)
        if min(u.size, v.size) >= _LEAST_SEPARABLE_SIDE and u.size * v.size == math.prod(shape):
            places = (np.arange(x.size).reshape(x.shape) for x in (u, v))
            return self._on_product(u.ravel(), v.ravel())[*places]
        first, second = (x.ravel() for x in np.broadcast_arrays(u, v))
        values = np.empty(first.size)
        # Neighbours read the same part of the fine grid, which then stays in the cache.
        rows, columns = ((x % 1 * _TILES).astype(np.int16) for x in (first, second))
        order = np.argsort(rows * _TILES + columns, kind="stable")
        for start in range(0, first.size, _BATCH):
            part = order[start : start + _BATCH]
            values[part] = self._scattered(first[part], second[part])
        return values.reshape(shape)

    def rounding_error(self) -> float:
        """Estimate the error of a value: that of the sum, and that of each mode's phase."""
        m1, m2 = indices(reach_of(self.spectrum))
        turns = np.abs(self.torus.basis).sum() * (abs(m1) + abs(m2))
        return ROUNDING * float(total(abs(self.spectrum) * (64 + math.pi * turns)))

    @cached_property
    def _given_modes(self) -> tuple[Array, Array, Array]:
        """The n1 and the n2 that occur in the problem's own basis, and the matrix of modes."""
        m1, m2 = indices(reach_of(self.spectrum))
        (n1, rows), (n2, columns) = (
            np.unique(n.ravel(), return_inverse=True) for n in self.torus.given_mode(m1, m2)
        )
        matrix = np.zeros((len(n1), len(n2)), complex)
        matrix[rows, columns] = (self.spectrum * np.where(m1, 2, 1)).ravel()
        return n1, n2, matrix

    def _on_product(self, u: Array, v: Array) -> Array:
        n1, n2, matrix = self._given_modes
        values = np.empty((len(u), len(v)))
        for i in range(0, len(u), _BATCH):
            left = (waves(u[i : i + _BATCH], n1) @ matrix).conj().view(float)
            for j in range(0, len(v), _BATCH):
                right = waves(v[j : j + _BATCH], n2).view(float)
                values[i : i + _BATCH, j : j + _BATCH] = left @ right.T
        return values

    @cached_property
    def _fine_grid(self) -> Array:
        """The values that the kernel smooths into the function, wrapped by the kernel's width."""
        reach = reach_of(self.spectrum)
        first, second = (1 << (4 * m + _WIDTH).bit_length() for m in reach)
        require_memory(40 * first * second, "sampling scattered points", "sample on a grid")
        m1, m2 = indices(reach)
        sharpened = self.spectrum / (_kernel_transform(m1 / first) * _kernel_transform(m2 / second))
        return np.pad(synthesise_doubles(sharpened, (first, second)), (0, _WIDTH), mode="wrap")

    def _scattered(self, u: Array, v: Array) -> Array:
        grid, corners, weights = self._fine_grid, [], []
        reduced = self.torus.reduced_point(u - np.round(u), v - np.round(v))
        for x, side in zip(reduced, np.subtract(grid.shape, _WIDTH), strict=True):
            below = np.floor(x * side)  # the side is a power of two, so the product is exact
            offsets = np.arange(1 - _WIDTH // 2, 1 + _WIDTH // 2)
            weights.append(_kernel((offsets - (x * side - below)[:, None]) / (_WIDTH // 2)))
            corners.append((below.astype(int) + offsets[0]) % side)
        blocks = np.lib.stride_tricks.sliding_window_view(grid, (_WIDTH, _WIDTH))[*corners]
        return np.asarray((weights[0][:, None, :] @ blocks @ weights[1][:, :, None]).ravel())


def largest_modulus(spectrum: Array) -> float:
    """Return the largest |value|, by closing in on the highest peaks of a fine grid."""
    reach = reach_of(spectrum)
    shape = grid_for((2 * reach[0] + 8, 2 * reach[1] + 8))
    sizes = abs(synthesise_doubles(spectrum, shape))
    is_peak = sizes >= 0.8 * sizes.max()
    for axis in (0, 1):
        is_peak &= (sizes >= np.roll(sizes, 1, axis)) & (sizes >= np.roll(sizes, -1, axis))
    # Peaks of one height are images under a symmetry, and one of them will do.
    distinct = np.unique((sizes[is_peak] / (sizes.max() or 1)).round(9), return_index=True)[1]
    u, v = (np.argwhere(is_peak)[distinct[-_PEAKS:]] / shape).T
    m1, m2 = indices(reach)
    weighted, rows = spectrum * np.where(m1, 2, 1), np.arange(len(u))
    for zoom in range(7):
        offsets = np.linspace(-1, 1, 7) / 2.5**zoom
        near_u, near_v = u[:, None] + offsets / shape[0], v[:, None] + offsets / shape[1]
        patch = waves(near_u, m1[:, 0]) @ weighted @ waves(near_v, m2[0]).transpose(0, 2, 1)
        i, j = np.divmod(abs(patch.real).reshape(len(u), -1).argmax(axis=1), len(offsets))
        u, v = near_u[rows, i], near_v[rows, j]
    return float(abs(patch.real).max())
