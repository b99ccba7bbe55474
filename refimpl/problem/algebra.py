"""A normal form for exact numbers, so that arithmetic on them stays short and equality is useful.

A number is written as a sum of terms, each a rational times powers of atoms. An atom is π, a whole
number under a root, or any tree that no rule here opens. Every rule is an identity: a fractional
power is split only over factors that are proved positive. Equal forms therefore mean equal numbers,
though not the reverse.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, reduce

from flint import fmpz

from refimpl.errors import BogomolnyError, LimitError
from refimpl.limits import MAX_EXPRESSION_LENGTH
from refimpl.precision import working_precision
from refimpl.problem.expression import (
    PI,
    Tree,
    apply,
    combine,
    depth,
    enclose,
    render,
    within_limits,
)

Powers = frozenset[tuple[Tree, Fraction]]
Terms = dict[Powers, Fraction]

_ZERO, _HALF, _ONE = Fraction(0), Fraction(1, 2), Fraction(1)
_NO_POWERS: Powers = frozenset()
_PI: Powers = frozenset({(PI, _ONE)})
_MOST_TERMS = 16  # a product with more is left as a product
_HIGHEST_POWER = 64
_FACTORED_BITS = 12

#: sin²(π t), where it is rational and 0 ≤ t ≤ ½.
_SQUARED_SINES = {
    Fraction(0): Fraction(0),
    Fraction(1, 6): Fraction(1, 4),
    Fraction(1, 4): Fraction(1, 2),
    Fraction(1, 3): Fraction(3, 4),
    Fraction(1, 2): Fraction(1),
}

_text = lru_cache(maxsize=256)(render)


@lru_cache(maxsize=4096)
def normal_form(tree: Tree) -> Tree:
    """Return the same number with like terms and like factors gathered.

    >>> from refimpl.problem.parsing import parse
    >>> render(normal_form(parse("1 - pi*8/60"))), render(normal_form(parse("sqrt(8)*sin(pi/4)")))
    ('1-2*pi/15', '2')
    """
    try:
        return _tree(_terms(tree))
    except BogomolnyError:  # the form grew past the limits, though the number did not
        return tree


def simplified(tree: Tree) -> Tree:
    """Return the normal form, unless multiplying out has made it much the longer."""
    if isinstance(tree, Fraction):
        return tree
    normal = normal_form(tree)
    is_short = isinstance(normal, Fraction) or (
        len(render(normal)) <= len(render(tree)) + 8 and depth(normal) <= depth(tree) + 4
    )
    return normal if is_short else tree


@lru_cache(maxsize=256)
def _terms(tree: Tree) -> Terms:
    if isinstance(tree, Fraction):
        return _rational(tree)
    if tree == PI:
        return {_PI: _ONE}
    name, first = tree[0], _terms(tree[1])
    if name in ("sqrt", "^"):
        return _power(first, _HALF if name == "sqrt" else tree[2])
    if name in ("sin", "cos"):
        return _sine(first, name)
    if name == "atan":
        return _arctangent(first)
    second = _terms(tree[2])
    if name in "+-":
        return _sum([first, second if name == "+" else _scaled(second, -_ONE)])
    return _product(first, second if name == "*" else _power(second, -_ONE))


def _rational(number: Fraction) -> Terms:
    return {_NO_POWERS: number} if number else {}


def _atom(tree: Tree, exponent: Fraction = _ONE) -> Terms:
    return {frozenset({(tree, exponent)}): _ONE}


def _scaled(terms: Terms, factor: Fraction) -> Terms:
    return {powers: coefficient * factor for powers, coefficient in terms.items()}


def _sum(parts: Iterable[Terms]) -> Terms:
    total: Terms = {}
    for terms in parts:
        for powers, coefficient in terms.items():
            total[powers] = total.get(powers, _ZERO) + coefficient
    return {powers: coefficient for powers, coefficient in total.items() if coefficient}


def _product(left: Terms, right: Terms) -> Terms:
    left, right = sorted((left, right), key=len)
    if len(left) == 1 and len(right) > 1 and any(_is_sum(atom) for atom, _ in next(iter(left))):
        ((powers, coefficient),) = left.items()
        if (whole := _tree(right)) in dict(powers):
            return _term(coefficient, [*powers, (whole, _ONE)])
    if len(left) > 1 and len(left) * len(right) > _MOST_TERMS:
        return _atom(("*", _tree(left), _tree(right)))
    return _sum(_term(a * b, [*p, *q]) for p, a in left.items() for q, b in right.items())


def _is_sum(atom: Tree) -> bool:
    return not isinstance(atom, Fraction) and atom[0] in "+-"


def _term(coefficient: Fraction, factors: Iterable[tuple[Tree, Fraction]]) -> Terms:
    """Multiply powers of atoms. Whole powers of a number leave its root, and a sum is opened."""
    exponents: dict[Tree, Fraction] = {}
    for atom, exponent in factors:
        exponents[atom] = exponents.get(atom, _ZERO) + exponent
    sums = []
    for atom, exponent in exponents.items():
        if isinstance(atom, Fraction):
            coefficient *= atom ** math.floor(exponent)
            exponents[atom] %= 1
        elif exponent == 1 and _is_sum(atom):
            sums.append(_terms(atom))
            exponents[atom] = _ZERO
    powers = frozenset(item for item in exponents.items() if item[1])
    return reduce(_product, sums, {powers: coefficient})


@lru_cache(maxsize=256)
def _is_positive(tree: Tree) -> bool:
    with working_precision(32):
        return bool(enclose(tree) > 0)


def _power(base: Terms, exponent: Fraction) -> Terms:
    if not base or abs(exponent) > _HIGHEST_POWER:
        return _opaque(combine("^", _tree(base), exponent))
    is_whole = exponent.denominator == 1
    if len(base) > 1:
        if is_whole and exponent > 1 and len(base) ** exponent <= _MOST_TERMS:
            return reduce(_product, [base] * exponent.numerator)
        powers, coefficient = frozenset({(_tree(base), _ONE)}), _ONE
    else:
        ((powers, coefficient),) = base.items()
    within_limits(coefficient)
    raised = [(atom, power * exponent) for atom, power in powers]
    if is_whole:
        return _term(coefficient**exponent.numerator, raised)
    if coefficient < 0 or not all(_is_positive(atom) for atom, _ in powers):
        return _opaque(combine("^", _tree(base), exponent))
    roots = [(Fraction(prime), count * exponent) for prime, count in _factors(coefficient).items()]
    return _term(_ONE, raised + roots)


def _opaque(tree: Tree) -> Terms:
    return _rational(tree) if isinstance(tree, Fraction) else _atom(tree)


def _factors(number: Fraction) -> Counter[int]:
    """Factor a positive rational as far as small primes go. What is left stays whole."""
    counts: Counter[int] = Counter()
    for whole, sign in ((number.numerator, 1), (number.denominator, -1)):
        for factor, count in fmpz(whole).factor_smooth(_FACTORED_BITS, proved=0):
            counts[int(factor)] += sign * int(count)
    return counts


def _sine(angle: Terms, name: str) -> Terms:
    """Open the sine or cosine of a familiar angle, or of right angles plus or minus atan t."""
    turns = angle.get(_PI, _ZERO) + _HALF * (name == "cos")  # the sine of π · turns + rest
    rest = {powers: coefficient for powers, coefficient in angle.items() if powers != _PI}
    sign, turns = Fraction(1 if turns % 2 < 1 else -1), turns % 1
    if not rest and (square := _SQUARED_SINES.get(min(turns, 1 - turns))) is not None:
        return _scaled(_power(_rational(square), _HALF), sign)
    if turns in (0, _HALF) and (tangent := _tangent(rest)) is not None:
        cosine = _power(_sum([_rational(_ONE), _product(tangent, tangent)]), -_HALF)
        return _scaled(cosine if turns else _product(tangent, cosine), sign)
    return _opaque(apply(name, _tree(angle)))


def _tangent(angle: Terms) -> Terms | None:
    """Return ±t if the angle is written as ±atan t."""
    for powers, sign in angle.items():
        for atom, _ in powers:
            is_alone = abs(sign) == 1 and angle == _scaled(_atom(atom), sign)
            if is_alone and isinstance(atom, tuple) and atom[0] == "atan":
                return _scaled(_terms(atom[1]), sign)
    return None


def _arctangent(tangent: Terms) -> Terms:
    argument, square = _tree(tangent), _product(tangent, tangent)
    for turns, sine in _SQUARED_SINES.items():
        if 0 < sine < 1 and square == _rational(sine / (1 - sine)):
            return {_PI: turns if _is_positive(argument) else -turns}
    return _opaque(apply("atan", argument))


def _tree(terms: Terms) -> Tree:
    """Write the terms in a fixed order, positive ones first."""

    def order(powers: Powers) -> tuple[bool, list[tuple[str, Fraction]]]:
        return terms[powers] < 0, sorted((_text(atom), power) for atom, power in powers)

    if sum(len(_text(atom)) for powers in terms for atom, _ in powers) > MAX_EXPRESSION_LENGTH:
        raise LimitError("multiplying out makes the expression too long")
    total: Tree = _ZERO
    for position, powers in enumerate(sorted(terms, key=order)):
        coefficient = terms[powers]
        operation = "-" if position and coefficient < 0 else "+"
        term = _term_tree(-coefficient if operation == "-" else coefficient, powers)
        total = combine(operation, total, term)
    return total


@lru_cache(maxsize=256)
def _term_tree(coefficient: Fraction, powers: Powers) -> Tree:
    """Write a term as one quotient. The numbers and π under a square root share it."""
    if not powers:
        return coefficient
    top: list[Tree] = [Fraction(abs(coefficient.numerator))]
    bottom: list[Tree] = [Fraction(coefficient.denominator)]
    under_root: Tree = _ONE
    for atom, power in sorted(powers, key=lambda item: (item[0] != PI, _text(item[0])))[::-1]:
        if power == _HALF and (isinstance(atom, Fraction) or atom == PI):
            under_root = combine("*", under_root, atom)
        else:
            (top if power > 0 else bottom).insert(1, combine("^", atom, abs(power)))
    first, *others = [part for part in (*top, apply("sqrt", under_root)) if part != 1] or [_ONE]
    signed = combine("-", _ZERO, first) if coefficient < 0 else first
    numerator, denominator = (
        reduce(lambda a, b: combine("*", a, b), factors) for factors in ([signed, *others], bottom)
    )
    return combine("/", numerator, denominator)
