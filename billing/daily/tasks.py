from django.utils import timezone

from billing.daily import operations
from billing.daily.models import DailyRun
from tariffs.models import Utility
from utilitybo import jobs
from utilitybo.celery import app


@app.task
def carry_out(run_id: int) -> None:
    if run := DailyRun.objects.filter(pk=run_id, finished_at=None).first():
        operations.carry_out(run=run)


@app.task
def do_what_is_due() -> None:
    for utility in Utility.objects.filter(bills_automatically=True):
        operations.start_daily(utility=utility, day=timezone.localdate())


@app.task
def resume_stalled_days() -> None:
    """A day's job leaves no sign of life, so one is taken for lost only after several times the usual wait."""
    lost_by = timezone.now() - 6 * (timezone.now() - jobs.stalled_before())
    for pk in DailyRun.objects.filter(finished_at=None, error="", updated_at__lt=lost_by).values_list("pk", flat=True):
        DailyRun.objects.filter(pk=pk).update()
        jobs.enqueue("billing.daily.tasks.carry_out", pk)
