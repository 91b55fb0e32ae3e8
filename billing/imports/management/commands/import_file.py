import io
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from billing.imports.kinds import KINDS
from billing.imports.operations import import_file
from tariffs.queries import find_utility
from utilitybo.errors import Refusal, counted
from utilitybo.management import base


class Command(base.Command):
    help = "Import a CSV, TSV or XLSX file. One bad row stores nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))
        parser.add_argument("file", type=Path)
        parser.add_argument("--utility", required=True)
        base.add_settings(parser, "--map", "FIELD=HEADER", "the header of the column that holds a field")
        base.add_settings(parser, "--set", "FIELD=VALUE", "one value of a field for every row")
        parser.add_argument("--dry-run", action="store_true", help="check the file, and store nothing")
        parser.add_argument("--skip-bad", action="store_true", help="store the good rows, and list the bad")
        parser.add_argument("--json", action="store_true")

    def handle(self, **options: Any) -> None:
        utility, path = find_utility(options["utility"]), options["file"]
        try:
            file = path.open("rb")
        except OSError as error:
            raise Refusal(f"{path} cannot be read: {error.strerror}.") from error
        with file:
            tally = import_file(
                utility=utility,
                kind=options["kind"],
                file=file if file.seekable() else io.BytesIO(file.read()),
                name=path.name,
                mapping=dict(options["map"]),
                constants=dict(options["set"]),
                dry_run=options["dry_run"],
                skip_bad=options["skip_bad"],
            )
        for line, cause in tally.problems:
            self.note(f"{path.name}, line {line}: {cause}")
        for remark in tally.remarks:
            self.note(remark)
        if options["json"]:
            self.print_json(tally.counts)
        else:
            self.stdout.write(
                f"Read {counted(tally.read, 'row')}: {'would store' if options['dry_run'] else 'stored'} "
                f"{tally.stored:,}, skipped {tally.skipped:,}, rejected {len(tally.problems):,}."
            )
