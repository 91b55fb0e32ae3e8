"""The job that sends webhooks' deliveries."""

from billing.webhooks.sending import deliver_waiting
from utilitybo.celery import app


@app.task
def deliver() -> None:
    deliver_waiting()
