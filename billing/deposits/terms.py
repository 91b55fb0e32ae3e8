"""Interest, the credit history, and when a deposit qualifies. Pure: no database and no clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from accounts.standing import Standing
from tariffs.rules import Rules
from tariffs.rules.credit import DepositRules
from tariffs.vocabulary import Blemish
from utilitybo.money import ZERO, cents, dollars, percent, total
from utilitybo.periods import add_months
from utilitybo.timelines import Timeline

DAYS_IN_A_YEAR = 365

# The day and the kind of each mark against an account, oldest first.
CreditHistory = Sequence[tuple[date, str]]


@dataclass(frozen=True)
class Interest:
    amount: Decimal = ZERO
    working: str = ""


def interest(
    *,
    held: Decimal,
    received: date,
    since: date,
    to: date,
    higher_from: date | None,
    rules: Timeline[Rules],
    standing: Timeline[Standing],
) -> Interest:
    """Simple interest for some days, at each day's rate, rounded once. None is owed until it is held long enough."""
    if to <= since or to < add_months(received, rules.on(to).deposits.interest_after_months):
        return Interest()
    changes = [*rules.days, *standing.days, higher_from or to]
    cuts = sorted({since, to, *(day for day in changes if since < day < to)})
    days_at: dict[Decimal, int] = {}
    for start, end in pairwise(cuts):
        earns_more = higher_from is not None and higher_from <= start and not standing.on(start).is_residential
        rate = _rate(rules.on(start).deposits, earns_more=earns_more)
        if rate:
            days_at[rate] = days_at.get(rate, 0) + (end - start).days
    if not days_at:
        return Interest()
    working = " + ".join(f"{percent(rate)} × {days} days" for rate, days in days_at.items())
    amount = cents(held * total(rate * days for rate, days in days_at.items()) / DAYS_IN_A_YEAR)
    return Interest(amount, f"{dollars(held)} × ({working}) ÷ {DAYS_IN_A_YEAR}")


def _rate(rules: DepositRules, *, earns_more: bool) -> Decimal:
    if earns_more and rules.higher_interest:
        return rules.higher_interest
    return rules.interest


def qualifying_day(service_since: date, received: date, rules: DepositRules) -> date:
    """When the tariff's months are complete, for a household's refund.

    A deposit that is asked for after that is held for as many months as a credit history looks back.
    """
    counted_from = rules.refund_counted_from or rules.counted_from
    day = add_months(service_since if counted_from == "service" else received, rules.qualifying_months)
    if day <= received:
        return add_months(received, rules.record_months)
    return day


def higher_rate_day(service_since: date, received: date, rules: DepositRules) -> date:
    """When the tariff's months are complete, for the higher rate. A long-standing customer's are from the start."""
    day = add_months(service_since if rules.counted_from == "service" else received, rules.qualifying_months)
    return max(day, received)


def faults(history: CreditHistory, day: date, rules: DepositRules) -> list[str]:
    """What spoils a credit history on a day, in words. A mark counts from its own day until the same day a year on."""
    known = [(when, kind) for when, kind in history if when <= day]
    recent = [(when, kind) for when, kind in known if day < add_months(when, rules.record_months)]
    problems = []
    late_days = [str(when) for when, kind in recent if kind == Blemish.LATE_PAYMENT]
    if len(late_days) > rules.lates_allowed:
        problems.append(f"{len(late_days)} late payments ({', '.join(late_days)})")
    for when, kind in known:
        counts_for_now = kind in rules.blemishes and (when, kind) in recent
        if counts_for_now or kind in rules.lasting_blemishes:
            problems.append(f"{kind.replace('_', ' ')} on {when}")
    return problems


def first_good_day(history: CreditHistory, since: date, rules: DepositRules) -> date | None:
    """The first day from `since` on which a credit history is good, if nothing more happens. None: never."""
    lapses = sorted(add_months(when, rules.record_months) for when, _ in history)
    for day in [since, *lapses]:
        if day >= since and not faults(history, day, rules):
            return day
    return None
