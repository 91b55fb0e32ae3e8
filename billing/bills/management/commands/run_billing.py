import time
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.db import OperationalError, connection

from accounts.queries import find_cycle
from billing.bills.models import BillRun
from billing.bills.operations.runs import UnableToRun, resume_run, start_run
from billing.bills.queries import RunSummary, summarize
from tariffs.queries import find_utility
from utilitybo.errors import Refusal, counted, listed
from utilitybo.management import base
from utilitybo.money import dollars, plain

HELD_SHOWN = 20
PATIENCE_SECONDS = 30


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
        if missing := utility.missing_from_bills:
            self.note(f"Warning: the bills have no {listed(missing, 'or')}. Fill them in on the utility's page.")
        if settings.JOB_RUNNER != "workers" and not options["dry_run"]:  # With workers, beat does this.
            for cut_off in utility.bill_runs.filter(
                finished_at=None, dry_run=False, date__lte=options["date"]
            ).reverse():
                self.note(f"{cut_off} did not finish, and is resumed first.")
                with suppress(UnableToRun):
                    self.follow(resume_run(run=cut_off))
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

    def follow(self, run: BillRun) -> RunSummary:
        """A lost connection is worth one more try, as the workers go on meanwhile."""
        try:
            return self._follow(run)
        except OperationalError:
            connection.close()
            return self._follow(run)

    def _follow(self, run: BillRun) -> RunSummary:
        started, warned = time.monotonic(), False
        with self.progress() as progress:
            accounts, pdfs = progress.add_task("Accounts"), progress.add_task("PDFs", visible=run.make_pdfs)
            while True:
                run.refresh_from_db()
                summary = summarize(run)
                progress.update(accounts, total=summary.accounts, completed=summary.accounts_done)
                progress.update(pdfs, total=summary.bills, completed=summary.pdfs_done)
                if run.status != BillRun.Status.RUNNING:
                    return summary
                waited = time.monotonic() - started
                if waited > PATIENCE_SECONDS and not summary.accounts_done and not warned:
                    self.note("No worker has taken up the run yet. Is `celery -A utilitybo worker` running?")
                    warned = True
                time.sleep(min(0.02 + waited / 20, 1))

    def report(self, run: BillRun, summary: RunSummary) -> None:
        if summary.bills:
            rows = [(row.schedule, row.bills, row.therms, row.charges) for row in summary.by_schedule]
            rows.append(("Total", summary.bills, summary.therms, summary.charges))
            self.print_table(
                ["Schedule", ">Bills", ">Therms", ">Charges"],
                [
                    (name, f"{bills:,}", plain(therms, 2, grouped=True), dollars(sum_))
                    for name, bills, therms, sum_ in rows
                ],
            )
        for held in summary.held[:HELD_SHOWN]:
            self.stdout.write(f"Held {held.number}: {held.reason}")
        if len(summary.held) > HELD_SHOWN:
            self.stdout.write(
                f"... and {len(summary.held) - HELD_SHOWN:,} more, listed on the run's page in the admin."
            )
        verb = "Dry run: would issue" if run.dry_run else "Issued"
        self.stdout.write(f"{verb} {counted(summary.bills, 'bill')}; {counted(len(summary.held), 'account')} held.")
