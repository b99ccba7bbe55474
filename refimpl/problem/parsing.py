"""The grammar of typed numbers. Text is parsed here and never evaluated as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = decimal | "pi" | ("sqrt" | "sin" | "cos" | "atan") "(" sum ")" | "(" sum ")"

A complex number has the further atom "i" or "j", before which a "*" may be left out.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from refimpl.errors import InputError, LimitError
from refimpl.limits import MAX_DECIMAL_EXPONENT, MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH
from refimpl.problem import expression
from refimpl.problem.expression import Tree

_DECIMAL = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:e([+-]?[0-9]+))?")
_TOKEN = re.compile(rf"{_DECIMAL.pattern}|[a-z_]+|\*\*|\S")
_SPELLINGS = str.maketrans({"−": "-", "π": "pi"})
_UNITS = ("i", "j")
_TOO_DEEP = f"an expression may nest or chain at most {MAX_EXPRESSION_DEPTH} operations"


def parse(text: str) -> Tree:
    """Return the tree of a typed number, which is certain to be storable and readable again."""
    with _explained(text, "0.35, 1/3, 1e-6 or sqrt(3)/2"):
        tree = _Parser(text).whole()
        if not isinstance(tree, Fraction):
            _Parser(expression.render(tree)).whole()
    return tree


def parse_complex(text: str) -> tuple[Tree, Tree]:
    """Return the trees of the real and imaginary parts of a number such as "(1+sqrt(3)i)/2"."""
    with _explained(text, "2+i, 1/2+sqrt(3)/2*i, or the pair 2,1"):
        return _parts(_ComplexParser(text).whole())


@contextmanager
def _explained(text: str, examples: str) -> Iterator[None]:
    shown = repr(text if len(text) <= 40 else text[:37] + "...")
    try:
        yield
    except LimitError as error:
        raise LimitError(f"the number {shown} is past a limit: {error}") from None
    except InputError as error:
        raise InputError(
            f"cannot read the number {shown}: {error}. Write it like {examples}"
        ) from None


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > MAX_EXPRESSION_LENGTH:
            raise LimitError(f"an expression may have at most {MAX_EXPRESSION_LENGTH} characters")
        found = _TOKEN.finditer(text.lower().translate(_SPELLINGS))
        self.pending = ["", *reversed([match[0] for match in found])]
        self.nesting = 0

    def whole(self) -> Tree:
        tree = self.sum()
        self.expect("")
        return tree

    def accept(self, *tokens: str) -> str | None:
        return self.pending.pop() if self.pending[-1] in tokens else None

    def expect(self, token: str) -> None:
        if self.accept(token) is None:
            raise self.unexpected()

    def unexpected(self) -> InputError:
        token = self.pending[-1]
        return InputError(f"{token[:20]!r} is not expected there" if token else "it ends too soon")

    def join(self, operation: str, left: Tree, right: Tree) -> Tree:
        tree = expression.combine(operation, left, right)
        if expression.depth(tree) > MAX_EXPRESSION_DEPTH:
            raise LimitError(_TOO_DEEP)
        return tree

    def sum(self) -> Tree:
        tree = self.product()
        while operation := self.accept("+", "-"):
            tree = self.join(operation, tree, self.product())
        return tree

    def product(self) -> Tree:
        tree = self.signed()
        while operation := self.accept("*", "/"):
            tree = self.join(operation, tree, self.signed())
        return tree

    def signed(self) -> Tree:
        self.nesting += 1
        if self.nesting > MAX_EXPRESSION_DEPTH:
            raise LimitError(_TOO_DEEP)
        if operation := self.accept("+", "-"):
            tree = self.join(operation, Fraction(0), self.signed())
        else:
            tree = self.atom()
            if self.accept("^", "**"):
                tree = self.join("^", tree, self.signed())
        self.nesting -= 1
        return tree

    def atom(self) -> Tree:
        if decimal := _DECIMAL.fullmatch(self.pending[-1]):
            if abs(int(decimal[2] or 0)) > MAX_DECIMAL_EXPONENT:
                raise LimitError(f"an exponent may be at most {MAX_DECIMAL_EXPONENT}")
            return expression.within_limits(Fraction(self.pending.pop()))
        if self.accept("pi"):
            return expression.PI
        function = self.accept(*expression.FUNCTIONS)
        self.expect("(")
        inner = self.sum()
        self.expect(")")
        if function and _parts(inner)[1] != 0:
            raise InputError(f"{function} takes only a real number")
        return expression.apply(function, inner) if function else inner


def _parts(tree: Tree) -> tuple[Tree, Tree]:
    if isinstance(tree, tuple) and tree[0] == "complex":
        return tree[1], tree[2]
    return tree, Fraction(0)


class _ComplexParser(_Parser):
    """Its trees may have the further node ("complex", re, im), and only at the top."""

    def accept(self, *tokens: str) -> str | None:
        return "*" if "*" in tokens and self.pending[-1] in _UNITS else super().accept(*tokens)

    def atom(self) -> Tree:
        return ("complex", Fraction(0), Fraction(1)) if self.accept(*_UNITS) else super().atom()

    def join(self, operation: str, left: Tree, right: Tree) -> Tree:
        (a, b), (c, d), real = _parts(left), _parts(right), super().join
        if b == d == 0:
            return real(operation, a, c)
        if operation in "+-":
            re, im = real(operation, a, c), real(operation, b, d)
        elif operation in "*/" and d == 0:
            re, im = real(operation, a, c), real(operation, b, c)
        elif operation == "*" and b == 0:
            re, im = real("*", a, c), real("*", a, d)
        else:
            raise InputError("only real numbers may multiply or divide a complex one here")
        return re if im == 0 else ("complex", re, im)
