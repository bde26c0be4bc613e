import re

import pytest
from typer.main import get_command

import afe
from afe.cli import app


def commands(group, path=()):
    for name, command in group.commands.items():
        yield (*path, name), command
        if hasattr(command, "commands"):
            yield from commands(command, (*path, name))


COMMANDS = {" ".join(path): command for path, command in commands(get_command(app))}


def test_the_commands_are_all_there():
    names = "report check netlist size design tolerance bench diagnose simulate boards parts"
    assert {name for name in COMMANDS if " " not in name} == set(names.split())


@pytest.mark.parametrize("name", COMMANDS)
def test_every_commands_help_has_an_example(name):
    assert re.search(rf"Examples?:\s+afe {name}\b", COMMANDS[name].help)


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["report", "--help"]])
def test_help_loads_no_numerical_library(cli, arguments):
    done = cli(*arguments, PYTHONPROFILEIMPORTTIME="1")
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "sympy", "matplotlib"}


def test_an_ascii_locale_is_no_obstacle(cli):
    done = cli("parts", "AD620", LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    assert (done.returncode, "±5 V" in done.stdout) == (0, True)


@pytest.mark.parametrize("name", afe.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(afe, name).__doc__
