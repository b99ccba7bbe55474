"""Making a table from its recipe, and holding a stored one against it."""

from __future__ import annotations

from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

from refimpl.errors import AccuracyError
from refimpl.golden import plaintext
from refimpl.golden.plaintext import Header, Row, number_text
from refimpl.golden.recipes.recipe import Key, Recipe
from refimpl.golden.rounding import RoundingUndecided
from refimpl.golden.table import GoldenTable
from refimpl.storage.verdict import Verdict

_ATTEMPTS = 3


def make(recipe: Recipe, progress: bool = False) -> GoldenTable:
    """Compute a table, and confirm its printed digits by the second methods."""
    printed = _digits(recipe, progress)
    confirmed = [("confirmed", statement) for statement in recipe.confirm(printed, progress)]
    rows = (
        [
            *(number_text(Decimal(part)) for part in key),
            *(number_text(value, recipe.relative) for value in printed[key]),
        ]
        for key in recipe.row_keys()
    )
    return GoldenTable(plaintext.render(_header(recipe, confirmed), rows))


def _digits(recipe: Recipe, progress: bool) -> dict[Key, Row]:
    for attempt in range(1, _ATTEMPTS + 1):
        with suppress(RoundingUndecided):
            return recipe.round(recipe.compute(recipe.digits + attempt * recipe.guard, progress))
    raise AccuracyError(f"a value of {recipe.name} is too near a tie to round: please report this")


def _header(recipe: Recipe, confirmed: Header) -> Header:
    columns = recipe.key_columns + recipe.value_columns
    implied = recipe.key_columns == plaintext.usual_keys(columns)
    return [
        ("name", recipe.name),
        ("kind", recipe.kind),
        *recipe.describe(),
        ("digits", str(recipe.digits)),
        ("bound", recipe.bound()),
        *confirmed,
        ("command", f"bogomolny golden regenerate {recipe.name} -o FOLDER"),
        ("rows", str(len(recipe.row_keys()))),
        *([] if implied else [("keys", " ".join(recipe.key_columns))]),
        ("columns", " ".join(columns)),
    ]


def compare(table: GoldenTable, recipe: Recipe, full: bool, progress: bool) -> Verdict:
    """Recompute a sample of the table, or all of it, and compare."""
    width = len(recipe.key_columns)
    stored: dict[Key, Row] = {row[:width]: row[width:] for row in table.rows}
    expected = dict(_header(recipe, []))
    for line in ("kind", "problem", "epsilon", "digits", "bound", "rows", "keys", "columns"):
        if table.header.get(line) != expected.get(line):
            return Verdict(False, 0, f"its line {line!r} is not that of {recipe.name}")
    if list(stored) != recipe.row_keys():
        return Verdict(False, 0, f"its rows are not those of {recipe.name}")
    if full:
        exact = _digits(recipe, progress).items()
        fresh = {key: [(value, Decimal(0)) for value in row] for key, row in exact}
        samples = [(fresh, "every value to every digit")]
    else:
        samples = list(recipe.samples())
    compared = 0
    for computed, _ in samples:
        for key, row in computed.items():
            half_unit = Fraction(10) ** -recipe.decimals(row) / 2
            for name, old, (new, radius) in zip(
                recipe.value_columns, stored[key], row, strict=True
            ):
                slack = 0 if full or not radius else half_unit + Fraction(radius)
                if abs(Fraction(old) - Fraction(new)) > slack:
                    place = recipe.place(key)
                    return Verdict(False, compared, f"{name} at {place} is {new}, not {old}")
                compared += 1
    covered = ", and ".join(description for _, description in samples)
    return Verdict(True, compared, f"the checksum holds, and recomputing confirms {covered}")
