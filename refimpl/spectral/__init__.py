"""Real periodic functions in many digits: the engine under the series and the solutions.

A `Grid` joins a reduced `Lattice`, a box of modes, a fixed-point `Format` and a `Symmetry`. Three
types live on it, and all have arithmetic operators:

- `Values` and `Modes` are a polynomial's two forms, and carry no error. The recurrence and Newton's
  step are written in them.
- `Function` is a polynomial with a proved bound on its distance from the function that it stands
  for. Certificates are written in it. A complex function is a pair of them.

Functions enter and leave as an `ExactSpectrum`, or as a spectrum of doubles. `Gaussians` makes
the first from a formula for the modes, and `find_symmetry` says what grid they allow. `spectrum`
has the transforms and the linear solver in doubles, and `balls` has plain transforms in FLINT's
balls. docs/proofs/spectral.md proves the bounds.

Examples
--------
With f = cos 2πu, the mean of f exp(f) is the Bessel function I_1(1):

>>> import numpy as np
>>> from refimpl import Problem
>>> grid = Grid.of(Lattice.reduced(Problem()), box=(30, 1), bits=140)
>>> with grid.precision():
...     f = Function.from_doubles(grid, np.array([[0j], [0.5]]))
...     print(f.times_exp(f).mean().str(30, radius=False))
...     print((f * f - 0.5).inner(f * f).str(5, radius=False))
0.565159103992485027207696027610
0.12500
"""

from refimpl.spectral.arrays import History, Modes, Values
from refimpl.spectral.blas import ProductError
from refimpl.spectral.exact_spectrum import ExactSpectrum
from refimpl.spectral.function import Function
from refimpl.spectral.grid import Grid
from refimpl.spectral.lattice import Lattice
from refimpl.spectral.limbs import Format
from refimpl.spectral.sketch import Sketch
from refimpl.spectral.source import Gaussians, find_symmetry
from refimpl.spectral.symmetry import NO_SYMMETRY, Symmetry

__all__ = [
    "NO_SYMMETRY",
    "ExactSpectrum",
    "Format",
    "Function",
    "Gaussians",
    "Grid",
    "History",
    "Lattice",
    "Modes",
    "ProductError",
    "Sketch",
    "Symmetry",
    "Values",
    "find_symmetry",
]
