"""`utilitybo run_daily`: the daily job from the command line."""

from typing import Any

from django.core.management.base import CommandParser

from billing.daily.operations import run_daily
from tariffs.queries import find_utility
from utilitybo.management import base


class Command(base.Command):
    help = "Do all that has fallen due, other than bills: late charges, interest, refunds, notices and reviews."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("utility")
        parser.add_argument("--date", type=base.date_argument, required=True, help="up to this day, which notices bear")

    def handle(self, **options: Any) -> None:
        run = run_daily(utility=find_utility(options["utility"]), day=options["date"])
        self.stdout.write(run.summary)
