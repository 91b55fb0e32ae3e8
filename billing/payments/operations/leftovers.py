"""What becomes of a credit, or of a trifling balance, whenever balances change."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import F

from accounts.models import Account
from billing.bills.models import Bill
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, charge, store
from billing.ledger.queries import balances
from billing.payments.events import refunds_queued
from billing.payments.models import Refund
from billing.payments.queries import written_off
from tariffs.models import Utility
from tariffs.vocabulary import PeriodKind
from utilitybo.db import update_rows
from utilitybo.money import ZERO, total

# Credits that are the customer's own money, and so are paid out unasked.
_REFUNDED_UNASKED = (Entry.Kind.DEPOSIT_APPLIED, Entry.Kind.BUDGET_SETTLED)


@dataclass(frozen=True)
class _FinalBill:
    service_ended: date
    issued: date


@dataclass(frozen=True)
class _Leftover:
    """An account whose balance has just changed, and which may have something to refund or to clear."""

    account_id: int
    day: date
    balance: Decimal
    written_off: Decimal
    has_ended: bool
    final_bill: _FinalBill | None
    # A deposit, or a budget plan's credit, has just come back to it.
    has_money_back: bool
    waiting_refund: Refund | None


def tidy_balances(utility: Utility, entries: Sequence[Entry]) -> None:
    """Keep the refund queue true to the balances that these entries changed.

    A credit is queued for refund after a final bill, or when a deposit or a budget plan leaves one. A waiting refund
    shrinks, or is dropped, when charges use the credit up. After a final bill, a payment recovers a written-off debt
    (144), and a balance that is too small to bill or refund is cleared (495).
    """
    leftovers = _load_leftovers(utility, entries)
    if not leftovers:
        return
    smallest = utility.rules.payments.smallest_balance
    closing_entries = []
    new_refunds = []
    changed_refunds = []
    for leftover in leftovers:
        closing = _closing_entries(leftover, smallest)
        closing_entries += closing
        credit = -leftover.balance - total(entry.amount for entry in closing)
        payable = _payable(leftover, credit, smallest)
        deadline = _refund_deadline(utility, leftover.final_bill)
        if leftover.waiting_refund:
            if _fit_refund(leftover.waiting_refund, leftover, payable, deadline):
                changed_refunds.append(leftover.waiting_refund)
        elif payable:
            new_refunds.append(_new_refund(leftover, payable, deadline))

    store(utility, closing_entries)
    update_rows(Refund, changed_refunds, ["amount", "deadline", "status", "note"])
    if new_refunds:
        Refund.objects.bulk_create(new_refunds)
        refunds_queued(utility=utility, refunds=new_refunds)


def _load_leftovers(utility: Utility, entries: Sequence[Entry]) -> list[_Leftover]:
    oldest_first = sorted(entries, key=lambda entry: entry.date)
    latest_days = {entry.account_id: entry.date for entry in oldest_first if entry.account_id}
    final_bills = _final_bills(list(latest_days))
    waiting = Refund.objects.filter(account__in=latest_days, status=Refund.Status.WAITING)
    waiting_refunds = {refund.account_id: refund for refund in waiting}
    money_back = {entry.account_id for entry in entries if entry.account_id and entry.kind in _REFUNDED_UNASKED}
    account_ids = final_bills.keys() | waiting_refunds.keys() | money_back
    if not account_ids:
        return []

    owed = balances(account_ids)
    debts_written_off = written_off(final_bills)
    ended = set(utility.accounts.filter(pk__in=account_ids, ends__isnull=False).values_list("pk", flat=True))
    leftovers = []
    for account_id in sorted(account_ids):
        final_bill = final_bills.get(account_id)
        day = latest_days[account_id]
        leftovers.append(
            _Leftover(
                account_id=account_id,
                day=max(day, final_bill.issued) if final_bill else day,
                balance=owed[account_id],
                written_off=debts_written_off[account_id],
                has_ended=account_id in ended,
                final_bill=final_bill,
                has_money_back=account_id in money_back,
                waiting_refund=waiting_refunds.get(account_id),
            )
        )
    return leftovers


def _final_bills(account_ids: Sequence[int]) -> dict[int, _FinalBill]:
    """An account that was never served waits for no bill, so it counts as having had its final one on its only day."""
    bills = Bill.objects.live().filter(account__in=account_ids, account__ends__isnull=False, kind=PeriodKind.FINAL)
    never_served = Account.objects.filter(pk__in=account_ids, ends=F("starts")).order_by()
    rows = (
        bills.order_by().values_list("account", "ends", "date").union(never_served.values_list("pk", "ends", "starts"))
    )
    return {account_id: _FinalBill(service_ended, issued) for account_id, service_ended, issued in rows}


def _closing_entries(leftover: _Leftover, smallest: Decimal) -> list[NewEntry]:
    """A credit first recovers what was written off. What is then too small to bill or refund is let go."""
    if leftover.final_bill is None:
        return []

    def entry(kind: str, description: str, credit: str, amount: Decimal) -> NewEntry:
        return charge(leftover.account_id, leftover.day, kind, description, credit, amount)

    entries = []
    owed = leftover.balance
    recovered = min(-owed, leftover.written_off)
    if recovered > 0:
        entries.append(entry(Entry.Kind.RECOVERY, "Written-off debt recovered", GL.UNCOLLECTIBLE, recovered))
        owed += recovered
    if 0 < abs(owed) < smallest:
        entries.append(entry(Entry.Kind.SMALL_BALANCE, "Small balance cleared", GL.OTHER_REVENUE, -owed))
    return entries


def _payable(leftover: _Leftover, credit: Decimal, smallest: Decimal) -> Decimal:
    awaits_final_bill = leftover.has_ended and leftover.final_bill is None
    if awaits_final_bill or credit < smallest:
        return ZERO
    return credit


def _fit_refund(refund: Refund, leftover: _Leftover, payable: Decimal, deadline: date | None) -> bool:
    """Bring a waiting refund into line with the credit, and say whether that changed it."""
    may_grow = leftover.final_bill is not None or leftover.has_money_back
    amount = payable if may_grow else min(refund.amount, payable)
    if not amount:
        refund.status = Refund.Status.DROPPED
        refund.note = "The credit went to the account's charges."
        return True
    if amount == refund.amount and deadline == refund.deadline:
        return False
    refund.amount = amount
    refund.deadline = deadline
    return True


def _new_refund(leftover: _Leftover, amount: Decimal, deadline: date | None) -> Refund:
    reason = "Credit after the final bill" if leftover.final_bill else "Credit left from a deposit or a budget plan"
    return Refund(account_id=leftover.account_id, amount=amount, reason=reason, date=leftover.day, deadline=deadline)


def _refund_deadline(utility: Utility, final_bill: _FinalBill | None) -> date | None:
    """The day by which the tariff has a final credit paid out, if it names one."""
    if final_bill is None:
        return None
    rules = utility.rules
    if rules.payments.refund_days is not None:
        return final_bill.service_ended + timedelta(days=rules.payments.refund_days)
    if rules.payments.refund_working_days is not None:
        return rules.billing.working_days.after(final_bill.issued, rules.payments.refund_working_days)
    return None
