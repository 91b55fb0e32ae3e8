"""Passing on to suppliers what the pipelines billed the utility."""

from collections.abc import Mapping
from decimal import Decimal

from billing.ledger.chart import GL
from billing.ledger.operations import Transfer
from billing.transport.balancing import FLOW_ORDER_PENALTY, NON_PERFORMANCE_PENALTY, shared
from billing.transport.drafting.draft import MonthDraft, SupplierMonth
from billing.transport.models import PipelineCharge
from utilitybo.db import sum_of
from utilitybo.money import ZERO, dollars, plain, total


def pass_on_pipeline_costs(draft: MonthDraft) -> None:
    """Record the month's costs as payable (232), and charge them to the suppliers.

    Where the tariff has an operational balancing account (253), all that is then left in it is shared out too. So this
    comes after every other balancing charge.
    """
    therms_used = {
        supplier_id: supplier_month.consumed
        for supplier_id, supplier_month in draft.supplier_months.items()
        if supplier_month.flows
    }
    # A declared day's cost is on the bills already, among the daily charges.
    costs = draft.declarations().aggregate(sum=sum_of("cost"))["sum"]
    charges = draft.utility.pipeline_charges.filter(withdrawn=False, day__range=draft.first_and_last_day)
    for charge in charges.order_by("id"):
        costs += charge.amount
        _pass_on(draft, charge, therms_used)
    draft.transfers.append(Transfer(debit=draft.balancing_ledger_account, credit=GL.PAYABLE, amount=costs))
    if draft.rules.balancing_account:
        _clear_balancing_account(draft, costs - _balancing_revenue(draft), therms_used)


def _pass_on(draft: MonthDraft, charge: PipelineCharge, therms_used: Mapping[int, Decimal]) -> None:
    """A charge that names no supplier is shared by use: here, or else as part of the balancing account."""
    if charge.supplier_id in draft.supplier_months:
        supplier_month = draft.supplier_months[charge.supplier_id]
        draft.add_balancing_charge(supplier_month, "pipeline", charge.description, charge.amount)
    elif not draft.rules.balancing_account:
        description = f"{charge.description}, its part by use"
        for supplier_id, share in shared(charge.amount, therms_used).items():
            draft.add_balancing_charge(draft.supplier_months[supplier_id], "pipeline", description, share)


def _balancing_revenue(draft: MonthDraft) -> Decimal:
    revenue = ZERO
    for supplier_month in draft.supplier_months.values():
        for credited in supplier_month.lines:
            if credited.ledger_account == draft.balancing_ledger_account:
                revenue += credited.line.amount
    return revenue


def _paid_a_penalty(supplier_month: SupplierMonth) -> bool:
    return any(charge.code in (FLOW_ORDER_PENALTY, NON_PERFORMANCE_PENALTY) for charge in supplier_month.daily_charges)


def _clear_balancing_account(draft: MonthDraft, balance: Decimal, therms_used: Mapping[int, Decimal]) -> None:
    """Share the account's balance by use. It is negative if the account took in more than it cost."""
    if balance and not therms_used:
        draft.hold(f"No supplier has customers, so {dollars(balance)} cannot be shared out.")
    unpenalized = {
        supplier_id: therms
        for supplier_id, therms in therms_used.items()
        if not _paid_a_penalty(draft.supplier_months[supplier_id])
    }
    # A penalty does not go back to whoever paid it, while there is anyone else.
    weights = unpenalized if balance < 0 and unpenalized else therms_used

    all_therms = plain(total(weights.values()), grouped=True)
    for supplier_id, share in shared(balance, weights).items():
        supplier_month = draft.supplier_months[supplier_id]
        how = f"{dollars(balance)} × {plain(weights[supplier_id], grouped=True)} ÷ {all_therms} therms"
        supplier_month.working.dollars("Balancing account", share, how)
        draft.add_balancing_charge(supplier_month, "balancing_account", "Operational balancing account", share)
