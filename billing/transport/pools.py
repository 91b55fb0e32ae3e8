"""Who is in each pool, and what they use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models import Q

from accounts.models import Account, ServiceAgreement
from accounts.usage import daily_therms
from billing.bills.dossiers import PastPeriod
from billing.bills.history import load_history
from billing.transport.models.suppliers import Enrolment, Pool, Supplier
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.vocabulary import Supply
from utilitybo.batches import grouped, in_batches
from utilitybo.errors import listed
from utilitybo.money import ZERO, cents, total
from utilitybo.periods import DAY, Period, add_months


@dataclass(frozen=True)
class Member:
    account: Account
    pool: Pool
    period: Period
    agreement: ServiceAgreement
    read_daily: bool = False
    set_addq: Decimal | None = None


@dataclass
class Use:
    """One member's month. Where it is not read daily, a day counts at its ADDQ, and the month by its bills."""

    member: Member
    addq: Decimal | None
    daily: dict[date, Decimal] = field(default_factory=dict)
    therms: Decimal = ZERO
    missing: str = ""


def days_of(period: Period) -> list[date]:
    return [period.start + DAY * number for number in range(period.days)]


def members_in(utility: Utility, period: Period) -> list[Member]:
    overlaps = Q(starts__lt=period.end) & (Q(ends=None) | Q(ends__gt=period.start))
    bought = ServiceAgreement.objects.filter(overlaps, account__utility=utility).exclude(supply=Supply.COMPANY)
    agreements = list(bought.filter(account__supplier=None).select_related("account", "schedule", "companion"))
    enrolments = grouped(Enrolment.objects.filter(overlaps, pool__utility=utility), attrgetter("account_id"))
    pools = utility.pools.select_related("supplier__account").in_bulk()
    managed = {each.supplier_id: each for each in pools.values() if each.supplier.kind == Supplier.Kind.POOL_MANAGER}
    members = []
    for agreement in agreements:
        held: Any = Period.between(agreement.starts, agreement.ends).intersection(period)
        for pool in managed.values() if agreement.supply == Supply.POOL else ():
            if part := held.intersection(Period.between(pool.supplier.account.starts, pool.supplier.account.ends)):
                members.append(Member(agreement.account, pool, part, agreement))
        for each in enrolments[agreement.account_id] if agreement.supply == Supply.SUPPLIER else ():
            if part := held.intersection(Period.between(each.starts, each.ends)):
                members.append(
                    Member(agreement.account, pools[each.pool_id], part, agreement, each.read_daily, each.addq)
                )
    return members


def usual_day(history: Sequence[PastPeriod], month: Period) -> Decimal | None:
    """The daily average of the same month a year before or, failing that, of the latest period before it."""
    like = [past for past in history if add_months(month.middle, -12) in past.period]
    like = like or [past for past in history if past.period.middle < month.start][-1:]
    return cents(like[0].therms / like[0].period.days) if like else None


def use_in(members: Sequence[Member], month: Period, book: rating.Book) -> list[Use]:
    found = []
    for batch in in_batches(members, 500):
        history = load_history(
            [each.account.pk for each in batch], add_months(month.start, -14), add_months(month.end, 2)
        )
        read = daily_therms([each.account.pk for each in batch if each.read_daily], month, book)
        found += [_use(each, history[each.account.pk], read[each.account.pk], month) for each in batch]
    return found


def _use(member: Member, history: Sequence[PastPeriod], read: Mapping[date, Decimal], month: Period) -> Use:
    days, number = days_of(member.period), member.account.number
    use = Use(member, usual_day(history, month) if member.set_addq is None else member.set_addq)
    if member.read_daily:
        use.daily = {day: read[day] for day in days if day in read}
        use.therms = total(use.daily.values())
        if unread := [day for day in days if day not in read]:
            use.missing = f"Account {number} lacks the reads for {spans(unread)}."
        return use
    billed = [(past, part) for past in history if (part := past.period.intersection(member.period))]
    if use.addq is None and billed:  # A new customer's first bill is the best that there is.
        use.addq = cents(billed[0][0].therms / billed[0][0].period.days)
    if use.addq is None and member.agreement.supply != Supply.POOL:
        use.missing = f"Account {number} has no history, so its enrolment needs an ADDQ."
    use.daily = dict.fromkeys(days, use.addq or ZERO)
    unbilled = len(days) - sum(part.days for _, part in billed)
    use.therms = cents(
        total(past.therms * part.days / past.period.days for past, part in billed) + unbilled * (use.addq or ZERO)
    )
    return use


def spans(days: Sequence[date]) -> str:
    runs = [
        [day for _, day in same] for _, same in groupby(enumerate(sorted(days)), lambda pair: pair[1] - DAY * pair[0])
    ]
    return listed(f"{run[0]} to {run[-1]}" if run[1:] else run[0] for run in runs)


def pool_month(pool: Pool, month: Period) -> list[dict[str, Any]]:
    """Each day's therms. `addq` is what must be delivered for those who are not read daily."""
    members = [each for each in members_in(pool.utility, month) if each.pool == pool]
    used = use_in(members, month, load_book(pool.utility))
    rows = {each.day: each for each in pool.days.filter(day__range=(month.start, month.last_day))}
    return [
        {
            "day": day,
            "addq": total(each.daily.get(day, ZERO) for each in used if not each.member.read_daily),
            "nominated": rows[day].nominated if day in rows else None,
            "delivered": rows[day].delivered if day in rows else None,
            "consumed": total(each.daily.get(day, ZERO) for each in used),
        }
        for day in days_of(month)
    ]
