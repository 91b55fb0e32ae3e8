"""`utilitybo close_month`: the month end from the command line."""

from typing import Any

from django.core.management.base import CommandParser
from django.db.models import Max
from django.utils import timezone

from billing.closing.operations import close_month
from tariffs.queries import find_utility
from utilitybo.management import base
from utilitybo.money import dollars
from utilitybo.periods import Period, add_months


class Command(base.Command):
    help = "Reconcile, accrue, and lock the books through a month."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("utility")
        parser.add_argument("month", metavar="YYYY-MM", type=base.month_argument)

    def handle(self, **options: Any) -> None:
        utility = find_utility(options["utility"])
        today = timezone.localdate()
        # Books that are being tried out ahead of the clock may close up to the month after that of their last bill.
        last_bill_date = utility.bills.filter(date__gt=today).aggregate(day=Max("date"))["day"]
        if last_bill_date:
            today = add_months(Period.month_of(last_bill_date).end, 1)

        closing = close_month(utility=utility, month=options["month"], today=today)
        self.stdout.write(
            f"The books are closed through {closing.through}, with {dollars(closing.unbilled)} of unbilled revenue "
            f"and {dollars(closing.interest)} more of deposit interest accrued."
        )
