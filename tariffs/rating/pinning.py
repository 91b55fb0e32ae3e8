"""Books for asking "what if": one day's values, made to hold on every day."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

from tariffs.rating.book import Book, DatedValue, Element
from tariffs.vocabulary import HEAT_FACTOR
from utilitybo.money import ZERO
from utilitybo.periods import EARLIEST, in_force

# An element's code, a schedule and a class, where "" is all of them.
Scope = tuple[str, str, str]
Values = dict[tuple[str, str], tuple[DatedValue, ...]]


def _held(element: Element, day: date) -> Values:
    """The values on a day. One that has run out by then is carried on."""
    held: Values = {}
    for key, values in element.values.items():
        found = [value for value in values if in_force(value.starts, value.ends, day)]
        if not found and element.value_on(day, *key) is None:
            found = [value for value in element.values_for(*key) if value.starts <= day]
        if found:
            held[key] = (DatedValue(max(found, key=lambda value: value.starts).value, EARLIEST),)
    return held


def _with(book: Book, values: dict[str, Values]) -> Book:
    elements = {
        code: replace(e, values=values[code], cap="") if code in values else e for code, e in book.elements.items()
    }
    schedules = {
        code: replace(schedule, elements=tuple(elements[element.code] for element in schedule.elements))
        for code, schedule in book.schedules.items()
    }
    return replace(book, elements=elements, schedules=schedules)


def pin_all(book: Book, day: date, *, heat_too: bool = False) -> Book:
    """Heat content is left as it was, so that past use stays the same therms."""
    return _with(book, {code: _held(e, day) for code, e in book.elements.items() if heat_too or code != HEAT_FACTOR})


def pin_some(book: Book, source: Book, day: date, scopes: Collection[Scope]) -> Book:
    """`book` as it was, except that within the scopes it always has the values that `source` has on the day."""
    values: dict[str, Values] = {}
    for code, schedule, customer_class in scopes:
        mixed = values.setdefault(code, dict(book.elements[code].values))
        held = _held(source.elements[code], day)
        for key in mixed.keys() | held.keys():
            if schedule in ("", key[0]) and customer_class in ("", key[1]):
                mixed[key] = held.get(key, ())
    return _with(book, values)


def zero_where_missing(book: Book, codes: Collection[str]) -> Book:
    """For showing what an element's first value adds."""
    values: dict[str, Values] = {code: dict(book.elements[code].values) for code in codes}
    for each in values.values():
        each["", ""] = each.get(("", "")) or (DatedValue(ZERO, EARLIEST),)
    return _with(book, values)
