"""One call for the coefficients, whichever method computes them."""

from __future__ import annotations

from refimpl.errors import AccuracyError, InputError
from refimpl.problem import Problem, Series, require_problem
from refimpl.problem.decimal_forms import error_text

METHODS = ("fourier", "landau")
LANDAU_MODES = 2


def series(
    problem: Problem,
    order: int,
    digits: int = 16,
    *,
    modes: int | None = None,
    method: str = "fourier",
    levels: int | None = None,
    cutoff: int | None = None,
    progress: bool = False,
) -> Series:
    """Return A_k and h^(k)_n for k = 1 … `order`, each within 10^-digits of the truth.

    Both methods choose their own cutoffs unless they are given.

    Parameters
    ----------
    problem : Problem
        The flux, the shape of the torus and the zeros.
    order : int
        The highest power of ε.
    digits : int
        The decimals wanted of every coefficient.
    modes : int, optional
        Keep only |n1|, |n2| ≤ modes. By default the Fourier method keeps every mode that does not
        round to zero, and the Landau method those up to 2.
    method : {"fourier", "landau"}
        The first proves its errors, and the second estimates them.
    levels : int, optional
        Force the number of Landau levels.
    cutoff : int, optional
        Force the box of modes used in the products.
    progress : bool
        Whether a long run shows a forecast and a bar on standard error.

    Returns
    -------
    Series
        The coefficients, with their errors.

    Raises
    ------
    InputError
        If the method is unknown, or a count is not a whole number in its range.
    LimitError
        If the run would not fit in memory.
    AccuracyError
        If forced cutoffs miss the digits.

    Warns
    -----
    DivergenceWarning
        If the coefficients show a radius of convergence below 1.

    Examples
    --------
    >>> result = series(Problem(), order=3, digits=30)
    >>> print(result.A(2))
    0.056211707392481124636726356604 ± 3.9e-31
    """
    from refimpl.singularities.estimate import warn_if_divergent

    require_problem(problem)
    if method == "fourier":
        from refimpl import fourier

        if levels is not None:
            raise InputError("levels belong to the Landau method: choose it, or leave them out")
        result = fourier.expand(
            problem, order, digits, modes=modes, cutoff=cutoff, progress=progress
        )
    elif method == "landau":
        from refimpl import landau

        window = LANDAU_MODES if modes is None else modes
        result = landau.expand(
            problem, order, digits, modes=window, levels=levels, cutoff=cutoff, progress=progress
        )
    else:
        raise InputError(f"there is no method {method!r}: choose {' or '.join(METHODS)}")
    if not result.meets_digits:
        raise AccuracyError(
            f"these cutoffs reach an error of {error_text(result.max_error)} ({result.bound}), not "
            f"1e-{digits}: raise them, leave them out, or ask for fewer digits"
        )
    warn_if_divergent(result)
    return result
