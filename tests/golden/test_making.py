"""Regeneration, correct rounding, and that each check can fail."""

import decimal
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from refimpl import AccuracyError, LimitError, Problem, golden
from refimpl.golden import making, plaintext
from refimpl.golden.recipes.elements import ElementsRecipe
from refimpl.golden.recipes.field import FieldRecipe
from refimpl.golden.recipes.plane import PlaneRecipe
from refimpl.golden.recipes.series import SeriesRecipe
from refimpl.golden.rounding import RoundingUndecided, decimals_agreed, rounded

SMALL = [
    SeriesRecipe("series", 8, Problem(angle=60), 8, 1, ((3, 5),)),
    FieldRecipe("field", 14, Problem(aspect=1.25, angle=70, zeros=["0.2,0.3"]), "0.3"),
    PlaneRecipe("plane", 8, 2),
    ElementsRecipe("elements", 20, ((3, 7, "0.5", "-1.25"),)),
]


@pytest.mark.parametrize("name", ["elements", "field-triangular-0.1"])
def test_regenerating_gives_the_same_bytes_and_writes_nothing(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(golden.GoldenTable, "save", None)
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_DOWN):
        assert golden.regenerate(name).text == golden.load(name).text


@pytest.mark.parametrize("recipe", SMALL, ids=lambda recipe: recipe.kind)
def test_a_second_method_confirms_a_table_but_not_a_wrong_last_digit(recipe):
    table = making.make(recipe)
    assert f"agrees to all {recipe.digits} " in table.header["confirmed"]
    width = len(recipe.key_columns)
    printed = {key: row[width:] for key, row in zip(recipe.row_keys(), table.rows, strict=True)}
    key = recipe.row_keys()[-1 if recipe.kind == "elements" else 1]
    first, *others = printed[key]
    printed[key] = (first + Decimal(2).scaleb(first.as_tuple().exponent), *others)
    with pytest.raises(AccuracyError, match=f"agrees to {recipe.digits - 1} "):
        list(recipe.confirm(printed, False))


def test_a_new_kind_has_its_own_keys_and_may_be_estimated():
    class Estimated(PlaneRecipe):
        key_columns, value_columns, proved = ("sigma",), ("n",), False

        def compute(self, digits, progress):
            return {(j,): [(Decimal(j) / 3, Decimal("1e-9"))] for j in (1, 2)}

        def confirm(self, printed, progress):
            yield "nothing"

    table = making.make(Estimated("thirds", 4, 2))
    assert table.row(2) == {"sigma": 2, "n": Decimal("0.6667")}
    assert table.header["bound"].startswith("estimated")
    assert making.compare(table, Estimated("thirds", 4, 2), True, False)
    with pytest.raises(LimitError, match="255 characters"):
        plaintext.render([("confirmed", "x" * 255)], [])


def test_a_statement_gives_the_digits_measured_and_not_those_hoped_for():
    recipe = replace(SMALL[0], digits=50)
    assert recipe.agreement("x", [Fraction(3, 10**13)], 5) == "agrees to 12 of the 50 decimals"
    assert [decimals_agreed([Fraction(n, 10**6)], 50) for n in (0, 9, 10, 11)] == [50, 5, 5, 4]


def test_a_value_is_rounded_only_when_its_whole_enclosure_agrees():
    assert rounded(Decimal("-0.1251"), Decimal("0.00009"), 2) == Decimal("-0.13")
    with pytest.raises(RoundingUndecided):
        rounded(Decimal("-0.1251"), Decimal("0.0001"), 2)


def test_a_near_tie_is_computed_again_with_more_digits():
    class NearTie(PlaneRecipe):
        def compute(self, digits, progress):
            return {(1,): [(Decimal("0.1500000001"), Decimal(1).scaleb(-digits))]}

    assert making._digits(NearTie("tie", 1, 1), False) == {(1,): (Decimal("0.2"),)}
