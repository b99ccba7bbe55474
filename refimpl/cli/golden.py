"""`bogomolny golden`."""

from __future__ import annotations

import fnmatch
import os
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import click

from refimpl import golden
from refimpl.cli.destinations import NameOrFile, format_option, output_options
from refimpl.cli.output import columns, report, show
from refimpl.errors import InputError
from refimpl.files import warn_if_misnamed
from refimpl.golden.library import file_in, recipe_of
from refimpl.limits import whole_number

_TABLE = NameOrFile(golden.names)
_names = click.argument("names", nargs=-1, type=_TABLE, metavar="[NAME]...")


@click.group("golden", short_help="The installed reference tables, in plain text.")
def command() -> None:
    """Correctly rounded series, fields, plane constants and matrix elements.

    Each table says what it covers, its bound, and which second method confirmed it how far. Where
    several NAMEs may be given, 'field-*' is a pattern, and none at all means every table.

    \b
    Examples:
      bogomolny golden list
      bogomolny golden show series-square
      bogomolny golden export field-pair-0.9 -o pair.txt
    """


def _chosen(patterns: Sequence[str]) -> list[str]:
    """Expand patterns. A word that matches no table stays, as it may be a file."""
    matches = (fnmatch.filter(golden.names(), word) or [word] for word in patterns or ["*"])
    return list(dict.fromkeys(name for found in matches for name in found))


def _save(table: golden.GoldenTable, path: str) -> None:
    table.save(path)
    if not path.lower().endswith((".csv", ".json")):
        warn_if_misnamed(path, "text", ".txt", "The suffixes that work are .txt, .csv and .json")


@command.command("list", short_help="Name the tables, and say what each covers.")
@_names
@output_options
def list_tables(names: Sequence[str], style: str, output: str | None) -> None:
    """Name the tables, and say what each covers.

    \b
    Example:
      bogomolny golden list
    """
    tables = [golden.load(name) for name in _chosen(names)]
    rows = [("name", "digits", "rows", "covers")]
    rows += [(t.name, str(t.digits), t.header["rows"], t.header["covers"]) for t in tables]
    data = {"tables": [dict(table.header) for table in tables]}
    report(style, output, text=columns(rows), data=data, rows=rows)


@command.command("show", short_help="Print a table's header and its first rows.")
@click.argument("name", type=_TABLE)
@click.option("--rows", type=int, default=5, show_default=True, help="Rows of the text output.")
@output_options
def show_table(name: str, rows: int, style: str, output: str | None) -> None:
    """Print the header of the table NAME, and its first rows. JSON and CSV hold every row.

    \b
    Example:
      bogomolny golden show series-square --rows 5
    """
    table, rows = golden.load(name), whole_number("--rows", rows, 0, 10**9)
    lines, hidden = table.text.splitlines(), max(int(table.header["rows"]) - rows, 0)
    if hidden:
        lines[-hidden:] = [f"… and {hidden} more rows: `bogomolny golden export {name}` has all."]
    if output is not None:
        _save(table, output)
    data = table.to_dict()
    show(style, text="\n".join(lines), data=data, rows=[data["columns"], *data["rows"]])


@command.command("export", short_help="Copy tables out of the package.")
@_names
@click.option("-o", "--output", metavar="PATH", help="A file for one table, or else a folder.")
@format_option("The form on standard output or in a folder. A file's own suffix decides its form.")
def export(names: Sequence[str], output: str | None, style: str) -> None:
    """Write one table to standard output or a file, or any number into a folder.

    \b
    Examples:
      bogomolny golden export plane
      bogomolny golden export field-square-0.5 -o square.csv
      bogomolny golden export 'series-*' -o tables
    """
    tables = [golden.load(name) for name in _chosen(names)]
    if output is None:
        if len(tables) > 1:
            raise InputError(f"that is {len(tables)} tables: name one, or give a folder with -o")
        data = tables[0].to_dict()
        show(style, text=tables[0].text[:-1], data=data, rows=[data["columns"], *data["rows"]])
    elif len(tables) == 1 and not os.path.isdir(output) and not output.endswith(("/", os.sep)):
        if style != "text" and not output.lower().endswith(f".{style}"):
            raise InputError(f"a file's suffix decides its form: give one that ends in .{style}")
        _save(tables[0], output)
        click.echo(f"Wrote {output}.")
    else:
        suffix = ".txt" if style == "text" else f".{style}"
        paths = [file_in(output, recipe_of(table.name).name, suffix) for table in tables]
        for table, path in zip(tables, paths, strict=True):
            table.save(path)
        click.echo(f"Wrote {len(tables)} table{'s' * (len(tables) > 1)} to {output}.")


@command.command("verify", short_help="Check tables, by their checksums and by recomputing them.")
@_names
@click.option("--full", is_flag=True, help="Recompute every digit, not a sample. It takes minutes.")
@output_options
def verify(names: Sequence[str], full: bool, style: str, output: str | None) -> None:
    """Check each table's checksum, and recompute a sample of it.

    A NAME may also be an exported text file. The exit status is 1 if any table fails.

    \b
    Example:
      bogomolny golden verify plane
    """
    chosen, results = _chosen(names), []
    for name in chosen:
        verdict = golden.verify(name, full=full, progress=True)
        results.append({"name": name, **asdict(verdict)})
        if style == "text":
            click.echo(f"{name}: {'passed' if verdict else 'FAILED'}: {verdict.reason}.")
    _conclude(results, "passed", style, output)


@command.command("regenerate", short_help="Compute tables from nothing, and confirm them again.")
@_names
@click.option("-o", "--output", metavar="FOLDER", help="Write them there. [default: nowhere]")
@format_option()
def regenerate(names: Sequence[str], output: str | None, style: str) -> None:
    """Compute each table, run its second methods, and compare its digits with the installed ones.

    The exit status is 1 if any digit differs. All the tables take about a quarter of an hour.

    \b
    Example:
      bogomolny golden regenerate elements field-square-0.5 -o fresh
    """
    chosen, results = [recipe_of(name).name for name in _chosen(names)], []
    if output is not None:
        for name in chosen:
            file_in(output, name)  # refuses now what could not be written later
    for name in chosen:
        try:
            installed = golden.load(name)  # first, as the folder may be the package's own
        except InputError:
            installed = None
        table = golden.regenerate(name, output, progress=True)
        passed, reason = _likeness(table, installed)
        results.append({"name": name, "passed": passed, "reason": reason})
        if style == "text":
            click.echo(f"{name}: {reason}.")
    _conclude(results, "gave the installed digits", style, None)


def _likeness(table: golden.GoldenTable, installed: golden.GoldenTable | None) -> tuple[bool, str]:
    if installed is None:
        return False, "made and confirmed, but there is no intact installed table to compare with"
    if table.rows != installed.rows:
        return False, "its digits DIFFER from the installed table's"
    if table != installed:
        return True, "the same digits as the installed table, under a different header"
    return True, "identical to the installed table"


def _conclude(results: list[dict[str, Any]], what: str, style: str, output: str | None) -> None:
    good = sum(bool(result["passed"]) for result in results)
    data = {"passed": good == len(results), "tables": results}
    rows = [list(results[0]), *(list(result.values()) for result in results)]
    report(style, output, text=f"{good} of {len(results)} {what}.", data=data, rows=rows)
    if good < len(results):
        raise SystemExit(1)
