"""Interest, the payment record, and when a deposit qualifies. Pure: no database and no clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from tariffs.rules.credit import DepositRules
from tariffs.vocabulary import Blemish
from utilitybo.money import ZERO, cents, dollars, percent, total
from utilitybo.periods import add_months

DAYS_IN_A_YEAR = 365
Record = Sequence[tuple[date, str]]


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
    split = min(max(higher_from or to, since), to)
    spans = [(rules.interest, (split - since).days), (rules.higher_interest or rules.interest, (to - split).days)]
    spans = [(rate, days) for rate, days in spans if rate and days]
    working = " + ".join(f"{percent(rate)} × {days} days" for rate, days in spans)
    amount = cents(held * total(rate * days for rate, days in spans) / DAYS_IN_A_YEAR)
    return Interest(amount, f"{dollars(held)} × ({working}) ÷ {DAYS_IN_A_YEAR}")


def qualifying_day(service_since: date, received: date, rules: DepositRules) -> date:
    """When the months are complete. A deposit that is asked for after that is held for one record's length."""
    day = add_months(service_since if rules.counted_from == "service" else received, rules.qualifying_months)
    return day if day > received else add_months(received, rules.record_months)


def faults(record: Record, day: date, rules: DepositRules) -> list[str]:
    """What spoils a record on a day. An event counts from its own day until the same day a year on."""
    known = [(when, kind) for when, kind in record if when <= day]
    recent = [(when, kind) for when, kind in known if day < add_months(when, rules.record_months)]
    lates = [str(when) for when, kind in recent if kind == Blemish.LATE_PAYMENT]
    found = [f"{len(lates)} late payments ({', '.join(lates)})"] if len(lates) > rules.lates_allowed else []
    for when, kind in known:
        if kind in rules.lasting_blemishes or (kind in rules.blemishes and (when, kind) in recent):
            found.append(f"{kind.replace('_', ' ')} on {when}")
    return found


def first_good_day(record: Record, since: date, rules: DepositRules) -> date | None:
    """If nothing more happens. None: never."""
    lapses = sorted(lapse for when, _ in record if (lapse := add_months(when, rules.record_months)) > since)
    return next((day for day in (since, *lapses) if not faults(record, day, rules)), None)
