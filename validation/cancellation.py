"""Every figure of docs/cancellation-details.md.

    python -m validation.cancellation [algorithms] [maps] [predictor] [paper] [speed]

With no argument it runs them all. `paper` takes some minutes, and the others a minute or less.
"""

from __future__ import annotations

import math
import random
import sys
import time
from collections.abc import Sequence

import mpmath
import numpy as np

from refimpl import element
from refimpl.cancellation import ALGORITHMS, end_to_end, loss_map, needed_digits, study
from refimpl.elements import element_array

CASES = [
    (20, 20, "8*pi"),
    (50, 50, 25),
    (150, 150, "50*pi"),
    (400, 100, 100),
    (320, 0, 100),
    (500, 500, 1444),
    (2499, 2400, 900),
]
#: The ξ of the modes (1, 0), (2, 2), (5, 5), (10, 0) and (10, 10), for one vortex on the square.
PAPER_XI = ["pi", "8*pi", "50*pi", "100*pi", "200*pi"]
PAPER_LEVELS = 151


def line(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def algorithms() -> None:
    """Digits lost in float64, with the cause unless it is rounding."""
    line("m, n, ξ", "log10 condition", *ALGORITHMS)
    for m, n, xi in CASES:
        result = study(m, n, xi, precisions=["float64"])
        cells = [
            f"{o.lost:.0f}" if o.cause in ("rounding", "cancellation") else o.cause
            for o in result.outcomes
        ]
        line(f"{m}, {n}, {xi}", f"{round(float(mpmath.log10(result.condition)))}", *cells)


def maps() -> None:
    """The paper's table in float64: the share of elements with 12 digits, and the worst loss."""
    line("algorithm", "12 digits or more", "most cancelled", "causes")
    for algorithm in ALGORITHMS:
        result = loss_map(PAPER_LEVELS, PAPER_XI, algorithm=algorithm)
        good = np.mean(result.lost <= 53 * math.log10(2) - 12)
        line(algorithm, f"{good:.2%}", f"{np.nanmax(result.cancelled):.1f}", result.causes())


def predictor() -> None:
    """The prediction, less the least precision from which on the sum gives 16 digits."""
    generator, excesses, away = random.Random(2004), [], []
    for _ in range(1000):
        m, n = generator.randrange(400), generator.randrange(400)
        xi = f"{10 ** generator.uniform(-2, 3.5):.12f}"
        needed = needed_digits(m, n, xi)
        result = study(
            m, n, xi, algorithms=["paper"], precisions=range(needed + 2, needed - 13, -1)
        )
        failing = [o.precision for o in result.outcomes if o.correct < 16]
        excesses.append(needed - max(map(int, failing), default=-math.inf) - 1)
        away += [excesses[-1]] * (result.near_zero < 2)
    print(f"{len(excesses)} elements: too high by {min(excesses)} to {max(excesses)} digits,")
    print(f"median {np.median(excesses):g}; {len(away)} away from zeros: at most {max(away)}")
    if min(excesses) < 0 or max(away) > 10:
        raise SystemExit("the predictor missed its promise")


def paper() -> None:
    """The paper's run: order 30, n ≤ 150, one vortex on the square."""
    shells = sorted({k1 * k1 + k2 * k2 for k1 in range(1, 11) for k2 in range(k1 + 1)})
    most = max(needed_digits(m, 150, f"{s}*pi") for s in shells for m in range(151))
    print(f"digits predicted for 16 in every element of the last level: {most}")
    runs = [
        ("sum", 10, [16, 32, 48, 56, 64, 65, 66, 128, 256, 300]),
        ("recurrence", 10, [16, 20]),
        ("sum", 7, [56, 64, 66]),
        ("sum", 14, [64, 66]),
    ]
    line("formula", "cutoff", "digits", "first wrong order", "at order 4", "10", "20", "30")
    for formula, cutoff, precisions in runs:
        result = end_to_end(precisions=precisions, formula=formula, cutoff=cutoff)
        for precision, errors in [*result.errors.items(), (None, result.truncation)]:
            shown = (
                f"{errors[order - 1]:.1e}" if errors[order - 1] else 0 for order in (4, 10, 20, 30)
            )
            line(formula, cutoff, precision or "truncation", result.first_wrong(precision), *shown)


def speed() -> None:
    """Seconds of CPU."""
    tasks = {
        "element (10000, 10000), 50 digits": lambda: element(10**4, 10**4, "sqrt(2500*pi)", 50),
        "correctly rounded array, 150 levels": lambda: element_array(150, "sqrt(50*pi)"),
        "map of the paper's sum, 150 levels": lambda: loss_map(150, "50*pi"),
        "the same at 300 digits": lambda: loss_map(150, "50*pi", precision=300),
    }
    for name, task in tasks.items():
        start = time.process_time()
        task()
        line(name, f"{time.process_time() - start:.2f}")


def main(names: Sequence[str]) -> None:
    """Run the named parts, or all of them."""
    parts = {part.__name__: part for part in (algorithms, maps, predictor, paper, speed)}
    if unknown := set(names) - set(parts):
        raise SystemExit(f"there is no part {unknown.pop()!r}: choose from {', '.join(parts)}")
    for name in names or parts:
        print(f"\n{parts[name].__doc__}\n")
        parts[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
