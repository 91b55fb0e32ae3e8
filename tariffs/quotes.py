"""Pricing a period from loosely typed settings, as the command line, the admin and the API give them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from tariffs import rating
from tariffs.models import RateElement, Utility
from tariffs.queries import load_book
from tariffs.rating.values import highest_allowed
from tariffs.vocabulary import HEAT_FACTOR, CustomerClass, PeriodKind, Supply
from utilitybo import money
from utilitybo.errors import Refusal, suggest
from utilitybo.periods import Period
from utilitybo.tables import values

_OPTIONS = ("supply", "period", "companion", "class", "government", "jurisdiction", "affidavit", "bill_date")


def match_name(text: str, known: Iterable[str], what: str) -> str:
    """The known name that the text spells, whatever its case, spaces or commas."""

    def key(name: str) -> str:
        return name.casefold().replace(",", "").replace(" ", "")

    names = list(known)
    if text in names:
        return text
    if found := next((name for name in names if key(name) == key(text)), None):
        return found
    raise Refusal(f"There is no {what} {text}. {suggest(text, names)}")


def quote(
    utility: Utility, schedule: str, therms: Decimal, start: date, end: date, settings: Mapping[str, str]
) -> rating.Priced:
    if end <= start:
        raise Refusal(f"The period must end after it starts, but runs from {start} to {end}.")
    book = load_book(utility)
    given = _interpret(book, settings)
    code = match_name(schedule, book.schedules, "schedule")
    if "customer_class" not in given:
        # Taxes go by class. A schedule for one class says which; otherwise it must be stated.
        classes = utility.schedules.get(code=code).classes
        if given.get("jurisdiction") and len(classes) != 1:
            raise Refusal("Taxes depend on the customer's class: set class to residential, commercial or industrial.")
        given["customer_class"] = classes[0] if len(classes) == 1 else ""
    priced = rating.rate(book, rating.Service(code, Period(start, end), therms, **given))
    return replace(priced, warnings=tuple(_over_caps(book, given["overrides"], end)))


def _over_caps(book: rating.Book, overrides: Mapping[str, Decimal], day: date) -> Iterator[str]:
    for element in (book.elements[code] for code in overrides):
        cap = book.elements[element.cap].value_on(day) if element.cap else None
        if cap and overrides[element.code] > highest_allowed(cap.value, element.multiplier):
            yield f"{element.code} is above its cap of {money.plain(cap.value)}, so no bill could charge it."


def _interpret(book: rating.Book, settings: Mapping[str, str]) -> dict[str, Any]:
    given: dict[str, Any] = {"terms": {}, "overrides": {}}
    for written, text in settings.items():
        try:
            name = match_name(written, [*_OPTIONS, *book.terms, *book.elements], "factor or term")
        except Refusal:
            if RateElement.objects.filter(code=written).exists():
                continue  # Another utility's factor: one script may quote them all.
            raise
        try:
            given.update(_option(book, name, text) if name in _OPTIONS else {})
            if name not in _OPTIONS:
                given["terms" if name in book.terms else "overrides"][name] = values.parse_decimal(text)
        except Refusal as refusal:
            raise Refusal(f"{name}: {refusal}") from refusal
    if given["overrides"].get(HEAT_FACTOR, 1) <= 0:
        raise Refusal(f"{HEAT_FACTOR} must be more than zero.")
    return given


def _option(book: rating.Book, name: str, text: str) -> dict[str, Any]:
    match name:
        case "supply":
            return {name: match_name(text, Supply, name)}
        case "period":
            return {"kind": PeriodKind(match_name(text, PeriodKind, "kind of period"))}
        case "class":
            return {"customer_class": match_name(text, CustomerClass, name)}
        case "companion":
            return {name: match_name(text, book.schedules, "schedule")}
        case "jurisdiction":
            return {name: match_name(text, book.jurisdictions, name)}
        case "bill_date":
            return {name: values.parse_iso_date(text)}
    return {name: values.parse_answer(text)}


def as_json(priced: rating.Priced) -> dict[str, Any]:
    lines = [
        {
            "code": line.code,
            "description": line.description,
            "kind": line.kind,
            "quantity": money.plain(line.quantity),
            "unit": line.unit,
            "rate": money.plain(line.rate, 2),
            "amount": line.amount,
            "source": line.source,
        }
        for line in priced.lines
    ]
    return {"lines": lines, "total": priced.total}
