"""`utilitybo print_run`: a mailing from the command line."""

import shutil
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from billing.printing.models import Mailing
from billing.printing.operations import make_again, start_mailing
from tariffs.queries import find_utility
from utilitybo import jobs
from utilitybo.errors import Refusal, counted
from utilitybo.management import base


class Command(base.Command):
    help = "Write a bill run's paper bills and the waiting letters as one PDF in ZIP order, with its manifest."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("utility")
        parser.add_argument("folder", type=Path, help="where to write the two files")
        parser.add_argument("--run", type=int, help="the run's number; by default, the latest that issued a bill")
        parser.add_argument("--date", type=base.date_argument, help="the day of mailing; by default, the run's date")

    def handle(self, **options: Any) -> None:
        utility = find_utility(options["utility"])
        runs = utility.bill_runs.filter(bills__isnull=False)
        if options["run"]:
            runs = runs.filter(pk=options["run"])
        run = runs.first()
        if run is None:
            raise Refusal("No such run has issued a bill.")

        with jobs.inline():
            mailing = start_mailing(utility=utility, day=options["date"] or run.date, run=run)
            if not mailing.pdf:
                # An earlier attempt at this run's mailing may have failed.
                make_again(mailing=mailing)
        mailing.refresh_from_db()

        try:
            self.copy_files(mailing, options["folder"])
        except OSError as error:
            raise Refusal(f"{error.filename} cannot be used: {error.strerror}.") from error
        self.note(f"{counted(mailing.pieces, 'piece')} on {counted(mailing.pages, 'page')}.")

    def copy_files(self, mailing: Mailing, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        for file in (mailing.pdf, mailing.manifest):
            path = folder / Path(str(file.name)).name
            with file.open("rb"), path.open("wb") as copy:
                shutil.copyfileobj(file, copy)
            self.stdout.write(str(path))
