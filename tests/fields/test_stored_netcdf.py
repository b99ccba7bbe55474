"""The first version of the netCDF export still states its problem."""

from pathlib import Path

import pytest


def test_version_1_passes_check_by_itself(cli):
    pytest.importorskip("xarray")
    outcome = cli("check", Path(__file__).parents[1] / "data/fields-v1.nc", "--tolerance", "1e-12")
    assert outcome.exit_code == 0 and "ε = 0.5" in outcome.stdout
