"""`bogomolny verify`."""

from __future__ import annotations

from dataclasses import asdict

import click

from refimpl.cli.destinations import output_options
from refimpl.cli.output import report
from refimpl.tables import verify


@click.command("verify", short_help="Check a stored table, by its checksum and by recomputing it.")
@click.argument("file")
@output_options
def command(file: str, style: str, output: str | None) -> None:
    """Check FILE's checksum, then compute it again and compare every value.

    FILE is a result stored with -o FILE.json, as by `series` or `solve`. The exit status is 1 if
    its contents have changed or are wrong, and 2 if it cannot be read as a table.

    \b
    Example:
      bogomolny verify table.json
    """
    verdict = verify(file, progress=True)
    data = asdict(verdict)
    text = f"{'Passed' if verdict else 'FAILED'}: {verdict.reason}."
    report(style, output, text=text, data=data, rows=[list(data), list(data.values())])
    if not verdict:
        raise SystemExit(1)
