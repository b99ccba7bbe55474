"""A kind of case is one entry. The one here is made up, and uses what the first two do not."""

import sys
from decimal import Decimal
from types import SimpleNamespace

import pytest

from refimpl import InputError, Problem, Value
from refimpl.sweeps import kinds, summary
from refimpl.sweeps.job import read_job

KIND = kinds.Kind(
    needs=("plane", "epsilon", "area", "order"),
    options=("count",),
    store=None,
    matches=None,
    values=None,
)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(kinds, "KINDS", (*kinds.KINDS, "trial"))
    monkeypatch.setitem(sys.modules, f"{kinds.__name__}.trial", SimpleNamespace(KIND=KIND))


def test_defaults_reach_a_new_kind_only_where_it_can_use_them():
    defaults = {"kind": "trial", "epsilon": "0.5", "aspect": 2, "modes": 1, "method": "newton"}
    entries = [{"count": [1, 2]}, {"order": 3}, {"plane": True, "flux": 2}]
    first, second, series, plane = read_job(defaults | {"case": entries})
    assert first.settings == {"kind": "trial", "epsilon": "0.5", "aspect": "2", "count": 1}
    assert second.name == "case1_count-2"
    assert series.settings == {"kind": "trial", "order": 3, "aspect": "2"}
    assert plane.settings == {"kind": "trial", "plane": True, "flux": 2}
    assert plane.problem == Problem(offsets=[(0, 0), (0, 0)]) and plane.epsilon is None


def test_a_case_may_leave_the_plane():
    entries = [{"area": 50}, {"plane": False}]
    cases = read_job({"kind": "trial", "plane": True, "order": 2, "case": entries})
    assert [(case.plane, case.settings.get("order")) for case in cases] == [(0, None), (0, 2)]


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ({"plane": True, "separation": "0.3"}, "place the vortices by offsets"),
        ({"case": [{"plane": True, "aspect": 2}]}, "in the plane takes no 'aspect'"),
        ({"case": [{"order": 2, "epsilon": "0.5"}]}, "takes no 'order'"),
        ({"count": 2}, "needs the key plane or epsilon"),
    ],
)
def test_keys_that_do_not_fit_are_refused(job, message):
    with pytest.raises(InputError, match=message):
        read_job({"kind": "trial"} | job)


def test_its_columns_follow_the_released_ones():
    (case,) = read_job({"kind": "trial", "plane": True, "offsets": [[["-1/4"], 0]], "count": 2})
    values = {"g": Value(Decimal("-0.5"), Decimal(2), Decimal("1e-9"), "estimated")}
    row = summary.describe(case) | summary.measure(KIND, SimpleNamespace(bound="proved"), values)
    header, cells = summary.rows([row])
    assert header == [*summary.COLUMNS, "offset1_x", "count", "g_re", "g_im"]
    assert cells[-4:] == ["-0.25", "2", "-0.5", "2"]
    assert (row["error"], row["bound"], row.get("aspect")) == ("1e-9", "estimated", None)
