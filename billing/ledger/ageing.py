"""How old each balance is. Credits settle the oldest charge first, so a balance is made of the newest."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from billing.ledger.models import Entry
from utilitybo.db import sum_of
from utilitybo.money import ZERO

# Each band, and how many days past due it reaches.
BANDS = {"current": 0, "1_to_30": 30, "31_to_60": 60, "61_to_90": 90}
OLDEST = "over_90"


def aged(entries: QuerySet[Entry], day: date) -> Iterator[tuple[str | None, list[Decimal]]]:
    """Each account number with a balance at the end of a day, and its part in each band. A credit is current."""
    standing = Q(amount__gt=0, reverses=None) & (Q(reversal=None) | Q(reversal__date__gt=day))
    known = entries.filter(date__lte=day, account__isnull=False).alias(due=Coalesce("due_on", "effective_on"))
    since = {band: sum_of("amount", standing & Q(due__gte=day - timedelta(days=days))) for band, days in BANDS.items()}
    rows = known.values_list("account__number").annotate(
        owed=sum_of("amount"), **{f"in_{b}": v for b, v in since.items()}
    )
    for number_, owed, *newer in rows.exclude(owed=0).order_by("account__number").iterator():
        marks = [ZERO, *(min(owed, charged) for charged in newer), owed]
        yield number_, [later - earlier for earlier, later in pairwise(marks)]
