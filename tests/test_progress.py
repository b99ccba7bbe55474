from types import SimpleNamespace

import pytest

from refimpl import Problem, landau, series
from refimpl.progress import announce, meter


@pytest.mark.parametrize(
    ("seconds", "words"), [(200, "3 minutes"), (30_000, "8 hours"), (2e7, "230 days")]
)
def test_a_forecast_is_round(capsys, seconds, words):
    announce(True, seconds, "this")
    assert capsys.readouterr() == ("", f"Note: this should take roughly {words}.\n")


def test_short_runs_and_quiet_ones_say_nothing(capsys):
    announce(False, 1e6, "this")
    series(Problem(), 10, progress=True)
    landau.expand(Problem(), 3, 6, progress=True)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("work", "options"),
    [
        ("fourier.expansion._run", {"order": 40, "digits": 3000}),
        ("landau.estimate.ShellTable", {"order": 300, "digits": 30, "method": "landau"}),
        ("landau.estimate.ShellTable", {"order": 5, "levels": 30_000, "method": "landau"}),
    ],
)
def test_a_long_run_says_so_before_the_work(monkeypatch, capsys, work, options):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setenv("BOGOMOLNY_MEMORY_GB", "1e4")
    monkeypatch.setattr(f"refimpl.{work}", interrupt)
    with pytest.raises(KeyboardInterrupt):
        series(Problem(), **options, modes=6, progress=True)
    assert capsys.readouterr().err.endswith(" hours.\n")


def test_a_bar_appears_only_in_a_long_run_and_forecasts_by_cost(capsys, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("refimpl.progress.time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr("tqdm.std.time", lambda: clock[0])
    with meter(True, 100, "Work") as advance:
        for seconds in (0.5, 1.5):
            clock[0] += seconds
            advance(seconds)
        assert capsys.readouterr().err == ""
        clock[0] += 28
        advance(28)
        assert "01:10 left, 00:30 spent" in capsys.readouterr().err
