"""Binary files and the caller's own arrays."""

import io
import pickle
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
from scipy.io import savemat

from refimpl import InputError, LimitError
from refimpl.readers import as_numbers, read

GRID = np.arange(12.0).reshape(3, 4) / 7


def hdf5(path, array):
    with pytest.importorskip("h5py").File(path, "w") as file:
        file["run/B"], file["run/epsilon"] = array, 0.5


def matlab_hdf5(path, array):
    with pytest.importorskip("h5py").File(path, "w", userblock_size=512) as file:
        file["B"] = array.T
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")


WRITERS = {
    "plain.npy": np.save,
    "columns-first.npy": lambda path, a: np.save(path, np.asfortranarray(a)),
    "big-endian.npy": lambda path, a: np.save(path, a.astype(a.dtype.newbyteorder(">"))),
    "plain.npz": lambda path, a: np.savez(path, b=a, other=[1, 2]),
    "packed.npz": lambda path, a: np.savez_compressed(path, B=a),
    "five.mat": lambda path, a: savemat(path, {"B": a, "title": "run"}, do_compression=True),
    "four.mat": lambda path, a: savemat(path, {"B": a}, format="4"),
    "seven.mat": matlab_hdf5,
    "plain.h5": hdf5,
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_array_that_was_saved(tmp_path, name):
    WRITERS[name](tmp_path / name, GRID - 2j * GRID)
    numbers = read(tmp_path / name).numbers(0 if name.endswith("npy") else "B")
    assert np.array_equal(numbers.doubles, GRID)
    assert np.array_equal(numbers.imag.doubles, -2 * GRID)


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_cut_short_is_reported(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path, GRID)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match="damaged"):
        read(path).numbers(0)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


def test_nothing_is_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([Trap()]))
    np.savez(tmp_path / "a.npz", B=np.array([Trap()]))
    (tmp_path / "a.pkl").write_bytes(pickle.dumps(Trap()))
    for name in ("a.npy", "a.npz", "a.pkl"):
        with pytest.raises(InputError, match="could run code"):
            read(tmp_path / name).numbers(0)


def test_a_huge_shape_is_refused_from_its_header(tmp_path):
    stream = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**5)}
    np.lib.format.write_array_header_1_0(stream, header)
    with pytest.raises(LimitError, match="20,000,000 points"):
        read(io.BytesIO(stream.getvalue())).numbers(0)
    with pytest.importorskip("h5py").File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("B", (10**5, 10**5), "f8", chunks=True)
    with pytest.raises(LimitError, match="20,000,000 points"):
        read(tmp_path / "a.h5").numbers("B")


def test_hdf5_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"hdf5 extra"):
        read(io.BytesIO(b"\x89HDF\r\n\x1a\n" + bytes(100)))


def test_long_numbers_of_every_type_are_exact():
    value = 1 + Fraction(1, 2**100)
    text = f"1.{5**100:0100d}"
    with mpmath.workprec(200):
        wide = mpmath.mpf(text)
        matrix = mpmath.matrix([[wide]])
    for items in ([value], [text], [Decimal(text)], [wide], [gmpy2.mpfr(text, 200)], matrix):
        assert as_numbers(items, "data").arranged(np.ravel).exact(0) == value
    bits = np.finfo(np.longdouble).nmant
    extended = np.array([1]) + np.longdouble(2) ** -bits
    assert as_numbers(extended, "data").exact(0) == 1 + Fraction(1, 2**bits)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([[1, 2], [3, np.nan]], r"index \[1, 1\]: nan"),
        ([1j, complex(0, np.inf)], r"index \[1\]: inf"),
        ([[1, 2], [3]], "ragged"),
        ([1, None], r"index \[1\]: None"),
        ([mpmath.mpf("nan")], "not a finite number"),
        (np.ma.masked_equal([1, 2], 2), r"index \[1\]: the value is masked"),
        ([True], "not numbers"),
        ([], "empty"),
    ],
)
def test_bad_arrays(data, message):
    with pytest.raises(InputError, match=message):
        as_numbers(data, "data")
