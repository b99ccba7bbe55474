"""Every golden table that there is."""

from __future__ import annotations

from refimpl.golden.recipes.elements import ElementsRecipe
from refimpl.golden.recipes.field import FieldRecipe
from refimpl.golden.recipes.motion import DeflectionRecipe, MetricRecipe, PairMetricRecipe
from refimpl.golden.recipes.plane import PlaneRecipe
from refimpl.golden.recipes.recipe import Recipe
from refimpl.golden.recipes.series import SeriesRecipe
from refimpl.golden.recipes.vibrations import PlaneVibrationsRecipe, VibrationsRecipe
from refimpl.problem import Problem

_PROBLEMS = {
    "square": Problem(),
    "pair": Problem(zeros=["0.35,0.5", "0.65,0.5"]),
    "triangular": Problem(angle=60),
    "double": Problem(2),
    "oblique": Problem(aspect="1.25", angle=70, zeros=["0.2,0.3", "0.6,0.5", "0.7,0.7"]),
    "divergent": Problem(aspect=6),
}

_ORDER = 51
#: For each problem: the decimals, the window of modes, and the runs of the Landau method.
_SERIES = {
    "square": (100, 10, ((3, 100), (10, 30), (_ORDER, 16))),
    "pair": (100, 10, ((3, 40), (10, 16), (_ORDER, 6))),
    "triangular": (50, 8, ((3, 50), (10, 30), (_ORDER, 16))),
    "double": (50, 8, ((3, 30), (10, 16), (_ORDER, 4))),
    "oblique": (50, 8, ((3, 20), (15, 6))),
    "divergent": (50, 8, ((3, 20), (10, 12), (_ORDER, 4))),
}
_REMARKS = {"divergent": "the coefficients grow: the series seems to diverge beyond epsilon = 0.79"}

_FIELD_DIGITS = {"0.1": 50, "0.5": 50, "0.9": 50, "0.99": 30}

_VIBRATING_AT = ("0.1", "0.5", "0.9")
#: The angular numbers of the bound states of each winding, from the lowest state.
_BOUND_STATES = ((0,), (0, 1), (0, 1, 0), (0, 1, 0), (0, 1, 0, 2))

_ELEMENTS = (
    # The alternating sum cancels.
    (20, 20, "5", "0"),
    (50, 50, "5", "0"),
    (149, 149, "10", "0"),
    (150, 150, "12.5", "0"),
    (150, 140, "8.875", "-8.875"),
    (100, 200, "6", "8"),
    (1000, 1000, "1", "0"),
    # A factorial, a power or the exponential overflows or underflows, but the element does not.
    (30, 1, "5", "0"),
    (171, 0, "13", "0"),
    (320, 0, "10", "0"),
    (400, 100, "10", "0"),
    (500, 500, "38", "0"),
    (500, 500, "0", "40"),
    (2499, 2400, "30", "0"),
    # At and beyond the turning point |α| = √m + √n, where the oscillation ends.
    (100, 100, "20", "0"),
    (100, 100, "25", "0"),
    # On a zero of the Laguerre polynomial, and at the doubles nearest to two others.
    (1, 1, "1", "0"),
    (2, 2, "0.76536686473017956355846536098397336900234222412109375", "0"),
    (105, 100, "6.820482468288300736958262859843671321868896484375", "0"),
    # Small steps, and elements below the least double.
    (100, 100, "0.00000095367431640625", "0"),
    (7, 40, "-0.0009765625", "0.001953125"),
    (0, 0, "100", "0"),
    (1000, 0, "0.5", "0.25"),
)


def _recipes() -> list[Recipe]:
    recipes: list[Recipe] = []
    for name, (digits, modes, landau) in _SERIES.items():
        problem, remark = _PROBLEMS[name], _REMARKS.get(name, "")
        recipes.append(
            SeriesRecipe(f"series-{name}", digits, problem, _ORDER, modes, landau, remark)
        )
    for name, problem in _PROBLEMS.items():
        for epsilon, digits in _FIELD_DIGITS.items():
            recipes.append(FieldRecipe(f"field-{name}-{epsilon}", digits, problem, epsilon))
    for name in ("pair", "double", "oblique"):  # one vortex has g = π
        for epsilon in ("0.1", "0.5", "0.9"):
            recipes.append(MetricRecipe(f"metric-{name}-{epsilon}", 30, _PROBLEMS[name], epsilon))
    recipes += [PairMetricRecipe("scattering-F2", 8), DeflectionRecipe("scattering-angle", 8)]
    for name, problem in _PROBLEMS.items():
        recipes.append(VibrationsRecipe(f"vibrations-{name}", 30, problem, _VIBRATING_AT, 5))
    recipes.append(PlaneVibrationsRecipe("vibrations-plane", 50, _BOUND_STATES))
    return [*recipes, PlaneRecipe("plane", 50, 5), ElementsRecipe("elements", 50, _ELEMENTS)]


RECIPES = {recipe.name: recipe for recipe in _recipes()}
