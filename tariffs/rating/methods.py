"""How each kind of charge turns a rate into a line: one function for each value of `Per`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal

from tariffs.rating.book import Book, Element, Schedule
from tariffs.rating.service import Line, Service
from tariffs.rating.values import Segment, reference_value, segments
from tariffs.vocabulary import (
    BTU_PER_THERM,
    CONTRACT_MONTH,
    HEAT_FACTOR,
    THERMS_PER_DEKATHERM,
    Group,
    Kind,
    Per,
    PeriodKind,
)
from utilitybo import money

ONE = Decimal(1)


@dataclass
class Sheet:
    """A bill being worked out. Later elements can look at the lines so far."""

    book: Book
    service: Service
    therms: Decimal
    lines: list[Line] = field(default_factory=list)
    # Each line before rounding.
    exact: list[Decimal] = field(default_factory=list)

    def scale(self, kind: Kind | None = None) -> tuple[Decimal, str]:
        """What monthly figures are multiplied by in this period, and the words for it."""
        rules, days = self.book.rules.billing, self.service.period.days
        if self.service.kind == PeriodKind.REGULAR:
            if not rules.shortest_month <= days <= rules.longest_month:
                return Decimal(days) / rules.month_days, f" ({days} days ÷ {rules.month_days})"
        elif days < rules.short_period_days and kind in (Kind.CUSTOMER, Kind.MINIMUM) and rules.short_period_share != 1:
            return rules.short_period_share, f" ({money.percent(rules.short_period_share)} for {days} days)"
        return ONE, ""

    def covered_by(self, element: Element) -> list[tuple[Line, Decimal]]:
        pairs = zip(self.lines, self.exact, strict=True)
        return [pair for pair in pairs if pair[0].kind in element.applies_to or pair[0].code in element.applies_to]

    def add(self, line: Line, exact: Decimal) -> None:
        self.lines.append(line)
        self.exact.append(exact)


@dataclass(frozen=True)
class Item:
    """One element, being priced on a sheet."""

    sheet: Sheet
    element: Element
    schedule: Schedule

    def term(self, name: str, default: Decimal = money.ZERO) -> Decimal:
        return self.sheet.service.terms.get(name, default)

    def segments(self) -> list[Segment]:
        return segments(self.sheet.book, self.element, self.schedule.code, self.sheet.service)

    def write(self, quantity: Decimal, unit: str, rate: Decimal, note: str = "", value: Segment | None = None) -> None:
        element, terms = self.element, self.sheet.book.terms
        own_source = element.source or (self.schedule.source if element.group == Group.CHARGE else "")
        line = Line(
            code=element.code,
            description=element.name + note,
            kind=element.kind,
            quantity=money.half_up(quantity, 6),
            unit=unit,
            rate=rate,
            amount=money.cents(quantity * rate),
            source="; ".join(filter(None, dict.fromkeys([own_source, value.source if value else ""])))[:200],
            confidential=any(terms[name].confidential for name in element.terms if name in self.sheet.service.terms),
        )
        self.sheet.add(line, quantity * rate)

    def at_each_rate(self, quantity: Decimal, unit: str, note: str = "") -> None:
        """Write a line for each value in the period, sharing the quantity by days."""
        whole = self.sheet.service.period
        for segment in self.segments():
            if not segment.value and self.element.group != Group.CHARGE:
                continue  # Staff enter 0 to say "none".
            days = "" if segment.period == whole else f", {segment.period.days} of {whole.days} days"
            self.write(quantity * segment.period.days / whole.days, unit, segment.value, note + days, segment)


def _fixed(item: Item) -> None:
    """So much a month or a bill, perhaps for each of something. Only monthly charges follow the period's length."""
    element = item.element
    scale, note = item.sheet.scale(element.kind) if element.per == Per.MONTH else (ONE, "")
    if not element.quantity_term:
        item.at_each_rate(scale, element.per, note)
    elif count := item.term(element.quantity_term):
        item.at_each_rate(count * scale, item.sheet.book.terms[element.quantity_term].unit, note)


def _volumetric(item: Item) -> None:
    element, therms = item.element, item.sheet.therms
    note = ""
    if element.over or element.up_to:
        scale, note = item.sheet.scale()
        top = therms if element.up_to is None else min(therms, element.up_to * scale)
        therms = top - (element.over or 0) * scale
        if element.over and money.half_up(therms, 9) <= 0:
            item.segments()  # The block is not reached, but a missing rate is still named.
            return
    item.at_each_rate(therms / (THERMS_PER_DEKATHERM if element.per == Per.DEKATHERM else 1), element.per, note)


def _by_volume(item: Item) -> None:
    """So much for each thousand cubic feet, or a share of their value at an index price."""
    book, service, schedule = item.sheet.book, item.sheet.service, item.schedule.code
    cubic_feet = service.cubic_feet
    if cubic_feet is None:
        cubic_feet = item.sheet.therms * BTU_PER_THERM / reference_value(book, HEAT_FACTOR, schedule, service)
    mcf = cubic_feet / 1000
    if item.element.index:
        price = reference_value(book, item.element.index, schedule, service)
        item.at_each_rate(
            mcf * price, Per.DOLLAR, f" ({money.plain(money.half_up(mcf, 3))} Mcf at {money.dollars(price)})"
        )
    else:
        item.at_each_rate(mcf, Per.MCF)


def _percentage(item: Item) -> None:
    item.at_each_rate(money.total(line.amount for line, _ in item.sheet.covered_by(item.element)), Per.DOLLAR)


def _minimum_bill(item: Item) -> None:
    """Top the covered lines up to a minimum."""
    sheet, whole = item.sheet, item.sheet.service.period
    scale, note = sheet.scale(Kind.MINIMUM)
    values = item.segments()
    minimum = money.cents(money.total(value.value * value.period.days for value in values) / whole.days * scale)
    billed = money.total(line.amount for line, _ in sheet.covered_by(item.element))
    if values and minimum > billed:
        working = f": {money.dollars(minimum)}{note} less {money.dollars(billed)}"
        item.write(ONE, Per.BILL, minimum - billed, working, values[-1])


def _daily_minimum(item: Item) -> None:
    """Top the covered lines up to what a minimum quantity each day would cost at their per-therm rates."""
    sheet, days = item.sheet, item.sheet.service.period.days
    covered = [line for line, _ in sheet.covered_by(item.element)]
    therms = item.term(item.element.quantity_term) * days
    per_therm = sum({line.code: line.rate for line in covered if line.unit == Per.THERM}.values(), money.ZERO)
    minimum, billed = money.cents(therms * per_therm), money.total(line.amount for line in covered)
    if minimum > billed:
        working = f": {money.plain(therms)} therms at {money.dollars(per_therm, 5)} less {money.dollars(billed)}"
        item.write(ONE, Per.BILL, minimum - billed, working)


def _contract_steps(item: Item) -> None:
    """A discount that steps down as the contract ages, on the use above a twelfth of a yearly base."""
    month, therms = item.term(CONTRACT_MONTH), item.sheet.therms
    discount = next((share for last_month, share in item.element.steps if month <= last_month), None)
    eligible = therms - item.term(item.element.quantity_term) / 12
    if discount and eligible > 0:
        charges = money.total(exact for _, exact in item.sheet.covered_by(item.element)) * eligible / therms
        note = f" (month {money.plain(month)}, on {money.plain(money.cents(eligible), grouped=True)} therms)"
        item.write(charges, Per.DOLLAR, -discount, note)


METHODS: dict[Per, Callable[[Item], None]] = {
    Per.MONTH: _fixed,
    Per.BILL: _fixed,
    Per.THERM: _volumetric,
    Per.DEKATHERM: _volumetric,
    Per.MCF: _by_volume,
    Per.DOLLAR: _percentage,
    Per.MINIMUM_BILL: _minimum_bill,
    Per.DAILY_MINIMUM: _daily_minimum,
    Per.CONTRACT_STEPS: _contract_steps,
}
