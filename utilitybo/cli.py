"""The `utilitybo` command."""

import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import ManagementUtility

from utilitybo.management.listing import list_commands


class CommandLine(ManagementUtility):
    """Django's command line, with a first page of help that puts our commands first."""

    def main_help_text(self, commands_only: bool = False) -> str:
        # Without settings no app is loaded, and Django's own page says what is wrong with them.
        if commands_only or self.settings_exception is not None:
            return super().main_help_text(commands_only)
        return list_commands(self.prog_name)


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "utilitybo.settings")
    try:
        CommandLine(sys.argv).execute()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
