"""Recording what a month is settled from."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Q
from simple_history.utils import bulk_create_with_history, bulk_update_with_history

from billing.transport.balancing import Declared
from billing.transport.models.days import Declaration, IndexPrice, MonthPrices, OffSystemSale, PipelineCharge, PoolDay
from billing.transport.models.suppliers import Pool, Supplier
from billing.transport.operations.suppliers import UnableToTransport, check_active, check_agreed
from billing.transport.pools import days_of
from tariffs.models import Utility
from tariffs.queries import lock_tariff
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal
from utilitybo.jobs.mail import mail, queue_mail
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, decimals, percent, plain
from utilitybo.periods import DAY, Period

R = TypeVar("R", PoolDay, IndexPrice)
_NEED_NOTICE = (Declared.DAILY_BALANCING, Declared.STRICT_BALANCING, Declared.STRICT_NOMINATIONS)


def _merge(
    model: type[R],
    known: dict[Any, R],
    rows: Sequence[tuple[Any, dict[str, Any]] | str],
    by: User | None,
) -> list[Outcome[R]]:
    """Each row is a key and its values, or what is wrong with it. The change log keeps what a correction replaces."""
    outcomes, touched = [], {}
    names: set[str] = set()
    for row in rows:
        if isinstance(row, str):
            outcomes.append(Outcome[R](problem=row))
            continue
        key, values = row
        record = known.setdefault(key, model())
        changes = (record.pk is None and key not in touched) or any(
            getattr(record, name) != value for name, value in values.items()
        )
        if changes and key in touched:
            outcomes.append(Outcome(problem=f"{record} is given twice, with different figures."))
            continue
        for name, value in values.items():
            setattr(record, name, value)
        if changes:
            touched[key], names = record, names | values.keys()
        outcomes.append(Outcome(record, changes))
    bulk_update_with_history([each for each in touched.values() if each.pk], model, [*names, "day"], default_user=by)
    bulk_create_with_history([each for each in touched.values() if not each.pk], model, default_user=by)
    return outcomes


def _why_not(pool: Pool, day: date, values: Mapping[str, Any]) -> str:
    try:
        (check_active if values.get("nominated") else check_agreed)(pool.supplier, day)
    except Refusal as refusal:
        return str(refusal)
    if not all(0 <= value < 10**9 for value in values.values() if isinstance(value, Decimal)):
        return "A quantity or a cost is from zero to under a billion."
    if values.get("supplied") and not (pool.utility.rules.shipper_sales.supply_schedule and "supply_cost" in values):
        return "Gas bought from the utility needs its cost, and a tariff that sells it."
    return "" if values else "It has no figure."


@transaction.atomic
def store_days(
    *, utility: Utility, days: Sequence[Mapping[str, Any]], by: User | None = None
) -> list[Outcome[PoolDay]]:
    """Each has a `pool` and a `day`. A figure that is left out stays as it is."""
    lock_tariff(utility)
    stored = PoolDay.objects.filter(pool__in={each["pool"] for each in days}, day__in={each["day"] for each in days})
    rows: list[tuple[Any, dict[str, Any]] | str] = []
    for each in days:
        given = {name: value for name, value in each.items() if value is not None}
        pool, day = given.pop("pool"), given.pop("day")
        rows.append(_why_not(pool, day, given) or ((pool.pk, day), {"pool_id": pool.pk, "day": day, **given}))
    return _merge(PoolDay, {(each.pool_id, each.day): each for each in stored}, rows, by)


@transaction.atomic
def record_days(*, pool: Pool, day: date, through: date | None = None, by: User | None = None, **figures: Any) -> Pool:
    """The same figures for one gas day, or for each of a run of them."""
    if not 0 <= ((last := through or day) - day).days < 62:
        raise UnableToTransport("The last day must be from the first to two months after it.")
    days = [{"pool": pool, "day": each, **figures} for each in days_of(Period(day, last + DAY))]
    if problems := [each.problem for each in store_days(utility=pool.utility, days=days, by=by) if each.problem]:
        raise UnableToTransport(problems[0])
    return pool


def nominate(
    *,
    pool: Pool,
    day: date,
    today: date,
    nominated: Decimal,
    contract: str,
    through: date | None = None,
    by: User | None = None,
) -> Pool:
    """A supplier's own nomination, which cannot reach back."""
    if day < today or pool.days.filter(day__range=(day, through or day), delivered__isnull=False).exists():
        raise UnableToTransport("A gas day that is past, or whose delivery is confirmed, cannot be nominated.")
    check_active(pool.supplier, day)
    return record_days(pool=pool, day=day, through=through, by=by, nominated=nominated, contract=contract)


@transaction.atomic
def store_prices(
    *, utility: Utility, prices: Sequence[Mapping[str, Any]], by: User | None = None
) -> list[Outcome[IndexPrice]]:
    lock_tariff(utility)
    stored = utility.index_prices.filter(day__in={each["day"] for each in prices})
    rows: list[tuple[Any, dict[str, Any]] | str] = []
    for each in prices:
        given = {name: value for name, value in each.items() if value is not None}
        sound = all(
            abs(value) < 1000 and decimals(value) <= 6 and (value >= 0 or name == "index_price")
            for name, value in given.items()
            if name != "day"
        )
        rows.append(
            (given["day"], {"utility_id": utility.pk, **given})
            if sound
            else "A price is dollars a therm, to six decimals."
        )
    return _merge(IndexPrice, {each.day: each for each in stored}, rows, by)


def record_price(*, utility: Utility, by: User | None = None, **price: Any) -> IndexPrice:
    [outcome] = store_prices(utility=utility, prices=[price], by=by)
    if outcome.record is None:
        raise UnableToTransport(outcome.problem)
    return outcome.record


def set_month_prices(
    *, utility: Utility, month: date, under_price: Decimal, over_price: Decimal, shrinkage: Decimal = ZERO
) -> MonthPrices:
    if shrinkage > (most := utility.rules.transport.most_shrinkage):
        raise UnableToTransport(f"Shrinkage is a fraction of at most {plain(most)}.")
    given = {"under_price": under_price, "over_price": over_price, "shrinkage": shrinkage}
    return utility.month_prices.update_or_create(month=month.replace(day=1), defaults=given)[0]


def _check_own(utility: Utility, supplier: Supplier | None, day: date) -> None:
    if supplier:
        if supplier.utility_id != utility.pk:
            raise UnableToTransport(f"{supplier} belongs to another utility.")
        check_agreed(supplier, day)


@transaction.atomic
def declare_day(
    *,
    utility: Utility,
    day: date,
    kind: str,
    today: date,
    supplier: Supplier | None = None,
    noticed_on: date | None = None,
    **terms: Any,
) -> Declaration:
    """The suppliers are told by email, unless the day is past."""
    rules = utility.rules
    offered = {
        Declared.FLOW_ORDER: rules.transport.flow_order_multiple,
        Declared.ALERT_DAY: rules.transport.balancing_account,
        Declared.NON_PERFORMANCE: rules.transport.non_performance,
        Declared.STRICT_NOMINATIONS: rules.transport.nomination_tolerance,
        Declared.EXCUSED: rules.transport.nomination_tolerance,
    }
    if not offered.get(Declared(kind), rules.daily_balancing.in_use):
        raise UnableToTransport(f"The tariff of {utility} has no such day.")
    _check_own(utility, supplier, day)
    if kind in _NEED_NOTICE and (noticed_on or today) >= day:
        raise UnableToTransport("Suppliers must have a day's notice. If they had it, say when.")
    if (kind == Declared.NON_PERFORMANCE and not supplier) or (
        kind == Declared.FLOW_ORDER and not terms.get("pipeline_penalty")
    ):
        raise UnableToTransport("Non-performance needs its supplier, and a flow order the pipeline's penalty.")
    if terms.get("cost") and kind not in (Declared.ALERT_DAY, Declared.NON_PERFORMANCE):
        raise UnableToTransport(
            "Only an alert day or non-performance has a cost. Enter any other as a pipeline charge."
        )
    lock_tariff(utility)
    alike = utility.declarations.filter(day=day, kind=kind, withdrawn=False)
    if (alike.filter(Q(supplier=None) | Q(supplier=supplier)) if supplier else alike).exists():
        raise UnableToTransport("That is already declared. To change it, withdraw it first.")
    declared = utility.declarations.create(day=day, kind=kind, supplier=supplier, **terms)
    told = utility.suppliers.filter(account__ends=None, pools__isnull=False, **{"pk": supplier.pk} if supplier else {})
    body = f"{declared}.\n" + f"Stay within {percent(declared.tolerance)}.\n" * bool(declared.tolerance) + declared.note
    addresses = set(told.values_list("account__customer__email", flat=True)) - {""} if day >= today else set()
    queue_mail([mail(address, f"{utility}: {declared}", body) for address in addresses])
    return declared


def record_pipeline_charge(
    *, utility: Utility, day: date, description: str, amount: Decimal, supplier: Supplier | None = None
) -> PipelineCharge:
    check_amount(abs(amount))
    _check_own(utility, supplier, day)
    return utility.pipeline_charges.create(day=day, description=description, amount=amount, supplier=supplier)


def sell_off_system(*, supplier: Supplier, day: date, therms: Decimal, price: Decimal, cost: Decimal) -> OffSystemSale:
    if not supplier.utility.rules.shipper_sales.off_system_schedule:
        raise UnableToTransport(f"The tariff of {supplier.utility} has no off-system sales.")
    check_active(supplier, day)
    if price < cost:
        raise UnableToTransport("The price must at least cover the cost of the gas.")
    return supplier.purchases.create(utility=supplier.utility, day=day, therms=therms, price=price, cost=cost)


def withdraw(*, record: Declaration | PipelineCharge | OffSystemSale) -> Declaration | PipelineCharge | OffSystemSale:
    """If its month is settled, settle it again."""
    record.withdrawn = True
    record.save()
    return record
