"""The spectral engine's transform, and how soon a long run answers Ctrl-C.

python -m validation.benchmark.engine
"""

import signal
import subprocess
import sys
import time

import numpy as np

from refimpl import Problem
from refimpl.spectral import Format, Grid, Lattice
from refimpl.spectral.symmetry import SYMMETRIES
from validation.benchmark.measure import median_seconds, print_table

# The options of a long run, and the seconds after which it is interrupted.
INTERRUPTED = [
    ("series --order 200 --digits 30", (1, 2.5)),
    ("series --order 500 --digits 30 --modes 1", (2, 6)),
    ("series --order 3 --digits 2000 --modes 1", (3,)),
    ("solve --epsilon 0.9997 --digits 16", (2, 5)),
]


def transforms():
    """Time the transform of a 513² grid of 130-bit numbers, checksums included."""
    numbers, rng, rows = Format.choose(16, 130 - 16, 257), np.random.default_rng(0), []
    for symmetry in (SYMMETRIES[-1], SYMMETRIES[0]):
        grid = Grid(Lattice.reduced(Problem()), (256, 256), numbers, symmetry)
        half, values = 1 << (numbers.width - 1), grid.zeros()
        values[:-1] = rng.integers(-half, half, values[:-1].shape)
        # The modes of a smooth function lose a limb every so many lines.
        distances = np.hypot(*grid.orbits.members) / 256
        modes = values * (np.arange(numbers.length)[:, None] < numbers.fraction * (1 - distances))
        actions = (lambda g=grid, x=values: g.analyse(x), lambda g=grid, x=modes: g.synthesise(x))
        rows.append((symmetry.name, *(f"{median_seconds(action):.3f} s" for action in actions)))
    header = ("symmetry", "values to modes", "a smooth function's modes to values")
    print_table("One transform of 513² points at 130 bits", header, rows)
    return True


def _answer_seconds(options, wait):
    command = [sys.executable, "-m", "refimpl", *options.split()]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        try:
            child.wait(wait)
        except subprocess.TimeoutExpired:
            start = time.perf_counter()
            child.send_signal(signal.SIGINT)
            child.wait()
            return time.perf_counter() - start
    return None


def interruptions():
    """Return whether each run stops within a second of Ctrl-C."""
    # A shell makes its background jobs ignore the signal, and children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    found = [(o, wait, _answer_seconds(o, wait)) for o, waits in INTERRUPTED for wait in waits]
    rows = ((f"`{o}`", f"{w} s", "had ended" if s is None else f"{s:.2f} s") for o, w, s in found)
    print_table("Ctrl-C", ("command", "sent after", "stopped within"), rows)
    return all(seconds is None or seconds < 1 for _, _, seconds in found)


def main():
    """Run both parts."""
    return transforms() and interruptions()


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
