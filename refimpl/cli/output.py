"""Showing a result as text, JSON or CSV, and storing a report."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import click

from refimpl.cli.console import spelled
from refimpl.display import aligned
from refimpl.storage.delimited import Rows, is_csv, save_rows, write_rows
from refimpl.storage.envelope import json_pieces, write_report


def show(style: str, *, text: str, data: Mapping[str, Any], rows: Rows) -> None:
    """Print one form of a result. `rows`, and lists in `data`, may be lazy iterators."""
    if style == "json":
        sys.stdout.writelines(json_pieces(dict(data)))
        sys.stdout.write("\n")
    elif style == "csv":
        write_rows(sys.stdout, rows)
    else:
        click.echo(text)
    sys.stdout.flush()


def report(
    style: str, output: str | None, *, text: str, data: Mapping[str, Any], rows: Rows
) -> None:
    """Store a result that has no table format of its own, if asked, and print it."""
    rows = list(rows)
    if output is not None and is_csv(output):
        save_rows(output, rows)
    elif output is not None:
        command = click.get_current_context().command_path.partition(" ")[2]
        write_report(output, {"command": command, **data})
    show(style, text=text, data=data, rows=rows)


def columns(rows: Sequence[Sequence[object]]) -> str:
    """Lay rows out as left-aligned columns, which stay aligned where symbols are spelled out."""
    encoding = sys.stdout.encoding or "utf-8"
    return "\n".join(aligned([[spelled(str(cell), encoding) for cell in row] for row in rows]))
