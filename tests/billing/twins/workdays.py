"""The one calendar of all histories. The office works three days a month, and keys what has happened since the last."""

from datetime import date

from utilitybo.periods import add_months

FIRST_MONTH = date(2026, 1, 1)
# Things happen, and go wrong, for two years. Then customers pay in time until all has settled.
MONTHS = 24
LAST_MONTH = MONTHS + 2

# Meters are read about the 1st, so by the billing day a missing read is estimated.
BILLING_DAY = 7
MID_MONTH = 17
MONTH_END = 28


def day_in(month, day):
    """A day of a month, counting the first month as 0."""
    return add_months(FIRST_MONTH, month).replace(day=day)


OPENING_DAY = day_in(0, MONTH_END)
LAST_CORRECTION_DAY = day_in(MONTHS, MONTH_END)
WORKDAYS = [OPENING_DAY] + [
    day_in(month, day) for month in range(1, LAST_MONTH + 1) for day in (BILLING_DAY, MID_MONTH, MONTH_END)
]


def workday_from(day):
    """The day on which something is keyed, if it is keyed in time."""
    return next(workday for workday in WORKDAYS if workday >= day)


def workdays_after(day, count):
    """So many workdays later, but in time for a correction to settle."""
    later = [workday for workday in WORKDAYS if day < workday <= LAST_CORRECTION_DAY]
    return later[:count][-1]
