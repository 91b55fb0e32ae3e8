"""The list of commands that `utilitybo --help` prints."""

import re

import pytest
from django.core.management import get_commands

from utilitybo.cli import CommandLine

REFUSED = {"flush", "sqlflush", "loaddata"}


def help_text(capsys, *arguments):
    CommandLine(["utilitybo", *arguments]).execute()
    return capsys.readouterr().out


@pytest.mark.parametrize("arguments", [[], ["help"], ["--help"]])
def test_each_of_our_commands_has_a_line_and_djangos_are_apart(capsys, arguments):
    ours, _, others = help_text(capsys, *arguments).partition("Django's own commands")
    packages = ("utilitybo", "tariffs", "accounts", "billing")
    our_commands = {name for name, app in get_commands().items() if app.startswith(packages)}

    assert set(re.findall(r"^  (\w+) +\w", ours, re.MULTILINE)) == our_commands - REFUSED
    assert re.search(r"\nBill\n(  .*\n)*  run_billing +Issue every bill", ours)
    assert "makemigrations" in others


def test_scripts_still_get_the_bare_names(capsys):
    assert "run_billing" in help_text(capsys, "help", "--commands").splitlines()
