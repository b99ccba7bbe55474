"""The current and the energy, in units with any vacuum value and charge."""

import numpy as np
import pytest

from refimpl import InputError, Problem, check, solve

V, E, SIDE = 3.0, 0.2, 36
#: Each system's energy density is a B² + k |Dφ|² + c (|φ|² − v²)², with D = ∂ − i g A.
SYSTEMS = {
    "paper": (1 / 2, 1 / 2, E**2 / 8, E),
    "canonical": (1 / 2, 1, E**2 / 2, E),
    "rescaled": (1 / (2 * E**2), 1, E**2 / 2, 1),
}


@pytest.mark.parametrize("units", SYSTEMS)
def test_fields_made_from_a_system_s_own_equations_pass(units):
    a, k, c, g = SYSTEMS[units]
    solution = solve(Problem(), 0.3)
    length = float(solution.periods[0][0]) / (g * V * np.sqrt(k / a))  # over the photon's mass
    x = (np.arange(SIDE) + 0.5) / SIDE
    density = V**2 * solution.sample("phi2", x[:, None], x)
    waves = 2j * np.pi * np.fft.fftfreq(SIDE, length / SIDE)
    d1, d2 = (np.fft.ifft2(w * np.fft.fft2(density)).real for w in (waves[:, None], waves))
    B = np.sqrt(c / a) * (V**2 - density)
    energy = a * B**2 + k * (d1**2 + d2**2) / (2 * density) + c * (density - V**2) ** 2
    assert g * B.mean() * length**2 == pytest.approx(2 * np.pi)

    system = {"units": units, "vacuum": V, "charge": E, "tolerance": 1e-9}
    fields = {"phi2": density, "absphi": density**0.5, "B": B, "energy_density": energy}
    data = {"x": x * length, "y": x * length, "J1": -d2 / 2, "J2": d1 / 2, **fields}
    for field in (*fields, "current"):
        assert check(data, Problem(), 0.3, field=field, physical=True, **system), field
    assert check(energy.mean() * length**2, field="total_energy", **system)
    assert not check(data, Problem(), 0.3, field="B", physical=True, **system | {"charge": 0.21})


def test_the_sign_and_the_units_of_a_current_are_diagnosed(generic):
    failed = generic.check(-np.sqrt(2) * generic.at("J2"), "J2")
    assert failed.matches[0].keywords == {"flux_sign": -1, "units": "coherence"}
    assert generic.check(generic.at("J1"), "J2").matches[0].keywords == {"field": "J1"}


def test_doubtful_points_are_settled_in_any_units(generic):
    point = generic.solution.at("1/4", "1/8")
    table = {"u": ["1/4"], "v": ["1/8"], "energy_density": [(point.energy_density * 16).re]}
    result = generic.check(table, None, vacuum=2, tolerance=1e-15)
    assert result.passed and result.bound == "proved"


def test_a_column_of_energies_does_not_displace_the_field(generic):
    assert generic.check({"B": generic.at("B"), "energy": generic.at("h")}, None).field == "B"


def test_the_total_energy(cli, tmp_path):
    (tmp_path / "log.csv").write_text("step,energy\n0,11.5\n1,9.42477\n")
    words = ["check", tmp_path / "log.csv", "--field", "total_energy", "--select", "step=-1"]
    assert cli(*words, "--flux", 3, "--tolerance", "1e-5").exit_code == 0
    assert cli(*words, "--flux", 3, "--tolerance", "7e-6").exit_code == 1
    assert "energy of 3 vortices" in cli(*words, "--flux", 2).stdout
    assert check(6.283, field="total_energy").matches[0].keywords == {"units": "coherence"}
    with pytest.raises(InputError, match="one real number"):
        check(tmp_path / "log.csv", field="total_energy")


def test_a_total_energy_says_which_time_was_taken():
    history = {"t": [0, 1, 2], "E": ["4", "3.2", "3.1415927"]}
    result = check(history, Problem(), field="total_energy", select={"t": -1})
    assert result.passed and "t = 2" in str(result) and not result.read.ignored
