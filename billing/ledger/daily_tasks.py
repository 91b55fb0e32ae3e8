"""Doing what has fallen due in the order that it fell due, so that catching up gives the same ledger as keeping up."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Min, QuerySet

from accounts.models import Account
from accounts.queries import lock_account_ids
from tariffs.models import Utility
from utilitybo.batches import in_batches


@dataclass(frozen=True)
class DailyTask:
    """`waiting` gives records with an `account` and a `next_on`. `perform` must move that date on, or clear it.

    It is handed those that are due on a day, with their accounts locked, and counts what it did.
    """

    waiting: Callable[[], QuerySet[Any]]
    perform: Callable[[Utility, list[Any], date], Counter[str]]


def catch_up(
    duties: Sequence[DailyTask], utility: Utility, through: date, account: Account | None = None
) -> Counter[str]:
    """On one day, duties are done in the order given."""
    scope = {"account": account} if account else {"account__utility": utility}
    done: Counter[str] = Counter()
    while True:
        due = [duty.waiting().filter(next_on__lte=through, **scope) for duty in duties]
        firsts = [
            (day, place) for place, found in enumerate(due) if (day := found.aggregate(day=Min("next_on"))["day"])
        ]
        if not firsts:
            return done
        day, place = min(firsts)
        records = due[place].filter(next_on=day)
        for ids in in_batches(sorted(set(records.values_list("account_id", flat=True))), settings.BATCH_SIZE):
            with transaction.atomic():
                accounts = lock_account_ids(ids)
                # Read under the lock, as a payment or another run may have come first.
                batch = list(records.filter(account_id__in=ids).order_by("account_id", "id"))
                for record in batch:
                    record.account = accounts[record.account_id]
                    record.account.utility = utility
                done += duties[place].perform(utility, batch, day)
