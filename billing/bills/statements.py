"""The part of a bill that looks back: the previous balance, and what has been posted since."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import OuterRef, Q, QuerySet, Subquery

from accounts.models import Account
from billing.bills.models import Bill, BudgetAmount
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry
from billing.ledger.queries import balances_in
from utilitybo.money import ZERO, total

# What a bill's summary counts as payments. Every other entry is an adjustment.
PAYMENT_KINDS = frozenset({Entry.Kind.PAYMENT, Entry.Kind.PAYMENT_MOVED})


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
    """The columns that are needed of an account's newest bill, canceled or not."""

    account_id: int
    sequence: int
    date: date
    amount_due: Decimal
    entry_id: int

    def showed(self, entry: Entry) -> bool:
        """A bill showed the entries that were both posted and dated by then."""
        return entry.pk <= self.entry_id and entry.date <= self.date


def load_statements(account_ids: Sequence[int], today: date) -> dict[int, Statement]:
    """Where each account stands for a bill dated `today`, in a fixed number of queries."""
    statements = {account_id: Statement() for account_id in account_ids}
    last_bills = _load_last_bills(account_ids)
    for bill in last_bills.values():
        statements[bill.account_id] = Statement(
            sequence=bill.sequence, last_date=bill.date, previous_balance=bill.amount_due
        )

    for entry in _recent_entries(account_ids, last_bills.values(), today):
        assert entry.account_id is not None
        last_bill = last_bills.get(entry.account_id)
        already_shown = last_bill is not None and last_bill.showed(entry)
        statements[entry.account_id].add_entry(entry, today, already_shown=already_shown)

    budget_amounts = dict(BudgetAmount.objects.filter(account__in=account_ids).values_list("account", "amount"))
    if budget_amounts:
        deferred_balances = balances_in(GL.BUDGET, budget_amounts)
        for account_id, amount in budget_amounts.items():
            statements[account_id].budget_amount = amount
            statements[account_id].deferred_balance = deferred_balances[account_id]
    return statements


def _load_last_bills(account_ids: Sequence[int]) -> dict[int, _LastBill]:
    newest = Bill.objects.filter(account=OuterRef("pk")).order_by("-sequence").values("pk")[:1]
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
    return Entry.objects.filter(wanted, account_id__in=account_ids, date__lte=today).order_by("date", "id")
