"""`utilitybo restore`: load a backup, upgrade it to this version, and verify it."""

from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandParser

from utilitybo.backups import restore_backup
from utilitybo.errors import Refusal
from utilitybo.management import base


class Command(base.Command):
    help = "Load a backup into an empty database, of either kind, and check the books."
    needs_current_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, **options: Any) -> None:
        try:
            with options["file"].open("rb") as file:
                warnings = restore_backup(file)
        except OSError as error:
            raise Refusal(f"{error.filename} cannot be used: {error.strerror}.") from error
        call_command("setup", stdout=self.stdout, stderr=self.stderr)
        call_command("verify", stdout=self.stdout, stderr=self.stderr)
        for warning in warnings:
            self.note(warning)
