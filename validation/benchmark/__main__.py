"""Run the benchmark, or the parts named. Leave the machine otherwise idle."""

import compileall
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import click

import refimpl
from validation.benchmark import fourier


def _module(title, *words):
    """Return a part that runs another validation command, which judges its own budgets."""

    def run():
        if title:
            print(f"\n## {title}\n", flush=True)
        return subprocess.run([sys.executable, "-m", *words], check=False).returncode == 0

    return run


PARTS = {
    "targets": fourier.targets,
    "series": _module(None, "validation.benchmark.release", "series"),
    "solve": _module(None, "validation.benchmark.release", "solve"),
    "engine": _module(None, "validation.benchmark.engine"),
    "plain": fourier.plain,
    "growth": fourier.growth,
    "newton": _module("Newton's method", "validation.newton"),
    "check": _module("Checking a file", "validation.check_speed"),
    "motion": _module(None, "validation.benchmark.motion"),
    "vibrations": _module(None, "validation.benchmark.vibrations"),
    "solvers": _module(None, "validation.benchmark.whole_solvers"),
    "elements": _module("Matrix elements", "validation.cancellation", "speed"),
    "landau": _module("The cross-check", "validation.witnesses"),
}


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(PARTS)))
def main(names):
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "python-flint", "mpmath"))
    machine = f"{os.cpu_count()} {platform.machine()} cores"
    print(f"{machine}; Python {platform.python_version()}, {libraries}")
    compileall.compile_dir(Path(refimpl.__file__).parent, quiet=1)  # as an installation does
    missed = [name for name in names or PARTS if not PARTS[name]()]
    print(f"\nMissed: {', '.join(missed)}" if missed else "\nEvery target was met.")
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
