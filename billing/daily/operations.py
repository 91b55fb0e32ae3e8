from collections import Counter
from datetime import date

from django.db.models import Max
from django.utils import timezone

from billing.arrears.operations.late import LATE_CHARGES
from billing.arrears.operations.notices import issue_due_notices
from billing.banking.operations.debiting import DEBITS
from billing.contracts.operations.proposals import run_due_reviews
from billing.daily.models import DailyRun
from billing.deposits.operations.holding import DEPOSITS
from billing.deposits.operations.reviewing import REVIEWS
from billing.extensions.operations.daily import attend_extensions
from billing.ledger.daily_tasks import catch_up
from billing.plans.operations.budgets import BUDGET_REVIEWS
from billing.plans.operations.summaries import attend_summaries
from billing.transport.operations.capacity import share_due_capacity
from tariffs.models import Utility
from utilitybo import jobs
from utilitybo.models import User

# Payments come before late charges, and those before a deposit that falls due that day, as it goes by the record.
DAILY_TASKS = [DEBITS, LATE_CHARGES, DEPOSITS, REVIEWS, BUDGET_REVIEWS]


def run_daily(*, utility: Utility, day: date) -> DailyRun:
    return carry_out(run=DailyRun.objects.create(utility=utility, date=day))


def start_daily(*, utility: Utility, day: date, by: User | None = None) -> DailyRun:
    run = DailyRun.objects.create(utility=utility, date=day, started_by=by)
    jobs.enqueue("billing.daily.tasks.carry_out", run.pk)
    return run


def carry_out(*, run: DailyRun) -> DailyRun:
    """Each small step commits, so a run that fails keeps what it did, and the next does the rest."""
    utility, day = run.utility, run.date
    last = utility.daily_runs.exclude(finished_at=None).aggregate(last=Max("date"))["last"] or day
    try:
        done = catch_up(DAILY_TASKS, utility, day)
        done += attend_extensions(utility=utility, day=day)
        if day >= last:  # A notice for an earlier day would be backdated.
            done += share_due_capacity(utility=utility, day=day)
            done += attend_summaries(utility=utility, day=day)
            done += issue_due_notices(utility=utility, day=day)
            done += Counter({"review proposal": len(run_due_reviews(utility=utility, since=last, day=day))})
    except Exception as error:
        DailyRun.objects.filter(pk=run.pk).update(error=str(error) or type(error).__name__)
        raise
    run.done, run.finished_at = dict(+done), timezone.now()
    run.save()
    return run
