"""The plane vortex as arrays, as a picture and as a file."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from refimpl import InputError, load, plane, verify
from refimpl.storage.envelope import checksum

FIXTURE = Path(__file__).parent.parent / "data" / "plane-vortex-v1.json"


@pytest.fixture(scope="module")
def vortex():
    return plane(2, 16)


@pytest.mark.parametrize(("flux", "digits"), [(1, 16), (3, 4), (40, 16)])
def test_samples_match_the_proved_values_within_their_estimate(flux, digits):
    vortex, finer = plane(flux, digits), plane(flux, 20)
    radii = [0, 2**-20, 0.25, 1, 3.5, 12.75, 40, 1000]
    for name in ("absphi", "phi2", "B", "enclosed", "energy_density"):
        expected = [float(getattr(finer.at(r), name)) for r in radii]
        assert abs(vortex.sample(name, radii) - expected).max() < vortex.sample_error(name) < 1e-11


def test_the_sampled_fields_solve_the_first_bogomolny_equation(vortex):
    def at(name, dx=0, dy=0):
        return vortex.sample(name, x=np.array([0.7, -2.0]) + dx, y=np.array([-1.1, 0.3]) + dy)

    step, phi = 1e-5, at("phi")
    along_x = (at("phi", step) - at("phi", -step)) / (2 * step) - 1j * at("A1") * phi
    along_y = (at("phi", 0, step) - at("phi", 0, -step)) / (2 * step) - 1j * at("A2") * phi
    np.testing.assert_allclose(along_x + 1j * along_y, 0, atol=1e-9)
    currents = (phi.conj() * [along_x, along_y]).imag
    np.testing.assert_allclose(currents, [at("J1"), at("J2")], atol=1e-9)
    for arguments in ({"r": -1}, {"x": 1}, {"r": 1, "x": 1, "y": 1}, {"r": np.nan}):
        with pytest.raises(InputError):
            vortex.sample("B", **arguments)


def test_a_saved_vortex_loads_whole_and_verifies(vortex, tmp_path, cli):
    assert cli("plane", "--flux", 2, "--save", tmp_path / "v.json").exit_code == 0
    loaded = load(tmp_path / "v.json")
    assert loaded == vortex and loaded.at(1.5) == vortex.at(1.5) and verify(tmp_path / "v.json")
    assert load(FIXTURE).core_slope.contains("0.6032878545816779") and verify(FIXTURE)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda document: document["tail"].update(value="1.8"),
        lambda document: document["tail"].update(error="0"),
        lambda document: document["pieces"][1]["exponent"].__setitem__(2, "0x1p-3"),
        lambda document: document["pieces"].pop(1),
        lambda document: document.update(flux=2),
        lambda document: document.update(pieces=[]),
    ],
)
def test_a_spoiled_file_is_refused_though_its_checksum_is_redone(tmp_path, spoil):
    spoil(document := json.loads(FIXTURE.read_text()))
    (tmp_path / "v.json").write_text(json.dumps(document | {"checksum": checksum(document)}))
    with pytest.raises(InputError, match="damaged"):
        load(tmp_path / "v.json")


def test_the_profile_as_a_table_and_a_picture(vortex, tmp_path):
    vortex.save(tmp_path / "v.csv", radii=[0, 1])
    rows = list(csv.DictReader((tmp_path / "v.csv").read_text().splitlines()))
    assert float(rows[0]["B"]) == 0.5 and vortex.at(1).absphi.contains(rows[1]["absphi"])
    assert vortex.to_pandas([0, 1]).absphi[1] == float(rows[1]["absphi"])
    (line,) = vortex.plot("rho", Figure().subplots(), radius=1, color="red").lines
    assert (
        line.get_ydata()[-1] == pytest.approx(float(rows[1]["phi2"])) and line.get_color() == "red"
    )
