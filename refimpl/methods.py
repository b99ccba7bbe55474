"""One call for the coefficients, whichever method computes them."""

from __future__ import annotations

from refimpl.errors import AccuracyError, InputError
from refimpl.problem import Problem, Series, require_problem
from refimpl.problem.value import error_text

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

    `modes` keeps only |n1|, |n2| ≤ modes. Without it, the "fourier" method keeps every mode that
    does not round to zero, and the "landau" method those up to 2. The first proves its errors; the
    second estimates them. Both choose their own cutoffs unless given the mode `cutoff` or the
    number of Landau `levels`, and raise `AccuracyError` if those miss the digits. A
    `DivergenceWarning` says when the coefficients show a radius of convergence below 1.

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
