"""The command that settles a month of transportation."""

from typing import Any

from django.core.management.base import CommandParser

from billing.transport.operations.settling import settle_month
from tariffs.queries import find_utility
from utilitybo.errors import Refusal
from utilitybo.headings import Figures
from utilitybo.management import base
from utilitybo.money import dollars


class Command(base.Command):
    help = "Bill every supplier for a month, or correct its bills."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("utility")
        parser.add_argument("month", metavar="YYYY-MM", type=base.month_argument)
        parser.add_argument("--date", type=base.date_argument, required=True, help="the date on the bills")

    def handle(self, **options: Any) -> None:
        utility = find_utility(options["utility"])
        settlement = settle_month(utility=utility, month=options["month"], day=options["date"])
        if settlement.missing:
            raise Refusal("\n".join(["The settlement is held.", *settlement.missing]))
        rows = [
            [statement.supplier, statement.bill.number, dollars(statement.bill.charges)]
            for statement in settlement.statements.select_related("supplier", "bill")
        ]
        self.print_table(["Supplier", "Bill", Figures("Charges")], rows)
