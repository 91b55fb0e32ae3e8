"""A utility's tariff, held in memory."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from tariffs.rules import Rules, Term
from tariffs.vocabulary import CONTRACT_MONTH, Group, Kind, Per
from utilitybo.periods import in_force


@dataclass(frozen=True, slots=True)
class DatedValue:
    value: Decimal
    starts: date
    ends: date | None = None
    source: str = ""


@dataclass(frozen=True)
class Element:
    """Something that the tariff prices. docs/tariff-files.md explains each field."""

    code: str
    name: str
    group: Group
    kind: Kind
    per: Per
    source: str = ""
    starts: date | None = None
    ends: date | None = None
    quantity_term: str = ""
    rate_term: str = ""
    over: Decimal | None = None
    up_to: Decimal | None = None
    months: tuple[int, ...] = ()
    supplies: tuple[str, ...] = ()
    applies_to: tuple[str, ...] = ()
    replaces: tuple[str, ...] = ()
    steps: tuple[tuple[int, Decimal], ...] = ()
    optional: bool = False
    prorate: bool = False
    by_bill_date: bool = False
    needs_affidavit: bool = False
    index: str = ""
    cap: str = ""
    multiplier: Decimal = Decimal(1)
    jurisdiction: str = ""
    exempt: tuple[str, ...] = ()
    # By schedule and customer class, where "" is all of them.
    values: Mapping[tuple[str, str], tuple[DatedValue, ...]] = field(default_factory=dict)

    def values_for(self, schedule: str = "", customer_class: str = "") -> Iterator[DatedValue]:
        """The values that could apply, the most particular first."""
        for key in ((schedule, customer_class), (schedule, ""), ("", customer_class), ("", "")):
            yield from self.values.get(key, ())

    def value_on(self, day: date, schedule: str = "", customer_class: str = "") -> DatedValue | None:
        return next((v for v in self.values_for(schedule, customer_class) if in_force(v.starts, v.ends, day)), None)

    @cached_property
    def terms(self) -> dict[str, bool]:
        """The agreement's terms that it reads, and whether each must be given."""
        if self.per == Per.CONTRACT_STEPS:
            wanted = {CONTRACT_MONTH: not self.optional, self.quantity_term: False}
        else:
            wanted = {self.quantity_term: not self.optional, self.rate_term: not (self.optional or self.values)}
        return {name: required for name, required in wanted.items() if name}


@dataclass(frozen=True)
class Schedule:
    code: str
    name: str
    elements: tuple[Element, ...]
    supplies: tuple[str, ...]
    source: str = ""
    ends: date | None = None
    companions: tuple[str, ...] = ()
    companion_optional: bool = False
    excludes: tuple[str, ...] = ()
    metered: bool = True
    assumed_therms: Decimal | None = None
    assumed_per: str = ""
    other_terms: tuple[str, ...] = ()


@dataclass(frozen=True)
class Book:
    utility: str
    rules: Rules
    terms: Mapping[str, Term]
    # In the order that they appear on a bill.
    elements: Mapping[str, Element]
    schedules: Mapping[str, Schedule]
    # Each jurisdiction, and the one that it lies within.
    jurisdictions: Mapping[str, str] = field(default_factory=dict)

    # What pricing has looked up, as thousands of bills ask the same.
    found: dict[Hashable, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    def elements_of(self, schedule: str, companion: str = "") -> list[tuple[Element, Schedule]]:
        """A schedule's elements and its companion's, each with the schedule whose rate it takes."""
        own = self.schedules[schedule]
        found = {element.code: (element, own) for element in own.elements}
        if not companion:
            return list(found.values())
        other = self.schedules[companion]
        found = {element.code: (element, other) for element in other.elements} | found
        return [found[code] for code in self.elements if code in found and code not in own.excludes]

    def terms_of(
        self, schedule: str, companion: str = "", supply: str = "", day: date | None = None
    ) -> dict[str, bool]:
        """The terms that an agreement on a schedule may state, and whether each must be given."""
        if (key := ("terms", schedule, companion, supply, day)) not in self.found:
            self.found[key] = self._terms_of(schedule, companion, supply, day)
        return dict(self.found[key])

    def _terms_of(self, schedule: str, companion: str, supply: str, day: date | None) -> dict[str, bool]:
        wanted = dict.fromkeys(self.schedules[schedule].other_terms, False)
        for element, _ in self.elements_of(schedule, companion):
            applies = (not supply or supply in (element.supplies or (supply,))) and (
                day is None or in_force(element.starts, element.ends, day)
            )
            for name, required in element.terms.items():
                wanted[name] = wanted.get(name, False) or (required and applies)
        return wanted

    def taxes_in(self, jurisdiction: str) -> list[Element]:
        places = set()
        while jurisdiction and jurisdiction not in places:
            places.add(jurisdiction)
            jurisdiction = self.jurisdictions[jurisdiction]
        return (
            [e for e in self.elements.values() if e.group == Group.TAX and e.jurisdiction in places] if places else []
        )
