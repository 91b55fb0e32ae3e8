"""Spans of days. Every period includes its start and excludes its end."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from dateutil.relativedelta import relativedelta

DAY = timedelta(days=1)
EARLIEST, LATEST = date(1900, 1, 1), date(2199, 12, 31)


@dataclass(frozen=True, slots=True, order=True)
class Period:
    start: date
    end: date

    def __post_init__(self) -> None:
        if self.end <= self.start:
            raise ValueError(f"A period must end after it starts: {self.start} to {self.end}.")

    @classmethod
    def between(cls, start: date | None, end: date | None) -> "Period":
        """A period that may be open on either side."""
        return cls(start or date.min, end or date.max)

    @classmethod
    def month_of(cls, day: date) -> "Period":
        return cls(day.replace(day=1), add_months(day.replace(day=1), 1))

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def last_day(self) -> date:
        return self.end - DAY

    @property
    def middle(self) -> date:
        """It tells which month a period is, however its reads wander about their scheduled dates."""
        return self.start + (self.end - self.start) / 2

    def __contains__(self, day: date) -> bool:
        return self.start <= day < self.end

    def overlaps(self, other: "Period") -> bool:
        return self.start < other.end and other.start < self.end

    def intersection(self, other: "Period") -> "Period | None":
        return Period(max(self.start, other.start), min(self.end, other.end)) if self.overlaps(other) else None

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"


def in_force(starts: date | None, ends: date | None, day: date) -> bool:
    return (starts is None or starts <= day) and (ends is None or day < ends)


@lru_cache(maxsize=4096)
def add_months(day: date, months: int) -> date:
    """The same day of a later month, or that month's last day if it is shorter."""
    return day + relativedelta(months=months)


def whole_months(start: date, end: date) -> int:
    gap = relativedelta(end, start)
    return gap.years * 12 + gap.months
