"""A month's therms: what each supplier nominated and delivered, and what its customers used."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from billing.transport.balancing import Flow
from billing.transport.drafting.draft import MonthDraft, SupplierMonth
from billing.transport.models import Pool, PoolDay
from billing.transport.pools import Use, days_of, describe_days, members_in, mismatches, use_in
from utilitybo.batches import grouped
from utilitybo.money import ZERO, cents, total
from utilitybo.periods import DAY, Period


def gather_volumes(draft: MonthDraft) -> None:
    """Start a part of the draft for each supplier that is in service, with its therms. Any gap holds the month."""
    month = draft.month
    for mismatch in mismatches(draft.utility, month):
        draft.hold(mismatch)

    uses = _by_supplier(use_in(members_in(draft.utility, month), month, draft.book))
    suppliers = draft.utility.suppliers.filter(account__starts__lt=month.end).exclude(account__ends__lte=month.start)
    for supplier in suppliers.select_related("account").order_by("id"):
        supplier_month = SupplierMonth(supplier=supplier, uses=uses[supplier.pk])
        draft.supplier_months[supplier.pk] = supplier_month
        if (supplier.account.billed_through or supplier.account.starts) < month.start:
            draft.hold(f"{supplier} has an earlier month to settle first.")
        _add_consumption(draft, supplier_month)
        _add_deliveries(draft, supplier_month)
        _keep_use_that_was_trued_up(draft, supplier_month)
    _true_up_last_month(draft)


def _by_supplier(uses: Iterable[Use]) -> dict[int, list[Use]]:
    return grouped(uses, lambda use: use.member.pool.supplier_id)


def _add_consumption(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    for use in supplier_month.uses:
        if use.missing:
            draft.hold(use.missing)
        for day, therms in use.daily.items():
            supplier_month.flows.setdefault(day, Flow()).consumed += therms


def _add_deliveries(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    supplier = supplier_month.supplier
    shrinkage = draft.prices.shrinkage if draft.prices else ZERO
    pool_days = PoolDay.objects.filter(pool__supplier=supplier, day__range=draft.first_and_last_day)
    days_by_pool = grouped(pool_days, attrgetter("pool_id"))
    uses_by_pool = grouped(supplier_month.uses, lambda use: use.member.pool.pk)
    for pool in supplier.pools.all():
        _hold_for_gaps(draft, pool, days_by_pool[pool.pk], uses_by_pool[pool.pk])
        for pool_day in days_by_pool[pool.pk]:
            delivered = pool_day.delivered or ZERO
            flow = supplier_month.flows.setdefault(pool_day.day, Flow())
            flow.nominated += pool_day.nominated or ZERO
            flow.delivered += delivered
            flow.received += cents(delivered * (1 - shrinkage)) + pool_day.supplied


def _hold_for_gaps(draft: MonthDraft, pool: Pool, pool_days: Sequence[PoolDay], uses: Sequence[Use]) -> None:
    """Each day on which a pool had customers needs a delivery, and a nomination if the tariff holds it to one."""
    days_served = set()
    for period in {use.member.period for use in uses}:
        days_served.update(days_of(period))

    undelivered = days_served - {pool_day.day for pool_day in pool_days if pool_day.delivered is not None}
    if undelivered:
        draft.hold(f"{pool} has nothing delivered for {describe_days(undelivered)}. Enter 0 for none.")
    unnominated = days_served - {pool_day.day for pool_day in pool_days if pool_day.nominated is not None}
    if unnominated and draft.rules.nomination_tolerance is not None:
        draft.hold(f"{pool} has nothing nominated for {describe_days(unnominated)}. Enter 0 for none.")


def _keep_use_that_was_trued_up(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    """Once a later month has trued up this one's estimates, settling again must not count the difference twice."""
    statement = draft.statement_built_on(supplier_month.supplier)
    if statement is None:
        return
    therms_as_settled = statement.therms_by_account
    for use in supplier_month.uses:
        if not use.member.read_daily:
            # An account with several uses in the month gets all of its therms on the first.
            use.therms = therms_as_settled.pop(use.member.account.pk, ZERO)


def _true_up_last_month(draft: MonthDraft) -> None:
    """Last month's unbilled days were settled at their ADDQ. Add to this month what their bills have since shown."""
    last_month = Period.month_of(draft.month.start - DAY)
    statements = list(draft.settled_statements().filter(settlement__month=last_month.start))
    if not statements:
        return
    uses = use_in(members_in(draft.utility, last_month), last_month, draft.book)
    uses_as_billed = _by_supplier(use for use in uses if not use.member.read_daily)

    for statement in statements:
        supplier_month = draft.supplier_months.get(statement.supplier_id)
        if supplier_month is None:
            continue
        own_uses = uses_as_billed[statement.supplier_id]
        account_ids = {use.member.account.pk for use in own_uses}
        therms_by_account = statement.therms_by_account
        as_billed = total(use.therms for use in own_uses)
        as_settled = total(therms_by_account.get(account_id, ZERO) for account_id in account_ids)
        supplier_month.therms_trued_up = as_billed - as_settled
        if supplier_month.therms_trued_up:
            how = f"{last_month.start:%B} as now billed, less as it was settled"
            supplier_month.working.figure("Therms trued up", supplier_month.therms_trued_up, how)
