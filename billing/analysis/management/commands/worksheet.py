"""`utilitybo worksheet`: one of a tariff's calculations."""

from typing import Any

from django.core.management.base import CommandParser

from billing.analysis.worksheets import as_json, run_worksheet
from tariffs.queries import find_utility
from tariffs.worksheets import WORKSHEETS
from utilitybo.headings import Figures
from utilitybo.management import base


class Command(base.Command):
    help = "Run one of a tariff's calculations, and show its steps."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", choices=list(WORKSHEETS))
        parser.add_argument("--utility", required=True)
        base.add_settings(parser, "--set", "NAME=VALUE", "an input; leave them out to be told which it needs")
        parser.add_argument("--json", action="store_true")

    def handle(self, **options: Any) -> None:
        working = run_worksheet(find_utility(options["utility"]), options["name"], dict(options["set"]))
        for warning in working.warnings:
            self.note(f"Warning: {warning}")
        if options["json"]:
            self.print_json(as_json(working))
        else:
            self.print_table(["Step", "How", Figures("Figure")], working.steps)
