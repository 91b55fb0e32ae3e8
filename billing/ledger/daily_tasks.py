"""Doing what has fallen due in the order that it fell due, so that catching up gives the same ledger as keeping up."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Min, Q, QuerySet

from accounts.models import Account
from accounts.queries import lock_account_ids
from tariffs.models import Utility
from utilitybo.batches import in_batches


@dataclass(frozen=True)
class DailyTask:
    """Something that falls due on a day, such as a late charge or a deposit's interest."""

    # The task's records, each of which has an `account`, and in `next_on` the day that it next falls due.
    waiting: Callable[[], QuerySet[Any]]
    # It is handed the records that are due on a day, with their accounts locked, and counts what it did.
    # It must move each one's `next_on` on, or clear it.
    perform: Callable[[Utility, list[Any], date], Counter[str]]


@dataclass(frozen=True)
class _Due:
    day: date
    task: DailyTask
    records: QuerySet[Any]


def catch_up(
    tasks: Sequence[DailyTask], utility: Utility, through: date, account: Account | None = None
) -> Counter[str]:
    """Do what has fallen due through a day, oldest first. On one day, the tasks go in the order given."""
    scope = Q(account=account) if account else Q(account__utility=utility)
    done: Counter[str] = Counter()
    while due := _first_due(tasks, scope & Q(next_on__lte=through)):
        account_ids = sorted(set(due.records.values_list("account_id", flat=True)))
        for batch in in_batches(account_ids, settings.BATCH_SIZE):
            done += _perform(due, utility, batch)
    return done


def _first_due(tasks: Sequence[DailyTask], scope: Q) -> _Due | None:
    first = None
    for task in tasks:
        records = task.waiting().filter(scope)
        day = records.aggregate(day=Min("next_on"))["day"]
        if day and (first is None or day < first.day):
            first = _Due(day, task, records.filter(next_on=day))
    return first


@transaction.atomic
def _perform(due: _Due, utility: Utility, account_ids: list[int]) -> Counter[str]:
    accounts = lock_account_ids(account_ids)
    # Read under the lock, as a payment or another run may have come first.
    records = list(due.records.filter(account_id__in=account_ids).order_by("account_id", "id"))
    for record in records:
        record.account = accounts[record.account_id]
        record.account.utility = utility
    return due.task.perform(utility, records, due.day)
