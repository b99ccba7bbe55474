"""Every result can be sent to another process, also after it has been used."""

import copy
import pickle

import numpy as np
import pytest

import refimpl
from refimpl import Problem, cancellation, exact, fields, fourier, golden, landau

ONE = Problem()


def returned(result):
    return pickle.loads(pickle.dumps(result))  # noqa: S301


def used_solution():
    solution = refimpl.solve(ONE, 0.5, 6)
    solution.sample("phi", 0, 0), solution.at(0, 0).x, solution.cores
    return solution


CASES = {
    "solution": (used_solution, lambda s: (s.at(0.1, 0.2), s.cores)),
    "points": (lambda: used_solution().at_points([(0.5, 0)]), lambda p: (p, p[0].x)),
    "series": (lambda: refimpl.series(ONE, 2, 6), lambda s: s),
    "partial sum": (lambda: refimpl.series(ONE, 2, 6).partial_sum(0.5), lambda s: s.N2),
    "plane": (lambda: refimpl.plane(2, 6), lambda v: (v.at(1).B.re, v.Y(1).re)),
    "wavefunction": (
        lambda: landau.wavefunction(Problem(zeros=[(0.2, 0.3)]), 2, 4),
        lambda w: (w.c(1, 4), w.higgs(0, 0, epsilon=0.1)),
    ),
    "basis": (lambda: landau.Basis(ONE, 4), repr),
    "plain": (lambda: fourier.expand_plain(ONE, 2, n_max=2), repr),
    "residuals": (lambda: fields.residuals(refimpl.series(ONE, 2), 0.5), list),
    "convergence": (lambda: refimpl.convergence(ONE, 20), repr),
    "resummation": (lambda: fields.radius.resum(refimpl.series(ONE, 12), 0.5), lambda r: r.N2),
    "crosscheck": (lambda: refimpl.crosscheck(ONE, 1, 6), str),
    "check": (lambda: refimpl.check(np.zeros((2, 2)), ONE, 0.5, field="B", diagnose=False), str),
    "first order": (lambda: exact.first_order(ONE, 1, 0), lambda f: f.h1),
    "lattice sum": (lambda: exact.second_order_norm(ONE), lambda s: s.value(6)),
    "golden": (lambda: golden.load(golden.names()[0]), repr),
    "study": (lambda: cancellation.study(3, 3, 1, precisions=["float64"]), str),
    "loss map": (lambda: cancellation.loss_map(3, 1), repr),
    "audit": (lambda: cancellation.audit(lambda m, n, a: 0.0, 0.1, levels=[0], alphas=[1.0]), str),
}


@pytest.mark.parametrize("name", CASES)
def test_a_result_survives_pickling_and_copying(name):
    make, read = CASES[name]
    result = make()
    expected = read(result)
    assert read(returned(result)) == read(copy.copy(result)) == expected
