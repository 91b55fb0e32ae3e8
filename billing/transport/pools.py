"""Who is in each pool, and what they use.

An enrollment changes on a read date. The agreement's supply changes a few days later, at the end of the tariff's window
for reads, so that the closing bill keeps the old supply however late its read comes. Both are allowed for here.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.conf import settings
from django.db.models import Q

from accounts.models import Account, ServiceAgreement
from accounts.usage import daily_therms
from billing.bills.billing_inputs import PastPeriod
from billing.bills.history import load_history
from billing.transport.models import Enrolment, Pool, Supplier
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.vocabulary import Supply
from utilitybo.batches import grouped, in_batches
from utilitybo.errors import listed
from utilitybo.money import ZERO, cents, total
from utilitybo.periods import DAY, Period, add_months

# Enough to reach the bill for the same month a year before, whatever its read dates were.
MONTHS_OF_HISTORY = 14

# One row of `pool_month`.
DayTotals = dict[str, Any]


@dataclass(frozen=True)
class Member:
    """An account's time in one pool, under one agreement."""

    account: Account
    pool: Pool
    period: Period
    agreement: ServiceAgreement
    read_daily: bool = False
    # The ADDQ that staff set, if they did.
    set_addq: Decimal | None = None


@dataclass
class Use:
    """One member's month. Where it is not read daily, a day counts at its ADDQ, and the month by its bills."""

    member: Member
    # The average daily delivery quantity: the therms that its supplier is to deliver for it each day.
    addq: Decimal | None
    daily: dict[date, Decimal] = field(default_factory=dict)
    therms: Decimal = ZERO
    # What keeps the month from being settled, as a sentence.
    missing: str = ""


def days_of(period: Period) -> list[date]:
    return [period.start + DAY * number for number in range(period.days)]


def describe_days(days: Iterable[date]) -> str:
    """Such as "2024-04-03 to 2024-04-05 and 2024-04-09"."""
    runs: list[list[date]] = []
    for day in sorted(days):
        if runs and runs[-1][-1] + DAY == day:
            runs[-1].append(day)
        else:
            runs.append([day])
    return listed(run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)


def read_window(utility: Utility, day: date | None = None) -> timedelta:
    """How long after its scheduled date a read may come, by the rules of a day or else today's."""
    rules = utility.rules_on(day) if day else utility.rules
    return DAY * rules.reads.window_days


def _overlap(*periods: Period) -> Period | None:
    start = max(period.start for period in periods)
    end = min(period.end for period in periods)
    return Period(start, end) if start < end else None


def _agreements_near(utility: Utility, period: Period) -> Iterator[tuple[ServiceAgreement, list[Enrolment]]]:
    """The agreements of customers who are enrolled or burn another's gas, each with its account's enrollments."""
    window = read_window(utility, period.last_day)
    is_near = Q(starts__lt=period.end + window) & (Q(ends=None) | Q(ends__gt=period.start - window))
    enrolments = Enrolment.objects.filter(is_near, pool__utility=utility)
    is_transported = ~Q(supply=Supply.COMPANY) | Q(account__in=enrolments.values("account"))
    agreements = ServiceAgreement.objects.filter(
        is_near, is_transported, account__utility=utility, account__supplier=None
    )
    enrolments_by_account = grouped(enrolments, attrgetter("account_id"))
    for agreement in agreements.select_related("account", "schedule", "companion"):
        yield agreement, enrolments_by_account[agreement.account_id]


def members_in(utility: Utility, period: Period) -> list[Member]:
    """Everyone who is in a pool during a period: by an enrollment, or in a pool manager's by their agreement."""
    pools = utility.pools.select_related("supplier__account").in_bulk()
    managed_pools = [pool for pool in pools.values() if pool.supplier.kind == Supplier.Kind.POOL_MANAGER]
    members = []
    for agreement, enrolments in _agreements_near(utility, period):
        agreed = Period.between(agreement.starts, agreement.ends)
        for enrolment in enrolments:
            if days := _overlap(period, agreed, Period.between(enrolment.starts, enrolment.ends)):
                member = Member(
                    account=agreement.account,
                    pool=pools[enrolment.pool_id],
                    period=days,
                    agreement=agreement,
                    read_daily=enrolment.read_daily,
                    set_addq=enrolment.addq,
                )
                members.append(member)

        on_pool_gas = _days_on_pool_gas(agreement, enrolments, read_window(utility, period.last_day))
        if on_pool_gas is None:
            continue
        for pool in managed_pools:
            manager_serves = Period.between(pool.supplier.account.starts, pool.supplier.account.ends)
            if days := _overlap(period, on_pool_gas, manager_serves):
                members.append(Member(account=agreement.account, pool=pool, period=days, agreement=agreement))
    return members


def _days_on_pool_gas(agreement: ServiceAgreement, enrolments: Sequence[Enrolment], window: timedelta) -> Period | None:
    """An agreement for a pool manager's gas, with its ends moved back to the enrollments that brought them about."""
    if agreement.supply != Supply.POOL:
        return None
    starts = agreement.starts
    ends = agreement.ends or date.max
    for enrolment in enrolments:
        if agreement.ends and agreement.ends - window <= enrolment.starts < ends:
            ends = enrolment.starts
        if enrolment.ends and agreement.starts - window <= enrolment.ends < starts:
            starts = enrolment.ends
    return Period(starts, ends) if starts < ends else None


def mismatches(utility: Utility, period: Period) -> Iterator[str]:
    """Where the bills and the pools would disagree about whose gas was burned."""
    window = read_window(utility, period.last_day)
    for agreement, enrolments in _agreements_near(utility, period):
        agreed = _overlap(period, Period.between(agreement.starts, agreement.ends))
        if agreed is None:
            continue
        number = agreement.account.number
        if agreement.supply != Supply.SUPPLIER:
            if any(_is_surely_enrolled(enrolment, agreed, window) for enrolment in enrolments):
                yield f"Account {number} is enrolled, but its agreement is not for a supplier's gas."
            continue
        if agreement.schedule.companion_optional and not agreement.companion:
            continue  # No gas enters the system under this agreement, so it needs no pool.
        if not any(_may_be_enrolled(enrolment, agreed, window) for enrolment in enrolments):
            yield f"Account {number} burns a supplier's gas, but is enrolled in no pool."


def _is_surely_enrolled(enrolment: Enrolment, days: Period, window: timedelta) -> bool:
    """On some of these days, other than those in which its agreement may still have the supply from before."""
    return enrolment.starts + window < days.end and days.start < (enrolment.ends or date.max)


def _may_be_enrolled(enrolment: Enrolment, days: Period, window: timedelta) -> bool:
    """On some of these days, counting those after its end in which its agreement may still have its supply."""
    ends = enrolment.ends + window if enrolment.ends else None
    return Period.between(enrolment.starts, ends).overlaps(days)


def _daily_average(past: PastPeriod) -> Decimal:
    return cents(past.therms / past.period.days)


def usual_day(history: Sequence[PastPeriod], month: Period) -> Decimal | None:
    """The daily average of the same month a year before or, failing that, of the latest period before it."""
    a_year_before = add_months(month.middle, -12)
    for past in history:
        if a_year_before in past.period:
            return _daily_average(past)
    for past in reversed(history):
        if past.period.middle < month.start:
            return _daily_average(past)
    return None


def use_in(members: Sequence[Member], month: Period, book: rating.Book) -> list[Use]:
    """What each member used in a month."""
    history_starts = add_months(month.start, -MONTHS_OF_HISTORY)
    # The month's last days are on a bill that closes after it.
    history_ends = add_months(month.end, 2)
    uses = []
    for batch in in_batches(members, settings.BATCH_SIZE):
        histories = load_history([member.account.pk for member in batch], history_starts, history_ends)
        reads = daily_therms([member.account.pk for member in batch if member.read_daily], month, book)
        for member in batch:
            history = histories[member.account.pk]
            addq = usual_day(history, month) if member.set_addq is None else member.set_addq
            if member.read_daily:
                uses.append(_use_by_daily_reads(member, addq, reads[member.account.pk]))
            else:
                uses.append(_use_by_bills(member, addq, history, month))
    return uses


def _use_by_daily_reads(member: Member, addq: Decimal | None, therms_by_day: Mapping[date, Decimal]) -> Use:
    days = days_of(member.period)
    daily = {day: therms_by_day[day] for day in days if day in therms_by_day}
    use = Use(member=member, addq=addq, daily=daily, therms=total(daily.values()))
    if unread_days := [day for day in days if day not in daily]:
        use.missing = f"Account {member.account.number} lacks the reads for {describe_days(unread_days)}."
    return use


def _use_by_bills(member: Member, addq: Decimal | None, history: Sequence[PastPeriod], month: Period) -> Use:
    """Billed therms count by their days in the pool, and days that are not billed yet count at the ADDQ."""
    billed_therms = ZERO
    unbilled_days = member.period.days
    for past in history:
        days_in_pool = past.period.intersection(member.period)
        if days_in_pool is None:
            continue
        billed_therms += past.therms * days_in_pool.days / past.period.days
        unbilled_days -= days_in_pool.days
        if addq is None:
            addq = _daily_average(past)  # A new customer's first bill is the best that there is.

    therms_a_day = addq or ZERO
    return Use(
        member=member,
        addq=addq,
        daily=dict.fromkeys(days_of(member.period), therms_a_day),
        therms=cents(billed_therms + unbilled_days * therms_a_day),
        missing=_why_addq_is_needed(member, month) if addq is None else "",
    )


def _why_addq_is_needed(member: Member, month: Period) -> str:
    number = member.account.number
    if member.pool.supplier.kind != Supplier.Kind.POOL_MANAGER:
        return f"Account {number} has no history, so its enrollment needs an ADDQ."
    if member.account.starts <= month.start:
        return f"Account {number} has no bill or history yet."
    # A customer who joins a pool manager's pool during the month counts in the next one's true-up.
    return ""


def pool_month(pool: Pool, month: Period) -> list[DayTotals]:
    """A pool's therms on each day of a month. `addq` is what must be delivered for those who are not read daily."""
    members = [member for member in members_in(pool.utility, month) if member.pool == pool]
    uses = use_in(members, month, load_book(pool.utility))
    pool_days = {pool_day.day: pool_day for pool_day in pool.days.filter(day__range=(month.start, month.last_day))}
    totals = []
    for day in days_of(month):
        pool_day = pool_days.get(day)
        totals.append(
            {
                "day": day,
                "addq": total(use.daily.get(day, ZERO) for use in uses if not use.member.read_daily),
                "nominated": pool_day.nominated if pool_day else None,
                "delivered": pool_day.delivered if pool_day else None,
                "consumed": total(use.daily.get(day, ZERO) for use in uses),
            }
        )
    return totals
