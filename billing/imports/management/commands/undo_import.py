"""`utilitybo undo_import`: take back an import, however large."""

from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from billing.imports.models import ImportBatch
from billing.imports.undoing.operation import undo_import
from utilitybo.errors import Refusal
from utilitybo.management import base


class Command(base.Command):
    help = "Take back all that an import stored. Rebill afterward if it had been billed on."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("id", type=int, help="the import's id, as in its address in the admin")
        parser.add_argument("--reason", required=True)
        parser.add_argument("--keep-used", action="store_true", help="keep the accounts or advances that are in use")

    def handle(self, **options: Any) -> None:
        batch = ImportBatch.objects.filter(pk=options["id"]).first()
        if batch is None:
            raise Refusal(f"There is no import {options['id']}.")
        earlier_notes = batch.notes
        batch = undo_import(
            batch=batch, reason=options["reason"], today=timezone.localdate(), keep_used=options["keep_used"]
        )
        for note in batch.notes:
            if note not in earlier_notes:
                self.stdout.write(note)
