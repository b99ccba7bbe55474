"""Expression trees for exact real numbers: how they are built, enclosed and written.

A tree is a `Fraction`, or a tuple of an operation's name and its operands. Rational parts are
folded as the tree is built, so a rational number is always a bare `Fraction`.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb

from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_DECIMAL_EXPONENT
from refimpl.precision import bits_for, current_bits, to_ball, working_precision

Tree = Fraction | tuple[Any, ...]

PI: Tree = ("pi",)
FUNCTIONS = ("sqrt", "sin", "cos", "atan")

_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_MAX_BITS = bits_for(MAX_DECIMAL_EXPONENT) + 1
_MAX_CANCELLED_BITS = 4 * _MAX_BITS


def combine(operation: str, left: Tree, right: Tree) -> Tree:
    """Return the tree of `left operation right`, checking that it is a real number."""
    if operation == "^":
        return _power(left, right)
    if operation == "/" and sign(right) == 0:
        raise InputError("it divides by zero")
    if isinstance(left, Fraction) and isinstance(right, Fraction):
        return within_limits(_ARITHMETIC[operation](left, right))
    if (operation in "*/" and left == 0) or (operation == "*" and right == 0):
        return Fraction(0)
    neutral = Fraction(operation in "*/")
    if right == neutral:
        return left
    if left == neutral and operation in "+*":
        return right
    if operation in "-/" and left == right:
        return Fraction(operation == "/")
    return within_limits((operation, left, right))


def apply(function: str, argument: Tree) -> Tree:
    """Return the tree of `function(argument)`."""
    if function == "sqrt":
        if sign(argument) < 0:
            raise InputError("it takes the square root of a negative number")
        if isinstance(argument, Fraction):
            root = Fraction(math.isqrt(argument.numerator), math.isqrt(argument.denominator))
            if root * root == argument:
                return root
    elif argument == 0:
        return Fraction(function == "cos")
    return (function, argument)


def _power(base: Tree, exponent: Tree) -> Tree:
    if not isinstance(exponent, Fraction):
        raise InputError("a power must be a rational number")
    if abs(exponent) > MAX_DECIMAL_EXPONENT:
        raise LimitError(f"a power may be at most {MAX_DECIMAL_EXPONENT}")
    if exponent == 0:
        return Fraction(1)
    if exponent.denominator == 2:
        return _power(apply("sqrt", base), 2 * exponent)
    if exponent.denominator > 1 and sign(base) <= 0:
        raise InputError("a fractional power needs a positive base")
    if exponent < 0 and sign(base) == 0:
        raise InputError("it divides by zero")
    if isinstance(base, Fraction) and exponent.denominator == 1:
        if (_bit_size(base) - 1) * abs(exponent) > _MAX_BITS:
            raise _too_large()
        return within_limits(base**exponent.numerator)
    return base if exponent == 1 else within_limits(("^", base, exponent))


def _bit_size(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _too_large() -> LimitError:
    return LimitError(f"numbers are limited to {MAX_DECIMAL_EXPONENT} digits, exponent included")


def within_limits(tree: Tree) -> Tree:
    """Return the tree unless its value is absurdly large, small or long."""
    if isinstance(tree, Fraction):
        fits = _bit_size(tree) <= _MAX_BITS
    else:
        with working_precision(64):
            size, ceiling = abs(_evaluate(tree)), arb(2) ** _MAX_BITS
            fits = not (size > ceiling or size * ceiling < 1)
    if not fits:
        raise _too_large()
    return tree


def _evaluate(tree: Tree) -> arb:
    if isinstance(tree, Fraction):
        return to_ball(tree)
    name, *operands = tree
    if name == "pi":
        return arb.pi()
    first = _evaluate(operands[0])
    value: arb
    if name in FUNCTIONS:
        value = getattr(first, name)()
    elif name == "^":
        value = first ** to_ball(operands[1])
        if operands[1] > 0 and first.contains(0):
            # FLINT's power of a ball around zero is nan, though a positive one is bounded.
            value = arb(0, first.abs_upper() ** to_ball(operands[1]))
    else:
        value = _ARITHMETIC[name](first, _evaluate(operands[1]))
    return value


def enclose(tree: Tree) -> arb:
    """Return a ball accurate to the working precision, however much cancels inside the tree."""
    bits, extra = current_bits(), 16
    while True:
        with working_precision(bits + extra):
            ball = _evaluate(tree)
        if ball.rel_accuracy_bits() >= bits or extra > _MAX_CANCELLED_BITS:
            return ball
        extra *= 8


def sign(tree: Tree) -> int:
    """Return −1, 0 or 1, or raise if the value is zero only by an identity that is not seen."""
    if isinstance(tree, Fraction):
        return (tree > 0) - (tree < 0)
    with working_precision(32):
        ball = enclose(tree)
        if ball > 0 or ball < 0 or ball.is_zero():
            return (ball > 0) - (ball < 0)
    raise InputError(f"{render(tree)[:80]} cannot be told from zero; write it in a simpler form")


def depth(tree: Tree) -> int:
    """Return the number of nested operations."""
    return 0 if isinstance(tree, Fraction) else 1 + max(map(depth, tree[1:]), default=0)


def render(tree: Tree, context: int = 0, leading: bool = True) -> str:
    """Return text that parses back to the same tree.

    `context` is the precedence around it. A sign or a ratio needs no brackets if it is `leading`.
    """
    bare = leading and context < _PRECEDENCE["^"]
    if isinstance(tree, Fraction):
        text = _render_fraction(tree)
        return f"({text})" if not bare and (tree < 0 or "/" in text) else text
    name, *operands = tree
    if name == "pi":
        return "pi"
    if name in FUNCTIONS:
        return f"{name}({render(operands[0])})"
    level = _PRECEDENCE[name]
    if name == "-" and operands[0] == 0:
        return f"-{render(operands[1], 3)}" if bare else f"(-{render(operands[1], 3)})"
    left = render(operands[0], level + (name == "^"), leading or level < context)
    text = left + name + render(operands[1], level + 1, leading=False)
    return f"({text})" if level < context else text


def _render_fraction(number: Fraction) -> str:
    places = number.denominator.bit_length()
    scaled = abs(number) * 10**places
    if number.denominator == 1 or scaled.denominator > 1 or places > 1000:
        return str(number)
    whole, part = divmod(scaled.numerator, 10**places)
    return f"{'-' * (number < 0)}{whole}.{part:0{places}d}".rstrip("0")
