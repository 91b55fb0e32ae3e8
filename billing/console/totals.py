"""The totals that the home page charts, over every utility."""

import time
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.core.cache import cache
from django.db.models.functions import TruncMonth

from billing.bills.models import Bill
from billing.ledger.aging import BANDS, OLDEST, aged
from tariffs.models import Utility
from utilitybo.db import sum_of
from utilitybo.money import ZERO
from utilitybo.periods import add_months

_CACHE_KEY = "home-chart-totals"
# Totals that are quick to add up are always fresh. Slow ones are kept, for longer the slower they are.
_SLOW_SECONDS = 0.5
_SECONDS_KEPT_PER_SECOND_TAKEN = 600
_MOST_SECONDS_KEPT = 6 * 60 * 60


@dataclass(frozen=True)
class BilledMonth:
    month: date
    charges: Decimal
    therms: Decimal


@dataclass(frozen=True)
class Totals:
    months: list[BilledMonth]
    # By aging band.
    owed: dict[str, Decimal]


def chart_totals(today: date) -> Totals:
    totals: Totals | None = cache.get(_CACHE_KEY)
    if totals:
        return totals
    started = time.monotonic()
    totals = Totals(months=_billed_by_month(today), owed=_owed_by_age(today))
    seconds_taken = time.monotonic() - started
    if seconds_taken > _SLOW_SECONDS:
        cache.set(_CACHE_KEY, totals, min(seconds_taken * _SECONDS_KEPT_PER_SECOND_TAKEN, _MOST_SECONDS_KEPT))
    return totals


def _billed_by_month(today: date) -> list[BilledMonth]:
    """This month, and the twelve before it."""
    sums = (
        Bill.objects.live()
        .filter(date__gte=add_months(today.replace(day=1), -12))
        .annotate(month=TruncMonth("date"))
        .values_list("month")
        .annotate(billed=sum_of("charges"), used=sum_of("therms"))
        .order_by("month")
    )
    return [BilledMonth(month, charges, therms) for month, charges, therms in sums]


def _owed_by_age(today: date) -> dict[str, Decimal]:
    """One account's credit does not offset what another owes."""
    bands = [*BANDS, OLDEST]
    owed = dict.fromkeys(bands, ZERO)
    for utility in Utility.objects.all():
        for _number, amounts in aged(utility.accounts.all(), today):
            for band, amount in zip(bands, amounts, strict=True):
                owed[band] += max(amount, ZERO)
    return owed
