"""`bogomolny sweep`."""

from __future__ import annotations

import click

from refimpl.cli.destinations import format_option
from refimpl.cli.output import columns, show
from refimpl.sweeps import Sweep, summary, sweep

_MOST_SHOWN = 20


@click.command("sweep", short_help="Compute the tables that a job file lists, in parallel.")
@click.argument("job")
@click.option(
    "-o", "--output", metavar="FOLDER", help="Where the tables go. [default: JOB-tables, by JOB]"
)
@click.option("--workers", type=int, metavar="N", help="Local processes. [default: one a core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at tcp://HOST:PORT.")
@click.option(
    "--wait",
    type=float,
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="How long the cluster may be without a worker.",
)
@click.option("--recheck", is_flag=True, help="Skip a finished table only if `verify` passes it.")
@click.option("--dry-run", is_flag=True, help="List the cases, and write nothing.")
@format_option("What goes to standard output. csv prints the summary.")
def command(
    job: str,
    output: str | None,
    workers: int | None,
    scheduler: str | None,
    wait: float,
    recheck: bool,
    dry_run: bool,
    style: str,
) -> None:
    """Store a table for each case of the TOML file JOB, and one summary.csv.

    A case with an order is a series, and one with an epsilon or an area is a solution. Any number
    may be a list or a range. Keys above the first [[case]] are defaults:

    \b
    digits = 30
    [[case]]
    name = "rectangle"
    aspect = {from = 1, to = 2, step = 0.25}
    order = 20
    [[case]]
    name = "pair"
    separation = [0.1, "1/3"]
    epsilon = {from = 0.1, to = 0.9, count = 5}

    The other keys are flux, angle, zeros, coefficients, offsets, distance, area, modes, method and
    at; and kind, plane and count, for a metric or vibrations. A rerun computes only what is
    missing, and sets aside what it would replace. A case that fails stops no other, and makes the
    exit status 1.

    \b
    Examples:
      bogomolny sweep job.toml -o tables
      bogomolny sweep job.toml -o tables --scheduler tcp://127.0.0.1:8786
    """
    result = sweep(
        job,
        output,
        workers=workers,
        scheduler=scheduler,
        wait=wait,
        recheck=recheck,
        dry_run=dry_run,
        progress=True,
    )
    cases = [{**case.row, "status": case.status} for case in result.cases]
    data = {"passed": bool(result), "folder": str(result.folder), "cases": cases}
    data["set_aside"] = list(map(str, result.set_aside))
    rows = summary.rows([case.row for case in result.cases])
    show(style, text=_text(result, dry_run), data=data, rows=rows)
    if not result:
        raise SystemExit(1)


def _text(result: Sweep, dry_run: bool) -> str:
    lines = [f"FAILED {case.name}: {case.message}" for case in result.failed[:_MOST_SHOWN]]
    if len(result.failed) > _MOST_SHOWN:
        lines.append(f"… and {len(result.failed) - _MOST_SHOWN} more.")
    if count := len(result.set_aside):
        kept = ", ".join(path.name for path in result.set_aside[:_MOST_SHOWN])
        lines.append(f"Earlier files were set aside as {kept}{', …' * (count > _MOST_SHOWN)}.")
    if not dry_run:
        return "\n".join([*lines, f"{result}.", f"The tables are listed in {result.summary}."])
    listing = [(c.name, c.status, c.row["kind"], c.row.get("problem", "")) for c in result.cases]
    table = columns([("name", "status", "kind", "problem"), *listing])
    return "\n".join([table, "", *lines, f"{result}. Nothing was written to {result.folder}."])
