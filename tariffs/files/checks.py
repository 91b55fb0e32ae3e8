"""What must hold between the parts of a tariff. A file is checked on load, and the stored tariff after each edit."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from tariffs.files.schema import SECTIONS, ElementEntry, ScheduleEntry, TariffFile, Value
from tariffs.rules import RiderRules
from tariffs.vocabulary import CONTRACT_MONTH, HEAT_FACTOR, Group, Kind, Per
from utilitybo.errors import suggest
from utilitybo.money import plain
from utilitybo.workdays import federal_holidays

Place = tuple[str | int, ...]
Problem = tuple[Place, str]

_ANY_YEAR = 2025
_ON_OTHER_LINES = (Per.DOLLAR, Per.MINIMUM_BILL, Per.DAILY_MINIMUM, Per.CONTRACT_STEPS)


def problems(tariff: TariffFile) -> Iterator[Problem]:
    if HEAT_FACTOR not in tariff.factors:
        yield ("factors",), f"every tariff needs the factor {HEAT_FACTOR}, the Btu in a cubic foot."
    seen: dict[str, ElementEntry] = {}
    for group, code, element in tariff.elements():
        place: Place = (SECTIONS[group], code)
        if code.casefold() in map(str.casefold, [*seen, *tariff.terms]):
            yield place, f"{code} is already the name of another charge, factor, tax, fee or term."
        yield from _element(tariff, group, element, place)
        seen[code] = element
    yield from _rules(tariff)
    for code, schedule in tariff.schedules.items():
        yield from _schedule(tariff, schedule, ("schedules", code))
        yield from _blocks(tariff, schedule, ("schedules", code, "rates"))
    for code, jurisdiction in tariff.jurisdictions.items():
        place = ("jurisdictions", code, "within")
        yield from _known([jurisdiction.within], tariff.jurisdictions, "jurisdiction", place)
        outer = jurisdiction.within
        for _ in tariff.jurisdictions:
            outer = tariff.jurisdictions[outer].within if outer in tariff.jurisdictions else ""
        if outer:
            yield place, "jurisdictions cannot lie within each other."


def _known(names: Iterable[str], known: Iterable[str], what: str, place: Place) -> Iterator[Problem]:
    choices = list(known)
    for name in names:
        if name and name not in choices:
            yield place, f"there is no {what} {name}. {suggest(name, choices)}"


def _rules(tariff: TariffFile) -> Iterator[Problem]:
    for name, section in tariff.rules:
        if isinstance(section, RiderRules):
            yield from _known([section.factor], tariff.factors, "factor", ("rules", name, "factor"))
    fees = [code for visit in tariff.rules.orders.fees.values() for code in visit.codes]
    yield from _known(fees, tariff.fees, "fee", ("rules", "orders", "fees"))
    holidays = tariff.rules.shut_off.holidays
    known = federal_holidays(_ANY_YEAR, observed=False).values() if holidays else ()
    yield from _known(holidays, known, "federal holiday", ("rules", "shut_off", "holidays"))
    yield from _known(tariff.rules.extensions.no_allowance, tariff.schedules, "schedule", ("rules", "extensions"))
    yield from _known(tariff.rules.budget.schedules, tariff.schedules, "schedule", ("rules", "budget"))
    cra, demand = tariff.rules.cra, tariff.rules.demand
    yield from _known([*cra.schedules, *cra.base_schedules], tariff.schedules, "schedule", ("rules", "cra"))
    yield from _known([demand.term, demand.floor_term], tariff.terms, "term", ("rules", "demand"))


def _values(tariff: TariffFile, values: list[Value], place: Place) -> Iterator[Problem]:
    for number, value in enumerate(values):
        yield from _known(value.schedules, tariff.schedules, "schedule", (*place, number, "schedules"))
        if not (value.starts or tariff.effective):
            yield (*place, number), "the value needs `from`, as the file has no `effective` date."


def _element(tariff: TariffFile, group: Group, element: ElementEntry, place: Place) -> Iterator[Problem]:
    codes = [code for _, code, _ in tariff.elements()]
    references = [code for code, factor in tariff.factors.items() if factor.kind == Kind.REFERENCE]
    for key, names, known, what in (
        ("quantity_term", [element.quantity_term], tariff.terms, "term"),
        ("rate_term", [element.rate_term], tariff.terms, "term"),
        ("index", [element.index], references, "reference factor"),
        ("cap", [element.cap], references, "reference factor"),
        ("jurisdiction", [element.jurisdiction], tariff.jurisdictions, "jurisdiction"),
        ("replaces", element.replaces, codes, "element"),
        ("applies_to", element.applies_to, [*Kind, *codes], "kind of line or element"),
    ):
        yield from _known(names, known, what, (*place, key))
    yield from _values(tariff, element.values, (*place, "values"))

    stepped, volumetric = element.per == Per.CONTRACT_STEPS, element.per in (Per.THERM, Per.DEKATHERM)
    months = [step.through_month for step in element.steps]
    for broken, message in (
        ((group == Group.TAX) != bool(element.jurisdiction), "a tax has a jurisdiction, and nothing else does."),
        ((group == Group.TAX) != (element.kind == Kind.TAX), "a tax has the kind `tax`, and nothing else does."),
        (
            (element.per in _ON_OTHER_LINES) != bool(element.applies_to),
            "`applies_to` names the lines that a percentage, minimum or discount covers, and only they have it.",
        ),
        (stepped != bool(months), "`steps` and `per: contract_steps` go together."),
        (months != sorted(set(months)), "the steps must be in order of their months."),
        (stepped and CONTRACT_MONTH not in tariff.terms, f"a stepped discount needs the term {CONTRACT_MONTH}."),
        (element.per == Per.DAILY_MINIMUM and not element.quantity_term, "a daily minimum needs `quantity_term`."),
        ((element.over or element.up_to) and not volumetric, "only a charge per therm or dekatherm has blocks."),
        (element.up_to is not None and element.up_to <= (element.over or 0), "`up_to` must be more than `over`."),
        (element.index and element.per != Per.MCF, "only a charge per Mcf has an `index`."),
        (element.starts and element.ends and element.ends <= element.starts, "`ends` must be after `starts`."),
    ):
        if broken:
            yield place, message


def _schedule(tariff: TariffFile, schedule: ScheduleEntry, place: Place) -> Iterator[Problem]:
    riders = [code for code, factor in tariff.factors.items() if factor.kind != Kind.REFERENCE]
    standalone = [code for code, other in tariff.schedules.items() if not other.companions]
    for code, values in schedule.rates.items():
        yield from _known([code], tariff.charges, "charge", (*place, "rates", code))
        yield from _values(tariff, values, (*place, "rates", code))
    yield from _known(schedule.riders, riders, "rider", (*place, "riders"))
    yield from _known(schedule.companions, standalone, "standalone schedule", (*place, "companions"))
    yield from _known(schedule.excludes, [*tariff.charges, *riders], "charge or rider", (*place, "excludes"))
    yield from _known([*schedule.other_terms, schedule.assumed_per], tariff.terms, "term", place)
    if schedule.max_therms is not None and schedule.max_therms <= (schedule.min_therms or 0):
        yield place, "`max_therms` must be more than `min_therms`."
    if schedule.early_exit_charge and not schedule.term_months:
        yield place, "`early_exit_charge` needs `term_months`."


def _blocks(tariff: TariffFile, schedule: ScheduleEntry, place: Place) -> Iterator[Problem]:
    """In every month, and on every date that they change, the blocks must take each therm exactly once."""
    blocks = [e for code in schedule.rates if (e := tariff.charges.get(code)) and (e.over or e.up_to)]
    days = {day for block in blocks for day in (block.starts, block.ends) if day}
    for month, day in ((month, day) for month in range(1, 13) for day in (None, *days)):
        live = [
            block
            for block in blocks
            if month in (block.months or [month])
            and (block.starts is None or (day is not None and block.starts <= day))
            and (block.ends is None or day is None or day < block.ends)
        ]
        reached: Decimal | None = Decimal(0)
        for block in sorted(live, key=lambda each: each.over or 0):
            if (block.over or 0) != reached:
                yield place, f"the blocks overlap or leave a gap at {plain(block.over or 0)} therms."
                return
            reached = block.up_to
        if live and reached is not None:
            yield place, f"no block takes the therms over {plain(reached)}."
            return
