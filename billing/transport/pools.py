"""Who is in each pool, and what they use."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Any

from django.db.models import Q

from accounts.models import Account, ServiceAgreement
from accounts.usage import daily_therms
from billing.bills.billing_inputs import PastPeriod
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


def _near(utility: Utility, period: Period) -> tuple[list[ServiceAgreement], dict[int, list[Enrolment]], timedelta]:
    """An agreement's supply changes a few days after its enrollment does, to let the closing read come late."""
    window = DAY * utility.rules.reads.window_days
    overlaps = Q(starts__lt=period.end + window) & (Q(ends=None) | Q(ends__gt=period.start - window))
    enrolments = Enrolment.objects.filter(overlaps, pool__utility=utility)
    bought = ~Q(supply=Supply.COMPANY) | Q(account__in=enrolments.values("account"))
    agreements = ServiceAgreement.objects.filter(overlaps, bought, account__utility=utility, account__supplier=None)
    return (
        list(agreements.select_related("account", "schedule", "companion")),
        grouped(enrolments, attrgetter("account_id")),
        window,
    )


def members_in(utility: Utility, period: Period) -> list[Member]:
    agreements, enrolments, window = _near(utility, period)
    pools = utility.pools.select_related("supplier__account").in_bulk()
    managed = [each for each in pools.values() if each.supplier.kind == Supplier.Kind.POOL_MANAGER]
    members = []
    for agreement in agreements:
        account, held = agreement.account, Period.between(agreement.starts, agreement.ends)
        starts, ends = held.start, held.end
        for each in enrolments[account.pk]:
            if part := _common(period, held, Period.between(each.starts, each.ends)):
                members.append(Member(account, pools[each.pool_id], part, agreement, each.read_daily, each.addq))
            ends = each.starts if agreement.ends and agreement.ends - window <= each.starts < ends else ends
            starts = each.ends if each.ends and held.start - window <= each.ends < starts else starts
        for pool in managed if agreement.supply == Supply.POOL and starts < ends else ():
            serving = Period.between(pool.supplier.account.starts, pool.supplier.account.ends)
            if part := _common(period, Period(starts, ends), serving):
                members.append(Member(account, pool, part, agreement))
    return members


def _common(*periods: Period) -> Period | None:
    start, end = max(each.start for each in periods), min(each.end for each in periods)
    return Period(start, end) if start < end else None


def mismatches(utility: Utility, period: Period) -> Iterator[str]:
    """Where the bills and the pools would disagree about whose gas was burnt."""
    agreements, enrolments, window = _near(utility, period)
    for agreement in agreements:
        if not (held := _common(period, Period.between(agreement.starts, agreement.ends))):
            continue
        number, enrolled = agreement.account.number, enrolments[agreement.account_id]
        if agreement.supply != Supply.SUPPLIER:
            if any(each.starts + window < held.end and held.start < (each.ends or date.max) for each in enrolled):
                yield f"Account {number} is enrolled, but its agreement is not for a supplier's gas."
        elif agreement.companion or not agreement.schedule.companion_optional:  # Else no gas enters the system.
            covered = (Period.between(each.starts, each.ends and each.ends + window) for each in enrolled)
            if not any(each.overlaps(held) for each in covered):
                yield f"Account {number} burns a supplier's gas, but is enrolled in no pool."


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
    if use.addq is None and member.pool.supplier.kind == Supplier.Kind.POOL_MANAGER:
        # A customer who joins a pool during the month counts in the next one's true-up.
        use.missing = f"Account {number} has no bill or history yet." * (member.account.starts <= month.start)
    elif use.addq is None:
        use.missing = f"Account {number} has no history, so its enrollment needs an ADDQ."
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
