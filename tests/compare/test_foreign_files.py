"""Files that other programs wrote, each with its right outcome: see data/inputs/README.md."""

import json
import shlex
import tracemalloc
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "data" / "inputs"
CASES = json.loads((FOLDER / "cases.json").read_text())


def advice(result):
    """Return the options that end the first match, of a report or of a refusal."""
    text = (
        result.stderr
        if result.exit_code == 2
        else json.loads(result.stdout)["matches"][0]["message"]
    )
    assert "matches to" in text and text.strip().endswith(")"), text
    return shlex.split(text.strip().rpartition(" (")[2][:-1])


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(FOLDER)
    return lambda arguments, *more: cli(*shlex.split(arguments), *more)


def arguments_for(name):
    return next(case["arguments"] for case in CASES if f" {name} " in case["arguments"])


@pytest.mark.parametrize(
    "case", CASES, ids=lambda case: case["arguments"].split(" --")[0].split()[-1]
)
def test_each_file_has_its_outcome(run, case):
    result = run(case["arguments"], "--format", "json")
    if case["expect"] == "explain" and result.exit_code:
        result = run(case["arguments"], *advice(result))
    status = {"pass": 0, "explain": 0, "reject": 1, "refuse": 2}[case["expect"]]
    assert result.exit_code == status, result.output


def test_a_report_accounts_for_what_was_read(run):
    read = json.loads(run(arguments_for("three-times.h5"), "--format", "json").stdout)["read"]
    assert read["array"] == "tasks/B" and read["shape"] == [3, 12, 12]
    assert read["axes"] == [
        "u from dimension x",
        "v from dimension y",
        "stored as (sim_time, x, y)",
        "dimension sim_time at 2, of 3",
    ]
    text = run(arguments_for("paraview.csv")).stdout
    assert "x from column Points:0; y from column Points:1" in text
    assert "ignored          Points:2" in text
    assert (
        "y from y (along dimension y); stored as (y, x)" in run(arguments_for("dims-yx.nc")).stdout
    )


def test_unused_scales_are_named(run):
    result = run(arguments_for("centred-scales.h5").replace("--physical", ""))
    assert result.exit_code == 1 and "x and y went unused" in result.stdout
    assert "(--physical)" in result.stdout


@pytest.mark.parametrize(
    ("name", "cause", "untrue"),
    [
        ("unformatted.dat", "Fortran", "pickle"),
        ("gauss.dat", "--scale", "solution at ε"),
        ("per-plaquette.txt", "flux per plaquette", "look at the area"),
        ("ghost.txt", "--ghost 1", "look at the area"),
        ("two-times.csv", "t takes 2 values", "look at the area"),
    ],
)
def test_the_cause_is_the_true_one(run, name, cause, untrue):
    output = run(arguments_for(name)).output
    assert cause in output and untrue not in output


def test_wide_items_are_refused_before_they_are_allocated(run):
    tracemalloc.start()
    result = run(arguments_for("wide-items.h5"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "2,000 MB" in result.stderr and peak < 1e8


#: For each file in data/tools, the options that are given, and those that must be suggested.
TOOLS = {
    "octave-struct.txt": ("--field phi --physical", ""),
    "octave-cube.txt": ("", "--select 2=-1"),
    "octave-cell.mat": ("", "--variable runs.2"),
    "octave-ascii.txt": ("--physical", "--border row,row --dimensions x,y"),
    "octave-ranges.gz": ("", ""),
    "fortran-list.dat": ("", "--transposed"),
    "fortran-complex.dat": ("--field phi", "--transposed"),
    "fortran-records.dat": ("", "--variable record3 --shape 8,8 --transposed"),
    "fortran-stream.dat": ("", "--shape 8,8 --transposed"),
    "fortran-5e.dat": ("", "--shape 8,8 --transposed"),
    "fortran-ij.dat": ("--field phi", "--columns u,v,re,im"),
    "gnuplot-table.dat": ("", ""),
    "ncgen-cdf5.nc": ("--physical", "--select time=-1"),
    "ncgen-3.nc": ("", "--select time=-1"),
    "xarray-complex.nc": ("--field phi --physical", ""),
    "meshio.xdmf": ("--physical", ""),
    "meshio.msh": ("--physical", ""),
    "meshio-tecplot.dat": ("--physical", ""),
    "meshio-cells.vtk": ("--physical", ""),
    "meshio-vector.vtu": ("--physical", "--select component=-1"),
    "pandas-unnamed.csv": ("--physical", "--transposed"),
    "h5py-parts.h5": ("--field phi", ""),
    "h5py-points.h5": ("--physical", ""),
}


@pytest.mark.parametrize("name", TOOLS)
def test_what_real_tools_wrote(run, name):
    given, suggested = TOOLS[name]
    words = f"check ../tools/{name} --field B --epsilon 0.5 --aspect 1.5 --zero 0.3,0.6 {given}"
    if suggested:
        assert advice(run(words, "--format", "json")) == suggested.split()
    assert run(words, *suggested.split()).exit_code == 0
