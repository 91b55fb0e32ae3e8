from typing import Any

from billing.reports.verification import verify
from tariffs.models import Utility
from utilitybo.errors import Refusal, counted
from utilitybo.management import base


class Command(base.Command):
    help = "Check the books of every utility, and fail on any difference."

    def handle(self, **options: Any) -> None:
        found = 0
        for utility in Utility.objects.all():
            findings = verify(utility)
            differences = [difference for finding in findings for difference in finding.differences]
            for line in differences or [f"all {len(findings)} checks pass."]:
                self.stdout.write(f"{utility.code}: {line}")
            found += len(differences)
        if found:
            raise Refusal(f"The books have {counted(found, 'difference')}.")
        self.stdout.write("The books agree.")
