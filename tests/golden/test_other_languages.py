"""The manual's programs in Fortran and C compile, and read every table."""

import re
import shutil
import subprocess
from decimal import Decimal
from importlib import resources
from pathlib import Path

import pytest

from refimpl import golden

DATA = Path(str(resources.files("refimpl.golden") / "data"))
MANUAL = Path(__file__).parents[2] / "docs" / "golden.md"


def compiled(language, file, compiler, *options):
    if shutil.which(compiler) is None:
        pytest.skip(f"needs {compiler}")
    (source,) = re.findall(rf"```{language}\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    file.write_text(source)
    program = file.with_suffix("")
    subprocess.run([compiler, *options, "-Werror", file, "-o", program], check=True)
    return program


def test_c_reads_the_nearest_doubles(tmp_path):
    program = compiled("c", tmp_path / "read.c", "cc", "-std=c99")
    for name in golden.names():
        with open(DATA / f"{name}.txt") as stream:
            printed = subprocess.check_output([program], stdin=stream, text=True)
        assert list(map(float, printed.split())) == golden.load(name).array().ravel().tolist()


def test_fortran_reads_33_digits(tmp_path):
    program = compiled("fortran", tmp_path / "read.f90", "gfortran", "-std=f2008", "-fcheck=all")
    for name in golden.names():
        lines = subprocess.check_output([program, DATA / f"{name}.txt"], text=True).splitlines()
        for line, row in zip(lines, golden.load(name).rows, strict=True):
            for word, value in zip(line.split(), row, strict=True):
                assert abs(Decimal(word) - value) <= abs(value).scaleb(-33), (name, line)
