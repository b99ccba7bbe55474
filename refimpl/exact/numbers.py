"""Between the problem's exact numbers, SymPy's expressions and FLINT's balls.

Both conversions walk the tree. No text is handed to SymPy, and no float enters an expression.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import sympy
from flint import acb, fmpq

from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.precision import bits_for, refine
from refimpl.problem import Real, Value
from refimpl.problem.interop import sympy_expression

Expr: TypeAlias = Any  # SymPy is not annotated

#: Python refuses to write or read an integer of more than 4300 digits.
MAX_INTEGER_DIGITS = 4000

_MAX_EXPANDED_TERMS = 2000

_BALL_FUNCTIONS: dict[Any, Callable[..., acb]] = {
    sympy.Add: lambda *terms: sum(terms, acb(0)),
    sympy.Mul: lambda *factors: math.prod(factors, start=acb(1)),
    sympy.Pow: operator.pow,
    sympy.exp: acb.exp,
    sympy.sin: acb.sin,
    sympy.cos: acb.cos,
    sympy.atan: acb.atan,
    sympy.Abs: lambda ball: acb(abs(ball)),
    type(sympy.pi): acb.pi,
    type(sympy.E): lambda: acb(1).exp(),
    type(sympy.I): lambda: acb(0, 1),
}


def to_sympy(number: Real) -> Expr:
    """Return the same number as a SymPy expression."""
    return sympy_expression(number.tree)


def multiplied_out(expression: Expr) -> Expr:
    """Expand products and powers of sums, unless that would make a vast expression."""
    if _expanded_terms(expression) > _MAX_EXPANDED_TERMS:
        return expression
    return expression.expand(power_exp=False, power_base=False, log=False)


def _expanded_terms(expression: Expr) -> int:
    """Bound the number of terms in the expansion, or in that of any part."""
    counts = [_expanded_terms(part) for part in expression.args]
    if expression.is_Add:
        count = sum(counts)
    elif expression.is_Pow and expression.exp.is_Rational:
        count = counts[0] ** min(math.ceil(abs(expression.exp)), 64)
    else:
        count = math.prod(counts)
    return min(count, _MAX_EXPANDED_TERMS + 1)


def quotient(numerator: Expr, denominator: Expr) -> Expr:
    """Divide, clearing plain square roots from the denominator if that gives a shorter form."""
    plain = numerator / denominator
    squares = (term**2 for term in sympy.Add.make_args(denominator))
    if not (denominator.is_Add and all(square.is_Rational for square in squares)):
        return plain
    cleared = multiplied_out(numerator * sympy.radsimp(1 / denominator))
    return min(cleared, plain, key=sympy.count_ops)


def printable(expression: Expr) -> Expr:
    """Return the expression, unless it holds an integer too long to write."""
    sizes = (max(abs(x.p), x.q).bit_length() for x in expression.atoms(sympy.Rational))
    if max(sizes, default=0) > bits_for(MAX_INTEGER_DIGITS):
        raise LimitError(
            f"the closed form holds an integer of more than {MAX_INTEGER_DIGITS} digits: "
            "give shorter numbers, or compute the value with `series`"
        )
    return expression


def enclose(expression: Expr, symbols: Mapping[Expr, int] | None = None) -> acb:
    """Enclose a closed form at FLINT's current precision, with integers for its `symbols`."""
    if expression.is_Rational:
        return acb(fmpq(expression.p, expression.q))
    if expression.is_Symbol:
        if symbols is None or expression not in symbols:
            raise InputError(f"{expression} is a symbol, so there is no value: give it a number")
        return acb(symbols[expression])
    return _BALL_FUNCTIONS[expression.func](*(enclose(part, symbols) for part in expression.args))


def proved_value(compute: Callable[[], Any], digits: int, what: str) -> Value:
    """Round the ball that `compute` gives, at a precision that puts it within 10^-digits."""
    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    return Value.from_ball(refine(lambda: [compute()], bits_for(digits + 3), what)[0], digits)
