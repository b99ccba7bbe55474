"""The paper's truncated convolutions, in plain mpmath.

Every product of fields is a sum over pairs of modes in the box |n1|, |n2| ≤ n_max. This is slow and
makes no claim about its error. It is here to be read, to check the fast path, and to show what a
given n_max costs in accuracy.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import chain, product
from typing import Any

from flint import acb

from refimpl.errors import InputError
from refimpl.limits import MAX_DIGITS, MAX_MODES, MAX_ORDER, require_memory, whole_number
from refimpl.precision import bits_for, mpmath_context, to_mpmath, working_precision
from refimpl.problem import Mode, Problem, require_problem
from refimpl.progress import meter
from refimpl.theta.lowest_level import LowestLevel

Field = dict[Mode, Any]
History = dict[Mode, list[Any]]

_ORIGIN = (0, 0)

# With n → −n, these generate the maps of the modes that leave the box unchanged.
_MIRRORS: list[Callable[[int, int], Mode]] = [
    lambda n1, n2: (n1, -n2),
    lambda n1, n2: (n2, n1),
    lambda n1, n2: (-n2, -n1),
    lambda n1, n2: (-n1, n2),
]


@dataclass(frozen=True, repr=False)
class TruncatedSeries:
    """What the recurrence gives when every convolution is cut at `n_max`, as mpmath numbers.

    They carry no error, and are not the true coefficients: `refimpl.series` gives those.

    Attributes
    ----------
    problem : Problem
    n_max : int
        The cutoff of the modes.

    Examples
    --------
    >>> truncated = expand_plain(Problem(), 2, n_max=3)
    >>> print(f"{float(truncated.A(2)):.6f} {float(truncated.h(1, 1, 0).real):.6f}")
    0.056212 0.033085
    """

    problem: Problem
    n_max: int
    _terms: tuple[tuple[Any, Mapping[Mode, Any]], ...]

    @property
    def order(self) -> int:
        """The highest order held."""
        return len(self._terms)

    def A(self, order: int) -> Any:
        """Return the truncated A_k.

        Parameters
        ----------
        order : int
            k, from 1.

        Returns
        -------
        mpmath.mpf
        """
        return self._term(order)[0]

    def h(self, order: int, n1: int, n2: int) -> Any:
        """Return the truncated h^(k)_n.

        Parameters
        ----------
        order : int
            k, from 1.
        n1, n2 : int
            A mode within ±n_max.

        Returns
        -------
        mpmath.mpc
        """
        n1, n2 = (whole_number("a mode's index", n, -self.n_max, self.n_max) for n in (n1, n2))
        return self._term(order)[1][n1, n2]

    def _term(self, order: int) -> tuple[Any, Mapping[Mode, Any]]:
        return self._terms[whole_number("order", order, 1, self.order) - 1]

    def __repr__(self) -> str:
        return (
            f"<TruncatedSeries to order {self.order}, n_max {self.n_max}, no error bound; "
            f"{self.problem}>"
        )


def expand_plain(
    problem: Problem, order: int, digits: int = 16, *, n_max: int, progress: bool = False
) -> TruncatedSeries:
    """Run the recurrence on the modes |n1|, |n2| ≤ `n_max` alone. Time grows as order² n_max⁴.

    Parameters
    ----------
    problem : Problem
        Given by its zeros or its c_s.
    order : int
        The highest power of ε.
    digits : int
        Sets the arithmetic, with guard digits added. It says nothing of the truncation.
    n_max : int
        The paper's cutoff of every convolution.
    progress : bool
        Whether a long run shows a bar on standard error.

    Returns
    -------
    TruncatedSeries
        Plain numbers, with no error.

    Raises
    ------
    InputError
        If the problem has offsets, or a count is not a whole number in its range.
    LimitError
        If the run would not fit in memory.

    Examples
    --------
    >>> for n_max in (1, 2, 3):
    ...     print(f"{float(expand_plain(Problem(), 2, n_max=n_max).A(2)):.15f}")
    0.056210520583157
    0.056211707392401
    0.056211707392481
    """
    require_problem(problem)
    if problem.offsets is not None:
        raise InputError("the plain path needs a χ that is fixed: with offsets, use refimpl.series")
    order = whole_number("order", order, 1, MAX_ORDER)
    n_max = whole_number("n_max", n_max, 1, MAX_MODES)
    # The coefficients themselves grow where the radius is below 1, so the guard grows too.
    bits = bits_for(whole_number("digits", digits, 1, MAX_DIGITS)) + 32 + 2 * order
    numbers = 5 * order * (2 * n_max + 1) ** 2
    require_memory(numbers * (400 + bits / 4), "this expansion", "lower n_max or the order")
    box = _Box(problem, n_max, bits)
    with meter(progress, order * (order - 1) / 2, "convolutions") as advance:
        A, h = _recurrence(box, order, advance)
    terms = (
        (_shared(box.mp.mpf(norm)), {n: _shared(box.mp.mpc(x)) for n, x in field.items()})
        for norm, field in zip(A, h, strict=True)
    )
    return TruncatedSeries(problem, n_max, tuple(terms))


def _recurrence(
    box: _Box, order: int, advance: Callable[[float], object]
) -> tuple[list[Any], list[Field]]:
    """Solve for ρ = ε |χ|² exp(Σ w_j ε^j), where w_j = a_j − 2 h^(j) and a_j is constant."""

    def next_h(previous: Field, rho: Field) -> Field:
        # The paper's eq. (2.24), with F^(k) = −ρ_k/2 away from the mean.
        return {n: previous[n] + rho[n] / (2 * xi) if any(n) else 0 for n, xi in box.xi.items()}

    A, h = [1], [next_h(dict.fromkeys(box.modes, 0), box.density)]
    jw: History = {n: [] for n in box.modes}  # 1 w_1, 2 w_2, …
    rhos: History = {n: [box.density[n]] for n in box.modes}  # …, ρ_2, ρ_1
    for k in range(2, order + 1):
        for n in box.modes:
            jw[n].append(box.mp.convert(-2 * (k - 1) * h[-1][n]))
        # (k−1) ρ_k = Σ_j j w_j ρ_{k−j}, where all is known but a_{k−1}, which makes the mean zero.
        known = box.convolve(jw, rhos)
        jw[_ORIGIN][-1] = constant = -known[_ORIGIN].real
        rho = {n: (known[n] + constant * box.density[n]) / (k - 1) for n in box.modes}
        for n in box.modes:
            rhos[n].insert(0, rho[n])
        A.append(box.mp.fdot(jw[_ORIGIN], A[::-1]) / (k - 1))
        h.append(next_h(h[-1], rho))
        advance(k - 1)
    return A, h


class _Box:
    """The modes that are kept, with ξ and |χ|² on them, in a private mpmath context."""

    def __init__(self, problem: Problem, n_max: int, bits: int) -> None:
        self.n_max, self.mp = n_max, mpmath_context(bits)
        self.modes = list(product(range(-n_max, n_max + 1), range(-n_max, n_max + 1)))
        with working_precision(bits + 32):
            state = LowestLevel.of(problem)
            xi = {n: acb(state.xi(*n)) for n in self.modes}
            density = {n: state.density_mode(*n) for n in self.modes}
        # A symmetry that holds beyond the working precision saves computing equal modes twice.
        self.mirrors = [
            mirror
            for mirror in _MIRRORS
            if all(f[n].overlaps(f[mirror(*n)]) for f in (xi, density) for n in self.modes)
        ]
        self.xi, self.density = self._numbers(xi), self._numbers(density)

    def _numbers(self, field: Mapping[Mode, acb]) -> Field:
        """Convert balls to mpmath. Real modes stay real, which makes products much cheaper."""
        real = all(ball.imag.contains(0) for ball in field.values())
        return {n: +self.mp.convert(to_mpmath(x.real if real else x)) for n, x in field.items()}

    def convolve(self, left: History, right: History) -> Field:
        """Return the modes in the box of Σ_j left_j · right_j, a sum of products of real fields."""
        result: Field = {}
        for n1, n2 in self.modes:
            if (-n1, -n2) in result:
                result[n1, n2] = result[-n1, -n2].conjugate()
            elif twins := [m for mirror in self.mirrors if (m := mirror(n1, n2)) in result]:
                result[n1, n2] = result[twins[0]]
            else:
                pairs = (
                    zip(left[m1, m2], right[n1 - m1, n2 - m2], strict=True)
                    for m1, m2 in product(self._partners(n1), self._partners(n2))
                )
                result[n1, n2] = self.mp.fdot(chain.from_iterable(pairs))
        return result

    def _partners(self, n: int) -> range:
        """Return the m for which both m and n − m are within ±n_max."""
        return range(max(n, 0) - self.n_max, min(n, 0) + self.n_max + 1)


def _shared(number: Any) -> Any:
    """Hand a number of the private context over to mpmath's own, with every bit."""
    from mpmath import mp

    return mp.make_mpc(number._mpc_) if hasattr(number, "_mpc_") else mp.make_mpf(number._mpf_)
