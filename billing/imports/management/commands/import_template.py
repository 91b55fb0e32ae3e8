"""`utilitybo import_template`: a file to fill in and import."""

import io
from typing import Any

from django.core.management.base import CommandParser

from billing.imports.kinds import KINDS
from billing.imports.mappings import template_of
from tariffs.queries import find_utility
from utilitybo.management import base
from utilitybo.tables.writer import write_table


class Command(base.Command):
    help = "Write a CSV file with the columns of one kind of import, and a row of examples."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))
        parser.add_argument("--utility", required=True)

    def handle(self, **options: Any) -> None:
        columns, rows = template_of(find_utility(options["utility"]), options["kind"])
        content = io.BytesIO()
        write_table(content, columns, rows, "csv")
        self.stdout.write(content.getvalue().decode(), ending="")
