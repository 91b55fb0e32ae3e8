"""Posting a month's settlement, and settling it again. `billing.transport.drafting` works out its figures."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from operator import attrgetter

from django.db import transaction
from django.utils import timezone

from accounts.models import Account
from accounts.queries import lock_account_ids
from billing.bills import drafting
from billing.bills.drafting import AccountDrafts
from billing.bills.models import OneOffCharge
from billing.bills.operations.billing import bill_account
from billing.bills.operations.issuing import issue_bills
from billing.bills.repricing import load_issued
from billing.bills.statements import load_statements
from billing.ledger.chart import GL
from billing.ledger.models import Entry, Posting
from billing.ledger.operations import NewEntry, Transfer, charge, post, reversal_of, store
from billing.ledger.queries import balance, check_open
from billing.payments.events import refunds_queued
from billing.payments.models import Refund
from billing.transport.drafting import MonthDraft, SupplierMonth, draft_month
from billing.transport.models import Settlement, Supplier, SupplierStatement
from billing.transport.operations.allocating import allocate_unpaid, unpaid_shares
from billing.transport.operations.suppliers import UnableToTransport
from billing.transport.pools import Member
from billing.transport.remitting import collected
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import lock_tariff
from utilitybo.batches import grouped
from utilitybo.db import sum_of
from utilitybo.models import User
from utilitybo.money import ZERO, total
from utilitybo.periods import Period

__all__ = ["allocate_unpaid", "settle_month", "unpaid_shares"]

Status = Settlement.Status


@transaction.atomic
def settle_month(*, utility: Utility, month: date, day: date, by: User | None = None) -> Settlement:
    """Bill every supplier for a month, or hold the month and say what is missing.

    Each bill debits receivables (142) and sets off `AFTER_POSTING`. Balancing charges are credited to the cost of gas
    (191) or to the operational balancing account (253), gas sold to 483, fees to 489.3 and 495, and a pool manager's
    remittance comes out of payables (232). One more entry, on no account, holds the draft's other transfers. A bill
    that leaves a credit queues its refund.

    For a month that is already settled, it reverses and posts again only if something has changed. Refuses a month
    that has not ended or has no supplier, and a day that the books are closed for.
    """
    period = Period.month_of(month)
    if day < period.end:
        raise UnableToTransport(f"{month:%B %Y} has not ended.")
    check_open(utility, day)
    lock_tariff(utility)
    lock_account_ids(utility.suppliers.values_list("account", flat=True))

    draft = draft_month(utility, period)
    if not draft.supplier_months:
        raise UnableToTransport(f"{utility} has no supplier in {month:%B %Y}.")
    if draft.missing:
        return _hold(draft, day, by)
    settlements = utility.settlements.filter(month=period.start)
    settlements.filter(status=Status.HELD).delete()
    for manager in utility.suppliers.filter(kind=Supplier.Kind.POOL_MANAGER, account__ends__lte=period.start):
        _remit_to_former_manager(manager, day, by)

    old_statements = {}
    if old_settlement := settlements.filter(status=Status.SETTLED).first():
        old_statements = {statement.supplier_id: statement for statement in old_settlement.statements.all()}
        _replace_canceled_bills(old_statements.values(), day, by)
        if _is_unchanged(draft, old_settlement, old_statements):
            return old_settlement
        _reverse(old_settlement, day, by)

    settlement = _store_settlement(draft, day, by)
    for supplier_id, supplier_month in draft.supplier_months.items():
        old_statement = old_statements.get(supplier_id)
        charges = _bill_supplier(settlement, supplier_month, old_statement, draft.book, by)
        _store_statement(settlement, supplier_month, old_statement, charges, draft.book)
    return settlement


def _hold(draft: MonthDraft, day: date, by: User | None) -> Settlement:
    settlement, _ = draft.utility.settlements.update_or_create(
        month=draft.month.start,
        status=Status.HELD,
        defaults={"date": day, "settled_by": by, "missing": draft.missing},
    )
    return settlement


def _remit_to_former_manager(manager: Supplier, day: date, by: User | None) -> None:
    """A former pool manager gets no more bills, but its customers go on paying for its gas."""
    [gas] = collected(manager, [day])
    statements = manager.statements.filter(settlement__status=Status.SETTLED)
    remitted_on_bills = statements.aggregate(sum=sum_of("remitted"))["sum"]
    credits = manager.account.entries.filter(kind=Entry.Kind.TRANSPORT)
    remitted_since = -credits.aggregate(sum=sum_of("amount"))["sum"]
    owed = gas.paid - remitted_on_bills - remitted_since
    if not owed:
        return
    remittance = charge(
        account_id=manager.account_id,
        day=day,
        kind=Entry.Kind.TRANSPORT,
        description="Paid by customers for your gas",
        credit=GL.PAYABLE,
        amount=-owed,
    )
    post(manager.utility, [remittance], by=by)


def _replace_canceled_bills(statements: Iterable[SupplierStatement], day: date, by: User | None) -> None:
    """Bill again any supplier whose bill for the month was canceled with none in its place."""
    for statement in statements:
        account = statement.supplier.account
        if not account.bills.live().filter(ends=statement.bill.ends).exists():
            bill_account(account=account, day=day, by=by)


def _is_unchanged(draft: MonthDraft, settlement: Settlement, statements: Mapping[int, SupplierStatement]) -> bool:
    """Whether a draft would bill and post just what a settlement did."""
    for supplier_id, supplier_month in draft.supplier_months.items():
        if supplier_id not in statements or not _has_same_lines(supplier_month, statements[supplier_id]):
            return False
    postings = list(settlement.entry.postings.all()) if settlement.entry else []
    return _net_by_ledger_account(postings) == _net_by_ledger_account(draft.transfers)


def _has_same_lines(supplier_month: SupplierMonth, statement: SupplierStatement) -> bool:
    drafted = [(credited.line.description, credited.line.amount) for credited in supplier_month.lines]
    return drafted == list(statement.charges.order_by("id").values_list("description", "amount"))


def _net_by_ledger_account(transfers: Iterable[Transfer | Posting]) -> dict[str, Decimal]:
    net: dict[str, Decimal] = defaultdict(Decimal)
    for transfer in transfers:
        net[transfer.debit] += transfer.amount
        net[transfer.credit] -= transfer.amount
    return {ledger_account: amount for ledger_account, amount in net.items() if amount}


def _reverse(settlement: Settlement, day: date, by: User | None) -> None:
    """Reverse what it posted besides the bills. Those are canceled one by one, and only if they change."""
    settlement.status = Status.REVERSED
    settlement.save()
    if settlement.entry:
        description = f"{settlement}, reversed"
        reversal = reversal_of(settlement.entry, day=day, kind=Entry.Kind.TRANSPORT, description=description)
        store(settlement.utility, [reversal], by=by)


def _store_settlement(draft: MonthDraft, day: date, by: User | None) -> Settlement:
    settlement = Settlement(
        utility=draft.utility, month=draft.month.start, status=Status.SETTLED, date=day, settled_by=by
    )
    transfers = [transfer for transfer in draft.transfers if transfer.amount]
    if transfers:
        new_entry = NewEntry(
            account_id=None, date=day, kind=Entry.Kind.TRANSPORT, description=str(settlement), transfers=transfers
        )
        [settlement.entry] = store(draft.utility, [new_entry], by=by)
    settlement.save()
    return settlement


def _bill_supplier(
    settlement: Settlement,
    supplier_month: SupplierMonth,
    old_statement: SupplierStatement | None,
    book: rating.Book,
    by: User | None,
) -> list[OneOffCharge]:
    """Put a supplier's lines on its bill for the month, unless they are there already. Returns them as stored."""
    if old_statement and _has_same_lines(supplier_month, old_statement):
        return list(old_statement.charges.all())

    account = supplier_month.supplier.account
    month_ends = Period.month_of(settlement.month).end
    charges = OneOffCharge.objects.bulk_create(
        OneOffCharge(
            account=account,
            date=month_ends,
            ledger_account=credited.ledger_account,
            created_by=by,
            **asdict(credited.line),
        )
        for credited in supplier_month.lines
    )
    if old_statement:
        _reissue_bill(settlement, old_statement, charges, book, by)
    else:
        # A supplier's account is billed only as far as it is settled.
        Account.objects.filter(pk=account.pk).update(settled_through=month_ends)
        bill_account(account=account, day=settlement.date, by=by)
    _queue_refund_of_credit(account, settlement.date)
    return charges


def _reissue_bill(
    settlement: Settlement,
    old_statement: SupplierStatement,
    charges: list[OneOffCharge],
    book: rating.Book,
    by: User | None,
) -> None:
    """Cancel the month's bill, which negates its stored amounts, and issue it with the new charges."""
    reason = "The month was settled again."
    supplier = old_statement.supplier
    month_ends = old_statement.bill.ends
    [issued] = load_issued([supplier.account_id], book, month_ends, month_ends)
    standing = load_statements([supplier.account_id], settlement.date)
    last_billed_on = standing[supplier.account_id].last_date
    if settlement.date < last_billed_on:
        raise UnableToTransport(f"The last bill of {supplier} is dated {last_billed_on}, which is later.")

    old_charges = list(old_statement.charges.all())
    old_statement.charges.update(waived_at=timezone.now(), waived_by=by, waiver_reason=reason)
    # The bill keeps any charges that did not come from the settlement.
    on_the_bill = issued.inputs.one_offs.get(issued.bill.pk, [])
    other_charges = [one_off for one_off in on_the_bill if one_off not in old_charges]
    draft_bill = drafting.price(issued.inputs, issued.planned, book, issued.bill.priced_on, [*other_charges, *charges])
    account_drafts = AccountDrafts(issued.inputs, [draft_bill])
    issue_bills(settlement.utility, [account_drafts], standing, day=settlement.date, reason=reason, by=by)


def _queue_refund_of_credit(account: Account, day: date) -> None:
    """What a supplier is owed is paid out, once someone approves it. A refund that already waits takes the amount."""
    credit = -balance(account)
    if credit <= 0:
        return
    updated_count = account.refunds.filter(status=Refund.Status.WAITING).update(amount=credit)
    if not updated_count:
        refund = account.refunds.create(amount=credit, reason="Owed on its monthly settlement", date=day)
        refunds_queued(utility=account.utility, refunds=[refund])


def _store_statement(
    settlement: Settlement,
    supplier_month: SupplierMonth,
    old_statement: SupplierStatement | None,
    charges: list[OneOffCharge],
    book: rating.Book,
) -> None:
    charges_by_day = grouped(supplier_month.daily_charges, attrgetter("day"))
    days = []
    for day, flow in sorted(supplier_month.flows.items()):
        charged = total(daily_charge.amount for daily_charge in charges_by_day[day])
        days.append([day, flow.nominated, flow.delivered, flow.received, flow.consumed, charged])
    supply_order = book.rules.transport.supply_order
    customers = [
        [use.member.account.pk, _place_in_supply_order(use.member, supply_order), use.therms]
        for use in supplier_month.uses
    ]
    supplier = supplier_month.supplier
    statement = settlement.statements.create(
        supplier=supplier,
        bill=supplier.account.bills.live().get(ends=Period.month_of(settlement.month).end),
        days=days,
        working=supplier_month.working.steps,
        customers=customers,
        received=supplier_month.received,
        remitted=supplier_month.remitted,
        uncollectible=supplier_month.uncollectible,
        allocated=old_statement.allocated if old_statement else ZERO,
    )
    statement.charges.set(charges)


def _place_in_supply_order(member: Member, supply_order: Sequence[str]) -> int:
    """From 0, for those whom the supplier's gas serves first. A schedule that the tariff does not list comes last."""
    schedule = member.agreement.schedule
    # A contract that is priced off a companion schedule may be listed under either.
    companion = member.agreement.companion or schedule
    names = [schedule.code, companion.code]
    if not member.read_daily:
        names.insert(0, f"{companion.code} cycle")
    for name in names:
        if name in supply_order:
            return supply_order.index(name)
    return len(supply_order)
