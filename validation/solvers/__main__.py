"""Run the worked examples: `python -m validation.solvers [FOLDER]`.

It writes each solver's output to FOLDER, as its author would, and checks the files. The exit
status is 1 unless the honest runs pass and each planted bug is caught.
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import numpy as np

import refimpl
from refimpl.compare import Check
from validation.solvers import brandt, elements, lattice

EPSILON = 0.5
SIZES = (16, 32, 64)
NOISE_EPSILON = 0.7
NOISE_SIZES = (24, 48, 96)
PAIR = ((-1.2, 0.3), (1.0, -0.4))


def lattice_study(folder: Path, *, bug: bool, sizes: tuple[int, ...] = SIZES) -> Check:
    """Check the lattice's |φ|² at several sizes, expecting second order."""
    paths = [folder / f"lattice{'-bug' * bug}-{size}.txt" for size in sizes]
    for path, size in zip(paths, sizes, strict=True):
        np.savetxt(path, abs(lattice.minimise(size, EPSILON, fencepost_bug=bug).phi) ** 2)
    return refimpl.check(
        paths, refimpl.Problem(), EPSILON, field="phi2", tolerance=1e-2, expected_order=2
    )


def brandt_check(folder: Path, *, bug: bool, declared: bool) -> Check:
    """Check the iteration's B on the triangular lattice, with or without its conventions."""
    path = folder / f"brandt{'-bug' * bug}.txt"
    np.savetxt(path, brandt.iterate(32, EPSILON, angle=60, single_pi_bug=bug).B)
    conventions = {"cell_centres": True, "origin": "1/2,1/2", "units": "brandt"} if declared else {}
    problem = refimpl.Problem(angle=60)
    return refimpl.check(path, problem, EPSILON, field="B", tolerance=1e-12, **conventions)


def noise_study(folder: Path, name: str, sizes: tuple[int, ...] = NOISE_SIZES, **options) -> Check:
    """Relax three vortices from noise, and check φ and the links with no zeros given."""
    paths = [folder / f"{name}-{size}.npz" for size in sizes]
    for path, size in zip(paths, sizes, strict=True):
        found = lattice.minimise(size, NOISE_EPSILON, flux=3, seed=1, **options)
        np.savez(path, phi=found.phi, U1=found.U1, U2=found.U2)
    return check_noise(paths, "lattice")


def check_noise(paths: list[Path], field: str) -> Check:
    """Check runs from noise. The tolerance suits a second-order method on 24² sites."""
    order = 2 if len(paths) > 1 else None
    options = {"field": field, "find_zeros": True, "tolerance": 2e-2, "expected_order": order}
    return refimpl.check(paths, refimpl.Problem(3), NOISE_EPSILON, **options)


def element_study(
    folder: Path, half_width: float, refinements: tuple[int, ...], coupling: float = 1.0
) -> Check:
    """Check the finite elements' pair of vortices in the plane, expecting third order."""
    paths = [folder / f"elements-{half_width}-{coupling}-{count}.csv" for count in refinements]
    for path, count in zip(paths, refinements, strict=True):
        mesh = elements.scattered_mesh(half_width, 16, count)
        table = np.transpose(list(elements.solve(PAIR, mesh, coupling=coupling).values()))
        np.savetxt(path, table, delimiter=",", header="x,y,phi2", comments="")
    order = 3 if len(paths) > 1 else None
    problem = refimpl.Problem(offsets=PAIR)
    return refimpl.check(paths, problem, plane=True, tolerance=5e-4, expected_order=order)


def run(folder: Path) -> bool:
    """Print every report, and say whether each verdict is the one that it should be."""
    cases = [
        ("The lattice minimiser", True, lattice_study(folder, bug=False)),
        ("The same, with a fencepost error", False, lattice_study(folder, bug=True)),
        ("Brandt's iteration, as saved", False, brandt_check(folder, bug=False, declared=False)),
        ("The same, with its conventions", True, brandt_check(folder, bug=False, declared=True)),
        ("The same, with a short π", False, brandt_check(folder, bug=True, declared=True)),
        ("Three vortices from noise", True, noise_study(folder, "noise")),
        # These vortices repel, and creep apart for ever, so the run is given a fixed length.
        ("The same at λ = 1.2", False, noise_study(folder, "repelling", coupling=1.2, steps=1500)),
        ("The same, stopped early", False, noise_study(folder, "early", (48,), steps=60)),
        (
            "The same, without A's mean",
            False,
            noise_study(folder, "mean", (48,), zero_mode_bug=True),
        ),
        ("That run's |φ|² alone", True, check_noise([folder / "mean-48.npz"], "phi")),
        ("Finite elements in the plane", True, element_study(folder, 16, (0, 1, 2))),
        ("The same, in a small box", False, element_study(folder, 6, (1,))),
        ("The same, at λ = 1.02", False, element_study(folder, 16, (1,), coupling=1.02)),
    ]
    for title, _, result in cases:
        print(f"# {title}\n{result}\n")
    return all(result.passed == should_pass for _, should_pass, result in cases)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="keep the solvers' files here")
    with tempfile.TemporaryDirectory() as scratch:
        folder = parser.parse_args().folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        raise SystemExit(0 if run(folder) else 1)
