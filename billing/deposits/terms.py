"""Interest, the credit history, and when a deposit qualifies. Pure: no database and no clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from tariffs.rules.credit import DepositRules
from tariffs.vocabulary import Blemish
from utilitybo.money import ZERO, cents, dollars, percent, total
from utilitybo.periods import add_months

DAYS_IN_A_YEAR = 365

# The day and the kind of each mark against an account, oldest first.
CreditHistory = Sequence[tuple[date, str]]


@dataclass(frozen=True)
class Interest:
    amount: Decimal = ZERO
    working: str = ""


def interest(
    held: Decimal, received: date, since: date, to: date, higher_from: date | None, rules: DepositRules
) -> Interest:
    """Simple interest for some days, rounded once. None is owed until the deposit has been held long enough."""
    if to < add_months(received, rules.interest_after_months) or to <= since:
        return Interest()
    rate_rises = min(max(higher_from or to, since), to)
    spans = [
        (rules.interest, (rate_rises - since).days),
        (rules.higher_interest or rules.interest, (to - rate_rises).days),
    ]
    earning = [(rate, days) for rate, days in spans if rate and days]
    working = " + ".join(f"{percent(rate)} × {days} days" for rate, days in earning)
    amount = cents(held * total(rate * days for rate, days in earning) / DAYS_IN_A_YEAR)
    return Interest(amount, f"{dollars(held)} × ({working}) ÷ {DAYS_IN_A_YEAR}")


def qualifying_day(service_since: date, received: date, rules: DepositRules) -> date:
    """When the tariff's months are complete.

    A deposit that is asked for after that is held for as many months as a credit history looks back.
    """
    counted_from = service_since if rules.counted_from == "service" else received
    day = add_months(counted_from, rules.qualifying_months)
    if day <= received:
        return add_months(received, rules.record_months)
    return day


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
