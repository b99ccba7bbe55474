"""Real numbers held exactly, as they were typed."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_05UP, Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb

from refimpl.errors import InputError
from refimpl.precision import bits_for, to_fraction, to_mpmath, working_precision
from refimpl.problem import expression, interop
from refimpl.problem.algebra import normal_form, simplified
from refimpl.problem.discs import Disc
from refimpl.problem.expression import Tree
from refimpl.problem.formatting import formatted, precision_of
from refimpl.problem.parsing import parse

RealLike: TypeAlias = "Real | str | int | float | Fraction | Decimal | Disc"
Exact: TypeAlias = "Real | str | int | float | Fraction | Decimal"


def _arithmetic(operation: str, *, reflected: bool = False) -> Callable[[Real, Exact], Real]:
    def method(self: Real, other: Exact) -> Real:
        if not (isinstance(other, str) or is_exact_real(other)):
            return NotImplemented  # type: ignore[no-any-return]
        other = interop.unrounded_base(other) if reflected else other
        left, right = (_tree_of(other), self.tree) if reflected else (self.tree, _tree_of(other))
        try:
            return self._from_tree(simplified(expression.combine(operation, left, right)))
        except InputError as error:
            first, second = (expression.render(tree, 4)[:60] for tree in (left, right))
            raise InputError(f"cannot compute {first} {operation} {second}: {error}") from None

    return method


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[[Real, Any], bool]:
    def method(self: Real, other: Any) -> bool:
        if isinstance(other, float) and other - other != 0:  # an infinity, or nan
            return holds(0, other)
        if not is_exact_real(other):
            return NotImplemented  # type: ignore[no-any-return]
        difference = expression.combine("-", self.tree, _tree_of(other))
        return holds(expression.sign(normal_form(difference)), 0)

    return method


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Real:
    """An exact real number: a rational, or an expression in pi, sqrt, sin, cos, atan and powers.

    Arithmetic with plain numbers is exact, and gathers like terms. A comparison is proved, or
    raises `InputError` if the two sides agree only by an identity that is not seen. Two `Real`s
    are equal when their gathered expressions are, and a rational one hashes as its `Fraction`.

    Parameters
    ----------
    number : str, int, float, Fraction, Decimal, Value, or a number of mpmath or SymPy
        Text is parsed, never evaluated. A float stands for the decimal that Python prints for it,
        an mpmath number for its exact binary value, `mpmath.pi` for π, and a `Value` for the
        decimal that it holds.

    Raises
    ------
    InputError
        If it is not a finite real number.
    LimitError
        If it is too long to store.

    Examples
    --------
    >>> Real(0.35).fraction
    Fraction(7, 20)
    >>> 1 - Real("pi") * 8 / 60
    Real('1-2*pi/15')
    >>> Real("sqrt(3)") ** 2 == 3, Real("sqrt(3)") < 1.75
    (True, True)
    """

    tree: Tree

    def __init__(self, number: RealLike) -> None:
        object.__setattr__(self, "tree", _tree_of(number))

    @classmethod
    def _from_tree(cls, tree: Tree) -> Real:
        real = object.__new__(cls)
        object.__setattr__(real, "tree", tree)
        return real

    @property
    def fraction(self) -> Fraction | None:
        """The value if it is written as a rational number, else None."""
        return self.tree if isinstance(self.tree, Fraction) else None

    def ball(self) -> arb:
        """Return a python-flint ball that encloses the value, at FLINT's current precision."""
        return expression.enclose(self.tree)

    def sign(self) -> int:
        """Return −1, 0 or 1, proved."""
        return expression.sign(self.tree)

    def sqrt(self) -> Real:
        """Return the exact square root."""
        return self._apply("sqrt")

    def _apply(self, function: str) -> Real:
        return self._from_tree(simplified(expression.apply(function, self.tree)))

    __add__, __radd__ = _arithmetic("+"), _arithmetic("+", reflected=True)
    __sub__, __rsub__ = _arithmetic("-"), _arithmetic("-", reflected=True)
    __mul__, __rmul__ = _arithmetic("*"), _arithmetic("*", reflected=True)
    __truediv__, __rtruediv__ = _arithmetic("/"), _arithmetic("/", reflected=True)
    __pow__, __rpow__ = _arithmetic("^"), _arithmetic("^", reflected=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    _equals = _comparison(operator.eq)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Real):
            return self.tree == other.tree or self._normal() == other._normal()
        return self._equals(other.real if isinstance(other, complex) and not other.imag else other)

    def __hash__(self) -> int:
        return hash(self._normal())

    def _normal(self) -> Tree:
        return self.tree if isinstance(self.tree, Fraction) else normal_form(self.tree)

    def __neg__(self) -> Real:
        return Real(0) - self

    def __pos__(self) -> Real:
        return self

    def __abs__(self) -> Real:
        return -self if self < 0 else self

    def __round__(self, ndigits: int | None = None) -> Any:
        whole = round(self._fraction_near(ndigits or 0), ndigits)
        return whole if ndigits is None else Real(whole)

    def _fraction_near(self, decimals: int) -> Fraction:
        """Return the value if it is rational, and otherwise one good to far more `decimals`."""
        if isinstance(exact := self._normal(), Fraction):
            return exact
        with working_precision(64):
            size = int(abs(to_fraction(self.ball()))).bit_length()
        with working_precision(size + bits_for(max(decimals, 0)) + 256):
            return to_fraction(self.ball())

    def __int__(self) -> int:
        return int(self._fraction_near(0))

    def __float__(self) -> float:
        with working_precision(128):
            return float(self.ball())

    @property
    def _mpmath_(self) -> Callable[[int, str], Any]:
        interop.refuse_mpmath_operators()
        return self._rounded_for_mpmath

    def _rounded_for_mpmath(self, bits: int, rounding: str) -> Any:
        with working_precision(bits + 32):
            return to_mpmath(self.ball())

    def _sympy_(self) -> Any:
        return interop.sympy_expression(self.tree)

    def __str__(self) -> str:
        return expression.render(self.tree)

    def __repr__(self) -> str:
        return f"Real({str(self)!r})"

    def __format__(self, specification: str) -> str:
        number = self._fraction_near(decimals := precision_of(specification) + 20)
        return formatted(specification, str(self), [_decimal_near(number, decimals)], Decimal(0))


def _decimal_near(number: Fraction, decimals: int) -> Decimal:
    """Round so that any later rounding to fewer decimals or figures is that of `number` itself."""
    figures = decimals + int(abs(number)).bit_length() // 3 + 1
    return Context(figures, ROUND_05UP).divide(number.numerator, number.denominator)


def is_exact_real(number: object) -> bool:
    """Say whether `number` is of a type that stands for one exact real number."""
    if hasattr(number, "free_symbols"):
        return bool(getattr(number, "is_number", False) and getattr(number, "is_real", False))
    kinds = Real | numbers.Real | Decimal
    return hasattr(number, "_mpf_") or (isinstance(number, kinds) and not isinstance(number, bool))


def _tree_of(number: Any) -> Tree:
    if isinstance(number, Real):
        return number.tree
    if isinstance(number, str):
        return parse(number)
    if isinstance(number, Disc) and not number.im:
        return parse(str(number.re))
    if isinstance(number, numbers.Rational) and not isinstance(number, bool):
        return expression.within_limits(Fraction(int(number.numerator), int(number.denominator)))
    if isinstance(number, arb) and not number.is_exact():
        raise InputError(f"{number} is a ball, not an exact number: give its .mid(), or text")
    is_sympy = hasattr(number, "free_symbols")
    if hasattr(number, "_mpf_") and not is_sympy:
        if constant := interop.lazy_constant(number):
            return parse(constant)
        _, mantissa, exponent, _ = number._mpf_
        if not mantissa or abs(exponent) > 10**5:  # zero, not finite, or past every limit
            return parse(str(number))
        return expression.within_limits(to_fraction(number))
    if is_sympy or (isinstance(number, numbers.Real | Decimal) and not isinstance(number, bool)):
        return parse(str(number))
    raise InputError(f"{number!r} is not a real number: give text, an int, a float or a Fraction")
