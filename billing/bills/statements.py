"""The part of a bill that looks back: the previous balance, and what has been posted since."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import F, OuterRef, Q, QuerySet, Subquery

from accounts.models import Account
from billing.bills.models import Bill, BudgetAmount
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry
from billing.ledger.queries import balances_in
from utilitybo.money import ZERO, total

# What a bill's summary counts as payments. Every other entry is an adjustment.
PAYMENT_KINDS = frozenset({Entry.Kind.PAYMENT, Entry.Kind.PAYMENT_MOVED})
BILL_KINDS = frozenset({Entry.Kind.BILL, Entry.Kind.BILL_CANCELLED})


@dataclass(frozen=True, slots=True)
class AccountSummary:
    """The figures that lead from one bill's amount due to the next one's."""

    previous_balance: Decimal
    payments: Decimal
    adjustments: Decimal
    amount_due: Decimal
    past_due: Decimal


@dataclass
class Statement:
    """Where an account stands since its last bill. It moves on as each of its new bills is added."""

    # The last bill's sequence, date and amount due.
    sequence: int = 0
    last_date: date = date.min
    previous_balance: Decimal = ZERO
    # Entries that no bill has shown yet.
    activity: list[Entry | NewEntry] = field(default_factory=list)
    # What has been charged but has not fallen due, and so cannot be past due.
    not_yet_due: Decimal = ZERO
    # What budget billing asks for each month, or zero, and what it has put off so far.
    budget_amount: Decimal = ZERO
    deferred_balance: Decimal = ZERO

    def add_entry(self, entry: Entry | NewEntry, today: date, *, already_shown: bool = False) -> None:
        if entry.amount and not already_shown:
            self.activity.append(entry)
        if entry.due_on and entry.due_on >= today:
            self.not_yet_due += entry.amount

    def add_bill(self, bill_entry: NewEntry) -> AccountSummary:
        """Sum the account up for a new bill, which then becomes the last one."""
        billed = bill_entry.amount
        payments = total(entry.amount for entry in self.activity if entry.kind in PAYMENT_KINDS)
        adjustments = total(entry.amount for entry in self.activity) - payments
        balance_forward = self.previous_balance + payments + adjustments
        amount_due = balance_forward + billed

        # A bill that is a credit lowers what is past due, which is never more than the whole amount due.
        past_due = min(balance_forward - self.not_yet_due, balance_forward + min(billed, ZERO))
        summary = AccountSummary(
            previous_balance=self.previous_balance,
            payments=payments,
            adjustments=adjustments,
            amount_due=amount_due,
            past_due=max(past_due, ZERO),
        )

        self.sequence += 1
        self.previous_balance = amount_due
        self.activity = []
        self.add_entry(bill_entry, bill_entry.date, already_shown=True)
        return summary


class _LastBill(NamedTuple):
    """The columns that are needed of the bill that an account's next one carries on from, canceled or not."""

    account_id: int
    sequence: int
    date: date
    amount_due: Decimal
    entry_id: int
    cancellation_id: int | None

    def showed(self, entry: Entry) -> bool:
        """A bill showed the entries that were both posted and dated by then, and every cancellation before it."""
        return entry.pk <= self.entry_id and (entry.date <= self.date or entry.kind in BILL_KINDS)


def load_statements(account_ids: Sequence[int], today: date) -> dict[int, Statement]:
    """Where each account stands for a bill dated `today`, in a fixed number of queries."""
    statements = {account_id: Statement() for account_id in account_ids}
    last_bills = _load_newest(Bill.objects.all(), account_ids)
    for bill in last_bills.values():
        statements[bill.account_id].sequence = bill.sequence
    last_bills = _passing_over_withdrawn(last_bills)
    for bill in last_bills.values():
        statements[bill.account_id].last_date = bill.date
        statements[bill.account_id].previous_balance = bill.amount_due

    entries = list(_recent_entries(account_ids, last_bills.values(), today))
    unshown_ids = set()
    for entry in entries:
        last_bill = last_bills.get(entry.account_id or 0)
        if last_bill is None or not last_bill.showed(entry):
            unshown_ids.add(entry.pk)
    # A bill that was withdrawn since is left out, and so is its cancellation.
    for entry in entries:
        if entry.kind == Entry.Kind.BILL_CANCELLED and entry.reverses_id in unshown_ids:
            unshown_ids -= {entry.pk, entry.reverses_id}
    for entry in entries:
        assert entry.account_id is not None
        statements[entry.account_id].add_entry(entry, today, already_shown=entry.pk not in unshown_ids)

    budget_amounts = dict(BudgetAmount.objects.filter(account__in=account_ids).values_list("account", "amount"))
    if budget_amounts:
        deferred_balances = balances_in(GL.BUDGET, budget_amounts)
        for account_id, amount in budget_amounts.items():
            statements[account_id].budget_amount = amount
            statements[account_id].deferred_balance = deferred_balances[account_id]
    return statements


def _passing_over_withdrawn(newest: dict[int, _LastBill]) -> dict[int, _LastBill]:
    """A bill that was reversed on its own date, as when a run is undone, is not one to carry on from."""
    canceled = [account_id for account_id, bill in newest.items() if bill.cancellation_id]
    if not canceled:
        return newest
    standing = {account_id: bill for account_id, bill in newest.items() if not bill.cancellation_id}
    return standing | _load_newest(Bill.objects.exclude(cancellation__effective_on=F("date")), canceled)


def _load_newest(bills: QuerySet[Bill], account_ids: Sequence[int]) -> dict[int, _LastBill]:
    newest = bills.filter(account=OuterRef("pk")).order_by("-sequence").values("pk")[:1]
    bill_ids = Account.objects.filter(pk__in=account_ids).annotate(last=Subquery(newest)).values("last")
    rows = Bill.objects.filter(pk__in=bill_ids).values_list(*_LastBill._fields)
    return {bill.account_id: bill for bill in map(_LastBill._make, rows)}


def _recent_entries(account_ids: Sequence[int], last_bills: Collection[_LastBill], today: date) -> QuerySet[Entry]:
    """Every entry that is not yet due or not yet shown. One query serves all accounts, so it finds some others too."""
    never_billed = set(account_ids) - {bill.account_id for bill in last_bills}
    wanted = Q(account_id__in=never_billed) | Q(due_on__gte=today)
    if last_bills:
        posted_since = Q(id__gt=min(bill.entry_id for bill in last_bills))
        dated_since = Q(date__gt=min(bill.date for bill in last_bills))
        wanted |= posted_since | dated_since
    # Only a run that was dated ahead, and then undone, leaves bills and cancellations in the future.
    has_happened = Q(date__lte=today) | Q(kind__in=BILL_KINDS)
    return Entry.objects.filter(wanted, has_happened, account_id__in=account_ids).order_by("date", "id")
