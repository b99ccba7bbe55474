"""`bogomolny element`: one matrix element, proved."""

from __future__ import annotations

from typing import Any

import click

from refimpl.cli.destinations import output_options
from refimpl.cli.options import digits_option, problem_options
from refimpl.cli.output import report
from refimpl.elements import element
from refimpl.elements.displacement import wave_vector
from refimpl.problem import Problem


class IndexedCommand(click.Command):
    """A command whose arguments are indices, so that -1 is a bad index and not a bad option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, list(args))
        except click.NoSuchOption as error:
            if error.option_name[1:2] not in set("0123456789."):
                raise
            raise click.UsageError(
                "an index cannot be negative: the levels M and N count from 0", ctx
            ) from None


class _Index(click.ParamType):  # type: ignore[type-arg]
    name = "index"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            return int(value)
        except ValueError:
            self.fail(f"an index is a whole number from 0 up, not {value[:40]!r}", param, ctx)


INDEX = _Index()


@click.command("element", cls=IndexedCommand, short_help="One matrix element, with proved digits.")
@click.argument("m", type=INDEX)
@click.argument("n", type=INDEX)
@click.option("--alpha", metavar="RE,IM", help="The α of D(α); RE alone for a real one.")
@click.option("--k", metavar="K1,K2", help="The wave vector of U(k), in place of --alpha.")
@click.option("--s", type=INDEX, default=0, metavar="S", help="s of |n,s⟩. [default: 0]")
@click.option(
    "--s-prime",
    type=INDEX,
    metavar="S",
    help="s' of ⟨m,s'|. [default: s + k1 mod Q, the only one that U(k) reaches]",
)
@problem_options
@digits_option(meaning="Significant digits: the error is at most 10^-D of the modulus.")
@output_options
def command(
    m: int,
    n: int,
    alpha: str | None,
    k: str | None,
    s: int,
    s_prime: int | None,
    problem: Problem,
    digits: int,
    style: str,
    output: str | None,
) -> None:
    """One matrix element between Landau levels, with a proved error.

    It is ⟨M|D(α)|N⟩ with --alpha, and ⟨M,s'|U(k)|N,s⟩ with --k. Of the problem, U(k) depends only
    on the flux, the aspect and the angle.

    \b
    Examples:
      bogomolny element 50 50 --alpha 5,0 --digits 40
      bogomolny element 150 150 --k 5,5 --flux 2 --angle 60
    """
    torus = None if k is None and problem == Problem() else problem
    value = element(m, n, alpha, digits, problem=torus, k=k, s=s, s_prime=s_prime)
    asked: dict[str, Any] = {"m": m, "n": n}
    operator: dict[str, Any]
    if k is None:
        label, operator = f"⟨{m}|D({alpha})|{n}⟩", {"alpha": alpha}
    else:
        k1, k2 = wave_vector(k)
        reached = (s + k1) % problem.flux if s_prime is None else s_prime
        label = f"⟨{m},{reached}|U({k1},{k2})|{n},{s}⟩"
        operator = {"k": [k1, k2], "s": s, "s_prime": reached, "problem": problem.to_dict()}
    row = asked | value.to_dict() | {"bound": value.bound}
    data = asked | operator | {"digits": digits} | row
    report(style, output, text=f"{label} = {value}", data=data, rows=[[*row], [*row.values()]])
