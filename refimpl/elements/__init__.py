"""Proved matrix elements between Landau levels. docs/proofs/elements.md gives the argument."""

from refimpl.elements.matrices import element_array, element_matrix
from refimpl.elements.single import element

__all__ = ["element", "element_array", "element_matrix"]
