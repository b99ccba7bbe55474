"""`check` with the zeros left to be found."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from refimpl import AccuracyError, InputError, Problem, check, solve
from refimpl.compare.finding import descent

PAIR = Path(__file__).parents[1] / "data" / "free-pair.txt"
OPTIONS = ["--field", "phi2", "--epsilon", "0.5", "--tolerance", "1e-4"]


def distance(found, zeros):
    """The largest gap between two sets of zeros, paired as well as they can be."""
    gaps = np.array(found, float)[:, None] - np.array(zeros, float)
    gaps = abs(gaps - np.round(gaps)).max(axis=2)
    return gaps[linear_sum_assignment(gaps)].max()


def find(data, problem, epsilon, field="phi2", **options):
    torus = Problem(problem.flux, aspect=problem.aspect, angle=problem.angle)
    options = {"tolerance": 1e-10} | options
    return check(data, torus, epsilon, field=field, find_zeros=True, **options)


def test_the_free_pair_is_found_and_its_zeros_can_be_pasted(cli):
    words = ["check", PAIR, *OPTIONS, "--flux", 2]
    failed = cli(*words)
    assert failed.exit_code == 1 and "zeros fitted (--find-zeros)" in failed.stdout
    report = json.loads(cli(*words, "--find-zeros", "--format", "json").stdout)
    assert report["passed"] and distance(report["zeros"], [(0.31, 0.42), (0.69, 0.58)]) < 1e-9
    pasted = cli(*words, "--find-zeros").stdout.partition("fitted zeros")[2].splitlines()[0]
    assert cli(*words, *pasted.split()).exit_code == 0


def test_four_zeros_with_a_double_one_on_an_oblique_grid():
    zeros = [("1/3", "sqrt(2)/2")] * 2 + [(0, 0.2), (0.77, 0.999)]
    problem = Problem(zeros=zeros, aspect=1.3, angle=65)
    result = find(solve(problem, 0.6).grid("B", 32), problem, 0.6, "B")
    assert result.passed and distance(result.zeros, problem.zeros) < 1e-11


@pytest.mark.parametrize("seed", range(9))
def test_random_zeros_are_recovered_from_any_field(seed):
    random, flux = np.random.default_rng(seed), 6 - seed % 6
    field = ["phi2", "h", "J1", "energy_density", "absphi", "phi", "log_phi2", "J2", "B"][seed]
    zeros = random.random((flux, 2))
    zeros[-1] = zeros[0] + 1e-4 if seed % 2 else zeros[-1] * [0, 1]
    problem = Problem(zeros=zeros, aspect=random.uniform(0.6, 1.8), angle=random.uniform(50, 120))
    epsilon = random.uniform(0.05, 0.8)
    points = random.random((2, 150)) if seed % 3 else np.mgrid[:10, :12] / [[[10]], [[12]]]
    values = solve(problem, epsilon).sample(field, *points)
    result = find(values, problem, epsilon, field, points=points, tolerance=1e-9)
    assert result.passed and distance(result.zeros, zeros) < 1e-8


@pytest.mark.parametrize(
    ("words", "note"),
    [
        ("--flux 1 --epsilon 0.5", "2 vortices, and not 1"),
        ("--flux 4 --epsilon 0.5 --find-zeros", "2 vortices, and not 4"),
        ("--flux 3 --area 16*pi --find-zeros", "2 vortices, and not 3"),
        ("--flux 2 --epsilon 0.501 --find-zeros", "ε − 1.0e-3"),
    ],
)
def test_a_wrong_flux_or_area_fails_and_is_named(cli, words, note):
    result = cli("check", PAIR, "--field", "phi2", "--tolerance", "1e-4", *words.split())
    assert result.exit_code == 1 and note in result.stdout


def test_other_conventions_are_diagnosed_with_the_zeros():
    data = np.pad(np.loadtxt(PAIR) - 1, (0, 1), "wrap")
    (match,) = check(data, Problem(2), 0.5, field="B").matches
    wanted = {"endpoint": True, "flux_sign": -1, "units": "coherence", "find_zeros": True}
    assert match.keywords == wanted and check(data, Problem(2), 0.5, field="B", **wanted)


def test_both_components_of_a_current_share_their_zeros():
    first, second = (solve(Problem(zeros=[(u, 0.5)]), 0.5) for u in (0.3, 0.4))
    for other, passes in ((first, True), (second, False)):
        data = {"J1": first.grid("J1", 12), "J2": other.grid("J2", 12)}
        assert find(data, Problem(), 0.5, "current", diagnose=False).passed == passes


def test_a_fit_that_does_not_converge_says_how_far_it_came(cli, monkeypatch):
    monkeypatch.setattr(descent, "MOST_STEPS", 0)
    result = cli("check", PAIR, *OPTIONS, "--flux", 2, "--find-zeros")
    assert result.exit_code == 2 and "did not converge" in result.stderr
    assert "came within" in result.stderr


def test_what_a_fit_cannot_decide_is_refused():
    problem = Problem(zeros=[("1/3", "1/7")])
    points = [(u / 3, v / 4) for u in range(3) for v in range(4)]
    values = [value.re for value in solve(problem, 0.5, 30).values("phi2", points)]
    with pytest.raises(AccuracyError, match="double precision"):
        find(values, problem, 0.5, points=np.transpose(points), tolerance=1e-25)
    with pytest.raises(InputError, match="at least 10 distinct points"):
        find(np.full((3, 3), 0.5), Problem(2), 0.5)
    with pytest.raises(InputError, match="only their number"):
        check(PAIR, problem, 0.5, field="phi2", find_zeros=True)
