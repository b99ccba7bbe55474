"""The pictures hold the right numbers in the right places."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from refimpl import InputError, Problem, Real, check, convergence, plots, series, solve
from refimpl.cancellation import loss_map
from refimpl.drawing.cell import draw_errors
from refimpl.fields.outline import cell_of

OBLIQUE = Problem(zeros=[(0.25, 0.5), (1.25, 0.5)], aspect=2, angle=60)
# The area is 16π = 2 l1² sin 60°.
L1 = np.sqrt(16 * np.pi / np.sqrt(3))


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def solution():
    return solve(OBLIQUE, 0.5, 8)


def line(ax, name):
    return next(each for each in ax.lines if each.get_label() == name).get_xydata()


def test_a_field_fills_the_true_cell_and_peaks_at_the_marked_zero(solution, ax):
    assert solution.plot("B", ax=ax) is ax
    corners, values = ax.collections[0].get_coordinates(), ax.collections[0].get_array()
    np.testing.assert_allclose(corners[-1, -1], [2 * L1, np.sqrt(3) * L1])
    np.testing.assert_allclose(line(ax, "zero"), [[0.75 * L1, np.sqrt(3) / 2 * L1]])
    peak = corners[np.unravel_index(values.argmax(), values.shape)]
    np.testing.assert_allclose(peak, line(ax, "zero")[0], atol=0.1)
    assert [text.get_text() for text in ax.texts] == ["×2"]
    assert ax.get_xlabel() and ax.get_ylabel() and ax.get_aspect() == 1


def test_the_error_map_rings_a_planted_error(solution, ax):
    data = solution.grid("B", 8)
    data[2, 6] += 0.01
    check(data, OBLIQUE, 0.5, field="B", diagnose=False).plot(ax)
    assert ax.collections[0].get_array()[2, 6] == pytest.approx(0.01)
    np.testing.assert_allclose(line(ax, "worst point"), [[L1, 0.75 * np.sqrt(3) * L1]])


def test_coefficients_lost_in_their_error_are_left_out(ax):
    series(Problem(), 20, 3).plot(ax)
    sizes = line(ax, "$|A_k|$")[:, 1]
    assert 10 ** sizes[1] == pytest.approx(0.056) and np.isnan(sizes[14])


def test_the_residual_falls_at_the_rate_of_epsilon(ax):
    plots.residual_decay(series(Problem(), 12, 20), "0.1", ax)
    assert np.diff(line(ax, "ε = 0.1")[6:, 1]) == pytest.approx(-1, abs=0.1)


def test_the_disc_of_six_coincident_zeros(ax):
    convergence(Problem(6), 60).plot(ax)
    assert ax.patches[0].radius == pytest.approx(0.5, abs=0.01)


def test_the_cancellation_map_shows_the_worst_xi(ax):
    losses = loss_map(21, ["pi", "8*pi"])
    losses.plot(ax)
    assert ax.images[0].get_array()[20, 20] == losses.lost[1, 20, 20] > 8


@pytest.mark.parametrize(
    ("words", "name", "start"),
    [
        (
            "field --epsilon 0.4 --field phi --coefficient 1,0 --coefficient 0,1",
            "a.png",
            b"\x89PNG",
        ),
        ("field --area 40 --offset 1,0 --aspect 20 --cells 2,1 --cmap gray", "a.PDF", b"%PDF"),
        ("coefficients --order 8", "a.svg", b"<?xml"),
        ("cut --epsilon 0.5 --field absphi --from 0,0 --to 1,1", "a.svg", b"<?xml"),
        ("plane --flux 2", "a.svg", b"<?xml"),
        ("residual --order 5", "a.png", b"\x89PNG"),
        ("singularities --order 40", "a.png", b"\x89PNG"),
        ("cancellation --size 12 --xi 3", "a.png", b"\x89PNG"),
        ("table s.json", "a.png", b"\x89PNG"),
        ("errors b.csv --epsilon 0.5 --field B", "a.png", b"\x89PNG"),
    ],
)
def test_the_command_writes_each_picture(cli, tmp_path, monkeypatch, words, name, start):
    monkeypatch.chdir(tmp_path)
    series(Problem(), 3).save("s.json")
    solve(Problem(), 0.5).save("b.csv", grid=4, fields=["B"])
    outcome = cli("plot", *words.split(), "-o", name)
    assert outcome.exit_code == 0, outcome.output
    assert (tmp_path / name).read_bytes().startswith(start)


def test_stored_vibrations_are_drawn_and_have_no_field(cli, tmp_path):
    table, picture = tmp_path / "modes.json", tmp_path / "modes.svg"
    assert cli("vibrations", "--epsilon", "0.3", "--digits", "6", "-o", table).exit_code == 0
    refused = cli("plot", "table", table, "--field", "B", "-o", picture)
    assert refused.exit_code == 2 and "leave out --field" in refused.stderr
    assert cli("plot", "table", table, "-o", picture).exit_code == 0
    assert "<svg" in picture.read_text()


def test_only_results_are_drawn():
    with pytest.raises(InputError, match="a list cannot be drawn"):
        plots.field_map([1, 2])


def test_an_unknown_format_is_refused(cli, tmp_path):
    outcome = cli("plot", "coefficients", "-o", tmp_path / "a.gif")
    assert outcome.exit_code == 2 and ".svg" in outcome.stderr
    with pytest.raises(InputError):
        plots.save_figure(Figure(), tmp_path / "a")
    assert not list(tmp_path.iterdir())


def test_cells_are_tiled_and_matplotlibs_keywords_pass(solution, ax):
    solution.plot("rho", ax, cells=(3, 2), cmap="magma", vmin=0, vmax=2)
    mesh = ax.collections[0]
    np.testing.assert_allclose(mesh.get_coordinates()[-1, -1], [5 * L1, 2 * np.sqrt(3) * L1])
    assert len(line(ax, "zero")) == 6 and (mesh.cmap.name, mesh.get_clim()) == ("magma", (0, 2))


def test_streamlines_run_along_the_current(solution, ax):
    _, lines, arrows = solution.plot("B", ax, streamlines=True).collections
    path = lines.allsegs[-1][0]
    x, y = ((path[1:] + path[:-1]) / 2).T
    current = solution.sample("J1", x=x, y=y) + 1j * solution.sample("J2", x=x, y=y)
    assert abs(np.sin(np.angle(np.diff(path, axis=0) @ [1, 1j] / current))).max() < 0.05
    arms = (arrows.get_offsets() - line(ax, "zero")[0]) @ [1, 1j]
    turning = ((arrows.U + 1j * arrows.V) / arms)[abs(arms).argmin()]
    assert turning.imag > 0  # anticlockwise about the zero


def test_a_cut_is_drawn_against_the_physical_distance(solution, ax):
    solution.plot_cut(["B", "phi"], (1, 1), (4, 5), ax, physical=True)
    np.testing.assert_allclose(line(ax, "$B$")[-1], [5, float(solution.at(x=4, y=5).B)], atol=1e-7)
    assert len(ax.lines) == 3
    assert solution.plot_cut(ax=Figure().subplots()).lines[0].get_ydata().max() == pytest.approx(
        0.5
    )


def test_an_error_map_that_is_zero_everywhere_says_so(ax):
    cell = cell_of(Problem(), Real(0.5))
    draw_errors(cell, "B", np.ones(3), np.ones(3), np.zeros(3), (1, 1), ax)
    assert [text.get_text() for text in ax.texts] == ["The error is zero everywhere"]
    assert len(ax.figure.axes) == 1
