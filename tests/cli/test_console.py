"""A console that lacks our symbols gets a spelling for each."""

from pathlib import Path

import pytest
from click.testing import CliRunner

import refimpl
from refimpl.cli.console import spelled
from refimpl.cli.main import COMMANDS, main


@pytest.mark.parametrize(
    ("text", "encoding", "spelling"),
    [
        ("𝒩² = Σ A_k ε^k", "ascii", "N^2 = Sigma A_k epsilon^k"),
        (
            "⟨m|D(α)|n⟩, ᾱ, κ̄, ½∫B², ρ₀",
            "ascii",
            "<m|D(alpha)|n>, alpha_bar, kappa_bar, (1/2) int B^2, rho_0",
        ),
        ("δφ ≤ 2πλ, 60°", "ascii", "delta phi <= 2 pi lambda, 60 deg"),
        ("ε ± 1, größer", "cp1252", "epsilon ± 1, größer"),
        ("ε ± 1", "cp437", "ε ± 1"),
        ("渦\udcff.csv", "ascii", r"\u6e26\udcff.csv"),
    ],
)
def test_spellings(text, encoding, spelling):
    assert spelled(text, encoding) == spelling


def test_every_symbol_in_the_package_has_one():
    sources = Path(refimpl.__file__).parent.rglob("*.py")
    symbols = set().union(*(path.read_text(encoding="utf-8") for path in sources)) - {"\\"}
    assert {"ε", "±"} <= symbols
    assert [symbol for symbol in symbols if "\\" in spelled(symbol)] == []


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_results_help_and_errors_are_spelled(encoding):
    def shown(*words):
        text = CliRunner(charset=encoding).invoke(main, words).output_bytes.decode(encoding)
        assert "\\u" not in text.lower() and "Î" not in text
        return text

    assert "epsilon = 1 - 4 pi q/area" in " ".join(shown("series", "--help").split())
    assert "epsilon = 2 is outside" in shown("solve", "--epsilon", "2")
    assert ("+/-" if encoding == "ascii" else "±") in shown("plane", "--digits", "4")
    assert all(shown(name, "--help") for name in COMMANDS)
