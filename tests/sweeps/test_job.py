"""The job file: what it expands to, and how it is refused."""

import codecs
from fractions import Fraction
from pathlib import Path

import pytest

from refimpl import InputError, LimitError, Problem, Real, sweep
from refimpl.sweeps.job import read_job

FIXTURE = Path(__file__).parents[1] / "data" / "job-v1.toml"


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "job.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_job(path)

    return read


def test_version_1_keeps_its_names_and_its_meaning():
    cases = {case.name: case for case in read_job(FIXTURE)}
    assert list(cases) == [
        *(f"rectangle_aspect-{aspect}" for aspect in ("1", "1.1", "1.2")),
        *(f"triangular_flux-{flux}" for flux in (1, 2)),
        *(f"pair_separation-{s}_epsilon-{e}" for s in ("0.3", "1over3") for e in ("0.1", "0.2")),
        *("größer", "case5", "case6", "case7"),
    ]
    assert cases["rectangle_aspect-1.1"].settings == {
        "aspect": "1.1",
        "order": 3,
        "digits": 12,
        "modes": 2,
        "method": "fourier",
    }
    pair = cases["pair_separation-0.3_epsilon-0.2"]
    assert pair.problem == Problem(zeros=[("0.35", "1/2"), ("0.65", "1/2")])
    assert pair.epsilon == Real("1/5")
    assert "order" not in pair.settings
    assert cases["größer"].problem == Problem(offsets=[("-3/4", 0), ("3/4", 0)])
    assert cases["case6"].problem == Problem(coefficients=[1, 0.5 - 0.25j])


def test_floats_are_exact_as_typed(read):
    (case,) = read("epsilon = 0.100_000_000_000_000_000_000_000_1\naspect = 11e-1")
    assert case.epsilon.fraction == Fraction(1, 10) + Fraction(1, 10**25)
    assert case.problem.aspect.fraction == Fraction(11, 10)


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("{from = 0.1, to = 0.3, step = 0.1}", ["0.1", "0.2", "0.3"]),  # doubles would stop at 0.2
        ("{from = 1, to = 2, step = 0.4}", ["1", "1.4", "1.8"]),
        ("{from = 2, to = 1, step = -0.5}", ["2", "1.5", "1"]),
        ("{from = 1, to = 2, count = 4}", ["1", "4/3", "5/3", "2"]),
        ('{from = 1, to = "sqrt(3)", count = 3}', ["1", "1+(sqrt(3)-1)*0.5", "sqrt(3)"]),
    ],
)
def test_ranges(read, setting, expected):
    assert [case.settings["aspect"] for case in read(f"order = 1\naspect = {setting}")] == expected


def test_a_coordinate_may_be_a_list_or_a_range(read):
    cases = read("area = 90\noffsets = [[0, [0, 0.5]], [{from = 1, to = 2, count = 2}, 0]]")
    assert [case.name for case in cases] == [
        f"case_offset1_y-{y}_offset2_x-{x}" for y in ("0", "0.5") for x in (1, 2)
    ]
    assert cases[2].problem == Problem(offsets=[(0, "1/2"), (1, 0)])
    assert cases[2].coordinates == {"offset1_y": "0.5", "offset2_x": "1"}


def test_a_case_replaces_the_default_that_says_the_same_thing(read):
    first, second = read(
        'separation = 0.2\narea = 40\nmethod = "series"\n[[case]]\n'
        "[[case]]\nzeros = [[0, 0]]\nepsilon = 0.5"
    )
    assert first.settings == {"separation": "0.2", "area": "40", "method": "series"}
    assert second.settings == {"zeros": [["0", "0"]], "epsilon": "0.5", "method": "series"}


def test_a_default_reaches_only_the_cases_that_can_use_it(read):
    series, solution = read(
        'method = "landau"\nmodes = 1\nat = [[0, 0]]\n[[case]]\norder = 2\n[[case]]\nepsilon = 0.5'
    )
    assert series.settings == {"method": "landau", "modes": 1, "order": 2}
    assert solution.settings == {"method": "newton", "at": [["0", "0"]], "epsilon": "0.5"}


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
    ],
)
def test_files_as_windows_saves_them(read, save):
    assert read(save(FIXTURE.read_text("utf-8"))) == read_job(FIXTURE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no case"),
        ("version = 2\norder = 1", "newer than 1"),
        ('version = "1"\norder = 1', "version must be"),
        ("order = 1\naspect = 1/3", r"line 2.*'aspect = 1/3'.*quotes"),
        ("order = 1\naspect = 1,5", r"line 2.*with a point"),
        ("order = 1\nAspekt = 2", "did you mean 'aspect'"),
        ("[[cases]]\norder = 1", "did you mean 'case'"),
        ("case = 3", r"\[\[case\]\]"),
        ("aspect = 2", "give an order"),
        ("order = 2.5", "order: 2.5 is not a whole number"),
        ("order = true", "not a number"),
        ("order = 1\naspect = 2024-01-02", "not a number"),
        ("order = 1\naspect = nan", "cannot read the number"),
        ("order = 1\naspect = \"__import__('os')\"", "cannot read the number"),
        ("order = 1\naspect = []", "empty"),
        ("order = 1\naspect = {from = 1, to = 2}", "a range is written"),
        ("order = 1\naspect = {from = 1, to = 2, step = 0}", "step is zero"),
        ("order = 1\naspect = {from = 2, to = 1, step = 0.1}", "change its sign"),
        ('order = 1\naspect = {from = 1, to = "pi", step = 0.1}', "give a count"),
        ("order = 1\nzeros = [0.3, 0.5]", "brackets of its own"),
        ("order = 1\nzeros = [[[0.3, 0.5], [0.6, 0.5]]]", "brackets of its own"),
        ('kind = "serie"\norder = 1', "no kind 'serie'"),
        ('kind = "solution"\norder = 1', "needs the key epsilon or area"),
        ("plane = true\norder = 1", "takes no 'plane'"),
        ("plane = true\nepsilon = 0.5", "the plane has no epsilon"),
        ('plane = "no"\norder = 1', "without quotes"),
        ("order = 1\nmethod = [1]", "has no method"),
        ("order = 1\nzeros = [[0, 0]]\nseparation = 0.1", "only one of them"),
        ("[[case]]\norder = 1\n[[case]]\norder = 1\nepsilon = 0.5", "case 2: .* takes no 'order'"),
        ('order = 1\nmethod = "newton"', "choose fourier or landau"),
        ("order = 1\naspect = [1.5, 1.50]", "no value twice"),
        ('order = 1\n[[case]]\nname = "a"\n[[case]]\nname = "A"', "its own name"),
        ('order = 1\nname = "größer"'.encode("cp1252"), "save the file as UTF-8"),
        (bytes(range(256)), "not text"),
        ("order = " + "[" * 5000, "nest too deeply"),
        ("order = 1e" + "9" * 30, "far too long"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_job_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "order = 1\naspect = {from = 1, to = 2, step = 1e-900}",
        "order = 1\naspect = {from = 1, to = 2, count = 10001}",
        "epsilon = {from = 0.1, to = 0.9, count = 101}\naspect = {from = 1, to = 2, count = 100}",
        "order = 1\n" + "[[case]]\n" * 10_001,
        "order = 1\n" + "#" * 1_000_000,
    ],
    ids=range(5),
)
def test_limits(read, content):
    with pytest.raises(LimitError, match="split the job"):
        read(content)


@pytest.mark.parametrize(
    "name",
    [
        *("../up", "/absolute", "a/b", "a\\b", "C:x", "..", ".hidden", "", "a\0b", "a\nb", "a\n"),
        *("=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "a;=1", "a,=1", "＝1", "NUL", "com1.x", 7),
    ],
)
def test_a_name_cannot_leave_the_folder_or_become_a_formula(tmp_path, name):
    with pytest.raises(InputError, match="name"):
        sweep({"name": name, "order": 1}, tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_long_and_similar_values_get_distinct_file_names_that_fit():
    close = [f"1.{'0' * 40}{last}" for last in "12"]
    axes = dict.fromkeys(("aspect", "angle", "distance", "area"), close)
    names = [case.file_name for case in read_job({"name": "渦" * 60, **axes})]
    assert len(set(names)) == 16
    assert max(len(f"{name}.old".encode()) for name in names) <= 255


def test_a_torus_by_its_modulus_or_its_periods(read):
    first, second, short, long, shape, default = read("""
        aspect = 3
        epsilon = 0.5
        [[case]]
        modulus = ["2+i", "2i"]
        [[case]]
        periods = [[6, 0], [0, [4, 5]]]
        [[case]]
        periods = ["6", "12i"]
        order = 2
        [[case]]
    """)
    assert (first.problem, first.epsilon) == (Problem(modulus=2 + 1j), Real("1/2"))
    assert second.problem == shape.problem == Problem(aspect=2)
    assert (short.kind, short.epsilon, long.epsilon) == (
        "solution",
        Real("1-pi/6"),
        Real("1-2*pi/15"),
    )
    assert (shape.kind, shape.epsilon, default.problem) == ("series", None, Problem(aspect=3))
    with pytest.raises(InputError, match="in quotes"):
        read("modulus = [2, 1]\norder = 2")
