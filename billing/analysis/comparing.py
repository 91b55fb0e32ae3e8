"""Which schedule would have been cheapest for one account."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from accounts.models import Account
from accounts.usage import daily_therms
from billing.bills.billing_inputs import PastPeriod
from billing.bills.repricing import Issued, load_issued
from billing.contracts.reviews import peak_demand
from tariffs import rating
from tariffs.models import Schedule
from tariffs.queries import load_book
from utilitybo.errors import Refusal, listed
from utilitybo.money import plain, total
from utilitybo.periods import Period, add_months


@dataclass(frozen=True)
class Option:
    schedule: str
    total: Decimal | None
    current: bool = False
    # Why the account may not take it. Empty: it may.
    barred: str = ""


def annual_therms(issued: Sequence[Issued]) -> Decimal:
    """Scaled up to a year, if the bills cover less."""
    used, days = total(each.bill.therms for each in issued), sum(each.bill.period.days for each in issued)
    return used if len(issued) >= 12 else round(used * 365 / days, 2)


def on_schedule(
    book: rating.Book, issued: Sequence[Issued], code: str, *, base_only: bool = False
) -> list[rating.Priced]:
    """One account's bills as they would have been on another schedule. Raises `CannotPrice`."""
    term, peak = book.rules.demand.term, {}
    if book.terms_of(code).get(term):
        whole, pk = Period(issued[0].bill.starts, issued[-1].bill.ends), issued[0].bill.account_id
        history = [PastPeriod(each.bill.period, each.bill.therms) for each in issued]
        if any(term not in each.service.terms for each in issued):
            peak[term] = peak_demand(book, history, daily_therms([pk], whole, book)[pk])
    priced = []
    for service in (each.service for each in issued):
        terms = peak | dict(service.terms)
        supply = service.supply if service.supply in book.schedules[code].supplies else ""
        changed = replace(service, schedule=code, companion="", supply=supply, terms=terms, base_only=base_only)
        priced.append(rating.rate(book, changed))
    return priced


def compare_schedules(account: Account) -> list[Option]:
    """The last twelve months' bills on each schedule for its class: those that it may take first, cheapest first."""
    book, last = load_book(account.utility), account.billed_through
    recent = load_issued([account.pk], book, add_months(last, -12), last) if last else []
    if not (issued := [each for each in recent if each.bill.period.middle >= add_months(recent[-1].bill.ends, -12)]):
        raise Refusal("The account has no bills to compare.")
    current, used, supply = issued[-1].bill.schedule, annual_therms(issued), issued[-1].bill.supply
    options = [Option(current.code, total(rating.rate(book, each.service).total for each in issued), current=True)]
    for schedule in account.utility.schedules.exclude(pk=current.pk).filter(metered=current.metered):
        needs = [name for name, required in book.terms_of(schedule.code).items() if required]
        negotiated = schedule.companions or any(book.terms[name].confidential for name in needs)
        if negotiated or account.customer_class not in (schedule.classes or [account.customer_class]):
            continue
        try:
            cost = total(priced.total for priced in on_schedule(book, issued, schedule.code))
        except rating.CannotPrice as refusal:
            options.append(Option(schedule.code, None, barred=str(refusal)))
        else:
            options.append(Option(schedule.code, cost, barred=_bar(schedule, used, supply, issued[-1].bill.ends)))
    return sorted(options, key=lambda option: (bool(option.barred), option.total is None, option.total or 0))


def _bar(schedule: Schedule, used: Decimal, supply: str, day: date) -> str:
    if not schedule.is_open(day):
        return "It takes no new accounts."
    if schedule.only_for:
        return f"It is only for {schedule.only_for}."
    if supply not in schedule.supplies:
        return f"Its supply is {listed(schedule.supplies, 'or')}."
    return "" if schedule.takes(used) else f"{plain(used, grouped=True)} therms a year is outside its band."
