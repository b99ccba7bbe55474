"""The double-precision solver, against the proved one and against differences."""

import numpy as np
import pytest

from refimpl import Problem, Real, solve
from refimpl.linearised.charts import ClusterChart
from refimpl.linearised.configuration import Configuration
from refimpl.linearised.sampled import SampledTorus

GENERIC = [(0.21, 0.33), (0.61, 0.52), (0.72, 0.71)]
DOUBLE = [(0.31, 0.43), (0.31, 0.43), (0.83, 0.11)]
ACROSS_THE_EDGE = [(0, 0), (0.999, 0.001), (0.01, 0.98)]


def configuration(zeros, epsilon, digits=12, **shape):
    torus = SampledTorus(Problem(zeros=zeros, **shape), Real(epsilon), digits)
    return Configuration.at(torus, torus.point(*np.array(zeros).T))


def test_density_is_that_of_the_proved_solution_on_a_skewed_torus():
    state = configuration(DOUBLE, "0.5", aspect=2, angle=30)
    u, v = np.linspace(0, 1, 7)[:, None], np.linspace(0, 1, 5)[None]
    true = solve(Problem(zeros=DOUBLE, aspect=2, angle=30), "0.5", 13).sample("phi2", u, v)
    assert abs(state.torus.sample(state.density, u, v) - true).max() < 1e-12
    assert abs(state.torus.sample(state.density, u + 0 * v, v) - true).max() < 1e-12


@pytest.mark.parametrize(
    ("zeros", "epsilon", "aspect"),
    [(GENERIC, "0.6", 1), (DOUBLE, "1e-9", 1), (ACROSS_THE_EDGE, "0.9", 1), (GENERIC, "0.9", 100)],
)
def test_response_is_the_derivative_of_the_density(zeros, epsilon, aspect):
    state, step = configuration(zeros, epsilon, 6, aspect=aspect), np.array([1 - 1j, 0.5j, 0.7])
    change = (state.moved(1e-5 * step).density - state.moved(-1e-5 * step).density) / 2e-5
    response = 2 * np.tensordot(step, state.responses, 1).real
    assert abs(change - response).max() < 1e-7 * abs(response).max()


def test_a_chart_joins_zeros_across_the_edge_and_gives_them_back():
    torus = SampledTorus(Problem(3), Real("0.6"))
    zeros, velocities = torus.point(*np.array(ACROSS_THE_EDGE).T), np.array([1, 2j, -3])
    chart = ClusterChart.about(torus, zeros)
    assert len(chart.centres) == 1
    back = chart.zeros(chart.coordinates(zeros)) + chart.images
    assert abs(np.sort_complex(back) - np.sort_complex(zeros + chart.images)).max() < 1e-12
    assert abs(chart.velocities(zeros, chart.rates(zeros, velocities)) - velocities).max() < 1e-10
