from typing import Any

from django.core.management.base import CommandParser

from billing.transport.operations.settling import settle_month
from tariffs.queries import find_utility
from utilitybo.errors import Refusal
from utilitybo.management import base
from utilitybo.money import dollars


class Command(base.Command):
    help = "Bill every supplier for a month, or correct its bills."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("utility")
        parser.add_argument("month", metavar="YYYY-MM", type=base.month_argument)
        parser.add_argument("--date", type=base.date_argument, required=True, help="the date on the bills")

    def handle(self, **options: Any) -> None:
        settlement = settle_month(utility=find_utility(options["utility"]), month=options["month"], day=options["date"])
        if settlement.missing:
            raise Refusal("\n".join(["The settlement is held.", *settlement.missing]))
        statements = settlement.statements.select_related("supplier", "bill")
        self.print_table(
            ["Supplier", "Bill", ">Charges"], [(s.supplier, s.bill.number, dollars(s.bill.charges)) for s in statements]
        )
