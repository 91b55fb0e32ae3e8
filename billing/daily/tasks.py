from django.utils import timezone

from billing.daily import operations
from billing.daily.models import DailyRun
from tariffs.models import Utility
from utilitybo.celery import app


@app.task
def carry_out(run_id: int) -> None:
    if run := DailyRun.objects.filter(pk=run_id, finished_at=None).first():
        operations.carry_out(run=run)


@app.task
def do_what_is_due() -> None:
    for utility in Utility.objects.filter(bills_automatically=True):
        operations.start_daily(utility=utility, day=timezone.localdate())
