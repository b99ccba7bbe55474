import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import click
import pytest

import refimpl.cli
from refimpl.cli.main import main


def test_a_closed_pipe_is_quiet_and_is_no_failed_comparison():
    command = [sys.executable, "-m", "refimpl", "series", "--order", "20", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        assert run.stdout.readline().startswith(b"quantity,")
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 141)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "line", ["--version", "golden show plane", "series --order 1 --format csv"]
)
def test_a_full_disk_is_one_line_and_is_no_failed_comparison(line):
    command = [sys.executable, "-m", "refimpl", *line.split()]
    with open("/dev/full", "w") as full:
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
        assert subprocess.run(command, stdout=full, stderr=full).returncode == 2
    (message,) = run.stderr.splitlines()
    assert run.returncode == 2 and "No space left" in message


def test_the_help_lists_every_command_once_under_its_task(cli):
    sections = [
        block.splitlines() for block in cli("--help").stdout.split("Options:")[1].split("\n\n")
    ]
    tasks = {title: re.findall(r"^  (\w+)", "\n".join(rows), re.M) for title, *rows in sections[1:]}
    assert "check" in tasks["Test your own code:"] and "solve" in tasks["Compute the fields:"]
    modules = Path(refimpl.cli.__file__).parent.glob("[!_]*.py")
    commands = [
        m.stem for m in modules if hasattr(import_module(f"refimpl.cli.{m.stem}"), "command")
    ]
    assert sorted(name for names in tasks.values() for name in names) == sorted(commands)


def test_every_summary_is_whole_and_every_help_has_an_example(cli):
    waiting = [((), main)]
    for words, command in waiting:
        text = cli(*words, "--help").stdout
        assert not words or re.search(r"Examples?:\n +bogomolny " + " ".join(words), text), words
        if isinstance(command, click.Group):
            assert not re.search(r"\w\.\.\.$", text, re.M), words
            names = command.list_commands(None)
            waiting += [((*words, name), command.get_command(None, name)) for name in names]
