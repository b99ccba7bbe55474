"""Fitting zeros, and vortices in the plane: `python -m validation.benchmark.whole_solvers`."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import refimpl
from validation.benchmark.measure import print_table, run_command

TRIPLE = refimpl.Problem(zeros=[(0.21, 0.33), (0.61, 0.52), (0.72, 0.71)], aspect=1.25, angle=70)
FIT = "--flux 3 --aspect 1.25 --angle 70 --field phi2 --find-zeros --tolerance 1e-10 --epsilon"
PLANE = "solve --plane --digits 12 --at 0,0"
SECONDS, MEGABYTES = 10, 1000


def targets(folder):
    """Print each case, as a whole command. Return whether every target is met."""
    cases = {}
    for epsilon in ("0.7", "0.95"):
        path = folder / f"triple-{epsilon}.npy"
        np.save(path, refimpl.solve(TRIPLE, epsilon).grid("phi2", 256))
        cases[f"three zeros fitted on 256², ε = {epsilon}"] = ["check", path, *FIT.split(), epsilon]
    for name, offsets in (("on an axis", ("-1,0", "1,0")), ("askew", ("-2.2,0.3", "3,-1.4"))):
        words = [word for offset in offsets for word in ("--offset", offset)]
        cases[f"a pair in the plane, {name}, 12 decimals"] = [*PLANE.split(), *words]
    rows, met = [], True
    for name, words in cases.items():
        run = run_command(list(map(str, words)))
        passed = run.seconds <= SECONDS and run.megabytes <= MEGABYTES
        met &= passed
        figures = f"{run.seconds:.2f} s", f"{SECONDS} s", f"{run.megabytes:.0f} MB"
        rows.append((name, *figures, "met" if passed else "MISSED"))
    print_table("Whole solvers", ("case", "time", "allowed", "peak", "verdict"), rows)
    return met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if targets(Path(scratch)) else 1)
