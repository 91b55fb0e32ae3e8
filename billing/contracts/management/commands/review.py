"""`utilitybo review`: run a yearly review at once."""

from typing import Any

from django.core.management.base import CommandParser

from billing.contracts.models import Proposal
from billing.contracts.operations.proposals import run_review
from tariffs.queries import find_utility
from utilitybo.errors import counted
from utilitybo.management import base


class Command(base.Command):
    help = "Run a yearly review. It makes proposals, which staff accept in the admin."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=Proposal.Kind.values)
        parser.add_argument("--utility", required=True)
        parser.add_argument("--date", type=base.date_argument, required=True)

    def handle(self, **options: Any) -> None:
        proposals = run_review(utility=find_utility(options["utility"]), kind=options["kind"], day=options["date"])
        for proposal in proposals:
            self.stdout.write(f"{proposal.account.number}: {proposal.summary}")
        self.stdout.write(f"Made {counted(len(proposals), 'proposal')}.")
