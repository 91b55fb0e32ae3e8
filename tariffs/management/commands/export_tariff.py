"""`utilitybo export_tariff`: a stored tariff as a file."""

from typing import Any

from django.core.management.base import CommandParser

from tariffs.files.writing import export_tariff
from tariffs.queries import find_utility
from utilitybo.management import base


class Command(base.Command):
    help = "Print a utility's approved tariff as a tariff file."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("utility")

    def handle(self, **options: Any) -> None:
        self.stdout.write(export_tariff(find_utility(options["utility"])), ending="")
