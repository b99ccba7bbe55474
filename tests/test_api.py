"""docs/api.md is the promise: it lists exactly what the modules export."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import refimpl

PAGE = (Path(__file__).parent.parent / "docs" / "api.md").read_text(encoding="utf-8")


def names_in(cell):
    return set(re.findall(r"`(\w+)`", cell))


def test_the_top_level_names_are_documented_and_resolve():
    documented = names_in(" ".join(re.findall(r"^\| (`.*?) \|", PAGE, re.MULTILINE)))
    assert documented == set(refimpl.__all__)
    assert all(getattr(refimpl, name) for name in dir(refimpl))
    assert not hasattr(refimpl, "seires")


@pytest.mark.parametrize(
    ("module", "cell"), re.findall(r"^\| \[`([\w.]+)`\]\S+ \| (.*) \|$", PAGE, re.MULTILINE)
)
def test_each_module_exports_what_is_documented(module, cell):
    assert names_in(cell) == set(import_module(module).__all__)


FUNCTIONS = {
    member: f"{module}.{name}"
    for module in [*re.findall(r"^\| \[`([\w.]+)`\]", PAGE, re.MULTILINE), "refimpl"]
    for name in import_module(module).__all__
    if inspect.isfunction(member := getattr(import_module(module), name))
}


@pytest.mark.parametrize("function", FUNCTIONS, ids=FUNCTIONS.get)
def test_each_function_documents_its_parameters_result_and_errors_with_an_example(function):
    pieces = re.split(r"^(\w+)\n-{4,}\n", inspect.getdoc(function), flags=re.MULTILINE)
    sections = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    signature = inspect.signature(function)
    headings = re.findall(r"^\S[^:\n]*", sections.get("Parameters", ""), re.MULTILINE)
    assert set(signature.parameters) <= set(re.findall(r"\w+", " ".join(headings)))
    assert "Returns" in sections or signature.return_annotation == "None"
    assert "Raises" in sections or not signature.parameters
    assert ">>>" in sections.get("Examples", "")
