"""One line for your own test suite: assert that a solver's output matches the reference."""

from __future__ import annotations

from typing import Any

from refimpl.compare import Check, check
from refimpl.problem import Problem, RealLike

__all__ = ["assert_converges", "assert_matches"]


def assert_matches(
    data: Any,
    problem: Problem | None = None,
    epsilon: RealLike | None = None,
    *,
    tolerance: RealLike,
    **options: Any,
) -> Check:
    """Raise `AssertionError`, with the whole report, unless `refimpl.check` passes.

    Parameters
    ----------
    data
        Anything that `refimpl.check` takes.
    problem : Problem, optional
        As for `refimpl.check`.
    epsilon : real, optional
        The size of the torus.
    tolerance : real
        The largest absolute error that passes.
    **options
        Any other keyword of `refimpl.check`.

    Returns
    -------
    Check
        The report, if it passed.

    Raises
    ------
    AssertionError
        With the whole report, if it did not.
    InputError
        If the data cannot be checked, as for a nan. That fails a test too.

    Examples
    --------
    >>> assert_matches({"order": [2], "A": [0.0562117]}, Problem(), tolerance=1e-7).correct_digits
    8
    """
    __tracebackhide__ = True  # pytest then shows the caller's line, not this one
    result = check(data, problem, epsilon, tolerance=tolerance, **options)
    if not result.passed:
        raise AssertionError(str(result))
    return result


def assert_converges(
    resolutions: Any,
    problem: Problem | None = None,
    epsilon: RealLike | None = None,
    *,
    order: float,
    tolerance: RealLike,
    **options: Any,
) -> Check:
    """Assert that a list of resolutions converges at `order`, and the finest meets `tolerance`.

    Parameters
    ----------
    resolutions : list
        One field at several resolutions: files, matrices or mappings.
    problem : Problem, optional
        As for `refimpl.check`.
    epsilon : real, optional
        The size of the torus.
    order : float
        The order that the error must fall at, less 0.25.
    tolerance : real
        The largest absolute error that passes.
    **options
        Any other keyword of `refimpl.check`.

    Returns
    -------
    Check
        The report, if it passed.

    Raises
    ------
    AssertionError
        With the whole report, if it did not.
    InputError
        If the data cannot be checked, as for a nan. That fails a test too.

    Examples
    --------
    >>> import refimpl
    >>> exact = refimpl.solve(refimpl.Problem(), 0.5)
    >>> runs = [exact.grid("B", n) + 0.1 / n**2 for n in (8, 16)]
    >>> _ = assert_converges(runs, refimpl.Problem(), 0.5, field="B", order=2, tolerance=1e-3)
    """
    __tracebackhide__ = True
    return assert_matches(
        resolutions, problem, epsilon, tolerance=tolerance, expected_order=order, **options
    )
