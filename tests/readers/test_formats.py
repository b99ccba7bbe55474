"""What formats declare is obeyed, and what cannot be read is refused for its true cause."""

import io
import sys
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from refimpl import InputError, LimitError
from refimpl.readers import read

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
GRID = np.arange(12.0).reshape(3, 4) / 7


@pytest.fixture
def hdf5(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "a.h5", "w") as file:
        yield file


def reread(file):
    file.flush()
    return read(file.filename)


def test_a_path_means_that_entry_alone(hdf5, tmp_path):
    h5py = sys.modules["h5py"]
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["B"] = GRID
    hdf5["exact/B"], hdf5["t05"], hdf5["exact/up"] = GRID, GRID, h5py.SoftLink("/")
    hdf5["out"] = h5py.ExternalLink(tmp_path / "other.h5", "/")
    hdf5["B"], hdf5["loop"] = h5py.SoftLink("/out/B"), h5py.SoftLink("/loop")
    contents = reread(hdf5)
    for name in ("/B", "B", "loop"):
        with pytest.raises(InputError, match="no dataset in this file"):
            contents.numbers(name)
    assert not any(map(contents.named, ("/exact/b", "/other/B", "t0.5")))
    assert np.array_equal(contents.numbers("/exact/B").doubles, GRID)


def test_a_missing_plugin_is_no_damage(hdf5):
    options = {"chunks": (3, 4), "compression": 32767, "allow_unknown_filter": True}
    hdf5.create_dataset("B", (3, 4), "f8", **options).id.write_direct_chunk((0, 0), bytes(20))
    with pytest.raises(InputError, match=r"compression plugin.*32767") as refusal:
        reread(hdf5).numbers("B")
    assert "damaged" not in str(refusal.value)


def test_a_fill_value_is_a_gap(hdf5):
    hdf5["B"] = GRID
    hdf5["B"].attrs["_FillValue"] = GRID[1, 2]
    with pytest.raises(InputError, match=r"index \[1, 2\]: the value is masked"):
        reread(hdf5).numbers("B")


def test_a_slice_is_loaded_without_the_rest(hdf5):
    hdf5.create_dataset("B", (10**8, 3, 4), "f8", chunks=(1, 3, 4))[-1] = GRID
    hdf5.create_dataset("wide", (3, 4), "f8", chunks=(10**4, 10**4), maxshape=(None, None))
    contents = reread(hdf5)
    assert np.array_equal(contents.array("B").cut("0", -1).numbers().doubles, GRID)
    with pytest.raises(LimitError, match="800 MB"):
        contents.numbers("wide")


def test_declared_bytes_are_counted_before_unpacking():
    header, archive = io.BytesIO(), io.BytesIO()
    details = {"descr": "<U250", "fortran_order": False, "shape": (1000, 1000)}
    np.lib.format.write_array_header_1_0(header, details)
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("B.npy", header.getvalue())
    matlab = io.BytesIO()
    savemat(matlab, {"sol": {"B": GRID}})
    start, variable = matlab.getvalue()[:128], bytearray(matlab.getvalue()[128:])
    variable[4:8] = np.uint32(10**9).tobytes()
    packed = zlib.compress(variable)
    mesh = (
        b"# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 99999 99999 1"
    )
    for content in (
        archive.getvalue(),
        start + np.uint32([15, len(packed)]).tobytes() + packed,
        mesh,
    ):
        with pytest.raises(LimitError, match="would unpack to"):
            read(io.BytesIO(content)).numbers(0)


@pytest.mark.parametrize(
    ("library", "name"), [("xarray", "classic.nc"), ("xarray", "packed.nc"), ("meshio", "mesh.vtu")]
)
def test_a_missing_library_gives_its_install_command(monkeypatch, library, name):
    pytest.importorskip("h5py")
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=r"pip install .bogomolny-torus\[formats\]"):
        read(INPUTS / name).numbers("real" if name == "classic.nc" else "B")


def test_nested_lists():
    text = "(* a, b *)\nphi = {{1.5`20*^-1 - 2.*I, 1/4},\n {0.12\\\n 5, 3*I}};"
    numbers = read(io.StringIO(text)).numbers("phi")
    assert (numbers.doubles + 1j * numbers.imag.doubles).tolist() == [
        [0.15 - 2j, 0.25],
        [0.125, 3j],
    ]
    for text, message in (("{{1, 2}, {3}}", "ragged"), ("{{1, 2}, {3, 4}", "pair up")):
        with pytest.raises(InputError, match=message):
            read(io.StringIO(text))
