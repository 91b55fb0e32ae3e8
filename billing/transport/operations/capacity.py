"""Sharing out pipeline capacity by market share, and recalling it (Florida City Gas, Rule 15.J to 15.L).

Nothing here posts: the pipeline bills each supplier for what is released to it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from enum import IntEnum

from django.db import transaction

from billing.transport.balancing import in_order
from billing.transport.models import Capacity, Release, ServicePriority, Supplier
from billing.transport.operations.suppliers import UnableToTransport
from billing.transport.pools import Member, Use, members_in, use_in
from tariffs.models import Utility
from tariffs.queries import load_book, lock_tariff
from tariffs.rules import Rules
from tariffs.vocabulary import Supply
from utilitybo.money import ZERO, cents, total
from utilitybo.periods import DAY, Period, add_months, in_force


class _Tier(IntEnum):
    """Whose needs are met first. Each is also a place in a release's `needs`."""

    READ_BY_CYCLE = 0
    ESSENTIAL = 1
    OTHER = 2


@transaction.atomic
def set_capacity(*, utility: Utility, month: date, available: Decimal, today: date) -> Capacity:
    """Enter or change the therms a day that are free to release, from a month on.

    They are shared out on the tariff's day of the month before, or at once if that has passed. A month that is
    already shared out is shared again, by the same needs.
    """
    lock_tariff(utility)
    capacity, _ = utility.capacities.update_or_create(month=month.replace(day=1), defaults={"available": available})
    if capacity.shared_on:
        _apportion(capacity)
    elif today >= _sharing_day(utility, capacity.month):
        for supplier, needs in _needs_by_supplier(utility, Period.month_of(month)).items():
            capacity.releases.create(supplier=supplier, needs=needs, therms=ZERO)
        capacity.shared_on = today
        capacity.save()
        _apportion(capacity)
    return capacity


@transaction.atomic
def recall_capacity(*, release: Release, reason: str, day: date) -> Release:
    """Take a release back, once, and release it again to the other suppliers as far as they need it."""
    lock_tariff(release.capacity.utility)
    release.refresh_from_db()
    if release.recalled_on:
        raise UnableToTransport(f"It was recalled on {release.recalled_on}.")
    release.recalled_on = day
    release.why_recalled = reason
    release.save()
    _apportion(release.capacity)
    return release


def share_due_capacity(*, utility: Utility, day: date) -> Counter[str]:
    """Share out this month's and next month's capacity, if its day has come, and count the releases.

    A month for which no capacity was entered has that of the latest one before it.
    """
    this_month = day.replace(day=1)
    done: Counter[str] = Counter()
    for month in (this_month, add_months(this_month, 1)):
        if day < _sharing_day(utility, month):
            continue
        latest = utility.capacities.filter(month__lte=month).order_by("month").last()
        if latest is None or (latest.month == month and latest.shared_on):
            continue
        capacity = set_capacity(utility=utility, month=month, available=latest.available, today=day)
        done["capacity release"] += capacity.releases.count()
    return done


def _sharing_day(utility: Utility, month: date) -> date:
    return add_months(month, -1).replace(day=utility.rules_on(month).transport.capacity_day)


def _needs_by_supplier(utility: Utility, month: Period) -> dict[Supplier, list[Decimal]]:
    """Each supplier's therms a day in each tier, for the customers that it has on the sharing day."""
    day = _sharing_day(utility, month.start)
    essential = ServicePriority.objects.filter(account__utility=utility, priority=1)
    essential_ids = set(essential.values_list("account", flat=True))
    members = members_in(utility, Period(day, day + DAY))

    rules = utility.rules_on(month.start)
    needs: dict[Supplier, list[Decimal]] = defaultdict(lambda: [ZERO] * len(_Tier))
    for use in use_in(members, month, load_book(utility)):
        supplier = use.member.pool.supplier
        if supplier.suspended_on or not in_force(None, supplier.account.ends, month.start):
            continue
        tier = _tier_of(rules, use.member, essential_ids)
        needs[supplier][tier] += _daily_need(rules, use)
    return needs


def _tier_of(rules: Rules, member: Member, essential_ids: Collection[int]) -> _Tier:
    # Where the tariff has a pool manager, its customers alone come first, however the others are read.
    is_outside_the_managed_pool = rules.transport.balancing_account and member.agreement.supply != Supply.POOL
    if not (member.read_daily or is_outside_the_managed_pool):
        return _Tier.READ_BY_CYCLE
    if member.account.pk in essential_ids:
        return _Tier.ESSENTIAL
    return _Tier.OTHER


def _daily_need(rules: Rules, use: Use) -> Decimal:
    """The demand quantity of a customer who is read daily and has one, and otherwise its ADDQ."""
    demand = rules.demand
    contracted = use.member.agreement.figures.get(demand.term, ZERO) * demand.therms_per_unit
    if use.member.read_daily and contracted:
        return cents(contracted)
    return cents(use.addq or ZERO)


def _shares(available: Decimal, releases: Sequence[Release]) -> dict[int, Decimal]:
    """By supplier id. A pool manager takes whatever the others do not need."""
    tiers = []
    for tier in _Tier:
        tiers.append({release.supplier_id: Decimal(release.needs[tier]) for release in releases})
    shares = in_order(available, tiers)
    for release in releases:
        if release.supplier.kind == Supplier.Kind.POOL_MANAGER:
            shares[release.supplier_id] += available - total(shares.values())
    return shares


def _apportion(capacity: Capacity) -> None:
    releases = list(capacity.releases.filter(recalled_on=None).select_related("supplier").order_by("id"))
    shares = _shares(capacity.available, releases)
    for release in releases:
        release.therms = shares[release.supplier_id]
        release.save()
