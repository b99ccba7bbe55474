"""What a user's routine gave, collected from a Python callable or from a file."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from refimpl import readers
from refimpl.cancellation.truth import as_indices
from refimpl.elements.displacement import Displacement, as_alpha
from refimpl.errors import BogomolnyError, InputError
from refimpl.precision import current_bits, to_ball, working_precision
from refimpl.problem import Real, Value
from refimpl.readers.account import account_of, imaginary_column
from refimpl.readers.notation import is_missing, is_value

#: The default sample. It holds integers as well as floats, since a power of one can wrap around.
LEVELS = (0, 1, 2, 3, 5, 8, 13, 20, 30, 50, 75, 100, 150, 200, 320, 400, 500)
ALPHAS = (0.0, 2.0**-10, 0.5, 1.0, 1.5j, 2.5, 5, 7.5, 6 + 8j, 20.0, 38.0)

_NOT_FINITE = re.compile(r"nan|inf(?:inity)?", re.IGNORECASE)
#: In the order of the search, so that "Re(alpha)" is taken before it can pass for "re".
_NAMES = {
    "m": ("m", "row"),
    "n": ("n", "column", "col"),
    "alpha_im": ("alpha_im", "im_alpha", "alpha_imag", "imag_alpha", "alpha_i"),
    "alpha": ("alpha_re", "re_alpha", "alpha_real", "real_alpha", "alpha_r", "alpha"),
    "value_im": ("value_im", "im_value", "value_imag", "im", "imag"),
    "value": ("value_re", "re_value", "value_real", "re", "real", "real part", "value", "element"),
}
_BY_WIDTH = {
    4: ("m", "n", "alpha", "value"),
    6: ("m", "n", "alpha_re", "alpha_im", "re", "im"),
}


class Sample(NamedTuple):
    """One answer: a ball, nan if the answer was not finite, or the text of an exception."""

    m: int
    n: int
    operator: Displacement
    answer: acb | str


def exact_alpha(alpha: Any) -> Displacement:
    """Return the operator that a routine is asked for. A float counts as its binary value."""
    if isinstance(alpha, float | complex | np.inexact) and np.isfinite(alpha):
        alpha = [Fraction(*part.as_integer_ratio()) for part in (alpha.real, alpha.imag)]
    return Displacement(*as_alpha(alpha))


def from_routine(
    routine: Callable[..., Any],
    levels: Sequence[int],
    alphas: Sequence[Any],
    matrix: bool,
    bits: int,
) -> Iterator[Sample]:
    """Call the routine at every pair of levels and every α. Its exceptions are findings."""
    for alpha, operator in zip(alphas, list(map(exact_alpha, alphas)), strict=True):
        whole = _attempt(routine, max(levels) + 1, alpha) if matrix else None
        for m, n in itertools.product(levels, repeat=2):
            if not matrix:
                answer = _attempt(routine, m, n, alpha)
            else:
                answer = whole if isinstance(whole, Exception) else _attempt(_entry, whole, m, n)
            if not isinstance(answer, Exception):
                with working_precision(bits):
                    answer = _attempt(_as_ball, answer)
            if isinstance(answer, Exception):
                answer = " ".join(f"{type(answer).__name__}: {answer}".split())[:200]
            yield Sample(m, n, operator, answer)


def _attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except Exception as error:
        return error


def _entry(matrix: Any, m: int, n: int) -> Any:
    return matrix[m][n] if isinstance(matrix, list | tuple) else matrix[m, n]


def _as_ball(answer: Any) -> acb:
    if isinstance(answer, Value):
        answer = answer.value
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.ravel()[0]
    if hasattr(answer, "as_real_imag"):
        return acb(*map(_as_real_ball, answer.evalf(current_bits() // 3).as_real_imag()))
    if not hasattr(answer, "imag") or np.ndim(answer):
        raise TypeError(f"the routine returned a {type(answer).__name__}, not one number")
    return acb(_as_real_ball(answer.real), _as_real_ball(answer.imag))


def _as_real_ball(part: Any) -> arb:
    if isinstance(part, arb):
        return part.mid()
    if hasattr(part, "_mpf_"):
        negative, mantissa, exponent, _ = map(int, part._mpf_)
        if not mantissa:
            return arb(0 if part == 0 else "nan")
        return arb((-mantissa if negative else mantissa, exponent))
    if hasattr(part, "denominator"):
        return to_ball(Fraction(int(part.numerator), int(part.denominator)))
    try:
        return to_ball(Fraction(*part.as_integer_ratio()))
    except (OverflowError, ValueError):
        return arb("nan")


def from_file(source: readers.Source, bits: int) -> tuple[list[Sample], readers.Account]:
    """Read a table of m, n, α and values. A nan or an infinity among the values is a finding."""
    table = _read_table(source)
    found = _find_columns(table)
    values = [table.texts(found[name]) for name in ("value", "value_im") if name in found]
    finite = np.array([not any(map(_is_not_finite, row)) for row in zip(*values, strict=True)])
    answers = iter(_complex_column(table.rows(finite), found, "value"))
    ms, ns = table.integers(found["m"]), table.integers(found["n"])
    samples = []
    for row, (re_alpha, im_alpha) in enumerate(_complex_column(table, found, "alpha")):
        with working_precision(bits):
            answer = acb(*map(to_ball, next(answers))) if finite[row] else acb(arb("nan"))
        try:
            operator = Displacement(Real(re_alpha), Real(im_alpha))
            samples.append(Sample(*as_indices(ms[row], ns[row]), operator, answer))
        except BogomolnyError as error:
            raise type(error)(f"{table.where(row)}: {error}") from None
    parts = [found[name] for name in ("value", "value_im") if name in found]
    return samples, account_of(table, parts, found.values())


def _read_table(source: readers.Source) -> readers.Table:
    data = readers.read(source, known=list(itertools.chain(*_NAMES.values())))
    if fault := data.arrays[0].attributes.get("fault"):
        raise InputError(fault)
    table = data.table(*_NAMES["m"])
    return (
        table.named(_BY_WIDTH[table.width])
        if not table.header and table.width in _BY_WIDTH
        else table
    )


def _is_not_finite(cell: str) -> bool:
    """Recognise nan and its kin, also as a part of a complex number."""
    patched, count = _NOT_FINITE.subn("0", cell)
    return is_missing(cell) or bool(count and is_value(patched))


def _find_columns(data: readers.Table) -> dict[str, int]:
    found: dict[str, int] = {}
    for role, names in _NAMES.items():
        matches = ([i for i in data.matches(name) if i not in found.values()] for name in names)
        free: list[int] = next(filter(None, matches), [])
        if len(free) > 1:
            raise InputError(f"{data.name} has {len(free)} columns for {role}: rename all but one")
        if free:
            found[role] = free[0]
        elif not role.endswith("_im"):
            held = f"it has {data.listing()}" if any(data.header) else "it names none"
            raise InputError(
                f"{data.name} has no column for {role} ({held}): name the columns "
                "m, n, alpha, value, or m, n, alpha_re, alpha_im, re, im"
            )
    for role, stems in (("value", ["", "value", "element"]), ("alpha", ["alpha"])):
        # One that was found already is offered again, so that a second is noticed.
        taken = [column for name, column in found.items() if name != f"{role}_im"]
        if (column := imaginary_column(data, found[role], taken, stems)) is not None:
            found.setdefault(f"{role}_im", column)
    return found


def _complex_column(
    table: readers.Table, found: dict[str, int], role: str
) -> list[tuple[Fraction, Fraction]]:
    if f"{role}_im" not in found:
        return table.complexes(found[role])
    return list(
        zip(table.fractions(found[role]), table.fractions(found[f"{role}_im"]), strict=True)
    )
