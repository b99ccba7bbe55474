import pytest
from matplotlib.figure import Figure

from refimpl import Problem, geodesic, vibrations


@pytest.fixture(scope="module")
def path():
    pair = Problem(zeros=[(0.1, 0.1), (0.6, 0.55)])
    return geodesic(pair, "0.1", [(0.1, 0), (0, 0)], 1, tolerance="1e-3")


@pytest.mark.parametrize(
    ("style", "limits"),
    [({}, (0, 1)), ({"vmin": 0.2, "vmax": 3}, (0.2, 3)), ({"clim": (1, 2)}, (1, 2))],
)
def test_a_geodesic_takes_the_limits_of_its_colours(path, style, limits):
    assert path.plot(Figure().subplots(), **style).collections[0].get_clim() == limits


def test_collections_of_lines_take_the_short_names_of_a_line(path):
    for result in (path, vibrations(Problem(), "0.1", 4, count=1)):
        lines = result.plot(Figure().subplots(), c="red", lw=5, ls=":").collections[0]
        lines.update_scalarmappable()
        assert tuple(lines.get_edgecolor()[0]) == (1, 0, 0, 1) and lines.get_linewidth()[0] == 5
