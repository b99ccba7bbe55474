"""The result of every series method: the coefficients A_k and h^(k)_n with their errors."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain, product
from typing import TYPE_CHECKING, Any

from refimpl.display import caption_of, html_table
from refimpl.errors import InputError, LimitError
from refimpl.files import PathLike
from refimpl.limits import MAX_ROWS, require_memory, whole_number
from refimpl.problem.decimal_forms import decimal_of, error_text
from refimpl.problem.decimals import units_text
from refimpl.problem.definition import Problem
from refimpl.problem.frames import data_frame
from refimpl.problem.partial_sum import PartialSum
from refimpl.problem.real import Real, RealLike
from refimpl.problem.value import Bound, Value, log_size
from refimpl.storage.delimited import is_csv, save_rows
from refimpl.storage.envelope import write_document

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Mode = tuple[int, int]

#: The version of the stored form, which docs/tables.md describes.
VERSION = 1

#: Part of the format: changing a word needs a new version.
CONVENTIONS = {
    "source": "González-Arroyo and Ramos, hep-th/0404022",
    "point": "x = u e1 + v e2; e1 = (l1, 0); e2 = l2 (cos angle, sin angle); aspect = l2/l1",
    "epsilon": "area = 4 pi flux / (1 - epsilon)",
    "fields": "|phi|^2 = N2 exp(-2h) |chi|^2; B = (1 - |phi|^2)/2; mean |chi|^2 = 1; mean h = 0",
    "series": "N2 = sum A_k epsilon^k; h = sum h^(k)_n epsilon^k exp(2 pi i (n1 u + n2 v))",
    "rows": "[n1, n2, re, im] for n > (0, 0); h_-n is the conjugate; a mode not listed is 0",
    "errors": "h_error bounds |stored - true| for each mode covered, listed or not",
}


@dataclass(frozen=True)
class Term:
    """One order of a series, rounded to the series' `digits` decimals.

    `h` maps a mode to its real and imaginary parts, in units of 10^-digits. It lists only modes
    n > (0, 0) in lexicographic order, since h_{−n} is the conjugate of h_n, and leaves out those
    that round to zero. `h_error` bounds the distance to the truth for listed and unlisted modes
    alike, the rounding included.
    """

    A: Value
    h: Mapping[Mode, tuple[int, int]]
    h_error: Decimal


@dataclass(frozen=True, repr=False)
class Series:
    """The expansions 𝒩² = Σ A_k ε^k and h = Σ h^(k) ε^k, for k = 1 … order.

    It answers for the modes |n1|, |n2| ≤ `modes`. If it is `complete`, it answers for all others
    too: they are zero within the error. `details` records the working precision and the cutoffs.

    Examples
    --------
    >>> import refimpl
    >>> series = refimpl.series(refimpl.Problem(), order=3, digits=10)
    >>> print(series.A(2))
    0.0562117074 ± 7.6e-12
    """

    problem: Problem
    digits: int
    modes: int
    complete: bool
    method: str
    bound: Bound
    terms: tuple[Term, ...]
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def order(self) -> int:
        """The highest order held."""
        return len(self.terms)

    @property
    def max_error(self) -> Decimal:
        """The largest error of any coefficient."""
        return max(max(term.A.radius, term.h_error) for term in self.terms)

    @property
    def meets_digits(self) -> bool:
        """Whether every error is at most 10^-digits. Only cutoffs set by hand can prevent it."""
        return self.max_error <= decimal_of(1, self.digits)

    def A(self, order: int) -> Value:
        """Return A_k, the coefficient of ε^k in 𝒩².

        Parameters
        ----------
        order : int
            k, from 1 to the series' order.

        Returns
        -------
        Value
        """
        return self._term(order).A

    def h(self, order: int, n1: int, n2: int) -> Value:
        """Return h^(k)_n, the coefficient of ε^k exp(2πi(n1 u + n2 v)) in h.

        Parameters
        ----------
        order : int
            k, from 1 to the series' order.
        n1, n2 : int
            The mode.

        Returns
        -------
        Value
            It is complex.

        Raises
        ------
        InputError
            If the series does not hold that order or that mode.
        """
        term = self._term(order)
        mode = (whole_number("n1", n1, -(10**9), 10**9), whole_number("n2", n2, -(10**9), 10**9))
        self._require_modes(max(abs(n1), abs(n2)))
        return self._value(term, mode)

    def _value(self, term: Term, mode: Mode) -> Value:
        re, im = term.h.get(max(mode, (-mode[0], -mode[1])), (0, 0))
        return Value(
            decimal_of(re, self.digits),
            decimal_of(im if mode > (0, 0) else -im, self.digits),
            term.h_error if mode != (0, 0) else Decimal(0),
            self.bound,
        )

    def coefficients(self, modes: int | None = None) -> Iterator[tuple[int, int, int, Value]]:
        """Yield (order, n1, n2, h) for every order and every mode with |n1|, |n2| ≤ `modes`.

        Parameters
        ----------
        modes : int, optional
            By default, all that the series holds.
        """
        reach = self._require_modes(modes)
        window = range(-reach, reach + 1)
        for order, term in enumerate(self.terms, 1):
            unlisted = self._value(term, (self.modes + 1, 0))
            for mode in product(window, window):
                listed = mode in term.h or (-mode[0], -mode[1]) in term.h or mode == (0, 0)
                yield order, *mode, self._value(term, mode) if listed else unlisted

    def partial_sum(self, epsilon: RealLike, order: int | None = None) -> PartialSum:
        """Sum the first orders at an ε. The orders left out are not in the errors.

        Parameters
        ----------
        epsilon : real
            From 0 to 1, both included.
        order : int, optional
            The last order summed. By default it is the last one held.

        Returns
        -------
        PartialSum
            Its `N2` and `h(n1, n2)` are polynomials in ε. For the solution itself, use `solve`.

        Examples
        --------
        >>> import refimpl
        >>> total = refimpl.series(refimpl.Problem(), order=3, digits=10).partial_sum(0.5)
        >>> print(f"{total.N2:.8f}")
        0.51910897
        """
        last = self.order if order is None else whole_number("order", order, 1, 10**9)
        self._term(last)
        if not 0 <= (exact := Real(epsilon)) <= 1:
            raise InputError(f"ε = {exact} is outside the physical range: give 0 ≤ ε ≤ 1")
        return PartialSum(self, exact, last)

    def to_pandas(self, modes: int | None = None, *, exact: bool = False) -> Any:
        """Return the coefficients as a pandas frame, with a row for each A_k and each h^(k)_n.

        Parameters
        ----------
        modes : int, optional
            List |n1|, |n2| ≤ `modes`. By default, list all that the series holds.
        exact : bool
            Keep each coefficient as a `Value`. By default it is split into doubles.

        Returns
        -------
        pandas.DataFrame
            The columns are those of the CSV form: quantity, order, n1, n2, re, im, error and
            bound. With `exact`, the last four are one, `value`.

        Raises
        ------
        InputError
            If pandas is not installed.
        """
        require_listable(self.order, self._require_modes(modes))
        entries = chain(
            (("A", k, None, None, term.A) for k, term in enumerate(self.terms, 1)),
            (("h", *entry) for entry in self.coefficients(modes)),
        )
        names = "quantity", "order", "n1", "n2", "value"
        records = (dict(zip(names, entry, strict=True)) for entry in entries)
        frame = data_frame(records, exact=exact, **header(self))
        if not exact:
            values = frame.pop("value").to_numpy()
            frame.insert(4, "re", values.real)
            frame.insert(5, "im", values.imag)
        return frame.astype({"n1": "Int64", "n2": "Int64"})

    def A_array(self) -> NDArray[np.float64]:
        """Return A_k at index k − 1, rounded to double precision."""
        import numpy as np

        return np.array([float(term.A) for term in self.terms])

    def h_array(self, modes: int | None = None) -> NDArray[np.complex128]:
        """Return h^(k)_n at index [k − 1, n1 + modes, n2 + modes], rounded to double precision.

        Parameters
        ----------
        modes : int, optional
            By default, all that the series holds.

        Returns
        -------
        numpy.ndarray
        """
        import numpy as np

        reach, scale = self._require_modes(modes), 10**self.digits
        shape = (self.order, 2 * reach + 1, 2 * reach + 1)
        require_memory(16 * shape[0] * shape[1] ** 2, "this array", "ask for fewer modes")
        array = np.zeros(shape, dtype=np.complex128)
        for plane, term in zip(array, self.terms, strict=True):
            for (n1, n2), (re, im) in term.h.items():
                if max(n1, abs(n2)) <= reach:
                    try:
                        value = complex(re / scale, im / scale)
                    except OverflowError:
                        raise InputError("these coefficients overflow a double: use h()") from None
                    plane[reach + n1, reach + n2] = value
                    plane[reach - n1, reach - n2] = value.conjugate()
        return array

    def save(self, path: PathLike) -> None:
        """Store the table as JSON that `refimpl.load` reads, or export it if `path` ends .csv.

        Parameters
        ----------
        path : str or path
        """
        if is_csv(path):
            require_listable(self.order, self.modes)
            save_rows(path, rows(self))
        else:
            write_document(path, "series", VERSION, _document(self))

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the decay of the coefficients with the order.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        **style
            Keywords of Matplotlib's `plot`, for both curves.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from refimpl.drawing.decay import draw_coefficients

        peaks = []
        for order, term in enumerate(self.terms, 1):
            mode = max(term.h, key=lambda n: sum(part**2 for part in term.h[n]), default=(0, 0))
            peaks.append(log_size(self.h(order, *mode)))
        norms = [log_size(term.A) for term in self.terms]
        return draw_coefficients(norms, peaks, self.problem, ax, **style)

    def _term(self, order: int) -> Term:
        if whole_number("order", order, 1, 10**9) > self.order:
            raise InputError(f"this series ends at order {self.order}: compute it to order {order}")
        return self.terms[order - 1]

    def _require_modes(self, modes: int | None) -> int:
        reach = self.modes if modes is None else whole_number("modes", modes, 0, 10**9)
        if reach > self.modes and not self.complete:
            raise InputError(
                f"this series holds the modes |n1|, |n2| ≤ {self.modes}: "
                f"compute it with modes={reach}"
            )
        return reach

    def __repr__(self) -> str:
        return (
            f"<Series to order {self.order}, modes ≤ {self.modes}, {self.bound} error ≤ "
            f"{error_text(self.max_error)}; {self.problem}>"
        )

    def _repr_html_(self) -> str:
        orders = sorted({*range(1, min(self.order, 5) + 1), self.order})
        columns: list[Mode] = [(1, 0)] if self.modes or self.complete else []
        rows = [["k", "A_k", *(f"h^(k) at {mode}" for mode in columns)]]
        rows += [[str(k), str(self.A(k)), *(str(self.h(k, *n)) for n in columns)] for k in orders]
        return html_table(caption_of(self), rows)


def require_listable(order: int, modes: int) -> None:
    """Refuse a window too large for the flat forms, which have a row for every mode."""
    if (count := order * (2 * modes + 1) ** 2) > MAX_ROWS:
        raise LimitError(
            f"listing every mode up to {modes} takes {count:,} rows, and the limit is "
            f"{MAX_ROWS:,}: give a smaller --modes, or store the table with -o FILE.json"
        )


def rows(series: Series) -> Iterator[tuple[object, ...]]:
    """Yield the CSV form: a header, each A_k, then each mode of each h^(k)."""
    yield "quantity", "order", "n1", "n2", "re", "im", "error", "bound"
    for order, term in enumerate(series.terms, 1):
        value, error = term.A.to_dict().values()
        yield "A", order, "", "", value, "", error, series.bound
    for order, n1, n2, h in series.coefficients():
        yield "h", order, n1, n2, *h.to_dict().values(), series.bound


def header(series: Series) -> dict[str, Any]:
    """Return everything about a series but its coefficients."""
    return {
        "problem": series.problem.to_dict(),
        "method": series.method,
        "bound": series.bound,
        "order": series.order,
        "digits": series.digits,
        "modes": series.modes,
        "complete": series.complete,
        "details": dict(series.details),
    }


def _document(series: Series) -> dict[str, Any]:
    terms = [
        {
            "order": order,
            "A": term.A.to_dict(),
            "h_error": error_text(term.h_error),
            "h": [
                [*mode, *(units_text(part, series.digits) for part in term.h[mode])]
                for mode in sorted(term.h)
            ],
        }
        for order, term in enumerate(series.terms, 1)
    ]
    return header(series) | {"conventions": CONVENTIONS, "terms": terms}
