"""The options that several commands share."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

from refimpl.errors import InputError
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
        click.option("--aspect", metavar="T", help="l2/l1. [default: 1]"),
        click.option("--angle", metavar="DEGREES", help="Angle between the periods. [default: 90]"),
        click.option(
            "--modulus", metavar="TAU", help="e2/e1, such as 2+i, in place of --aspect and --angle."
        ),
        click.option(
            "--period",
            multiple=True,
            metavar="X,Y",
            help="Give it twice, for e1 and e2. They fix the shape, and the area too.",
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
            help="A zero at a fixed physical distance from the centre, or X+Yi; repeat for each.",
        ),
    )
    @functools.wraps(function)
    def with_problem(*args: Any, **options: Any) -> Any:
        problem = Problem(
            options.pop("flux"),
            aspect=options.pop("aspect"),
            angle=options.pop("angle"),
            modulus=options.pop("modulus"),
            periods=options.pop("period") or None,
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


def box_option(meaning: str) -> Decorator:
    """Add `--box`, a rectangle in the plane."""
    return click.option("--box", metavar="L|LX,LY|X0,X1,Y0,Y1", help=meaning)


def sides_of(text: str, option: str) -> tuple[int, ...]:
    """Read an option's N or N1,N2. One number stands for both."""
    try:
        sides = tuple(map(int, text.lower().replace("x", ",").split(",")))
    except ValueError:
        raise InputError(f"{option} {text[:40]!r} is not a size: give 64, or 64,128") from None
    return sides * 2 if len(sides) == 1 else sides


#: Passes `epsilon` and `area`, for `Problem.epsilon`.
area_options = stack(
    click.option("--epsilon", metavar="E", help="1 − 4πq/area, between 0 and 1."),
    click.option("--area", metavar="A", help="The area, in place of --epsilon."),
)
