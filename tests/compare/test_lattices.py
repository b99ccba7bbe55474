"""`check` on φ with its links."""

from pathlib import Path

import numpy as np
import pytest

from refimpl import AccuracyError, InputError, Problem, check

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="module")
def arrays(generic):
    """The exact lattice, in a gauge that is random at every site."""
    lattice = generic.solution.lattice((14, 12))
    gauge = np.exp(2j * np.pi * np.random.default_rng(0).random((14, 12)))
    links = {
        name: gauge * link * np.roll(gauge, -1, axis).conj()
        for axis, (name, link) in enumerate((("U1", lattice.U1), ("U2", lattice.U2)))
    }
    return {"phi": gauge * lattice.phi, **links}


def test_any_gauge_passes(generic, arrays):
    result = generic.check(arrays, "lattice", tolerance=1e-12)
    assert result.passed and set(result.read.used) == {"phi", "U1", "U2"}
    torus = Problem(3, aspect=1.25, angle=75)
    assert check(arrays, torus, 0.3, field="lattice", find_zeros=True, tolerance=1e-11)


@pytest.mark.parametrize(
    ("change", "keywords"),
    [
        (lambda name, array: array.conj(), {"flux_sign": -1}),
        (lambda name, array: array if name == "phi" else array.conj(), {"conjugate_links": True}),
        (lambda name, array: array.T, {"transposed": True}),
        (lambda name, array: np.roll(array, (7, 6), (0, 1)), {"origin": "0.5,0.5"}),
        (lambda name, array: 2 * array if name == "phi" else array, {"scale": "0.5"}),
    ],
)
def test_conventions_are_diagnosed_and_can_be_declared(generic, arrays, change, keywords):
    data = {name: change(name, array) for name, array in arrays.items()}
    failed = generic.check(data, "lattice")
    assert not failed.passed and failed.matches[0].keywords == keywords
    assert generic.check(data, "lattice", **keywords)


@pytest.mark.parametrize("name", ["phi", "U1", "U2"])
@pytest.mark.parametrize("factor", [np.exp(1e-7j), 1 + 1e-7])
def test_one_wrong_entry_fails(generic, arrays, name, factor):
    spoiled = arrays | {name: arrays[name].copy()}
    spoiled[name][13, 5] *= factor
    result = generic.check(spoiled, "lattice", tolerance=1e-9, diagnose=False)
    assert not result.passed and result.missed <= 4


def test_the_max_error_is_that_of_the_worst_part(generic):
    """On a fine lattice the fluxes have the most rounding, which must not hide another error."""
    lattice = generic.solution.lattice(256)
    phi, place = lattice.phi.copy(), np.unravel_index(abs(lattice.phi).argmax(), (256, 256))
    added = 3e-12
    phi[place] *= 1 + added / (2 * abs(phi[place]) ** 2)
    result = generic.check({"phi": phi, "U1": lattice.U1, "U2": lattice.U2}, "lattice")
    assert result.max_error == max(result.parts.values()) >= 0.99 * added


def test_an_error_in_the_potential_does_not_fade_on_a_fine_lattice(generic):
    """A constant a added to A along e1 changes the current by a |φ|², and nothing else."""
    lattice = generic.solution.lattice(128)
    shifted = lattice.U1 * np.exp(-0.01j * lattice.periods[0, 0] / 128)
    result = generic.check({"phi": lattice.phi, "U1": shifted, "U2": lattice.U2}, "lattice")
    assert float(result.max_error) == pytest.approx(0.01 * abs(lattice.phi).max() ** 2, rel=0.01)
    assert result.parts["phi2"] < 1e-13 and "constant part of A" in result.notes[-1]


def test_a_missing_twist_is_named(generic):
    lattice = generic.solution.lattice(12)
    first = lattice.U1.copy()
    first[-1] *= np.exp(-3j * np.pi * np.arange(12) / 12)
    result = generic.check({"phi": lattice.phi, "U1": first, "U2": lattice.U2}, "lattice")
    assert not result.passed and "twist" in result.notes[-1]


@pytest.mark.parametrize("is_conjugate", [False, True])
@pytest.mark.parametrize("is_smooth", [False, True])
def test_links_stored_backwards_are_named(generic, arrays, is_smooth, is_conjugate):
    if is_smooth:
        lattice = generic.solution.lattice((14, 12))
        arrays = {name: getattr(lattice, name) for name in arrays}
    data = dict(arrays)
    for axis, name in enumerate(("U1", "U2")):
        data[name] = np.roll(arrays[name].conj() if is_conjugate else arrays[name], 1, axis)
    result = generic.check(data, "lattice")
    assert not result.passed and not result.matches and "previous" in result.notes[-1]
    assert ("conjugate" in result.notes[-1]) == is_conjugate


def test_the_stored_format_states_its_problem(cli):
    result = cli("check", DATA / "lattice-v1.npz", "--tolerance", "1e-12")
    assert result.exit_code == 0 and "φ and the links" in result.stdout


def test_refusals(generic, arrays):
    with pytest.raises(InputError, match="has no U2"):
        generic.check({name: arrays[name] for name in ("phi", "U1")}, "lattice")
    with pytest.raises(InputError, match="regular lattice"):
        generic.check(arrays | {"U2": arrays["U2"][:-1]}, "lattice")
    with pytest.raises(InputError, match="not as its angle"):
        generic.check(arrays | {name: np.angle(arrays[name]) for name in ("U1", "U2")}, "lattice")
    with pytest.raises(AccuracyError, match="double precision"):
        generic.check(arrays, "lattice", tolerance=1e-20)
