"""The shape modes: `python -m validation.benchmark.vibrations`."""

import sys

from validation.benchmark.measure import print_table, run_command
from validation.benchmark.motion import MEGABYTES, TRIPLE

CASES = [
    ("one vortex in the plane, 50 digits", "--plane --digits 50", 10),
    ("five modes of three zeros, 30 digits", f"{TRIPLE} --count 5 --digits 30", 20),
    ("a pair in the plane, 10 digits", "--plane --offset -1,0 --offset 1,0", 20),
]


def targets():
    """Print each case, as a whole command. Return whether every target is met."""
    rows, met = [], True
    for name, words, allowed in CASES:
        run = run_command(["vibrations", *words.split()], repeats=3)
        passed = run.seconds <= allowed and run.megabytes <= MEGABYTES
        met &= passed
        times = f"{run.seconds:.2f} s", f"{allowed} s"
        rows.append((name, *times, f"{run.megabytes:.0f} MB", "met" if passed else "MISSED"))
    print_table("Shape modes", ("case", "time", "allowed", "peak", "verdict"), rows)
    return met


if __name__ == "__main__":
    sys.exit(0 if targets() else 1)
