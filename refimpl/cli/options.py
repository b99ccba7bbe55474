"""The options that several commands share."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

from refimpl.files import require_writable
from refimpl.problem import Problem

Callback = Callable[..., Any]
Decorator = Callable[[Callback], Callback]


def stack(*decorators: Decorator) -> Decorator:
    """Return one decorator that adds these options in this order."""
    return lambda function: functools.reduce(lambda f, add: add(f), reversed(decorators), function)


def problem_options(function: Callback) -> Callback:
    """Add the options that describe a problem, and pass them on as one `problem` argument."""

    @stack(
        click.option(
            "--flux",
            type=int,
            metavar="Q",
            help="Flux quanta. [default: 1, or the number of zeros]",
        ),
        click.option("--aspect", default="1", metavar="T", show_default=True, help="l2/l1."),
        click.option(
            "--angle",
            default="90",
            metavar="DEGREES",
            show_default=True,
            help="Angle between the periods.",
        ),
        click.option(
            "--zero",
            multiple=True,
            metavar="U,V",
            help="A zero, in fractions of the periods; repeat for each. [default: all at 1/2,1/2]",
        ),
        click.option(
            "--coefficient",
            multiple=True,
            metavar="RE,IM",
            help="One of the paper's c_s, in place of zeros; repeat for each.",
        ),
        click.option(
            "--offset",
            multiple=True,
            metavar="X,Y",
            help="A zero at a fixed physical distance from the centre; repeat for each.",
        ),
    )
    @functools.wraps(function)
    def with_problem(*args: Any, **options: Any) -> Any:
        problem = Problem(
            options.pop("flux"),
            aspect=options.pop("aspect"),
            angle=options.pop("angle"),
            zeros=options.pop("zero") or None,
            coefficients=options.pop("coefficient") or None,
            offsets=options.pop("offset") or None,
        )
        return function(*args, problem=problem, **options)

    return with_problem


def digits_option(default: int = 16, meaning: str = "Absolute error at most 10^-D.") -> Decorator:
    """Add `--digits`."""
    return click.option(
        "--digits", type=int, default=default, metavar="D", show_default=True, help=meaning
    )


def format_option(meaning: str = "What goes to standard output.") -> Decorator:
    """Add `--format`, and pass it on as `style`."""
    forms = click.Choice(["text", "json", "csv"])
    return click.option(
        "--format", "style", type=forms, default="text", show_default=True, help=meaning
    )


def writable(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    """A click callback that refuses an unwritable path before the computation, not after it."""
    if path is not None:
        require_writable(path)
    return path


def picture(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    """Like `writable`, for a file whose name must also give a picture format."""
    if path is not None:
        from refimpl.drawing.canvas import picture_format

        picture_format(path)
    return writable(context, parameter, path)


#: Passes `epsilon` and `area`, for `Problem.epsilon`.
area_options = stack(
    click.option("--epsilon", metavar="E", help="1 − 4πq/area, between 0 and 1."),
    click.option("--area", metavar="A", help="The area, in place of --epsilon."),
)

#: Passes `style` and `output`.
output_options = stack(
    format_option(),
    click.option(
        "-o",
        "--output",
        metavar="FILE",
        callback=writable,
        help="Store the whole result: as JSON, or as CSV if FILE ends in .csv.",
    ),
)
