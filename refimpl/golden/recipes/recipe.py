"""What every kind of table provides. docs/golden-details.md says how to add one."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar

from refimpl.errors import AccuracyError
from refimpl.golden.plaintext import Header, Row
from refimpl.golden.rounding import decimals_agreed, rounded
from refimpl.problem import Problem, Value

Key = tuple[Decimal | int, ...]
#: A real number's centre and radius.
Enclosure = tuple[Decimal, Decimal]
#: For each row's key, the enclosures of its values.
Computed = dict[Key, list[Enclosure]]
#: For each row's key, its values as they are printed.
Printed = Mapping[Key, Row]


@dataclass(frozen=True)
class Recipe(ABC):
    """A table's `name`, and the `digits` to which it is rounded."""

    name: str
    digits: int

    kind: ClassVar[str]
    key_columns: ClassVar[tuple[str, ...]]
    value_columns: ClassVar[tuple[str, ...]]
    #: Whether `digits` counts significant digits, and not decimals.
    relative: ClassVar[bool] = False
    #: Whether the radii that `compute` returns are proved, and not estimated.
    proved: ClassVar[bool] = True
    #: The extra digits of a first attempt: enough that the rounding of every value is likely clear.
    guard: ClassVar[int] = 6

    @abstractmethod
    def describe(self) -> Header:
        """Return the lines that say what the table holds."""

    @abstractmethod
    def row_keys(self) -> list[Key]:
        """Return the key of each row, in order."""

    @abstractmethod
    def compute(self, digits: int, progress: bool) -> Computed:
        """Return every row, enclosed to so many digits."""

    @abstractmethod
    def samples(self) -> Iterator[tuple[Computed, str]]:
        """Yield parts of the table that are quick to compute, each with its description."""

    @abstractmethod
    def confirm(self, printed: Printed, progress: bool) -> Iterator[str]:
        """Run the second methods, and yield a statement of what each one measured."""

    def bound(self) -> str:
        """Return the statement of the errors."""
        half_unit = f"5e-{self.digits + 1}"
        if self.proved:
            return f"proved; each value is correctly rounded, so it is within {half_unit}"
        return f"estimated; each value should be correctly rounded, and so within {half_unit}"

    def decimals(self, row: list[Enclosure]) -> int:
        """Return the decimal place that a row is rounded to."""
        return self.digits

    def round(self, computed: Computed) -> dict[Key, Row]:
        """Round every value correctly, or raise `RoundingUndecided`."""
        return {
            key: tuple(rounded(*value, self.decimals(row)) for value in row)
            for key, row in computed.items()
        }

    def agreement(self, method: str, differences: Iterable[Fraction], needed: int) -> str:
        """Say how far a second method agrees, which must be at least `needed` digits."""
        found = decimals_agreed(differences, self.digits)
        unit = "significant digits" if self.relative else "decimals"
        if found < needed:
            raise AccuracyError(
                f"{self.name} is not confirmed: {method} agrees to {found} {unit}, and should "
                f"reach {needed}. Nothing was written for it: please report this"
            )
        share = f"all {found}" if found == self.digits else f"{found} of the {self.digits}"
        return f"agrees to {share} {unit}"

    def require_same_digits(
        self, method: str, printed: Printed, others: Iterable[tuple[Key, Iterable[Fraction]]]
    ) -> None:
        """Demand that a second method's value for every printed one rounds to the same decimals.

        This is stricter than `agreement`, which allows a unit in the last place. So the method
        needs `guard` digits more than the table has.
        """
        half_unit, rows = Fraction(1, 2 * 10**self.digits), dict(others)
        for key in self.row_keys():
            for column, gap in zip(self.value_columns, gaps(printed[key], rows[key]), strict=True):
                if abs(gap) >= half_unit:
                    agreed = decimals_agreed([gap], self.digits - 1)
                    raise AccuracyError(
                        f"{self.name} is not confirmed: {method} agrees to {agreed} of the "
                        f"{self.digits} decimals of {column} at {self.place(key)}. Nothing was "
                        "written for it: please report this"
                    )

    def place(self, key: Key) -> str:
        """Name a row, as in "order = 2, n1 = 1, n2 = 0"."""
        return ", ".join(map("{} = {}".format, self.key_columns, key))


def real(value: Value) -> Enclosure:
    """Return the enclosure of a real value."""
    return value.re, value.radius


def parts(value: Value) -> list[Enclosure]:
    """Return the enclosures of a value's real and imaginary parts."""
    return [real(value), (value.im or Decimal(0), value.radius)]


def gaps(printed: Row, others: Iterable[Decimal | Fraction]) -> list[Fraction]:
    """Return the exact differences between a row and another method's values."""
    return [Fraction(a) - Fraction(b) for a, b in zip(printed, others, strict=True)]


def torus_header(problem: Problem) -> Header:
    """Return the lines that define a problem and its conventions."""
    return [
        ("problem", json.dumps(problem.to_dict())),
        ("conventions", "those of Gonzalez-Arroyo and Ramos, hep-th/0404022"),
        ("conventions", "x = u e1 + v e2; e1 = (l1, 0); e2 = l2 (cos angle, sin angle)"),
        ("conventions", "aspect = l2/l1; angle in degrees; area = 4 pi flux / (1 - epsilon)"),
        ("conventions", "phi2 = |phi|^2 = N2 exp(-2h) |chi|^2; B = (1 - phi2)/2"),
        ("conventions", "mean |chi|^2 = 1; mean h = 0; the zeros are given as (u, v)"),
    ]
