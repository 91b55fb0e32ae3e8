from typing import Any

from django.core.management.base import CommandParser

from billing.closing.operations import close_month
from tariffs.queries import find_utility
from utilitybo.management import base
from utilitybo.money import dollars


class Command(base.Command):
    help = "Reconcile, accrue, and lock the books through a month."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("utility")
        parser.add_argument("month", metavar="YYYY-MM", type=base.month_argument)

    def handle(self, **options: Any) -> None:
        closing = close_month(utility=find_utility(options["utility"]), month=options["month"])
        self.stdout.write(
            f"The books are closed through {closing.through}, with {dollars(closing.unbilled)} of unbilled revenue "
            f"and {dollars(closing.interest)} more of deposit interest accrued."
        )
