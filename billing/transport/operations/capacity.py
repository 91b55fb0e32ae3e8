"""Sharing out pipeline capacity by market share, and recalling it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from billing.transport.balancing import in_order
from billing.transport.models.curtailments import ServicePriority
from billing.transport.models.months import Capacity, Release
from billing.transport.models.suppliers import Supplier
from billing.transport.operations.suppliers import UnableToTransport
from billing.transport.pools import members_in, use_in
from tariffs.models import Utility
from tariffs.queries import load_book, lock_tariff
from tariffs.vocabulary import Supply
from utilitybo.money import ZERO, cents, total
from utilitybo.periods import DAY, Period, add_months, in_force

_TIERS = 3


def _shares(capacity: Capacity, releases: Sequence[Release]) -> dict[int, Decimal]:
    """A pool manager takes whatever the others do not need."""
    tiers = [{each.supplier_id: Decimal(each.needs[tier]) for each in releases} for tier in range(_TIERS)]
    given = in_order(capacity.available, tiers)
    for each in releases:
        if each.supplier.kind == Supplier.Kind.POOL_MANAGER:
            given[each.supplier_id] += capacity.available - total(given.values())
    return given


def _reckoned_on(utility: Utility, month: date) -> date:
    return add_months(month, -1).replace(day=utility.rules.transport.capacity_day)


def _needs(utility: Utility, month: Period) -> dict[Supplier, list[Decimal]]:
    day, demand = _reckoned_on(utility, month.start), utility.rules.demand
    essential = set(
        ServicePriority.objects.filter(account__utility=utility, priority=1).values_list("account", flat=True)
    )
    needs: dict[Supplier, list[Decimal]] = defaultdict(lambda: [ZERO] * _TIERS)
    for use in use_in(members_in(utility, Period(day, day + DAY)), month, load_book(utility)):
        member, supplier = use.member, use.member.pool.supplier
        contracted = member.agreement.figures.get(demand.term, ZERO) * demand.therms_per_unit
        individual = member.read_daily or (
            utility.rules.transport.balancing_account and member.agreement.supply != Supply.POOL
        )
        tier = 0 if not individual else 1 if member.account.pk in essential else 2
        if not supplier.suspended_on and in_force(None, supplier.account.ends, month.start):
            needs[supplier][tier] += cents(contracted if member.read_daily and contracted else use.addq or ZERO)
    return needs


@transaction.atomic
def set_capacity(*, utility: Utility, month: date, available: Decimal, today: date) -> Capacity:
    """It is shared out on the tariff's day of the month before, or now if that has passed."""
    lock_tariff(utility)
    capacity, _ = utility.capacities.update_or_create(month=month.replace(day=1), defaults={"available": available})
    if capacity.shared_on:
        _apportion(capacity)
    elif today >= _reckoned_on(utility, capacity.month):
        for supplier, needs in _needs(utility, Period.month_of(month)).items():
            capacity.releases.create(supplier=supplier, needs=needs, therms=ZERO)
        capacity.shared_on = today
        capacity.save()
        _apportion(capacity)
    return capacity


def _apportion(capacity: Capacity) -> None:
    releases = list(capacity.releases.filter(recalled_on=None).select_related("supplier").order_by("id"))
    shares = _shares(capacity, releases)
    for each in releases:
        each.therms = shares[each.supplier_id]
        each.save()


@transaction.atomic
def recall_capacity(*, release: Release, reason: str, day: date) -> Release:
    """What is recalled is released again to the other suppliers, as far as they need it."""
    lock_tariff(release.capacity.utility)
    release.refresh_from_db()
    if release.recalled_on:
        raise UnableToTransport(f"It was recalled on {release.recalled_on}.")
    release.recalled_on, release.why_recalled = day, reason
    release.save()
    _apportion(release.capacity)
    return release


def share_due_capacity(*, utility: Utility, day: date) -> Counter[str]:
    months = [each for ahead in (0, 1) if _reckoned_on(utility, each := add_months(day.replace(day=1), ahead)) <= day]
    done: Counter[str] = Counter()
    for month in months:
        latest = utility.capacities.filter(month__lte=month).order_by("month").last()
        if latest and not (latest.month == month and latest.shared_on):
            done["capacity release"] += set_capacity(
                utility=utility, month=month, available=latest.available, today=day
            ).releases.count()
    return done
