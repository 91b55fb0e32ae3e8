"""Which value of an element applies to a period."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise

from tariffs.rating.book import Book, Element
from tariffs.rating.service import CannotPrice, Service
from utilitybo.money import half_up, plain
from utilitybo.periods import Period


class NoValue(Exception):
    def __init__(self, code: str, day: date) -> None:
        self.code, self.day = code, day


@dataclass(frozen=True, slots=True)
class Segment:
    """The days of a period that share one value. Unless the element prorates, that is all of them."""

    period: Period
    value: Decimal
    source: str = ""
    from_agreement: bool = False


def highest_allowed(cap: Decimal, multiplier: Decimal) -> Decimal:
    return half_up(cap * multiplier, 5)


def pricing_day(element: Element, service: Service) -> date:
    return service.bill_date if element.by_bill_date and service.bill_date else service.period.end


def segments(book: Book, element: Element, schedule: str, service: Service) -> list[Segment]:
    period = service.period
    if element.rate_term in service.terms:
        return [Segment(period, service.terms[element.rate_term], from_agreement=True)]
    if element.code in service.overrides:
        return [Segment(period, service.overrides[element.code])]
    key = (element.code, schedule, service.customer_class, period, service.bill_date)
    if key not in book.found:
        book.found[key] = _dated_segments(book, element, schedule, service)
    return list(book.found[key])


def _dated_segments(book: Book, element: Element, schedule: str, service: Service) -> list[Segment]:
    period = service.period
    days = [period.start, period.end]
    if element.prorate:
        values = element.values_for(schedule, service.customer_class)
        days = sorted({*days, *(day for v in values for day in (v.starts, v.ends) if day and day in period)})
    found = [
        _segment(book, element, schedule, service, Period(start, end), start if element.prorate else None)
        for start, end in pairwise(days)
    ]
    runs = [list(run) for _, run in groupby(filter(None, found), key=lambda segment: segment.value)]
    return [Segment(Period(run[0].period.start, run[-1].period.end), run[0].value, run[0].source) for run in runs]


def _segment(
    book: Book, element: Element, schedule: str, service: Service, part: Period, day: date | None
) -> Segment | None:
    day = day or pricing_day(element, service)
    found = element.value_on(day, schedule, service.customer_class)
    if found is None:
        # An optional element waits for its first value; once begun, a gap is a gap like any other.
        begun = any(value.starts <= day for value in element.values_for(schedule, service.customer_class))
        if element.optional and not begun:
            return None
        raise NoValue(element.code, day)
    cap = book.elements[element.cap].value_on(day, schedule) if element.cap else None
    if cap and found.value > highest_allowed(cap.value, element.multiplier):
        raise CannotPrice(f"{element.code} is {plain(found.value)} on {day}, above its cap of {plain(cap.value)}.")
    return Segment(part, found.value, found.source)


def reference_value(book: Book, code: str, schedule: str, service: Service) -> Decimal:
    """The value of a factor that another element uses, such as an index price."""
    found = segments(book, book.elements[code], schedule, service)
    if not found:
        raise NoValue(code, service.period.end)
    return found[-1].value
