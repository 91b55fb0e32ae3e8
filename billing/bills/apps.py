from typing import Any

from django.apps import AppConfig

from utilitybo import jobs
from utilitybo.events import billing_inputs_changed


def _review_holds(utility_id: int, **kwargs: Any) -> None:
    from billing.bills.models import Hold

    if Hold.objects.filter(account__utility_id=utility_id, cleared_at=None).exists():
        jobs.enqueue("billing.bills.tasks.review_holds", utility_id)


class BillsConfig(AppConfig):
    name = "billing.bills"
    verbose_name = "Billing"

    def ready(self) -> None:
        billing_inputs_changed.connect(_review_holds)
