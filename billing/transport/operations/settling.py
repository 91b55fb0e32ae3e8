"""Posting a month's settlement, settling it again, and allocating what a supplier leaves unpaid."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Any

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
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, charge, post, reversal_of, store
from billing.ledger.queries import balance, check_open, position
from billing.payments.events import refunds_queued
from billing.payments.models import Refund
from billing.transport.balancing import NOMINATION_PENALTY, in_order, shared
from billing.transport.drafting import MonthDraft, SupplierMonth
from billing.transport.models.months import Settlement, SupplierStatement
from billing.transport.models.suppliers import Supplier
from billing.transport.operations.suppliers import UnableToTransport
from billing.transport.pools import Use
from billing.transport.remitting import collected
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import lock_tariff
from utilitybo.batches import grouped
from utilitybo.db import sum_of
from utilitybo.models import User
from utilitybo.money import ZERO, total
from utilitybo.periods import Period

Status = Settlement.Status


@transaction.atomic
def settle_month(*, utility: Utility, month: date, day: date, by: User | None = None) -> Settlement:
    """Bill every supplier for a month, or hold it and say what is missing. Once more, it corrects what has changed."""
    period = Period.month_of(month)
    if day < period.end:
        raise UnableToTransport(f"{month:%B %Y} has not ended.")
    check_open(utility, day)
    lock_tariff(utility)
    lock_account_ids(utility.suppliers.values_list("account", flat=True))
    draft, same = MonthDraft(utility, period), utility.settlements.filter(month=period.start)
    if not draft.suppliers:
        raise UnableToTransport(f"{utility} has no supplier in {month:%B %Y}.")
    given = {"date": day, "settled_by": by}
    if draft.missing:
        return same.update_or_create(
            utility=utility, month=period.start, status=Status.HELD, defaults=given | {"missing": draft.missing}
        )[0]
    same.filter(status=Status.HELD).delete()
    for former in utility.suppliers.filter(kind=Supplier.Kind.POOL_MANAGER, account__ends__lte=period.start):
        _remit_late(former, day, by)
    old = same.filter(status=Status.SETTLED).first()
    before = {each.supplier_id: each for each in old.statements.all()} if old else {}
    transfers = [each for each in draft.transfers if each.amount]
    if (
        old
        and not any(_differs(each, before.get(each.supplier.pk)) for each in draft.suppliers)
        and _moved(old) == _net(transfers)
    ):
        return old
    if old:
        old.status = Status.REVERSED
        old.save()
        if old.entry:
            store(
                utility,
                [reversal_of(old.entry, day=day, kind=Entry.Kind.TRANSPORT, description=f"{old}, reversed")],
                by=by,
            )
    settlement = Settlement(utility=utility, month=period.start, status=Status.SETTLED, date=day, settled_by=by)
    if transfers:
        [settlement.entry] = store(
            utility, [NewEntry(None, day, Entry.Kind.TRANSPORT, str(settlement), transfers)], by=by
        )
    settlement.save()
    for each in draft.suppliers:
        _state(settlement, each, before.get(each.supplier.pk), draft.book, by)
    return settlement


def _remit_late(manager: Supplier, day: date, by: User | None) -> None:
    """A former pool manager gets no more bills, but its customers go on paying for its gas."""
    account, kind, [now] = manager.account, Entry.Kind.TRANSPORT, collected(manager, [day])
    stated = manager.statements.filter(settlement__status=Status.SETTLED).aggregate(sum=sum_of("remitted"))["sum"]
    if left := now.paid - stated + account.entries.filter(kind=kind).aggregate(sum=sum_of("amount"))["sum"]:
        post(
            manager.utility, [charge(account.pk, day, kind, "Paid by customers for your gas", GL.PAYABLE, -left)], by=by
        )


def _net(transfers: Iterable[Any]) -> dict[str, Decimal]:
    net: dict[str, Decimal] = defaultdict(Decimal)
    for each in transfers:
        net[each.debit] += each.amount
        net[each.credit] -= each.amount
    return {account: amount for account, amount in net.items() if amount}


def _moved(settlement: Settlement) -> dict[str, Decimal]:
    return _net(settlement.entry.postings.all() if settlement.entry else ())


def _differs(month: SupplierMonth, old: SupplierStatement | None) -> bool:
    now = [(line.description, line.amount) for line, _ in month.lines]
    return old is None or now != list(old.charges.order_by("id").values_list("description", "amount"))


def _place(use: Use, order: Sequence[str]) -> int:
    code = (use.member.agreement.companion or use.member.agreement.schedule).code
    names = [*[f"{code} cycle"] * (not use.member.read_daily), use.member.agreement.schedule.code, code]
    return next((order.index(name) for name in names if name in order), len(order))


def _state(
    settlement: Settlement, month: SupplierMonth, old: SupplierStatement | None, book: rating.Book, by: User | None
) -> None:
    account, ends = month.supplier.account, Period.month_of(settlement.month).end
    if old and not _differs(month, old):
        charges = list(old.charges.all())
    else:
        charges = OneOffCharge.objects.bulk_create(
            OneOffCharge(account=account, date=ends, ledger_account=credited, created_by=by, **asdict(line))
            for line, credited in month.lines
        )
        if old:
            _reissue(settlement, old, charges, book, by)
        else:
            Account.objects.filter(pk=account.pk).update(settled_through=ends)
            bill_account(account=account, day=settlement.date, by=by)
        _queue_credit(account, settlement.date)
    daily = grouped(month.daily, attrgetter("day"))
    statement = settlement.statements.create(
        supplier=month.supplier,
        bill=account.bills.live().get(ends=ends),
        days=[
            [day, *astuple(flow), total(each.amount for each in daily[day])]
            for day, flow in sorted(month.flows.items())
        ],
        working=month.sheet.steps,
        customers=[
            [use.member.account.pk, _place(use, book.rules.transport.supply_order), use.therms] for use in month.uses
        ],
        received=month.received,
        remitted=month.remitted,
        uncollectible=month.uncollectible,
        allocated=old.allocated if old else ZERO,
    )
    statement.charges.set(charges)


def _reissue(
    settlement: Settlement, old: SupplierStatement, charges: list[OneOffCharge], book: rating.Book, by: User | None
) -> None:
    """Cancel the month's bill, which negates its stored amounts, and issue it with the new charges."""
    reason, pk = "The month was settled again.", old.supplier.account_id
    [issued] = load_issued([pk], book, old.bill.ends, old.bill.ends)
    standing, gone = load_statements([pk], settlement.date), list(old.charges.all())
    if settlement.date < standing[pk].last_date:
        raise UnableToTransport(f"The last bill of {old.supplier} is dated {standing[pk].last_date}, which is later.")
    old.charges.update(waived_at=timezone.now(), waived_by=by, waiver_reason=reason)
    others = [each for each in issued.inputs.one_offs.get(issued.bill.pk, []) if each not in gone]
    draft = drafting.price(issued.inputs, issued.planned, book, issued.bill.priced_on, [*others, *charges])
    issue_bills(
        settlement.utility, [AccountDrafts(issued.inputs, [draft])], standing, day=settlement.date, reason=reason, by=by
    )


def _queue_credit(account: Account, day: date) -> None:
    """What a supplier is owed is paid out, once someone approves it."""
    if (credit := -balance(account)) > 0 and not account.refunds.filter(status=Refund.Status.WAITING).update(
        amount=credit
    ):
        refund = account.refunds.create(amount=credit, reason="Owed on its monthly settlement", date=day)
        refunds_queued(utility=account.utility, refunds=[refund])


def unpaid_shares(statement: SupplierStatement) -> dict[int, Decimal]:
    """By account. The gas received serves each class in turn, and those that it leaves short share the debt."""
    bill = statement.supplier.account.bills.live().get(ends=statement.bill.ends)
    penalties = total(each.amount for each in statement.charges.filter(code=NOMINATION_PENALTY))
    debt = position(bill.account).open_of(bill.entry_id) - penalties
    tiers: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    used = statement.therms_by_account
    for pk, place, therms in statement.customers:
        tiers[place][pk] += Decimal(therms)

    served = in_order(statement.received, [tiers[place] for place in sorted(tiers)])
    short = {pk: therms - served[pk] for pk, therms in used.items() if therms > served[pk]}
    return {pk: share for pk, share in shared(debt, short or used).items() if share > 0}


@transaction.atomic
def allocate_unpaid(*, statement: SupplierStatement, day: date, by: User | None = None) -> SupplierStatement:
    """Move what a supplier has not paid to its customers. Its nomination penalties stay with it."""
    supplier, utility = statement.supplier, statement.supplier.utility
    accounts = lock_account_ids([supplier.account_id, *(pk for pk, _, _ in statement.customers)])
    statement.refresh_from_db()
    if not utility.rules.transport.supply_order:
        raise UnableToTransport(f"The tariff of {utility} does not pass a supplier's debt to its customers.")
    if statement.allocated or statement.settlement.status != Status.SETTLED:
        raise UnableToTransport("It has been allocated already, or the month has been settled again.")
    if day <= statement.bill.due_on or not (shares := unpaid_shares(statement)):
        raise UnableToTransport("Nothing is past due on its bill, other than nomination penalties.")
    older = supplier.statements.filter(
        settlement__status=Status.SETTLED, settlement__month__lt=statement.settlement.month, allocated=0
    )
    if first := next((each for each in older.order_by("settlement__month") if unpaid_shares(each)), None):
        raise UnableToTransport(f"A credit settles the oldest bill first, so allocate {first} before this one.")
    statement.allocated, kind = total(shares.values()), Entry.Kind.TRANSPORT
    words = f"Charges that {supplier} left unpaid for {statement.settlement.month:%B %Y}"
    for account in accounts.values():
        account.utility = utility
    entries = [
        charge(pk, day, kind, words, GL.OTHER_REVENUE, share, due_on=accounts[pk].due_date(day))
        for pk, share in shares.items()
    ]
    post(
        utility,
        [
            charge(
                supplier.account_id, day, kind, "Allocated to its customers", GL.OTHER_REVENUE, -statement.allocated
            ),
            *entries,
        ],
        by=by,
    )
    statement.save()
    return statement
