"""The exports of a mode keep every array that their first version had, with the same meaning."""

from pathlib import Path

import numpy as np
import pytest

DATA = Path(__file__).parents[1] / "data"


@pytest.mark.parametrize(("kind", "option"), [("mode", "--grid"), ("mode-lattice", "--lattice")])
def test_version_1_is_what_is_still_written(cli, tmp_path, kind, option):
    words = ["vibrations", "--epsilon", 0.5, "--count", 1, "--mode", 0, option, 4]
    assert cli(*words, "--export", tmp_path / "new.npz").exit_code == 0
    with np.load(DATA / f"{kind}-v1.npz") as old, np.load(tmp_path / "new.npz") as new:
        assert old["format"] == f"bogomolny-torus/{kind}" and old["version"] == 1
        for name in old:
            if old[name].dtype.kind == "U":
                assert new[name] == old[name]
            else:
                np.testing.assert_allclose(new[name], old[name], rtol=0, atol=1e-10)
