"""Reports on the ledger."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import Q

from billing.ledger.aging import BANDS, OLDEST, aged
from billing.ledger.chart import GL
from billing.ledger.models import Entry, Posting
from billing.ledger.queries import ledger_numbers, trial_balance
from billing.reports.base import Report, Scope
from utilitybo.db import sum_of
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, total


def _ledger(scope: Scope) -> Iterator[Any]:
    entries = Entry.objects.filter(scope.owns(), date__lte=scope.through).exclude(amount=0)
    columns = ("account__number", "date", "kind", "description", "amount")
    balances: dict[str | None, Decimal] = defaultdict(Decimal)
    for row in entries.order_by("account__number", "date", "id").values_list(*columns).iterator():
        number, day, _, _, amount = row
        balances[number] += amount
        if day >= scope.since:
            yield (*row, balances[number])


def _trial_balance(scope: Scope) -> Iterator[Any]:
    if scope.account:
        raise Refusal("The trial balance is of a whole utility, not of one account.")
    numbers = ledger_numbers(scope.utility)
    for account, totals in sorted(trial_balance(scope.utility, scope.through, scope.since).items()):
        yield account, GL(account).label, numbers[account], totals.debit, totals.credit, totals.balance


LEDGER = Report(
    "Account ledger",
    "Each change to an account's balance, oldest first. A positive amount is more owed.",
    ("account", "date", "kind", "description", "amount", "balance"),
    _ledger,
    "ledger.view_entry",
    summed=("amount",),
)
TRIAL_BALANCE = Report(
    "Trial balance",
    "Each general-ledger account's debits and credits.",
    ("account", "name", "your_number", "debit", "credit", "balance"),
    _trial_balance,
    "ledger.view_entry",
    summed=("debit", "credit", "balance"),
)


def _journal(scope: Scope) -> Iterator[Any]:
    numbers, postings = ledger_numbers(scope.utility), Posting.objects.filter(scope.entries("entry__"))
    columns = ("entry__date", "entry__kind", "debit", "credit")
    for day, kind, debit, credit, amount in (
        postings.values_list(*columns).annotate(moved=sum_of("amount")).order_by(*columns)
    ):
        yield day, kind, numbers[debit], GL(debit).label, amount, ZERO
        yield day, kind, numbers[credit], GL(credit).label, ZERO, amount


def _aged(scope: Scope) -> Iterator[Any]:
    accounts = scope.utility.accounts.filter(Q(pk=scope.account.pk) if scope.account else Q())
    return ((number, *bands, total(bands)) for number, bands in aged(accounts, scope.day))


def _cash(scope: Scope) -> Iterator[Any]:
    postings = Posting.objects.filter(scope.entries("entry__"), Q(debit=GL.CASH) | Q(credit=GL.CASH))
    columns = ("entry__date", "entry__effective_on", "entry__account__number", "entry__kind", "entry__description")
    for *about, debit, amount in (
        postings.order_by("entry__date", "id").values_list(*columns, "debit", "amount").iterator()
    ):
        yield *about, amount if debit == GL.CASH else -amount


JOURNAL = Report(
    "General-ledger journal",
    "Each day's entries by kind, under your own account numbers, for export.",
    ("date", "kind", "ledger_account", "name", "debit", "credit"),
    _journal,
    "ledger.view_entry",
    summed=("debit", "credit"),
)
AGED = Report(
    "Aged receivables",
    "Each balance, by days past due.",
    ("account", *BANDS, OLDEST, "balance"),
    _aged,
    "ledger.view_entry",
    summed=(*BANDS, OLDEST, "balance"),
)
CASH = Report(
    "Cash receipts",
    "All money in; and, as negative amounts, what was returned or paid out.",
    ("date", "received", "account", "kind", "description", "amount"),
    _cash,
    "ledger.view_entry",
    summed=("amount",),
)
