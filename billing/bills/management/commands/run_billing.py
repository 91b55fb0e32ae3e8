"""`utilitybo run_billing`: a bill run from the command line."""

import time
from contextlib import suppress
from datetime import date
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.db import OperationalError, connection

from accounts.queries import find_cycle
from billing.bills.models import BillRun
from billing.bills.operations.runs import UnableToRun, resume_run, start_run
from billing.bills.queries import RunSummary, ScheduleTotal, summarize
from tariffs.models import Utility
from tariffs.queries import find_utility
from utilitybo.errors import Refusal, counted, listed
from utilitybo.headings import Figures
from utilitybo.management import base
from utilitybo.money import dollars, plain

HELD_SHOWN = 20
# How long to wait for a worker before warning that there may be none.
PATIENCE_SECONDS = 30


def _table_row(name: str, totals: ScheduleTotal | RunSummary) -> list[str]:
    return [name, f"{totals.bills:,}", plain(totals.therms, 2, grouped=True), dollars(totals.charges)]


class Command(base.Command):
    help = "Issue every bill that is due, and wait for the end."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("utility")
        parser.add_argument("--date", type=base.date_argument, required=True, help="the date on the bills")
        parser.add_argument("--cycle", help="only this cycle's accounts")
        parser.add_argument("--dry-run", action="store_true", help="show the totals, and issue nothing")
        parser.add_argument("--no-pdf", action="store_true", help="leave each PDF until someone asks for it")

    def handle(self, **options: Any) -> None:
        utility = find_utility(options["utility"])
        missing = utility.missing_from_bills
        if missing:
            self.note(f"Warning: the bills have no {listed(missing, 'or')}. Fill them in on the utility's page.")
        # With workers, the scheduler resumes unfinished runs.
        if settings.JOB_RUNNER != "workers" and not options["dry_run"]:
            self.resume_unfinished_runs(utility, through=options["date"])

        run = start_run(
            utility=utility,
            day=options["date"],
            cycle=find_cycle(utility, options["cycle"]) if options["cycle"] else None,
            dry_run=options["dry_run"],
            make_pdfs=not options["no_pdf"],
        )
        summary = self.follow(run)
        if run.status == BillRun.Status.FAILED:
            raise Refusal(f"The run failed ({run.error}). Bills already issued stand; run it again for the rest.")
        self.report(run, summary)

    def resume_unfinished_runs(self, utility: Utility, through: date) -> None:
        unfinished = utility.bill_runs.filter(finished_at=None, dry_run=False, date__lte=through)
        for run in unfinished.order_by("id"):
            self.note(f"{run} did not finish, and is resumed first.")
            with suppress(UnableToRun):  # It has just finished.
                self.follow(resume_run(run=run))

    def follow(self, run: BillRun) -> RunSummary:
        """Show progress until the run ends. A lost connection is worth one more try, as the workers go on meanwhile."""
        try:
            return self._follow(run)
        except OperationalError:
            connection.close()
            return self._follow(run)

    def _follow(self, run: BillRun) -> RunSummary:
        started = time.monotonic()
        warned = False
        with self.progress() as progress:
            accounts_bar = progress.add_task("Accounts")
            pdfs_bar = progress.add_task("PDFs", visible=run.make_pdfs)
            while True:
                run.refresh_from_db()
                summary = summarize(run)
                progress.update(accounts_bar, total=summary.accounts, completed=summary.accounts_done)
                progress.update(pdfs_bar, total=summary.bills, completed=summary.pdfs_done)
                if run.status != BillRun.Status.RUNNING:
                    return summary
                waited = time.monotonic() - started
                if waited > PATIENCE_SECONDS and not summary.accounts_done and not warned:
                    self.note("No worker has taken up the run yet. Is `celery -A utilitybo worker` running?")
                    warned = True
                # Look often at first, so that a small run ends at once, and later once a second.
                time.sleep(min(0.02 + waited / 20, 1))

    def report(self, run: BillRun, summary: RunSummary) -> None:
        if summary.bills:
            rows = [_table_row(row.schedule, row) for row in summary.by_schedule]
            rows.append(_table_row("Total", summary))
            self.print_table(["Schedule", Figures("Bills"), Figures("Therms"), Figures("Charges")], rows)

        for held in summary.held[:HELD_SHOWN]:
            self.stdout.write(f"Held {held.number}: {held.reason}")
        not_shown = len(summary.held) - HELD_SHOWN
        if not_shown > 0:
            self.stdout.write(f"... and {not_shown:,} more, listed on the run's page in the admin.")

        verb = "Dry run: would issue" if run.dry_run else "Issued"
        self.stdout.write(f"{verb} {counted(summary.bills, 'bill')}; {counted(len(summary.held), 'account')} held.")
