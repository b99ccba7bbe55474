"""Sweeps over metrics."""

import csv

from refimpl import Problem, metric, sweep


def test_a_sweep_stores_metrics_and_their_series(tmp_path):
    cases = [{"name": "area", "epsilon": [0.1, 0.2]}, {"name": "series", "order": 1}]
    job = {"kind": "metric", "digits": 6, "separation": 0.3, "case": cases}
    result = sweep(job, tmp_path, workers=1)
    expected = metric(Problem(zeros=[(0.35, 0.5), (0.65, 0.5)]), 0.2, 6)
    assert result.cases[1].load() == expected and result.cases[2].load().order == 1
    with open(tmp_path / "summary.csv", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert rows[1]["curvature"] == str(expected.curvature.re) and rows[2]["g_00_last"]
    assert repr(sweep(job, tmp_path)) == "<Sweep of 3 cases: 3 skipped>"
