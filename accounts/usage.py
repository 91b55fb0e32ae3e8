"""Use by the day, for meters that are read daily."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise

from accounts.metering import NOMINAL_BTU
from accounts.models import Installation, Read
from tariffs import rating
from tariffs.vocabulary import HEAT_FACTOR
from utilitybo.money import cents
from utilitybo.periods import DAY, Period


def heat_near(book: rating.Book, day: date) -> Decimal:
    """The heat content on a day, or else the nearest on file. For analysis only: a bill never guesses."""
    heat = book.elements[HEAT_FACTOR]
    nearest = heat.value_on(day) or min(heat.values_for(), key=lambda each: abs(each.starts - day), default=None)
    return nearest.value if nearest else NOMINAL_BTU


def daily_therms(account_ids: Iterable[int], period: Period, book: rating.Book) -> dict[int, dict[date, Decimal]]:
    """Each account's therms on the days that have an actual read at both ends."""
    installations = Installation.objects.filter(account_id__in=account_ids).in_bulk()
    reads = Read.objects.filter(installation__in=installations, status=Read.Status.ACCEPTED)
    reads = reads.filter(date__range=(period.start, period.end)).exclude(type=Read.Type.ESTIMATED)
    rows = reads.order_by("installation_id", "date").values_list("installation_id", "date", "reading")
    used: dict[int, dict[date, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for pk, same in groupby(rows.iterator(), key=lambda row: row[0]):
        register = installations[pk].register
        for (_, day, first), (_, next_day, second) in pairwise(same):
            if next_day - day == DAY:
                therms = register.therms(register.advance([first, second]), heat_near(book, next_day))
                used[installations[pk].account_id][day] += cents(therms)
    return used
