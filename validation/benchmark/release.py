"""Whole commands against the first release, timed in the same run.

    python -m validation.benchmark.release [solve] [series]

The release is unpacked from the repository's history, so this needs git and a full clone.
"""

import io
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

from validation.benchmark.fourier import TARGETS, TRIPLE
from validation.benchmark.measure import print_table, run_command

RELEASE = "62cc456"
ROOT = Path(__file__).parents[2]

# The name, the options, and how many times faster than the release it must be.
SOLVES = [
    ("q = 1, ε = 0.99, 30 digits", "--epsilon 0.99 --digits 30", 6),
    ("q = 1, ε = 0.9, 100 digits", "--epsilon 0.9 --digits 100", 6),
    ("q = 1, ε = 0.999, 16 digits", "--epsilon 0.999 --digits 16", 5),
    ("oblique triple, ε = 0.9, 30 digits", f"{TRIPLE} --epsilon 0.9 --digits 30", 3),
    ("oblique triple, ε = 0.99, 16 digits", f"{TRIPLE} --epsilon 0.99 --digits 16", 3),
    ("the same at ε = 0.9, saved as a 64² CSV", f"{TRIPLE} --epsilon 0.9 --digits 30 CSV", 5),
    ("q = 1, ε = 0.99, saved as a 64² CSV", "--epsilon 0.99 --digits 30 CSV", 5),
]
SERIES_ALLOWANCE = 1.2


@contextmanager
def _unpacked_release():
    done = subprocess.run(["git", "archive", RELEASE, "refimpl"], cwd=ROOT, capture_output=True)
    if done.returncode:
        sys.exit(f"git cannot find the release {RELEASE}: run this in a full clone")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(folder, filter="data")
        for place in (folder, ROOT):  # so that neither pays for compiling
            subprocess.run([sys.executable, "-m", "compileall", "-q", "refimpl"], cwd=place)
        yield Path(folder)


def _compare(title, cases, *, judge_memory):
    """Print each case's times and peaks. Return whether all are fast and small enough."""
    verdicts = []

    def rows(release):
        for name, command, least in cases:
            words = command.replace("CSV", "--grid 64 -o").split()
            words += [str(release / "fields.csv")] * ("CSV" in command)
            old = run_command(words, release)
            if old.seconds < 5:
                old = run_command(words, release, repeats=3)
            new = run_command(words, ROOT, repeats=3)
            ratio, fits = old.seconds / new.seconds, new.megabytes <= old.megabytes
            verdicts.append(ratio >= least and (fits or not judge_memory))
            speed = f"{old.seconds:.2f} s", f"{new.seconds:.2f} s", f"{ratio:.2f}", f"{least:.3g}"
            memory = f"{old.megabytes:.0f} MB", f"{new.megabytes:.0f} MB"
            yield name, *speed, *memory, "met" if verdicts[-1] else "MISSED"

    header = ("case", "release", "now", "times faster", "target", "peak then", "now", "verdict")
    with _unpacked_release() as release:
        print_table(title, header, rows(release))
    return all(verdicts)


def solve():
    """Hold `solve` to its ratios, in no more memory than the release takes."""
    cases = [(name, f"solve {options}", least) for name, options, least in SOLVES]
    return _compare("Solving, against the release", cases, judge_memory=True)


def series():
    """Hold `series`, with its checked products, within a fifth of the release's time."""
    cases = [(t[0], f"series {t[1]} --modes 2", 1 / SERIES_ALLOWANCE) for t in TARGETS]
    return _compare("The series, against the release", cases, judge_memory=False)


if __name__ == "__main__":
    PARTS = {"solve": solve, "series": series}
    outcomes = [PARTS[name]() for name in sys.argv[1:] or PARTS]
    sys.exit(0 if all(outcomes) else 1)
