"""The base of our versions of those Django commands that would empty or overwrite the books."""

from typing import Any

from django.core import mail
from django.core.management.base import BaseCommand, CommandError


class RefusedOutsideTests(BaseCommand):
    """Put it before Django's command among the bases. The test runner needs the command, to reset its own database."""

    refusal: str

    def execute(self, *args: Any, **options: Any) -> str | None:
        # Django's test environment sets up this outbox, which a command line never has.
        if not hasattr(mail, "outbox"):
            raise CommandError(self.refusal)
        return super().execute(*args, **options)
