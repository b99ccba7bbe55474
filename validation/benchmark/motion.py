"""The metric, geodesics and scattering: `python -m validation.benchmark.motion`."""

import sys

from validation.benchmark.measure import print_table, run_command

TRIPLE = "--zero 0.21,0.33 --zero 0.61,0.52 --zero 0.72,0.71 --aspect 1.25 --angle 70 --epsilon 0.6"
UNIT_SPEEDS = "--velocity 1,0 --velocity 0,1 --velocity -0.6,-0.8"
MEGABYTES = 1000


def targets():
    """Print each case, as a whole command. Return whether every target is met."""
    solve = run_command(f"solve {TRIPLE} --digits 30".split(), repeats=5)
    cases = [
        ("metric of three zeros, 30 digits", f"metric {TRIPLE} --digits 30", 5, 3 * solve.seconds),
        ("three vortices for a time 5", f"geodesic {TRIPLE} {UNIT_SPEEDS} --time 5", 1, 30),
        ("a deflection to 8 digits", "scatter --impact 1 --digits 8", 1, 60),
    ]
    rows, met = [], True
    for name, words, repeats, allowed in cases:
        run = run_command(words.split(), repeats=repeats)
        passed = run.seconds <= allowed and run.megabytes <= MEGABYTES
        met &= passed
        times = f"{run.seconds:.2f} s", f"{allowed:.2f} s"
        rows.append((name, *times, f"{run.megabytes:.0f} MB", "met" if passed else "MISSED"))
    title = f"Slow motion. The metric may take three times its solve, of {solve.seconds:.2f} s"
    print_table(title, ("case", "time", "allowed", "peak", "verdict"), rows)
    return met


if __name__ == "__main__":
    sys.exit(0 if targets() else 1)
