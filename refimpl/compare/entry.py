"""`check`: one call for fields and coefficients, from files, arrays or functions."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from refimpl.compare import choice, coefficient_tables, headings, roles, submission
from refimpl.compare.coefficients import check_coefficients
from refimpl.compare.conventions import Conventions
from refimpl.compare.file_layout import FileLayout
from refimpl.compare.judge import Judge, has_zeros
from refimpl.compare.reference import periods_of
from refimpl.compare.reports import Check
from refimpl.compare.samples import at_points
from refimpl.compare.submission import Stated, Submission
from refimpl.compare.total_energy import TOTAL_ENERGY, check_energy
from refimpl.errors import InputError
from refimpl.plane_fields.box import Box
from refimpl.plane_fields.embedding import plane_offsets
from refimpl.precision import to_fraction, working_precision
from refimpl.problem import Problem, Real, RealLike, as_pair, require_problem
from refimpl.readers import is_source

SERIES = "series"


def check(
    data: Any,
    problem: Problem | None = None,
    epsilon: RealLike | None = None,
    *,
    area: RealLike | None = None,
    field: str | None = None,
    tolerance: RealLike = "1e-6",
    expected_order: float | None = None,
    find_zeros: bool = False,
    plane: bool = False,
    box: Any = None,
    points: Any = None,
    columns: str | Sequence[str] | None = None,
    variable: str | None = None,
    select: Mapping[str | int, Any] | str | Sequence[str] | None = None,
    shape: str | Sequence[int] | None = None,
    ghost: int = 0,
    dimensions: str | Sequence[str] | None = None,
    border: str | None = None,
    imaginary: Any = None,
    transposed: bool = False,
    endpoint: bool = False,
    cell_centres: bool = False,
    origin: Any = (0, 0),
    flux_sign: int = 1,
    physical: bool = False,
    units: str = "paper",
    vacuum: RealLike = 1,
    charge: RealLike = 1,
    conjugate_links: bool = False,
    scale: RealLike = 1,
    diagnose: bool = True,
    progress: bool = False,
) -> Check:
    """Compare someone's field, or their series coefficients, with the reference.

    Parameters
    ----------
    data : path, open file, array, mapping, pandas or xarray object, function, or list
        A matrix has row i at u = i/N1 and column j at v = j/N2, unless it names its dimensions or
        has coordinates. A function is called with u and v (x and y if `physical`), at `points`
        or on a grid of this `shape`. A list of files, matrices or mappings is one field at several
        resolutions.
    problem : Problem, optional
        The flux, the torus and the zeros. One of our own exports states them, and ε too.
    epsilon, area : real, optional
        The size of the torus, in either form. Coefficients need neither.
    field : str, optional
        "B", "phi2", "absphi", "phi" (complex, in any gauge), "h", "log_phi2", "J1", "J2",
        "current" (both), "energy_density", "lattice" (the arrays phi, U1 and U2), "total_energy"
        (one number) or "series". It may be left out if the data's names decide it.
    tolerance : real
        The largest absolute error that passes. Of several resolutions, the finest must meet it.
    expected_order : float, optional
        The order of convergence that several resolutions must reach.
    find_zeros : bool
        Fit the zeros to the data, by least squares, and compare with the solution at those. The
        problem then gives only the flux and the torus. Each resolution is fitted by itself.
    plane : bool
        The data are in the plane. There is no ε, the zeros are the problem's offsets, and the
        coordinates are physical.
    box : real, or two or four reals, optional
        In the plane, what a matrix covers, in the data's own lengths: a side or two sides about
        the origin, or the ends X0, X1, Y0 and Y1.
    points : pair of arrays, optional
        The coordinates of an array of values, or at which to call a function.
    columns : str or sequence of str, optional
        Names for a table's columns, with "_" for one to skip; or "matrix".
    variable : str, optional
        The column or array with the values: a name, a path, "sol.B" for a field of a struct, or
        "a,b" for a real and an imaginary part.
    select : mapping, optional
        For a dimension's name or number, or a column's name, the index of the slice to take, as
        in ``{"t": -1}``. A slice keeps a range, and a pair takes a real and an imaginary part.
    shape : pair of int, optional
        Fold a flat list, last index fastest.
    ghost : int
        Drop so many layers from each side of a grid.
    dimensions : str or sequence of str, optional
        Names for an array's dimensions, such as "y,x".
    border : {"column,row", "row,column", "row,row"}, optional
        Where around a matrix its x and its y stand.
    imaginary : like `data`, optional
        The imaginary part, if it is stored by itself.
    transposed : bool
        The first index or coordinate runs along the second period.
    endpoint, cell_centres : bool
        Row i is at i/(N1 − 1), or at (i + ½)/N1.
    origin : pair of real
        The (u, v) at which the data's own point (0, 0) lies.
    flux_sign : {1, -1}
        −1 if B is negative and φ winds clockwise.
    physical : bool
        The coordinates are Cartesian lengths x and y.
    units : {"paper", "coherence", "brandt", "canonical", "rescaled"}
        The units of lengths and of the fields: see docs/units.md.
    vacuum, charge : real
        The vacuum value of |φ|, and the charge, in those units.
    conjugate_links : bool
        A lattice's links are exp(+i ∫ A·dx), so that their conjugates transport φ.
    scale : real
        Multiply the values by this. The tolerance applies to the product.
    diagnose : bool
        After a failure, list in `matches` the keywords that would explain it. None is applied.
    progress : bool
        Show a progress bar.

    Returns
    -------
    FieldCheck, ResolutionStudy, EnergyCheck or SeriesCheck
        True if it passed. Its `read` says what was taken from the data, and what was not.

    Raises
    ------
    InputError
        If the data has a nan, a gap or a ragged row, or its layout is open to doubt.
    LimitError
        If the data is past a limit on its size.
    AccuracyError
        If too many points are too near the tolerance to decide, or a fit does not converge.

    Examples
    --------
    >>> table = {"u": [0, 0.25], "v": [0, 0.125], "phi2": [0.72735409, 0.62279304]}
    >>> check(table, Problem(), 0.5, tolerance=1e-8)
    <FieldCheck passed: max error 3.5e-9, tolerance 1e-8>
    """
    if problem is not None:
        require_problem(problem)
    limit, shift = _tolerance(tolerance), as_pair(origin, "the origin")
    conventions = Conventions(
        *(transposed, endpoint, cell_centres, shift, flux_sign, physical, units),
        *(Real(scale), Real(vacuum), Real(charge), conjugate_links),
        None if box is None else Box.of(box),
    )
    declared = {"columns": columns, "variable": variable, "select": select, "shape": shape}
    layout = FileLayout().updated(
        declared | {"ghost": ghost, "dimensions": dimensions, "border": border}
    )
    is_series, is_energy = (str(field).lower() == name for name in (SERIES, TOTAL_ENERGY.name))
    quantities = [] if field is None or is_series or is_energy else roles.quantities_named(field)
    is_function = callable(data) and not is_source(data)
    items = [data] if is_function or points is not None else submission.resolutions(data)
    _require_order(expected_order, len(items))
    if find_zeros and problem is not None and has_zeros(problem):
        raise InputError("--find-zeros fits the zeros: give only their number, with --flux")

    def judge_for(stated: Stated | None) -> Judge:
        chosen, exact, notes = _setting(problem, epsilon, area, plane, stated)
        placed = _placed(conventions, is_plane=exact is None)
        if exact is None and roles.LATTICE in quantities:
            raise InputError(
                "links are checked on a torus: in the plane, check phi, B or the current"
            )
        return Judge(
            chosen, exact, limit, placed, expected_order, diagnose, progress, notes, find_zeros
        )

    if is_function or points is not None:
        own = FileLayout(shape=layout.shape if points is None else None)
        if is_source(data) or is_series or layout != own or imaginary is not None:
            raise InputError(
                "points go with a function or an array of a field's values, and with no keyword "
                "of a file's layout: leave out one or the other"
            )
        if len(quantities) != 1 or roles.LATTICE in quantities:
            raise _which_field("the data")
        if not is_function:
            return judge_for(None).verdict([at_points("the data", data, quantities[0], points)])
        return _of_function(judge_for(None), data, quantities[0], points, layout.shape)

    files = _submissions(items, imaginary, layout, conventions)
    named = headings.with_columns(files[0].contents, layout)
    is_undeclared = field is None or (field == "h" and epsilon is None and area is None)
    if is_series or is_energy or (is_undeclared and coefficient_tables.holds_series(named)):
        what = "a total energy" if is_energy else "a table of coefficients"
        if len(files) > 1:
            raise InputError(f"{what} has no resolution: check one at a time")
        if find_zeros or (plane and not is_energy):
            raise InputError(
                f"{what} is no field: leave out {'--find-zeros' if find_zeros else '--plane'}"
            )
        if is_energy:
            return check_energy(files[0], problem or Problem(), limit, diagnose=diagnose)
        if imaginary is not None or layout != FileLayout(layout.columns, layout.variable):
            raise InputError(
                "of the layout options, coefficients take only --columns: leave out the others"
            )
        return check_coefficients(
            named, problem or Problem(), limit, conventions, diagnose=diagnose, progress=progress
        )
    stated = submission.stated_problem(files[0].contents)
    if not quantities:
        placed = _placed(conventions, is_plane=True) if plane else conventions
        quantities = _held([replace(file, conventions=placed) for file in files], stated)
    judge = judge_for(stated)
    files = [replace(file, conventions=judge.conventions) for file in files]
    return _all_fields(judge, files, quantities)


def _placed(conventions: Conventions, *, is_plane: bool) -> Conventions:
    """Return the conventions with what the plane implies: x and y are lengths, or span a box."""
    if conventions.box is not None and not is_plane:
        raise InputError("a box is in the plane: give --plane too, or leave out --box")
    return replace(conventions, physical=conventions.box is None) if is_plane else conventions


def _of_function(
    judge: Judge, function: Any, quantity: roles.Quantity, points: Any, shape: Any
) -> Check:
    """Check a function. In the plane, its grid covers the box, or else the cores."""
    conventions = judge.conventions
    if judge.epsilon is None:
        if points is None:
            box = conventions.box or Box.around(plane_offsets(judge.problem))
            unit = 1 if conventions.box else float(conventions.length)
            x, y = box.axes(shape[:2] if shape else submission.FUNCTION_GRID)
            points = np.array(x, float)[:, None] / unit, np.array(y, float) / unit
            points = points[::-1] if conventions.transposed else points
        judge = replace(judge, conventions=replace(conventions, physical=True, box=None))
    periods = periods_of(judge.problem, judge.epsilon)
    found = submission.of_function(function, quantity, points, shape, conventions, periods)
    return judge.verdict([found])


def _tolerance(tolerance: RealLike) -> Fraction:
    number = Real(tolerance)
    if number.sign() <= 0 or (number - 10**6).sign() > 0:
        raise InputError(f"the tolerance must be positive and at most 1e6, not {number}")
    with working_precision(64):
        return number.fraction or to_fraction(number.ball())


def _require_order(expected: object, count: int) -> None:
    if expected is None:
        return
    if not isinstance(expected, int | float) or not 0 < expected < math.inf:
        raise InputError(f"the expected order must be a positive number, not {expected!r}")
    if count < 2:
        raise InputError("an order of convergence needs two resolutions or more: give several")


def _submissions(
    items: list[Any], imaginary: Any, layout: FileLayout, conventions: Conventions
) -> list[Submission]:
    seconds = [None] * len(items) if imaginary is None else submission.resolutions(imaginary)
    if len(seconds) != len(items):
        raise InputError(f"give one imaginary part for each of the {len(items)} files")
    found = []
    for place, (item, second) in enumerate(zip(items, seconds, strict=True), 1):
        name = "the data" if len(items) == 1 else f"data {place}"
        part = None if second is None else submission.contents_of(second, "the imaginary part")
        found.append(Submission(submission.contents_of(item, name), part, layout, conventions))
    return found


def _setting(
    problem: Problem | None,
    epsilon: RealLike | None,
    area: RealLike | None,
    is_plane: bool,
    stated: Stated | None,
) -> tuple[Problem, Real | None, tuple[str, ...]]:
    """Return the caller's problem and ε, or else the file's, with a note. The plane has no ε."""
    chosen = problem or (Problem() if stated is None else stated[0])
    taken = ["the problem"] * (problem is None and stated is not None)
    is_sized = epsilon is not None or area is not None
    if is_plane and is_sized:
        raise InputError("the plane has no ε and no area: leave that out")
    if is_plane or (stated is not None and stated[1] is None and not is_sized):
        plane_offsets(chosen)
        return chosen, None, ("The file itself states the problem.",) * bool(taken)
    try:
        exact = chosen.epsilon(epsilon, area=area)
    except InputError:
        if is_sized:
            raise
        if stated is None:
            raise InputError(
                "a field belongs to one area: give --epsilon or --area, or --plane"
            ) from None
        exact, taken = chosen.epsilon(stated[1]), [*taken, "ε"]
    return chosen, exact, (f"The file itself states {' and '.join(taken)}.",) * bool(taken)


def _which_field(name: str) -> InputError:
    names = "|".join(quantity.names[0] for quantity in roles.QUANTITIES.values())
    return InputError(f"say which field of {name} to check: --field {names}")


def _held(files: Sequence[Submission], stated: Stated | None) -> list[roles.Quantity]:
    """Return the one field that the files name, or all those of one of our own exports."""
    held, is_export = [file.quantities() for file in files], stated is not None
    if is_export and all(choice.is_held(f.contents, f.layout, roles.LINKS[0]) for f in files):
        return [roles.LATTICE]
    if not is_export:
        held = [[q for q in found if q.name not in roles.DERIVED] or found for found in held]
    for file, found in zip(files, held, strict=True):
        is_current = found == roles.quantities_named("current")
        if not found or (len(found) > 1 and not is_export and not is_current):
            raise _which_field(file.contents.name)
    if any(found != held[0] for found in held):
        raise InputError("the files hold different fields: choose one with --field")
    return held[0]


def _all_fields(
    judge: Judge, files: Sequence[Submission], fields: Sequence[roles.Quantity]
) -> Check:
    """Return the report on the first field that fails, or else on the least accurate."""
    results = []
    for quantity in fields:
        if not (result := judge.verdict_on_files(files, quantity)):
            return result
        results.append(result)
    worst = max(results, key=lambda result: result.max_error)
    note = f"Each of {', '.join(q.names[0] for q in fields)} passed; this has the largest error."
    return replace(worst, notes=worst.notes + (note,) * (len(fields) > 1))
