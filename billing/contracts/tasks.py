"""The job that runs a yearly review which staff have started."""

from datetime import date

from billing.contracts.operations import proposals
from tariffs.models import Utility
from utilitybo.celery import app


@app.task
def run_review(utility_id: int, kind: str, day: str) -> None:
    proposals.run_review(utility=Utility.objects.get(pk=utility_id), kind=kind, day=date.fromisoformat(day))
