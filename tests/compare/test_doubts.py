"""A layout in doubt never passes wrongly, and the options that are suggested for it pass."""

import io
import json
import math
import pickle
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import refimpl
from refimpl import InputError, Problem, check
from refimpl.cancellation import audit

U, V = np.arange(12) / 12, np.arange(10) / 10
GRID_U, GRID_V = np.meshgrid(U, V, indexing="ij")
I, J = np.indices((12, 10))  # noqa: E741
PROBLEM = ["--aspect", "1.25", "--angle", "75", "--epsilon", "0.3", "--tolerance", "1e-6"]
PROBLEM += ["--zero", "0.2,0.3", "--zero", "0.5,0.75", "--zero", "0.7,0.4"]
PERIODS = np.array(Problem(3, aspect=1.25, angle=75).periods(0.3), dtype=float)
PHYSICAL = np.tensordot(PERIODS.T, [GRID_U, GRID_V], 1)


def lines(*blocks):
    """Write rows of numbers, with a blank line between blocks."""
    return "\n\n".join("\n".join(" ".join(map(str, row)) for row in block) for block in blocks)


def listed(*columns):
    return np.column_stack([np.ravel(column) for column in columns])


def wrapped(values, width):
    return [values[k : k + width] for k in range(0, len(values), width)]


def record(values, order="<"):
    mark = np.array(values.nbytes, f"{order}i4").tobytes()
    return mark + values.astype(values.dtype.newbyteorder(order)).tobytes() + mark


REAL = {
    "indices, among other columns": lambda b: lines(listed(I, J, GRID_U * 0 + 7, b)),
    "indices about the centre": lambda b: lines(listed(I - 6, J - 5, np.roll(b, (6, 5), (0, 1)))),
    "unnamed times": lambda b: lines(
        listed(0 * b, GRID_U, GRID_V, 0 * b), listed(0 * b + 1, GRID_U, GRID_V, b)
    ),
    "repeated points": lambda b: (
        "u v B\n" + lines(listed(GRID_U, GRID_V, 0 * b), listed(GRID_U, GRID_V, b))
    ),
    "a time in each header": lambda b: (
        "% u v B (T) @ t=0 B (T) @ t=0.5\n" + lines(listed(GRID_U, GRID_V, 0 * b, b))
    ),
    "blocks": lambda b: lines(0 * b, b, 2 * b),
    "a row of coordinates": lambda b: lines([V, *b]),
    "a column of coordinates": lambda b: lines(np.c_[U, b]),
    "two rows of coordinates": lambda b: lines([U, V], b.T),
    "a border with no corner": lambda b: lines([V, *np.c_[U, b]]),
    "a border with a zero": lambda b: lines([[0, *U], *np.c_[V, b.T]]),
    "wrapped with a remainder": lambda b: lines([part for row in b for part in wrapped(row, 4)]),
    "wrapped across rows": lambda b: lines(wrapped(b.T.ravel(), 7)),
    "a count, then wrapped": lambda b: lines([[120], *wrapped(b.ravel(), 5)]),
    "sizes, then one column": lambda b: lines([[12, 10], *b.reshape(-1, 1)]),
    "sizes, then Fortran's order": lambda b: lines([[10, 12], *b.reshape(-1, 1)]),
    "sizes and settings": lambda b: lines([[12, 10, 0.25, 0.5], *b]),
    "a count, then indented rows": lambda b: (
        "120\t\n" + "".join("\t" + "\t".join(map(str, row)) + "\n" for row in b.reshape(-1, 5))
    ),
    "six layers of ghosts": lambda b: lines(np.pad(b, 6)),
    "a title and other lists": lambda b: (
        f"My run\nkappa = 0.7\nsteps = [1, 2]\n\nB =\n {b.tolist()}".translate({91: 123, 93: 125})
    ),
    "a list among the settings of a table": lambda b: "box = [0, 1]\nn = 12\n" + lines(b),
    "as NumPy prints it": str,
    "as MATLAB takes it": lambda b: "% a run\nB = [\n" + lines(b).replace("\n", ";\n") + "];",
    "one row": lambda b: lines([b.ravel()]),
    "two layers of ghosts": lambda b: lines(np.pad(b, 2)),
    "ghosts that are no numbers": lambda b: lines(np.pad(b, 1, constant_values=np.nan)),
    "a last column of zeros": lambda b: lines(np.c_[b, 0 * U]),
    "a last column of nans": lambda b: lines(np.c_[b, np.nan * U]),
    "points in braces": lambda b: str(np.dstack([GRID_U, GRID_V, b]).tolist()).translate(
        {91: 123, 93: 125}
    ),
    "a record for each row": lambda b: (
        record(np.array([12, 10], "i4"), ">") + b"".join(record(row, ">") for row in b.T)
    ),
    "a record that starts with its sizes": lambda b: record(
        np.frombuffer(np.array([12, 10], "<i4").tobytes() + b.T.astype("<f8").tobytes(), "u1")
    ),
    "two times in two records": lambda b: record(b.T**2) + record(b.T),
    "two fields in one record": lambda b: record(np.array([b.T**2, b.T])),
    "labels across": lambda b: "x " + " ".join(f"y={y}" for y in V) + "\n" + lines(np.c_[U, b]),
    "bare singles": lambda b: b.astype("f4").tobytes(),
    "scaled, transposed, with ghosts": lambda b: lines(np.pad(-1e-9 * b.T, 1)),
    "scaled and moved": lambda b: lines(731.5 * np.roll(b, (5, 3), (0, 1))),
}
COMPLEX = {
    "two blocks": lambda p: lines(p.real, p.imag),
    "alternating": lambda p: lines(p.view(float)),
    "side by side": lambda p: lines(np.c_[p.real, p.imag]),
    "two flat columns": lambda p: lines(listed(p.real, p.imag)),
    "four unnamed columns": lambda p: lines(listed(GRID_U, GRID_V, p.real, p.imag)),
    "unknown names": lambda p: "u v f1 f2\n" + lines(listed(GRID_U, GRID_V, p.real, p.imag)),
    "an unknown name after re": lambda p: (
        "u v re other\n" + lines(listed(GRID_U, GRID_V, p.real, p.imag))
    ),
    "a complex record": record,
    "complex ghosts": lambda p: lines(np.pad(p, 2, mode="wrap")),
    "Re and Im named u and v": lambda p: "x y u v\n" + lines(listed(*PHYSICAL, p.real, p.imag)),
    "a record of complex singles": lambda p: record(p.astype("c8")),
}


@pytest.mark.parametrize("name", [*REAL, *COMPLEX])
def test_the_first_suggestion_passes_and_only_for_the_right_field(generic, cli, tmp_path, name):
    field, write = ("B", REAL[name]) if name in REAL else ("phi", COMPLEX[name])
    values, path = np.ascontiguousarray(generic.at(field)), tmp_path / "field.dat"

    def run(*options):
        content = write(values)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("check", path, *PROBLEM, "--field", field, *options)

    first, options = run(), []
    if first.exit_code:
        advice = re.search(r"It matches to .*\((--.*)\)\.?$", first.output, re.MULTILINE)
        assert advice, first.output
        options = shlex.split(advice[1])
        assert run(*options).exit_code == 0, first.output
    values[3, 7] *= 1.01
    assert run(*options, "--no-diagnose").exit_code == 1


@pytest.mark.parametrize(
    "name", ["img", "Imaginary part", "h_i", "Im(h)", "imag_h", "aimag", "b", ""]
)
def test_an_imaginary_column_is_never_dropped(name):
    def table(imag):
        return io.StringIO(f"order,n1,n2,re,{name},note\n1,1,0,0.03308506,{imag},7")

    def elements(imag):
        header = name.replace("h", "value")
        return io.StringIO(f"m,n,alpha,re,{header},note\n0,0,0.5,0.8824969025845955,{imag},7")

    right = check(table(0), Problem())
    assert right.passed and "note" in right.read.ignored and audit(elements(0)).passed
    if name in ("b", ""):
        for judge in (lambda: check(table(0.5), Problem()), lambda: audit(elements(0.5))):
            with pytest.raises(InputError, match="could be the imaginary part"):
                judge()
    else:
        assert not check(table(0.5), Problem()).passed and not audit(elements(0.5)).passed


@pytest.mark.parametrize("name", ["imag_coeff", "im_function", "Imaginary (run 2)", "ipart", "hi"])
def test_a_harmless_word_does_not_hide_an_imaginary_column(cli, tmp_path, name):
    path = tmp_path / "h.csv"
    for imag in (0.5, 3):
        path.write_text(f"order,n1,n2,re,{name}\n1,1,0,0.03308506,{imag}")
        result = cli("check", path)
        assert result.exit_code == 1 or "could be the imaginary part" in result.output


@pytest.mark.parametrize("column", [("im_error", 1e-9), ("kappa", 0.7), ("N", 64)])
def test_a_column_that_is_plainly_something_else_is_ignored(column):
    table = "order,n1,n2,re,{}\n1,1,0,0.03308506,{}".format(*column)
    result = check(io.StringIO(table), Problem())
    assert result.passed and result.read.ignored == column[:1]


def test_a_letter_marks_an_imaginary_part(generic):
    b = generic.at("B")
    assert generic.check({"B": b, "Bi": 0 * b}).passed
    with pytest.raises(InputError, match="is complex"):
        generic.check({"Br": b, "Bi": 0 * b + 0.1}, variable="Br")
    with pytest.raises(InputError, match="could be the imaginary part"):
        audit(io.StringIO("m,n,alpha,ai,value\n0,0,0.5,0.5,0.8824969025845955"))


def test_other_imaginary_parts_count_too(generic):
    assert not check({"order": [1], "A": [1], "im": [0.5]}, Problem()).passed
    row = "m,n,alpha,alpha_img,value\n0,0,0.5,0.5,0.8824969025845955"
    assert not audit(io.StringIO(row)).passed
    b, phi = generic.at("B"), generic.at("phi")
    assert generic.check({"B": b, "re": phi.real, "im": phi.imag}).read.ignored == ("re", "im")
    assert generic.check({"B_re": b, "B_im": 0 * b + 1e-17}).passed
    with pytest.raises(InputError, match="is complex"):
        generic.check({"B": b, "B_imag": 0 * b + 0.1})
    assert not generic.check({"phi": abs(phi), "img": 0 * b + 0.1}, "phi", diagnose=False).passed


@pytest.mark.parametrize(
    "table", ["order,n1,n2,re,img\n1,1,0,0.03308506,", "% u,v,B\n0,0,\n0,0.5,"]
)
def test_a_named_column_that_is_empty_is_a_gap(table):
    with pytest.raises(InputError, match="the cell is empty"):
        check(io.StringIO(table), Problem(), 0.5)


@pytest.mark.parametrize(
    ("given", "is_listed", "advice"),
    [
        ("--physical", True, "--no-physical"),
        ("--physical", False, "--no-physical"),
        ("--endpoint", True, "--no-endpoint"),
        ("--cell-centres", False, "--no-cell-centres"),
        ("--transposed", False, "--no-transposed"),
    ],
)
def test_an_option_is_taken_back_by_pasting(generic, cli, tmp_path, given, is_listed, advice):
    b, path = generic.at("B"), tmp_path / "B.txt"
    path.write_text("u v B\n" + lines(listed(GRID_U, GRID_V, b)) if is_listed else lines(b))
    command = "check", path, *PROBLEM, "--field", "B", given
    assert f"({advice})" in cli(*command).output
    assert cli(*command, advice).exit_code == 0


def _named(*names):
    def write(b, folder):
        import xarray

        return xarray.DataArray(b, dims=names, name="B")

    return write


def _with_axis_labels(b, folder):
    import h5py

    with h5py.File(folder / "B.h5", "w") as file:
        file.create_dataset("B", data=b).attrs["axisLabels"] = np.array([b"y", b"x"])
    return folder / "B.h5"


def _with_meshes(b, folder):
    xx, yy = np.meshgrid(5.5 * V, 7.5 * V[::-1])
    return {"xx": xx, "yy": yy, "B": b[::-1]}


@pytest.mark.parametrize(
    "write",
    [
        *(_named(*pair.split()) for pair in ("yh xh", "y_mid x_mid", "posY posX", "nj ni")),
        *(_named(*pair.split()) for pair in ("latitude longitude", "south_north west_east")),
        _with_axis_labels,
        _with_meshes,
    ],
)
def test_a_square_grid_is_oriented_as_the_file_says(generic, tmp_path, write):
    b = generic.at("B", V, V)
    assert generic.check(write(b.T, tmp_path)).passed
    assert not generic.check(write(b, tmp_path), diagnose=False).passed


def test_a_struct_is_indexed_as_in_matlab(generic, tmp_path):
    from scipy.io import savemat

    runs, b = np.zeros(2, [("B", object)]), generic.at("B")
    runs[0]["B"], runs[1]["B"] = 2 * b, b
    savemat(tmp_path / "runs.mat", {"runs": runs})
    assert generic.check(tmp_path / "runs.mat", variable="runs(2).B").passed


def test_complex_edges_are_no_border(generic):
    u, v = U[:5, None] / 4, V[None, :5] / 4  # their real parts rise, as coordinates would
    result = generic.check(io.StringIO(lines(u + v + 0.1 + 1j)), "phi")
    assert result.points == 25


def test_indices_are_not_one_point(generic):
    constant = np.full((12, 10), generic.at("B")[0, 0])
    assert not generic.check({"x": I.ravel(), "y": J.ravel(), "B": constant.ravel()}).passed


def test_a_vector_names_the_dimension_of_its_length(generic):
    b = generic.at("B")
    arrays = {"B": np.array([0 * b, b, 0 * b]), "t": [0, 0.5, 1], "u": U, "v": V}
    assert generic.check(arrays, select={"t": 1}).passed
    assert not generic.check(arrays, select="t=-1", diagnose=False).passed


def test_a_second_file_must_be_at_the_same_points(generic):
    phi = generic.at("phi")
    real, imag = ({"u": U, "v": V, "phi": part} for part in (phi.real, phi.imag))
    assert generic.check(real, "phi", imaginary=imag).passed
    with pytest.raises(InputError, match="same points"):
        generic.check(real, "phi", imaginary=imag | {"u": U[::-1]})


def test_a_scale_is_exact(generic):
    result = generic.check(generic.at("B") * math.sqrt(3), scale="1/sqrt(3)", tolerance=1e-15)
    assert result.passed and result.bound == "proved"


def test_no_impossible_epsilon_is_blamed(generic):
    noise = np.random.default_rng(0).random((12, 10))
    assert "ε" not in generic.check(100 + 50 * noise).notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"select": "t"}, "DIM=INDEX"),
        ({"select": {"t": 0}}, "no dimension or column 't'"),
        ({"select": {0: 12}}, "from -12 to 11"),
        ({"shape": "7,7"}, "do not fill 7 × 7"),
        ({"shape": 12}, "must be a list"),
        ({"ghost": 5}, "too small"),
        ({"ghost": -1}, "too small"),
        ({"scale": 0}, "the scale must be"),
        ({"dimensions": "x,y,z"}, "has 2 dimensions"),
        ({"border": "left"}, "column,row"),
    ],
)
def test_bad_options(generic, options, message):
    with pytest.raises(InputError, match=message):
        generic.check(generic.at("B"), **options)


def test_a_function_of_the_coordinates(generic):
    (l1, _), (x2, y2) = np.array(generic.problem.periods(0.3), dtype=float)

    def field(u, v):
        return generic.solution.sample("B", u, v) + 1e-11

    assert generic.check(field).points == 32 * 24
    assert generic.check(lambda x, y: field((x - y * x2 / y2) / l1, y / y2), physical=True).passed
    assert generic.check(lambda u, v: float(field(float(u), float(v))), shape=(3, 4)).passed
    assert generic.check(lambda v, u: field(u, v)).matches[0].keywords == {"transposed": True}
    assert not generic.check(lambda u, v: 0.35, points=([0.1, 0.2], 0.3)).passed


def test_our_own_export_states_its_problem(cli, tmp_path):
    path = tmp_path / "fields.npz"
    refimpl.solve(Problem(aspect=1.5, zeros=[(0.2, 0.3)]), 0.4).save(path, grid=(34, 32))
    assert cli("check", path).exit_code == 0
    assert cli("check", path, "--field", "B", "--aspect", 1, "--no-diagnose").exit_code == 1
    arrays = dict(np.load(path))
    np.savez(path, **arrays | {"h": arrays["h"] + 1e-3})
    assert json.loads(cli("check", path, "--format", "json").stdout)["field"] == "h"
    assert check(Path(__file__).parents[1] / "data" / "fields-v1.npz", field="B").passed


def test_our_own_dataset_states_its_problem(generic, tmp_path):
    pytest.importorskip("xarray")
    dataset = generic.solution.to_xarray((34, 32))
    dataset.to_netcdf(tmp_path / "fields.nc")
    for data in (tmp_path / "fields.nc", dataset, dataset["B"].T):
        assert check(data, tolerance=1e-12).passed and check(data, physical=True).passed
    assert not check(dataset.assign(phi_im=2 * dataset["phi_im"]), diagnose=False).passed


def test_results_pickle_and_give_frames(generic):
    pytest.importorskip("pandas")
    runs = [generic.at("B", *[np.arange(n) / n] * 2) + 1e-2 / n**2 for n in (4, 8)]
    study, series = generic.check(runs), check({"order": [2], "A": [0.0562]}, Problem())
    for result in (study, study.checks[0], series):
        assert str(pickle.loads(pickle.dumps(result))) == str(result)  # noqa: S301
    assert study.to_pandas()["order"][1] == 2
    assert study.checks[0].to_pandas()["error"].tolist() == pytest.approx([1e-2 / 16] * 16)
    assert series.to_pandas()["max_error"][0] == pytest.approx(1.170739e-5)
