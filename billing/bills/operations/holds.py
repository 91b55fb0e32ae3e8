"""Keeping the list of held accounts true as their causes are put right."""

from billing.bills.models import Hold
from utilitybo import jobs


def queue_review_of_holds(*, utility_id: int) -> None:
    """Have a job try the utility's held accounts again, if it has any. The job issues no bill."""
    if Hold.objects.filter(account__utility_id=utility_id, cleared_at=None).exists():
        jobs.enqueue("billing.bills.tasks.review_holds", utility_id)
