"""The command group, and the one place where errors become messages and exit statuses."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from refimpl._version import __version__
from refimpl.allocation import fit_threads
from refimpl.cli import console
from refimpl.cli.destinations import guarded
from refimpl.errors import BogomolnyError
from refimpl.files import write_error

# Each is the `command` of the module of that name, imported only when it is called.
TASKS = {
    "Compute the fields": ("solve", "series", "plane", "exact", "convergence"),
    "Follow motion and vibration": ("metric", "geodesic", "scatter", "vibrations"),
    "Test your own code": ("check", "golden", "element", "cancellation"),
    "Make, confirm and draw tables": ("sweep", "verify", "crosscheck", "plot"),
}
COMMANDS = tuple(name for names in TASKS.values() for name in names)


class Refusal(click.ClickException):
    """Bad input, or a request past a limit."""

    exit_code = 2


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name) if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for task, names in TASKS.items():
            rows = [
                (name.ljust(width), _command(name).get_short_help_str(formatter.width - width - 6))
                for name in names
            ]
            with formatter.section(task):
                formatter.write_dl(rows)

    def main(self, *args: Any, **kwargs: Any) -> Any:
        console.prepare()
        fit_threads()
        try:
            return super().main(*args, **kwargs)
        except OSError:  # standard error failed too, so the status alone can tell
            console.abandon(sys.stderr)
            sys.exit(Refusal.exit_code)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _explaining_failures():  # the help is printed here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _explaining_failures(), warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return super().invoke(ctx)


def _command(name: str) -> click.Command:
    return guarded(import_module(f"refimpl.cli.{name}").command)


@contextmanager
def _explaining_failures() -> Iterator[None]:
    """Turn a failure into one line and a status. That is never 1, which is a failed comparison."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except BogomolnyError as error:
        raise Refusal(str(error)) from None
    except MemoryError:
        raise Refusal("the machine ran out of memory: ask for less") from None
    except BrokenPipeError:  # the reader left early, as `head` does
        console.abandon(sys.stdout)
        raise click.exceptions.Exit(141) from None
    except OSError as error:
        console.abandon(sys.stdout)
        cause = error if error.filename else write_error("the output", error)
        raise Refusal(str(cause)) from None
    except KeyboardInterrupt:
        click.echo("Interrupted.", err=True)
        raise click.exceptions.Exit(130) from None


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    click.echo(f"Warning: {message}", err=True)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="bogomolny")
def main() -> None:
    """Abelian Higgs vortices on a torus, to any number of digits.

    Numbers are exact as typed: 0.35, 1/3, 1e-6 and sqrt(3) all work. The exit status is 0 for
    success, 1 when a comparison fails, and 2 for bad input or a request past a limit.
    """
