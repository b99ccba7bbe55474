"""Each result of the laboratory pickles, and gives a pandas frame."""

import math
import pickle

import pytest

from refimpl import Problem
from refimpl.cancellation import audit, end_to_end, loss_map, study

RESULTS = {
    "study": (lambda: study(3, 2, 1), "algorithm", None),
    "map": (lambda: loss_map(3, 1), "lost", 9),
    "audit": (lambda: audit(lambda *_: math.exp(-2), levels=[0, 1], alphas=2), "kind", 4),
    "end to end": (
        lambda: end_to_end(Problem(), 2, precisions=[16], levels=6, cutoff=2),
        "truncation",
        2,
    ),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_survives_pickling_and_has_a_row_for_each_entry(name):
    pytest.importorskip("pandas")
    make, column, rows = RESULTS[name]
    result = make()
    copy = pickle.loads(pickle.dumps(result))  # noqa: S301
    assert list(copy.rows()) == list(result.rows())
    assert len(copy.to_pandas()[column]) == (rows or len(result.outcomes))
