"""Books for asking "what if". To pin a value is to make one day's value hold on every day."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date

from tariffs.rating.book import Book, DatedValue, Element
from tariffs.vocabulary import HEAT_FACTOR
from utilitybo.money import ZERO
from utilitybo.periods import EARLIEST, in_force

# An element's values, by schedule and customer class.
Values = dict[tuple[str, str], tuple[DatedValue, ...]]
_FOR_EVERYONE = ("", "")


@dataclass(frozen=True)
class Scope:
    """Some of an element's values: those for a schedule and a class, where "" is all of them."""

    element: str
    schedule: str
    customer_class: str

    def includes(self, schedule: str, customer_class: str) -> bool:
        return self.schedule in ("", schedule) and self.customer_class in ("", customer_class)


def pin_all(book: Book, day: date, *, heat_too: bool = False) -> Book:
    """The book with every value pinned to a day. Heat content is left out, so that past use stays the same therms."""
    new_values = {}
    for code, element in book.elements.items():
        if heat_too or code != HEAT_FACTOR:
            new_values[code] = _pinned_values(element, day)
    return _with_values(book, new_values)


def pin_some(book: Book, source: Book, day: date, scopes: Collection[Scope]) -> Book:
    """`book` as it was, except that within the scopes it always has the values that `source` has on the day."""
    new_values: dict[str, Values] = {}
    for scope in scopes:
        values = new_values.setdefault(scope.element, dict(book.elements[scope.element].values))
        pinned = _pinned_values(source.elements[scope.element], day)
        for key in values.keys() | pinned.keys():
            if scope.includes(*key):
                values[key] = pinned.get(key, ())
    return _with_values(book, new_values)


def zero_where_missing(book: Book, codes: Collection[str]) -> Book:
    """The book with zero for these elements wherever they have no value, to show what a first value adds."""
    new_values = {}
    for code in codes:
        values = dict(book.elements[code].values)
        if not values.get(_FOR_EVERYONE):
            values[_FOR_EVERYONE] = (DatedValue(ZERO, EARLIEST),)
        new_values[code] = values
    return _with_values(book, new_values)


def _pinned_values(element: Element, day: date) -> Values:
    pinned: Values = {}
    for key, values in element.values.items():
        candidates = [value for value in values if in_force(value.starts, value.ends, day)]
        if not candidates and element.value_on(day, *key) is None:
            # It has run out, and no broader value takes its place. So the last one is carried on.
            candidates = [value for value in element.values_for(*key) if value.starts <= day]
        if candidates:
            latest = max(candidates, key=lambda value: value.starts)
            pinned[key] = (DatedValue(latest.value, EARLIEST),)
    return pinned


def _with_values(book: Book, new_values: dict[str, Values]) -> Book:
    elements = dict(book.elements)
    for code, values in new_values.items():
        # A value that is moved to other days is not held to those days' caps.
        elements[code] = replace(elements[code], values=values, cap="")

    schedules = {}
    for code, schedule in book.schedules.items():
        its_elements = tuple(elements[element.code] for element in schedule.elements)
        schedules[code] = replace(schedule, elements=its_elements)
    return replace(book, elements=elements, schedules=schedules)
