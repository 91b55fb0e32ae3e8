"""Working days: when the office is open and the mail is delivered."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from utilitybo.periods import DAY

SATURDAY = 5
SUNDAY = 6


@cache
def federal_holidays(year: int, *, observed: bool = True) -> dict[date, str]:
    import holidays  # Slow to import, and most commands never ask.

    return dict(holidays.country_holidays("US", years=year, observed=observed))


@cache
def _bank_holidays(year: int) -> frozenset[date]:
    """The Federal Reserve closes on the Monday after a Sunday holiday, but not on the Friday before a Saturday one."""
    calendar_dates = federal_holidays(year, observed=False)
    return frozenset(day + DAY if day.weekday() == SUNDAY else day for day in calendar_dates)


def banking_day(day: date, step: timedelta = DAY) -> date:
    """The day itself if the banks are open, or else the next one in the direction of `step`."""
    while day.weekday() >= SATURDAY or day in _bank_holidays(day.year):
        day += step
    return day


@dataclass(frozen=True)
class WorkingDays:
    """A utility's calendar: `day in working_days`."""

    # Beyond weekends and federal holidays.
    closed: Collection[date] = ()

    def __contains__(self, day: date) -> bool:
        return day.weekday() < SATURDAY and day not in self.closed and day not in federal_holidays(day.year)

    def after(self, day: date, count: int = 1) -> date:
        """The day that is `count` working days later."""
        while count:
            day += DAY
            if day in self:
                count -= 1
        return day
