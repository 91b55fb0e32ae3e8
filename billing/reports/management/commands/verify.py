"""`utilitybo verify`: check the books."""

from typing import Any

from billing.reports.verification import verify
from tariffs.models import Utility
from utilitybo.errors import Refusal, counted
from utilitybo.management import base


class Command(base.Command):
    help = "Check the books of every utility, and fail on any difference."

    def handle(self, **options: Any) -> None:
        difference_count = 0
        for utility in Utility.objects.all():
            findings = verify(utility)
            differences = []
            for finding in findings:
                differences += finding.differences
            for difference in differences:
                self.stdout.write(f"{utility.code}: {difference}")
            if not differences:
                self.stdout.write(f"{utility.code}: all {len(findings)} checks pass.")
            difference_count += len(differences)
        if difference_count:
            raise Refusal(f"The books have {counted(difference_count, 'difference')}.")
        self.stdout.write("The books agree.")
