"""Writing a file loses nothing, and says what the file holds."""

import csv
import io
import os
import warnings
from decimal import Decimal

import numpy as np
import pytest

import refimpl
from refimpl import InputError
from refimpl.files import atomic_write, require_writable
from refimpl.storage.delimited import save_rows, write_rows
from refimpl.storage.envelope import write_report
from refimpl.storage.npz import save_arrays

posix = pytest.mark.skipif(os.name != "posix", reason="needs modes and links")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_a_replaced_file_keeps_its_mode_and_its_link(tmp_path, mode):
    path, link = tmp_path / "file", tmp_path / "link"
    path.write_text("old"), path.chmod(mode), link.symlink_to(path)
    with atomic_write(link) as stream:
        assert not os.fstat(stream.fileno()).st_mode & 0o077
        stream.write(b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", mode, True)


def test_a_read_only_file_is_refused_even_to_root(tmp_path):
    (path := tmp_path / "file.csv").write_text("old")
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        save_rows(path, [["new"]])
    assert path.read_text() == "old"


@posix
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("new/", "is a folder"),
        ("new/.", "is a folder"),
        ("file/", "is a folder"),
        ("new/x.json", "does not exist"),
        ("file/x.json", "does not exist"),
        ("x" * 300, "too long"),
        ("é" * 130, "too long"),
        ("loop", "symbolic links"),
        ("", "not a file name"),
        ("a\0b", "character"),
        (os.devnull, "not a regular file"),
    ],
    ids=lambda value: ascii(value)[:12],
)
def test_a_name_that_cannot_be_written_is_refused(tmp_path, monkeypatch, name, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch(), os.symlink("loop", "loop")
    with pytest.raises(InputError, match=cause):
        require_writable(name)
    require_writable("x" * 255)
    assert sorted(os.listdir()) == ["file", "loop"]


@pytest.mark.parametrize("suffix", [".npy", ".h5", ".MAT", ".png", ".npz"])
def test_json_under_another_formats_name_is_written_with_a_warning(tmp_path, suffix):
    with pytest.warns(UserWarning, match=r"holds JSON.*\.json and \.csv"):
        write_report(tmp_path / f"x{suffix}", {"command": "test"})
    assert refimpl.load(tmp_path / f"x{suffix}")["command"] == "test"


@pytest.mark.parametrize("name", ["x.json", "x.JSON", "x", "epsilon-0.5", "x.out"])
def test_a_name_that_misleads_nobody_gets_no_warning(tmp_path, name):
    with warnings.catch_warnings(record=True, action="always") as caught:
        write_report(tmp_path / name, {"command": "test"})
    assert not caught


def test_an_export_is_not_called_damaged(tmp_path):
    save_arrays(tmp_path / "ours.npz", "fields", 1, {"B": np.ones(3)})
    save_rows(tmp_path / "ours.csv", [["u", "v"], [0, 0]])
    np.savez(tmp_path / "theirs.npz", B=np.ones(3))
    np.save(tmp_path / "theirs.npy", np.ones(3))
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=r"-o FILE\.json") as refusal:
            refimpl.load(path)
        message = str(refusal.value).replace(str(path), "")
        assert "damaged" not in message and ("export" in message) == (path.stem == "ours")


def read_back(cells):
    write_rows(stream := io.StringIO(newline=""), [cells])
    (row,) = csv.reader(io.StringIO(stream.getvalue(), newline=""))
    return row


def test_no_text_starts_a_formula_and_numbers_stay_numbers():
    texts = [
        "=1+1",
        "+A1",
        "-A1",
        "@SUM(A1)",
        " =1",
        "\t1",
        "-1+A1",
        "-2+3",
        "-exp(1)",
        "＝1",
        "−A1",
    ]
    assert read_back(texts) == [f"'{text}" for text in texts]
    assert read_back(["a\r=1", "a=1", None]) == ["a\n=1", "a=1", ""]
    numbers = [-1, -2.5e-30, Decimal("-1E-400"), np.float32(-2), "-0.25", "-.5e+3", "-1/3", "-1+2j"]
    assert read_back(numbers) == list(map(str, numbers))
