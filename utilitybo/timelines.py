"""A fact that changes on known days, such as a utility's rules or an account's class."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Generic, TypeVar

from utilitybo.periods import Period

T = TypeVar("T")


class Timeline(Generic[T]):
    """`first` has always applied, until the earliest of the `changes`. Each of those holds from its own day."""

    def __init__(self, first: T, changes: Iterable[tuple[date, T]] = ()) -> None:
        in_order = sorted(changes, key=lambda change: change[0])
        self.days = [day for day, _ in in_order]
        self.values = [first] + [value for _, value in in_order]

    def on(self, day: date) -> T:
        return self.values[bisect_right(self.days, day)]

    def spans(self, period: Period) -> Iterator[tuple[Period, T]]:
        """A period, cut wherever the fact changes, with the value in each part."""
        start = period.start
        for day in self.days:
            if start < day < period.end:
                yield Period(start, day), self.on(start)
                start = day
        yield Period(start, period.end), self.on(start)
