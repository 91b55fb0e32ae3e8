"""What studies found, typical bills, and the factors that are running out."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Count, F, Max, Sum

from accounts.models import ServiceAgreement
from billing.analysis.books import compared, effective_date
from billing.analysis.models import Study
from billing.bills.models import Bill
from tariffs import rating
from tariffs.models import RateChange, RateElement, Utility
from tariffs.queries import load_book
from tariffs.vocabulary import HEAT_FACTOR, Per
from utilitybo.db import Cents, sum_of
from utilitybo.money import half_up
from utilitybo.periods import DAY, Period, add_months

LINE_COLUMNS = ("account", "name", "schedule", "bill", "bills", "therms", "before", "after", "change")
# For a schedule that has neither bills nor a band to go by.
SOME_THERMS = Decimal(100)


def by_schedule(study: Study) -> list[dict[str, Any]]:
    sums = {f"total_{name}": sum_of(name) for name in ("therms", "before", "after", "revenue_change")}
    rows = study.lines.values("schedule_id", "schedule__code").annotate(total_bills=Sum("bills"), **sums)
    return [
        {"schedule": row["schedule__code"]} | {n.removeprefix("total_"): v for n, v in row.items() if "total_" in n}
        for row in rows.order_by("schedule_id")
    ]


def hardest_hit(study: Study, at_most: int | None = None) -> Iterator[dict[str, Any]]:
    lines = study.lines.annotate(rise=Cents(F("after") - F("before"))).order_by("-rise", "id")
    named = ("account__number", "account__customer__name", "schedule__code")
    rows = lines.values_list(*named, "bill", "bills", "therms", "before", "after", "rise")[:at_most]
    return (dict(zip(LINE_COLUMNS, row, strict=True)) for row in rows.iterator())


@dataclass(frozen=True)
class TypicalBill:
    schedule: str
    therms: Decimal
    before: Decimal
    after: Decimal


def typical_bills(change: RateChange) -> tuple[list[TypicalBill], list[str]]:
    """A month of average use on each schedule that a change alters; and why any could not be priced."""
    before, after = compared(change, Study.Basis.CURRENT)
    assert before
    day, utility = effective_date(change), change.utility
    period = Period(day, day + timedelta(days=utility.rules.billing.month_days))
    bills = Bill.objects.live().filter(utility=utility)
    recent = bills.filter(ends__gt=add_months(bills.aggregate(last=Max("ends"))["last"] or day, -12))
    usage = recent.values_list("schedule").annotate(used=sum_of("therms"), count=Count("id")).order_by()
    average = {schedule: used / count for schedule, used, count in usage}
    tax = change.rates.filter(element__jurisdiction__isnull=False).values_list("element__jurisdiction__code").first()
    found, problems = [], []
    for schedule in utility.schedules.exclude(ends__lte=day):
        needs = [name for name, required in after.terms_of(schedule.code).items() if required]
        if schedule.companions or any(after.terms[name].confidential for name in needs):
            continue
        low, high = schedule.min_therms, schedule.max_therms
        by_band = ((low or 0) + high) / 24 if high else low / 12 if low else SOME_THERMS
        therms = half_up(average.get(schedule.pk, by_band), 0)
        demand = half_up(therms / period.days / utility.rules.demand.therms_per_unit, 0)
        service = rating.Service(
            schedule.code,
            period,
            therms,
            terms={name: demand if name == utility.rules.demand.term else Decimal(1) for name in needs},
            customer_class=next(iter(schedule.classes), ""),
            jurisdiction=tax[0] if tax else "",
        )
        try:
            old, new = rating.rate(before, service), rating.rate(after, service)
        except rating.CannotPrice as refusal:
            problems.append(str(refusal))
            continue
        if old.total != new.total:
            found.append(TypicalBill(schedule.code, new.therms, old.total, new.total))
    return found, [] if found else list(dict.fromkeys(problems))


@dataclass(frozen=True)
class RunningOut:
    element: RateElement
    # None: it has never had a value.
    last_day: date | None
    schedules: list[str]


def running_out(utility: Utility, today: date) -> list[RunningOut]:
    """What open accounts need, and what else has a value today, that has none at some point in the days ahead."""
    book, horizon = load_book(utility), today + timedelta(days=utility.rules.billing.warning_days)
    agreements = ServiceAgreement.objects.filter(account__utility=utility, ends=None).order_by()
    needs = {(HEAT_FACTOR, "", "")}
    for code, companion, supply, kind in agreements.values_list(
        "schedule__code", "companion__code", "supply", "account__customer_class"
    ).distinct():
        for element, owner in book.elements_of(code, companion or ""):
            has_values = element.per not in (Per.DAILY_MINIMUM, Per.CONTRACT_STEPS)
            if has_values and not (element.optional or element.rate_term) and supply in (element.supplies or [supply]):
                needs.add((element.code, owner.code, kind))
    needs |= {(e.code, *key) for e in book.elements.values() for key in e.values if e.value_on(today, *key)}

    gaps: dict[tuple[str, date | None], set[str]] = {}
    for code, schedule, kind in needs:
        element, day = book.elements[code], today
        while day <= horizon and (value := element.value_on(day, schedule, kind)):
            day = value.ends or date.max
        if day <= horizon and (element.ends is None or day < element.ends):
            ended = [value.ends for value in element.values_for(schedule, kind) if value.ends and value.ends <= day]
            gaps.setdefault((code, max(ended) - DAY if ended else None), set()).add(schedule)
    records = {element.code: element for element in utility.elements.all()}
    found = [RunningOut(records[code], day, [s for s in book.schedules if s in on]) for (code, day), on in gaps.items()]
    return sorted(found, key=lambda each: (each.last_day or date.min, each.element.position))
