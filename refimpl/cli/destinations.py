"""Where a command's results go: the output options, and the guard that every command runs under.

A parameter is an output if it has the callback `writable` or `picture`, as `-o` does. Any other
argument, or option that takes a FILE, is an input. No output may lead to an input or to another
output.
"""

from __future__ import annotations

import copy
import itertools
import os
import re
from collections.abc import Callable, Iterator
from typing import Any

import click

from refimpl.cli.options import Callback, Decorator
from refimpl.errors import InputError
from refimpl.files import Source, protecting, require_not_input, require_writable, same_file

_OUTPUTS = f"{__name__}.outputs"
_FILE_METAVAR = re.compile("FILE|PATH")
_STANDARD_INPUT = 0


class NameOrFile(click.types.StringParamType):
    """The type of an argument that is a file unless it is one of the built-in `names()`."""

    def __init__(self, names: Callable[[], list[str]]) -> None:
        self.names = names


def writable(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    """A click callback that refuses an unwritable path before the computation, not after it."""
    if path is not None:
        require_writable(path)
        context.meta.setdefault(_OUTPUTS, {})[parameter.name] = path
    return path


def picture(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    """Like `writable`, for a file whose name must also give a picture format."""
    if path is not None:
        from refimpl.drawing.canvas import picture_format

        picture_format(path)
    return writable(context, parameter, path)


def format_option(meaning: str = "What goes to standard output.") -> Decorator:
    """Add `--format`, and pass it on as `style`."""
    forms = click.Choice(["text", "json", "csv"])
    return click.option(
        "--format", "style", type=forms, default="text", show_default=True, help=meaning
    )


def output_options(function: Callback) -> Callback:
    """Add `--format` and `-o`, and pass them on as `style` and `output`."""
    meaning = "Store the whole result: as JSON, or as CSV if FILE ends in .csv."
    store = click.option("-o", "--output", metavar="FILE", callback=writable, help=meaning)
    return format_option()(store(function))


def plot_option(meaning: str) -> Decorator:
    """Add `--plot`, the file of a picture."""
    return click.option("--plot", metavar="FILE", callback=picture, help=meaning)


def guarded(command: click.Command) -> click.Command:
    """Return a copy of a command, or of a group, that cannot overwrite its own inputs."""
    twin = copy.copy(command)
    if isinstance(twin, click.Group):
        twin.commands = {name: guarded(member) for name, member in twin.commands.items()}
    elif (work := command.callback) is not None:

        def run(**options: Any) -> Any:
            context = click.get_current_context()
            outputs = _outputs(context)
            others = [p for p in command.params if p.name not in (*outputs, "output")]
            with protecting(_inputs(context, others)):
                _require_separate(list(outputs.values()))
            # Names that the command makes up, as in a folder, are checked as they are written.
            with protecting(_inputs(context, [p for p in others if isinstance(p, click.Argument)])):
                return work(**options)

        twin.callback = run
    return twin


def _outputs(context: click.Context) -> dict[str, str]:
    """Return the files to be written, by parameter, having checked each."""
    for parameter in context.command.params:
        is_file = "FILE" in (parameter.metavar or "FILE")
        if parameter.name in ("output", "plot") and parameter.callback is None and is_file:
            for path in _words(context, parameter):
                writable(context, parameter, path)
    return dict(context.meta.get(_OUTPUTS, {}))


def _inputs(context: click.Context, parameters: list[click.Parameter]) -> Iterator[Source]:
    for parameter in parameters:
        if isinstance(parameter.type, click.Choice):
            continue
        if isinstance(parameter, click.Argument) or _FILE_METAVAR.search(
            parameter.metavar or "FILE"
        ):
            built_in = parameter.type.names() if isinstance(parameter.type, NameOrFile) else ()
            for word in _words(context, parameter):
                if word not in built_in:
                    yield _STANDARD_INPUT if word == "-" else word


def _words(context: click.Context, parameter: click.Parameter) -> list[str]:
    value = context.params.get(parameter.name or "")
    values = value if isinstance(value, tuple | list) else [value]
    return [os.fspath(each) for each in values if isinstance(each, str | os.PathLike)]


def _require_separate(outputs: list[str]) -> None:
    for path in outputs:
        require_not_input(path)
    for first, second in itertools.combinations(outputs, 2):
        if os.path.realpath(first) == os.path.realpath(second) or same_file(first, second):
            raise InputError(
                f"{second} is named twice, and would be overwritten: choose another name"
            )
