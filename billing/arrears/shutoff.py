"""May this account be shut off at this time, and if not, why not? Pure: no database and no clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from billing.arrears.installments import InstallmentPlan, kept_plan
from billing.ledger.items import Movement, OpenItem, replay
from tariffs.rules import Rules
from utilitybo.money import ZERO, dollars, total
from utilitybo.periods import DAY
from utilitybo.workdays import SATURDAY, federal_holidays

# Returned-check charges; and appliances, another class of service and guarantees, which are posted as other debts.
NO_GROUND = frozenset({"returned_check_charge", "other_debt"})


@dataclass(frozen=True)
class Warned:
    issued: date
    earliest: date
    # The later day that a medically essential customer was told in writing.
    extended_to: date | None = None


@dataclass(frozen=True)
class Attempt:
    at: datetime
    by_phone: bool
    reached: bool


@dataclass(frozen=True)
class Facts:
    """Times are local, and what is dated holds on the day in question."""

    customer_class: str
    entries: Sequence[Movement]
    notice: Warned | None = None
    bill_dates: Sequence[date] = ()
    # Each dispute's amount; zero for all of it.
    disputes: Sequence[Decimal] = ()
    medical: bool = False
    weather: str = ""
    plans: Sequence[InstallmentPlan] = ()
    has_phone: bool = False
    attempts: Sequence[Attempt] = ()


@dataclass(frozen=True)
class Verdict:
    debt: Decimal
    # What stands in the way all day, and what only at this hour.
    reasons: tuple[str, ...]
    for_now: tuple[str, ...] = ()

    @property
    def why_not(self) -> tuple[str, ...]:
        return self.reasons + self.for_now

    @property
    def allowed(self) -> bool:
        return not self.why_not


def grounds(entries: Sequence[Movement], day: date, due_before: date | None = None) -> list[OpenItem]:
    """What is past due and is a ground. Payments go to it first, so that no other debt can cause a shut-off."""
    unpaid = replay(entries, day, last=NO_GROUND).unpaid
    return [item for item in unpaid if item.entry.kind not in NO_GROUND and item.is_past_due(due_before or day)]


def debt_of(items: Sequence[OpenItem]) -> Decimal:
    return total(item.open for item in items)


def may_shut_off(facts: Facts, at: datetime, rules: Rules) -> Verdict:
    day, notice = at.date(), facts.notice
    owing = grounds(facts.entries, day, min(notice.issued, day) if notice else None)
    reasons = [*_debt(facts, owing, day, rules), *_protections(facts, debt_of(owing), day, rules)]
    return Verdict(debt_of(owing), tuple(reasons), tuple(_hours(facts, at, rules)))


def _debt(facts: Facts, owing: list[OpenItem], day: date, rules: Rules) -> Iterator[str]:
    ours, debt = rules.shut_off, debt_of(owing)
    if not debt:
        if facts.notice and grounds(facts.entries, day):
            yield "The debt in the notice is paid. What has fallen due since needs a notice of its own."
        elif replay(facts.entries, day).past_due(day):
            yield "Only a returned-check charge, an appliance, another service or a guarantee is past due."
        else:
            yield "Nothing is past due."
        return
    if debt <= ours.over:
        yield f"The debt of {dollars(debt)} is not over {dollars(ours.over)}."
    if facts.notice is None:
        yield "No written notice has been issued."
    elif day < facts.notice.earliest:
        yield f"The notice of {facts.notice.issued} gives until {facts.notice.earliest}."
    if ours.days_from_next_bill is not None and debt > ours.over:
        wait = timedelta(days=ours.days_from_next_bill)
        lapsed = max((billed for billed in facts.bill_dates if billed + wait < day), default=date.min)
        if debt_of([item for item in owing if item.entry.effective_on < lapsed]) <= ours.over:
            yield f"The customer has {wait.days} days from the next bill to pay, and they have not passed."


def _protections(facts: Facts, debt: Decimal, day: date, rules: Rules) -> Iterator[str]:
    if facts.disputes and (ZERO in facts.disputes or debt - total(facts.disputes) <= rules.shut_off.over):
        yield "The debt is in dispute."
    if kept_plan(facts.plans, replay(facts.entries, day), day):
        yield "A payment arrangement is being kept."
    if facts.weather:
        yield f"Shut-offs are held for extreme weather: {facts.weather}"
    if facts.medical:
        yield from _medical(facts, day, rules)


def _medical(facts: Facts, day: date, rules: Rules) -> Iterator[str]:
    ours, notice = rules.shut_off, facts.notice
    if ours.medical_days is None or notice is None or notice.extended_to is None:
        yield "The service is medically essential."
        return
    if day < notice.extended_to:
        yield f"The service is medically essential, and has until {notice.extended_to}."
        return

    def made(by_phone: bool, hour: int) -> list[Attempt]:
        deadline = datetime.combine(day - DAY, time()) + timedelta(hours=hour)
        return [
            a for a in facts.attempts if a.by_phone == by_phone and notice.issued <= a.at.date() and a.at <= deadline
        ]

    calls = made(True, ours.medical_call_by)
    if facts.has_phone and not calls:
        yield f"The service is medically essential, and no call was made by {ours.medical_call_by}:00 the day before."
    elif not any(call.reached for call in calls) and not made(False, ours.medical_visit_by):
        yield (
            "The service is medically essential, the customer was not reached by phone, "
            f"and no visit was made by {ours.medical_visit_by}:00 the day before."
        )


def _hours(facts: Facts, at: datetime, rules: Rules) -> Iterator[str]:
    ours, working = rules.shut_off, rules.billing.working_days
    if facts.customer_class not in ours.quiet_classes:
        return
    for day in (at.date() + DAY * ahead for ahead in range(-7, 2)):
        holiday = federal_holidays(day.year, observed=False).get(day)
        if day.weekday() == SATURDAY or (holiday in ours.holidays if ours.holidays else day not in working):
            starts = datetime.combine(day - DAY, time()) + timedelta(hours=ours.quiet_from)
            ends = datetime.combine(working.after(day), time()) + timedelta(hours=ours.quiet_until)
            if starts <= at < ends:
                yield f"No shut-off is made from {starts:%A %Y-%m-%d %H:%M} until {ends:%A %Y-%m-%d %H:%M}."
                return
    if not ours.opens <= at.hour < ours.closes:
        yield f"Shut-offs are made only from {ours.opens}:00 to {ours.closes}:00."
