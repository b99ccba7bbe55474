"""The table of the plane vortex's constants."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from refimpl.golden.plaintext import Header
from refimpl.golden.recipes.recipe import Computed, Key, Printed, Recipe, gaps, real

_SAMPLE_DIGITS = 20


@dataclass(frozen=True)
class PlaneRecipe(Recipe):
    """The vortices of winding 1 … `largest`."""

    largest: int

    kind = "plane"
    key_columns = ("flux",)
    value_columns = ("core_slope", "tail")

    def describe(self) -> Header:
        return [
            (
                "covers",
                f"the core slope and the tail of plane vortices of flux 1 to {self.largest}",
            ),
            ("conventions", "B = (1 - |phi|^2)/2; the Laplacian of ln|phi|^2 is |phi|^2 - 1"),
            ("conventions", "|phi| ~ core_slope r^flux at small r; B ~ tail K0(r) at large r"),
        ]

    def row_keys(self) -> list[Key]:
        return [(flux,) for flux in range(1, self.largest + 1)]

    def compute(self, digits: int, progress: bool) -> Computed:
        return _rows(range(1, self.largest + 1), digits, progress)

    def samples(self) -> Iterator[tuple[Computed, str]]:
        yield _rows([1], self.digits + 2, False), "flux 1 to every decimal"
        digits = min(_SAMPLE_DIGITS, self.digits)
        yield _rows([self.largest], digits, False), f"flux {self.largest} to {digits} decimals"

    def confirm(self, printed: Printed, progress: bool) -> Iterator[str]:
        from refimpl.golden.second.radial import constants

        found = []
        for flux in range(1, self.largest + 1):
            found += gaps(printed[flux,], constants(flux, self.digits))
        agrees = self.agreement("collocation", found, self.digits)
        yield f"a separate solver (Chebyshev collocation, not shooting) {agrees}, for every value"


def _rows(fluxes: Iterable[int], digits: int, progress: bool) -> Computed:
    from refimpl.plane_vortex import plane

    vortices = (plane(flux, digits, progress=progress) for flux in fluxes)
    return {(vortex.flux,): [real(vortex.core_slope), real(vortex.tail)] for vortex in vortices}
