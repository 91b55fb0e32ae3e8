"""How old each balance is. Credits settle the oldest charge first, so a balance is made of the newest."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from accounts.models import Account
from billing.ledger.models import Entry
from utilitybo.batches import in_batches
from utilitybo.db import sum_of
from utilitybo.money import ZERO

# Each band, and how many days past due it reaches.
BANDS = {"current": 0, "1_to_30": 30, "31_to_60": 60, "61_to_90": 90}
OLDEST = "over_90"
# Few enough that the database adds them up in memory.
ACCOUNTS_PER_QUERY = 900


def aged(accounts: QuerySet[Account], day: date) -> Iterator[tuple[str, list[Decimal]]]:
    """Each account number with a balance at the end of a day, and its part in each band. A credit is current."""
    for batch in in_batches(accounts.order_by("number").values_list("id", "number"), ACCOUNTS_PER_QUERY):
        entries = Entry.objects.filter(account__in=[pk for pk, _ in batch], date__lte=day)
        balances = {pk: sums for pk, *sums in _balances(entries, day)}
        for pk, number in batch:
            if pk in balances:
                owed, *newer = balances[pk]
                marks = [ZERO, *(min(owed, charged) for charged in newer), owed]
                yield number, [later - earlier for earlier, later in pairwise(marks)]


def _balances(entries: QuerySet[Entry], day: date) -> Iterable[tuple[Any, ...]]:
    """Each account's id, what it owes, and how much of its standing charges fell due within each band's reach."""
    undone = list(entries.exclude(reverses=None).values_list("reverses", flat=True))
    standing = Q(amount__gt=0, reverses=None) & ~Q(pk__in=undone)
    since = {
        f"in_{band}": sum_of("amount", standing & Q(due__gte=day - timedelta(days=days)))
        for band, days in BANDS.items()
    }
    rows = entries.alias(due=Coalesce("due_on", "effective_on")).values_list("account")
    return rows.annotate(owed=sum_of("amount"), **since).exclude(owed=0).order_by()
