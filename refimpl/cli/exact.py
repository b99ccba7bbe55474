"""`bogomolny exact`: the first order in closed form."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from refimpl.cli.destinations import output_options
from refimpl.cli.options import Callback, digits_option, problem_options
from refimpl.cli.output import columns, report
from refimpl.errors import InputError
from refimpl.limits import MAX_DIGITS, whole_number
from refimpl.problem import Mode, Problem, Value, as_pair

if TYPE_CHECKING:
    from refimpl.exact import LatticeSum


@dataclass(frozen=True)
class _Entry:
    """One closed form: its JSON key, its text in SymPy's syntax, its LaTeX, and any value."""

    key: str
    text: str
    latex: str = ""
    value: Value | None = None


def _aspect_may_be_a_symbol(function: Callback) -> Callback:
    """Turn `--aspect tau` into the argument `symbolic`, before the problem is built."""

    @functools.wraps(function)
    def with_symbol(*, aspect: str | None, **options: Any) -> Any:
        symbolic = (aspect or "").strip().lower() in ("tau", "τ")
        return function(aspect="1" if symbolic else aspect, symbolic=symbolic, **options)

    return with_symbol


def _read_mode(text: str) -> Mode:
    try:
        first, second = (part.fraction for part in as_pair(text, "the mode"))
    except InputError:
        first = second = None
    if first is None or second is None or first % 1 or second % 1:
        raise InputError(f"the mode must be two whole numbers, such as 1,0; got {text[:40]!r}")
    return int(first), int(second)


def _sum_entry(key: str, total: LatticeSum, digits: int | None) -> _Entry:
    value = None if digits is None else total.value(digits, progress=True)
    return _Entry(key, str(total.expression), total.latex(), value)


@click.command("exact", short_help="The first order in closed form.")
@_aspect_may_be_a_symbol
@problem_options
@click.option("--mode", default="1,0", metavar="N1,N2", show_default=True, help="The Fourier mode.")
@click.option("--a2", is_flag=True, help="Add A_2, as a lattice sum.")
@click.option(
    "--level",
    type=int,
    metavar="N",
    help="Add the Higgs field's c^(1)(N, s), as lattice sums, and ⟨N, N1|U(mode)|0, 0⟩.",
)
@click.option("--latex", is_flag=True, help="Print LaTeX. In JSON, add it under the key latex.")
@digits_option(30, "Evaluate the closed forms to an absolute error of at most 10^-D.")
@output_options
def command(
    problem: Problem,
    symbolic: bool,
    mode: str,
    a2: bool,
    level: int | None,
    latex: bool,
    digits: int,
    style: str,
    output: str | None,
) -> None:
    """Give ξ, a mode of |χ|² and of h^(1), and A_1 in closed form.

    Closed forms exist for flux 1, for exact c_s, and for distinct zeros that form a lattice.
    `--aspect tau` leaves the aspect as a symbol. In h1 = R exp(-pi r/2)/pi, R and r are often
    rational; h1 itself is not.

    \b
    Examples:
      bogomolny exact --mode 1,1 --angle 60
      bogomolny exact --mode 2,1 --aspect tau --latex
      bogomolny exact --coefficient 1,0 --coefficient 1/2,1/3 --a2
    """
    import sympy

    from refimpl import exact

    n1, n2 = _read_mode(mode)
    digits = whole_number("digits", digits, 1, MAX_DIGITS)
    wanted = None if symbolic else digits
    forms = exact.first_order(problem, n1, n2, symbolic_aspect=symbolic)
    entries = [_Entry(key, str(getattr(forms, key))) for key in ("xi", "density", "A1", "R", "r")]
    value = None if symbolic else forms.value(digits)
    entries.insert(2, _Entry("h1", str(forms.h1), forms.latex(), value))
    if a2:
        total = exact.second_order_norm(problem, symbolic_aspect=symbolic)
        entries.append(_sum_entry("A2", total, wanted))
    if level is not None:
        for s in range(problem.flux):
            total = exact.higgs_correction(problem, level, s, symbolic_aspect=symbolic)
            entries.append(_sum_entry(f"c1_{s}", total, wanted))
        element = exact.element(problem, level, 0, n1, n2, symbolic_aspect=symbolic)
        bracket = rf"\langle {level}, {n1 % problem.flux}|U({n1}, {n2})|0, 0\rangle"
        entries.append(_Entry("U", str(element), f"{bracket} = {sympy.latex(element)}"))

    stated = problem.to_dict() | ({"aspect": "tau"} if symbolic else {})
    data = {"problem": stated, "n1": n1, "n2": n2, "rational": forms.rationals is not None}
    _show(entries, data, latex, style, output)


def _show(
    entries: list[_Entry], data: dict[str, Any], latex: bool, style: str, output: str | None
) -> None:
    values = {entry.key: entry.value for entry in entries if entry.value is not None}
    data = data | {entry.key: entry.text for entry in entries}
    if values:
        data |= {"bound": "proved", "values": {key: v.to_dict() for key, v in values.items()}}
    lines, rows = [], [["name", "expression", "re", "im", "error"]]
    for entry in entries:
        lines.append([entry.key, f"= {entry.text}"])
        parts = entry.value.to_dict() if entry.value else {}
        real = parts.get("re", parts.get("value", ""))
        rows.append([entry.key, entry.text, real, parts.get("im", ""), parts.get("error", "")])
        if entry.value:
            lines.append(["", f"≈ {entry.value}"])
    text = columns(lines)
    if latex:
        text = data["latex"] = "\n\n".join(f"\\[\n{e.latex}\n\\]" for e in entries if e.latex)
    report(style, output, text=text, data=data, rows=rows)
