"""`utilitybo setup`: what is run after installing any version. It is safe to run again."""

from typing import Any

from django.conf import settings
from django.core.management import call_command

from utilitybo.db import create_if_empty
from utilitybo.management import base


class Command(base.Command):
    help = "Create the database, or upgrade it to this version."
    needs_current_database = False

    def handle(self, **options: Any) -> None:
        create_if_empty()
        # This also rebuilds the guards and makes the roles' new grants: see `utilitybo.apps`.
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        call_command("createcachetable", verbosity=0)
        self.stdout.write(f"The database is ready. The data folder is {settings.DATA_HOME}.")
