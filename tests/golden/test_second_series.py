"""The plain recurrence confirms the installed series, and notices one wrong last digit."""

from dataclasses import replace
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

from refimpl import AccuracyError, InputError, Problem, golden
from refimpl.golden.library import recipe_of
from refimpl.golden.recipes import series as recipes
from refimpl.golden.second.series import coefficients, grid_for

NAMES = [name for name in golden.names() if name.startswith("series-")]


def printed(name):
    return {row[:3]: row[3:] for row in golden.load(name).rows}


@pytest.mark.parametrize("name", NAMES)
def test_the_first_orders_are_confirmed_again_and_the_header_claims_them_all(name):
    recipe = recipe_of(name)
    claim = f"agrees to all {recipe.digits} decimals, for every coefficient of orders 1 to "
    assert f"{claim}4:" in replace(recipe, order=4).by_plain_recurrence(printed(name))
    first, *others = golden.load(name).header["confirmed"].splitlines()
    rows, columns = grid_for(recipe.problem, 51, recipe.digits + recipe.guard, recipe.modes)
    assert f"on {rows} x {columns}) {claim}51:" in first
    assert any("Landau" in line for line in others)


def test_a_whole_table_is_confirmed_but_not_with_a_last_digit_off_by_one(monkeypatch):
    recipe, rows, runs = recipe_of("series-triangular"), printed("series-triangular"), []

    def once(*arguments):
        runs[:] = runs or [coefficients(*arguments)]
        return runs[0]

    monkeypatch.setattr(recipes, "coefficients", once)
    assert recipe.by_plain_recurrence(rows) in golden.load(recipe.name).header["confirmed"]
    # The hardest digit to notice is that of the value nearest to a tie.
    nearest = max(rows, key=lambda key: abs(Fraction(rows[key][0]) - runs[0][key][0]))
    for key, part in [(nearest, 0), ((51, 0, 0), 0), ((51, 8, 8), 1)]:
        for unit in (Decimal("1e-50"), Decimal("-1e-50")):
            wrong = list(rows[key])
            with localcontext(prec=60):
                wrong[part] += unit
            place = f"49 of the 50 decimals of {recipe.value_columns[part]} at {recipe.place(key)}"
            with pytest.raises(AccuracyError, match=place):
                recipe.by_plain_recurrence({**rows, key: wrong})


def test_too_coarse_a_grid_confirms_nothing(monkeypatch):
    monkeypatch.setattr(recipes, "grid_for", lambda *_: (21, 21))
    with pytest.raises(AccuracyError, match="not confirmed"):
        replace(recipe_of("series-oblique"), order=4).by_plain_recurrence(printed("series-oblique"))


def test_zeros_that_move_with_epsilon_are_refused():
    with pytest.raises(InputError, match="given by its zeros"):
        coefficients(Problem(offsets=["1,0"]), 2, 5, [(0, 0)], (9, 9))
