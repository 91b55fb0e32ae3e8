"""What accounts have used, billed here or in an earlier system."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from accounts.models import PastUsage
from billing.bills.billing_inputs import PastPeriod
from billing.bills.models import Bill
from utilitybo.batches import grouped
from utilitybo.money import cents, total
from utilitybo.periods import Period, add_months

# Twelve periods, each read up to five days off its date, may fall this short of a year.
WHOLE_YEAR_DAYS = 350


def merged(history: Iterable[PastPeriod]) -> list[PastPeriod]:
    """Oldest first, adding up what an earlier system kept by meter."""
    by_period: dict[Period, list[PastPeriod]] = grouped(history, key=lambda past: past.period)
    return [
        PastPeriod(period, total(past.therms for past in same), same[0].estimated) if same[1:] else same[0]
        for period, same in sorted(by_period.items(), key=lambda pair: (pair[0].start, pair[0].end))
    ]


def load_history(account_ids: Sequence[int], since: date, through: date) -> dict[int, list[PastPeriod]]:
    """The periods that end after `since`, and by `through`."""
    within = {"account_id__in": account_ids, "ends__gt": since, "ends__lte": through}
    found: dict[int, list[PastPeriod]] = {pk: [] for pk in account_ids}
    for source in (Bill.objects.live().filter(**within), PastUsage.objects.filter(**within)):
        for pk, starts, ends, therms in source.values_list("account_id", "starts", "ends", "therms"):
            found[pk].append(PastPeriod(Period(starts, ends), therms))
    return {pk: merged(periods) for pk, periods in found.items()}


def year_to(history: Sequence[PastPeriod], end: date) -> list[PastPeriod]:
    """The periods whose middles fall in the year before a date, or none if they do not make a whole year."""
    year = [past for past in history if past.period.middle in Period(add_months(end, -12), end)]
    return year if sum(past.period.days for past in year) >= WHOLE_YEAR_DAYS else []


def highest_daily_average(history: Sequence[PastPeriod]) -> Decimal:
    """Of the period with the most therms."""
    peak = max(history, key=lambda past: past.therms)
    return cents(peak.therms / peak.period.days)
