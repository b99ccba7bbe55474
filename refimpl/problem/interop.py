"""How mpmath and SymPy take our numbers, and how we take theirs."""

from __future__ import annotations

import inspect
import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from types import FrameType
from typing import Any

from refimpl.errors import InputError
from refimpl.problem.expression import Tree

_COMPARISONS = {f"__{name}__" for name in ("lt", "le", "gt", "ge", "eq", "ne")}
_OPERATORS = _COMPARISONS | {
    f"__{side}{name}__" for side in ("", "r") for name in ("add", "sub", "mul", "truediv", "pow")
}
_OPERATORS |= {"__div__", "__rdiv__"}  # mpmath 1.3 defines division under these names

#: mpmath's lazy constants that an expression can hold, by their names there.
_CONSTANTS = {
    "pi": "pi",
    "1 deg = pi / 180": "pi/180",
    "Golden ratio phi": "(1+sqrt(5))/2",
}


def _callers(library: str) -> Iterator[FrameType]:
    """Yield the calls inside a library that led straight to one of our numbers."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("refimpl.problem."):
        frame = frame.f_back
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == library:
        yield frame
        frame = frame.f_back


def refuse_mpmath_operators() -> None:
    """Hide a number's `_mpmath_` from mpmath's operators, though not from its functions.

    mpmath uses that one hook both in `mpf(x)` and for the right side of `mpf(2) * x`. There it
    would round x to `mp.dps` and drop its error. Without the hook it gives way to x's own operator.
    """
    if any(frame.f_code.co_name in _OPERATORS for frame in _callers("mpmath")):
        raise AttributeError("_mpmath_")


def refuse_sympy_comparisons() -> None:
    """Keep a value from SymPy's numbers when they compare, so that they give way to its operator.

    Their arithmetic gives way to anything with an `_op_priority`, but their comparisons do not.
    """
    from sympy import SympifyError

    if any(frame.f_code.co_name in _COMPARISONS for frame in _callers("sympy")):
        raise SympifyError("a value with an error")


def unrounded_base(base: Any) -> Any:
    """Return the Fraction in `fraction ** x`, which some versions of Python hand on as a float."""
    for frame in _callers("fractions"):
        if frame.f_code.co_name == "__pow__":
            return frame.f_locals[frame.f_code.co_varnames[0]]
    return base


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
