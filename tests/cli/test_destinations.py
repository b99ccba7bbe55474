"""No command overwrites its input, and each checks its outputs before the work."""

import os
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import refimpl
from refimpl import InputError
from refimpl.cli.destinations import guarded, output_options
from refimpl.cli.main import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.svg").write_text("mine")


def leaves(command=main, words=()):
    if not isinstance(command, click.Group):
        yield words, command
        return
    context = click.Context(command)
    for name in command.list_commands(context):
        yield from leaves(command.get_command(context, name), (*words, name))


@pytest.mark.parametrize("alias", ["a.svg", "./a.svg", "soft.svg", "hard.svg"])
@pytest.mark.parametrize(
    "line",
    [
        "cancellation audit a.svg -o",
        "golden list plane a.svg -o",
        "golden show a.svg -o",
        "golden export a.svg -o",
        "golden verify a.svg -o",
        "verify a.svg -o",
        "plot table a.svg -o",
        "plot errors a.svg --epsilon 0.5 -o",
        "check b.csv a.svg --epsilon 0.5 -o",
        "check a.svg --epsilon 0.5 --error-map",
    ],
)
def test_no_command_overwrites_its_input(cli, line, alias):
    refimpl.golden.load("plane").save("table.txt")
    os.replace("table.txt", "a.svg")
    os.symlink("a.svg", "soft.svg"), os.link("a.svg", "hard.svg")
    before = Path("a.svg").read_bytes()
    run = cli(*line.split(), alias)
    assert run.exit_code == 2 and "is also an input" in run.stderr
    assert Path(alias).read_bytes() == before


def test_nor_its_standard_input():
    command = [sys.executable, "-m", "refimpl", "check", "-", "--epsilon", "0.5", "-o", "a.svg"]
    with open("a.svg") as stream:
        run = subprocess.run(command, stdin=stream, capture_output=True, text=True)
    assert run.returncode == 2 and "as standard input" in run.stderr


def test_nor_a_file_in_the_folder_that_it_fills(cli):
    assert cli("golden", "export", "plane", "-o", "./").exit_code == 0
    run = cli("golden", "export", "elements", "plane.txt", "-o", "./")
    assert run.exit_code == 2 and "is also an input" in run.stderr
    assert not os.path.exists("elements.txt")


def test_two_outputs_cannot_share_a_name(cli):
    run = cli("cancellation", "map", "--xi", 1, "--plot", "new.png", "-o", "./new.png")
    assert run.exit_code == 2 and "named twice" in run.stderr


def test_a_word_that_names_no_input_may_name_the_output(cli):
    for _ in range(2):
        assert cli("golden", "export", "plane", "-o", "plane").exit_code == 0
        assert cli("element", 1, 1, "--alpha", "1,0", "-o", "1,0").exit_code == 0


def test_a_new_command_is_covered_without_asking():
    @click.command()
    @click.option("--start", metavar="FILE", multiple=True)
    @click.option("--plot", metavar="FILE")
    @output_options
    def new(**options):
        click.echo("worked")

    def run(line):
        return CliRunner().invoke(guarded(new), line, catch_exceptions=False)

    assert run("--start b --plot a.svg -o c").stdout == "worked\n"
    for line in ("--start b --start a.svg -o a.svg", "--start a.svg --plot a.svg", "--plot new/"):
        with pytest.raises(InputError, match=r"also an input|is a folder"):
            run(line)


def test_every_output_is_checked_before_the_work(cli):
    commands = [
        words
        for words, command in leaves()
        if any(p.name == "output" and p.metavar == "FILE" for p in command.params)
    ]
    assert len(commands) > 20
    for words in commands:
        run = cli(*words, "-o", "x" * 300 + ".png")
        assert run.exit_code == 2 and "too long" in run.stderr, words
    assert "is a folder" in cli("series", "--order", 2000, "-o", "new/").stderr


def test_a_misleading_suffix_is_warned_of(cli):
    run = cli("series", "--order", 1, "-o", "x.npy")
    assert run.exit_code == 0 and "Warning: x.npy holds JSON" in run.stderr
    assert ".txt, .csv and .json" in cli("golden", "export", "plane", "-o", "x.h5").stderr


def test_a_files_name_starts_no_formula(cli):
    cli("series", "--order", 1, "-o", "=1+1.json")
    Path("=1+1.json").write_text(Path("=1+1.json").read_text().replace('"order": 1', '"order": 2'))
    run = cli("verify", "=1+1.json", "--format", "csv", "-o", "report.csv")
    assert run.exit_code == 1 and "'=1+1.json is damaged" in run.stdout
    assert Path("report.csv").read_text() == run.stdout
