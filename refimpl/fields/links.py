"""A solution on a lattice: φ at the sites, and links from exact line integrals of A.

The link from a site to the next along period i is U_i = exp(−i ∫ A·dx). The last link of each row
also holds the transition function, so U_i[x] φ[x + 1_i] is the parallel transport with plain
periodic indices. A is a uniform field's potential plus (−∂2 h, ∂1 h), and each mode of h is
integrated in closed form. Everything here is in double precision.
"""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refimpl import theta
from refimpl.errors import InputError
from refimpl.fields.solution import Solution, readout_of
from refimpl.files import PathLike, require_writable
from refimpl.limits import require_memory
from refimpl.problem import Problem, Real
from refimpl.spectral.spectrum import indices
from refimpl.storage.npz import is_npz, save_arrays

VERSION = 1

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
#: Arrays n1, n2 and c, for the real function Re Σ c exp(2πi(n1 u + n2 v)).
Modes = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]

_BYTES_PER_SITE = 200


@dataclass(frozen=True, repr=False, eq=False)
class LinkField:
    """The solution of `problem` at `epsilon`, as data that a lattice code can load as it stands.

    Attributes
    ----------
    phi, U1, U2 : complex arrays
        The Higgs field at the site (i/N1, j/N2), and the links that leave it along each period.
    periods : array
        Its rows are the Cartesian vectors e1 and e2.
    error : float
        An estimate of the largest error of any entry.
    """

    problem: Problem
    epsilon: Real
    periods: Reals
    phi: Complexes
    U1: Complexes
    U2: Complexes
    error: float

    def fluxes(self) -> Reals:
        """Return the flux through each cell, from the links around it. They add up to 2πq."""
        return cell_fluxes(self.U1, self.U2)

    def save(self, path: PathLike) -> None:
        """Write the arrays, with the problem and the periods, to a file that ends in .npz.

        Parameters
        ----------
        path : str or Path
            The file.

        Raises
        ------
        InputError
            If the name has another suffix, or cannot be written.
        """
        require_lattice_file(path)
        exact = self.problem.to_dict() | {"epsilon": str(self.epsilon)}
        arrays = {name: getattr(self, name) for name in ("phi", "U1", "U2", "periods", "error")}
        labels = {"epsilon": float(self.epsilon), "problem": json.dumps(exact)}
        save_arrays(path, "lattice", VERSION, arrays | labels | {"bound": "estimated"})

    def __repr__(self) -> str:
        sides = " × ".join(map(str, self.phi.shape))
        return f"<LinkField on {sides} sites at ε = {self.epsilon}; {self.problem}>"


def require_lattice_file(path: PathLike | None) -> None:
    """Refuse a name under which a lattice cannot be stored."""
    if path is None or not is_npz(path):
        raise InputError(
            "a lattice is stored as NumPy arrays: name a file that ends in .npz (-o FILE.npz)"
        )
    require_writable(path)


def require_sites(sides: tuple[int, int]) -> None:
    """Refuse a lattice that does not fit in memory."""
    what = f"a lattice of {sides[0]} × {sides[1]} sites"
    require_memory(_BYTES_PER_SITE * math.prod(sides), what, "ask for fewer")


def cell_fluxes(first: Complexes, second: Complexes) -> Reals:
    """Return −arg(U1[x] U2[x + 1_1] Ū1[x + 1_2] Ū2[x]), for the links U1 and U2."""
    return -np.angle(first * np.roll(second, -1, 0) * (np.roll(first, -1, 1) * second).conj())


def line_integrals(
    stream: Modes, periods: Reals, sides: tuple[int, int], origin: tuple[float, float] = (0, 0)
) -> tuple[Reals, Reals]:
    """Integrate the periodic potential (−∂2 s, ∂1 s) along each link, with no quadrature error.

    Parameters
    ----------
    stream : (n1, n2, c)
        Arrays that broadcast together, with s = Re Σ c exp(2πi(n1 u + n2 v)).
    periods : array
        Its rows are the Cartesian vectors e1 and e2.
    sides : (int, int)
        The sites along each period. There may be fewer than modes.
    origin : (float, float)
        The (u, v) of the site [0, 0].

    Returns
    -------
    (array, array)
        The integrals from each site to the next, along the first period and along the second.

    Examples
    --------
    For s = cos 2πu on the unit square, the potential is (0, −2π sin 2πu).

    >>> one = np.ones(1, int)
    >>> line_integrals((one, 0 * one, one), np.eye(2), (4, 2))[1][1] / np.pi
    array([-1., -1.])
    """
    n1, n2, modes = (array.ravel() for array in np.broadcast_arrays(*stream))
    e1, e2 = periods @ [1, 1j]
    k = 2j * math.pi * (n2 * e1 - n1 * e2) / np.linalg.det(periods)
    modes = modes * np.exp(2j * math.pi * (n1 * origin[0] + n2 * origin[1]))

    def along(step: complex, turns: Reals) -> Reals:
        """A mode turns by k·step along the link, and its potential has the part i k × step."""
        mean_wave = np.exp(1j * math.pi * turns) * np.sinc(turns)
        folded = np.zeros(sides, complex)
        integrals = 1j * (k.conj() * step).imag * mean_wave * modes
        np.add.at(folded, (n1 % sides[0], n2 % sides[1]), integrals)
        return np.fft.ifft2(folded, norm="forward").real

    return along(e1 / sides[0], n1 / sides[0]), along(e2 / sides[1], n2 / sides[1])


def lattice_of(
    solution: Solution, sides: tuple[int, int], origin: tuple[float, float] = (0, 0)
) -> LinkField:
    """Put a solution on the sites origin + (i/N1, j/N2)."""
    require_sites(sides)
    problem, epsilon = solution.problem, solution.epsilon
    periods = np.array(problem.periods(epsilon), dtype=float)
    u, v = (start + np.arange(side) / side for start, side in zip(origin, sides, strict=True))
    du, dv = map(float, theta.shift(problem.at(epsilon), 20))
    half_flux = math.pi * problem.flux

    first, second = line_integrals(_modes_of_h(solution), periods, sides, origin)
    first = first - half_flux * (v - 2 * dv) / sides[0]
    second = second + half_flux * (u[:, None] - 2 * du) / sides[1]
    _require_resolved_flux(first, second, problem.flux)
    first[-1] -= half_flux * v  # φ(u + 1, v) = exp(iπqv) φ(u, v)
    second[:, -1] += half_flux * u  # φ(u, v + 1) = exp(−iπqu) φ(u, v)

    longest = max(np.hypot(*periods.T) / sides)
    error = max(solution.sample_error("phi"), 2 * longest * solution.sample_error("A1"))
    phi = solution.sample("phi", u[:, None], v)
    return LinkField(
        problem, epsilon, periods, phi, np.exp(-1j * first), np.exp(-1j * second), error
    )


def _modes_of_h(solution: Solution) -> Modes:
    candidate = readout_of(solution).candidate
    m1, m2 = indices(candidate.reach)
    weights = float(solution.epsilon) * np.where(m1, 2, 1)  # the modes with m1 < 0 are not stored
    return *candidate.torus.given_mode(m1, m2), weights * candidate.doubles


def _require_resolved_flux(first: Reals, second: Reals, flux: int) -> None:
    """Links know a cell's flux only modulo 2π, so none may hold as much as π."""
    right, top = np.roll(second, -1, 0), np.roll(first, -1, 1)
    right[-1] += math.pi * flux / first.shape[1]  # the uniform field's potential is not periodic
    top[:, -1] -= math.pi * flux / first.shape[0]
    if (most := (first + right - top - second).max()) > math.pi * (1 - 1e-9):
        raise InputError(
            f"a lattice of {first.shape[0]} × {first.shape[1]} sites is too coarse to carry the "
            f"flux: one cell holds {most:.3g}, and links can show less than π. Use more sites"
        )
