"""Working days: when the office is open and the mail is delivered."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cache

from utilitybo.periods import DAY

SATURDAY = 5


@cache
def federal_holidays(year: int, *, observed: bool = True) -> dict[date, str]:
    import holidays  # Slow to import, and most commands never ask.

    return dict(holidays.country_holidays("US", years=year, observed=observed))


@dataclass(frozen=True)
class WorkingDays:
    # Beyond weekends and federal holidays.
    closed: Collection[date] = ()

    def __contains__(self, day: date) -> bool:
        return day.weekday() < SATURDAY and day not in self.closed and day not in federal_holidays(day.year)

    def after(self, day: date, count: int = 1) -> date:
        while count:
            day += DAY
            count -= day in self
        return day
