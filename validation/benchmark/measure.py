"""Timing a whole command in a fresh process, and the two yardsticks."""

import json
import random
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass

import flint

CONVOLUTIONS = 1275

# A child's peak memory starts at its parent's, so each command gets a small parent of its own.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:]).returncode
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


@dataclass(frozen=True)
class Run:
    """The wall time, peak memory and output of one command."""

    seconds: float
    megabytes: float
    report: dict
    messages: str

    @property
    def products(self):
        """The long multiplications in the Cauchy products, and in transforms of the same points."""
        order, details = self.report["order"], self.report["details"]
        transforms = 2 * (order - 1) * details["points"] * (sum(details["cutoffs"]) + 2)
        return details["points"] * order * (order - 1) // 2, transforms

    @property
    def bits(self):
        """The working precision."""
        return self.report["details"]["working_bits"]


def run_series(options, repeats=1):
    """Run `bogomolny series OPTIONS --modes 2`, start-up included, and keep the median run."""
    return run_command(["series", *options.split(), "--modes", "2"], repeats=repeats)


def run_command(words, folder=None, repeats=1):
    """Run `bogomolny WORDS` from the package in `folder`, or this one, and keep the median run."""
    command = [sys.executable, "-m", "refimpl", *words, "--format", "json"]
    runs = [_run(command, folder) for _ in range(repeats)]
    return sorted(runs, key=lambda run: run.seconds)[repeats // 2]


def _run(command, folder=None):
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *command], capture_output=True, text=True, cwd=folder
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed: {done.stderr}")
    report, figures = done.stdout.rstrip().rsplit("\n", 1)
    seconds, peak = map(float, figures.split())
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run(seconds, megabytes, json.loads(report), done.stderr)


def median_seconds(action, repeats=5):
    """Time an action in this process."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def yardstick_seconds():
    """Y: the paper's convolutions to order 51, as FLINT products of 161² 420-bit integers."""
    rng = random.Random(0)
    left, right = (
        flint.fmpz_poly([rng.getrandbits(420) if i % 321 < 161 else 0 for i in range(161 * 321)])
        for _ in range(2)
    )
    return CONVOLUTIONS * median_seconds(lambda: left * right)


def gmp_product_seconds(bits):
    """GMP's time for one product of this size, looped inside FLINT with no Python between."""
    rng, count = random.Random(0), 20_000
    many = flint.fmpz_poly([rng.getrandbits(bits) for _ in range(count)])
    one = flint.fmpz(rng.getrandbits(bits))
    return median_seconds(lambda: many * one, 21) / count


def print_table(title, header, rows):
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
