"""How mpmath and SymPy take our numbers, and how we take theirs."""

from __future__ import annotations

import inspect
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from refimpl.errors import InputError
from refimpl.problem.expression import Tree

_OPERATORS = {f"__{name}__" for name in ("lt", "le", "gt", "ge", "eq", "ne")} | {
    f"__{side}{name}__" for side in ("", "r") for name in ("add", "sub", "mul", "truediv", "pow")
}
_OPERATORS |= {"__div__", "__rdiv__"}  # mpmath 1.3 defines division under these names

#: mpmath's lazy constants that an expression can hold, by their names there.
_CONSTANTS = {
    "pi": "pi",
    "1 deg = pi / 180": "pi/180",
    "Golden ratio phi": "(1+sqrt(5))/2",
}


def refuse_mpmath_operators() -> None:
    """Hide a number's `_mpmath_` from mpmath's operators, though not from its functions.

    mpmath uses that one hook both in `mpf(x)` and for the right side of `mpf(2) * x`. There it
    would round x to `mp.dps` and drop its error. Without the hook it gives way to x's own operator.
    """
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("refimpl.problem."):
        frame = frame.f_back
    while frame is not None and frame.f_globals.get("__name__", "").startswith("mpmath."):
        if frame.f_code.co_name in _OPERATORS:
            raise AttributeError("_mpmath_")
        frame = frame.f_back


def lazy_constant(number: Any) -> str | None:
    """Return the exact text of a constant such as `mpmath.pi`, or None for any other number."""
    if not (hasattr(number, "_mpf_") and callable(number) and hasattr(number, "name")):
        return None
    if number.name not in _CONSTANTS:
        raise InputError(
            f"mpmath's constant {number.name!r} has no exact form here, and would be rounded to "
            "mp.dps: evaluate it yourself to the digits that you mean, with mpmath.mpf"
        )
    return _CONSTANTS[number.name]


def sympy_expression(tree: Tree) -> Any:
    """Return the same number in SymPy. No text is handed over, and no float enters."""
    import sympy

    if isinstance(tree, Fraction):
        return sympy.Rational(tree.numerator, tree.denominator)
    operations: dict[str, Callable[..., Any]] = {
        "+": operator.add,
        "-": operator.sub,
        "*": operator.mul,
        "/": operator.truediv,
        "^": operator.pow,
        "pi": lambda: sympy.pi,
    }
    operation = operations.get(tree[0]) or getattr(sympy, tree[0])
    return operation(*map(sympy_expression, tree[1:]))
