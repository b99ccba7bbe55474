"""Each notebook runs from top to bottom, and still gives the outputs that are stored in it."""

import nbformat
import pytest

from validation.notebooks import FOLDER, agree, run, shown


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_gives_its_stored_outputs(path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    stored = nbformat.read(path, as_version=4)
    nbformat.validate(stored)
    assert path.stat().st_size < 300_000
    assert any(map(shown, stored.cells))
    pairs = zip(map(shown, stored.cells), map(shown, run(path).cells), strict=True)
    assert [pair for pair in pairs if not agree(*pair)] == [], "run `make notebooks`"


@pytest.mark.parametrize(
    ("fresh", "expected"),
    [
        ("A = 0.05621170739248112464 ± 3.3e-21, order 2.00", True),
        ("A = 0.05621170739248112464 ± 4.1e-21, order 2.00", True),
        ("A = 0.05621170739248112465 ± 3.3e-21, order 2.00", False),
        ("A = 0.05621170739248112464 ± 3.3e-19, order 2.00", False),
        ("A = 0.05621170739248112464 ± 3.3e-21, order 2.01", False),
        ("A = -0.05621170739248112464 ± 3.3e-21, order 2.00", False),
        ("A = 0.05621170739248112464 ± 3.3e-21", False),
    ],
)
def test_a_stale_number_is_noticed(fresh, expected):
    assert agree("A = 0.05621170739248112464 ± 3.3e-21, order 2.00", fresh) == expected
