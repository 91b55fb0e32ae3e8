"""The rating function."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from tariffs.rating.book import Book, Element, Schedule
from tariffs.rating.methods import METHODS, Item, Sheet
from tariffs.rating.service import CannotPrice, Line, Priced, Service
from tariffs.rating.values import NoValue, pricing_day
from tariffs.vocabulary import CONTRACT_MONTH, Group, Kind, Per
from utilitybo.errors import listed, suggest
from utilitybo.money import ZERO, cents, decimals
from utilitybo.periods import in_force


def rate(book: Book, service: Service) -> Priced:
    """Price one period. Raises `CannotPrice`, naming everything that is missing."""
    schedule = check_agreement(
        book, service.schedule, service.companion, service.supply, service.terms, day=service.period.end
    )
    if service.therms < 0:
        raise CannotPrice(f"Therms cannot be negative ({service.therms}).")
    if service.jurisdiction and service.jurisdiction not in book.jurisdictions:
        raise CannotPrice(
            f"There is no jurisdiction {service.jurisdiction}. {suggest(service.jurisdiction, book.jurisdictions)}"
        )

    sheet = Sheet(book, service, _billed_therms(schedule, service))
    missing: dict[date, dict[str, None]] = defaultdict(dict)

    def price(elements: list[tuple[Element, Schedule]]) -> None:
        for element, owner in elements:
            try:
                METHODS[element.per](Item(sheet, element, owner))
            except NoValue as gap:
                missing[gap.day][gap.code] = None

    price(_charges(book, schedule, service))
    if not sheet.lines and not missing:
        terms = listed(book.terms_of(schedule.code), "or")
        raise CannotPrice(f"{schedule.code} has nothing to price. Give the agreement {terms}.")
    for line in (*_surcharges(sheet), *service.extra_lines):
        sheet.add(line, line.amount)
    price([(tax, schedule) for tax in book.taxes_in(service.jurisdiction) if _is_owed(tax, service)])

    if missing:
        raise CannotPrice(" ".join(_describe_gap(book, schedule, day, list(codes)) for day, codes in missing.items()))
    return Priced(tuple(sheet.lines), sheet.therms)


def check_agreement(
    book: Book, code: str, companion: str, supply: str, terms: Mapping[str, Decimal], *, day: date
) -> Schedule:
    """Return the schedule, if service can be had under it on these terms."""
    if code not in book.schedules:
        raise CannotPrice(f"{book.utility} has no schedule {code}. {suggest(code, book.schedules)}")
    schedule = book.schedules[code]
    if schedule.ends and day >= schedule.ends:
        raise CannotPrice(f"{code} was withdrawn on {schedule.ends}.")
    if companion and not schedule.companions:
        raise CannotPrice(f"{code} stands alone: it takes no companion schedule.")
    if schedule.companions and companion not in schedule.companions and (companion or not schedule.companion_optional):
        raise CannotPrice(f"{code} needs a companion schedule: {listed(schedule.companions, 'or')}.")
    if supply and supply not in schedule.supplies:
        raise CannotPrice(f"The supply on {code} is {listed(schedule.supplies, 'or')}, not {supply}.")
    wanted = book.terms_of(code, companion, supply or schedule.supplies[0], day)
    if lacking := [f"{name} ({book.terms[name].name})" for name in wanted if wanted[name] and name not in terms]:
        raise CannotPrice(f"{code} needs the agreement's {listed(lacking)}.")
    for name in wanted.keys() & terms.keys():
        least = 1 if name == CONTRACT_MONTH else 0
        if terms[name] < least:
            raise CannotPrice(f"{name} cannot be less than {least}.")
        if decimals(terms[name]) > (0 if book.terms[name].whole else 6):
            wanted_form = "a whole number" if book.terms[name].whole else "given to six decimals at most"
            raise CannotPrice(f"{name} must be {wanted_form}, not {terms[name]}.")
    return schedule


def _surcharges(sheet: Sheet) -> Iterator[Line]:
    by_use = any(
        line.kind == Kind.DISTRIBUTION and line.unit in (Per.THERM, Per.DEKATHERM) and line.rate for line in sheet.lines
    )
    for each in () if sheet.service.base_only else sheet.service.surcharges:
        fixed = each.per_month and not by_use
        quantity, unit, price = (
            (Decimal(1), Per.BILL, each.per_month) if fixed else (sheet.therms, Per.THERM, each.per_therm)
        )
        if price:
            yield Line(each.code, each.name, Kind.RIDER, quantity, unit, price, cents(quantity * price), each.source)


def _billed_therms(schedule: Schedule, service: Service) -> Decimal:
    if schedule.metered:
        return service.therms
    return cents((schedule.assumed_therms or ZERO) * service.terms.get(schedule.assumed_per, 1))


def _charges(book: Book, schedule: Schedule, service: Service) -> list[tuple[Element, Schedule]]:
    supply = service.supply or schedule.supplies[0]
    found = [
        (element, owner)
        for element, owner in book.elements_of(schedule.code, service.companion)
        if _in_season(element, service)
        and (not element.supplies or supply in element.supplies)
        and (service.affidavit or not element.needs_affidavit)
        and _is_agreed(element, service)
        and not (service.base_only and (element.group != Group.CHARGE or element.kind == Kind.FUEL))
    ]
    replaced = {code for element, _ in found for code in element.replaces}
    # What is worked out from other lines must wait for them, wherever it stands in the book.
    return sorted((pair for pair in found if pair[0].code not in replaced), key=lambda pair: bool(pair[0].applies_to))


def _in_season(element: Element, service: Service) -> bool:
    in_month = not element.months or service.period.end.month in element.months
    return in_month and in_force(element.starts, element.ends, pricing_day(element, service))


def _is_agreed(element: Element, service: Service) -> bool:
    """An optional element that reads the agreement applies only to an agreement that states its term."""
    if not element.optional:
        return True
    if element.per == Per.CONTRACT_STEPS:
        return CONTRACT_MONTH in service.terms
    needed = (element.quantity_term, "" if element.values else element.rate_term)
    return all(name in service.terms for name in needed if name)


def _is_owed(tax: Element, service: Service) -> bool:
    exempt = service.customer_class in tax.exempt or (service.government and "government" in tax.exempt)
    return _in_season(tax, service) and not (exempt or service.base_only) and tax.code not in service.exempt_taxes


def _describe_gap(book: Book, schedule: Schedule, day: date, codes: list[str]) -> str:
    base = [book.elements[code].name.lower() for code in codes if book.elements[code].group == Group.CHARGE]
    others = [code for code in codes if book.elements[code].group != Group.CHARGE]
    sentences = []
    if base:
        sentences.append(f"{schedule.code} has no base rate on {day} for its {listed(base)}.")
    if others:
        sentences.append(f"{listed(others)} {'has' if len(others) == 1 else 'have'} no value on {day}.")
    return " ".join(sentences)
