"""Showing a result as text, JSON or CSV, and storing a report or a picture."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import click

from refimpl.cli.console import spelled
from refimpl.display import aligned
from refimpl.problem.decimal_forms import decimal_text, error_text
from refimpl.problem.value import Value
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


def save_picture(ax: Any, path: str) -> None:
    """Write the figure of some Matplotlib axes, and let go of it."""
    from matplotlib import pyplot

    from refimpl.drawing.canvas import save_figure

    save_figure(ax.figure, path)
    pyplot.close(ax.figure)


def value_cells(value: Value) -> tuple[str, str, str, str]:
    """Return the cells re, im, error and bound of a CSV row."""
    im = "" if value.im is None else decimal_text(value.im)
    return decimal_text(value.re), im, error_text(value.radius), value.bound


def columns(rows: Sequence[Sequence[object]]) -> str:
    """Lay rows out as left-aligned columns, which stay aligned where symbols are spelled out."""
    encoding = sys.stdout.encoding or "utf-8"
    return "\n".join(aligned([[spelled(str(cell), encoding) for cell in row] for row in rows]))
