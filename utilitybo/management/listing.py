"""The list of commands that `utilitybo --help` prints.

An app's commands are listed under the `TOPIC` in its `management/topic.py`, each with the first sentence of its `help`.
"""

import textwrap
from collections import defaultdict
from enum import Enum
from importlib import import_module
from importlib.util import find_spec

from django.core.management import get_commands, load_command_class

from utilitybo.management.refused import RefusedOutsideTests

_WIDTH = 100


class Topic(Enum):
    """The headings, in the order in which they are listed."""

    INSTALLATION = "Set up and look after the installation"
    RATES = "Keep the tariff and work out rates"
    IMPORTING = "Bring in accounts, reads and payments"
    BILLING = "Bill"
    COLLECTING = "Collect"
    BOOKS = "Keep the books"


def list_commands(program: str) -> str:
    summaries: dict[Topic, dict[str, str]] = defaultdict(dict)
    other_names = []
    for name, app_name in sorted(get_commands().items()):
        topic = _topic_of(app_name)
        if topic is None:
            other_names.append(name)
            continue
        command = load_command_class(app_name, name)
        if not isinstance(command, RefusedOutsideTests):
            summaries[topic][name] = _first_sentence(command.help)

    lines = [f"Usage: {program} COMMAND [OPTIONS]", f"`{program} COMMAND --help` lists a command's options."]
    for topic in Topic:
        lines += ["", topic.value]
        for name, summary in summaries[topic].items():
            lines.append(f"  {name:<16} {summary}")
    lines += ["", "Django's own commands, and other libraries'"]
    lines += textwrap.wrap(", ".join(other_names), _WIDTH, initial_indent="  ", subsequent_indent="  ")
    return "\n".join(lines)


def _topic_of(app_name: str) -> Topic | None:
    module_name = f"{app_name}.management.topic"
    if find_spec(module_name) is None:
        return None
    return Topic(import_module(module_name).TOPIC)


def _first_sentence(text: str) -> str:
    sentence, _, _ = text.partition(". ")
    return sentence.removesuffix(".")
